"""An instance as JSON."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from wardroute.instances.reading.documents import (
    Document,
    as_flag,
    as_id,
    as_list,
    known_fields,
    laid_out,
    parameters_from,
    require_format,
)
from wardroute.instances.reading.errors import located, quoted, warn
from wardroute.instances.reading.files import PathLike, parse_json
from wardroute.instances.reading.limits import (
    MAX_LOCATIONS,
    MAX_PERIODS,
    MAX_REQUESTS,
    MAX_ROBOTS,
    require_within,
)
from wardroute.model.problem.features import features_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters, has_additions, stated
from wardroute.model.problem.period import MATRICES, Period
from wardroute.model.problem.request import Location, Pickup, Request
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole

FORMAT, VERSION = "wardroute-instance", 3

REQUEST_FIELDS = ("id", "location", "demand", "earliest", "latest", "service")
OPTIONAL_REQUEST_FIELDS = ("release", "priority", "service_variance", "lateness_cost", "needs", "category")
PICKUP_FIELDS = ("location", "earliest", "latest", "service", "service_variance")
BATTERY_FIELDS = ("battery", "charging_time", "idle_drain")
ROBOT_FIELDS = (
    "id",
    "depot",
    "capacity",
    "parcel_capacity",
    "cost",
    "start",
    "end",
    "skills",
    *BATTERY_FIELDS,
)
PERIOD_FIELDS = ("start", "end", "id", "daily", "delay", "locations", *MATRICES)

Fleet = Callable[[Instance], Sequence[Robot]]
"""Gives the robots that replace a file's own, from its site."""


def instance_version(instance: Instance) -> int:
    """The lowest that has all it uses, so that older releases read what they can."""
    of_robots = (getattr(robot, name) for robot in instance.robots for name in ("skills", *BATTERY_FIELDS))
    if instance.periods or any(value not in (None, ()) for value in of_robots):
        return 3
    versions = parameters_version(instance.parameters), *map(request_version, instance.requests)
    return max(2 if features_of(instance) else 1, *versions)


def parameters_version(parameters: Parameters) -> int:
    """In an instance, and in a result alike."""
    if stated(parameters).keys() & {"distribution", *BATTERY_FIELDS}:
        return 3
    return 2 if has_additions(parameters) else 1


def request_version(request: Request) -> int:
    if request.needs or request.category is not None:
        return 3
    return 2 if request.pickup or request.lateness_cost is not None else 1


def instance_document(instance: Instance) -> Document:
    defaults = asdict(Parameters())
    parameters = {
        name: value for name, value in asdict(instance.parameters).items() if value != defaults[name]
    }
    document: Document = {
        "format": FORMAT,
        "version": instance_version(instance),
        "name": instance.name,
        "capacity": short_number(instance.capacity),
        "depot": instance.depot,
        "clock_times": instance.clock_times,
        "parameters": _record(parameters),
        "locations": [_record(asdict(location)) for location in instance.locations],
        **({"robots": [_record(asdict(robot)) for robot in instance.robots]} if instance.robots else {}),
        "requests": [_record(asdict(request)) for request in instance.requests],
    }
    periods = {"periods": list(map(period_document, instance.periods))} if instance.periods else {}
    return document | _matrices_of(instance) | periods


def period_document(period: Period) -> Document:
    values = {name: getattr(period, name) for name in ("id", *PERIOD_FIELDS) if name not in MATRICES}
    return _record(values | {"daily": period.daily or None}) | _matrices_of(period)


def _matrices_of(owner: Instance | Period) -> Document:
    return {
        name: [list(map(short_number, row.tolist())) for row in matrix]
        for name in MATRICES
        if (matrix := getattr(owner, name)) is not None
    }


def _record(values: Document) -> Document:
    given = {name: value for name, value in values.items() if value not in (None, ())}
    return {
        name: _record(value) if name == "pickup" else short_number(value) for name, value in given.items()
    }


def short_number(value: Any) -> Any:
    """5 for 5.0. A negative zero keeps its sign, as the fingerprint sees it."""
    return int(value) if isinstance(value, float) and value.is_integer() and repr(value) != "-0.0" else value


def write_instance(instance: Instance, path: PathLike) -> None:
    write_whole(path, laid_out(instance_document(instance)))


def parse_instance_json(
    text: str, source: str, fleet: Fleet | None = None, charging_time: float | None = None
) -> Instance:
    with located(source):
        # Counted in the text, because parsing a file that is far too large is itself the harm.
        require_within(text.count('"demand"'), MAX_REQUESTS, "requests")
        require_within(
            text.count("{") - 2 - _most_additions(text),
            MAX_REQUESTS + MAX_LOCATIONS,
            "requests and locations",
        )
        document = parse_json(text)
    return instance_from_document(document, source, fleet, charging_time)


