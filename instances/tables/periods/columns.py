"""Finding the table of periods, and our columns in it."""

import re
from collections.abc import Sequence

from wardroute.instances.reading.documents import MISSPELT
from wardroute.instances.reading.errors import Problems, listed, nearest, quoted, warn
from wardroute.instances.tables.cells.table import Row, Table, as_text, best_header
from wardroute.instances.tables.cells.times import is_duration
from wardroute.instances.tables.cells.titles import COMMON_TITLES, fields_titled, fits
from wardroute.runtime.errors import InputError

COLUMNS = ("id", "start", "end", "daily", "delay", "locations", "travel_times", "travel_variances")
_TITLES = {
    "id": "(period|delay)?(id|name|label)|period",
    "start": "(period)?(start|starts|begin|begins)(time|at)?|from(time)?|timefrom",
    "end": "(period)?(end|ends|finish)(time|at)?|(to|until|till)(time)?|timeto",
    "hours": "hours|time|times|when|timeofday",  # Both ends in one cell.
    "daily": "(repeats?|recurs?|recurring)(daily|everyday)?|daily|(every|each)day",
    "delay": "(extra|added)?delay(perleg|pertrip)?|(extra|added|additional)(time|minutes|mins?)?",
    "locations": "(affected)?(locations?|wards?|places?)(affected)?|where|appliesto",
    "travel_times": "travel(times?)?(sheet|file|table|matrix)?|sheet|matrix|file",
    "travel_variances": "(travel)?variances?(sheet|file|table|matrix)?",
}
_REMARKS = "notes?|comments?|remarks?|reason|description"
_OWN_NAME = re.compile(r"(?i)\W*(periods?|busy[ _]?(hours|times))\W*")
_LIKELY_NAME = re.compile(r"(?i)period|busy|delay|rush|peak|outage")
_NEEDED = "the columns start and end, and delay or travel_times"


def find_periods(tables: Sequence[Table], *, is_given: bool) -> tuple[Table, Row] | None:
    """Among a workbook's sheets it takes a telling name, or a column `daily`, to be the periods."""

    def score(table: Table, index: int) -> int:
        fields = _fields_if_periods(table, index)
        is_meant = is_given or _LIKELY_NAME.search(table.sheet or "") or "daily" in fields
        return len(fields) if is_meant else 0

    found = best_header(tables, score)
    if len(sheets := dict.fromkeys(table.source for table, _ in found)) > 1:
        raise InputError(f"periods are on several sheets ({'; '.join(sheets)}); put them on one")
    if not found and is_given:
        raise InputError(f"{tables[0].source}: a table of periods needs a header row with {_NEEDED}")
    for table in () if found else tables:
        if _OWN_NAME.fullmatch(table.sheet or "") and table.head:
            warn(f"{table.source}: this sheet is ignored; to be read as periods it needs {_NEEDED}")
        elif any("delay" in _fields_if_periods(table, index) for index in range(len(table.head))):
            warn(f"{table.source}: this sheet is ignored; if it has busy hours or delays, name it 'periods'")
    return found[0] if found else None


def _fields_if_periods(table: Table, index: int) -> set[str]:
    """Requests and lists of legs also have a From and a To."""
    header = table.head[index]
    columns = {field: at for at, field in fields_titled(header, _TITLES).items()}
    if not ({"start", "end"} <= columns.keys() or "hours" in columns):
        return set()
    if any(fits(cell, f"demand|{COMMON_TITLES['demand'][0]}") for cell in header.cells[:100]):
        return set()
    names_a_sheet = "travel_times" in columns and not any(
        is_duration(row.cell(columns["travel_times"])) for row in table.head[index + 1 :]
    )
    return set(columns) if "delay" in columns or names_a_sheet else set()


def without_periods(tables: Sequence[Table]) -> list[Table]:
    """For finding something else in a workbook."""
    return [table for table in tables if not _OWN_NAME.fullmatch(table.sheet or "")] or list(tables)


def period_columns(table: Table, header: Row, problems: Problems) -> dict[str, int]:
    fields, columns, ignored = fields_titled(header, _TITLES), dict[str, int](), []
    if {"start", "end"} <= set(fields.values()):
        fields = {at: field for at, field in fields.items() if field != "hours"}
    absent = [field for field in COLUMNS if field not in fields.values()]
    for column, title in enumerate(map(as_text, header.cells)):
        place, field = table.place(header.number, column), fields.get(column)
        if field is not None and columns.setdefault(field, column) == column:
            continue
        if field not in (None, "id"):
            problems.add(place, f"a second {field!r} column; rename or remove one")
        elif meant := nearest(title, absent, MISSPELT):
            problems.add(place, f"unknown column {quoted(title)}; did you mean {meant!r}?")
        elif title and not fits(title, _REMARKS):
            ignored.append(quoted(title))
    problems.raise_any()
    if ignored:
        warn(
            f"{table.source}: ignoring the columns {listed(ignored)}; those of periods are "
            f"{', '.join(COLUMNS)}"
        )
    return columns
