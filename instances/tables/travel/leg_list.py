"""Travel times as a list of legs: every pair, one direction of each, or only the corridors."""

from array import array
from collections.abc import Sequence
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from wardroute.instances.reading.errors import Problems, listed, located, note, quoted, warn
from wardroute.instances.reading.limits import MAX_LISTED_LOCATIONS, require_within
from wardroute.instances.reading.numerals import decimal_mark
from wardroute.instances.tables.cells.column_units import ColumnUnits
from wardroute.instances.tables.cells.table import (
    Row,
    Table,
    as_text,
    as_title,
    folded,
    has_content,
    is_empty,
    required,
)
from wardroute.instances.tables.cells.times import as_duration, is_duration
from wardroute.instances.tables.cells.titles import fits
from wardroute.instances.tables.cells.units import unit_in_title
from wardroute.instances.tables.travel.legs import SAME_WAY_BACK, means_no_way, plain_times
from wardroute.model.problem.instance import Matrix
from wardroute.runtime.collector import collector_paused
from wardroute.runtime.errors import InputError

_BLOCK = 2_000

_PLACE = "(location|ward|node|place|room|point|station)"
_ORIGIN = f"(from|origin|source|src|start){_PLACE}?(id|name)?|{_PLACE}(a|1|from)"
_DESTINATION = f"(to|destination|dest|dst|target|end){_PLACE}?(id|name)?|{_PLACE}(b|2|to)"
_TIME = "(mean|average|avg)?(travel|walk|walking|drive|driving|transit)?(time|duration)?"
_DISTANCE = "(distance|dist|length)(in)?(m|km|ft|met(er|re)s|feet)?|met(er|re)s|km|feet|ft"
_MOST_TITLE_ROWS = _MOST_COLUMNS = 20


class ListLayout(NamedTuple):
    table: Table
    header: Row
    """Without cells if the list has no titles."""
    origin: int
    destination: int
    others: list[int]

    def title(self, column: int) -> str:
        return as_text(self.header.cell(column))

    def time_column(self) -> int:
        place = self.table.place(self.header.number)
        others = [column for column in self.others if not fits(self.title(column), _DISTANCE)]
        titled = [at for at in others if fits(self.title(at), _TIME) or unit_in_title(self.title(at))]
        if len(titled or others) != 1:
            titles = listed([quoted(self.title(column)) for column in self.others])
            raise InputError(
                f"{place}: a list of legs needs one column of times, such as 'Minutes'; it has {titles}"
            )
        (time,) = titled or others
        if ignored := [quoted(self.title(column)) for column in others if column != time]:
            warn(
                f"{place}: ignoring the columns {listed(ignored)}; a one-way leg needs a row with x for its "
                "way back"
            )
        return time


