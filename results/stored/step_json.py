"""A day's decisions and events as JSON."""

from typing import get_args

from wardroute.instances.reading.documents import Document, as_flag, as_id, as_list, as_object, known_fields
from wardroute.instances.reading.errors import quoted
from wardroute.model.fields import identifier, number, whole_number
from wardroute.model.result import Decision, Event, EventKind
from wardroute.results.stored.route_json import changed_document, changed_from
from wardroute.runtime.errors import InputError


def step_document(step: Decision | Event) -> Document:
    return vars(step) | {"changed": changed_document(step.changed)}


def ids_from(items: object, label: str) -> tuple[str, ...]:
    return tuple(identifier(as_id(item), f"an id in {label}") for item in as_list(items, label))


def _shared_fields(given: Document) -> Document:
    return {
        "time": number(given["time"], "time"),
        "seconds": number(given.get("seconds", 0.0), "seconds", least=0),
        "changed": changed_from(given.get("changed", {})),
        **({"moved": ids_from(given["moved"], "moved")} if "moved" in given else {}),
        **({"request": identifier(as_id(given["request"]), "request")} if "request" in given else {}),
    }


def decision_from(item: object) -> Decision:
    given = known_fields(item, ("request", "time", "accepted"), ("seconds", "changed", "moved"))
    return Decision(accepted=as_flag(given["accepted"], "accepted"), **_shared_fields(given))


def event_from(item: object) -> Event:
    optional = ("robot", "request", "pickup", "seconds", "changed", "moved", "stranded")
    given = known_fields(item, ("kind", "time", "decisions_before"), optional)
    if given["kind"] not in get_args(EventKind):
        raise InputError(f"kind is one of {', '.join(get_args(EventKind))}, not {quoted(given['kind'])}")
    needed = "request" if given["kind"] == "cancel" else "robot"
    if needed not in given and given["kind"] != "recover":
        raise InputError(f"{needed!r} is missing")
    robot, stranded = given.get("robot"), as_object(given.get("stranded", {}))
    return Event(
        kind=given["kind"],
        decisions_before=whole_number(given["decisions_before"], "decisions_before", least=0),
        robot=robot if isinstance(robot, str | None) else whole_number(robot, "robot", least=0),
        pickup=as_flag(given.get("pickup", False), "pickup"),
        stranded=dict(zip(stranded, ids_from(list(stranded.values()), "stranded"), strict=True)),
        **_shared_fields(given),
    )
