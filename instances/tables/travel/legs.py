"""The cells of travel times, whether they stand in a square table or in a list."""

from typing import Any

import numpy as np

from wardroute.instances.reading.numerals import plain_numbers
from wardroute.instances.tables.cells.table import Table, as_text
from wardroute.instances.tables.cells.units import in_minutes
from wardroute.model.fields import LARGEST_NUMBER

SAME_WAY_BACK = "the way back is taken to be as long as the way there"
_NO_WAY = frozenset(
    ("-", "--", "–", "—", "x", "n/a", "na", "none", "inf", "∞", "closed", "blocked", "no way")
)


def means_no_way(cell: Any) -> bool:
    return as_text(cell).casefold() in _NO_WAY


def plain_times(cells: list[Any], table: Table, mark: str | None, unit: str | None) -> Any:
    """The quick way through many cells: an array of minutes, or None if any is more than a plain number."""
    if table.delimiter:
        numbers = plain_numbers(cells, mark)
    else:
        are_plain = all(type(cell) in (int, float) and 0 <= cell <= LARGEST_NUMBER for cell in cells)
        numbers = cells if are_plain else None
    values: Any = np.array(numbers or (), dtype=float)
    return in_minutes(values, unit) if numbers else None
