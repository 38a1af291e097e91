"""One sampled day, on which robots take real times."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from wardroute.model.categories import service_by_category
from wardroute.model.live.commitment import earliest_departure
from wardroute.model.plans.activity import activity_at, location_of, time_at_depot
from wardroute.model.plans.evaluate import Cost, evaluate, lateness_price
from wardroute.model.plans.legs import leg_time, legs_of
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route, Stop, as_planned
from wardroute.model.plans.timing import TIME_TOLERANCE
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.studies.reacting.mishaps import Breakdown, Pause, end_of_work
from wardroute.validate.simulation.sampled_legs import Samples

Delays = Callable[[str, Stop, float, float], Samples | float]
Arrivals = Mapping[tuple[int, int], float]
"""By robot and position."""


class Outcome(NamedTuple):
    cost: Cost
    on_time: Mapping[str | None, float]
    """The share of each category's requests."""


class SampledDay:
    def __init__(
        self,
        instance: Instance,
        delays: Delays,
        sample: int,
        breakdowns: list[Breakdown],
        stoppages: list[Pause],
    ) -> None:
        self.instance, self.breakdowns = instance, breakdowns
        self._delays, self._sample, self._stoppages = delays, sample, stoppages

    def _duration(self, step: str, stop: Stop, mean: float, variance: float) -> float:
        """A report cannot come before the one before it, so no time is negative."""
        delays = self._delays(step, as_planned(stop), mean, variance)
        return max(0.0, mean + (delays if isinstance(delays, float) else float(delays[self._sample])))

    def times_at(
        self,
        robot_id: str | None,
        route: Route,
        position: int,
        finished: float,
        repairs: Sequence[Pause] = (),
    ) -> tuple[float, float]:
        """The arrival and the finish, before any loading. The robot `finished` the stop before, likewise."""
        instance, (previous, stop) = self.instance, route[position - 1 : position + 1]
        origin, place = (instance.place(location_of(instance, each, robot_id)) for each in (previous, stop))
        ready = finished + time_at_depot(instance, previous)
        leg = leg_time(legs_of(instance), origin, place, ready)
        leaves = earliest_departure(instance, previous, stop, ready, leg[0])
        pauses = sorted([*repairs, *(self._stoppages if origin != place else ())])
        activity = activity_at(instance, stop)
        if activity is None:
            home = end_of_work(leaves, self._duration("return", previous, *leg), pauses)
            return home, home
        arrival = max(activity.earliest, end_of_work(leaves, self._duration("travel", stop, *leg), pauses))
        service = self._duration("service", stop, activity.service, activity.service_variance)
        return arrival, end_of_work(arrival, service, list(repairs))

    def outcome(self, plan: Plan, arrivals: Arrivals) -> Outcome:
        on_time = {
            stop.request: float(
                arrivals[robot, position] <= self.instance.request(stop.request).latest + TIME_TOLERANCE
            )
            for robot, route in enumerate(plan.routes)
            for position, stop in enumerate(route)
            if stop.request is not None and stop.is_delivery
        }
        service = service_by_category(self.instance, Result(plan=plan), on_time)
        return Outcome(self._cost(plan, arrivals), {each.category: each.on_time or 0.0 for each in service})

    def _cost(self, plan: Plan, arrivals: Arrivals) -> Cost:
        """With the lateness that really came about. Travel is charged at its mean, as in the objective."""
        instance, lateness = self.instance, []
        for robot, (robot_id, route) in enumerate(robots_and_routes(plan)):
            for position, stop in enumerate(route):
                activity = activity_at(instance, stop)
                is_home = all(each.out_at is not None for each in route[position + 1 : position + 2])
                if (robot, position) in arrivals and (activity or is_home):
                    latest = activity.latest if activity else instance.robot_type(robot_id).end
                    late = max(0.0, arrivals[robot, position] - latest)
                    lateness.append(lateness_price(instance, stop.request) * late)
        return replace(evaluate(instance, plan), lateness=math.fsum(lateness))
