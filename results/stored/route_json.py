"""Routes as JSON."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from wardroute.instances.reading.documents import Document, as_flag, as_id, as_list, as_object, known_fields
from wardroute.instances.reading.errors import located, quoted
from wardroute.model.plans.stop import FACTS, Route, Stop, facts_of
from wardroute.runtime.errors import InputError

_OPTIONAL = ("hold_until", "pickup", "charge", *FACTS)


def route_document(route: Route) -> list[Document]:
    return [
        {"request": stop.request}
        | ({"pickup": True} if stop.pickup else {})
        | ({} if stop.hold_until is None else {"hold_until": stop.hold_until})
        | ({"charge": stop.charge} if stop.charge else {})
        | facts_of(stop)
        for stop in route
    ]


def has_site_keys(route: Route) -> bool:
    """Those of batteries and delays, which need version 3."""
    return any(stop.charge or stop.left_at is not None or stop.level is not None for stop in route)


def changed_document(changed: Mapping[int, Route]) -> Document:
    return {str(robot): route_document(route) for robot, route in changed.items()}


def route_from(stops: object, place: str) -> Route:
    route = []
    for position, item in enumerate(as_list(stops, place)):
        try:
            route.append(_known_stop(**item))
        except (TypeError, InputError):  # The slow way says what is wrong, and where.
            with located(f"{place}[{position}]"):
                route.append(_stop_from(item))
    return tuple(route)


@lru_cache(maxsize=2**15, typed=True)
def _known_stop(**item: Any) -> Stop:
    """A day lists a stop again with each change to its route."""
    return _stop_from(item)


def _stop_from(item: object) -> Stop:
    fields = known_fields(item, ("request",), _OPTIONAL)
    fields |= {name: as_id(fields[name]) for name in ("request", "stranded_at") if name in fields}
    as_flag(fields.get("pickup", False), "pickup")
    return Stop(**fields)


def changed_from(value: object) -> dict[int, Route]:
    changed = {}
    for robot, stops in as_object(value).items():
        with located("changed"):
            index = counting_key(robot, "robots' indices")
        changed[index] = route_from(stops, f"changed[{robot}]")
    return changed


def counting_key(key: object, meaning: str) -> int:
    if not (str(key).isdecimal() and len(str(key)) < 10):
        raise InputError(f"the keys are {meaning}, not {quoted(key)}")
    return int(str(key))
