"""The tables in a file or a DataFrame."""

import os
from functools import partial
from typing import Any

from wardroute.instances.reading.files import read_text
from wardroute.instances.reading.limits import most_rows_of
from wardroute.instances.tables.cells.csv_files import csv_tables, first_rows
from wardroute.instances.tables.cells.frames import frame_table
from wardroute.instances.tables.cells.table import Table
from wardroute.instances.tables.cells.workbooks import is_workbook, workbook_tables


def open_tables(source: Any, role: str, code_page: str | None) -> list[Table]:
    if not isinstance(source, str | os.PathLike):
        return [frame_table(source, role)]
    if is_workbook(source):
        return workbook_tables(source)
    trial = partial(first_rows, source=str(source), most_rows=most_rows_of(role))
    return csv_tables(read_text(source, code_page=code_page, trial=trial), str(source), most_rows_of(role))
