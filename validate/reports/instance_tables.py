"""An instance as the two tables that a planner edits."""

from pathlib import Path

from wardroute.instances.files import write_whole
from wardroute.instances.instance_json import REQUEST_FIELDS
from wardroute.model.errors import InputError
from wardroute.model.instance import Instance
from wardroute.validate.reports.spreadsheets import Rows, csv_text, time_cell, workbook_bytes


def travel_path(path: Path) -> Path | None:
    """Where the travel times go when the requests' file cannot hold them."""
    return path.with_stem(f"{path.stem}-travel") if path.suffix.lower() == ".csv" else None


def write_tables(instance: Instance, path: Path) -> None:
    if instance.travel_variances is not None:
        raise InputError(f"{path}: tables have no place for a matrix of travel variances; write .json")
    names = [location.id for location in instance.locations]
    travel: Rows = [["from / to", *names]] + [
        [name, *row] for name, row in zip(names, instance.travel.tolist(), strict=True)
    ]
    if beside := travel_path(path):
        write_whole(beside, csv_text(travel))
        write_whole(path, csv_text(_request_rows(instance)))
    else:
        write_whole(path, workbook_bytes({"requests": _request_rows(instance), "travel": travel}))


def _request_rows(instance: Instance) -> Rows:
    own_variances = any(request.service_variance is not None for request in instance.requests)
    fields = [*REQUEST_FIELDS, "release", "priority", *["service_variance"] * own_variances]
    rows = [fields]
    for request in instance.requests:
        cells = vars(request) | {
            "earliest": time_cell(instance, request.earliest),
            "latest": time_cell(instance, request.latest),
            "release": time_cell(instance, request.release) if request.release else None,
        }
        rows.append([cells[field] for field in fields])
    return rows
