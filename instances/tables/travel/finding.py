"""Finding the travel times among some tables, in either form."""

from wardroute.instances.reading.errors import Problems, warn
from wardroute.instances.tables.cells.table import Table
from wardroute.instances.tables.travel.leg_list import TravelList, find_lists
from wardroute.instances.tables.travel.matrix import TravelMatrix, find_matrix
from wardroute.runtime.errors import InputError

TRAVEL_FORMS = (
    "a square table with the locations' names in its first row and its first column, "
    "or a list with the columns From, To and Minutes"
)


def find_travel(tables: list[Table], problems: Problems) -> TravelMatrix | TravelList | None:
    lists = find_lists(tables)
    sources = [layout.table.source for layout in lists]
    if found := find_matrix([table for table in tables if table.source not in sources]):
        if lists:
            warn(
                f"{sources[0]}: this list is ignored, as {found[0].source} has travel times; hide one of them"
            )
        return TravelMatrix(*found, problems)
    if len(lists) > 1:
        raise InputError(
            f"travel times are on several sheets ({'; '.join(sources)}); hide all but one and save"
        )
    return TravelList(lists[0], problems) if lists else None
