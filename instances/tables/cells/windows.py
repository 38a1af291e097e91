"""Putting all the times of a table on one scale: plain numbers, or minutes from its first midnight."""

from collections.abc import Callable
from itertools import product
from typing import Any, NamedTuple

from wardroute.instances.reading.errors import Problems
from wardroute.instances.tables.cells.dates import read_dates
from wardroute.instances.tables.cells.times import DAY, HOUR, Moment, clock_text
from wardroute.runtime.errors import InputError

WINDOWS = (("earliest", "latest"), ("pickup_earliest", "pickup_latest"))
TIMES = (*WINDOWS[0], "release", *WINDOWS[1])
DURATIONS = ("service", "pickup_service")

Place = Callable[[int, str], str]


class Entry(NamedTuple):
    """A row's number, and the fields that could be read from it."""

    row: int
    values: dict[str, Any]


class _Time(NamedTuple):
    entry: Entry
    field: str
    moment: Moment


def settle_times(entries: list[Entry], place: Place, problems: Problems) -> bool:
    """Replace each entry's moments by minutes. Returns whether they are clock times."""
    times = [
        _Time(entry, name, entry.values.pop(name))
        for entry in entries
        for name in TIMES
        if name in entry.values
    ]
    clock = any(time.moment.on_the_clock for time in times)
    midnights = _midnights([time for time in times if time.moment.day is not None], place, problems)
    several_days = len(set(midnights.values())) > 1
    zone = next((time.moment.zone for time in times if time.moment.zone), None)
    for entry, field, moment in times:
        where, minutes = place(entry.row, field), moment.minutes
        if moment.zone not in (None, zone):
            cause = f"the time zone {moment.zone} differs from {zone}; give all times in local time"
            problems.add_in_row(entry.row, where, cause, "times")
        elif moment.day is not None:
            if moment.day in midnights:
                entry.values[field] = minutes + midnights[moment.day]
        elif moment.on_the_clock and several_days:
            cause = "this time has no date, and the others are on several days; add its date"
            problems.add_in_row(entry.row, where, cause, "times")
        elif clock and not moment.on_the_clock and 0 < minutes <= 24:
            cause = f"{minutes:g} among clock times is ambiguous; write it as one, such as 8:05"
            problems.add_in_row(entry.row, where, cause, "times")
        else:
            entry.values[field] = minutes
            if clock and not moment.on_the_clock and minutes:
                remark = (
                    f"{minutes:g} among clock times is read as minutes from midnight: {clock_text(minutes)}"
                )
                problems.warn_once("number", where, remark)
    for entry, window in product(entries, WINDOWS):
        if all(end in entry.values for end in window):
            _check_window(entry, window, clock, place, problems)
    return clock


def _midnights(dated: list[_Time], place: Place, problems: Problems) -> dict[Any, float]:
    """Each date's midnight. The day is that of the first window; an order may be older."""
    if not dated:
        return {}
    where = place(dated[0].entry.row, dated[0].field)
    try:
        dates = read_dates(dict.fromkeys(time.moment.day for time in dated if time.moment.day))
    except InputError as error:
        problems.add(where, error)
        return {}
    days = [dates[time.moment.day] for time in dated if time.moment.day and time.field in WINDOWS[0]]
    first, last = min(days or [max(dates.values())]), max(days or dates.values())
    if (last - first).days > 1:
        problems.warn_once(
            "days", where, f"the windows run from {first} to {last}, and are planned as one day"
        )
    return {day: DAY * (value - first).days for day, value in dates.items()}


def _check_window(
    entry: Entry, window: tuple[str, str], clock: bool, place: Place, problems: Problems
) -> None:
    show: Callable[[float], str] = clock_text if clock else "{:g}".format
    earliest, latest = entry.values[window[0]], entry.values[window[1]]
    if latest < earliest:
        fix = f"; if it runs across midnight, write {show(latest + DAY)} or add dates" if clock else ""
        if clock and HOUR <= latest < earliest <= latest + DAY / 2 and earliest < DAY / 2 + HOUR:
            fix = f"; if it ends in the afternoon, write {show(latest + DAY / 2)}"
        cause = f"the window ends ({show(latest)}) before it opens ({show(earliest)})"
        problems.add_in_row(entry.row, place(entry.row, window[1]), cause + fix, "times")
    elif (release := entry.values.get("release", 0)) > max(latest, 0):
        fix = "; add dates if it was the day before" if clock else ""
        remark = f"released at {show(release)}, after its window ends ({show(latest)}){fix}"
        problems.warn_once("release", place(entry.row, "release"), remark)
