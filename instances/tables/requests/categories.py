"""The column of categories. It changes no plan, so nothing in it stops a table from loading."""

from collections.abc import Sequence
from typing import Any

from wardroute.instances.reading.errors import in_rows, note, quoted
from wardroute.instances.tables.cells.table import Row, Unreadable, as_text
from wardroute.instances.tables.cells.windows import Place
from wardroute.instances.tables.cells.words import NOTHING, Spellings


def category_in(cell: Any) -> str | None:
    text = " ".join(as_text(cell).split())
    return None if text.lower() in NOTHING else text


def read_categories(rows: Sequence[Row], column: int, place: Place) -> dict[int, str]:
    """By row, for those that have one."""
    written = {row.number: text for row in rows if (text := category_in(row.cell(column)))}
    spellings = Spellings()
    categories = {row: spellings.of(text) for row, text in written.items()}
    if respelt := [row for row in written if written[row] != categories[row]]:
        first = respelt[0]
        note(
            f"{place(first, 'category')}: {quoted(written[first])} counts as {quoted(categories[first])}, "
            f"since letter case and spacing do not matter ({in_rows(respelt)})"
        )
    if unreadable := [row.number for row in rows if isinstance(row.cell(column), Unreadable)]:
        note(f"{place(unreadable[0], 'category')}: no value, and so no category, in {in_rows(unreadable)}")
    return categories
