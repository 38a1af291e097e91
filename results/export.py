"""Writing a result, or an instance, in the format that the file's extension names."""

import os
from dataclasses import replace
from pathlib import Path

from wardroute.instances.instance_json import write_instance
from wardroute.instances.reading.documents import laid_out
from wardroute.instances.reading.errors import located, note, quoted
from wardroute.instances.reading.files import PathLike, refuse_overwriting
from wardroute.model.categories import service_by_category
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.plans.stop import facts_of
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result, shown_objective, steps_of
from wardroute.results.sol.writing import sol_text
from wardroute.results.stored.result_json import result_document
from wardroute.results.tables.category_table import category_rows
from wardroute.results.tables.instance_tables import other_files, write_tables
from wardroute.results.tables.schedule_table import schedule_rows, summary_rows
from wardroute.results.tables.spreadsheets import csv_text, workbook_bytes
from wardroute.runtime.errors import InputError
from wardroute.runtime.writing import write_whole

RESULT_FORMATS = (".json", ".sol", ".csv", ".xlsx", ".png", ".svg", ".pdf", ".html")
INSTANCE_FORMATS = (".json", ".csv", ".xlsx")


def require_known_format(path: PathLike, formats: tuple[str, ...] = RESULT_FORMATS) -> str:
    """The extension. Call it before long work, so that a slip in the name loses nothing."""
    extension = Path(path).suffix.lower()
    if extension not in formats:
        raise InputError(f"{path}: the extension says what to write, and must be one of {' '.join(formats)}")
    return extension


def save(path: PathLike, instance: Instance, result: Result | Plan | None = None) -> None:
    """Write a result, a plan or an instance, whole or not at all, and never over an instance's own file.

    Args:
        path: Its extension gives the format. A result may be .json, .sol, a .csv or .xlsx schedule,
            a .png, .svg or .pdf figure, or .html. An instance may be .json, or tables as .xlsx or .csv.
        instance: What is written if there is no result, and else what the result answers.
        result: A Result or a Plan.
    """
    kinds = ((path, str | os.PathLike), (instance, Instance), (result, Result | Plan | None))
    if not all(isinstance(value, kind) for value, kind in kinds):
        raise InputError("save takes a path, an Instance, and then a Result or a Plan if there is one")
    extension = require_known_format(path, INSTANCE_FORMATS if result is None else RESULT_FORMATS)
    refuse_overwriting(path)
    if result is None:
        for beside in other_files(instance, Path(path)):
            refuse_overwriting(beside)
        (write_instance if extension == ".json" else write_tables)(instance, Path(path))
        return
    with located(path):
        content = _content(instance, fitted_to(instance, result), extension)
    write_whole(path, content)


def fitted_to(instance: Instance, result: Result | Plan) -> Result:
    """With every stop spelt out, and a cost for a bare plan. It refuses another instance's."""
    whole = Result(plan=result) if isinstance(result, Plan) else result
    whole = replace(whole, plan=spelt_out(instance, whole.plan))
    _require_known_requests(instance, whole)
    return replace(whole, cost=evaluate(instance, whole.plan)) if isinstance(result, Plan) else whole


def _require_known_requests(instance: Instance, result: Result) -> None:
    decided = (step.request for step in steps_of(result) if step.request)
    for name in (*result.plan.served, *result.plan.rejected, *result.waiting, *decided):
        if not instance.has_request(name):
            raise InputError(f"the plan has the request {quoted(name)}, and {instance.name} does not")


def _content(instance: Instance, result: Result, extension: str) -> str | bytes:
    if extension == ".json":
        return laid_out(result_document(result, instance))
    if extension == ".sol":
        if any(event.period for event in result.events):
            raise InputError("a .sol file cannot hold the delays that came during the day; write .json")
        if any(facts_of(stop) for route in result.plan.routes for stop in route) or result.cancelled:
            raise InputError("a .sol file cannot hold reports, cancellations or breakdowns; write .json")
        if result.decisions:
            note("a .sol file has the day's final plan, but not its decisions; .json has both")
        return sol_text(instance, result.plan)
    if extension == ".csv":
        return csv_text(schedule_rows(instance, result))
    if extension == ".xlsx":
        sheets = {"schedule": schedule_rows(instance, result), "summary": summary_rows(instance, result)}
        if service := service_by_category(instance, result):
            sheets["categories"] = category_rows(service)
        return workbook_bytes(sheets)
    if extension == ".html":
        from wardroute.results.pages.page import page_text

        return page_text(instance, result)
    from wardroute.results.figure import figure_bytes

    return figure_bytes(instance, result.plan, extension[1:], shown_objective(result))
