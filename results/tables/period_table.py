"""An instance's periods as rows, with a sheet for each matrix that they name."""

import re
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np

from wardroute.instances.reading.errors import quoted
from wardroute.instances.tables.cells.table import as_text
from wardroute.instances.tables.cells.words import is_nothing, words_cell
from wardroute.instances.tables.periods.columns import COLUMNS
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.matrices import Matrix
from wardroute.model.problem.period import MATRICES
from wardroute.results.escaping import printable
from wardroute.results.tables.spreadsheets import Rows
from wardroute.runtime.errors import InputError

# A row that begins with "# " is a remark.
EXAMPLE_PERIODS: Rows = [
    COLUMNS[:-1],
    ["# delete the # to use a row", *[None] * 6],
    ["# lunch", timedelta(hours=11.5), timedelta(hours=13.5), "yes", 3, None, None],
    ["# lift out of order", timedelta(hours=8), timedelta(hours=9), "no", 10, "Emergency, Imaging", None],
    ["# night", timedelta(hours=19), timedelta(hours=7), "yes", None, None, "(name of a copy of travel)"],
]
_FIT_FOR_A_NAME = re.compile(r"[a-z0-9]+( [a-z0-9]+)*")
_LONGEST_SHEET_NAME = 31


def matrix_sheets(instance: Instance) -> dict[str, Matrix]:
    """Periods with the same matrix share one."""
    sheets: dict[str, Matrix] = {}
    for number, period in enumerate(instance.periods, 1):
        for kind, matrix in (("travel", period.travel_times), ("variances", period.travel_variances)):
            if matrix is not None and _sheet_of(matrix, sheets) is None:
                name = f"{kind} {period.id or ''}".lower()
                is_fit = _FIT_FOR_A_NAME.fullmatch(name) and len(name) <= _LONGEST_SHEET_NAME
                is_free = name not in sheets and not re.fullmatch(r"\w+ (\d+|times?)", name)
                sheets[name if is_fit and is_free else f"{kind} {number}"] = matrix
    return sheets


def _sheet_of(matrix: Matrix, sheets: dict[str, Matrix]) -> str | None:
    return next((name for name, other in sheets.items() if np.array_equal(matrix, other)), None)


def period_records(instance: Instance, reference: Callable[[str], str]) -> list[dict[str, Any]]:
    """`reference` gives the cell that names a sheet."""
    sheets, records = matrix_sheets(instance), []
    for period in instance.periods:
        if (name := period.id) and (as_text(printable(name)) != name or is_nothing(name) or name[:2] == "# "):
            raise InputError(f"a table cannot hold the period's id {quoted(name)}; write .json")
        record = vars(period) | {
            "daily": "yes" if period.daily else "no",
            "locations": period.locations and words_cell(period.locations),
        }
        for field in MATRICES:
            if (matrix := getattr(period, field)) is not None:
                record[field] = reference(str(_sheet_of(matrix, sheets)))
        records.append(record)
    return records
