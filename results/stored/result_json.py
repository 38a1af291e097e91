"""A result as JSON. Only `routes` has to be there in one that is read."""

from collections.abc import Callable
from dataclasses import MISSING, asdict, fields
from typing import Any, TypeVar, get_args

from wardroute.instances.instance_json import parameters_version
from wardroute.instances.reading.documents import (
    Document,
    as_flag,
    as_id,
    as_list,
    as_object,
    known_fields,
    parameters_from,
    plain,
    require_format,
)
from wardroute.instances.reading.errors import located, quoted
from wardroute.model.categories import service_by_category
from wardroute.model.fields import identifier, number, whole_number
from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import facts_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import checked_objective, stated
from wardroute.model.result import Decision, Event, Provenance, Result, has_events, steps_of
from wardroute.model.solver import Status
from wardroute.results.stored.route_json import counting_key, has_site_keys, route_document, route_from
from wardroute.results.stored.step_json import (
    decision_from,
    event_from,
    ids_from,
    is_of_version_3,
    step_document,
)
from wardroute.runtime.errors import InputError

FORMAT, VERSION = "wardroute-result", 3

_COST_PARTS = tuple(field.name for field in fields(Cost))
_PROOF = ("status", "objective_kind", "objective", "bound")
_DAY = ("prior", "max_robots", "decisions", "events", "reported", "waiting", "cancelled")

Step = TypeVar("Step", Decision, Event)


def result_version(result: Result) -> int:
    """The lowest that has all it uses, so that older releases read what they can."""
    plans = [plan for plan in (result.plan, result.prior) if plan is not None]
    if (
        result.objective_kind == "simulated"
        or any(has_site_keys(route) for plan in plans for route in plan.routes)
        or any(map(is_of_version_3, steps_of(result)))
    ):
        return 3
    has_new_stops = any(
        stop.pickup or facts_of(stop) for plan in plans for route in plan.routes for stop in route
    )
    of_parameters = parameters_version(result.provenance.parameters) if result.provenance else 1
    has_robots = any(plan.robot_ids for plan in plans)
    return max(2 if has_new_stops or has_robots or has_events(result) else 1, of_parameters)


def result_document(result: Result, instance: Instance | None = None) -> Document:
    """With the `instance`, it has the service by category. A reader passes that over, as it does `gap`."""
    categories = service_by_category(instance, result) if instance else ()
    document: Document = {
        "format": FORMAT,
        "version": 3 if categories else result_version(result),
        **_plan_document(result.plan, result.cost),
    }
    document["rejected"] = result.plan.rejected
    if categories:
        document["categories"] = [each._asdict() for each in categories]
    if any(getattr(result, name) is not None for name in _PROOF):
        document |= {name: getattr(result, name) for name in (*_PROOF, "gap")}
    if result.fleet_bounds is not None:
        document["fleet_bounds"] = result.fleet_bounds
    if result.prior is not None:
        document["prior"] = _plan_document(result.prior, result.prior_cost)
    if result.decisions is not None or result.max_robots is not None:
        document["max_robots"] = result.max_robots
    if result.decisions is not None:
        document["decisions"] = list(map(step_document, result.decisions))
    if has_events(result):
        document |= {"reported": result.reported, "waiting": result.waiting, "cancelled": result.cancelled}
        document["events"] = list(map(step_document, result.events))
    if result.provenance is not None:
        document["provenance"] = vars(result.provenance) | {
            "parameters": stated(result.provenance.parameters)
        }
    if result.warnings:
        document["warnings"] = result.warnings
    return plain(document)


def _plan_document(plan: Plan, cost: Cost | None) -> Document:
    routes: Document = {"robot_ids": plan.robot_ids} if plan.robot_ids else {}
    routes["routes"] = [route_document(route) for route in plan.routes]
    return routes if cost is None else {"cost": {"total": cost.total, **asdict(cost)}, **routes}


