"""The checker's own reading of the simulated objective. It shares no arithmetic with the evaluator.

A time X is kept as its stop-loss function, E(X - t)+. That is the expected lateness for each deadline t, a
wait only cuts off its left end, and a random delay adds a convolution to it.
"""

import math
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from functools import cache, cached_property, lru_cache
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.validate.checker.departures import Departures, Group, Values
from wardroute.validate.checker.pricing import calls, leg_moments, own, price

Reading = Literal["exact", "blurred", "shifted"]

# A wait leaves a kink at the left end, and further right the function is ever smoother. So it is sampled on
# levels of POINTS that all begin at that end, with steps that grow by the factor COARSER.
POINTS, COARSER, MOST_LEVELS = 432, 4, 12
POINTS_A_DEVIATION = 12
# How many points a delay reaches to the left. With POINTS it fills a transform of 1,024.
REACH = 160
# For a time that a period has drawn apart by more than so many deviations. They fill a transform of 4,096.
MORE_POINTS, FAR_APART = 1968, 8.0
NEGLIGIBLE_CHANCE = 1e-9
# In deviations of a delay.
NEGLIGIBLE_LATENESS, LONGEST_DELAY = 1e-6, 4096.0

# The tolerance. Any grid blurs a time, so a figure may be off by what a normal error would cost that is
# added to every random time. Its variance is this share of the largest, plus that of the sum, on the route.
BLUR_OF_LARGEST, BLUR_OF_SUM = 0.01, 3e-5
# A grid is coarser in the tails. So each random time may also shift those after it by this share of the
# largest deviation so far.
TAIL_SHARES = {"normal": 2e-6, "lognormal": 5e-6}
# A grid of the usual size ends this many deviations out, and takes what lies beyond for lateness.
FAR_DEVIATIONS = 250.0
# A difference under this share of what uncertainty adds to the cost needs no second, blurred reading.
QUICK_SHARE = 0.004
# A grid has only so many points, so a time that a period draws apart is blurred by this share of the stretch.
# The days that a grid trims from its tails, which are about so many, may be stretched or not.
BLUR_OF_STRETCH, TRIMMED_CHANCE = 0.002, 1e-5
# And which days meet a period's edge is known only to this share of a deviation.
SHIFT_AT_EDGES = 0.004


class Delay(NamedTuple):
    """A time less its mean."""

    spread: float
    """The deviation of a normal time that is as far from its mean on average."""
    quantiles: Values
    time_value: Values
    """At each quantile d: E(delay - d)+, less what it is for a certain time."""
    longest: float
    far_excess: float


@cache
def _standard_normal() -> tuple[Values, Values]:
    """Quantiles, and the chance of more than each."""
    z = np.arange(-6.5, 9.0, 1 / 64)
    return z, np.array([math.erfc(each / math.sqrt(2)) / 2 for each in z])


def _integral(times: Values, values: Values) -> Values:
    """From the first time to each."""
    areas = (times[1:] - times[:-1]) * (values[1:] + values[:-1]) / 2
    return np.concatenate(([0.0], areas.cumsum()))


@lru_cache(maxsize=128)
def _delay(mean: float | None, variance: float) -> Delay:
    """Lognormal if it has a mean."""
    (z, beyond), deviation = _standard_normal(), math.sqrt(variance)
    quantiles = deviation * z
    if mean is not None and deviation > 1e-8 * mean:
        shape = math.sqrt(np.logaddexp(0.0, 2 * (math.log(deviation) - math.log(mean))))
        quantiles = mean * np.expm1(shape * (z - shape / 2))
    below = _integral(quantiles, 1 - beyond)
    above = _integral(-quantiles[::-1], beyond[::-1])[::-1]
    at_mean, split = float(np.interp(0.0, quantiles, below)), int(quantiles.searchsorted(0.0))
    quantiles = np.concatenate((quantiles[:split], [0.0], quantiles[split:]))
    time_value = np.concatenate((below[:split], [at_mean], above[split:]))
    longest = quantiles[-1 - np.argmax(time_value[::-1] > NEGLIGIBLE_LATENESS * deviation)]
    far_excess = float(np.interp(FAR_DEVIATIONS * deviation, quantiles, time_value))
    longest = min(max(float(longest), 0.0), LONGEST_DELAY * deviation)
    return Delay(at_mean * math.sqrt(math.tau), quantiles, time_value, longest, far_excess)


@lru_cache(maxsize=128)
def _steps(finest: float) -> Values:
    """Of each level. The coarser ones are the same for every delay, so that nothing is lost between two."""
    first = math.floor(math.log2(finest) / math.log2(COARSER)) + 1
    return np.array([finest, *(float(COARSER) ** power for power in range(first, first + MOST_LEVELS))])


@lru_cache(maxsize=128)
def _transformed(
    mean: float | None, variance: float, step: float, levels: int, count: int
) -> NDArray[np.complex128]:
    """The delay's time value on each level, of `count` points."""
    delay, steps = _delay(mean, variance), _steps(step)[:levels]
    # Straight lines between the points add a variance of step² / 6, so the delay gets that much less.
    shrunk = math.sqrt(1 - min(step / delay.spread, 1.0) ** 2 / 6)
    offsets = np.arange(-REACH, count) * steps[:, None]
    offsets[0] /= shrunk
    rows = np.interp(offsets, delay.quantiles, delay.time_value, 0.0, 0.0)
    rows[0] *= shrunk
    if levels > 1:  # A step may be longer than the delay. The area is half the variance, and has to stay.
        areas = _integral(delay.quantiles, delay.time_value)
        due = np.interp((count - 0.5) * steps[1:], delay.quantiles, areas)
        rows[1:, REACH] += due / steps[1:] - rows[1:].sum(axis=1)
    return np.fft.rfft(rows, 2 * count + REACH)


