"""Cordeau's solution files: the cost, then each route after its depot, vehicle, duration and load."""

import re

from wardroute.instances.reading.errors import located, quoted
from wardroute.instances.reading.files import numbered_lines
from wardroute.instances.reading.limits import MAX_REQUESTS, MAX_ROWS, require_within
from wardroute.model.plans.plan import Plan
from wardroute.runtime.errors import InputError

_FIGURE = r"\d++(?:[.,]\d++)?"
_ROUTE = re.compile(
    rf"(\d{{1,9}})\s++(\d{{1,9}})\s++{_FIGURE}\s++{_FIGURE}((?:\s++\d{{1,18}}+(?:\s*+\(\s*+{_FIGURE}\s*+\))?)*+)",
    re.ASCII,
)
_BEGINNING = re.compile(rf"\s*+{_FIGURE}[ \t]*+\n\s*+\d++[ \t]++\d++[ \t]++{_FIGURE}[ \t]++\d", re.ASCII)


def is_cordeau_solution(text: str) -> bool:
    return bool(_BEGINNING.match(text))


def cordeau_plan(text: str) -> Plan:
    """Robots are named as instances/benchmark_sets/cordeau.py names them."""
    routes, robot_ids = [], []
    for count, (number, line) in enumerate(numbered_lines(text)):
        require_within(count, MAX_ROWS, "lines")
        if count == 0:
            continue
        with located(f"line {number}"):
            require_within(line.count(" ") + line.count("\t"), 20 * MAX_REQUESTS, "spaces in a route")
            if (match := _ROUTE.fullmatch(line)) is None:
                raise InputError(
                    f"expected a depot, a vehicle, a duration, a load and the customers, not {quoted(line)}"
                )
        customers = [
            int(each) for each in re.sub(r"\([^)]*+\)", " ", match[3]).split()
        ]  # Times are in brackets.
        if any(customers):
            routes.append([str(customer) if customer else None for customer in customers])
            robot_ids.append(f"{int(match[1])}-{int(match[2])}")
    return Plan.from_ids(routes, robot_ids=robot_ids)
