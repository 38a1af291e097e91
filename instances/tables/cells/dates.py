"""The dates of a table, read together, because one of them can show which number is the month."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from wardroute.instances.reading.errors import quoted
from wardroute.instances.tables.cells.table import as_text
from wardroute.runtime.errors import InputError

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_FIX = "write dates as year-month-day, such as 2026-03-02"


def read_dates(days: Collection[date | str], may_be_adjacent: bool = False) -> dict[date | str, date]:
    """Only the days between the dates matter, so two readings that agree on those are not ambiguous.

    With `may_be_adjacent`, a reading that makes them one day and the next is taken.
    """
    readings = []
    for day_first in (True, False):
        dates = {day: _date(day, day_first) if isinstance(day, str) else day for day in days}
        known = {day: value for day, value in dates.items() if value is not None}
        if len(known) == len(dates):
            readings.append(known)
    if may_be_adjacent:
        adjacent = [dates for dates in readings if (max(dates.values()) - min(dates.values())).days <= 1]
        readings = adjacent or readings
    shown = " and ".join(quoted(str(day)) for day in list(days)[:2])
    if not readings:
        raise InputError(f"the dates {shown} put the day and the month in different orders; {_FIX}")
    if len({tuple(value - min(dates.values()) for value in dates.values()) for dates in readings}) > 1:
        raise InputError(f"the dates {shown} are ambiguous, as the day or the month may come first; {_FIX}")
    return readings[0]


def as_day(cell: Any) -> date | str | None:
    """A cell that holds a date and no time of day. Text stays text, for `read_dates`."""
    if isinstance(cell, datetime):
        return cell.date() if cell.time() == time() else None
    if isinstance(cell, date):
        return cell
    text = re.sub(r"[ T]0?0:00(:00)?$", "", as_text(cell)[:60])
    text = re.sub(r"^(20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", text)
    return text if ":" not in text and (_date(text, True) or _date(text, False)) else None


def require_date(day: date | str | None) -> None:
    if isinstance(day, str) and not (_date(day, True) or _date(day, False)):
        raise InputError(f"{quoted(day)} is not a date; {_FIX}")


def _date(text: str, day_first: bool) -> date | None:
    parts = re.findall(r"[0-9]+", text)
    named = [word[:3] for word in re.findall(r"[a-z]+", text.lower()) if word[:3] in _MONTHS]
    if len(parts) + len(named) != 3 or len(named) > 1:
        return None
    if named:
        parts.insert(1, str(_MONTHS.index(named[0]) + 1))
    if len(parts[0]) == 4:
        parts.reverse()
    elif not (day_first or named or "." in text):  # Dates with points put the day first everywhere.
        parts[:2] = parts[1], parts[0]
    day, month, year = map(int, parts)
    with suppress(ValueError, OverflowError):
        return date(year + 2000 * (year < 100), month, day)
    return None
