"""The rules of parcels."""

import math
from collections.abc import Iterator
from dataclasses import replace

from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.validate.checker.pricing import legs, rooms
from wardroute.validate.checker.violation import Violation

TIME_TOLERANCE = 1e-6


def parcel_rules(instance: Instance, robot: str, robot_id: str | None, route: Route) -> Iterator[Violation]:
    """One robot fetches a parcel once, has room for it, and later delivers it. `robot` is for messages."""
    room = rooms(instance, robot_id)[1]
    on_board: dict[str, float] = {}
    for stop in route:
        if stop.out_at is not None:  # The replay follows a broken robot's parcels.
            on_board = {}
        if stop.request is None or stop.skipped or not instance.has_request(stop.request):
            continue
        name, request = stop.request, instance.request(stop.request)
        if request.pickup is None:
            if stop.pickup:
                yield Violation(
                    "repeated-request", f"{robot} has a stop too many for {name!r}: stock has no pickup"
                )
        elif not stop.pickup:
            if on_board.pop(name, None) is None:
                yield Violation(
                    "missing-pickup", f"{robot} delivers the parcel {name!r}, which it has not fetched"
                )
        elif name in on_board:
            yield Violation("repeated-request", f"{robot} fetches the parcel {name!r} twice")
        else:
            on_board[name] = request.demand
            if (load := math.fsum(on_board.values())) > room + 2e-9 * room:
                held = f"{robot} has {load:g} of parcels on board once it fetches {name!r}"
                yield Violation("parcel-capacity", f"{held}, but its room for them is {room:g}")
    for name in on_board:
        yield Violation("undelivered-parcel", f"{robot} fetches the parcel {name!r}, and does not deliver it")


def goods_not_ready(instance: Instance, shorthand: Plan, plan: Plan) -> Iterator[Violation]:
    """A solution file that leaves its pickups implied says that the goods are there in time for each trip.

    `plan` has those pickups. The file is wrong if a trip cannot both wait for them and keep its windows.
    """
    for index, ((name, route), listed) in enumerate(
        zip(robots_and_routes(plan), shorthand.routes, strict=True)
    ):
        if len(route) == len(listed):
            continue
        stated = {stop.request for stop in listed if stop.pickup}
        implied = [
            instance.request(stop.request)
            for stop in route
            if stop.pickup and stop.request and stop.request not in stated
        ]
        ready = {
            each.id: each.pickup.earliest
            for each in implied
            if each.pickup and each.pickup.earliest is not None
        }
        at_once = instance.with_requests(
            replace(each, pickup=replace(each.pickup, earliest=None))
            if each.pickup and each.id in ready
            else each
            for each in instance.requests
        )
        waiting, leaving = (legs(each, route, name, uncertain=False) for each in (instance, at_once))
        for position, (one, other) in enumerate(zip(waiting, leaving, strict=True)):
            if one.lateness > other.lateness + TIME_TOLERANCE:
                fetched = [stop.request for stop in route[: position + 1] if stop.request in ready]
                last = max(fetched, key=lambda parcel: ready[str(parcel)])
                late = repr(route[position].request) if route[position].request else "its depot"
                yield Violation(
                    "goods-not-ready",
                    f"robot {index} would have to leave before the goods of {last!r} are ready at "
                    f"{ready[str(last)]:g}: if it waits for them, it reaches {late} {one.lateness:.4g} late",
                )
                break
