"""Pickup and delivery files: Li and Lim's format, and Sartori and Buriol's. Their rows are alike.

A parcel's id is its delivery's number, and each location's id is its row's.
"""

import re
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from wardroute.instances.benchmark_sets.depots import depot_service
from wardroute.instances.benchmark_sets.numeric_lines import NumericLines
from wardroute.instances.reading.errors import located, quoted, warn
from wardroute.instances.reading.limits import MAX_LISTED_LOCATIONS, MAX_LOCATIONS, require_within
from wardroute.instances.reading.numerals import parse_number
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.fields import whole_number
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Pickup, Request
from wardroute.runtime.errors import InputError

_ROW = "a row of 9 values: number, x, y, demand, earliest, latest, service, pickup and delivery"
_MOST_KEYS = 100


class _Row(NamedTuple):
    line: int
    x: float
    y: float
    demand: float
    earliest: float
    latest: float
    service: float
    pickup: float
    delivery: float


def parse_li_lim(text: str, source: str) -> ReadDay:
    with located(source):
        lines = NumericLines(text, MAX_LOCATIONS + 3)
        vehicles, capacity, speed = lines.numbers("the vehicles, their capacity and their speed", (3,))
        if speed not in (0, 1):  # Published files have both, and their solutions take no notice.
            warn(
                f"{source}: {lines.place}: the speed of {speed:g} is not used, as in the set's own solutions"
            )
        with located(lines.place):
            fleet = whole_number(vehicles, "the number of vehicles", least=0)
        require_within(lines.left - 1, MAX_LOCATIONS - 1, "stops")
        rows: dict[int, _Row] = {}
        while lines.left and not re.match(r"-1\s*$|EOF", lines.peek()):
            _read_row(lines, rows)
        return replace(_day(rows, source, Path(source).stem, capacity, None), vehicles=fleet or None)


def parse_sartori(text: str, source: str) -> ReadDay:
    with located(source):
        lines = NumericLines(text, _MOST_KEYS + 2 * MAX_LISTED_LOCATIONS + 6)
        head: dict[str, tuple[str, str]] = {}
        while (line := lines.text("NODES")).upper() != "NODES":
            key, _, value = line.partition(":")
            head[key.strip().upper()] = lines.place, value.strip()

        def figure(key: str) -> float:
            if key not in head:
                raise InputError(f"{key} is missing before NODES")
            with located(f"{head[key][0]}: {key}"):
                return parse_number(head[key][1])

        size = whole_number(figure("SIZE"), "SIZE", least=1)
        require_within(size - 1, MAX_LISTED_LOCATIONS, "stops")
        rows: dict[int, _Row] = {}
        for _ in range(size):
            _read_row(lines, rows)
        if (line := lines.text("EDGES")).upper() != "EDGES":
            raise InputError(f"{lines.place}: expected EDGES after {size} nodes, not {quoted(line)}")
        if list(rows) != list(range(size)):
            raise InputError("the nodes are not numbered from 0 in order, as the rows of EDGES are")
        times = np.array([lines.numbers(f"a row of {size} travel times", (size,)) for _ in range(size)])
        if not lines.left:
            warn(f"{source}: there is no EOF line; if the file is cut off, its last travel time is wrong")
        lines.require_end("the travel times")
        if "ROUTE-TIME" in head:
            rows[0] = rows[0]._replace(latest=min(rows[0].latest, figure("ROUTE-TIME")))
        rows = {number: row._replace(x=row.y, y=row.x) for number, row in rows.items()}  # Latitude is first.
        return _day(
            rows, source, head.get("NAME", ("", ""))[1] or Path(source).stem, figure("CAPACITY"), times
        )


def _read_row(lines: NumericLines, rows: dict[int, _Row]) -> None:
    first, *values = lines.numbers(_ROW, (9,))
    with located(lines.place):
        if (number := whole_number(first, "the node's number", least=0)) in rows:
            raise InputError(f"node {number} is listed twice")
    rows[number] = _Row(lines.number, *values)


def _day(rows: dict[int, _Row], source: str, name: str, capacity: float, times: Matrix | None) -> ReadDay:
    if 0 not in rows or len(rows) == 1:
        raise InputError("expected the depot, numbered 0, and then the stops; is the file cut off?")
    depot = rows[0]
    requests = [request for number in rows if number and (request := _parcel(number, rows))]
    with located(f"line {depot.line}"):
        parameters = Parameters(start=depot.earliest, end=depot.latest)
    instance = Instance(
        name=name,
        capacity=capacity,
        depot="0",
        locations=[Location(str(number), row.x, row.y) for number, row in rows.items()],
        requests=requests,
        travel_times=times,
        parameters=parameters,
    )
    return ReadDay(
        instance=instance,
        source=source,
        cell_of=lambda request, field: f"{source}: line {rows[int(request)].line}, {field}",
        has_priorities=False,
        depot_service=depot_service(f"{source}: line {depot.line}", depot.service),
        fewest_vehicles_first=True,
    )


def _parcel(number: int, rows: dict[int, _Row]) -> Request | None:
    """The parcel that this row delivers. Any row is tested against its partner."""
    row = rows[number]
    with located(f"line {row.line}"):
        if bool(row.pickup) == bool(row.delivery):
            raise InputError(f"node {number} must name either its pickup or its delivery")
        partner = whole_number(row.pickup or row.delivery, "its partner", least=1)
        if (other := rows.get(partner)) is None:
            raise InputError(
                f"node {number} is paired with node {partner}, which is missing; is the file cut off?"
            )
        if (other.delivery if row.pickup else other.pickup) != number:
            raise InputError(f"node {number} is paired with node {partner}, which is not paired with it")
        if not row.pickup:
            return None
        if row.demand != -other.demand:
            raise InputError(
                f"node {partner} loads {other.demand:g}, but node {number} unloads {-row.demand:g}"
            )
        fetch = Pickup(str(partner), earliest=other.earliest, latest=other.latest, service=other.service)
        name = str(number)
        return Request(
            name,
            name,
            demand=other.demand,
            earliest=row.earliest,
            latest=row.latest,
            service=row.service,
            pickup=fetch,
        )
