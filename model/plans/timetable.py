"""A leg's time where there are periods. A robot covers it at the pace of the moment.

Time is cut into stretches in which no pace changes: once by the periods that do not repeat, and again, within
a day, by those that do. A moment lies in one stretch of each kind.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.steps import Time
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.matrices import Matrix
from wardroute.model.problem.period import DAY, Period
from wardroute.runtime.kernels import called_kernel, inline_kernel, inner_kernel

TimedLeg = tuple[float, float, float]
"""When the robot leaves, and the mean and the variance of the leg from then."""
ORDINARY = -1
# A literal would have each kernel that takes one compiled twice.
FORWARDS: Any = np.int64(1)
BACKWARDS: Any = np.int64(-1)

STRETCH = np.dtype(
    [
        ("start", np.float64),
        ("end", np.float64),
        ("times", np.int64),  # its layer of `Timetable.matrices`, or ORDINARY
        ("variances", np.int64),
        ("first_delay", np.int64),
        ("last_delay", np.int64),  # one past it
    ],
    align=True,
)


class Timetable(NamedTuple):
    stretches: NDArray[Any]
    """Those that cover all time, and then those that cover a day from 0."""
    first_daily: int
    matrices: NDArray[np.float64]
    delays: NDArray[np.float64]
    sides: NDArray[np.int32]
    """For each delay and place. The delay applies to a leg whose ends have different sides."""
    quickest_share: float
    """No leg ever takes less than this share of its ordinary time."""


def timetable_of(instance: Instance, uncertain: bool) -> Timetable | None:
    """None without periods."""
    if not instance.periods:
        return None
    if "timetables" not in instance._from_periods:
        timetable = timetable_from(instance, instance.periods)
        certain = timetable.stretches.copy()
        certain["variances"] = ORDINARY
        instance._from_periods["timetables"] = {True: timetable, False: timetable._replace(stretches=certain)}
    return instance._from_periods["timetables"][uncertain]


def timetable_from(instance: Instance, periods: Sequence[Period]) -> Timetable:
    matrices: list[Any] = []
    layers = []
    for period in periods:
        own = []
        for matrix in (period.travel_times, period.travel_variances):
            own.append(ORDINARY if matrix is None else len(matrices))
            matrices += [] if matrix is None else [matrix]
        layers.append(own)

    rows, delays = [], list[Period]()
    spans = {daily: _spans(periods, daily) for daily in (False, True)}
    for daily in (False, True):
        for start, end in spans[daily]:
            times, variances, first_delay = ORDINARY, ORDINARY, len(delays)
            for period, own in zip(periods, layers, strict=True):
                if period.daily != daily or not _covers(period, start, end):
                    continue
                if period.delay is None:
                    times, variances = own
                else:
                    delays.append(period)
            rows.append((start, end, times, variances, first_delay, len(delays)))

    places = len(instance.locations)
    return Timetable(
        stretches=np.array(rows, STRETCH),
        first_daily=len(spans[False]),
        matrices=np.array(matrices, np.float64).reshape(len(matrices), places, places),
        delays=np.array([period.delay for period in delays], np.float64),
        sides=np.array([_sides(instance, period) for period in delays], np.int32).reshape(-1, places),
        quickest_share=min([1.0, *(_least_share(period, instance.travel) for period in periods)]),
    )


def _least_share(period: Period, ordinary: Matrix) -> float:
    if period.travel_times is None:
        return 1.0
    is_quicker = period.travel_times < ordinary
    return float((period.travel_times[is_quicker] / ordinary[is_quicker]).min(initial=1.0))


def _spans(periods: Sequence[Period], daily: bool) -> list[tuple[float, float]]:
    edges = {time for period in periods if period.daily == daily for time in (period.start, period.end)}
    if daily and edges:
        return list(pairwise(sorted({0.0, DAY, *(time % DAY for time in edges)})))
    return list(pairwise([-math.inf, *sorted(edges), math.inf]))


def _covers(period: Period, start: float, end: float) -> bool:
    if period.daily:
        return ((start + end) / 2 - period.start) % DAY < period.end - period.start
    return period.start <= start and end <= period.end


def _sides(instance: Instance, delay: Period) -> list[int]:
    if delay.locations is None:
        return list(range(len(instance.locations)))
    return [location.id in delay.locations for location in instance.locations]


class _Moment(NamedTuple):
    """The two stretches that it lies in."""

    once: int
    daily: int
    midnight: float
    """From which the daily one counts."""


@inline_kernel
def _stretch_at(stretches: NDArray[Any], low: int, high: int, time: float) -> int:
    while high - low > 1:
        middle = (low + high) // 2
        if stretches[middle]["start"] <= time:
            low = middle
        else:
            high = middle
    return low


@inline_kernel
def _moment_of(timetable: Timetable, time: float) -> _Moment:
    stretches, first_daily = timetable.stretches, timetable.first_daily
    midnight = DAY * np.floor(time / DAY)
    daily = _stretch_at(stretches, first_daily, len(stretches), time - midnight)
    return _Moment(_stretch_at(stretches, 0, first_daily, time), daily, midnight)


@inline_kernel
def _edges(timetable: Timetable, moment: _Moment, direction: int) -> tuple[float, float]:
    """Where each of its two stretches is left."""
    once, daily = timetable.stretches[moment.once], timetable.stretches[moment.daily]
    if direction == FORWARDS:
        return once["end"], moment.midnight + daily["end"]
    return once["start"], moment.midnight + daily["start"]


@inline_kernel
def _next_daily(timetable: Timetable, moment: _Moment, direction: int) -> _Moment:
    daily = moment.daily + direction
    if timetable.first_daily <= daily < len(timetable.stretches):
        return _Moment(moment.once, daily, moment.midnight)
    a_day = len(timetable.stretches) - timetable.first_daily
    return _Moment(moment.once, daily - direction * a_day, moment.midnight + direction * DAY)


@inline_kernel
def _pace(timetable: Timetable, moment: _Moment, origin: int, destination: int, ordinary: Time) -> Time:
    """What the whole leg would take if this moment lasted."""
    mean, variance = ordinary
    delay = 0.0
    for row in (moment.once, moment.daily):
        stretch = timetable.stretches[row]
        if stretch["times"] != ORDINARY:
            mean = timetable.matrices[stretch["times"], origin, destination]
        if stretch["variances"] != ORDINARY:
            variance = timetable.matrices[stretch["variances"], origin, destination]
        for index in range(stretch["first_delay"], stretch["last_delay"]):
            if timetable.sides[index, origin] != timetable.sides[index, destination]:
                delay += timetable.delays[index]
    return mean + delay, variance


@inner_kernel
def _cover(
    timetable: Timetable, origin: int, destination: int, ordinary: Time, time: float, direction: int
) -> TimedLeg:
    """The leg that begins at `time`, or backwards, the one that ends then."""
    moment, now = _moment_of(timetable, time), time
    left, elapsed, variance = 1.0, 0.0, 0.0
    # Since the last midnight, unless a period that does not repeat has begun or ended since.
    is_whole_day, days_share, days_variance = False, 0.0, 0.0
    is_first = True
    while True:
        mean, its_variance = _pace(timetable, moment, origin, destination, ordinary)
        once_edge, daily_edge = _edges(timetable, moment, direction)
        is_daily_first = direction * daily_edge < direction * once_edge
        span = max(direction * ((daily_edge if is_daily_first else once_edge) - now), 0.0)
        if span == 0.0 and not is_first:  # Where one period ends as another begins, no time lies between.
            mean = math.inf
        is_first = False
        if mean == 0.0 and direction == BACKWARDS:
            return now, 0.0, its_variance  # The last moment at which it takes no time.
        if left * mean <= span:
            elapsed += left * mean
            return time if direction == FORWARDS else time - elapsed, elapsed, variance + left * its_variance

        share = span / mean
        left, elapsed, variance = left - share, elapsed + span, variance + share * its_variance
        days_share, days_variance = days_share + share, days_variance + share * its_variance
        if not is_daily_first:
            moment, now = _Moment(moment.once + direction, moment.daily, moment.midnight), once_edge
            is_whole_day = False
            continue
        before, moment, now = moment, _next_daily(timetable, moment, direction), daily_edge
        if moment.midnight != before.midnight:
            if is_whole_day:  # A blocked leg may take years, and its days are all alike.
                days = np.floor(min(left / days_share - 0.5, direction * (once_edge - now) / DAY))
                days = max(days, 0.0)
                left, variance = left - days * days_share, variance + days * days_variance
                elapsed, now = elapsed + days * DAY, now + direction * days * DAY
                moment = _Moment(moment.once, moment.daily, moment.midnight + direction * days * DAY)
            is_whole_day, days_share, days_variance = True, 0.0, 0.0


@called_kernel
def leg_in_periods(
    timetable: Timetable, origin: int, destination: int, ordinary: Time, ready: float, earliest: float
) -> TimedLeg:
    """`ordinary` is the leg's mean and variance outside every period."""
    if origin == destination:
        return max(ready, earliest), 0.0, 0.0
    moment = _moment_of(timetable, ready)
    mean, variance = _pace(timetable, moment, origin, destination, ordinary)
    if max(ready + mean, earliest) < min(_edges(timetable, moment, FORWARDS)):  # Most legs meet no change.
        return float(max(ready, earliest - mean)), float(mean), float(variance)
    leaves, mean, variance = _cover(timetable, origin, destination, ordinary, ready, FORWARDS)
    # Even one that is just on time can leave later, if the leg takes no time from `earliest` on.
    if ready + mean < earliest + 1e-9 * mean:
        latest = _cover(timetable, origin, destination, ordinary, earliest, BACKWARDS)
        if latest[0] > ready:
            leaves, mean, variance = latest
    return float(leaves), float(mean), float(variance)


@called_kernel
def next_change(timetable: Timetable | None, time: float) -> float:
    """The first moment after `time` at which a pace may change. Infinite if there is none."""
    if timetable is None:
        return math.inf
    moment = _moment_of(timetable, time)
    while _edges(timetable, moment, FORWARDS)[1] <= time:  # Only by rounding.
        moment = _next_daily(timetable, moment, FORWARDS)
    return float(min(_edges(timetable, moment, FORWARDS)))
