"""Rows of cells, whatever they came from, and the search for their header."""

import math
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import dropwhile, islice
from numbers import Real
from typing import Any, NamedTuple

from wardroute.instances.reading.errors import in_rows, located, quoted, warn
from wardroute.instances.reading.limits import require_within
from wardroute.instances.reading.numerals import parse_number
from wardroute.model.fields import number
from wardroute.runtime.errors import InputError

# The header is looked for in this many rows that are not empty.
HEAD_ROWS = 50
_INVISIBLE = str.maketrans("", "", "\u200b\u200e\u200f\ufeff")
# Two ways in which a CSV file tells a spreadsheet to leave text alone.
_GUARDED = re.compile(r"""'([=+\-@].*)|="([^"]*)\"""")


class Row(NamedTuple):
    number: int
    cells: list[Any]
    """Text, numbers, times or Unreadable. An empty cell is ""."""

    def cell(self, column: int) -> Any:
        return self.cells[column] if column < len(self.cells) else ""


class WithUnit(float):
    """A number that a sheet shows with a unit of time."""

    unit: str


class Percentage(float):
    """A share that a sheet shows in percent."""


@dataclass(frozen=True)
class Unreadable:
    """A cell with no value, such as an error. It matters only in a column that is read."""

    cause: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Table:
    source: str
    rows: Callable[[], Iterator[Row]]
    """Each call starts again at the top. Empty rows are left out."""
    sheet: str | None = None
    """Its name, in a workbook."""
    presumed_mark: str | None = None
    """The decimal mark, unless the numbers show another."""
    delimiter: str | None = None
    ends_mid_line: bool = False
    known_rows: int = 0
    """At least this many rows are not empty. It is known without reading them."""
    lettered: bool = True
    """Whether the user knows the columns by letters."""
    hidden_rows: Collection[int] = ()
    hidden_columns: Collection[int] = ()
    struck_rows: Collection[int] = ()
    """Those with text that is struck through. A row is in it once it has been read."""
    merged_down: Mapping[tuple[str, int], int] = field(default_factory=dict)
    """From the letters and the row of a cell that is merged with those under it, to the last row."""

    @cached_property
    def head(self) -> list[Row]:
        rows: list[Row] = []
        try:
            rows.extend(islice(self.rows(), HEAD_ROWS))
        except InputError:
            if not rows:
                raise  # Otherwise it comes again when the table is read, if this is the one.
        return rows

    def rows_after(self, header: Row) -> Iterator[Row]:
        return dropwhile(lambda row: row.number <= header.number, self.rows())

    def body(self, header: Row, limit: int, things: str) -> list[Row]:
        """The rows under the `header`, without remarks and without any repeat of it."""
        rows = (
            row
            for row in self.rows_after(header)
            if row.cells != header.cells and not as_text(row.cell(0)).startswith("# ")
        )
        body = list(islice(rows, limit + 1))
        with located(self.source):
            require_within(len(body), limit, things)
        return body

    def overflow(self, row: Row, header: Row) -> str | None:
        """The fault, if a delimiter in a value has split it."""
        if not (self.delimiter and has_content(row.cells[len(header.cells) :])):
            return None
        return (
            f"{len(row.cells)} cells under a header of {len(header.cells)}; put a value that contains "
            f"{self.delimiter!r} in quotation marks"
        )

    def place(self, row: int, column: int | None = None, title: str = "") -> str:
        place = f"{self.source}: row {row}" if row >= 0 else f"{self.source}: header"
        if column is None:
            return place
        if not self.lettered:
            return f"{place}, column {title}" if title else place
        return f"{place}, column {column_letters(column)}" + (f" ({title})" if title else "")

    def with_merged_filled(self, rows: Iterable[Row], column: int) -> list[Row]:
        """A merged cell of the `column` holds for each of its rows, though only the first stores it."""
        letters, filled = column_letters(column), []
        value, last = "", -1
        for row in rows:
            if (letters, row.number) in self.merged_down:
                value, last = row.cell(column), self.merged_down[letters, row.number]
            elif row.number <= last:
                row = Row(row.number, [*map(row.cell, range(column)), value, *row.cells[column + 1 :]])
            filled.append(row)
        return filled

    def warn_of_unseen(self, rows: Collection[int], use: str) -> None:
        """`rows` are put to that `use`, though a sheet may show some of them as gone."""
        for marked, look in (
            (self.hidden_rows, "hidden or filtered out"),
            (self.struck_rows, "struck through"),
        ):
            if unseen := [row for row in rows if row in marked] if marked else []:
                warn(
                    f"{self.source}: {in_rows(unseen)}: {look}, but {use} all the same; "
                    "delete a row to leave it out, or show it plainly to confirm it"
                )


def best_header(tables: Sequence[Table], score: Callable[[Table, int], int]) -> list[tuple[Table, Row]]:
    """The tables that have a row that scores as a header, each with its best row. The best comes first."""
    found, faults = [], []
    for table in tables:
        try:
            scores = [score(table, index) for index in range(len(table.head))]
        except InputError as fault:  # Another delimiter may still read the file.
            faults.append(fault)
        else:
            if any(scores):
                found.append((max(scores), table, table.head[scores.index(max(scores))]))
    if faults and not found:
        raise faults[0]
    return [(table, row) for _, table, row in sorted(found, key=lambda entry: -entry[0])]


def column_letters(column: int) -> str:
    before, letter = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + letter)


def is_empty(cell: Any) -> bool:
    return isinstance(cell, str) and not cell.strip()


def is_percentage(cell: Any) -> bool:
    return isinstance(cell, Percentage) or as_title(cell).endswith("%")


def has_content(cells: list[Any]) -> bool:
    return cells.count("") < len(cells) and not all(map(is_empty, cells))


def as_text(cell: Any) -> str:
    """A cell as a name. A spreadsheet's number 101 is the ward "101"."""
    if isinstance(cell, Unreadable):
        return ""
    if isinstance(cell, float) and math.isfinite(cell) and cell.is_integer():
        cell = int(cell)
    text = str(cell)
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE)).replace("\u00a0", " ")
    text = text.strip()
    guarded = _GUARDED.fullmatch(text)
    return text if guarded is None else guarded[1] or guarded[2]


def as_title(cell: Any) -> str:
    """With the full-width brackets and letters of East Asian keyboards as plain ones."""
    return unicodedata.normalize("NFKC", as_text(cell))


def folded(name: str) -> str:
    """What is left of a name without its letter case and spacing."""
    return "".join(name.casefold().split())


def required(cell: Any) -> Any:
    if isinstance(cell, Unreadable):
        raise InputError(cell.cause)
    if not as_text(cell):
        raise InputError("the cell is empty")
    return cell


def as_number(cell: Any, mark: str | None) -> float:
    if isinstance(required(cell), str):
        return parse_number(as_text(cell), mark)
    if isinstance(cell, bool) or not isinstance(cell, Real):
        raise InputError(f"{quoted(str(cell))} is not a number")
    return number(cell, "the value")


def as_amount(cell: Any, mark: str | None) -> float:
    return number(as_number(cell, mark), "the value", least=0)


class Names:
    """Finds a location by its exact name, or else by the only one that differs in case or spacing."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, str | None] = {}
        for name in names:
            self._loose[folded(name)] = None if folded(name) in self._loose else name

    def find(self, name: str) -> str | None:
        return name if name in self._exact else self._loose.get(folded(name))
