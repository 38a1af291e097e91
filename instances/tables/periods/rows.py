"""Busy hours and delays as a table: a row for each period."""

import re
from collections.abc import Callable, Sequence
from typing import Any

from wardroute.instances.reading.errors import Problems, quoted
from wardroute.instances.reading.limits import MAX_PERIODS
from wardroute.instances.reading.numerals import decimal_mark
from wardroute.instances.tables.cells.column_units import ColumnUnits
from wardroute.instances.tables.cells.table import Names, Row, Table, as_text, is_percentage, required
from wardroute.instances.tables.cells.times import (
    DAY,
    HOUR,
    Moment,
    as_duration,
    as_time_of_day,
    clock_text,
    window_ends,
)
from wardroute.instances.tables.cells.units import unit_in_title
from wardroute.instances.tables.cells.words import is_nothing, words_in
from wardroute.instances.tables.locations import Locations
from wardroute.instances.tables.periods.columns import period_columns
from wardroute.instances.tables.periods.matrices import matrix_in, sheet_named, tables_named
from wardroute.model.problem.matrices import Matrix
from wardroute.model.problem.period import MATRICES, Period, overlap
from wardroute.runtime.errors import InputError

_YES = re.compile(r"(?i)y|yes|true|1|x|✓|✔|daily|(every|each) ?day")
_NO = re.compile(r"(?i)n|no|false|0|once|today|never")
_EVERYWHERE = re.compile(r"(?i)all( (locations|wards|legs))?|any|everywhere|\*")
_NOON = DAY // 2