class Time:
    """The function is `excess` at `origin` + `knots`. It has the slope -1 before them, and is 0 after."""

    def __init__(self, moment: float) -> None:
        self.set(moment)
        self.points = POINTS

    def set(self, moment: float) -> None:
        self.origin, self.knots, self.excess = moment, np.zeros(1), np.zeros(1)

    def lateness(self, deadline: float) -> float:
        offset = deadline - self.origin
        on_knots = np.interp(offset, self.knots, self.excess, right=0.0)
        return float(max(on_knots, 0.0) + max(self.knots[0] - offset, 0.0))

    def wait(self, moment: float) -> None:
        offset = moment - self.origin
        if offset >= self.knots[-1]:
            self.set(moment)
        elif offset > self.knots[0]:
            excess, last = self.lateness(moment), self.knots.searchsorted(offset, "right") - 1
            self.knots, self.excess = self.knots[last:], self.excess[last:]
            self.knots[0], self.excess[0] = offset, excess

    def add(self, mean: float | None, variance: float) -> None:
        """A delay. Steps are powers of 2 and points their multiples, so most knots stay where they are."""
        delay, deviation, count = _delay(mean, variance), math.sqrt(variance), self.points
        if delay.spread < NEGLIGIBLE_LATENESS * deviation:
            return
        low, high = self.knots[0] + delay.quantiles[0], self.knots[-1] + delay.longest
        finest = max(high - low, abs(low)) / count / COARSER ** (MOST_LEVELS - 2)
        step = 2.0 ** math.floor(math.log2(max(delay.spread / POINTS_A_DEVIATION, finest)))
        levels = 1 + int(_steps(step).searchsorted((high - low) / (count - 3)))
        steps = _steps(step)[:levels, None]
        # Sampling moves a kink by up to a step, and a chance needs a point on either side.
        points = (np.floor(low / steps) + np.arange(-2, count + REACH)) * steps

        before = np.interp(points, self.knots, self.excess, right=0.0)
        before += np.maximum(self.knots[0] - points, 0.0)
        chances = (before[:, 2:] - 2 * before[:, 1:-1] + before[:, :-2]) / steps
        transformed = _transformed(mean, variance, step, levels, count)
        added = np.fft.irfft(np.fft.rfft(chances, 2 * count + REACH) * transformed)
        points = points[:, 1 : count + 1]
        after = before[:, 1 : count + 1] + added[:, REACH : REACH + count]

        is_finest = np.ones(points.shape, bool)
        is_finest[1:] = points[1:] > points[:-1, -1:]
        knots, excess = points[is_finest], after[is_finest]
        is_reached = excess[:-1] - excess[1:] < (1 - NEGLIGIBLE_CHANCE) * (knots[1:] - knots[:-1])
        first = int(is_reached.argmax())
        end = len(knots) + 1 - int((excess[::-1] > NEGLIGIBLE_LATENESS * deviation).argmax())
        kept = slice(first, max(end, first + 2))
        self.knots, self.excess = knots[kept], excess[kept]

    def moments_and_chances(self) -> tuple[Values, Values]:
        """Its slopes are the chances of being later. Sorting them mends rounding, and keeps the mean."""
        gaps = np.diff(self.knots)
        later = np.clip(-np.diff(self.excess) / np.where(gaps > 0, gaps, 1.0), 0.0, 1.0)
        order = np.argsort(-later, kind="stable")
        moments = self.origin + self.knots[0] + np.append(0.0, gaps[order].cumsum())
        return moments, -np.diff(np.concatenate(([1.0], later[order], [0.0])))

    def mix(self, groups: Sequence[Group], is_lognormal: bool) -> None:
        """It becomes the time at the door. Each group gets its own delay, and the functions add up."""
        self.origin, parts = min(float(group.due[0]) for group in groups), []
        for group in groups:
            part = copy(self)
            part.knots = np.maximum.accumulate(group.due - self.origin)
            later = group.shares[::-1].cumsum()[::-1][1:]
            part.excess = np.append((later * np.diff(part.knots))[::-1].cumsum()[::-1], 0.0)
            if group.variance:
                part.add(group.mean if is_lognormal else None, group.variance)
            parts.append(part)
        self.knots = np.unique(np.concatenate([part.knots for part in parts]))
        self.excess = np.zeros(len(self.knots))
        for group, part in zip(groups, parts, strict=True):
            on_knots = np.interp(self.knots, part.knots, part.excess, right=0.0)
            self.excess += group.chance * (on_knots + np.maximum(part.knots[0] - self.knots, 0.0))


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
        far_excess = _delay(mean if self._is_lognormal else None, variance).far_excess if variance else 0.0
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
            usual = float(
                moments[min(chances.cumsum().searchsorted(1 - TRIMMED_CHANCE / 10), len(moments) - 1)]
            )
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
