"""An instance from tables of requests, travel times and robots."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from wardroute.instances.reading.errors import Problems, located, warn
from wardroute.instances.reading.files import read_text
from wardroute.instances.reading.limits import most_rows_of
from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.shortest_paths import with_gaps_closed
from wardroute.instances.tables.cells.csv_files import csv_tables, first_rows
from wardroute.instances.tables.cells.frames import frame_table
from wardroute.instances.tables.cells.table import Row, Table
from wardroute.instances.tables.cells.titles import Titles
from wardroute.instances.tables.cells.workbooks import is_workbook, workbook_tables
from wardroute.instances.tables.locations import Locations, known_depot
from wardroute.instances.tables.requests.columns import find_requests
from wardroute.instances.tables.requests.rows import RequestTable
from wardroute.instances.tables.robots import RobotTable, find_robots
from wardroute.instances.tables.site_words import SiteWords
from wardroute.instances.tables.travel.leg_list import TravelList, find_lists
from wardroute.instances.tables.travel.matrix import TravelMatrix, find_matrix
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Location
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError

_TRAVEL = (
    "a square table with the locations' names in its first row and its first column, "
    "or a list with the columns From, To and Minutes"
)


@dataclass(frozen=True, kw_only=True)
class Site:
    """What a table of requests does not say itself."""

    travel: Any
    depot: str | None
    capacity: float | None
    robots: Any
    encoding: str | None
    words: SiteWords
    shortest_paths: bool


def open_tables(source: Any, role: str, code_page: str | None) -> list[Table]:
    if not isinstance(source, str | os.PathLike):
        return [frame_table(source, role)]
    if is_workbook(source):
        return workbook_tables(source)
    trial = partial(first_rows, source=str(source), most_rows=most_rows_of(role))
    return csv_tables(read_text(source, code_page=code_page, trial=trial), str(source), most_rows_of(role))


def read_day(tables: list[Table], name: str, site: Site) -> ReadDay:
    """Without `site.travel`, the travel times are looked for on the workbook's other sheets."""
    problems, titles = Problems(), Titles(site.words.columns)
    candidates = tables if site.travel is None else open_tables(site.travel, "travel", site.encoding)
    requests = RequestTable(*find_requests(tables, titles), site.words, problems)
    sheets = [table for table in tables if table.source != requests.table.source]
    fleet = find_robots(sheets, is_given=False) if sheets else None
    taken = (requests.table.source, fleet and fleet[0].source)
    others = [table for table in candidates if table.source not in taken]
    travel = _find_travel([table for table in others if not _has_requests(table, titles)], problems)
    if site.travel is not None and travel is None:
        raise InputError(f"{candidates[0].source}: expected {_TRAVEL}")
    robots: Sequence[Robot] = ()
    if travel is not None and site.robots is not None:
        robots = _robots_in(site, travel.names, requests.has_clock_times)
    elif travel is not None and fleet is not None and _has_rows(*fleet):
        robots = _read_robots(fleet, site, travel.names, requests.has_clock_times)
    depot, capacity = _own_or_the_fleets(site, robots)
    if travel is None or depot is None or capacity is None:
        needs = {f"--travel FILE ({_TRAVEL})": travel, "--depot NAME": depot, "--capacity Q": capacity}
        missing = " and ".join(option for option, value in needs.items() if value is None)
        raise InputError(f"{requests.table.source}: a table of requests needs {missing}")

    matrix = travel.read(requests.units, site.shortest_paths)
    if matrix is not None and not problems:
        with located(travel.table.source):
            matrix = with_gaps_closed(matrix, travel.names)
    try:
        depot = known_depot(depot, travel.names)
    except InputError as error:
        problems.add(travel.table.source, error)
    longest_leg = 0.0 if matrix is None else matrix.max(initial=0.0)
    read = requests.read(Locations(travel.names), depot, longest_leg, robots)
    with located(requests.table.source):
        instance = Instance(
            name=name,
            capacity=capacity,
            depot=depot,
            locations=[Location(name) for name in travel.names],
            requests=read.requests,
            travel_times=matrix,
            robots=read.robots,
            clock_times=read.clock_times,
        )
    return ReadDay(
        instance=instance,
        source=requests.table.source,
        cell_of=lambda request, field: requests.place(read.rows[request], field),
        cell_of_leg=travel.place,
        has_dates=read.has_dates,
        has_am_pm=read.has_am_pm,
        has_time_unit=requests.units.are_stated,
        without_deadline=read.without_deadline,
        has_robots=True,
    )


def given_robots(site: Site, instance: Instance) -> Sequence[Robot]:
    return _robots_in(site, [location.id for location in instance.locations], instance.clock_times)


def _robots_in(site: Site, names: Sequence[str], clock_times: bool) -> Sequence[Robot]:
    source = site.robots
    if isinstance(source, list | tuple):
        if not source or not all(isinstance(robot, Robot) for robot in source):
            raise InputError("robots is a file, a DataFrame, or a list of at least one Robot")
        return tuple(source)
    found = find_robots(open_tables(source, "robots", site.encoding), is_given=True)
    return _read_robots(found, site, names, clock_times) if found else ()


def _read_robots(
    found: tuple[Table, Row], site: Site, names: Sequence[str], clock_times: bool
) -> Sequence[Robot]:
    table = RobotTable(*found, Locations(names).find, site.words.columns.get("skills"))
    return tuple(table.read(clock_times))


def _has_rows(table: Table, header: Row) -> bool:
    """The template's sheet of robots has none until it is filled in."""
    return next(table.rows_after(header), None) is not None


def _own_or_the_fleets(site: Site, robots: Sequence[Robot]) -> tuple[str | None, float | None]:
    """The instance's depot and capacity need not be given where every robot has its own."""
    depots, capacities = [robot.depot for robot in robots], [robot.capacity for robot in robots]
    depot = depots[0] if site.depot is None and robots and None not in depots else site.depot
    if site.capacity is None and robots and None not in capacities:
        return depot, max(filter(None, capacities), default=1.0)
    return depot, site.capacity


def _find_travel(tables: list[Table], problems: Problems) -> TravelMatrix | TravelList | None:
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


def _has_requests(table: Table, titles: Titles) -> bool:
    try:
        found = [titles.fields_in(row) for row in table.head[:20]]
    except InputError:
        return False
    # Some common titles, such as From, To and Duration, also head a list of legs.
    return any(
        len(sure) > 3 or (len(sure | common) > 3 and "demand" in sure | common) for sure, common in found
    )
