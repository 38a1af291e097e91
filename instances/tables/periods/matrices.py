"""The travel times of a period, on the sheet or in the file that its row names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wardroute.instances.reading.errors import Problems, did_you_mean, listed, located, quoted
from wardroute.instances.reading.files import remember_input
from wardroute.instances.shortest_paths import with_gaps_closed
from wardroute.instances.tables.cells.column_units import ColumnUnits
from wardroute.instances.tables.cells.table import Names, Table
from wardroute.instances.tables.locations import Locations
from wardroute.instances.tables.opening import open_tables
from wardroute.instances.tables.travel.finding import TRAVEL_FORMS, find_travel
from wardroute.model.problem.matrices import Matrix
from wardroute.runtime.errors import InputError


def sheet_named(name: str, book: Sequence[Table]) -> Table | None:
    sheets = {table.sheet: table for table in book if table.sheet is not None}
    return sheets.get(Names(list(sheets)).find(name) or "")


def tables_named(name: str, periods: Table, book: Sequence[Table], encoding: str | None) -> list[Table]:
    """A workbook names its own sheets, and a CSV file the files in its own folder."""
    if periods.sheet is not None:
        if sheet := sheet_named(name, book):
            return [sheet]
        titles = [table.sheet for table in book if table.sheet]
        hint = did_you_mean(name, titles) or f"; there are {listed(list(map(quoted, titles)))}"
        raise InputError(f"the workbook has no visible sheet {quoted(name)}{hint}")
    if periods.delimiter is None:
        raise InputError("a DataFrame cannot name travel times; give a list of Period objects")
    if name.startswith(".") or not name.isprintable() or any(sign in name for sign in "/\\:"):
        raise InputError(f"{quoted(name)} is not a plain name; put that file beside this one")
    folder = Path(periods.source).parent
    for path in (folder / name[:200], folder / f"{name[:200]}.csv"):
        if path.is_file():
            remember_input(path)
            return open_tables(path, "travel", encoding)
    raise InputError(f"there is no file {quoted(name)} beside this one")


def matrix_in(
    tables: list[Table], names: Sequence[str], units: ColumnUnits, shortest_paths: bool, field: str
) -> Matrix:
    """In the order of the site's `names`."""
    problems, source = Problems(), tables[0].source
    if (travel := find_travel(tables, problems)) is None:
        raise InputError(f"{source}: expected {TRAVEL_FORMS}")
    matrix = travel.read(units, shortest_paths)
    problems.raise_any()
    assert matrix is not None
    with located(source):
        if field == "travel_variances" and np.isinf(matrix).any():
            raise InputError("variances are needed for every leg; only times are filled in")
        own = {name: place for place, name in enumerate(map(Locations(names).find, travel.names))}
        if missing := [quoted(name) for name in names if name not in own]:
            raise InputError(
                f"it lacks {listed(missing)}; a period's table has every location, as it replaces the "
                "ordinary one. To slow only some legs, give a delay and its locations"
            )
        order = [own[name] for name in names]
        return with_gaps_closed(matrix, travel.names)[np.ix_(order, order)]