class PeriodTable:
    """`book` has the sheets that its rows may name."""

    def __init__(self, table: Table, header: Row, book: Sequence[Table]) -> None:
        self.table, self.header, self.book, self.problems = table, header, book, Problems()
        self.columns = period_columns(table, header, self.problems)
        self.rows = table.body(header, MAX_PERIODS, "periods")
        for field in self.columns.keys() - {"start", "end", "hours"}:
            self.rows = table.with_merged_filled(self.rows, self.columns[field])
        numeric = [self.columns[field] for field in ("start", "end", "delay") if field in self.columns]
        self.mark = decimal_mark((row.cell(at) for row in self.rows for at in numeric), table.presumed_mark)

    @property
    def sources(self) -> set[str]:
        """Its own, and the sheets that it names. The ordinary travel times may be named too."""
        named = {as_text(self._cell(row, field)) for row in self.rows for field in MATRICES}
        busy = (name for name in named if not re.fullmatch(r"(?i)travel([ _]times?)?", name))
        sheets = (sheet_named(name, self.book) for name in busy)
        return {self.table.source, *(sheet.source for sheet in sheets if sheet)}

    def read(
        self,
        names: Sequence[str],
        clock_times: bool,
        units: ColumnUnits | None,
        *,
        encoding: str | None,
        shortest_paths: bool,
    ) -> list[Period]:
        """`names` are the site's locations. `clock_times` and `units` are those of the requests."""
        self._names, self._clock_times = names, clock_times
        self._units = units or ColumnUnits(self.table, self.header, (), {}, None)
        self._encoding, self._shortest_paths = encoding, shortest_paths
        self._matrices: dict[tuple[str, str], Matrix] = {}
        periods = {}
        for row in self.rows:
            is_filled = any(not is_nothing(row.cell(column)) for column in self.columns.values())
            if is_filled and (period := self._period(row)):
                periods[row.number] = period
        self._find_overlaps({row: period for row, period in periods.items() if period.delay is None})
        self.problems.raise_any()
        self.table.warn_of_unseen(list(periods), "used")
        return list(periods.values())

    def _period(self, row: Row) -> Period | None:
        place = self.table.place(row.number)
        if cause := self.table.overflow(row, self.header):
            self.problems.add_in_row(row.number, place, cause, "periods")
            return None
        values, faults = {}, 0
        for field, column in self.columns.items():
            if field in ("start", "end", "hours") or not is_nothing(row.cell(column)):
                try:
                    values[field] = self._value(field, required(row.cell(column)), row)
                except InputError as error:
                    self.problems.add_in_row(row.number, self._place(row, field), error, field)
                    faults += 1
        try:
            return None if faults else self._put_together(values, row)
        except InputError as error:
            self.problems.add_in_row(row.number, place, error, "periods")
            return None

    def _value(self, field: str, cell: Any, row: Row) -> Any:
        title = as_text(self.header.cell(self.columns[field]))
        if field in ("start", "end"):
            return as_time_of_day(cell, self.mark, unit_in_title(title), self._clock_times, "a period")
        if field == "hours":
            if (ends := window_ends(cell)) is None:
                raise InputError(f"{quoted(as_text(cell))} is not two times of day, such as 11:30-13:30")
            return [as_time_of_day(end, self.mark, None, self._clock_times, "a period") for end in ends]
        if field == "daily":
            if not (_YES.fullmatch(text := as_text(cell)) or _NO.fullmatch(text)):
                raise InputError(f"{quoted(text)} is neither yes nor no")
            return bool(_YES.fullmatch(text))
        if field == "delay":
            return self._delay(cell, title, row)
        if field == "locations":
            return self._locations(cell)
        return self._matrix(field, as_text(cell)) if field in MATRICES else as_text(cell)

    def _delay(self, cell: Any, title: str, row: Row) -> float:
        if is_percentage(cell) or "%" in title:
            raise InputError("a delay is the minutes that each leg takes longer, and not a percentage")
        place = self.table.place(self.header.number, self.columns["delay"])
        minutes, remark = as_duration(
            cell, self.mark, self._units.converting(unit_in_title(title), place, title)
        )
        if remark:
            self.problems.warn_once("delay", self._place(row, "delay"), remark)
        return minutes

    def _locations(self, cell: Any) -> list[str] | None:
        known = Names(self._names)
        if isinstance(cell, str) and (whole := known.find(as_text(cell))):
            return [whole]
        if _EVERYWHERE.fullmatch(as_text(cell)):
            return None
        return list(map(Locations(self._names).find, words_in(cell, known))) or None

    def _matrix(self, field: str, name: str) -> Matrix:
        if (field, name) not in self._matrices:
            tables = tables_named(name, self.table, self.book, self._encoding)
            units = self._units if field == "travel_times" else self._units.for_variances()
            self._matrices[field, name] = matrix_in(tables, self._names, units, self._shortest_paths, field)
        return self._matrices[field, name]

    def _put_together(self, values: dict[str, Any], row: Row) -> Period:
        start, end = values.pop("hours", None) or (values["start"], values["end"])
        values |= {"start": start.minutes, "end": self._end(start, end)}
        if "travel_times" in values and not values.get("delay"):
            values.pop("delay", None)
        if ("delay" in values) == ("travel_times" in values):
            raise InputError(
                "a row has either a delay or the name of its travel times; for both, use two rows, and for "
                "ordinary hours, none"
            )
        if start.on_the_clock and start.minutes < DAY < values["end"] and "daily" not in values:
            self.problems.warn_once(
                "overnight",
                self.table.place(row.number),
                f"{clock_text(start.minutes)} to {clock_text(values['end'] - DAY)} is read as tonight "
                "alone; put yes under 'daily' if it holds this morning too, or no to confirm it",
            )
        return Period(**values)

    def _end(self, start: Moment, end: Moment) -> float:
        """A time of day before the start is on the next day."""
        show: Callable[[float], str] = clock_text if start.on_the_clock or end.on_the_clock else "{:g}".format
        if end.minutes == start.minutes:
            raise InputError(
                f"the period ends when it starts ({show(end.minutes)}); a whole day ends at "
                f"{show(end.minutes + DAY)}"
            )
        if end.minutes > start.minutes or not end.on_the_clock or start.minutes >= DAY:
            return end.minutes
        if not end.has_am_pm and end.minutes >= HOUR and start.minutes < min(end.minutes, HOUR) + _NOON:
            raise InputError(
                f"{show(start.minutes)} to {show(end.minutes)} is ambiguous: end it at "
                f"{show(end.minutes + _NOON)} for the same day, or at {show(end.minutes + DAY)} for the next"
            )
        return end.minutes + DAY

    def _find_overlaps(self, busy: dict[int, Period]) -> None:
        for row, period in busy.items():
            if first := [at for at, other in busy.items() if at < row and overlap(other, period)]:
                cause = (
                    f"it overlaps the period of row {first[0]}, and both have travel times; end one where "
                    "the other starts"
                )
                self.problems.add_in_row(row, self.table.place(row), cause, "periods")

    def _cell(self, row: Row, field: str) -> Any:
        return row.cell(self.columns[field]) if field in self.columns else ""

    def _place(self, row: Row, field: str) -> str:
        return self.table.place(row.number, self.columns[field], field)
