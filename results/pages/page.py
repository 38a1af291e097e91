"""A plan as one HTML page. Its script only draws: every time and cost is computed here, by the evaluator."""

import math
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

from jinja2 import Environment, FileSystemLoader

from wardroute.model.categories import categories_of, service_by_category
from wardroute.model.live.delays import periods_at_start
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance, has_batteries
from wardroute.model.problem.parameters import stated
from wardroute.model.problem.period import Period
from wardroute.model.problem.request import Request
from wardroute.model.result import Result, has_events, shown_objective, steps_of
from wardroute.results.busy_hours import bands, effect_text, period_name, when_text
from wardroute.results.captions import (
    RISK_COLOURS,
    ROBOT_COLOURS,
    Axis,
    depots_of,
    has_map,
    origin,
    risk_labels,
    robot_name,
    skills_text,
    time_axis,
    time_text,
    words_text,
)
from wardroute.results.escaping import printable
from wardroute.results.pages.page_steps import PageSteps
from wardroute.results.shown import difference_note, simulated_total
from wardroute.results.tables.category_table import category_texts

_TEMPLATES = Environment(loader=FileSystemLoader(Path(__file__).parent / "templates"), autoescape=True)
_TEMPLATES.filters["printable"] = printable
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}


def _robot(instance: Instance, plan: Plan, robot: int) -> dict[str, Any]:
    kind = instance.robot_type(plan.robot_ids[robot] if plan.robot_ids else None)
    end = kind.end if kind.end < math.inf else None
    shown = {"name": printable(robot_name(plan, robot)), "depot": instance.place(kind.depot), "end": end}
    skills = skills_text(instance, plan, robot)
    return shown | {"skills": skills} if skills else shown


def _request(instance: Instance, request: Request) -> dict[str, Any]:
    pickup = request.pickup and vars(request.pickup) | {"location": instance.place(request.pickup.location)}
    shown = {"id": printable(request.id), "location": instance.place(request.location), "pickup": pickup}
    words = {"needs": words_text(request.needs), "category": printable(request.category or "")}
    fields = vars(request) | shown | words | {"dynamic": instance.is_dynamic(request)}
    return {name: value for name, value in fields.items() if value or name not in words}


def page_text(instance: Instance, result: Result) -> str:
    steps = PageSteps(instance, result.plan.robot_ids, shown_objective(result))
    if result.prior is not None and (result.decisions or result.events):
        steps.set_periods(periods_at_start(instance.periods, result.events))
        steps.add_plan(result.prior, "The static plan, before any request has come in")
        for step in steps_of(result):
            steps.add_step(step)
    if not steps.steps or steps.plan != result.plan:
        steps.add_plan(result.plan, "The final plan")
    return _rendered(instance, result, _data(instance, result, steps))


def board_data(instance: Instance, result: Result, time: float) -> dict[str, Any]:
    """A live day as it stands."""
    steps = PageSteps(instance, result.plan.robot_ids, shown_objective(result))
    steps.add_day_so_far(result, time)
    for_orders = {
        "locationIds": [location.id for location in instance.locations],
        "start": instance.parameters.start,
        **_words_for_orders(instance),
    }
    return _data(instance, result, steps) | for_orders


def _words_for_orders(instance: Instance) -> dict[str, list[str]]:
    """What the form offers. A site that uses none of it keeps the short form."""
    skills = sorted({word for robot in instance.robots for word in robot.skills})
    categories = categories_of(instance)
    if not (skills or categories or any(request.needs for request in instance.requests)):
        return {}
    return {"skills": skills, "robotIds": [robot.id for robot in instance.robots], "categories": categories}


def board_text(instance: Instance, result: Result, time: float) -> str:
    """The page that a server keeps up to date, with a form for a new order."""
    service = median([request.service for request in instance.requests] or [0])
    return _rendered(
        instance, result, board_data(instance, result, time), is_board=True, usual_service=f"{service:g}"
    )


def _data(instance: Instance, result: Result, steps: PageSteps) -> dict[str, Any]:
    service, axis = service_by_category(instance, result), time_axis(instance, steps.times)
    return {
        "clock": instance.clock_times,
        "axis": axis._asdict(),
        "depots": sorted(map(instance.place, depots_of(instance))),
        "robots": [_robot(instance, result.plan, robot) for robot in range(len(steps.routes))],
        "locations": [vars(location) | {"id": printable(location.id)} for location in instance.locations],
        "requests": [_request(instance, request) for request in instance.requests],
        "steps": [
            step | {"periods": _periods(instance, step["periods"], axis)} if "periods" in step else step
            for step in steps.steps
        ],
        "robotColours": ROBOT_COLOURS,
        **({"service": category_texts(service)} if service else {}),
        "objective": steps.objective,
        "beside": _cost_beside(instance, result, sum(steps.steps[-1]["cost"])),
    }


def _periods(instance: Instance, periods: Sequence[Period], axis: Axis) -> dict[str, Any]:
    return {
        "bands": [band._asdict() for band in bands(instance, periods, axis.begin, axis.end)],
        "rows": [
            [period_name(each), when_text(instance, each), effect_text(instance, each)] for each in periods
        ],
    }


def _cost_beside(instance: Instance, result: Result, shown: float) -> dict[str, Any] | None:
    """The last step's total in the other objective. That of every step would make a long day slow."""
    if shown_objective(result) == "simulated":
        return {"title": "By the paper's formula", "total": evaluate(instance, result.plan).total}
    if (simulated := simulated_total(instance, result)) is None:
        return None
    return {"title": "Simulated cost", "total": simulated, "note": difference_note(shown, simulated)}


def _rendered(instance: Instance, result: Result, data: dict[str, Any], **more: object) -> str:
    parameters = {
        name: value if isinstance(value, str) else f"{value:,.10g}"
        for name, value in stated(instance.parameters).items()
        if value is not None
    }
    return _TEMPLATES.get_template("page.html").render(
        name=printable(instance.name),
        origin=printable(origin(result)),
        result=result,
        warnings=list(map(printable, result.warnings)),
        last_step=len(data["steps"]) - 1,
        has_map=has_map(instance),
        risks=list(zip(RISK_COLOURS, risk_labels(instance), strict=True)),
        parameters={"capacity": f"{instance.capacity:,.10g}", **parameters}
        | {
            name: time_text(instance, getattr(instance.parameters, name))
            for name in ("start", "end")
            if name in parameters
        },
        has_parcels=any(request.pickup for request in instance.requests),
        distribution=instance.parameters.distribution,
        has_batteries=has_batteries(instance),
        has_events=has_events(result),
        data=data,
        **more,
    )
