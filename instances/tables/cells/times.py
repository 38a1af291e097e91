"""Times of day and durations as people write them, in minutes."""

import re
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

from wardroute.instances.reading.errors import quoted
from wardroute.instances.tables.cells.table import WithUnit, as_amount, as_number, as_text, required
from wardroute.instances.tables.cells.units import in_minutes, unit_named
from wardroute.runtime.errors import InputError

HOUR = 60
DAY = 24 * HOUR

_CLOCK = re.compile(
    r"""(?:(?P<day>.{5,40}?)(?:,?\s+|T))??
        (?P<hour>\d{1,3})
        (?:(?:[:h]|\.(?=\d\d\s*(?:[ap]|uhr)))(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?)?
        \s*(?:(?P<half>[ap])\.?\s?m\.?|uhr|h)?
        \s*(?P<zone>Z|UTC|[+-]\d\d:?\d\d)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_DURATION = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?", re.ASCII)
_WITH_UNIT = re.compile(r"(.{0,29}\d[.,]?)\s?([a-z]+)\.?", re.IGNORECASE)


class Moment(NamedTuple):
    minutes: float
    on_the_clock: bool
    day: date | str | None = None
    """Text is a date that has yet to be read, together with the others of its table."""
    zone: str | None = None
    has_am_pm: bool = False


def as_moment(cell: Any, mark: str | None, unit: str | None = None) -> Moment:
    """`unit` is that of a plain number."""
    if isinstance(required(cell), timedelta):
        return Moment(cell.total_seconds() / 60, True)
    if isinstance(cell, datetime | time):
        minutes = _minutes(cell.hour, cell.minute, cell.second + cell.microsecond / 1e6)
        return Moment(
            minutes, True, cell.date() if isinstance(cell, datetime) else None, cell.strftime("%z") or None
        )
    text = as_text(cell).replace("\u202f", " ")
    clock = _CLOCK.fullmatch(text) if isinstance(cell, str) else None
    if unit == "hhmm" and re.fullmatch(r"[0-9]{1,4}", text):
        clock = _CLOCK.fullmatch(f"{int(text) // 100}:{int(text) % 100:02}")
    if clock and (clock["minute"] or clock["half"]):
        return _on_the_clock(clock, text)
    if re.fullmatch(r"0[1-9][0-5][0-9]", text):
        raise InputError(
            f"{text!r} is ambiguous: write {text[1]}:{text[2:]}, or {int(text)} for the number, "
            "or end the column's title with (hhmm)"
        )
    try:
        return Moment(in_minutes(as_number(cell, mark), unit), False)
    except InputError as error:
        if not str(error).endswith("not a number"):
            raise
        raise InputError(f"{quoted(text)} is neither a number nor a time of day such as 8:05") from None


def _on_the_clock(clock: re.Match[str], text: str) -> Moment:
    hour, minute = int(clock["hour"]), int(clock["minute"] or 0)
    second = float((clock["second"] or "0").replace(",", "."))
    # Hours from 24 to 47 are those of the next day.
    if minute > 59 or second >= 60 or hour > (12 if clock["half"] else 47):
        raise InputError(f"{quoted(text)} is no time of day")
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"].lower() == "p")
    if (clock["zone"] or "").startswith("-") and not (clock["day"] or clock["second"]):
        raise InputError(f"{quoted(text)} looks like a whole window; put one time in each cell")
    zone = clock["zone"] and ("+0000" if clock["zone"].isalpha() else clock["zone"].replace(":", ""))
    return Moment(_minutes(hour, minute, second), True, clock["day"], zone, bool(clock["half"]))


def _minutes(hours: int, minutes: int, seconds: float) -> float:
    return (3600 * hours + 60 * minutes + seconds) / 60


def as_time_of_day(cell: Any, mark: str | None, unit: str | None, clock_times: bool, owner: str) -> Moment:
    """Of a shift or a period. `clock_times` says whether the requests have them."""
    moment = as_moment(cell, mark, unit)
    if moment.day is not None:
        raise InputError(f"{owner} has no date; write its time of day, with 30:00 for 6:00 of the next day")
    if clock_times and not moment.on_the_clock and 0 < moment.minutes <= 24:
        raise InputError(f"{moment.minutes:g} among clock times is ambiguous; write it as one, such as 8:05")
    return moment


def parse_time(text: str) -> float:
    """One number or clock time, as for an option."""
    moment = as_moment(text, ".")
    if moment.day is not None:
        raise InputError(f"give {quoted(text)} without its date")
    return moment.minutes


def as_duration(cell: Any, mark: str | None, unit: str | None = None) -> tuple[float, str | None]:
    """The minutes, and a remark for the user if the cell might have meant minutes and seconds."""
    if isinstance(cell, time | timedelta):
        minutes = as_amount(as_moment(cell, mark).minutes, mark)
        return minutes, f"{cell} is read as {minutes:g} minutes" if minutes >= 60 else None
    text = as_text(cell)
    if clock := _DURATION.fullmatch(text):
        whole, part = int(clock[1]), int(clock[2])
        minutes = _minutes(whole, part, float((clock[3] or "0").replace(",", ".")))
        if clock[3] or not minutes or unit == "h:mm":
            return minutes, None
        if unit == "mm:ss":
            return minutes / 60, None
        if whole == 0:
            return minutes, f"{text!r} is read as {part} minutes; write 0:00:{part:02} for seconds"
        raise InputError(
            f"{text!r} is ambiguous: write {text}:00 for hours and minutes, or 0:{whole:02}:{part:02} "
            "for minutes and seconds"
        )
    if isinstance(cell, WithUnit):
        unit = cell.unit
    elif (with_unit := _WITH_UNIT.fullmatch(text)) and unit_named(with_unit[2]):
        cell, unit = with_unit[1], unit_named(with_unit[2])
    return in_minutes(as_amount(cell, mark), unit), None


def is_clock_time(cell: Any) -> bool:
    try:
        return as_moment(cell, None).on_the_clock
    except InputError:
        return False


def window_ends(cell: Any) -> tuple[str, str] | None:
    """The two times of a cell such as 8:00-9:30."""
    ends = re.split(r"\s?(?:[-–—]|\bto\b)\s?", as_text(cell)[:60])
    return (ends[0], ends[1]) if len(ends) == 2 and all(map(is_clock_time, ends)) else None


def is_duration(cell: Any) -> bool:
    try:
        as_duration(cell, ",", "h:mm")
    except InputError as error:
        return "ambiguous" in str(error)
    return True


def clock_text(minutes: float, *, seconds: bool = False) -> str:
    """08:05 for 485. The hours go on past 24, so that later times read as later."""
    hours, rest = divmod(round(abs(minutes) * 60) if seconds else 60 * round(abs(minutes)), 3600)
    text = f"{'-' if minutes < 0 and (hours or rest) else ''}{hours:02}:{rest // 60:02}"
    return f"{text}:{rest % 60:02}" if seconds else text
