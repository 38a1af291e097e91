"""A dispatcher's state as JSON: the requests so far, the day as a result, and the outlook."""

from dataclasses import asdict
from typing import NamedTuple

from wardroute.instances.instance_json import (
    instance_document,
    instance_from_document,
    instance_version,
    request_from,
    request_version,
)
from wardroute.instances.reading.documents import Document, as_list, known_fields, laid_out, require_format
from wardroute.instances.reading.errors import located
from wardroute.instances.reading.files import PathLike, read_json
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request
from wardroute.model.result import Result, has_events
from wardroute.model.tasks.outlook import Outlook
from wardroute.results.stored.result_json import result_document, result_from_document, result_version
from wardroute.runtime.writing import write_whole

FORMAT, VERSION = "wardroute-dispatcher", 3
_ADDITIONS = ("lateness_cost", "pickup", "needs", "category")


class SavedDay(NamedTuple):
    instance: Instance
    result: Result
    outlook: Outlook


def saved_day_document(saved: SavedDay) -> Document:
    past_days = [list(map(request_document, day)) for day in saved.outlook.past_days]
    shapes_the_day = has_events(saved.result) or saved.result.objective_kind == "simulated"
    versions = [
        instance_version(saved.instance),
        result_version(saved.result) if shapes_the_day else 1,
        3 if saved.result.rules else 1,  # An older release would go on without them.
        *(request_version(request) for day in saved.outlook.past_days for request in day),
    ]
    return {
        "format": FORMAT,
        "version": max(versions),
        "instance": instance_document(saved.instance),
        "day": result_document(saved.result),
        "outlook": vars(saved.outlook) | {"past_days": past_days},
    }


def write_saved_day(saved: SavedDay, path: PathLike) -> None:
    write_whole(path, laid_out(saved_day_document(saved)))


def request_document(request: Request) -> Document:
    return {
        name: value
        for name, value in asdict(request).items()
        if value not in (None, ()) or name not in _ADDITIONS
    }


def read_saved_day(path: PathLike) -> SavedDay:
    return saved_day_from(read_json(path), path)


def saved_day_from(document: object, path: PathLike) -> SavedDay:
    with located(path):
        require_format(document, FORMAT, VERSION)
        top = known_fields(document, ("instance", "day", "outlook"), ())
        with located("outlook"):
            outlook = known_fields(top["outlook"], (), ("expected_requests", "day_end", "past_days"))
            outlook["past_days"] = [
                list(map(request_from, as_list(day, "a day")))
                for day in as_list(outlook.get("past_days", []), "past_days")
            ]
            expected = Outlook(**outlook)
    return SavedDay(
        instance_from_document(top["instance"], f"{path}: instance"),
        result_from_document(top["day"], f"{path}: day"),
        expected,
    )
