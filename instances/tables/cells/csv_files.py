"""Delimited text as tables: one for each delimiter that it might have. The header decides among them."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

from wardroute.instances.reading.errors import located
from wardroute.instances.reading.limits import MAX_COLUMNS, MAX_ROWS, require_within
from wardroute.instances.tables.cells.table import Row, Table, has_content
from wardroute.runtime.errors import InputError

DELIMITERS = ",;\t|"
_SAMPLE = 1_000_000
# No file has this character, so it is missing from the rows only if an open quotation has swallowed it.
_END = "\ud800"


def csv_tables(text: str, source: str, most_rows: int = MAX_ROWS) -> list[Table]:
    # Spreadsheets may save a million rows of bare delimiters under a table.
    end = text.find("\n", len(text.rstrip(f'{DELIMITERS}" \n')))
    with located(source):
        require_within(text.count("\n", 0, end), most_rows, "rows")
    return [
        Table(
            source=source,
            rows=partial(_rows, text, len(text) if end < 0 else end, delimiter, source),
            presumed_mark="." if delimiter == "," else None,
            delimiter=delimiter,
            ends_mid_line=end < 0,
        )
        for delimiter in [sign for sign in DELIMITERS if sign in text[:_SAMPLE]] or ","
    ]


def first_rows(text: str, source: str, most_rows: int = MAX_ROWS) -> list[Row]:
    """As much reading as it takes to meet the limits on rows and columns."""
    return csv_tables(text, source, most_rows)[0].head


def _blocks_of_lines(text: str, end: int, delimiter: str) -> Iterator[Iterable[str]]:
    """Many lines at a time, as a list of legs has a million. Only a block's last line can be very long."""
    position = 0
    while position < end:
        last = text.rfind("\n", position, min(position + MAX_COLUMNS - 1, end)) + 1 or position
        after = text.find("\n", last) + 1 or len(text)
        yield io.StringIO(text[position:last], newline="\n")
        if after - last >= MAX_COLUMNS:
            require_within(text.count(delimiter, last, after) + 1, MAX_COLUMNS, "columns")
        yield [text[last:after]]
        position = after
    yield [_END]


def _rows(text: str, end: int, delimiter: str, source: str) -> Iterator[Row]:
    swallowed_row = re.compile(rf"\n(?:[^\n{delimiter}]*+[{delimiter}]){{5}}")
    text_lines = chain.from_iterable(_blocks_of_lines(text, end, delimiter))
    reader = csv.reader(text_lines, delimiter=delimiter, skipinitialspace=True)
    number, lines, new_tuple = 1, 0, tuple.__new__  # Several times as quick as calling Row.
    try:
        for cells in reader:
            lines += 1
            if reader.line_num > lines:
                lines = reader.line_num
                if any(_END in cell or swallowed_row.search(cell) for cell in cells):
                    raise InputError('a quotation mark (") is not closed in this row; close it or remove it')
            if cells and cells[0] != _END and (cells[0].strip() or has_content(cells)):
                yield new_tuple(Row, (number, cells))
            number += 1
    except (csv.Error, InputError) as error:
        # Not around each row, as a list of legs has a million.
        with located(f"{source}: row {number}"):
            if isinstance(error, InputError):
                raise
            raise InputError('a cell is far too long; is a quotation mark (") never closed?') from None
