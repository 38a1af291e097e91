"""An instance from tables of requests, travel times, robots and periods."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from wardroute.instances.reading.errors import Problems, located
from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.shortest_paths import with_gaps_closed
from wardroute.instances.tables.cells.column_units import ColumnUnits
from wardroute.instances.tables.cells.table import Row, Table
from wardroute.instances.tables.cells.titles import Titles
from wardroute.instances.tables.locations import Locations, known_depot
from wardroute.instances.tables.opening import open_tables
from wardroute.instances.tables.periods.columns import find_periods, without_periods
from wardroute.instances.tables.periods.rows import PeriodTable
from wardroute.instances.tables.requests.columns import find_requests
from wardroute.instances.tables.requests.rows import RequestTable
from wardroute.instances.tables.robots import RobotTable, find_robots
from wardroute.instances.tables.site_words import SiteWords
from wardroute.instances.tables.travel.finding import TRAVEL_FORMS, find_travel
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.period import Period
from wardroute.model.problem.request import Location
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Site:
    """What a table of requests does not say itself."""

    travel: Any
    depot: str | None
    capacity: float | None
    robots: Any
    periods: Any
    charging_time: float | None
    """It is needed as soon as a battery is read."""
    encoding: str | None
    words: SiteWords
    shortest_paths: bool


def read_day(tables: list[Table], name: str, site: Site) -> ReadDay:
    """Without `site.travel`, the travel times are looked for on the workbook's other sheets."""
    problems, titles = Problems(), Titles(site.words.columns)
    candidates = tables if site.travel is None else open_tables(site.travel, "travel", site.encoding)
    own_periods, of_periods = _periods_among(tables, candidates)
    tables, candidates = (
        [each for each in book if each.source not in of_periods] for book in (tables, candidates)
    )
    if not tables or not candidates:
        raise InputError(f"{min(of_periods)}: this workbook has only periods; give it as --periods FILE")
    parameters = Parameters(charging_time=site.charging_time)
    requests = RequestTable(*find_requests(tables, titles), site.words, problems)
    sheets = [table for table in tables if table.source != requests.table.source]
    fleet = find_robots(sheets, is_given=False) if sheets else None
    taken = (requests.table.source, fleet and fleet[0].source)
    others = [table for table in candidates if table.source not in taken]
    travel = find_travel([table for table in others if not _has_requests(table, titles)], problems)
    if site.travel is not None and travel is None:
        raise InputError(f"{candidates[0].source}: expected {TRAVEL_FORMS}")
    robots: Sequence[Robot] = ()
    if travel is not None and site.robots is not None:
        robots = _robots_in(site, travel.names, requests.has_clock_times, parameters)
    elif travel is not None and fleet is not None and _has_rows(*fleet):
        robots = _read_robots(fleet, site, travel.names, requests.has_clock_times, parameters)
    depot, capacity = _own_or_the_fleets(site, robots)
    if travel is None or depot is None or capacity is None:
        needs = {f"--travel FILE ({TRAVEL_FORMS})": travel, "--depot NAME": depot, "--capacity Q": capacity}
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
    periods = _periods_in(site, own_periods, travel.names, read.clock_times, requests.units)
    with located(requests.table.source):
        instance = Instance(
            name=name,
            capacity=capacity,
            depot=depot,
            locations=[Location(name) for name in travel.names],
            requests=read.requests,
            travel_times=matrix,
            robots=read.robots,
            periods=periods,
            parameters=parameters,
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
        has_periods=True,
    )


def given_robots(site: Site, instance: Instance) -> Sequence[Robot]:
    names, parameters = [location.id for location in instance.locations], instance.parameters
    return _robots_in(site, names, instance.clock_times, parameters)


def given_periods(site: Site, instance: Instance) -> Sequence[Period]:
    return _periods_in(
        site, None, [location.id for location in instance.locations], instance.clock_times, None
    )


def _periods_among(*books: list[Table]) -> tuple[PeriodTable | None, set[str]]:
    """Those in the requests' workbook, or else in that of the travel times; and all the sheets they take."""
    found = [
        PeriodTable(*sheet, book)
        for book in {book[0].source: book for book in books if book[0].sheet is not None}.values()
        if (sheet := find_periods(book, is_given=False))
    ]
    filled = [table for table in found if table.rows]
    if len(filled) > 1:
        raise InputError(
            f"periods are in both workbooks ({'; '.join(each.table.source for each in filled)}); keep one"
        )
    return next(iter(filled), None), {source for table in found for source in table.sources}


def _periods_in(
    site: Site, own: PeriodTable | None, names: Sequence[str], clock_times: bool, units: ColumnUnits | None
) -> Sequence[Period]:
    """Those that are given replace a workbook's `own`."""
    if isinstance(site.periods, list | tuple):
        return site.periods
    if site.periods is not None:
        book = open_tables(site.periods, "periods", site.encoding)
        found = find_periods(book, is_given=True)
        own = found and PeriodTable(*found, book)
    if own is None:
        return ()
    return own.read(names, clock_times, units, encoding=site.encoding, shortest_paths=site.shortest_paths)


def _robots_in(
    site: Site, names: Sequence[str], clock_times: bool, parameters: Parameters
) -> Sequence[Robot]:
    source = site.robots
    if isinstance(source, list | tuple):
        if not source or not all(isinstance(robot, Robot) for robot in source):
            raise InputError("robots is a file, a DataFrame, or a list of at least one Robot")
        return tuple(source)
    found = find_robots(without_periods(open_tables(source, "robots", site.encoding)), is_given=True)
    return _read_robots(found, site, names, clock_times, parameters) if found else ()


def _read_robots(
    found: tuple[Table, Row], site: Site, names: Sequence[str], clock_times: bool, parameters: Parameters
) -> Sequence[Robot]:
    table = RobotTable(*found, Locations(names).find, site.words.columns)
    return tuple(table.read(clock_times, parameters))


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


def _has_requests(table: Table, titles: Titles) -> bool:
    try:
        found = [titles.fields_in(row) for row in table.head[:20]]
    except InputError:
        return False
    # Some common titles, such as From, To and Duration, also head a list of legs.
    return any(
        len(sure) > 3 or (len(sure | common) > 3 and "demand" in sure | common) for sure, common in found
    )
