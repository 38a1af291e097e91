"""The rules that any plan must keep."""

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterator

from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route, facts_of
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.validate.checker.batteries import flat_battery, flat_stops, needless_charge
from wardroute.validate.checker.parcels import parcel_rules
from wardroute.validate.checker.pricing import own
from wardroute.validate.checker.skills import skill_rules
from wardroute.validate.checker.violation import Violation


def unknown_requests(instance: Instance, plan: Plan) -> list[Violation]:
    visited = (stop.request for route in plan.routes for stop in route if stop.request is not None)
    names = dict.fromkeys([*visited, *plan.rejected])
    shifted = "; it is the depot, so if the plan counts from a depot 0, its numbering is shifted by one"
    return [
        Violation(
            "unknown-request",
            f"{name!r} is no request of this instance{shifted * (name == instance.depot == '1')}",
        )
        for name in names
        if not instance.has_request(name)
    ]


def unknown_names(instance: Instance, plan: Plan) -> list[Violation]:
    """Those of requests, and of the places where parcels were left."""
    places = {stop.stranded_at for route in plan.routes for stop in route if stop.stranded_at}
    places -= {location.id for location in instance.locations} if places else set()
    strange = [Violation("event", f"{name!r} is no location of this instance") for name in sorted(places)]
    return unknown_requests(instance, plan) + strange


def coverage(instance: Instance, plan: Plan, due: Collection[str]) -> Iterator[Violation]:
    """(2), (14) and (23): each request that is due is served once, or rejected if it may be."""
    served, rejected = Counter(plan.served), Counter(plan.rejected)
    for request in instance.requests:
        name, answers = request.id, served[request.id] + rejected[request.id]
        if name in due and not answers:
            yield Violation("missing-request", f"request {name!r} is neither served nor rejected")
        if answers > 1:
            counts = f"served {served[name]} time(s) and rejected {rejected[name]} time(s)"
            yield Violation("repeated-request", f"request {name!r} is {counts}")
        static = request.release <= instance.parameters.start
        if rejected[name] and (static or request.priority == "high"):
            kind = "static" if static else "of high priority"
            yield Violation("forbidden-rejection", f"request {name!r} is rejected, but it is {kind}")


def route_rules(
    instance: Instance, index: int, robot_id: str | None, route: Route, static: bool
) -> Iterator[Violation]:
    """(3) to (6): from depot to depot, and within the load on every trip; and the additions' own rules."""
    robot = index if robot_id is None else repr(robot_id)
    yield from parcel_rules(instance, f"robot {robot}", robot_id, route)
    yield from skill_rules(instance, f"robot {robot}", robot_id, route)
    yield from needless_charge(instance, f"robot {robot}", robot_id, route)
    if not route or route[0].request is not None or route[-1].request is not None:
        yield Violation("depot-ends", f"robot {robot}'s route does not begin and end at the depot")
    trips: list[list[float]] = [[]]
    for stop in route:
        if stop.request is None and trips[-1]:
            trips.append([])
        elif stop.request is not None and not stop.skipped and instance.has_request(stop.request):
            request = instance.request(stop.request)
            trips[-1].append(0.0 if request.pickup else request.demand)
    capacity = own(instance, robot_id, "capacity", instance.capacity)
    usable = capacity - capacity * instance.parameters.safety_stock if static else capacity
    for trip, load in enumerate(map(math.fsum, trips), 1):
        if load > usable + 2e-9 * capacity:
            rule, limit = (
                ("capacity", "the capacity is")
                if load > capacity
                else ("safety-stock", "safety stock leaves")
            )
            allowed = capacity if load > capacity else usable
            yield Violation(rule, f"robot {robot}'s trip {trip} carries {load:g}, but {limit} {allowed:g}")


def holds(
    instance: Instance, plan: Plan, static: bool, event_times: Collection[float]
) -> Iterator[Violation]:
    """Only a decision sets a hold. One chosen freely would shrink the approximated variance."""
    start = instance.parameters.start
    releases = [] if static else [request.release for request in instance.requests if request.release > start]
    decisions = sorted([*releases, *event_times, math.inf])
    for robot, route in enumerate(plan.routes):
        for position, stop in enumerate(route):
            hold = stop.hold_until
            if (
                hold is not None
                and hold > start
                and decisions[bisect_left(decisions, hold - 1e-6)] > hold + 1e-6
            ):
                where = f"robot {robot} is held at stop {position} until {hold:g}"
                yield Violation("hold", f"{where}, which is not the time of a decision")


def named_robots(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """Where the instance lists its robots, each route is that of another one of them."""
    known = {robot.id for robot in instance.robots}
    if known and plan.routes and plan.robot_ids is None:
        yield Violation(
            "missing-robot-ids", "the instance has a list of robots, but the plan has no robot_ids"
        )
    for name, routes in Counter(plan.robot_ids or ()).items():
        if name not in known:
            yield Violation("unknown-robot", f"{name!r} is no robot of this instance")
        if routes > 1:
            yield Violation("repeated-robot", f"robot {name!r} has {routes} routes")


def levels(instance: Instance, plan: Plan) -> Iterator[Violation]:
    """No battery is below 0 at any stop."""
    if unknown_names(instance, Plan(plan.routes)):
        return
    for index, (robot_id, route) in enumerate(robots_and_routes(plan)):
        robot = index if robot_id is None else repr(robot_id)
        yield from flat_battery(f"robot {robot}", route, flat_stops(instance, route, robot_id))


def fleet(plan: Plan, limit: int | None) -> Iterator[Violation]:
    if limit is not None and len(plan.routes) > limit:
        yield Violation("fleet-limit", f"the plan has {len(plan.routes)} robots, but the limit is {limit}")


def plan_rules(
    instance: Instance, plan: Plan, static: bool, limit: int | None, day: Result | None = None
) -> Iterator[Violation]:
    """A static plan answers the static requests and leaves the safety stock. Any other is a whole day.

    `day` has the events that led to the plan, if they are replayed too.
    """
    start = instance.parameters.start
    due = {request.id for request in instance.requests if not static or request.release <= start}
    due -= {*day.cancelled, *day.waiting} if day else set()
    yield from unknown_names(instance, plan)
    if day is None and any(facts_of(stop) for route in plan.routes for stop in route):
        yield Violation("event", "the plan tells of events, so only the day's whole result can be checked")
    yield from coverage(instance, plan, due)
    yield from named_robots(instance, plan)
    for index, (robot_id, route) in enumerate(robots_and_routes(plan)):
        yield from route_rules(instance, index, robot_id, route, static)
    if day is None:  # The replay judges a stop for as long as it is open.
        yield from levels(instance, plan)
    yield from holds(instance, plan, static, [event.time for event in day.events] if day else [])
    yield from fleet(plan, limit)
