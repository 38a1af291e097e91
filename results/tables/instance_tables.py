"""An instance as the tables that a planner edits."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from wardroute.instances.instance_json import REQUEST_FIELDS, ROBOT_FIELDS, short_number
from wardroute.instances.tables.cells.times import DAY, clock_text
from wardroute.instances.tables.cells.titles import FIELDS, PICKUP_COLUMNS
from wardroute.instances.tables.cells.windows import TIMES
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.results.tables.spreadsheets import Rows, csv_text, time_cell, workbook_bytes
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole


def travel_path(path: Path) -> Path | None:
    """Where the travel times go when the requests' file cannot hold them."""
    return path.with_stem(f"{path.stem}-travel") if path.suffix.lower() == ".csv" else None


def files_beside(instance: Instance, path: Path) -> dict[str, Path]:
    """The further files of a CSV file of requests, by the keyword of `load` that reads each."""
    if (travel := travel_path(path)) is None:
        return {}
    return {"travel": travel} | ({"robots": path.with_stem(f"{path.stem}-robots")} if instance.robots else {})


def options_for_tables(instance: Instance, path: Path) -> dict[str, Any]:
    """What the tables have no place for, as the keywords with which `load` reads them back."""
    defaults = asdict(Parameters())
    options: dict[str, Any] = {
        **files_beside(instance, path),
        "depot": instance.depot,
        "capacity": instance.capacity,
    }
    options |= {name: value for name, value in asdict(instance.parameters).items() if value != defaults[name]}
    for name in ("start", "end"):
        time = getattr(instance.parameters, name)
        if instance.clock_times and time and 0 < time < DAY and time.is_integer():
            options[name] = clock_text(time)
    return {name: short_number(value) for name, value in options.items() if value is not None}


def write_tables(instance: Instance, path: Path) -> None:
    if instance.travel_variances is not None:
        raise InputError(f"{path}: tables have no place for a matrix of travel variances; write .json")
    names = [location.id for location in instance.locations]
    travel: Rows = [["from / to", *names]] + [
        [name, *row] for name, row in zip(names, instance.travel.tolist(), strict=True)
    ]
    sheets = {"requests": _request_rows(instance), "travel": travel}
    if instance.robots:
        records = [vars(robot) for robot in instance.robots]
        sheets["robots"] = _rows(instance, records, ROBOT_FIELDS, ROBOT_FIELDS[:1])
    if beside := files_beside(instance, path):
        for sheet, file in {**beside, "requests": path}.items():
            write_whole(file, csv_text(sheets[sheet]))
    else:
        write_whole(path, workbook_bytes(sheets))


def _request_rows(instance: Instance) -> Rows:
    records = [
        vars(request)
        | {"release": request.release or None}
        | {
            PICKUP_COLUMNS[name]: value
            for name, value in (vars(request.pickup) if request.pickup else {}).items()
        }
        for request in instance.requests
    ]
    return _rows(instance, records, FIELDS, (*REQUEST_FIELDS, "release", "priority"))


def _rows(
    instance: Instance, records: list[dict[str, Any]], fields: Sequence[str], always: Sequence[str]
) -> Rows:
    """Of the other fields, those that some record has."""

    def cell(record: dict[str, Any], field: str) -> Any:
        is_time = field in (*TIMES, "start", "end") and record.get(field) is not None
        return time_cell(instance, record[field]) if is_time else record.get(field)

    used = [
        field for field in fields if field in always or any(each.get(field) is not None for each in records)
    ]
    return [used, *([cell(record, field) for field in used] for record in records)]
