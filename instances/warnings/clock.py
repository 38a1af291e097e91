"""Times that read two ways."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.tables.cells.times import DAY, HOUR, clock_text
from wardroute.model.problem.request import Request

_NOON = DAY // 2
# On a 12-hour dial, times from 1:00 to this are likelier to be in the afternoon than at night.
_DAWN = 6 * HOUR
_LONGEST_NIGHT_PAUSE, _SHORTEST_DAY_OFF = 6 * HOUR, 8 * HOUR
# How many different numbers must all look like hours and minutes. Each does by chance six times in ten.
_ENOUGH_FOR_A_SITE, _ENOUGH_FOR_A_MAP = 4, 16


def clock_warning(day: ReadDay) -> str | None:
    timed = [
        each for each in day.instance.requests if each.earliest > 0 or each.id not in day.without_deadline
    ]
    if not timed:
        return None
    if not day.instance.clock_times:
        return None if day.has_time_unit else _digits_of_a_clock(day, timed) or _hours_as_numbers(day, timed)
    if not day.has_dates and max(map(_time, timed)) < DAY:
        warning = _night_shift(day, timed) or (None if day.has_am_pm else _twelve_hour_dial(day, timed))
        if warning:
            return warning
    return _before_the_start(day, timed)


def _field(request: Request) -> str:
    return "earliest" if request.earliest > 0 else "latest"


def _time(request: Request) -> float:
    return getattr(request, _field(request))


def _in_order(times: Sequence[float]) -> bool:
    return all(first <= second for first, second in pairwise(times))


def window_times(day: ReadDay, requests: Sequence[Request]) -> list[float]:
    """Those that the file states."""
    deadlines = [request.latest for request in requests if request.id not in day.without_deadline]
    return [*(request.earliest for request in requests if request.earliest), *deadlines]


def _night_shift(day: ReadDay, requests: list[Request]) -> str | None:
    times = list(map(_time, requests))
    pause, last_of_night = max(
        ((after - before, before) for before, after in pairwise(sorted(times))), default=(0, 0)
    )
    drops = [row for row, (before, after) in enumerate(pairwise(times), 1) if after < before]
    if (
        len(drops) == 1
        and times[-1] <= times[0]
        and times[drops[0]] + DAY - times[drops[0] - 1] <= _LONGEST_NIGHT_PAUSE
    ):
        request = requests[drops[0]]
    elif pause >= _SHORTEST_DAY_OFF and pause > 2 * (min(times) + DAY - max(times)):
        request = next(request for request in requests if _time(request) <= last_of_night)
    else:
        return None
    time = _time(request)
    return (
        f"{day.place(request, _field(request))}: {clock_text(time)} is read as the morning before "
        f"{clock_text(max(times))}, but the times look like a shift across midnight; for the next day write "
        f"{clock_text(time + DAY)} (minute {time + DAY:g}), or add dates"
    )


def _twelve_hour_dial(day: ReadDay, requests: list[Request]) -> str | None:
    times = list(map(_time, requests))
    small = [request for request in requests if HOUR <= _time(request) < _DAWN]
    if not small or _in_order(times) or min(times) < HOUR or max(times) < _DAWN:
        return None
    turned = [time + _NOON * (time < _DAWN) for time in times]
    if max(window_times(day, requests)) >= _NOON + HOUR and not _in_order(turned):
        return None  # The day uses the 24-hour clock, and its rows are in no order of time.
    time = _time(small[0])
    return (
        f"{day.place(small[0], _field(small[0]))}: {clock_text(time)} is read as a time at night, but the "
        f"times look like a 12-hour clock; write {clock_text(time + _NOON)} or add PM for the afternoon, or "
        "AM to confirm it"
    )


def _before_the_start(day: ReadDay, requests: list[Request]) -> str | None:
    start = day.instance.parameters.start
    request = next((request for request in requests if request.latest < start), None)
    if request is None:
        return None
    return (
        f"{day.place(request, 'latest')}: {clock_text(request.latest)} is read as a time before the start at "
        f"{clock_text(start)}, so it cannot be met; write {clock_text(request.latest + DAY)} for the next "
        "day, use the 24-hour clock, or give an earlier --start"
    )


def _digits_of_a_clock(day: ReadDay, requests: list[Request]) -> str | None:
    """850 for 8:50."""
    times = set(window_times(day, requests))
    if len(times) < 2 or not all(
        time.is_integer() and 0 <= time <= 2400 and time % 100 < 60 for time in times
    ):
        return None
    on_a_map = day.instance.locations[0].x is not None
    enough = _ENOUGH_FOR_A_MAP if on_a_map else 2 if max(times) > DAY else _ENOUGH_FOR_A_SITE
    # Quarter hours, counted in minutes, are multiples of 15.
    if len(times) < enough or median(times) < 500 or all(time % 15 == 0 for time in times):
        return None
    time = int(_time(requests[0]))
    return (
        f"{day.place(requests[0], _field(requests[0]))}: {time} is read as minute {time} "
        f"({clock_text(time)}), but every time looks like hours and minutes; write "
        f"{time // 100}:{time % 100:02}, or end the titles of a table's windows with (hhmm), or with (min) "
        "to confirm it"
    )


def _hours_as_numbers(day: ReadDay, requests: list[Request]) -> str | None:
    """8.30 typed for 8:30, or time cells that have lost their format, make a day of a few minutes."""
    times = window_times(day, requests)
    span, work = max(times) - min(times), len(requests) * median(request.service for request in requests)
    if day.instance.locations[0].x is not None or len(times) < 2 or span > 24:
        return None
    if work <= span and not 0 < max(times) <= 1:
        return None
    return (
        f"{day.place(requests[0], _field(requests[0]))}: all windows lie within {span:g} minutes; "
        "if these are times of day, write them like 8:30"
    )
