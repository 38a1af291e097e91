"""A task in sane units, whatever the user's are. Solvers' tolerances are absolute, so every one gets this.

Units change by powers of two, which is exact. Every other change here lowers the cost of a plan that
could beat the incumbent, or leaves it as it is. So a bound on the scaled task is a bound on the true one.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean, median_low
from typing import Any, TypeVar

import numpy as np

from wardroute.formulations.refusals import refuse_features
from wardroute.model.plans.activity import activities_of
from wardroute.model.plans.evaluate import schedule, schedules
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Stop
from wardroute.model.plans.timing import NEGLIGIBLE_TAIL
from wardroute.model.problem.instance import Instance, Matrix, locations_in_use, robot_types
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Pickup, Request
from wardroute.model.problem.robot import Robot
from wardroute.model.tasks.anchor import sunk_cost
from wardroute.model.tasks.task import Task, tails_of

# Figures within these ranges are left alone. Any other is scaled to the middle one.
SANE_STEP = (0.25, 8.0, 128.0)
SANE_COST = (30.0, 1e4, 1e6)
SANE_CAPACITY = (1.0, 100.0, 1e4)
# In typical steps: the longest leg or service, the longest leg that is kept to price it out, and the
# latest start. Durations under NEGLIGIBLE are dropped.
LONGEST, LONGEST_PRICED_OUT, LATEST_START, NEGLIGIBLE = 2.0**11, 2.0**22, 2.0**14, 2.0**-22
# The price of a typical step of time, in multiples of the incumbent's cost, is cut to these or dropped.
HIGHEST_RATE, LOWEST_RATE = 1e4, 1e-11
_MOMENTS = ("start", "end", "earliest", "latest", "release")
_MOMENTS_OF_A_STOP = ("hold_until", "done_at", "overdue_at", "out_at", "left_at")

Part = TypeVar("Part", Parameters, Request, Pickup, Robot)


class Scaling:
    """`scaled` is the task in units that suit plans like `incumbent`. Often it is the task itself.

    A `ceiling` takes the place of the incumbent's cost.
    """

    def __init__(self, task: Task, incumbent: Plan, ceiling: float | None = None) -> None:
        refuse_features(task.instance, "a change of units")
        self.task, self._ceiling = task, task.cost(incumbent) if ceiling is None else ceiling
        self._step = _typical_step(task, incumbent, self._ceiling)
        self._time_unit = _unit(self._step, SANE_STEP)
        self._money_unit = money_unit(self._ceiling)
        rooms = (
            room for each in robot_types(task.instance) for room in (each.capacity, each.parcel_capacity)
        )
        self._largest_load = max(task.instance.capacity, *rooms)
        self._load_unit = _unit(self._largest_load, SANE_CAPACITY)
        self._site = site = _used_part(task.instance)
        self._stops = [stop for request in site.requests for stop in activities_of(site, request)]
        travel_cost = self._sane_rate(site.parameters.travel_cost)
        self._affordable = self._ceiling / travel_cost if travel_cost else math.inf
        """No plan that beats the incumbent travels for longer."""
        self._travel = self._sane_legs(site.travel)
        self._moments = self._sane_moments()
        instance = self._instance()
        self.scaled = task if instance == site else self._task(instance)
        self._correction = 0.0 if self.scaled is task else self._sunk_lost() - self._rounding_error()

    @property
    def money_unit(self) -> float:
        return 1.0 if self.scaled is self.task else self._money_unit

    @property
    def rounding_error(self) -> float:
        """How far the evaluator's price of a plan, or of a route, can be under the scaled one."""
        return 0.0 if self.scaled is self.task else self._rounding_error()

    def scaled_plan(self, plan: Plan) -> Plan:
        return plan if self.scaled is self.task else _carried_over(plan, self.task, self.scaled)

    def true_plan(self, plan: Plan) -> Plan:
        return plan if self.scaled is self.task else _carried_over(plan, self.scaled, self.task)

    def true_bound(self, bound: float) -> float:
        return bound * self._money_unit + self._correction

    def scaled_cost(self, cost: float) -> float:
        """The inverse of `true_bound`."""
        return (cost - self._correction) / self._money_unit

    def _sunk_lost(self) -> float:
        """What the committed legs cost less in the scaled task. Every plan pays it."""
        return sunk_cost(self.task) - sunk_cost(self.scaled) * self._money_unit

    def _rounding_error(self) -> float:
        """The evaluator rounds large times, so its price of a plan can be this far under the shifted one."""
        if all(time == moved * self._time_unit for time, moved in self._moments.items()):
            return 0.0
        site = self._site
        largest = max(*map(abs, _moments_of(site, ["start"])), *_moments_of(site, ["earliest", "release"]))
        price = self._sane_rate(
            max(site.parameters.lateness_cost, *(stop.lateness_cost for stop in self._stops))
        )
        timed = len(self._stops) * (1 + bool(_moments_of(site, ["end"])))
        return price * 2 * timed**2 * math.ulp(largest)

    def _sane_price(self, price: float) -> float:
        """Of a robot or a rejection. Like a sane rate or duration, it is still in the user's units."""
        return min(price, SANE_COST[2] / SANE_COST[0] * self._ceiling)

    def _sane_rate(self, price: float) -> float:
        """For each unit of time."""
        rate = price * self._step / self._ceiling
        return 0.0 if rate < LOWEST_RATE else price * min(1.0, HIGHEST_RATE / rate)

    def _sane_duration(self, duration: float) -> float:
        return 0.0 if duration < NEGLIGIBLE * self._step else min(duration, LONGEST * self._step)

    def _sane_variance(self, variance: float) -> float:
        return min(variance, (LONGEST * self._step) ** 2) / self._time_unit**2

    def _sane_legs(self, travel: Matrix) -> Matrix:
        """A blocked leg is cut short, but stays too dear to use where its travel alone made it so."""
        longest, priced_out = LONGEST * self._step, 1.01 * self._affordable
        legs = np.where(travel < NEGLIGIBLE * self._step, 0.0, np.minimum(travel, longest))
        if longest < priced_out <= LONGEST_PRICED_OUT * self._step:
            legs[travel >= priced_out] = priced_out
        return legs

    def _sane_moments(self) -> dict[float, float]:
        """Where each point in time goes. A stretch with none in it is cut to the longest possible route."""
        site, start = self._site, self._site.parameters.start
        stops = [stop for robot in self.task.robots for stop in robot.route]
        holds = [getattr(stop, field) for stop in stops for field in _MOMENTS_OF_A_STOP]
        points = {time for time in (start, self.task.now, *holds) if time is not None}
        points.update(_moments_of(site))
        ordered, longest = np.array(sorted(points)), max(self._longest_route(), LONGEST * self._step)
        ends = np.flatnonzero(np.diff(ordered) > longest) + 1
        if not len(ends) and abs(start) <= LATEST_START * self._step:
            return {time: time / self._time_unit for time in points}
        moments: dict[float, float] = {}
        beginning = 0.0
        for stretch in np.split(ordered, ends):
            moved = beginning + (stretch - stretch[0])
            moments.update(zip(stretch.tolist(), moved.tolist(), strict=True))
            beginning = moved[-1] + 2.0 ** math.floor(math.log2(longest))
        return {time: (moved - moments[start]) / self._time_unit for time, moved in moments.items()}

    def _longest_route(self) -> float:
        """Twice the most that a route under the incumbent's cost takes without waiting, with its tail."""
        site, stops = self._site, len(self._stops)
        longest_leg = float(self._travel[self._travel <= self._affordable].max())
        work = min(2 * stops * longest_leg, self._affordable)
        work += sum(self._sane_duration(stop.service) for stop in self._stops)
        work += stops * self._sane_duration(site.parameters.loading_time)
        given = site.travel_variances
        leg_variance = site.parameters.travel_variance if given is None else float(given.max())
        variances = [2 * stops * leg_variance, *(stop.service_variance for stop in self._stops)]
        most = 3 * stops * (LONGEST * self._step) ** 2
        deviation = math.sqrt(min(sum(variances), most)) if self.task.objective != "mean" else 0.0
        return 2 * (work + (NEGLIGIBLE_TAIL + 2 * stops) * deviation)

    def _instance(self) -> Instance:
        site, unit, given = self._site, self._time_unit, self._site.parameters
        parameters = replace(
            self._in_new_units(given),
            rejection_cost=self._sane_price(given.rejection_cost) / self._money_unit,
            travel_cost=self._sane_rate(given.travel_cost) * unit / self._money_unit,
            travel_variance=self._sane_variance(given.travel_variance),
        )
        variances = site.travel_variances
        return replace(
            site,
            capacity=site.capacity / self._load_unit,
            requests=list(map(self._in_new_units, site.requests)),
            robots=list(map(self._in_new_units, site.robots)),
            parameters=parameters,
            travel_times=self._travel / unit,
            travel_variances=None
            if variances is None
            else np.minimum(variances, (LONGEST * self._step) ** 2) / unit**2,
        )

    def _in_new_units(self, item: Part) -> Part:
        values = vars(item).items()
        return replace(
            item, **{name: self._converted(name, value) for name, value in values if value is not None}
        )

    def _converted(self, field: str, value: Any) -> Any:
        if field in _MOMENTS:
            return self._moments[value]
        if field in ("service", "loading_time"):
            return self._sane_duration(value) / self._time_unit
        if field in ("demand", "capacity", "parcel_capacity"):
            return min(value, 4 * self._largest_load) / self._load_unit
        if field in ("cost", "robot_cost"):
            return self._sane_price(value) / self._money_unit
        if field == "lateness_cost":
            return self._sane_rate(value) * self._time_unit / self._money_unit
        if field == "service_variance":
            return self._sane_variance(value)
        return self._in_new_units(value) if field == "pickup" else value

    def _task(self, instance: Instance) -> Task:
        task, robots = self.task, []
        for robot in task.robots:
            route = tuple(_with_moments_moved(stop, self._moments) for stop in robot.route)
            anchor = schedule(instance, route, task.objective, robot.robot_id)[robot.position]
            robots.append(replace(robot, route=route, anchor=anchor))
        return replace(
            task,
            instance=instance,
            pending=tuple(instance.request(request.id) for request in task.pending),
            load_limit=task.load_limit / self._load_unit,
            robots=tuple(robots),
            now=None if task.now is None else self._moments[task.now],
        )


