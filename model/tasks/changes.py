"""Requests that a decision moves to another robot. Staff notice each, so a policy may be made to pay."""

import math
from collections.abc import Sequence
from numbers import Real

from wardroute.model.fields import number
from wardroute.model.plans.stop import Route


def checked_change_cost(value: object) -> float | None:
    """None leaves it to the policy. Infinity may be spelt "inf", as JSON has no such number."""
    if value is None:
        return None
    if value == "inf" or (isinstance(value, Real) and float(value) == math.inf):
        return math.inf
    return number(value, "change_cost", least=0)


def change_options(change_cost: float | None) -> dict[str, float | str]:
    """As a result records it."""
    return {} if change_cost is None else {"change_cost": "inf" if change_cost == math.inf else change_cost}


def moved_requests(before: Sequence[Route], after: Sequence[Route]) -> tuple[str, ...]:
    """Those that `after` gives to another robot, in its order."""
    changed = [
        robot for robot, route in enumerate(after) if robot >= len(before) or route is not before[robot]
    ]
    owners = {
        stop.request: robot
        for robot in changed
        if robot < len(before)
        for stop in before[robot]
        if stop.is_delivery
    }
    return tuple(
        stop.request
        for robot in changed
        for stop in after[robot]
        if stop.request is not None and stop.is_delivery and owners.get(stop.request, robot) != robot
    )
