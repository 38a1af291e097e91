"""An xlsx workbook as tables: one for each visible sheet."""

import copy
import io
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from functools import cache, lru_cache, partial
from itertools import repeat, tee
from typing import Any

from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.files import PathLike, read_bytes
from wardroute.instances.reading.limits import (
    MAX_COLUMNS,
    require_within,
)
from wardroute.instances.tables.cells.table import Percentage, Row, Table, Unreadable, WithUnit, has_content
from wardroute.instances.tables.cells.units import is_converted, unit_named
from wardroute.instances.tables.cells.workbook_archive import Outline, SheetOutline, outline_of
from wardroute.runtime.errors import InputError

_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAVE_AGAIN = "save it as .xlsx without a password, or as CSV"
_LAST_EXCEL_ROW = 1_048_576
_UNSAVED = Unreadable(
    "the formula has no saved value, as it was never calculated; open the workbook in a spreadsheet "
    "program and save it"
)

_CLOCK = re.compile(r"[0#]{1,2}[:h][0#]{2}(:[0#]{2})?(?: ?(?:h|hrs|uhr))?")
_UNIT = re.compile(r"(?:general|[0#,.]+) ?([a-z]+)\.?")


def is_workbook(path: PathLike) -> bool:
    if not os.path.isfile(path):  # Looking into a pipe would use it up.
        return False
    try:
        with open(path, "rb") as file:
            return file.read(4) in (_ZIP, _OLD_EXCEL)
    except OSError:
        return False  # Reading it as text names the cause.


def workbook_tables(path: PathLike) -> list[Table]:
    content = read_bytes(path)
    with _guarded(str(path)):
        if content.startswith(_OLD_EXCEL):
            raise InputError(f"this is an old .xls workbook, or one with a password; {_SAVE_AGAIN}")
        outline = outline_of(content)
        from openpyxl import load_workbook

        @cache
        def opened(data_only: bool) -> Any:
            return load_workbook(io.BytesIO(content), read_only=True, data_only=data_only, keep_links=False)

        tables = []
        for sheet in opened(True).worksheets:
            if sheet.sheet_state == "visible":
                source = f"{path}, sheet {quoted(sheet.title)}"
                own = outline.sheets.get(getattr(sheet, "_worksheet_path", ""), SheetOutline())
                formulas = opened(False)[sheet.title] if own.has_formulas else None
                struck: set[int] = set()
                # Copies of a tee share what has been read, so a sheet is parsed once.
                (rows,) = tee(_rows(sheet, formulas, source, outline, struck), 1)
                tables.append(
                    Table(
                        source=source,
                        rows=partial(_replayed, rows),
                        sheet=sheet.title,
                        known_rows=own.filled_rows,
                        hidden_rows=own.hidden_rows,
                        hidden_columns=own.hidden_columns,
                        struck_rows=struck,
                        merged_down=own.merged_down,
                    )
                )
        if not tables:
            raise InputError("the workbook has no visible sheet")
        return tables


def _replayed(rows: Iterator[Row | InputError]) -> Iterator[Row]:
    for row in copy.copy(rows):
        if isinstance(row, InputError):
            raise row
        yield row


@contextmanager
def _guarded(source: str) -> Iterator[None]:
    """openpyxl meets a damaged workbook with any exception at all, and warns of what it does not support."""
    with located(source), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            yield
        except InputError:
            raise
        except Exception as error:
            cause = quoted(f"{type(error).__name__}: {error}")
            raise InputError(f"a damaged workbook, or not an xlsx one ({cause}); {_SAVE_AGAIN}") from None


def _rows(
    sheet: Any, formulas: Any, source: str, outline: Outline, struck: set[int]
) -> Iterator[Row | InputError]:
    """A fault is yielded, not raised, so that every replay meets it. It fills `struck`."""
    unsaved = (None, 0, "0") if outline.has_false_zeros() else (None,)
    for view in filter(None, (sheet, formulas)):
        view.reset_dimensions()  # Some programs state a wrong size, which would cut the sheet short.
    pairs = enumerate(
        zip(sheet.iter_rows(), formulas.iter_rows() if formulas else repeat(()), strict=False), 1
    )

    def next_row() -> Row | None:
        for number, (cells, written) in pairs:
            require_within(number, _LAST_EXCEL_ROW, "rows")
            require_within(len(cells), MAX_COLUMNS, "columns")
            values = [shown_value(cell, sheet.parent.epoch) for cell in cells]
            for column, (cell, twin) in enumerate(zip(cells, written, strict=False)):
                if twin.data_type == "f" and cell.value in unsaved and cell.data_type != "str":
                    values[column] = _UNSAVED
            if outline.has_struck_text and any(cell.value is not None and cell.font.strike for cell in cells):
                struck.add(number)
            if has_content(values):
                return Row(number, values)
        return None

    try:
        while True:
            with _guarded(source):
                row = next_row()
            if row is None:
                return
            yield row
    except InputError as fault:
        yield fault


def shown_value(cell: Any, epoch: datetime) -> Any:
    value = cell.value
    if value is None:
        return ""
    if cell.data_type == "e":
        return Unreadable(f"the cell shows the error {quoted(value)}")
    if type(value) in (int, float) and cell.has_style:
        return _formatted(value, cell.number_format)
    if isinstance(value, datetime) and value - epoch < timedelta(days=30):
        # A time cell of 24:00 or more comes as a date in the calendar's first days.
        return value - max(epoch, datetime(1899, 12, 31))
    return value


def _formatted(value: float, number_format: str) -> Any:
    if type(value) is int and not number_format.strip("0"):
        return str(value).zfill(len(number_format))  # The user sees 007.
    look = _look(number_format)
    if (clock := _CLOCK.fullmatch(look)) and 0 <= value < 1e6 and value == int(value):
        rest, last = divmod(int(value), 100)
        return f"{rest // 100:02}:{rest % 100:02}:{last:02}" if clock[1] else f"{rest:02}:{last:02}"
    if (named := _UNIT.fullmatch(look)) and is_converted(unit := unit_named(named[1])) and unit:
        with_unit = WithUnit(value)
        with_unit.unit = unit
        return with_unit
    return Percentage(value) if "%" in re.sub(r'"[^"]*"|\\.', "", number_format[:100]) else value


@lru_cache(maxsize=256)
def _look(number_format: str) -> str:
    """The format of a positive number, without colours, padding and the marks of literal text."""
    return re.sub(r'\[[^]]*]|[_*].|["\\]', "", number_format[:100].split(";")[0]).strip().lower()
