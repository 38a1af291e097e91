"""Cordeau's format, for one day with one depot or several. Robot `2-1` is the first of the second depot."""

from pathlib import Path
from typing import NamedTuple

import numpy as np

from wardroute.instances.benchmark_sets.depots import depot_service, never_late
from wardroute.instances.benchmark_sets.numeric_lines import NumericLines
from wardroute.instances.reading.errors import located
from wardroute.instances.reading.limits import MAX_LOCATIONS, MAX_REQUESTS, MAX_ROBOTS, require_within
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.fields import whole_number
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Request
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError

_SEVERAL_DEPOTS, _WITH_WINDOWS = (2, 6), (4, 6)
_OTHER_PROBLEMS = {
    **dict.fromkeys((1, 5, 8), "several days"),
    **dict.fromkeys((3, 7), "customers that only some vehicles may visit"),
}
_HEAD = ("the type", "the number of vehicles", "the number of customers", "the number of depots")


class _Row(NamedTuple):
    line: int
    location: Location
    service: float
    demand: float
    window: tuple[float, float] | None


def parse_cordeau(text: str, source: str) -> ReadDay:
    with located(source):
        lines = NumericLines(text, 2 * MAX_LOCATIONS + 2)
        kind, vehicles, customers, depots = _head(lines)
        capacities = [_capacity(lines) for _ in range(depots)]
        rows = [_row(lines, kind in _WITH_WINDOWS) for _ in range(customers + depots)]
        lines.require_end(f"the {customers} customers and {depots} depots that its first line announces")
        homes, stops = (
            (rows[customers:], rows[:customers]) if kind in _SEVERAL_DEPOTS else (rows[:1], rows[1:])
        )
        points = np.array([(row.location.x, row.location.y) for row in rows])
        never = never_late(
            0.0, sum(row.service for row in stops), len(rows), float(np.hypot(*np.ptp(points, axis=0)))
        )
        requests, robots = [], []
        for row in stops:
            with located(f"line {row.line}"):
                name, (earliest, latest) = row.location.id, row.window or (0.0, never)
                requests.append(
                    Request(
                        name, name, demand=row.demand, earliest=earliest, latest=latest, service=row.service
                    )
                )
        for number, (home, capacity) in enumerate(zip(homes, capacities, strict=True), 1):
            if home.demand:
                raise InputError(f"line {home.line}: this row is a depot, but its demand is {home.demand:g}")
            if home.service != homes[0].service:
                raise InputError(
                    f"line {home.line}: loading times that differ between depots are not part of this problem"
                )
            start, end = home.window or (None, None)
            own_capacity = None if len(set(capacities)) == 1 else capacity
            robots += [
                Robot(
                    f"{number}-{each + 1}",
                    depot=home.location.id,
                    capacity=own_capacity,
                    start=start,
                    end=end,
                )
                for each in range(vehicles)
            ]
        instance = Instance(
            name=Path(source).stem,
            capacity=max(capacities),
            depot=homes[0].location.id,
            locations=[row.location for row in rows],
            requests=requests,
            robots=robots,
            parameters=Parameters(start=min(home.window[0] if home.window else 0.0 for home in homes)),
        )
    line_of = {row.location.id: row.line for row in stops}
    return ReadDay(
        instance=instance,
        source=source,
        cell_of=lambda request, field: f"{source}: line {line_of[request]}, {field}",
        without_deadline=frozenset(() if kind in _WITH_WINDOWS else line_of),
        has_priorities=False,
        depot_service=depot_service(f"{source}: line {homes[0].line}", homes[0].service),
    )


def _head(lines: NumericLines) -> list[int]:
    values = lines.numbers("the type and the numbers of vehicles, customers and depots", (4, 5))
    with located(lines.place):
        head = [
            whole_number(value, name, least=name != _HEAD[0])
            for value, name in zip(values, _HEAD, strict=False)
        ]
        kind, vehicles, customers, depots = head
        if kind in _OTHER_PROBLEMS:
            raise InputError(
                f"type {kind} of Cordeau's format has {_OTHER_PROBLEMS[kind]}, which wardroute does not plan"
            )
        if kind not in _SEVERAL_DEPOTS and (kind not in (0, 4) or depots > 1):
            raise InputError(f"Cordeau's format has no type {kind} with {depots} depots")
        require_within(customers, MAX_REQUESTS, "requests")
        require_within(customers + depots, MAX_LOCATIONS, "locations")
        require_within(vehicles * depots, MAX_ROBOTS, "robots")
    return head


def _capacity(lines: NumericLines) -> float:
    duration, capacity = lines.numbers("a depot's longest duration and capacity", (2,))
    if duration:
        raise InputError(
            f"{lines.place}: a limit on a route's duration ({duration:g}) is not part of this problem; "
            "write 0 there to plan without it"
        )
    return capacity


def _row(lines: NumericLines, has_window: bool) -> _Row:
    expected = "a row with a number, x, y, service, demand and its visits" + ", then its window" * has_window
    number, x, y, service, demand, *rest = lines.numbers(expected, range(9 if has_window else 5, 10_000))
    with located(lines.place):
        # The frequency and the number of visit patterns come before the patterns themselves.
        if has_window and len(rest) != 4 + rest[1]:
            raise InputError(f"expected {rest[1]:g} visit patterns and then a window; is the file cut off?")
        location = Location(str(whole_number(number, "the customer's number", least=0)), x, y)
    return _Row(lines.number, location, service, demand, (rest[-2], rest[-1]) if has_window else None)
