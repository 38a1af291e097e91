"""Solomon's text format, with or without an eighth column of release times."""

import csv
import re
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from wardroute.instances.benchmark_sets.depots import depot_notes, depot_service, vehicle_count
from wardroute.instances.reading.errors import located, quoted, warn
from wardroute.instances.reading.files import numbered_lines
from wardroute.instances.reading.limits import MAX_REQUESTS, require_within
from wardroute.instances.reading.numerals import mark_in_text, parse_number
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.fields import whole_number
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Request
from wardroute.runtime.errors import InputError

_COLUMNS = ("number", "x", "y", "demand", "ready time", "due date", "service time", "release")

MOST_HEADINGS = 100
Line = tuple[int, str]

# The titles of the columns, in their usual order. The last may be absent.
_TITLES = (
    r"CUST.*|ID|NO\.?",
    r"X.?COORD.*|X",
    r"Y.?COORD.*|Y",
    "DEMAND",
    "READY.*",
    "DUE.*",
    "SERVICE.*",
    "(AVAIL|RELEASE).*",
)
_ROW = re.compile(r"[-+\d.,]++([\s;]++[-+\d.,]++){6,}[\s;]*+")


def parse_solomon(text: str, source: str, capacity: float | None = None) -> ReadDay:
    """`capacity` is for a file that states none."""
    with located(source):
        lines = list(islice(numbered_lines(text), MOST_HEADINGS + MAX_REQUESTS + 2))
        title, fleet, rows = parts_of([line for line in lines if line[1].strip("; \t") and line[1][0] != "#"])
        require_within(len(rows) - 1, MAX_REQUESTS, "requests")
        if len(rows) < 2:
            raise InputError("there are no customers; is the file cut off?")
        mark = mark_in_text("\n".join(line for _, line in [*filter(None, [fleet]), *rows]))
        vehicles = None
        if fleet is not None:
            vehicles, capacity = _fleet(*fleet, mark)

        width = len(_cells(rows[0][1]))
        places: dict[str, Location] = {}
        line_of, requests = {}, []
        for number, line in rows:
            with located(f"line {number}"):
                name, (x, y, demand, earliest, latest, service, *release) = _row(line, width, mark)
                if name in places:
                    raise InputError(f"customer {name} is listed twice")
                if places:
                    times = {"earliest": earliest, "latest": latest, "release": release[0] if release else 0}
                    requests.append(Request(name, name, demand=demand, service=service, **times))  # type: ignore[arg-type]
                elif demand:
                    raise InputError(f"the first row is the depot, but its demand is {demand:g}")
                else:
                    start, notes = earliest, depot_notes(f"{source}: line {number}", earliest, latest)
                    loading = depot_service(f"{source}: line {number}", service)
                places[name], line_of[name] = Location(name, x, y), number
        if capacity is None:
            raise InputError("this Solomon file has no head that states the capacity; give --capacity Q")
        if fleet is not None and _last_row_is_short(text):
            warn(f"{source}: line {rows[-1][0]}: the last row is shorter than the others; is it cut off?")
        instance = Instance(
            name=title or Path(source).stem,
            capacity=capacity,
            depot=next(iter(places)),
            locations=list(places.values()),
            requests=requests,
            parameters=Parameters(start=start),
            file_notes=notes,
        )
    return ReadDay(
        instance=instance,
        source=source,
        cell_of=lambda request, field: f"{source}: line {line_of[request]}, {field}",
        has_priorities=False,
        depot_service=loading,
        vehicles=vehicles,
        customary_rounding="dimacs",
    )


def _fleet(number: int, line: str, mark: str | None) -> tuple[int | None, float]:
    """The number of vehicles, if it is one, and the capacity."""
    cells = _cells(line)
    with located(f"line {number}: capacity"):
        capacity = parse_number(cells[-1], mark)
        if len(cells) < 2:
            raise InputError("expected the number of vehicles and the capacity")
    return next(filter(None, map(vehicle_count, cells[:-1])), None), capacity


def _last_row_is_short(text: str) -> bool:
    """In aligned columns, a cut inside the very last number still shows."""
    *others, last = (len(line.rstrip()) for line in text.rsplit("\n", 3)[1:])
    return text[-1].isdigit() and len(set(others)) == 1 and last < others[0]


def _cells(line: str) -> list[str]:
    return line.replace(";", " ").split(maxsplit=MOST_HEADINGS)


