"""The problem: a site, its robots and a day's requests."""

import copy
import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from wardroute.model.fields import identifier, number, store
from wardroute.model.problem.battery import Battery, battery_from
from wardroute.model.problem.file_notes import FileNotes
from wardroute.model.problem.matrices import Matrix, square
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.period import Period, period_digest, periods_on
from wardroute.model.problem.request import Location, Request
from wardroute.model.problem.robot import Robot, RobotType, type_of
from wardroute.model.problem.skills import Skills, needs_in_words, skills_of
from wardroute.runtime.errors import InputError
from wardroute.runtime.notebook import html_table

Named = TypeVar("Named", Location, Request, Robot)

# The fields of format version 1, in the order in which they are hashed.
_FIRST_FIELDS = {
    Location: ("id", "x", "y"),
    Request: (
        *("id", "location", "demand", "earliest", "latest", "service"),
        *("release", "priority", "service_variance"),
    ),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class Instance:
    """Matrices are in the order of `locations`. Without `travel_times`, travel is Euclidean distance.

    `robots` is the whole fleet. Without it there is any number of identical ones.
    `periods` are the times at which legs take longer or shorter.
    """

    capacity: float
    depot: str
    locations: Sequence[Location] = field(repr=False)
    requests: Sequence[Request] = field(default=(), repr=False)
    name: str = "instance"
    travel_times: Matrix | None = field(default=None, repr=False)
    travel_variances: Matrix | None = field(default=None, repr=False)
    parameters: Parameters = field(default_factory=Parameters)
    robots: Sequence[Robot] = field(default=(), repr=False)
    periods: Sequence[Period] = field(default=(), repr=False)
    clock_times: bool = False
    """Whether times are minutes from midnight, to be shown as clock times."""
    derivation: Mapping[str, Any] = field(default_factory=dict, repr=False)
    """The options of `load` that made this instance from its file. A result records them."""
    file_notes: FileNotes = field(default_factory=FileNotes, repr=False)

    _places: dict[str, int] = field(init=False, repr=False)
    _requests: dict[str, Request] = field(init=False, repr=False)
    _types: dict[str | None, RobotType] = field(init=False, repr=False)
    _skills: dict[str | None, Skills] = field(init=False, repr=False)
    _batteries: dict[str | None, Battery | None] = field(init=False, repr=False)
    _from_periods: dict[str, Any] = field(init=False, repr=False)
    """For what is worked out from the periods. Copies with the same ones share it."""
    _activities: dict[tuple[str, bool], Any] = field(init=False, repr=False)
    """For `activity_of` to keep its answers in. Copies with the same parameters share it."""

    def __post_init__(self) -> None:
        identifier(self.name, "the instance's name")
        store(self, capacity=number(self.capacity, "capacity", least=0))
        if self.capacity == 0:
            raise InputError("capacity must be more than 0")
        if not isinstance(self.parameters, Parameters):
            raise InputError(f"parameters must be a Parameters object, not {self.parameters!r}")
        locations = _by_id(self.locations, Location)
        store(self, locations=tuple(locations.values()))
        store(self, _places={name: place for place, name in enumerate(locations)})
        self._require_location(identifier(self.depot, "depot"), "depot")
        for name in ("travel_times", "travel_variances"):
            if getattr(self, name) is not None:
                store(self, **{name: square(getattr(self, name), name, list(locations))})
        if self.travel_times is None:
            for location in self.locations:
                if location.x is None:
                    raise InputError(f"location {location.id!r} needs x and y, as there are no travel_times")
        store(self, robots=tuple(_by_id(self.robots or (), Robot).values()))
        self._store_requests(self.requests)
        self._store_types()
        self._store_periods(self.periods or ())

    def _store_periods(self, periods: Iterable[Period]) -> None:
        store(self, periods=periods_on(periods, list(self._places), self._require_location), _from_periods={})

    def _store_types(self) -> None:
        fleet: dict[str | None, Robot | None] = {robot.id: robot for robot in self.robots} or {None: None}
        types = {
            name: type_of(each, self.depot, self.capacity, self.parameters) for name, each in fleet.items()
        }
        for name, each in types.items():
            self._require_location(each.depot, f"robot {name!r}: depot")
        batteries = {name: battery_from(each, self.parameters) for name, each in fleet.items()}
        if len(set(types.values())) == len(set(batteries.values())) == 1:
            types[None] = next(iter(types.values()))
            batteries[None] = next(iter(batteries.values()))
        skills = {robot.id: skills_of(robot.id, robot.skills) for robot in self.robots}
        store(self, _types=types, _skills=skills, _batteries=batteries, _activities={})

    def _store_requests(self, requests: Iterable[Request]) -> None:
        by_id = _by_id(requests, Request)
        for request in by_id.values():
            self._require_on_site(request)
        store(self, requests=tuple(by_id.values()), _requests=by_id)

    def _require_on_site(self, request: Request) -> None:
        self._require_location(request.location, f"request {request.id!r}")
        if request.pickup is not None:
            self._require_location(request.pickup.location, f"request {request.id!r}: pickup")
        if request.needs and not self.robots:
            raise InputError(
                f"request {request.id!r} needs {needs_in_words(request.needs)}, but there is no list of "
                "robots to say which has what; give robots (--robots FILE) with their skills"
            )

    def _require_location(self, name: str, owner: str) -> None:
        if name not in self._places:
            nearest = get_close_matches(name, self._places, n=1)
            hint = f"; did you mean {nearest[0]!r}?" if nearest else ""
            raise InputError(f"{owner}: unknown location {name!r}{hint}")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Instance) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._identity())

    def _repr_html_(self) -> str:
        counts = {
            "static requests": len(self.static_requests),
            "dynamic requests": len(self.dynamic_requests),
            "parcels among them": sum(request.pickup is not None for request in self.requests) or None,
            "locations": len(self.locations),
            "robots": ", ".join(robot.id for robot in self.robots) or None,
            "periods": len(self.periods) or None,
        }
        numbers = {"capacity": self.capacity, **vars(self.parameters)}
        distribution = numbers.pop("distribution")
        settings = ", ".join(f"{name} {value:g}" for name, value in numbers.items() if value is not None)
        if distribution != "normal":
            settings += f", distribution {distribution}"
        return html_table(
            f"Instance {self.name}", [*counts.items(), ("depot", self.depot), ("settings", settings)]
        )

    def _identity(self) -> tuple[object, ...]:
        categories = tuple(request.category for request in self.requests)
        return self.name, self.parameters, self.clock_times, categories, self.fingerprint()

    def fingerprint(self) -> str:
        """SHA-256 of the site, the requests and any robots, without the name, parameters and categories."""
        rows: list[object] = [list(map(_hashed_row, items)) for items in (self.locations, self.requests)]
        rows += [[_set_fields(robot) for robot in self.robots]] if self.robots else []
        digest = hashlib.sha256(json.dumps([self.capacity, self.depot, rows]).encode())
        for matrix in (self.travel_times, self.travel_variances):
            digest.update(b"none" if matrix is None else matrix.astype("<f8", copy=False).data)
        for period in self.periods:
            digest.update(period_digest(period))
        return digest.hexdigest()

    @cached_property
    def travel(self) -> Matrix:
        """Mean travel time between places."""
        if self.travel_times is not None:
            return self.travel_times
        x, y = np.array([(location.x, location.y) for location in self.locations]).T
        distances = x[:, None] - x
        np.hypot(distances, y[:, None] - y, out=distances)
        distances.flags.writeable = False
        return distances

    def place(self, location: str) -> int:
        """The row of `location` in the matrices."""
        return self._places[location]

    def request(self, request_id: str) -> Request:
        """The request with the id `request_id`."""
        return self._requests[request_id]

    def has_request(self, request_id: str) -> bool:
        """Whether a request has the id `request_id`."""
        return request_id in self._requests

    def robot_type(self, robot_id: str | None = None) -> RobotType:
        """The depot, capacities, cost and shift of the robot `robot_id`, or with None, of every robot."""
        if robot_id in self._types:
            return self._types[robot_id]
        if robot_id is None:
            raise InputError(f"the robots of {self.name} differ, so each route needs its robot's id")
        raise InputError(f"{self.name} has no robot {robot_id!r}")

    def leg_variance(self, origin: int, destination: int) -> float:
        """Of the leg from the place `origin` to the place `destination`."""
        if self.travel_variances is not None:
            return self.travel_variances.item(origin, destination)
        return 0.0 if origin == destination else self.parameters.travel_variance

    def service_variance(self, request: Request) -> float:
        """That of `request`, or else the parameter."""
        own = request.service_variance
        return self.parameters.service_variance if own is None else own

    def is_dynamic(self, request: Request) -> bool:
        """Whether `request` is released after the start."""
        return request.release > self.parameters.start

    def is_optional(self, request: Request) -> bool:
        """Whether `request` may be rejected: it is dynamic, and of low priority."""
        return request.priority == "low" and self.is_dynamic(request)

    @property
    def static_requests(self) -> tuple[Request, ...]:
        return tuple(request for request in self.requests if not self.is_dynamic(request))

    @property
    def dynamic_requests(self) -> tuple[Request, ...]:
        """In the order in which they are answered: by release, ties in file order."""
        return tuple(sorted(filter(self.is_dynamic, self.requests), key=lambda request: request.release))

    def with_parameters(self, **changes: Any) -> "Instance":
        """A copy with the parameters named in `changes` replaced."""
        changed = copy.copy(self)
        store(changed, parameters=self.parameters.changed(**changes))
        changed._store_types()
        return changed

    def with_requests(self, requests: Iterable[Request]) -> "Instance":
        """A copy with other `requests` on the same site."""
        changed = copy.copy(self)
        changed._store_requests(requests)
        return changed

    def plus(self, request: Request) -> "Instance":
        """A copy with `request` added. Only that one is checked, so a live decision stays quick."""
        if request.id in self._requests:
            raise InputError(f"request id {request.id!r} is used twice")
        self._require_on_site(request)
        changed = copy.copy(self)
        store(changed, requests=(*self.requests, request), _requests={**self._requests, request.id: request})
        return changed


