"""A square table of travel times, from each row's location to each column's."""

from collections.abc import Sequence
from itertools import islice
from statistics import mode
from typing import Any

import numpy as np

from wardroute.instances.reading.errors import Problems, did_you_mean, located, note, quoted, warn
from wardroute.instances.reading.limits import MAX_FAULTY_CELLS, MAX_LOCATIONS, require_within
from wardroute.instances.reading.numerals import decimal_mark, plain_numbers
from wardroute.instances.tables.cells.column_units import ColumnUnits
from wardroute.instances.tables.cells.table import (
    Names,
    Row,
    Table,
    as_text,
    best_header,
    folded,
    has_content,
    is_empty,
)
from wardroute.instances.tables.cells.times import as_duration
from wardroute.instances.tables.cells.units import unit_in_heading
from wardroute.instances.tables.travel.legs import SAME_WAY_BACK, means_no_way, plain_times
from wardroute.model.problem.instance import Matrix
from wardroute.runtime.errors import InputError

_MARK_SAMPLE, _MOST_TITLE_ROWS = 20_000, 20
_OFFER = "; if there is no direct way, --shortest-paths finds the quickest way round"


def _first_filled(row: Row) -> int:
    return next(column for column, cell in enumerate(row.cells) if not is_empty(cell))


def _header_score(table: Table, index: int) -> int:
    """How many of the rows below begin with a name that is in this row. A single one may be chance."""
    cells = table.head[index].cells
    below = [row for row in table.head[index + 1 :] if len(row.cells) > 1]
    if not below or index >= _MOST_TITLE_ROWS:
        return 0
    labels = {folded(as_text(row.cells[_first_filled(row)])) for row in below}
    matches = len(labels & {folded(as_text(cell)) for cell in cells})
    return matches if matches > 1 or len(table.head) == 2 else 0


def find_matrix(tables: Sequence[Table]) -> tuple[Table, Row] | None:
    found = best_header(tables, _header_score)
    sheets = {table.source: None for table, _ in found}
    if len(sheets) > 1:
        raise InputError(
            f"travel times are on several sheets ({'; '.join(sheets)}); hide all but one and save"
        )
    return found[0] if found else None


