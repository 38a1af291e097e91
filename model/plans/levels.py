"""A battery's level along a route. It follows the times without variance, whatever the objective."""

from collections.abc import Sequence
from typing import Any

from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.departures import real_leg
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.battery import Battery
from wardroute.model.problem.instance import Instance
from wardroute.runtime.kernels import inline_kernel

# A level that is this far below 0, as a share of full, is rounding.
LEVEL_TOLERANCE = 1e-7


@inline_kernel
def charged(level: float, stay: float, full: float, rate: float) -> float:
    """After `stay` at the depot. A robot that has run flat on its way home charges from 0."""
    return min(full, max(level, 0.0) + rate * stay)


@inline_kernel
def drained(level: float, working: float, waiting: float, idle_drain: float) -> float:
    """After so much driving and serving, and so much waiting away from the depot."""
    return level - working - idle_drain * waiting


def is_flat(level: float | None, battery: Battery) -> bool:
    return level is not None and level < -LEVEL_TOLERANCE * battery.full


def charging_since(instance: Instance, route: Route, position: int, arrival: float) -> float:
    """At a depot stop. A level that is reported there is that after any loading."""
    stop = route[position]
    return arrival if stop.level is None else arrival + loading_at(instance, stop)


def with_levels(
    instance: Instance,
    route: Route,
    robot_id: str | None,
    battery: Battery,
    visits: Sequence[Visit],
    certain: Sequence[Visit],
) -> tuple[Visit, ...]:
    """`certain` are the same `visits` in the mean objective."""
    level, levelled = battery.full, []
    for position, (stop, visit) in enumerate(zip(route, certain, strict=True)):
        leaving = level
        if position:
            before = certain[position - 1]
            leaves, driving = visit.departure, visit.duration
            if stop.out_at is not None:  # It is taken home with what it had when it broke down.
                leaves = stop.out_at
            elif stop.done_at is not None or stop.overdue_at is not None:
                # It set out as planned, so any time that it has lost was spent driving.
                planned = real_leg(instance, robot_id, route[position - 1], stop, before.finish)[0]
                leaves = min(planned, visit.arrival)
                driving = visit.arrival - leaves
            elif instance.periods and not driving:  # It may cross early, while the leg takes no time.
                leaves = real_leg(instance, robot_id, route[position - 1], stop, before.finish)[0]
            if before.kind == "depot":
                stay = leaves - charging_since(instance, route, position - 1, before.arrival)
                leaving = charged(level, max(stay, 0.0), battery.full, battery.rate)
            else:
                leaving = drained(level, 0.0, max(leaves - before.finish, 0.0), battery.idle_drain)
            at_the_door = max(visit.arrival - leaves - driving, 0.0) if stop.out_at is None else 0.0
            serving = 0.0 if stop.kind == "depot" else visit.finish - visit.arrival
            level = drained(leaving, driving + serving, at_the_door, battery.idle_drain)
        if stop.level is not None:
            level = stop.level * battery.full
        named: dict[str, Any] = vars(visits[position]) | {"level": level, "departure_level": leaving}
        levelled.append(Visit(*visits[position], **named))
    return tuple(levelled)
