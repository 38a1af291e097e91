"""The checker's own timing and cost. It shares no arithmetic with the evaluator or the kernels."""

import math
from functools import partial
from itertools import zip_longest
from typing import Any, NamedTuple

from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route, Stop
from wardroute.model.plans.timing import NEGLIGIBLE_TAIL
from wardroute.model.problem.instance import Instance
from wardroute.validate.checker.periods import crossing


class Leg(NamedTuple):
    departure: float
    travel: float
    """What is paid for."""
    lateness: float
    lateness_price: float
    finish: float
    earliest_departure: float
    """Of a robot that does not know how long the leg will take."""
    arrival: float
    timed_from: float
    """The moment whose pace the leg begins at."""
    duration: float


def maximum(mean: float, variance: float, constant: float) -> tuple[float, float]:
    """The first two moments of max(X, constant), split into the part of X above it and the rest."""
    if variance <= 0:
        return max(mean, constant), 0.0
    deviation = math.sqrt(variance)
    cut = (constant - mean) / deviation
    if (
        abs(cut) >= NEGLIGIBLE_TAIL
    ):  # Where the tail ends is part of the model: a root magnifies what is left.
        return (constant, 0.0) if cut > 0 else (mean, variance)
    below, above = math.erfc(-cut / math.sqrt(2)) / 2, math.erfc(cut / math.sqrt(2)) / 2
    density = math.exp(-cut * cut / 2) / math.sqrt(math.tau)
    first = cut * below + density
    spread = (cut - first) ** 2 * below + (1 + first**2) * above + (cut - 2 * first) * density
    return constant + deviation * (density - cut * above), variance * max(spread, 0.0)


def leg_moments(instance: Instance, origin: str, destination: str) -> tuple[float, float]:
    if origin == destination:
        return 0.0, 0.0
    row, column = instance.place(origin), instance.place(destination)
    variances = instance.travel_variances
    variance = instance.parameters.travel_variance if variances is None else float(variances[row][column])
    if instance.travel_times is not None:
        return float(instance.travel_times[row][column]), variance
    here, there = instance.locations[row], instance.locations[column]
    return math.dist((here.x or 0, here.y or 0), (there.x or 0, there.y or 0)), variance


class Call(NamedTuple):
    """The checker's reading of a stop."""

    location: str
    earliest: float | None
    latest: float | None
    service: float
    service_variance: float
    release: float | None
    price: float


def own(instance: Instance, robot_id: str | None, name: str, otherwise: Any) -> Any:
    """A robot's value of a field, if it is one of the instance's and states it."""
    values = (getattr(robot, name) for robot in instance.robots if robot.id == robot_id)
    return next((value for value in values if value is not None), otherwise)


def rooms(instance: Instance, robot_id: str | None) -> tuple[float, float]:
    """For the stock of a trip, and for parcels."""
    stock = own(instance, robot_id, "capacity", instance.capacity)
    parcels = own(instance, robot_id, "parcel_capacity", instance.parameters.parcel_capacity)
    return stock, stock if parcels is None else parcels


def _call(instance: Instance, planned: Stop) -> Call:
    request = instance.request(str(planned.request))
    parameters, fetch = instance.parameters, request.pickup
    price = request.lateness_cost if request.lateness_cost is not None else parameters.lateness_cost
    stop = fetch if planned.pickup and fetch else request
    variance = stop.service_variance
    if variance is None:
        variance = 0.0 if stop is fetch and stop.service == 0 else parameters.service_variance
    release = request.release if stop is (fetch or request) else None
    call = Call(stop.location, stop.earliest, stop.latest, stop.service, variance, release, price)
    if planned.stranded_at is not None:
        call = call._replace(location=planned.stranded_at, earliest=None, latest=None)
    return call._replace(latest=None, service=0.0, service_variance=0.0) if planned.skipped else call


def location_of(instance: Instance, stop: Stop, robot_id: str | None) -> str:
    return (
        _call(instance, stop).location if stop.request else own(instance, robot_id, "depot", instance.depot)
    )


