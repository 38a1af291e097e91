"""What stands in for a field that a table leaves out."""

import math
from collections.abc import Collection

from wardroute.instances.reading.errors import in_rows, note
from wardroute.instances.tables.cells.times import DAY
from wardroute.instances.tables.cells.windows import DURATIONS, TIMES, Entry, Place
from wardroute.model.fields import LARGEST_NUMBER

_ASSUMED = {
    "id": "a request is named by its row's number",
    "earliest": "a robot may come as early as it can",
    "latest": "there is no deadline",
    "service": "the hand-over takes no time",
}
MAY_BE_OMITTED = tuple(_ASSUMED)


def fill_omissions(
    entries: list[Entry], columns: Collection[str], longest_leg: float, source: str, place: Place
) -> frozenset[str]:
    """Returns the ids of the requests that have no deadline."""
    never = _never(entries, longest_leg)
    lacking = {field: [entry for entry in entries if field not in entry.values] for field in _ASSUMED}
    for field, assumed in _ASSUMED.items():
        if rows := [entry.row for entry in lacking[field]]:
            shown = "; it is shown as a time that no plan reaches" * (field == "latest")
            if field in columns:
                note(f"{place(rows[0], field)}: no {field} in {in_rows(rows)}, so {assumed}{shown}")
            else:
                note(f"{source}: no {field} column, so {assumed}{shown}")
    ids = {entry.values.get("id") for entry in entries}
    for row, values in entries:
        name = f"row {row}" if "id" in columns else str(row)
        while name in ids:
            name += "'"
        values.setdefault("id", name)
        values.setdefault("latest", never)
        values.setdefault("earliest", min(0.0, values["latest"]))
        values.setdefault("service", 0.0)
    return frozenset(entry.values["id"] for entry in lacking["latest"])


def _never(entries: list[Entry], longest_leg: float) -> float:
    """Whole days after one robot would be done, had it begun at the last time and reloaded at every stop."""
    last = max(entry.values.get(field, 0.0) for entry in entries for field in TIMES)
    services = sum(entry.values.get(field, 0.0) for entry in entries for field in DURATIONS)
    work = services + 2 * longest_leg * sum(1 + ("from" in entry.values) for entry in entries)
    return min(DAY * (math.ceil((max(last, 0.0) + work) / DAY) + 1), LARGEST_NUMBER)
