"""A plan as a VRPLIB `.sol` file, in its benchmark set's form where it has one. sol.py has the format."""

import json
import math

from wardroute.model.plans.evaluate import evaluate, schedules
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.shorthand import pickup_names, spelt_out
from wardroute.model.plans.timing import TIME_TOLERANCE
from wardroute.model.problem.instance import Instance
from wardroute.results.sol.reading import NUMBER
from wardroute.runtime.errors import InputError


def sol_text(instance: Instance, plan: Plan) -> str:
    ids = [request.id for request in instance.requests]
    numeric = all(map(_is_number, ids))
    numbers = {None: "0"} | {name: name if numeric else str(place) for place, name in enumerate(ids, 1)}
    pickups = {
        parcel: place for parcel, place in pickup_names(instance).items() if numeric and _is_number(place)
    }
    total = evaluate(instance, plan).total
    routes, extras = [], []
    for robot, route in enumerate(_with_implied_pickups(instance, plan, total).routes, 1):
        names = [stop.request for stop in route]
        if [(stop.request, stop.pickup) for stop in route] != [
            (stop.request, stop.pickup) for stop in Plan.from_ids([names]).routes[0]
        ]:
            raise InputError(f"a .sol file cannot hold route {robot}: it has an empty trip or a loose end")
        listed = (
            (stop.pickup and pickups.get(str(stop.request))) or numbers[stop.request] for stop in route[1:-1]
        )
        routes.append(f"Route #{robot}: {' '.join(listed) or 0}")
        holds = [f"{at}={stop.hold_until!r}" for at, stop in enumerate(route) if stop.hold_until is not None]
        charges = [f"{at}={stop.charge!r}" for at, stop in enumerate(route) if stop.charge]
        extras += [
            f"{key} #{robot}: {' '.join(each)}"
            for key, each in (("Holds", holds), ("Charges", charges))
            if each
        ]
    if plan.rejected:
        extras.append(f"Rejected: {' '.join(numbers[name] for name in plan.rejected)}")
    for key, texts in (("Robots", plan.robot_ids), ("Ids", None if numeric else ids)):
        if texts:  # Other readers take any line with the word Route for one.
            extras.append(f"{key}: " + json.dumps(texts).replace("Route", r"\u0052oute"))
    return "\n".join([*routes, f"Cost {total:.6f}", *extras, ""])


def _is_number(name: str) -> bool:
    return bool(NUMBER.fullmatch(name)) and name[0] != "0"


def _with_implied_pickups(instance: Instance, plan: Plan, total: float) -> Plan:
    """As trips from the depot, if every request is a parcel from there and that says as much as `plan`."""
    from_depot = all(
        request.pickup and request.pickup.location == instance.depot for request in instance.requests
    )
    is_timed = any(stop.hold_until or stop.charge for route in plan.routes for stop in route)
    if not from_depot or plan.robot_ids or is_timed:
        return plan
    trips = Plan.from_ids(
        [[None if stop.pickup else stop.request for stop in route] for route in plan.routes], plan.rejected
    )
    read_back = spelt_out(instance, Plan(trips.routes, trips.rejected, is_shorthand=True))
    is_late = any(
        visit.lateness > TIME_TOLERANCE
        for visits in schedules(instance, read_back, "mean")
        for visit in visits
    )
    return (
        plan
        if is_late or not math.isclose(evaluate(instance, read_back).total, total, abs_tol=1e-5)
        else trips
    )
