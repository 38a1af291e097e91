"""The checker's own reading of periods. It asks them for the pace of each moment, and builds no timetable."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from wardroute.model.problem.instance import Instance
from wardroute.model.problem.period import DAY, Period


class Crossing(NamedTuple):
    leaves: float
    duration: float
    variance: float


class _Stretch(NamedTuple):
    """A time in which the whole leg would take `mean`."""

    near: float
    far: float
    mean: float
    variance: float


def slows(delay: Period, origin: str, destination: str) -> bool:
    ends = {origin, destination}
    return len(ends) == 2 and (delay.locations is None or len(ends.intersection(delay.locations)) == 1)


def crossing(
    instance: Instance,
    origin: str,
    destination: str,
    ordinary: tuple[float, float],
    ready: float,
    opens: float = -math.inf,
) -> Crossing:
    """The robot leaves when it is `ready`, or later if it can still arrive when the window `opens`.

    `ordinary` is the leg's mean and variance outside every period.
    """
    if not instance.periods or origin == destination:
        return Crossing(max(ready, opens - ordinary[0]), *ordinary)
    way = _Way(instance, origin, destination, ordinary)
    if opens > ready and (latest := way.ending_by(opens)).leaves > ready:
        return latest
    return Crossing(ready, *way.covered(ready, 1)[:2])


def _holds(period: Period, moment: float) -> bool:
    since = moment - period.start
    return 0 <= (since % DAY if period.daily else since) < period.end - period.start


class _Way:
    """One leg, with the periods that bear on it. A `sense` is 1 for forwards in time, and -1 for back."""

    def __init__(
        self, instance: Instance, origin: str, destination: str, ordinary: tuple[float, float]
    ) -> None:
        self._cell, self._ordinary = (instance.place(origin), instance.place(destination)), ordinary
        self._periods = [
            each for each in instance.periods if each.delay is None or slows(each, origin, destination)
        ]
        self._daily, self._once = (
            [edge for each in self._periods if each.daily == daily for edge in (each.start, each.end)]
            for daily in (True, False)
        )

    def _pace(self, moment: float) -> tuple[float, float]:
        (mean, variance), delays = self._ordinary, []
        for period in self._periods:
            if _holds(period, moment):
                delays.append(period.delay or 0.0)
                if period.travel_times is not None:
                    mean = float(period.travel_times[self._cell])
                if period.travel_variances is not None:
                    variance = float(period.travel_variances[self._cell])
        return mean + math.fsum(delays), variance

    def _stretches(self, near: float, far: float) -> Iterator[_Stretch]:
        """Between two moments that are at most a day apart, or between which no daily period counts."""
        low, high = sorted((near, far))
        edges = (edge + DAY * math.ceil((low - edge) / DAY) for edge in self._daily)
        cuts = sorted({near, far, *(edge for edge in edges if low < edge < high)}, reverse=far < near)
        for one, other in pairwise(cuts):
            inside = one + math.copysign(min(abs(other - one) / 2, DAY), far - near)
            yield _Stretch(one, other, *self._pace(inside))

    def covered(self, moment: float, sense: int) -> tuple[float, float, _Stretch]:
        """The duration and the variance of the leg from `moment`, and the stretch in which it ends."""
        now, shares, variances = moment, list[float](), list[float]()
        while True:
            ahead = (edge for edge in self._once if sense * edge > sense * now)
            change = min(ahead, key=lambda edge: sense * edge, default=sense * math.inf)
            has_whole_day = bool(self._daily) and abs(change - now) > DAY
            until, first = now + sense * DAY if has_whole_day else change, len(shares)
            for stretch in self._stretches(now, until):
                left, length = 1 - math.fsum(shares), abs(stretch.far - stretch.near)
                if left * stretch.mean <= length:
                    duration = abs(stretch.near - moment) + left * stretch.mean
                    return duration, math.fsum(variances) + left * stretch.variance, stretch
                shares.append(length / stretch.mean)
                variances.append(shares[-1] * stretch.variance)
            now = until
            if has_whole_day:  # A blocked leg may take years, and its days are all alike.
                days = _days_to_skip(shares, first, abs(change - now))
                shares.append(days * math.fsum(shares[first:]))
                variances.append(days * math.fsum(variances[first:]))
                now += sense * days * DAY

    def ending_by(self, moment: float) -> Crossing:
        """A leg that takes no time is crossed at the last moment at which that is so."""
        mean, variance = self._pace(moment)
        if mean == 0:
            return Crossing(moment, 0.0, variance)
        duration, variance, last = self.covered(moment, -1)
        if last.mean == 0:
            return Crossing(last.near, 0.0, last.variance)
        return Crossing(moment - duration, duration, variance)


def _days_to_skip(shares: Sequence[float], first: int, until_change: float) -> int:
    """`shares[first:]` were covered in one day. The leg's last day is left to be walked."""
    until_done = (1 - math.fsum(shares)) / math.fsum(shares[first:])
    return max(math.floor(min(until_done, until_change / DAY)) - 1, 0)
