"""The columns that make a row a parcel."""

from wardroute.instances.reading.errors import Problems, in_rows, note
from wardroute.instances.tables.cells.titles import PICKUP_COLUMNS
from wardroute.instances.tables.cells.windows import Entry, Place
from wardroute.model.problem.request import Pickup, Request


def check_pickups(entries: list[Entry], parcels: set[int], place: Place, problems: Problems) -> None:
    """`parcels` are the rows whose `from` is filled in, whether or not it could be read."""
    for row, values in entries:
        given = [column for column in PICKUP_COLUMNS.values() if values.get(column)]
        if given and row not in parcels:
            cause = (
                "this belongs to a parcel, but no `from` says where it is fetched; fill that in, or "
                "empty this cell"
            )
            problems.add_in_row(row, place(row, given[0]), cause, "pickups")


def say_which_are_parcels(entries: list[Entry], place: Place) -> None:
    if rows := [entry.row for entry in entries if "from" in entry.values]:
        note(
            f"{place(rows[0], 'from')}: a parcel is fetched where this column says ({in_rows(rows)}), and "
            "a row "
            "without it is stock from the depot; --column from= makes all of them stock"
        )


def request_of(entry: Entry) -> Request:
    values = dict(entry.values)
    pickup = {name: values.pop(column) for name, column in PICKUP_COLUMNS.items() if column in values}
    return Request(**values, pickup=Pickup(**pickup) if "location" in pickup else None)
