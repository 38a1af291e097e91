"""The routes that events have made run flat."""

from collections.abc import Sequence

from wardroute.model.plans.levels import is_flat
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, battery_of, has_batteries


def flat_stops(instance: Instance, plan: Plan, schedules: Sequence[Sequence[Visit]]) -> list[tuple[int, int]]:
    """The robot and the position of each stop at which the level is below 0, committed or not."""
    if not has_batteries(instance):
        return []
    batteries = [battery_of(instance, robot_id) for robot_id, _ in robots_and_routes(plan)]
    return [
        (robot, position)
        for robot, (battery, visits) in enumerate(zip(batteries, schedules, strict=True))
        for position, visit in enumerate(visits)
        if battery and is_flat(visit.level, battery)
    ]


def flat_homecomings(
    instance: Instance, plan: Plan, schedules: Sequence[Sequence[Visit]]
) -> dict[tuple[int, int], str]:
    """A warning for each of those that is a depot to which the robot drives."""
    warnings = {}
    for robot, position in flat_stops(instance, plan, schedules):
        stop, visit = plan.routes[robot][position], schedules[robot][position]
        if stop.kind == "depot" and stop.out_at is None:
            name = plan.robot_ids[robot] if plan.robot_ids else robot
            warnings[robot, position] = (
                f"Robot {name!r} may run flat on its way to the depot, where it is due at "
                f"{visit.arrival:.6g}: its battery is short by {-(visit.level or 0):.3g}"
            )
    return warnings
