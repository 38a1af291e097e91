"""A column of dates beside times of day."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from wardroute.instances.reading.errors import Problems, in_rows, note, quoted, warn
from wardroute.instances.tables.cells.dates import as_day, read_dates
from wardroute.instances.tables.cells.table import as_text, is_empty
from wardroute.instances.tables.cells.times import DAY, HOUR
from wardroute.instances.tables.cells.windows import TIMES, Entry, Place
from wardroute.runtime.errors import InputError

_EVENING, _NOON = 18 * HOUR, 12 * HOUR


def add_dates(entries: list[Entry], cells: Mapping[int, Any], place: Place, problems: Problems) -> bool:
    """Give each time without a date that of its row. `cells` are by row. Returns whether there are dates."""
    filled = {row: cell for row, cell in cells.items() if not is_empty(cell)}
    days = {row: day for row, cell in filled.items() if (day := as_day(cell))}
    undated = [
        (entry, field)
        for entry in entries
        for field in TIMES
        if field in entry.values and entry.values[field].day is None
    ]
    if not undated or not filled:
        return False
    if len(days) < len(filled):
        if len(set(map(as_text, filled.values()))) > 1:
            row = next(row for row in filled if row not in days)
            warn(
                f"{place(row, 'date')}: {quoted(as_text(filled[row]))} is not a date, so all rows are "
                "planned as one day; write dates such as 2026-03-02, or give --column date= to confirm it"
            )
        return False
    first = place(next(iter(days)), "date")
    try:
        dates = read_dates(dict.fromkeys(days.values()), may_be_adjacent=True)
    except InputError as error:
        problems.add(first, error)
        return False
    _carry_past_midnight(entries, place)
    if len(set(dates.values())) > 1:
        if empty := [row for row in cells if row not in filled]:
            note(f"{place(empty[0], 'date')}: no date in {in_rows(empty)}, so the one above is taken")
        by_row: dict[int, date] = {}
        current = dates[next(iter(days.values()))]
        for row in cells:
            by_row[row] = current = dates[days[row]] if row in days else current
        for entry, field in undated:
            entry.values[field] = entry.values[field]._replace(day=by_row[entry.row])
        note(f"{first}: times count from the midnight before {min(dates.values())}")
    return True


def _carry_past_midnight(entries: list[Entry], place: Place) -> None:
    """A row has one date, so it cannot say that its window ends on the next."""
    rows = []
    for row, values in entries:
        opens, ends = values.get("earliest"), values.get("latest")
        if not (opens and ends and ends.on_the_clock and ends.day is None):
            continue
        if ends.minutes < _NOON and _EVENING <= opens.minutes < DAY:
            values["latest"] = ends._replace(minutes=ends.minutes + DAY)
            rows.append(row)
    if rows:
        note(
            f"{place(rows[0], 'latest')}: a window that runs across midnight opens on its date "
            f"({in_rows(rows)})"
        )
