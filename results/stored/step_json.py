"""A day's decisions and events as JSON."""

from typing import get_args

from wardroute.instances.instance_json import period_document, period_from
from wardroute.instances.reading.documents import Document, as_flag, as_id, as_list, as_object, known_fields
from wardroute.instances.reading.errors import located, quoted
from wardroute.model.fields import identifier, number, whole_number
from wardroute.model.problem.battery import checked_level
from wardroute.model.problem.period import Period
from wardroute.model.result import Decision, Event, EventKind
from wardroute.results.stored.route_json import changed_document, changed_from, has_site_keys
from wardroute.runtime.errors import InputError

# What an event of each kind is about, if not a robot.
_SUBJECTS = {"cancel": "request", "recover": None, "add_delay": "period", "withdraw_delay": "period"}


def step_document(step: Decision | Event) -> Document:
    document = vars(step) | {"changed": changed_document(step.changed)}
    if isinstance(step, Event):
        document["period"] = step.period and period_document(step.period)
    return {
        key: value for key, value in document.items() if value is not None or key not in ("level", "period")
    }


def is_of_version_3(step: Decision | Event) -> bool:
    if isinstance(step, Event) and (step.kind == "recover" or step.level is not None or step.period):
        return True
    return any(map(has_site_keys, step.changed.values()))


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
    optional = ("robot", "request", "pickup", "seconds", "changed", "moved", "stranded", "level", "period")
    given = known_fields(item, ("kind", "time", "decisions_before"), optional)
    if given["kind"] not in get_args(EventKind):
        raise InputError(f"kind is one of {', '.join(get_args(EventKind))}, not {quoted(given['kind'])}")
    needed = _SUBJECTS.get(given["kind"], "robot")
    if needed and needed not in given:
        raise InputError(f"{needed!r} is missing")
    robot, stranded = given.get("robot"), as_object(given.get("stranded", {}))
    return Event(
        kind=given["kind"],
        decisions_before=whole_number(given["decisions_before"], "decisions_before", least=0),
        robot=robot if isinstance(robot, str | None) else whole_number(robot, "robot", least=0),
        pickup=as_flag(given.get("pickup", False), "pickup"),
        stranded=dict(zip(stranded, ids_from(list(stranded.values()), "stranded"), strict=True)),
        level=checked_level(given["level"]) if "level" in given else None,
        period=_delay_from(given["period"]) if "period" in given else None,
        **_shared_fields(given),
    )


def _delay_from(item: object) -> Period:
    with located("period"):
        period = period_from(item)
        if period.delay is None or period.id is None:
            raise InputError("that of an event is a delay with an id")
    return period