def _row(line: str, width: int, mark: str | None) -> tuple[str, list[float]]:
    cells = _cells(line)
    if len(cells) == 9 == width:
        raise InputError(
            "nine columns describe pickups and deliveries; in Li and Lim's format they follow a first "
            "line with the vehicles, their capacity and their speed, and no titles"
        )
    if len(cells) != width or width not in (7, 8):
        expected = width if width in (7, 8) else "7 or 8"
        hint = "; is the file cut off?" if len(cells) < max(width, 7) else ""
        raise InputError(f"{quoted(' '.join(cells))} has {len(cells)} values, not {expected}{hint}")
    values = []
    for column, cell in zip(_COLUMNS, cells, strict=False):
        with located(column):
            values.append(parse_number(cell, mark))
    return str(whole_number(values[0], "the customer's number", least=0)), values[1:]


class Parts(NamedTuple):
    name: str | None
    fleet: Line | None
    """The line with the number of vehicles and the capacity."""
    rows: list[Line]


def _is_csv(lines: list[Line]) -> bool:
    """Decimal commas come with other separators."""
    with_commas = (line for _, line in lines[:MOST_HEADINGS] if line.count(",") >= 6)
    return any(re.search(r'(?i)COORD|^[-\d.,"]+$|\d, \d', line) for line in with_commas)


def parts_of(lines: list[Line]) -> Parts:
    """In the rows, values are set apart by white space or semicolons."""
    if _is_csv(lines):
        lines = _from_csv(lines)
    head = lines[:MOST_HEADINGS]
    table = _find(head, r"X.?COORD|READY")
    if table is None:
        first_row = next((index for index, (_, line) in enumerate(head) if _ROW.fullmatch(line)), None)
        if first_row is None:
            raise InputError(
                "the heading CUST NO. XCOORD. YCOORD. ... of a Solomon file is missing; is the file cut off?"
            )
        table = first_row - 1
    elif re.search("PICKUP", lines[table][1], re.IGNORECASE):
        raise InputError(f"line {lines[table][0]}: pickups are not part of this problem")
    fleet = heading = _find(head, "CAPACITY")
    if heading is None:
        fleet = heading = _find(head[: table + 1], r"^\d+[\s;]+[\d.,]+[\s;]*$")
    elif not re.search(r"\d", lines[heading][1]):
        fleet = min(heading + 1, table)
    above = [line.strip("; \t") for _, line in lines[: table + 1 if heading is None else heading]]
    is_heading = "VEHICLE" if heading is not None else "VEHICLE|CUST"
    names = [line for line in above if not re.match(is_heading, line, re.IGNORECASE)]
    rows = [row for row in lines[table + 1 :] if row[1].upper() != "EOF"]
    return Parts(names[-1] if names else None, None if fleet is None else lines[fleet], rows)


def _find(lines: list[Line], pattern: str) -> int | None:
    return next(
        (index for index, (_, line) in enumerate(lines) if re.search(pattern, line, re.IGNORECASE)), None
    )


def _from_csv(lines: list[Line]) -> list[Line]:
    """Columns go by their titles. One of capacities becomes the fleet's line."""
    plain: list[Line] = []
    order: list[int] | None = None
    capacity = None
    for number, line in lines:
        try:
            cells = [cell.strip() for cell in next(csv.reader([line[:10_000]]))]
        except csv.Error:
            raise InputError(f"line {number}: {quoted(line)} is not a row of CSV") from None
        if order is None and re.search("COORD", line, re.IGNORECASE):
            order, capacity = _order(number, cells), _column(cells, ".*CAPACITY")
            cells = [cells[column] for column in order]
        elif order is not None and any(cells):
            if capacity is not None and capacity < len(cells):
                plain.insert(0, (number, f"CAPACITY - {cells[capacity]}"))
                capacity = None
            cells = [cells[column] or "(empty)" for column in order if column < len(cells)]
        if any(cells):
            plain.append((number, " ".join(cells).strip()))
    return plain


def _column(titles: list[str], pattern: str) -> int | None:
    return next((at for at, title in enumerate(titles) if re.fullmatch(pattern, title, re.IGNORECASE)), None)


def _order(number: int, titles: list[str]) -> list[int]:
    if any("PICKUP" in title.upper() for title in titles):
        raise InputError(f"line {number}: pickups are not part of this problem")
    columns = [_column(titles, pattern) for pattern in _TITLES]
    if None in columns[:-1]:
        raise InputError(
            f"line {number}: a Solomon table needs the columns CUST NO., XCOORD., YCOORD., DEMAND, READY "
            "TIME, DUE DATE and SERVICE TIME"
        )
    return [column for column in columns if column is not None]