def _hashed_row(item: Location | Request) -> list[object]:
    """Stored results hold the hash, so a field that was added since counts only where it is set."""
    first = _FIRST_FIELDS[Location if isinstance(item, Location) else Request]
    later = {name: value for name, value in _set_fields(item).items() if name not in (*first, "category")}
    return [*(getattr(item, name) for name in first), *([ascii(sorted(later.items()))] if later else [])]


def _set_fields(item: object) -> dict[str, object]:
    values = {name: value for name, value in vars(item).items() if value not in (None, ())}
    return {name: _set_fields(value) if name == "pickup" else value for name, value in values.items()}


def robot_types(instance: Instance) -> list[RobotType]:
    """Each that the fleet has, once."""
    return list(dict.fromkeys(instance._types.values()))


def robot_skills(instance: Instance, robot_id: str | None) -> Skills:
    """A robot without a name has none."""
    return instance._skills.get(robot_id, Skills())


def battery_of(instance: Instance, robot_id: str | None) -> Battery | None:
    """None for a robot that never runs flat."""
    instance.robot_type(robot_id)  # Refuses a robot that is not the instance's.
    return instance._batteries[robot_id]


def has_batteries(instance: Instance) -> bool:
    return any(instance._batteries.values())


def locations_in_use(instance: Instance) -> list[str]:
    """The depots, then where the requests are delivered, then where they are fetched."""
    depots = (instance.depot, *(each.depot for each in robot_types(instance)))
    pickups = (request.pickup.location for request in instance.requests if request.pickup)
    return list(dict.fromkeys([*depots, *(request.location for request in instance.requests), *pickups]))


