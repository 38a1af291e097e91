"""A plan's cost in the simulated objective, and the tolerance for another grid's figure."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.validate.checker.pricing import calls, leg_moments, own, price
from wardroute.validate.checker.simulated.departures import Departures, Group, Values
from wardroute.validate.checker.simulated.stop_loss import FAR_APART, MORE_POINTS, Time, delay_of

Reading = Literal["exact", "blurred", "shifted"]

# The tolerance. Any grid blurs a time, so a figure may be off by what a normal error would cost that is
# added to every random time. Its variance is this share of the largest, plus that of the sum, on the route.
BLUR_OF_LARGEST, BLUR_OF_SUM = 0.01, 3e-5
# A grid is coarser in the tails. So each random time may also shift those after it by this share of the
# largest deviation so far.
TAIL_SHARES = {"normal": 2e-6, "lognormal": 5e-6}
# A difference under this share of what uncertainty adds to the cost needs no second, blurred reading.
QUICK_SHARE = 0.004
# A grid has only so many points, so a time that a period draws apart is blurred by this share of the stretch.
# The days that a grid trims from its tails, which are about so many, may be stretched or not.
BLUR_OF_STRETCH, TRIMMED_CHANCE = 0.002, 1e-5
# And which days meet a period's edge is known only to this share of a deviation.
SHIFT_AT_EDGES = 0.004


class _Robot:
    """Its time along a route, and what the tolerance needs of the times so far."""

    def __init__(self, start: float, distribution: str, reading: Reading) -> None:
        self._is_lognormal, self._tail_share = distribution == "lognormal", TAIL_SHARES[distribution]
        self._reading = reading
        self.time = Time(start)
        self.known_at(start)

    def known_at(self, moment: float) -> None:
        self.time.set(moment)
        self._largest_variance = self._total_variance = self._stretch = self.tail_error = 0.0

    def spend(self, mean: float, variance: float, not_before: float = -math.inf) -> None:
        """It sets out so as to be through at `not_before` on average, if it has the time."""
        self.time.origin += mean
        self.time.wait(not_before)
        if variance == 0 or (self._is_lognormal and mean == 0):  # Never negative, so always 0.
            return
        self.time.add(mean if self._is_lognormal else None, variance)
        self._allow_for(mean, variance)

    def _allow_for(self, mean: float, variance: float) -> None:
        """What a grid may lose in such a step."""
        self._largest_variance = max(self._largest_variance, variance)
        self._total_variance += variance
        far_excess = delay_of(mean if self._is_lognormal else None, variance).far_excess if variance else 0.0
        self.tail_error += self._tail_share * math.sqrt(self._largest_variance) + far_excess
        blur = BLUR_OF_LARGEST * self._largest_variance + BLUR_OF_SUM * self._total_variance
        blur += (BLUR_OF_STRETCH * self._stretch) ** 2
        if self._reading == "blurred" and blur:
            self.time.add(None, blur)

    def drive(self, leg: Departures, opens: float) -> None:
        """Each day's leg has the mean and the variance of the moment at which the robot then leaves."""
        time, deviation = self.time, math.sqrt(self._largest_variance)
        early, late = time.origin + time.knots[0], time.origin + time.knots[-1]
        margin = 3 * deviation + (late - early) / 2  # Another grid may keep more of the tails.
        if not leg.are_alike(early - margin, late + margin):
            self.tail_error += TRIMMED_CHANCE * leg.stretch(early - margin, late + margin)
            moments, chances = time.moments_and_chances()
            usual = float(moments[np.argmax(chances.cumsum() > 1 - TRIMMED_CHANCE / 10)])
            margin = 3 * deviation + (usual - early) / 2
            self._stretch = max(self._stretch, leg.stretch(early - margin, usual + margin))
            if not leg.are_alike(early, late):
                shift = SHIFT_AT_EDGES * deviation if self._reading == "shifted" else 0.0
                self._mix(list(leg.groups(moments + shift, chances, self._is_lognormal)))
                return
        leaves, mean, variance = leg.at(early)
        self.spend(mean, variance, not_before=opens if mean else leaves)

    def _mix(self, groups: list[Group]) -> None:
        mean = math.fsum(group.chance * group.mean for group in groups)
        variance = math.fsum(group.chance * group.variance for group in groups)
        if self._stretch**2 > FAR_APART**2 * variance:
            self.time.points = MORE_POINTS
        self.time.mix(groups, self._is_lognormal)
        self._allow_for(mean, variance)


def _lateness_costs(
    instance: Instance, route: Route, robot_id: str | None, reading: Reading
) -> Iterator[tuple[float, float]]:
    """Of each stop that has a deadline, with the error that its tail may have."""
    start, location = instance.parameters.start, own(instance, robot_id, "depot", instance.depot)
    shift_start, hold = own(instance, robot_id, "start", start), None
    robot = _Robot(shift_start, instance.parameters.distribution, reading)
    for stop, call in zip(route, calls(instance, route, robot_id), strict=True):
        opens = -math.inf if call.earliest is None else call.earliest
        handling = 0.0 if stop.request is None else call.service  # What a report's time includes.
        if stop.out_at is not None:
            robot.known_at(stop.out_at if stop.done_at is None else max(stop.done_at, shift_start))
        elif stop.done_at is not None:
            robot.known_at(stop.done_at - handling)
        else:
            aim = opens if stop.left_at is None else -math.inf
            for moment in (hold, call.release):
                if moment is not None and moment > start:
                    robot.time.wait(moment)
            if stop.left_at is not None:
                robot.known_at(stop.left_at)
            if instance.periods:
                robot.drive(Departures(instance, location, call.location, aim), aim)
            else:
                robot.spend(*leg_moments(instance, location, call.location), not_before=aim)
            robot.time.wait(opens if stop.overdue_at is None else max(opens, stop.overdue_at - handling))
        if call.latest is not None:
            yield call.price * robot.time.lateness(call.latest), call.price * robot.tail_error
        robot.spend(call.service, call.service_variance if stop.done_at is None else 0.0)
        location, hold = call.location, stop.hold_until


class SimulatedPrice:
    """A plan's `cost` in the simulated objective, and how far another correct figure may be from it."""

    def __init__(self, instance: Instance, plan: Plan) -> None:
        self._instance, self._plan = instance, plan
        self._costs, self._tail_error = self._lateness("exact")
        certain, lateness = price(instance, plan, uncertain=False), math.fsum(self._costs)
        self.cost: Cost = replace(certain, lateness=lateness)
        self._quick_tolerance = QUICK_SHARE * abs(lateness - certain.lateness) + self._tail_error

    def _lateness(self, reading: Reading) -> tuple[Values, float]:
        stops = [
            figures
            for robot_id, route in robots_and_routes(self._plan)
            for figures in _lateness_costs(self._instance, route, robot_id, reading)
        ]
        return np.array([cost for cost, _ in stops]), math.fsum(error for _, error in stops)

    @cached_property
    def tolerance(self) -> float:
        changes = self._lateness("blurred")[0] - self._costs
        if self._instance.periods:  # At an edge, a blur may also lower a stop's lateness.
            changes = np.abs(changes) + np.abs(self._lateness("shifted")[0] - self._costs)
        return max(self._quick_tolerance, math.fsum(changes) + self._tail_error)

    def allows(self, difference: float) -> bool:
        return difference <= self._quick_tolerance or difference <= self.tolerance
