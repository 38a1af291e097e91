"""A pandas DataFrame as a table. Rows count from 0, as in `iloc`."""

from typing import Any

from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.limits import MAX_COLUMNS, most_rows_of, require_within
from wardroute.instances.tables.cells.table import Row, Table, has_content
from wardroute.runtime.errors import InputError


def frame_table(frame: Any, role: str) -> Table:
    """`role` is "requests", "travel", "robots" or "periods"."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a file's name or a pandas DataFrame of {role}, not {quoted(frame)}")
    source = f"the {role} DataFrame"
    with located(source):
        require_within(len(frame), most_rows_of(role), "rows")
        require_within(len(frame.columns), MAX_COLUMNS, "columns")
    if role == "travel":
        with_index = not isinstance(frame.index, pd.RangeIndex) or len(frame.columns) == len(frame)
    else:
        with_index = any(name is not None and name not in frame.columns for name in frame.index.names)
    if with_index:
        frame = frame.reset_index(allow_duplicates=True)
    cells = frame.to_numpy(dtype=object, copy=True)
    cells[frame.isna().to_numpy(dtype=bool)] = ""
    rows = [Row(-1, list(frame.columns))]
    rows += [Row(number, row) for number, row in enumerate(cells.tolist()) if has_content(row)]
    return Table(source=source, rows=rows.__iter__, presumed_mark=".", lettered=False)
