"""Reading VRPLIB `.sol` files, and the solution files of the other benchmark sets.

0 inside a route is a reload. What the format has no place for goes on lines of our own, which other
readers take for remarks: `Rejected`, `Holds #k`, `Charges #k`, `Robots`, and `Ids` when the requests' ids
are not numbers.
A parcel's number stands twice, unless its pickup is named or implied as in model/plans/shorthand.py.
`Cost` is no part of the plan; sol_cost.py says what it means.
"""

import re
from dataclasses import replace
from typing import Any

from wardroute.instances.reading.documents import as_list
from wardroute.instances.reading.errors import located, note, quoted
from wardroute.instances.reading.files import numbered_lines, parse_json
from wardroute.instances.reading.limits import MAX_REQUESTS, MAX_ROWS, require_within
from wardroute.instances.reading.numerals import parse_number
from wardroute.model.fields import identifier
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.results.sol.cordeau import cordeau_plan, is_cordeau_solution
from wardroute.runtime.errors import InputError

_LINE = re.compile(
    r"(route|holds|charges)\s*+#?\s*+(\d{1,9})?\s*+:(.*)|(cost|rejected|ids|robots(?=\s*+:\s*+\[))\b\s*+[:=]?(.*)",
    re.IGNORECASE,
)
NUMBER = re.compile(r"[0-9]{1,18}")
# Lines that give some stops of a route a time, with the field of `Stop` that takes it.
_TIMES = {"holds": "hold_until", "charges": "charge"}


def parse_sol(text: str, source: str) -> Result:
    with located(source):
        if is_cordeau_solution(text):
            return Result(plan=cordeau_plan(text))
        routes, entries = _entries(text)
        if not routes and "cost" not in entries:
            raise InputError("this is neither a JSON result nor a .sol file: no line begins with 'Route #1:'")
        ids, robot_ids = (_names(*entries[key]) if key in entries else None for key in ("ids", "robots"))
        read = []
        for label, place, body in routes:
            stops = _stops(place, body, ids)
            # Some solvers list the vehicles they did not use. A lone 0 is a robot that is paid for.
            if any(stops) or len(stops) == 1:
                route = Plan.from_ids([stops]).routes[0]
                for key, field in _TIMES.items():
                    route = _with_times(route, field, *entries.pop(f"{key} #{label}", ("", "")))
                read.append(route)
        for key, (place, _) in entries.items():
            if (kind := key.partition(" ")[0]) in _TIMES:
                raise InputError(f"{place}: these {kind} belong to no route")
        rejected = [name for name in _stops(*entries.get("rejected", ("", "")), ids) if name]
        return Result(plan=Plan(read, rejected, robot_ids, is_shorthand=True))


def _names(place: str, body: str) -> list[str]:
    with located(place):
        return [identifier(name, "an id") for name in as_list(parse_json(body), "this line")]


def renumbered(result: Result, instance: Instance, source: object) -> Result:
    """Published solutions call the depot 0, also where their instance's file calls it 1."""
    served = result.plan.served
    if instance.depot != "1" or result.provenance or not all(map(NUMBER.fullmatch, served)):
        return result
    shifted = {name: str(int(name) + 1) for name in served}
    if (
        "1" not in served
        or len(shifted) < len(served)
        or not all(map(instance.has_request, shifted.values()))
    ):
        return result
    note(
        f"{source}: the instance numbers its depot 1 and this plan numbers it 0, so its customers are "
        "shifted by one"
    )
    routes = [
        tuple(replace(stop, request=stop.request and shifted[stop.request]) for stop in route)
        for route in result.plan.routes
    ]
    return replace(result, plan=replace(result.plan, routes=routes))


def _entries(text: str) -> tuple[list[tuple[str, str, str]], dict[str, tuple[str, str]]]:
    routes, entries = [], {}
    for count, (number, line) in enumerate(numbered_lines(text), 1):
        require_within(count, MAX_ROWS, "lines")
        place, match = f"line {number}", _LINE.fullmatch(line)
        if match is None:
            if re.match(r"route\b|route\d|[\d\s]+$", line, re.IGNORECASE):
                raise InputError(f"{place}: expected 'Route #1: 5 3 7', not {quoted(line)}")
        elif (match[1] or "").lower() == "route":
            routes.append((match[2], place, match[3]))
        else:
            key = f"{match[1].lower()} #{match[2]}" if match[1] else match[4].lower()
            if key in entries:
                raise InputError(f"{place}: {key} is given twice; keep one solution to a file")
            entries[key] = place, match[3] or match[5] or ""
    return routes, entries


def _stops(place: str, body: str, ids: list[str] | None) -> list[str | None]:
    stops: list[str | None] = []
    with located(place):
        for match in re.finditer(r"[^\s,;]+", body):
            require_within(len(stops), 2 * MAX_REQUESTS, "stops in a route")
            if not NUMBER.fullmatch(match[0]):
                raise InputError(f"{quoted(match[0])} is not a customer's number")
            customer = int(match[0])
            if ids is not None and customer > len(ids):
                raise InputError(f"customer {customer} is beyond the {len(ids)} names of the Ids line")
            stops.append(None if customer == 0 else str(customer) if ids is None else ids[customer - 1])
    return stops


def _with_times(route: Route, field: str, place: str, body: str) -> Route:
    stops = list(route)
    with located(place):
        for pair in body.split():
            position, _, time = pair.partition("=")
            if not NUMBER.fullmatch(position) or int(position) >= len(stops):
                raise InputError(f"{quoted(pair)} is not a position in the route, '=' and a time")
            value: dict[str, Any] = {field: parse_number(time)}
            stops[int(position)] = replace(stops[int(position)], **value)
    return tuple(stops)
