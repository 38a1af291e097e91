"""Rows as CSV or xlsx. Text stays text in both."""

import csv
import io
from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import Any

from wardroute.instances.instance_json import short_number
from wardroute.instances.tables.cells.times import DAY, clock_text
from wardroute.model.problem.instance import Instance
from wardroute.results.escaping import for_csv, printable

Rows = Sequence[Sequence[Any]]
"""The first is the header. A cell is text, a number, a clock time as a timedelta, or None."""

_WIDEST_COLUMN = 40


def time_cell(instance: Instance, minutes: float) -> timedelta | float:
    """A clock time to the second if the instance has them and a clock can show this one."""
    if instance.clock_times and 0 <= minutes < 2 * DAY:
        return timedelta(seconds=round(60 * minutes))
    return minutes


def csv_text(rows: Rows) -> str:
    text, seconds = io.StringIO(), _needs_seconds(rows)
    csv.writer(text, lineterminator="\n").writerows(
        [_csv_cell(cell, seconds) for cell in row] for row in rows
    )
    content = text.getvalue()
    return content if content.isascii() else f"\ufeff{content}"  # Without the mark Excel garbles UTF-8.


def _needs_seconds(rows: Rows) -> bool:
    return any(isinstance(cell, timedelta) and cell.seconds % 60 for row in rows for cell in row)


def _csv_cell(cell: Any, seconds: bool) -> Any:
    if isinstance(cell, timedelta):
        return clock_text(cell.total_seconds() / 60, seconds=seconds)
    return for_csv(cell) if isinstance(cell, str) else short_number(cell)


def workbook_bytes(sheets: Mapping[str, Rows]) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    workbook, bold = Workbook(write_only=True), Font(bold=True)

    def styled(sheet: Any, value: Any, is_title: bool, with_seconds: bool) -> Any:
        if not isinstance(value, str | timedelta):
            return value
        if isinstance(value, timedelta):
            cell = WriteOnlyCell(sheet, value)
            cell.number_format = "[h]:mm:ss" if with_seconds else "[h]:mm"
            return cell
        cell = WriteOnlyCell(sheet, printable(value))
        cell.data_type, cell.number_format = "s", "@"  # Never a formula, even once it is edited.
        if is_title:
            cell.font = bold
        return cell

    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        sheet.freeze_panes = "A2"
        for column in range(len(rows[0])):
            texts = (row[column] for row in rows[:200] if isinstance(row[column], str))
            width = min(_WIDEST_COLUMN, max([8, *map(len, texts)]) + 2)
            sheet.column_dimensions[get_column_letter(column + 1)].width = width
        seconds = _needs_seconds(rows)
        for index, row in enumerate(rows):
            sheet.append([styled(sheet, value, index == 0, seconds) for value in row])
    content = io.BytesIO()
    workbook.save(content)
    return content.getvalue()