def relabelled(instance: Instance, name: str, derivation: Mapping[str, Any]) -> Instance:
    changed = copy.copy(instance)
    store(changed, name=name, derivation=derivation)
    return changed


def with_robots(instance: Instance, robots: Sequence[Robot]) -> Instance:
    """With some of its own robots."""
    changed = copy.copy(instance)
    store(changed, robots=tuple(robots))
    return changed


def with_periods(instance: Instance, periods: Iterable[Period]) -> Instance:
    changed = copy.copy(instance)
    changed._store_periods(periods)
    return changed


def without_batteries(instance: Instance) -> Instance:
    changed = copy.copy(instance)
    robots = (replace(robot, battery=None, charging_time=None, idle_drain=None) for robot in instance.robots)
    store(changed, robots=tuple(robots))
    return changed.with_parameters(battery=None, charging_time=None, idle_drain=0.0)


def without_skills(instance: Instance) -> Instance:
    requests = [replace(request, needs=()) for request in instance.requests]
    return replace(
        instance, requests=requests, robots=[replace(robot, skills=()) for robot in instance.robots]
    )


def without_closing_time(instance: Instance) -> Instance:
    """For plans that are only a step to something else, and so need no warning."""
    changed = copy.copy(instance)
    store(changed, file_notes=replace(instance.file_notes, closing=None))
    return changed


def without_origin(instance: Instance) -> Instance:
    """As solvers and policies see it: without the seeds from which they could draw its future again."""
    return relabelled(instance, re.sub(r"(?<=\d)-s\d+$", "", instance.name), {})  # As in hospital-100-s7.


def _by_id(items: Iterable[Named], kind: type[Named]) -> dict[str, Named]:
    by_id: dict[str, Named] = {}
    for item in items:
        if not isinstance(item, kind):
            raise InputError(f"expected a {kind.__name__}, not {item!r}")
        if item.id in by_id:
            raise InputError(f"{kind.__name__.lower()} id {item.id!r} is used twice")
        by_id[item.id] = item
    return by_id