def _most_additions(text: str) -> int:
    """Of pickups, robots and periods."""
    lists = MAX_ROBOTS * ('"robots"' in text) + MAX_PERIODS * ('"periods"' in text)
    return min(text.count('"pickup"'), MAX_REQUESTS) + lists


def request_from(item: object, read: Callable[..., Document] = known_fields) -> Request:
    fields = read(item, REQUEST_FIELDS, (*OPTIONAL_REQUEST_FIELDS, "pickup"))
    if "pickup" in fields:
        with located("pickup"):
            pickup = read(fields["pickup"], PICKUP_FIELDS[:1], PICKUP_FIELDS[1:])
        fields["pickup"] = Pickup(**pickup)
    return Request(**_numbers_as_words(fields))


def period_from(item: object, read: Callable[..., Document] = known_fields) -> Period:
    fields = read(item, PERIOD_FIELDS[:2], PERIOD_FIELDS[2:])
    if "id" in fields:
        fields["id"] = as_id(fields["id"])
    if "locations" in fields:
        fields["locations"] = list(map(as_id, as_list(fields["locations"], "locations")))
    return Period(**fields | {name: _numbers_only(fields[name], name) for name in MATRICES if name in fields})


def _numbers_as_words(fields: Document) -> Document:
    """A need may be a robot's id, and that may be written as a number."""
    words = {}
    for key in fields.keys() & {"needs", "skills", "category"}:
        words[key] = list(map(as_id, fields[key])) if isinstance(fields[key], list) else as_id(fields[key])
    return fields | words


def instance_from_document(
    document: object, source: str, fleet: Fleet | None = None, charging_time: float | None = None
) -> Instance:
    """A `charging_time` replaces the parameter, without which a battery is refused."""
    ignored: dict[str, None] = {}

    def read(value: Any, required: Collection[str], optional: Collection[str]) -> Document:
        fields = known_fields(value, required, optional)
        ignored.update((key, None) for key in value if key not in required and key not in optional)
        if isinstance(fields.get("priority"), str):
            fields["priority"] = fields["priority"].strip().lower()
        return fields | {
            key: as_id(fields[key]) for key in ("id", "location", "depot", "name") if key in fields
        }

    with located(source):
        require_format(document, FORMAT, VERSION)
        top = read(
            document,
            ("capacity", "depot", "locations", "requests"),
            ("format", "version", "name", "clock_times", "parameters", "robots", "periods", *MATRICES),
        )
        require_within(len(as_list(top["requests"], "requests")), MAX_REQUESTS, "requests")
        require_within(len(as_list(top["locations"], "locations")), MAX_LOCATIONS, "locations")
        require_within(len(as_list(top.get("robots", []), "robots")), MAX_ROBOTS, "robots")
        require_within(len(as_list(top.get("periods", []), "periods")), MAX_PERIODS, "periods")
        if top.get("robots") == []:
            raise InputError(
                "robots is the whole fleet, and this list is empty; leave it out for identical robots"
            )
        locations, requests, robots, periods = [], [], [], []
        for index, item in enumerate(top.get("robots", [])):
            with located(f"robots[{index}]"):
                robots.append(Robot(**_numbers_as_words(read(item, ROBOT_FIELDS[:1], ROBOT_FIELDS[1:]))))
        for index, item in enumerate(top["locations"]):
            with located(f"locations[{index}]"):
                locations.append(Location(**read(item, ("id",), ("x", "y"))))
        for index, item in enumerate(top["requests"]):
            with located(f"requests[{index}]"):
                requests.append(request_from(item, read))
        for index, item in enumerate(top.get("periods", [])):
            with located(f"periods[{index}]"):
                periods.append(period_from(item, read))
        with located("parameters"):
            parameters = parameters_from(top.get("parameters", {}))
        if charging_time is not None:
            parameters = replace(parameters, charging_time=charging_time)
        instance = Instance(
            name=top.get("name", Path(source).stem),
            capacity=top["capacity"],
            depot=top["depot"],
            locations=locations,
            requests=() if fleet else requests,  # Their needs have to wait for the robots.
            robots=robots,
            periods=periods,
            parameters=parameters,
            clock_times=as_flag(top.get("clock_times", False), "clock_times"),
            **{name: _numbers_only(top[name], name) for name in MATRICES if name in top},
        )
    if fleet:
        instance = replace(instance, robots=fleet(instance))
        with located(source):
            instance = instance.with_requests(requests)
    if ignored:
        warn(f"{source}: ignoring the unknown keys {quoted(list(ignored))}")
    return instance


def _numbers_only(matrix: object, label: str) -> Any:
    """NumPy would take true, null and "7" for numbers."""
    for row, values in enumerate(as_list(matrix, label)):
        if not set(map(type, as_list(values, f"{label}[{row}]"))) <= {int, float}:
            column = next(index for index, value in enumerate(values) if type(value) not in (int, float))
            raise InputError(f"{label}[{row}][{column}] must be a number, not {quoted(values[column])}")
    return matrix
