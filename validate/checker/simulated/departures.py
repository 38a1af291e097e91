"""For the checker's simulated objective: a leg from each moment at which a robot may be ready to leave."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.problem.instance import Instance
from wardroute.model.problem.period import DAY
from wardroute.validate.checker.periods import Crossing, crossing, slows
from wardroute.validate.checker.pricing import leg_moments

Values = NDArray[np.float64]

# A moment stands for those around it. Where a period draws their arrivals apart, it is split in so many.
PIECES = 32
# Days share a delay if their variances, and a lognormal's means, are within these factors.
VARIANCE_FACTOR, MEAN_FACTOR = 1.2, 1.3
# Groups with less than this chance are formed again, with the factors to this power.
RARE, ROUGHER = 1e-3, 5


class Group(NamedTuple):
    """Days whose legs have nearly the same delay."""

    chance: float
    due: Values
    """When the robot is at the door on average."""
    shares: Values
    mean: float
    variance: float


class Departures:
    """Of one leg, towards a stop whose window `opens`."""

    def __init__(self, instance: Instance, origin: str, destination: str, opens: float) -> None:
        self._leg = instance, origin, destination, leg_moments(instance, origin, destination)
        self._opens = opens
        self._edges = [
            (edge, period.daily)
            for period in instance.periods
            if origin != destination and (period.delay is None or slows(period, origin, destination))
            for edge in (period.start, period.end)
        ]

    def at(self, ready: float) -> Crossing:
        return crossing(*self._leg, float(ready), self._opens)

    def _has_edge(self, early: float, late: float) -> bool:
        return any(
            (edge - early) % DAY <= late - early if daily else early <= edge <= late
            for edge, daily in self._edges
        )

    def are_alike(self, early: float, late: float) -> bool:
        """For a robot that is ready between these moments."""
        if not self._edges or early == late:
            return True
        first, last = self.at(early), self.at(late)
        return first == last or not self._has_edge(first.leaves, last.leaves + last.duration)

    def stretch(self, early: float, late: float) -> float:
        """How far the leg's means then differ."""
        if self.are_alike(early, late):
            return 0.0
        return float(np.ptp(self._crossings(np.linspace(early, late, 33))[:, 1]))

    def _crossings(self, moments: Values) -> Values:
        """A row for each of the rising `moments`. It is linear while neither end of the leg meets an edge."""
        first = self.at(moments[0])
        rows = np.tile(first, (len(moments), 1)).astype(float)
        low, high = int(moments.searchsorted(first.leaves, "right")), len(moments) - 1
        if low > high:
            return rows
        rows[low], rows[high] = self.at(moments[low]), self.at(moments[high])
        spans = [(low, high)]
        while spans:
            low, high = spans.pop()
            (early, sooner, _), (late, later, _) = rows[low], rows[high]
            if high - low < 2:
                continue
            if early < late and not (
                self._has_edge(early, late) or self._has_edge(early + sooner, late + later)
            ):
                share = (moments[low + 1 : high, None] - early) / (late - early)
                rows[low + 1 : high] = rows[low] + share * (rows[high] - rows[low])
            else:
                middle = (low + high) // 2
                rows[middle] = self.at(moments[middle])
                spans += [(low, middle), (middle, high)]
        return rows

    def groups(self, ready: Values, chances: Values, is_lognormal: bool) -> Iterator[Group]:
        """The first of the moments is exact, as it may be the end of a wait."""
        leaves, means, _ = self._crossings(ready).T
        gaps = np.diff(ready)
        is_steep = np.diff(leaves + means) > 1.25 * gaps
        widths = np.concatenate(([0.0], np.minimum(gaps[:-1], gaps[1:]), [0.0]))[: len(ready)]
        is_split = np.append(is_steep, False) | np.append(False, is_steep)
        pieces = ready[is_split, None] + widths[is_split, None] * ((np.arange(PIECES) + 0.5) / PIECES - 0.5)
        ready = np.concatenate((ready[~is_split], pieces.ravel()))
        chances = np.concatenate((chances[~is_split], chances[is_split].repeat(PIECES) / PIECES))
        order = ready.argsort()
        chances, (leaves, means, variances) = chances[order], self._crossings(ready[order]).T

        if is_lognormal:
            variances = np.where(means > 0, variances, 0.0)  # Never negative, so always 0.
        labels = _labels(means * is_lognormal, variances, 1)
        is_rare = np.bincount(labels, chances)[labels] < RARE
        labels = np.where(is_rare, -1 - _labels(means * is_lognormal, variances, ROUGHER), labels)
        for label in np.unique(labels[chances > 0]):
            own = labels == label
            chance = float(chances[own].sum())
            shares = chances[own] / chance
            mean, variance = float(shares @ means[own]), float(shares @ variances[own])
            yield Group(chance, (leaves + means)[own], shares, mean, variance)


def _labels(means: Values, variances: Values, power: int) -> NDArray[np.intp]:
    """From 0, and the same for legs whose delays are alike."""

    def rung(values: Values, factor: float) -> Values:
        return np.floor(np.log(np.maximum(values, 1e-300)) / (power * math.log(factor)))

    rungs = rung(variances, VARIANCE_FACTOR) * 1e5 + rung(np.where(variances > 0, means, 0.0), MEAN_FACTOR)
    return np.unique(rungs, return_inverse=True)[1]
