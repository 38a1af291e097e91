"""The one evaluator. Every cost that wardroute reports comes from here."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from wardroute.model.plans.activity import Activity, activity_at, time_at_depot
from wardroute.model.plans.clocks import Clock, clock_for
from wardroute.model.plans.legs import is_ordinary, legs_of, paid_travel
from wardroute.model.plans.levels import with_levels
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.plans.steps import (
    DELIVERY,
    RELOAD,
    departure_floor,
    load_after,
    load_up,
    parcels_after,
)
from wardroute.model.plans.stop import Route, Stop
from wardroute.model.plans.timing import floor_of
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.problem.parameters import Timing, checked_timing
from wardroute.runtime.errors import InputError


@dataclass(frozen=True)
class Cost:
    """Money, by part."""

    travel: float
    lateness: float
    robots: float
    rejections: float

    @property
    def total(self) -> float:
        return self.travel + self.lateness + self.robots + self.rejections


def loads_after(loads: tuple[float, float], activity: Activity | None) -> tuple[float, float]:
    """The trip's stock and the parcels on board, after an activity, or with None, after a reload."""
    if activity is None:
        return load_after(loads[0], RELOAD, 0.0), loads[1]
    return load_after(loads[0], DELIVERY, activity.stock), parcels_after(loads[1], activity.parcel_change)


def schedule(
    instance: Instance, route: Route, objective: Timing = "stochastic", robot_id: str | None = None
) -> tuple[Visit, ...]:
    """One visit for each stop of a route, the first depot included: equations (7) to (9) and (12).

    Args:
        instance: Has the route's requests.
        route: One of a plan's `routes`.
        objective: "stochastic", "mean" for no variance, or "simulated" for whole distributions.
        robot_id: The route's own among the plan's `robot_ids`, where the instance's robots differ.
    """
    visits = _timed(instance, route, checked_timing(objective), robot_id)
    if (battery := battery_of(instance, robot_id)) is None:
        return visits
    certain = visits if objective == "mean" else _timed(instance, route, "mean", robot_id)
    return with_levels(instance, route, robot_id, battery, visits, certain)


def _timed(instance: Instance, route: Route, objective: Timing, robot_id: str | None) -> tuple[Visit, ...]:
    clock = clock_for(instance, objective, instance.robot_type(robot_id).start)
    return timed_by(clock, instance, route, objective, robot_id)


def timed_by(
    clock: Clock, instance: Instance, route: Route, objective: Timing, robot_id: str | None
) -> tuple[Visit, ...]:
    """`clock` begins at the robot's start, and ends where the route does."""
    uncertain = objective != "mean"
    legs = legs_of(instance, uncertain)
    start = instance.parameters.start
    robot = instance.robot_type(robot_id)
    depot = place = instance.place(robot.depot)
    loads, hold = (0.0, 0.0), -math.inf
    visits = []
    for position, stop in enumerate(route, 1):
        if stop.request is not None and not instance.has_request(stop.request):
            raise InputError(f"the plan visits {stop.request!r}, which is no request of {instance.name}")
        if stop.out_at is not None:
            place, loads, hold = depot, (0.0, 0.0), floor_of(stop.hold_until, start)
            visits.append(_after_breakdown(instance, stop, robot.start, leaves=position < len(route)))
            clock.set(visits[-1].finish)
            continue
        activity = activity_at(instance, stop)
        origin, place = place, instance.place(activity.location) if activity else depot
        if activity is not None:
            earliest, latest, service = activity.earliest, activity.latest, activity.service
            floor = departure_floor(hold, activity.release)
        else:
            is_home = position == len(route) or route[position].out_at is not None
            latest = robot.end if is_home and not stop.skipped else math.inf
            earliest, service, floor = -math.inf, 0.0, hold

        if objective == "any holds":
            clock.set(clock.time[0])
        if stop.left_at is None:
            if floor > -math.inf:
                clock.wait(floor)
            leaves, duration = clock.drive(legs, origin, place, earliest)
        else:
            clock.set(stop.left_at)
            leaves, duration = stop.left_at, clock.drive(legs, origin, place, -math.inf)[1]
        lateness, chance = _arrive_as_known(clock, stop, earliest, latest, service)
        departure, arrival = clock.departure(duration), clock.time
        paid = paid_travel(legs, origin, place)
        if stop.left_at is not None or not (objective == "simulated" or is_ordinary(duration, paid)):
            departure = min(leaves, arrival[0])  # At any other moment the leg would take another time.

        if activity is None:
            clock.spend(0.0 if is_home else time_at_depot(instance, stop), 0.0)
        elif stop.done_at is None:
            clock.spend(service, activity.service_variance if uncertain else 0.0)
        else:
            clock.set(stop.done_at)
        loads = loads_after(loads, activity)
        hold = floor_of(stop.hold_until, start)
        values = stop.request, departure, paid, *arrival, lateness, chance, *clock.time, loads[0]
        if loads[1] or stop.pickup or stop.skipped or duration != paid:
            visit = Visit(
                *values,
                pickup=stop.pickup,
                parcel_load=loads[1],
                skipped=stop.skipped,
                stranded_at=stop.stranded_at,
                duration=duration,
            )
        else:
            visit = Visit._make(values)  # The quickest way, for the most common kind.
        visits.append(visit)
    return tuple(visits)