class TravelList:
    """Reads the names when it is built; `read` gives the times."""

    def __init__(self, layout: ListLayout, problems: Problems) -> None:
        self.table, self.layout, self.problems = layout.table, layout, problems
        self._time_column = layout.time_column()
        self.names: list[str] = []
        self._by_folded: dict[str, int] = {}
        self._by_cell: dict[str, int] = {}
        self._rows, self._origins, self._destinations = array("i"), array("i"), array("i")
        self._cells: list[Any] = []
        with collector_paused():
            self._read_rows()
        if not self._rows:
            problems.stop(f"{self.table.source}: there are no legs in the list")
        self.table.warn_of_unseen(self._rows, "used")
        self._warn_of_twins()

    def _warn_of_twins(self) -> None:
        """Any name is a location here, so a slip of the pen would make a junction."""
        seen: dict[str, str] = {}
        for name in self.names:
            if (twin := seen.setdefault(folded(as_title(name)).strip(".,;:*"), name)) != name:
                warn(
                    f"{self.table.source}: {quoted(twin)} and {quoted(name)} are read as two locations; "
                    "if they are one, spell them alike"
                )
                return

    def _read_rows(self) -> None:
        layout, known = self.layout, self._by_cell
        columns = layout.origin, layout.destination, self._time_column
        pick, width = itemgetter(*columns), max(len(layout.header.cells), max(columns) + 1)
        add_row, add_cell = self._rows.append, self._cells.append
        add_origin, add_destination = self._origins.append, self._destinations.append
        for row in self.table.rows_after(layout.header):
            number, cells = row
            try:
                origin, destination, time = pick(cells if len(cells) == width else ())
                origin, destination = known[origin], known[destination]
            except (LookupError, TypeError):  # An odd shape, a new name, or a cell that is no text.
                if (ends := self._ends(row, width)) is None:
                    continue
                (origin, destination), time = ends, row.cell(self._time_column)
            add_row(number)
            add_origin(origin)
            add_destination(destination)
            add_cell(time)

    def _ends(self, row: Row, width: int) -> tuple[int, int] | None:
        """The slow way through a row that has a new name or an odd shape. None if it is no leg."""
        if row.cells == self.layout.header.cells or as_text(row.cells[0]).startswith("# "):
            return None
        try:
            if self.table.delimiter and has_content(row.cells[width:]):
                raise InputError(
                    f"{len(row.cells)} cells in a list of {width} columns; put decimal commas in quotes"
                )
            if self.table.delimiter and len(row.cells) <= self._time_column:
                raise InputError("expected two locations and a time; is the file cut off?")
            origin, destination = (
                required(row.cell(at)) for at in (self.layout.origin, self.layout.destination)
            )
        except InputError as error:
            self.problems.add_in_row(row.number, self.table.place(row.number), error, "travel")
            return None
        return self._index(origin), self._index(destination)

    def _index(self, cell: Any) -> int:
        name = as_text(cell)
        index = self._by_folded.setdefault(folded(name), len(self.names))
        if index == len(self.names):
            with located(self.table.source):
                require_within(index + 1, MAX_LISTED_LOCATIONS, "locations in a list of legs")
            self.names.append(name)
        if isinstance(cell, str):
            self._by_cell[cell] = index
        return index

    def read(self, units: ColumnUnits, shortest_paths: bool) -> Matrix:
        """In the order of `names`, and infinite for no direct way."""
        size, times = len(self.names), self._times(units)
        legs = np.flatnonzero(~np.isnan(times))
        cells = np.asarray(self._origins, dtype=np.int64)[legs] * size + np.asarray(self._destinations)[legs]
        matrix = np.full((size, size), np.nan)
        matrix.flat[cells] = times[legs]
        for leg in islice(legs[matrix.flat[cells] != times[legs]], _BLOCK):
            self._fault(leg, "this leg is listed again, with another time; keep one of the rows")
        np.fill_diagonal(matrix, 0.0)
        unlisted = np.isnan(matrix)
        mirrored = unlisted & np.isfinite(matrix.T)
        matrix[mirrored] = matrix.T[mirrored]
        matrix[unlisted & ~mirrored] = np.inf
        if count := int(mirrored.sum()):
            note(f"{self.table.source}: {count:,} of the legs are listed one way only, so {SAME_WAY_BACK}")
        if (count := int(np.isinf(matrix).sum())) and not shortest_paths:
            note(
                f"{self.table.source}: {count:,} of the {size * (size - 1):,} trips have no direct leg, so "
                "each is filled in with the shortest path along the listed ones"
            )
        return matrix

    def _times(self, units: ColumnUnits) -> Matrix:
        """Each listed leg's, with NaN for an empty cell."""
        title, place = (
            self.layout.title(self._time_column),
            self.table.place(self.layout.header.number, self._time_column),
        )
        unit = units.converting(unit_in_title(title), place, title)
        mark = decimal_mark(self._cells[: 10 * _BLOCK], self.table.presumed_mark)
        times = np.empty(len(self._cells))
        for begin in range(0, len(times), _BLOCK):
            cells = self._cells[begin : begin + _BLOCK]
            block = plain_times(cells, self.table, mark, unit)
            if block is None:
                block = [self._time(leg, cell, mark, unit) for leg, cell in enumerate(cells, begin)]
            times[begin : begin + _BLOCK] = block
        return times

    def _time(self, leg: int, cell: Any, mark: str | None, unit: str | None) -> float:
        if is_empty(cell):
            return np.nan
        if means_no_way(cell):
            return np.inf
        try:
            minutes, remark = as_duration(cell, mark, unit)
        except InputError as error:
            self._fault(leg, error)
            return np.nan
        if remark:
            self.problems.warn_once("travel", self._place_of(leg), remark)
        return minutes

    def _fault(self, leg: int, cause: object) -> None:
        self.problems.add_in_row(self._rows[leg], self._place_of(leg), cause, "travel")

    def _place_of(self, leg: int) -> str:
        origin, destination = (quoted(self.names[ends[leg]]) for ends in (self._origins, self._destinations))
        return self.table.place(self._rows[leg], self._time_column, f"{origin} to {destination}")

    def place(self, origin: str, destination: str) -> str:
        origins, destinations = np.asarray(self._origins), np.asarray(self._destinations)
        ends = self.names.index(origin), self.names.index(destination)
        for start, end in (ends, ends[::-1]):
            if len(legs := np.flatnonzero((origins == start) & (destinations == end))):
                return self._place_of(int(legs[0]))
        return f"{self.table.source}: the way from {quoted(origin)} to {quoted(destination)}"


