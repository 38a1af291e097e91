"""A plan as rows for a spreadsheet: one for each stop, then one for each request that is on no route."""

import math
from dataclasses import asdict
from typing import Any

from wardroute.instances.tables.cells.words import words_cell
from wardroute.model.categories import categories_of
from wardroute.model.plans.activity import Activity, activity_at, activity_of
from wardroute.model.plans.evaluate import evaluate, schedule
from wardroute.model.plans.plan import robots_and_routes
from wardroute.model.plans.stop import Stop
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.features import features_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import stated
from wardroute.model.result import Result, shown_objective
from wardroute.results.busy_hours import period_text
from wardroute.results.captions import certificate, origin, unserved
from wardroute.results.charging import ShownLevel, shown_levels
from wardroute.results.tables.spreadsheets import Rows, time_cell

COLUMNS = (
    *("robot", "stop", "event", "request", "location", "departure", "arrival", "finish"),
    *("earliest", "latest", "release", "priority", "demand", "load_left"),
    *("chance_on_time", "expected_lateness"),
)
_DECIMALS = 4


def schedule_rows(instance: Instance, result: Result) -> Rows:
    plan, records = result.plan, []
    skills: dict[str | None, str] = {
        robot.id: words_cell(robot.skills) for robot in instance.robots if robot.skills
    }
    for robot, (robot_id, route) in enumerate(robots_and_routes(plan)):
        visits, kind = (
            schedule(instance, route, shown_objective(result), robot_id),
            instance.robot_type(robot_id),
        )
        levels = shown_levels(instance, route, visits, robot_id)
        for position, (stop, visit) in enumerate(zip(route[1:], visits[1:], strict=True), 1):
            record: dict[str, Any] = {"robot": robot, "robot_id": robot_id, "stop": position}
            record["robot_skills"] = skills.get(robot_id)
            for name in ("departure", "arrival", "finish"):
                record[name] = time_cell(instance, round(getattr(visit, name), _DECIMALS))
            record["parcels_on_board"] = round(visit.parcel_load, _DECIMALS) + 0.0
            record |= _site_cells(stop, visit, levels[position])
            risk = {"chance_on_time": visit.chance_on_time, "expected_lateness": visit.lateness}
            if activity := activity_at(instance, stop):
                record |= _request_cells(instance, activity) | {
                    "event": "skipped" if stop.skipped else "pickup" if stop.pickup else "delivery"
                }
                risk["load_left"] = kind.capacity - visit.delivered
            elif stop.out_at is not None:
                record, risk = record | {"event": "out of service", "location": kind.depot}, {}
                record |= {"arrival": None, "finish": None} if stop.done_at is None else {}
            elif visit is visits[-1] or route[position + 1].out_at is not None:
                record |= {"event": "return", "location": kind.depot, "latest": _limit(instance, kind.end)}
                risk = risk if kind.end < math.inf else {}
            else:
                record, risk = record | {"event": "reload", "location": kind.depot}, {}
            records.append(record | {name: round(value, _DECIMALS) for name, value in risk.items()})
    for fate, names in unserved(result).items():
        requests = map(instance.request, names)
        records += [
            _request_cells(instance, activity_of(instance, each)) | {"event": fate} for each in requests
        ]
    features = features_of(instance)
    in_use = {
        "robot_id": "robots" in features,
        "parcels_on_board": "parcels" in features,
        "category": bool(categories_of(instance)),
        "needs": "skills" in features,
        "robot_skills": bool(skills),
        **dict.fromkeys(("travel_time", "delay"), "periods" in features),
        **dict.fromkeys(
            ("battery_on_leaving", "battery_left", "charge", "charged_to"), "batteries" in features
        ),
    }
    columns = [*COLUMNS, *(column for column, is_used in in_use.items() if is_used)]
    return [columns, *([record.get(name) for name in columns] for record in records)]


def _site_cells(stop: Stop, visit: Visit, level: ShownLevel | None) -> dict[str, float]:
    cells = {"travel_time": visit.duration, "delay": visit.duration - visit.travel}
    if level is not None:
        cells |= {"battery_on_leaving": level.leaving, "battery_left": level.level}
        cells |= {"charge": stop.charge} if stop.charge else {}
        cells |= {"charged_to": level.charging.level} if level.charging else {}
    return {name: round(value, _DECIMALS) + 0.0 for name, value in cells.items()}


def _limit(instance: Instance, time: float) -> Any:
    return time_cell(instance, time) if math.isfinite(time) else None


def _request_cells(instance: Instance, activity: Activity) -> dict[str, Any]:
    request = activity.request
    return {
        "request": request.id,
        "location": activity.location,
        "earliest": _limit(instance, activity.earliest),
        "latest": _limit(instance, activity.latest),
        "release": time_cell(instance, request.release) if instance.is_dynamic(request) else None,
        "priority": request.priority,
        "demand": request.demand,
        "category": request.category,
        "needs": words_cell(request.needs) or None,
    }


def summary_rows(instance: Instance, result: Result) -> Rows:
    objective = shown_objective(result)
    cost, beside = evaluate(instance, result.plan, objective), list[tuple[str, object]]()
    if objective == "simulated":
        beside = [
            ("objective", objective),
            ("total cost by the paper's formula", evaluate(instance, result.plan).total),
        ]
    return [
        ("item", "value"),
        ("instance", instance.name),
        ("made by", origin(result)),
        ("total cost", cost.total),
        *((f"cost of {part}", money) for part, money in asdict(cost).items()),
        *beside,
        *([("proof", sentence)] if (sentence := certificate(result)) else []),
        ("robots", len(result.plan.routes)),
        ("served", len(result.plan.served)),
        *((fate, len(names)) for fate, names in unserved(result).items() if names or fate == "rejected"),
        ("capacity", instance.capacity),
        *stated(instance.parameters).items(),
        *(("period", period_text(instance, period)) for period in instance.periods),
        *(("warning", warning) for warning in result.warnings),
    ]