def calls(instance: Instance, route: Route, robot_id: str | None) -> list[Call]:
    """A depot stop is a reload, with any charge, unless the robot's work ends there."""
    parameters = instance.parameters
    depot, end = (
        own(instance, robot_id, "depot", instance.depot),
        own(instance, robot_id, "end", parameters.end),
    )
    reload = Call(depot, None, None, parameters.loading_time, 0.0, None, parameters.lateness_cost)
    found = []
    for stop, following in zip_longest(route, route[1:]):
        if stop.request is not None:
            found.append(_call(instance, stop))
        elif following is None or following.out_at is not None:
            is_due = stop.out_at is None and not stop.skipped
            found.append(reload._replace(latest=end if is_due else None, service=0.0))
        else:
            found.append(reload._replace(service=reload.service + stop.charge) if stop.charge else reload)
    return found


def legs(instance: Instance, route: Route, robot_id: str | None, uncertain: bool = True) -> list[Leg]:
    """The leg towards each stop. The first, from the depot, has no length in a legal route."""
    start, location = instance.parameters.start, own(instance, robot_id, "depot", instance.depot)
    shift_start = own(instance, robot_id, "start", start)
    mean, variance, hold, timed = shift_start, 0.0, None, []
    for stop, call in zip(route, calls(instance, route, robot_id), strict=True):
        wait = max(
            (time for time in (hold, call.release) if time is not None and time > start), default=-math.inf
        )
        ordinary = leg_moments(instance, location, call.location)
        opens = -math.inf if call.earliest is None else call.earliest
        way, travel = partial(crossing, instance, location, call.location, ordinary), ordinary[0]
        if stop.left_at is None:
            ready = max(mean, wait)
            mean, variance = maximum(mean, variance, wait)
            crossed = way(mean, opens)
            leaves = (crossed if ready == mean else way(ready, opens)).leaves
        else:
            leaves, mean, variance = stop.left_at, stop.left_at, 0.0
            crossed = way(leaves)
        timed_from, duration, travel_variance = crossed
        handling = 0.0 if stop.request is None else call.service  # What a report's time includes.
        if stop.out_at is not None:
            travel, duration, variance = 0.0, 0.0, 0.0
            mean = stop.out_at if stop.done_at is None else max(stop.done_at, shift_start)
        elif stop.done_at is not None:
            mean, variance = stop.done_at - handling, 0.0
        else:
            floor = opens if stop.overdue_at is None else max(opens, stop.overdue_at - handling)
            mean, variance = maximum(mean + duration, variance + travel_variance * uncertain, floor)
        lateness = 0.0 if call.latest is None else maximum(mean - call.latest, variance, 0.0)[0]
        is_as_usual = stop.left_at is None and abs(duration - travel) <= 1e-9 * travel
        departure = mean - duration if is_as_usual else min(timed_from, mean)
        finish = mean + call.service
        timed.append(Leg(departure, travel, lateness, call.price, finish, leaves, mean, timed_from, duration))
        mean, variance = (
            mean + call.service,
            variance + call.service_variance * (uncertain and stop.done_at is None),
        )
        location, hold = call.location, stop.hold_until
    return timed


def _all_legs(instance: Instance, plan: Plan, uncertain: bool = True) -> list[Leg]:
    return [leg for name, route in robots_and_routes(plan) for leg in legs(instance, route, name, uncertain)]


def price(instance: Instance, plan: Plan, uncertain: bool = True) -> Cost:
    parameters, timed = instance.parameters, _all_legs(instance, plan, uncertain)
    robots = (own(instance, name, "cost", parameters.robot_cost) for name, _ in robots_and_routes(plan))
    return Cost(
        travel=parameters.travel_cost * math.fsum(leg.travel for leg in timed),
        lateness=math.fsum(leg.lateness_price * leg.lateness for leg in timed),
        robots=math.fsum(robots),
        rejections=parameters.rejection_cost * len(plan.rejected),
    )


def rounding_error(instance: Instance, plan: Plan) -> float:
    """How far two correct prices of the plan can differ. It matters with Unix times."""
    timed = _all_legs(instance, plan)
    roundings = 2 * sum(len(route) ** 2 for route in plan.routes)
    dearest = max((leg.lateness_price for leg in timed), default=0.0)
    return dearest * roundings * max((math.ulp(leg.arrival) for leg in timed), default=0.0)
