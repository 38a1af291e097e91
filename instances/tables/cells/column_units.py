"""The units that the titles of a table of requests state."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from copy import copy

from wardroute.instances.reading.errors import note, quoted, warn
from wardroute.instances.tables.cells.table import Row, Table, as_number, as_text
from wardroute.instances.tables.cells.times import DAY
from wardroute.instances.tables.cells.units import is_converted, unit_in_title
from wardroute.instances.tables.cells.windows import DURATIONS, TIMES
from wardroute.runtime.errors import InputError

_LAST_HOUR = 48
_IN_MINUTES = {
    **dict.fromkeys(("service_variance", "pickup_service_variance"), "a variance in minutes squared"),
    "lateness_cost": "a price for each minute",
}


class ColumnUnits:
    is_squared = False

    def __init__(
        self, table: Table, header: Row, rows: Sequence[Row], columns: Mapping[str, int], mark: str | None
    ) -> None:
        titles = {field: as_text(header.cell(column)) for field, column in columns.items()}
        fields = [field for field in (*TIMES, *DURATIONS) if field in columns]
        largest = {field: _largest_number(rows, columns[field], mark) for field in fields}
        self.of = {field: unit_in_title(titles[field]) for field in fields}
        self.are_stated = any(map(self.of.get, TIMES))
        self.in_minutes = self.are_stated or all(largest.get(field, 0) <= 2 * DAY for field in TIMES)
        """False if the windows are plain numbers too large for minutes, so that nothing can be converted."""
        for field in fields:
            if field in TIMES and self.of[field] == "hours" and largest[field] > _LAST_HOUR:
                self.of[field] = "hhmm"  # As in "1300 hrs".
            if largest[field]:
                place = table.place(header.number, columns[field])
                self.of[field] = self.converting(self.of[field], place, titles[field])
        for field, wanted in _IN_MINUTES.items():
            if is_converted(unit_in_title(title := titles.get(field, ""))):
                warn(f"{table.source}: the unit in {quoted(title)} is ignored; give {wanted}")

    def for_variances(self) -> "ColumnUnits":
        squared = copy(self)
        squared.is_squared = True
        return squared

    def converting(self, unit: str | None, place: str, title: str) -> str | None:
        """Says what becomes of the `unit` in a `title`, and returns it if it is used."""
        if is_converted(unit) and self.is_squared:
            raise InputError(f"{place}: a variance is in minutes squared, and not in {unit}")
        if is_converted(unit) and not self.in_minutes:
            warn(
                f"{place}: the unit in {quoted(title)} is ignored, as the windows have none and are not "
                "minutes of a day; give their titles a unit too, or leave it out here"
            )
            return None
        if is_converted(unit):
            note(f"{place}: the numbers under {quoted(title)} are read as {unit}, and planned in minutes")
        return unit


def _largest_number(rows: Sequence[Row], column: int, mark: str | None) -> float:
    largest = 0.0
    for row in rows:
        if ":" not in str(row.cell(column)):
            with suppress(InputError):
                largest = max(largest, as_number(row.cell(column), mark))
    return largest