def _arrive_as_known(
    clock: Clock, stop: Stop, earliest: float, latest: float, service: float
) -> tuple[float, float]:
    """A report gives only the finish, so the service is taken to have lasted its mean."""
    if stop.done_at is not None:
        clock.set(stop.done_at - service)
        return clock.arrive(-math.inf, latest)
    if stop.overdue_at is not None:
        earliest = max(earliest, stop.overdue_at - service)
    return clock.arrive(earliest, latest)


def _after_breakdown(instance: Instance, stop: Stop, shift_start: float, leaves: bool) -> Visit:
    """The robot is taken to its depot at no cost. It is there once it is back in service."""
    out_at = stop.out_at or 0.0
    back = out_at if stop.done_at is None else max(stop.done_at, shift_start)
    ready = load_up((back, 0.0), time_at_depot(instance, stop) if leaves else 0.0)
    return Visit(None, out_at, 0.0, back, 0.0, 0.0, 1.0, *ready, 0.0)


def schedules(instance: Instance, plan: Plan, objective: Timing = "stochastic") -> list[tuple[Visit, ...]]:
    """That of each route."""
    return [schedule(instance, route, objective, robot_id) for robot_id, route in robots_and_routes(plan)]


def lateness_price(instance: Instance, request_id: str | None) -> float:
    """At a request's stops, or with None, at the end of a route."""
    own = None if request_id is None else instance.request(request_id).lateness_cost
    return instance.parameters.lateness_cost if own is None else own


def evaluate(instance: Instance, plan: Plan, objective: Timing = "stochastic") -> Cost:
    """What a plan costs in robots, travel, lateness and rejections. `check` says whether the plan is legal.

    Args:
        instance: Has the plan's requests, and the prices.
        plan: What to price.
        objective: "stochastic", "mean" for no variance, or "simulated" for what `simulate` estimates.
    """
    plan = spelt_out(instance, plan)
    timing = checked_timing(objective)
    timed = (_timed(instance, route, timing, robot_id) for robot_id, route in robots_and_routes(plan))
    return cost_of(instance, plan, timed)


def cost_of(instance: Instance, plan: Plan, timed: Iterable[Iterable[Visit]]) -> Cost:
    """`timed` has the schedules of its routes."""
    parameters, visits = instance.parameters, [visit for route in timed for visit in route]
    lateness_by_price: defaultdict[float, list[float]] = defaultdict(list)
    for visit in visits:
        lateness_by_price[lateness_price(instance, visit.request)].append(visit.lateness)
    return Cost(
        travel=parameters.travel_cost * sum(visit.travel for visit in visits),
        lateness=math.fsum(price * sum(lateness) for price, lateness in lateness_by_price.items()),
        robots=math.fsum(instance.robot_type(robot_id).cost for robot_id, _ in robots_and_routes(plan)),
        rejections=parameters.rejection_cost * len(plan.rejected),
    )