def _moments_of(instance: Instance, fields: Sequence[str] = _MOMENTS) -> list[float]:
    pickups = (request.pickup for request in instance.requests if request.pickup)
    parts = (instance.parameters, *instance.requests, *pickups, *instance.robots)
    return [time for part in parts for field in fields if (time := getattr(part, field, None)) is not None]


def _unit(value: float, sane: tuple[float, float, float]) -> float:
    least, middle, most = sane
    return 1.0 if least <= value <= most else 2.0 ** round(math.log2(value / middle))


def money_unit(cost: float) -> float:
    return _unit(cost, SANE_COST)


def time_unit(task: Task, plan: Plan) -> float:
    return _unit(_typical_step(task, plan, task.cost(plan)), SANE_STEP)


def _typical_step(task: Task, plan: Plan, cost: float) -> float:
    """How long the plan takes for a stop. Its longest ones count only as far as they are paid for."""
    instance, prices = task.instance, task.instance.parameters
    visits = [visit for route in schedules(instance, plan, "mean") for visit in route]
    steps = [visit.travel + visit.finish - visit.arrival for visit in visits if visit.request]
    if not any(steps):
        steps = [
            *(request.service for request in instance.requests),
            *instance.travel[instance.place(instance.depot)],
        ]
    if not (steps := [step for step in steps if step > 0]):
        return max(1.0, *(request.latest - request.earliest for request in instance.requests)) ** 0.5
    lateness_cost = max(
        [prices.lateness_cost, *(request.lateness_cost or 0.0 for request in instance.requests)]
    )
    paid_for = cost / (prices.travel_cost + lateness_cost or math.inf)
    longest = max(visit.travel for visit in visits) if visits else 0.0
    return float(max(median_low(steps), min(max(fmean(steps), longest / len(steps)), paid_for)))


def _used_part(instance: Instance) -> Instance:
    """The same problem on the locations in use, with its static requests released at the start."""
    names = locations_in_use(instance)
    places = np.ix_(*[list(map(instance.place, names))] * 2)
    start, variances = instance.parameters.start, instance.travel_variances
    return replace(
        instance,
        locations=list(map(Location, names)),
        requests=[replace(request, release=max(start, request.release)) for request in instance.requests],
        travel_times=instance.travel[places],
        travel_variances=None if variances is None else variances[places],
    )


def _with_moments_moved(stop: Stop, moments: Mapping[float, float]) -> Stop:
    given = {field: time for field in _MOMENTS_OF_A_STOP if (time := getattr(stop, field)) is not None}
    moved: dict[str, Any] = {field: moments[time] for field, time in given.items()}
    return replace(stop, **moved)


def _carried_over(plan: Plan, source: Task, target: Task) -> Plan:
    return target.plan(tails_of(source, plan), plan.rejected[len(source.rejected) :])
