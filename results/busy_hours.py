"""Periods in words, and as the stretches of a time axis that they cover."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

from wardroute.instances.reading.errors import listed
from wardroute.instances.tables.cells.times import clock_text
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.period import DAY, Period
from wardroute.results.escaping import printable

Kind = Literal["slower", "quicker", "delay"]
_MOST_DAYS = 60


class Band(NamedTuple):
    start: float
    end: float
    row: int
    """Bands in one row do not overlap."""
    kind: Kind
    label: str
    lines: tuple[str, ...]


def _time(instance: Instance, time: float) -> str:
    return clock_text(time) if instance.clock_times else f"{round(time, 1):g}"


def when_text(instance: Instance, period: Period) -> str:
    start, end = period.start, period.end
    if period.daily and instance.clock_times:
        start, end = start % DAY, end % DAY or DAY
    return f"{'daily ' * period.daily}from {_time(instance, start)} to {_time(instance, end)}"


def _change(instance: Instance, period: Period) -> float:
    """By what share the legs take longer, all together."""
    ordinary = float(instance.travel.sum())
    return 0.0 if period.travel_times is None or not ordinary else period.travel_times.sum() / ordinary - 1


def effect_text(instance: Instance, period: Period) -> str:
    if period.delay is None:
        change = _change(instance, period)
        return f"legs take {abs(change):.0%} {'less' if change < 0 else 'longer'} on average"
    where = f"to or from {printable(listed(period.locations))}" if period.locations else "on every leg"
    return f"{period.delay:g}{' min' * instance.clock_times} more {where}"


def period_name(period: Period) -> str:
    return printable(period.id or ("travel times" if period.delay is None else "delay"))


def period_text(instance: Instance, period: Period) -> str:
    return f"{period_name(period)}, {when_text(instance, period)}: {effect_text(instance, period)}"


def bands(instance: Instance, periods: Sequence[Period], begin: float, end: float) -> list[Band]:
    """Cut to the axis from `begin` to `end`."""
    spans = []
    for period in periods:
        first = math.floor((begin - period.end) / DAY) + 1
        for day in range(first, first + _MOST_DAYS) if period.daily else (0,):
            since, until = max(begin, period.start + day * DAY), min(end, period.end + day * DAY)
            spans += [(since, until, period)] if since < until else []
    found, taken_until = [], list[float]()
    for since, until, period in sorted(spans, key=lambda span: span[0]):
        row = next((row for row, time in enumerate(taken_until) if time <= since), len(taken_until))
        taken_until[row : row + 1] = [until]
        change, name = _change(instance, period), period_name(period)
        lines = f"{name}, {when_text(instance, period)}", effect_text(instance, period)
        if period.delay is None:
            kind: Kind = "quicker" if change < 0 else "slower"
            label = f"{name if period.id else 'legs'} {change:+.0%}"
        else:
            kind, label = "delay", f"{name} +{period.delay:g}{' min' * instance.clock_times}"
        found.append(Band(since, until, row, kind, label, lines))
    return found