def find_lists(tables: Sequence[Table]) -> list[ListLayout]:
    """At most one for each file or sheet."""
    found: dict[str, ListLayout] = {}
    for recognise in (_by_titles, _by_shape):
        for table in tables:
            try:
                layout = recognise(table)
            except InputError:  # Another delimiter may still read the file.
                continue
            if layout is not None:
                found.setdefault(table.source, layout)
    return list(found.values())


def _filled(row: Row) -> list[int]:
    return [column for column, cell in enumerate(row.cells) if not is_empty(cell)]


def _by_titles(table: Table) -> ListLayout | None:
    for row in table.head[:_MOST_TITLE_ROWS]:
        if 3 <= len(columns := _filled(row)) <= _MOST_COLUMNS:
            ends = [[at for at in columns if fits(row.cells[at], title)] for title in (_ORIGIN, _DESTINATION)]
            if all(ends) and _is_header(table, row, ends[0][0]):
                origin, destination = ends[0][0], ends[1][0]
                others = [column for column in columns if column not in (origin, destination)]
                return ListLayout(table, row, origin, destination, others)
    return None


def _is_header(table: Table, row: Row, origin: int) -> bool:
    """Wards are called Ward A and Ward B too, in a leg's row or at the top of a square table."""
    labels = {
        folded(as_text(other.cells[_filled(other)[0]])) for other in table.head if other.cells != row.cells
    }
    return not any(map(is_duration, row.cells)) and folded(as_text(row.cells[origin])) not in labels


def _by_shape(table: Table) -> ListLayout | None:
    """Two names and a time in each row, under any titles or none."""
    rows = [row for row in table.head if len(_filled(row)) > 1]
    if not rows or len(columns := _filled(rows[-1])) != 3:
        return None
    origin, destination, time = columns
    has_titles = not is_duration(rows[0].cell(time))
    legs = rows[has_titles:]
    if not legs or _filled(rows[0]) != columns:
        return None
    if any(is_duration(row.cell(destination)) or is_empty(row.cell(destination)) for row in legs):
        return None
    if 2 * sum(is_duration(row.cell(time)) for row in legs) <= len(legs):
        return None
    return ListLayout(
        table, rows[0] if has_titles else Row(rows[0].number - 1, []), origin, destination, [time]
    )
