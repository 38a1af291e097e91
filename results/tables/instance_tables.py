"""An instance as the tables that a planner edits."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from wardroute.instances.instance_json import REQUEST_FIELDS, ROBOT_FIELDS, short_number
from wardroute.instances.reading.errors import located, quoted, warn
from wardroute.instances.reading.limits import MAX_SHEETS
from wardroute.instances.tables.cells.table import as_text
from wardroute.instances.tables.cells.times import DAY, clock_text
from wardroute.instances.tables.cells.titles import FIELDS, PICKUP_COLUMNS
from wardroute.instances.tables.cells.windows import TIMES
from wardroute.instances.tables.cells.words import Spellings, words_cell
from wardroute.instances.tables.periods.columns import COLUMNS
from wardroute.instances.tables.requests.categories import category_in
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.matrices import Matrix
from wardroute.model.problem.parameters import Parameters
from wardroute.results.escaping import printable
from wardroute.results.tables.period_table import EXAMPLE_PERIODS, matrix_sheets, period_records
from wardroute.results.tables.spreadsheets import Rows, csv_text, time_cell, workbook_bytes
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole


def travel_path(path: Path) -> Path | None:
    """Where the travel times go when the requests' file cannot hold them."""
    return _beside(path, "travel") if path.suffix.lower() == ".csv" else None


def files_beside(instance: Instance, path: Path) -> dict[str, Path]:
    """The further files of a CSV file of requests, by the keyword of `load` that reads each."""
    if (travel := travel_path(path)) is None:
        return {}
    in_use = [name for name in ("robots", "periods") if getattr(instance, name)]
    return {"travel": travel} | {name: _beside(path, name) for name in in_use}


def other_files(instance: Instance, path: Path) -> list[Path]:
    """All that are written beside a CSV file of requests."""
    named = [_beside(path, sheet) for sheet in matrix_sheets(instance)] if travel_path(path) else []
    return [*files_beside(instance, path).values(), *named]


def _beside(path: Path, sheet: str) -> Path:
    return path.with_stem(f"{path.stem}-{sheet.replace(' ', '-')}")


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


def write_tables(instance: Instance, path: Path, *, to_fill_in: bool = False) -> None:
    """Tables `to_fill_in` also have empty columns for needs and categories, and a workbook every sheet."""
    if instance.travel_variances is not None:
        raise InputError(f"{path}: tables have no place for a matrix of travel variances; write .json")
    _require_plain_words(instance, path)
    names = [location.id for location in instance.locations]

    def square(matrix: Matrix) -> Rows:
        return [
            ["from / to", *names],
            *([name, *row] for name, row in zip(names, matrix.tolist(), strict=True)),
        ]

    requests = _request_rows(instance, ("needs", "category") if to_fill_in else ())
    sheets = {"requests": requests, "travel": square(instance.travel)}
    if instance.robots:
        records = [vars(robot) | {"skills": words_cell(robot.skills) or None} for robot in instance.robots]
        sheets["robots"] = _rows(instance, records, ROBOT_FIELDS, ROBOT_FIELDS[:1])
    elif to_fill_in:
        sheets["robots"] = [ROBOT_FIELDS]
    is_csv = travel_path(path) is not None
    if instance.periods:
        with located(path):
            records = period_records(instance, lambda sheet: _beside(path, sheet).name if is_csv else sheet)
        sheets["periods"] = _rows(instance, records, COLUMNS, COLUMNS[:4])
        sheets |= {sheet: square(matrix) for sheet, matrix in matrix_sheets(instance).items()}
    elif to_fill_in:
        sheets["periods"] = EXAMPLE_PERIODS
    if is_csv:
        for sheet in (*files_beside(instance, path), *matrix_sheets(instance)):
            write_whole(_beside(path, sheet), csv_text(sheets[sheet]))
        write_whole(path, csv_text(sheets["requests"]))
    elif len(sheets) > MAX_SHEETS:
        raise InputError(f"{path}: its periods need more than {MAX_SHEETS} sheets; write .json")
    else:
        write_whole(path, workbook_bytes(sheets))


def _require_plain_words(instance: Instance, path: Path) -> None:
    """A table is read without regard to letter case and spacing, so it cannot hold every word."""
    ids, spellings = {robot.id for robot in instance.robots}, Spellings()
    skills = [word for robot in instance.robots for word in robot.skills]
    needs = [word for request in instance.requests for word in request.needs if word not in ids]
    for word in dict.fromkeys([*skills, *needs]):
        if (read := spellings.of(as_text(printable(word)))) != word:
            raise InputError(
                f"{path}: a table would read the skill {quoted(word)} as {quoted(read)}; write .json"
            )
    spellings = Spellings()
    for category in dict.fromkeys(request.category for request in instance.requests if request.category):
        text = category_in(printable(category))
        if text is None or spellings.of(text) != category:
            read = quoted(spellings.of(text)) if text else "none"
            warn(f"{path}: the category {quoted(category)} will be read back as {read}; .json keeps it")


def _request_rows(instance: Instance, also: Sequence[str]) -> Rows:
    records = [
        vars(request)
        | {"release": request.release or None, "needs": words_cell(request.needs) or None}
        | {
            PICKUP_COLUMNS[name]: value
            for name, value in (vars(request.pickup) if request.pickup else {}).items()
        }
        for request in instance.requests
    ]
    return _rows(instance, records, FIELDS, (*REQUEST_FIELDS, "release", "priority", *also))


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