class TravelMatrix:
    """Matches the names of rows and columns when it is built; `read` gives the times."""

    def __init__(self, table: Table, header: Row, problems: Problems) -> None:
        self.table, self.problems = table, problems
        with located(table.source):
            require_within(len(header.cells) - header.cells.count("") - 1, MAX_LOCATIONS, "locations")
        below = [row for row in table.head if row.number > header.number]
        self.label_column = corner = mode(map(_first_filled, below))
        one_short = corner == 0 and all(len(row.cells) == len(header.cells) + 1 for row in below)
        if one_short and header.cell(0) in [row.cell(0) for row in below]:
            header = Row(header.number, ["", *header.cells])  # R leaves the corner cell out.
        self.header = header
        self.columns: dict[str, int] = {}
        for column, name in islice(enumerate(map(as_text, header.cells)), corner + 1, None):
            if name and self.columns.setdefault(name, column) != column:
                problems.add(table.place(header.number, column), f"{quoted(name)} has a second column")
        self.origins = self._match_rows()
        for name in [name for name in self.columns if name not in self.origins]:
            if plain_numbers([as_text(row.cell(self.columns[name])) for row in below[:1]], ".") is None:
                warn(f"{table.source}: ignoring the column {quoted(name)}, which has no row")
                del self.columns[name]
            else:
                place = table.place(header.number, self.columns[name])
                problems.add(
                    place, f"{quoted(name)} has a column but no row; add its row or delete the column"
                )
        sample = (row.cell(column) for row in below for column in self.columns.values())
        self.mark = decimal_mark(islice(sample, _MARK_SAMPLE), table.presumed_mark)

    def _match_rows(self) -> dict[str, int]:
        """The row of each location."""
        known, origins = Names(list(self.columns)), dict[str, int]()
        for row in self.table.rows_after(self.header):
            label, place = (
                as_text(row.cell(self.label_column)),
                self.table.place(row.number, self.label_column),
            )
            name = known.find(label)
            if name is None and label.startswith("# "):
                continue
            if name is None:
                hint = did_you_mean(label, self.columns) or "; add its column or delete the row"
                self.problems.add(place, f"{quoted(label)} has a row but no column{hint}")
            elif origins.setdefault(name, row.number) != row.number:
                self.problems.add(place, f"{quoted(name)} has a second row; the first is row {origins[name]}")
        return origins

    def read(self, units: ColumnUnits, shortest_paths: bool) -> Matrix | None:
        """In the order of the columns, and infinite for no direct way. None after a fault in the names."""
        if len(self.origins) < len(self.columns):
            return None
        self._takes_no_way, self._unit = shortest_paths, self._stated_unit(units)
        names = self.names
        index_of_row = {self.origins[name]: index for index, name in enumerate(names)}
        matrix = np.empty((len(names), len(names)))
        for row in self.table.rows_after(self.header):
            if row.number in index_of_row:
                matrix[index_of_row[row.number]] = self._times(row, index_of_row[row.number], names)
        self._mirror_a_half(matrix, shortest_paths)
        if not shortest_paths:
            for cell in np.flatnonzero(np.isnan(matrix))[:MAX_FAULTY_CELLS]:
                origin, destination = (names[index] for index in divmod(int(cell), len(names)))
                self._fault(origin, destination, f"the cell is empty{_OFFER}")
        matrix[np.isnan(matrix)] = np.inf
        return matrix

    @property
    def names(self) -> list[str]:
        return list(self.columns)

    def _stated_unit(self, units: ColumnUnits) -> str | None:
        """In the corner, or in a heading above the table."""
        headings = [
            (row.number, _first_filled(row), row)
            for row in self.table.head
            if row.number < self.header.number
        ]
        for number, column, row in [(self.header.number, self.label_column, self.header), *headings]:
            if unit := unit_in_heading(title := as_text(row.cell(column))):
                return units.converting(unit, self.table.place(number, column), title)
        return None

    def _times(self, row: Row, own: int, names: list[str]) -> Any:
        """A row's times, with NaN for an empty cell."""
        width = len(self.header.cells)
        if self.table.delimiter and has_content(row.cells[width:]):
            cause = f"{len(row.cells)} cells under a header of {width}; put decimal commas in quotes"
            self.problems.add_in_row(row.number, self.table.place(row.number), cause, "travel")
        padded = row.cells + [""] * (width - len(row.cells))
        cells = [padded[column] for column in self.columns.values()]
        if as_text(cells[own]).strip("0.,:-–—xX"):
            remark = f"{quoted(cells[own])} is ignored, as a trip within one location takes no time"
            self.problems.warn_once("diagonal", self.place(names[own], names[own]), remark)
        cells[own] = "0" if self.table.delimiter else 0
        quick = plain_times(cells, self.table, self.mark, self._unit)
        if quick is not None:
            return quick
        return [self._time(cell, names[own], name) for cell, name in zip(cells, names, strict=True)]

    def _time(self, cell: Any, origin: str, destination: str) -> float:
        if is_empty(cell):
            return np.nan
        if self._takes_no_way and means_no_way(cell):
            return np.inf
        try:
            minutes, remark = as_duration(cell, self.mark, self._unit)
        except InputError as error:
            self._fault(origin, destination, f"{error}{_OFFER * means_no_way(cell)}")
            return np.inf
        if remark:
            self.problems.warn_once("travel", self.place(origin, destination), remark)
        return minutes

    def place(self, origin: str, destination: str) -> str:
        title = f"{quoted(origin)} to {quoted(destination)}"
        return self.table.place(self.origins[origin], self.columns[destination], title)

    def _fault(self, origin: str, destination: str, cause: str) -> None:
        self.problems.add_in_row(self.origins[origin], self.place(origin, destination), cause, "travel")

    def _mirror_a_half(self, matrix: Matrix, shortest_paths: bool) -> None:
        """The other half may be empty, or all zeros."""
        given, size = np.isfinite(matrix) & (matrix > 0), len(matrix)
        if (given & given.T).any() or not given.any() or (size == 2 and not np.isnan(matrix).any()):
            return
        is_triangle = not (np.tril(given).any() and np.triu(given).any())
        is_mostly_given = given.sum() > size * (size - 1) / 4
        if is_triangle if shortest_paths else is_mostly_given:
            mirrored = given.T | np.isnan(matrix)
            matrix[mirrored] = matrix.T[mirrored]
            note(f"{self.table.source}: half of the table is filled in, so {SAME_WAY_BACK}")
