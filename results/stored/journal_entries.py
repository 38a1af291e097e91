"""What the rows of a journal hold, and the saved day that they add up to."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from wardroute.instances.instance_json import request_from
from wardroute.instances.reading.documents import Document, as_object, known_fields
from wardroute.instances.reading.errors import located
from wardroute.instances.reading.files import PathLike
from wardroute.model.fields import identifier, number
from wardroute.model.live.delays import periods_after
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import with_periods
from wardroute.model.problem.request import Request
from wardroute.model.result import Decision, Event
from wardroute.results.stored.dispatcher_json import (
    SavedDay,
    request_document,
    saved_day_document,
    saved_day_from,
)
from wardroute.results.stored.step_json import decision_from, event_from, ids_from, step_document


class Beginning(NamedTuple):
    saved: SavedDay
    instance_hash: str
    """Of the instance as it was given, with any dynamic requests."""
    clock_zero: float
    """The Unix time at which the day's own time is 0."""


class Entry(NamedTuple):
    step: Decision | Event
    request: Request | None
    """That of a decision."""
    answer: Document
    robot_ids: tuple[str, ...]
    waiting: tuple[str, ...]


def beginning_document(beginning: Beginning) -> Document:
    return beginning._asdict() | {"saved": saved_day_document(beginning.saved)}


def beginning_from(document: object, path: PathLike) -> Beginning:
    with located(path):
        given = known_fields(document, Beginning._fields)
        marks = identifier(given["instance_hash"], "instance_hash"), number(given["clock_zero"], "clock_zero")
    return Beginning(saved_day_from(given["saved"], path), *marks)


def entry_document(entry: Entry) -> Document:
    request = entry.request and request_document(entry.request)
    return entry._asdict() | {"step": step_document(entry.step), "request": request}


def entry_from(document: object) -> Entry:
    given = known_fields(document, Entry._fields)
    request = None if given["request"] is None else request_from(given["request"])
    step = event_from(given["step"]) if request is None else decision_from(given["step"])
    lists = (ids_from(given[name], name) for name in ("robot_ids", "waiting"))
    return Entry(step, request, as_object(given["answer"]), *lists)


def journal_version(row: Document) -> int:
    """The lowest that can hold this row.

    Version 2 adds needs, categories, skills, the event recover, a distribution, the simulated objective,
    rules, periods and batteries.
    """
    if "saved" in row:
        return 2 if row["saved"]["version"] >= 3 else 1
    request, step = row["request"] or {}, row["step"]
    has_new_keys = request.keys() & {"needs", "category"} or step.keys() & {"level", "period"}
    return 2 if has_new_keys or step.get("kind") == "recover" else 1


def day_after(saved: SavedDay, entries: Iterable[Entry]) -> SavedDay:
    """The steps are put together as they were decided. No policy runs again."""
    result, requests = saved.result, list(saved.instance.requests)
    routes, robot_ids, waiting = dict(enumerate(result.plan.routes)), result.plan.robot_ids, result.waiting
    decisions, events, periods = [], [], saved.instance.periods
    for entry in entries:
        routes |= entry.step.changed
        robot_ids, waiting = entry.robot_ids or None, entry.waiting
        requests += [entry.request] if entry.request else []
        if isinstance(entry.step, Decision):
            decisions.append(entry.step)
        else:
            events.append(entry.step)
            periods = periods_after(periods, entry.step)
    rejected = [decision.request for decision in decisions if not decision.accepted]
    plan = Plan([routes[robot] for robot in sorted(routes)], rejected, robot_ids)
    result = replace(result, cost=None, stated_total=None, objective=None)
    result = replace(result, plan=plan, decisions=tuple(decisions), events=tuple(events), waiting=waiting)
    return SavedDay(with_periods(saved.instance.with_requests(requests), periods), result, saved.outlook)
