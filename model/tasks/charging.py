"""Whether a robot's battery lasts for its open stops."""

from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.levels import is_flat
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.tasks.robot_state import RobotState


def certain_visits_from(
    instance: Instance, route: Route, robot_id: str | None, anchor: int
) -> tuple[Visit, ...]:
    """Their times and levels in the mean objective. A report with a level settles all that came before it."""
    first = next((each for each in range(anchor, 0, -1) if route[each].level is not None), 0)
    return schedule(instance, route[first:], "mean", robot_id)[anchor - first :]


def flat_positions(instance: Instance, route: Route, robot_id: str | None, anchor: int) -> list[int]:
    """Of the stops after the `anchor` at which the level is below 0."""
    if (battery := battery_of(instance, robot_id)) is None:
        return []
    visits = enumerate(certain_visits_from(instance, route, robot_id, anchor), anchor)
    return [position for position, visit in visits if position > anchor and is_flat(visit.level, battery)]


def may_run_flat_going_home(instance: Instance, robot: RobotState | None) -> bool:
    """Events may leave a robot unable to keep its plan. Going straight home is then legal at any level."""
    if robot is None or robot.route[robot.position].kind == "depot":
        return False
    return bool(flat_positions(instance, robot.route, robot.robot_id, robot.position))


def battery_fault(
    instance: Instance, robot: RobotState | None, robot_id: str | None, route: Route
) -> str | None:
    """What is wrong with giving the robot this whole route, in words."""
    if battery_of(instance, robot_id) is None:
        return "has a charge, but no battery" if any(stop.charge for stop in route) else None
    anchor = robot.position if robot else 0
    flat = flat_positions(instance, route, robot_id, anchor)
    if (
        flat == [anchor + 1]
        and route[anchor + 1].kind == "depot"
        and may_run_flat_going_home(instance, robot)
    ):
        return None
    if not flat:
        return None
    name = route[flat[0]].request
    return f"runs flat {'on its way to the depot' if name is None else f'by request {name!r}'}"
