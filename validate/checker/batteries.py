"""The checker's own reading of batteries."""

import math
from collections.abc import Iterator
from itertools import pairwise

from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request
from wardroute.validate.checker.periods import slows
from wardroute.validate.checker.pricing import leg_moments, legs, own
from wardroute.validate.checker.violation import Violation

# As a share of full. The model allows a tenth of a millionth, and its arithmetic is not ours.
SURELY_FLAT, PERHAPS_FLAT = -1.01e-7, -0.99e-7


def _setting(instance: Instance, robot_id: str | None, name: str) -> float:
    """0 where there is none."""
    return own(instance, robot_id, name, getattr(instance.parameters, name)) or 0.0


def has_battery(instance: Instance, robot_id: str | None) -> bool:
    return _setting(instance, robot_id, "battery") > 0


def shares_left(instance: Instance, route: Route, robot_id: str | None) -> list[float]:
    """Of a full battery, when each stop is done or each depot is reached."""
    full, charging_time, idle_drain = (
        _setting(instance, robot_id, name) for name in ("battery", "charging_time", "idle_drain")
    )
    timed, shares = legs(instance, route, robot_id, uncertain=False), list[float]()
    for position, (stop, leg) in enumerate(zip(route, timed, strict=True)):
        share = 1.0
        if position:
            before, previous, share = route[position - 1], timed[position - 1], shares[-1]
            if stop.out_at is not None:
                leaves, driving, at_the_door = stop.out_at, 0.0, 0.0
            elif stop.done_at is not None or stop.overdue_at is not None:
                leaves = min(leg.earliest_departure, leg.arrival)
                driving, at_the_door = leg.arrival - leaves, 0.0
            else:
                leaves, driving = leg.timed_from, leg.duration
                at_the_door = max(leg.arrival - leaves - driving, 0.0)
            if before.request is None:
                loading = 0.0 if before.level is None else instance.parameters.loading_time
                stay = max(leaves - previous.arrival - loading, 0.0)
                share = min(max(share, 0.0) + stay / charging_time, 1.0)
            else:
                share -= idle_drain * max(leaves - previous.finish, 0.0) / full
            serving = 0.0 if stop.request is None else leg.finish - leg.arrival
            share -= (driving + serving + idle_drain * at_the_door) / full
        shares.append(share if stop.level is None else stop.level)
    return shares


def flat_stops(
    instance: Instance, route: Route, robot_id: str | None, limit: float = SURELY_FLAT
) -> dict[int, float]:
    """For each stop at which the battery is below 0: by how much, as a time."""
    if not has_battery(instance, robot_id):
        return {}
    full, shares = _setting(instance, robot_id, "battery"), shares_left(instance, route, robot_id)
    return {k: -share * full for k, share in enumerate(shares) if share < limit}


def flat_battery(robot: str, route: Route, flat: dict[int, float]) -> Iterator[Violation]:
    """For the first of the `flat` stops. `robot` is for messages."""
    if flat:
        position = min(flat)
        name = route[position].request
        where = "on its way to the depot" if name is None else f"by {name!r}"
        yield Violation(
            "flat-battery",
            f"{robot} runs flat {where}: its level at stop {position} is {-flat[position]:.4g}",
        )


def needless_charge(
    instance: Instance, robot: str, robot_id: str | None, route: Route
) -> Iterator[Violation]:
    """It would be a wait that is freely chosen."""
    charging = [position for position, stop in enumerate(route) if stop.charge]
    if charging and not has_battery(instance, robot_id):
        yield Violation("no-battery", f"{robot} has a charge at stop {charging[0]}, but no battery")


def is_surely_in_range(
    instance: Instance, robot_id: str | None, request: Request, left_at: str | None
) -> bool:
    """From a full battery, at any time once the periods that do not repeat are over.

    A broken robot may have `left_at` its parcel.
    """
    if not has_battery(instance, robot_id):
        return True
    depot = own(instance, robot_id, "depot", instance.depot)

    def trip(*stops: tuple[str, float]) -> float:
        places = [depot, *(place for place, _ in stops), depot]
        driving = (_slowest(instance, *leg) for leg in pairwise(places))
        return math.fsum([*driving, *(service for _, service in stops)])

    delivery = request.location, request.service
    work = trip(delivery)
    if request.pickup is not None:
        pickup = left_at or request.pickup.location, request.pickup.service
        work = min(trip(pickup, delivery), max(trip(pickup), work))
    return work <= _setting(instance, robot_id, "battery") * (1 + 4e-8)


def _slowest(instance: Instance, origin: str, destination: str) -> float:
    cell = instance.place(origin), instance.place(destination)
    daily = [each for each in instance.periods if each.daily]
    busy = (float(each.travel_times[cell]) for each in daily if each.travel_times is not None)
    delays = (each.delay for each in daily if each.delay and slows(each, origin, destination))
    return max([leg_moments(instance, origin, destination)[0], *busy]) + math.fsum(delays)
