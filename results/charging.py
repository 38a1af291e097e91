"""A battery along a route, as tables and pictures show it: in shares of full."""

from collections.abc import Sequence
from typing import NamedTuple

from wardroute.model.plans.levels import charging_since, is_flat
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, battery_of

# A smaller gain would not show in a percentage.
_LEAST_GAIN = 0.005


class Charging(NamedTuple):
    start: float
    end: float
    """When the robot leaves, or its battery is full."""
    level: float


class ShownLevel(NamedTuple):
    leaving: float
    """On leaving for the stop."""
    level: float
    """When it is done, or a depot is reached."""
    is_flat: bool
    charging: Charging | None


def shown_levels(
    instance: Instance, route: Route, visits: Sequence[Visit], robot_id: str | None
) -> Sequence[ShownLevel | None]:
    """One for each visit. All are None without a battery."""
    if (battery := battery_of(instance, robot_id)) is None:
        return [None] * len(visits)
    shown = []
    for position, (stop, visit) in enumerate(zip(route, visits, strict=True)):
        level, charging = visit.level or 0.0, None
        if stop.kind == "depot" and (stop.out_at is None or stop.done_at is not None):
            after = visits[position + 1] if position + 1 < len(visits) else None
            reached = battery.full if after is None else after.departure_level or 0.0
            if (gain := reached - max(level, 0.0)) >= _LEAST_GAIN * battery.full:
                start = charging_since(instance, route, position, visit.arrival)
                end = start + gain / battery.rate
                # Levels follow the times without variance, in which a stay may be longer.
                end = end if after is None else max(start, min(end, after.departure))
                charging = Charging(start, end, reached / battery.full)
        shares = ((time or 0.0) / battery.full for time in (visit.departure_level, level))
        shown.append(ShownLevel(next(shares), next(shares), is_flat(level, battery), charging))
    return shown


def level_curve(visits: Sequence[Visit], levels: Sequence[ShownLevel]) -> list[tuple[float, float]]:
    """Times with their levels, from the first departure on."""
    points: list[tuple[float, float]] = []
    for visit, shown in zip(visits[1:], levels[1:], strict=True):
        points.append((visit.departure, shown.leaving))
        points.append((visit.finish if visit.request else visit.arrival, shown.level))
        points += [shown.charging[1:]] if shown.charging else []
    return points


def percent_text(share: float) -> str:
    return f"{round(100 * share)}%"
