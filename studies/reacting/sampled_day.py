"""One sampled day, on which robots take real times."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from wardroute.model.categories import service_by_category
from wardroute.model.plans.activity import activity_at, location_of, time_at_depot
from wardroute.model.plans.departures import real_leg
from wardroute.model.plans.evaluate import Cost, evaluate, lateness_price
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route, Stop, plain_stop
from wardroute.model.plans.timing import TIME_TOLERANCE
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.result import Result
from wardroute.planning.live.answer import Answer
from wardroute.studies.reacting.mishaps import Breakdown, Pause, end_of_work
from wardroute.studies.reacting.real_battery import Course, RealBattery, ran_flat
from wardroute.validate.simulation.sampled_legs import Samples

Delays = Callable[[str, Stop, float, float], Samples | float]
Trips = Callable[[str, str, float, str], float]
"""How long a trip takes, from its origin, destination and departure, and a name that it has in any plan."""
Arrivals = Mapping[tuple[int, int], float]
"""By robot and position."""


class Outcome(NamedTuple):
    cost: Cost
    on_time: Mapping[str | None, float]
    """The share of each category's requests."""
    delivered_at: Mapping[str, float]
    """The real arrival of each request that was served."""
    lowest_levels: Mapping[int, float]
    """Of each route's robot that has a battery, as a share of the real one."""
    answers: Mapping[str, Answer]
    """To the dynamic requests, where the dispatcher was told."""

    @property
    def flat_robots(self) -> int:
        return sum(map(ran_flat, self.lowest_levels.values()))


class SampledDay:
    """`trips` replaces `delays` on legs. The share `reserve` of a real battery is kept out of the plans."""

    def __init__(
        self,
        instance: Instance,
        delays: Delays,
        sample: int,
        breakdowns: list[Breakdown],
        stoppages: list[Pause],
        *,
        trips: Trips | None = None,
        reserve: float = 0.0,
    ) -> None:
        self.instance, self.breakdowns = instance, breakdowns
        self._delays, self._sample, self._stoppages = delays, sample, stoppages
        # A trip is asked for again after each event, and has to stay the same.
        self._trips, self._reserve = None if trips is None else cache(trips), reserve

    def full_battery(self, robot_id: str | None) -> RealBattery | None:
        planned = battery_of(self.instance, robot_id)
        return None if planned is None else RealBattery(planned, self._reserve)

    def _duration(self, step: str, stop: Stop, mean: float, variance: float) -> float:
        """A report cannot come before the one before it, so no time is negative."""
        delays = self._delays(step, plain_stop(stop.request, stop.pickup), mean, variance)
        return max(0.0, mean + (delays if isinstance(delays, float) else float(delays[self._sample])))

    def course_to(
        self,
        robot_id: str | None,
        route: Route,
        position: int,
        finished: float,
        repairs: Sequence[Pause] = (),
    ) -> Course:
        """The robot `finished` the stop before, but for any loading and charge."""
        instance, (previous, stop) = self.instance, route[position - 1 : position + 1]
        origin, place = (location_of(instance, each, robot_id) for each in (previous, stop))
        ready = finished + time_at_depot(instance, previous)
        leaves, mean, variance = real_leg(instance, robot_id, previous, stop, ready)
        activity = activity_at(instance, stop)
        step, owner = ("return", previous) if activity is None else ("travel", stop)
        if self._trips is None or origin == place:
            trip = self._duration(step, owner, mean, variance)
        else:
            trip = self._trips(origin, place, leaves, f"{step} {owner.kind} {owner.request}")
        at_door = end_of_work(leaves, trip, sorted([*repairs, *(self._stoppages if origin != place else ())]))
        if activity is None:
            return Course(leaves, at_door, at_door, at_door)
        arrival = max(activity.earliest, at_door)
        service = self._duration("service", stop, activity.service, activity.service_variance)
        return Course(leaves, at_door, arrival, end_of_work(arrival, service, list(repairs)))

    def outcome(self, plan: Plan, arrivals: Arrivals, batteries: Mapping[int, RealBattery | None]) -> Outcome:
        delivered_at = {
            stop.request: arrivals[robot, position]
            for robot, route in enumerate(plan.routes)
            for position, stop in enumerate(route)
            if stop.request is not None and stop.is_delivery
        }
        on_time = {
            name: float(arrival <= self.instance.request(name).latest + TIME_TOLERANCE)
            for name, arrival in delivered_at.items()
        }
        service = service_by_category(self.instance, Result(plan=plan), on_time)
        return Outcome(
            cost=self._cost(plan, arrivals),
            on_time={each.category: each.on_time or 0.0 for each in service},
            delivered_at=delivered_at,
            lowest_levels={robot: each.lowest for robot, each in sorted(batteries.items()) if each},
            answers={},
        )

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