def result_from_document(document: object, source: str) -> Result:
    with located(source):
        require_format(document, FORMAT, VERSION)
        top = known_fields(
            document,
            ("routes",),
            ("rejected", "robot_ids", "cost", *_PROOF, "fleet_bounds", *_DAY, "provenance", "warnings"),
        )
        values: Document = {}
        values["plan"], values["cost"], values["stated_total"] = _priced_plan(top)
        if "status" in top and top["status"] not in get_args(Status):
            raise InputError(f"status is one of {', '.join(get_args(Status))}, not {quoted(top['status'])}")
        if "objective_kind" in top:
            values["objective_kind"] = checked_objective(top["objective_kind"])
        values |= {name: _money(top[name], name) for name in ("objective", "bound") if name in top}
        if "fleet_bounds" in top:
            with located("fleet_bounds"):
                values["fleet_bounds"] = {
                    counting_key(size, "numbers of robots"): _money(bound, "a bound")
                    for size, bound in as_object(top["fleet_bounds"]).items()
                }
        if "max_robots" in top:
            values["max_robots"] = whole_number(top["max_robots"], "max_robots", least=0)
        if "prior" in top:
            with located("prior"):
                prior = known_fields(top["prior"], ("routes",), ("robot_ids", "cost"))
                values["prior"], values["prior_cost"], _ = _priced_plan(prior)
        if "decisions" in top:
            values["decisions"] = _steps(top["decisions"], "decisions", decision_from)
        values["events"] = _steps(top.get("events", []), "events", event_from)
        values["reported"] = as_flag(top.get("reported", False), "reported")
        values["waiting"] = ids_from(top.get("waiting", []), "waiting")
        if "provenance" in top:
            with located("provenance"):
                values["provenance"] = _provenance(top["provenance"])
        warnings = as_list(top.get("warnings", []), "warnings")
        if not all(isinstance(warning, str) for warning in warnings):
            raise InputError(f"warnings must be a list of texts, not {quoted(warnings)}")
        values["warnings"] = tuple(warnings)
        result = Result(status=top.get("status"), **values)
        if ids_from(top.get("cancelled", result.cancelled), "cancelled") != result.cancelled:
            raise InputError("cancelled does not list the requests that the events cancel")
        return result


def _priced_plan(part: Document) -> tuple[Plan, Cost | None, float | None]:
    routes = [
        route_from(route, f"routes[{robot}]") for robot, route in enumerate(as_list(part["routes"], "routes"))
    ]
    ids = {key: list(map(as_id, as_list(part[key], key))) for key in ("rejected", "robot_ids") if key in part}
    plan = Plan(routes, ids.get("rejected", ()), ids.get("robot_ids"))
    with located("cost"):
        figures = known_fields(part.get("cost", {}), (), ("total", *_COST_PARTS))
        money = {name: _money(value, name) for name, value in figures.items()}
    total = money.pop("total", None)
    return plan, Cost(**money) if len(money) == len(_COST_PARTS) else None, total


def _money(value: Any, label: str) -> float:
    """A cost is a product of the instance's numbers, so it may be larger than any of them."""
    return value if isinstance(value, float) and abs(value) < float("inf") else number(value, label)


def _steps(items: object, label: str, read: Callable[[object], Step]) -> tuple[Step, ...]:
    steps = []
    for index, item in enumerate(as_list(items, label)):
        with located(f"{label}[{index}]"):
            steps.append(read(item))
    return tuple(steps)


def _provenance(item: object) -> Provenance:
    required = [
        field.name for field in fields(Provenance) if field.default is field.default_factory is MISSING
    ]
    given = known_fields(item, required, [field.name for field in fields(Provenance)])
    for name, value in given.items():
        if name in ("derivation", "options", "parameters"):
            with located(name):
                given[name] = parameters_from(value) if name == "parameters" else as_object(value)
        elif name in ("seed", "iterations", "workers"):
            given[name] = whole_number(value, name, least=0)
        elif name in ("time_limit", "seconds", "loading_seconds"):
            given[name] = number(value, name, least=0)
        else:
            given[name] = as_flag(value, name) if name == "interrupted" else identifier(value, name)
    return Provenance(**given)
