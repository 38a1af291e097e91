"""A time X as its stop-loss function, E(X - t)+.

That is the expected lateness for each deadline t, a wait only cuts off its left end, and a random delay adds
a convolution to it.
"""

import math
from collections.abc import Sequence
from copy import copy
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.validate.checker.simulated.departures import Group, Values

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
# A grid of the usual size ends this many deviations out, and takes what lies beyond for lateness.
FAR_DEVIATIONS = 250.0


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
def delay_of(mean: float | None, variance: float) -> Delay:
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
    delay, steps = delay_of(mean, variance), _steps(step)[:levels]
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
        delay, deviation, count = delay_of(mean, variance), math.sqrt(variance), self.points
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
