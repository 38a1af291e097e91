"""Each anchor's battery, as a record for kernels."""

import math
from typing import Any

import numpy as np

from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.levels import charging_since
from wardroute.model.plans.stop import DEPOT
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.tasks.charging import may_run_flat_going_home
from wardroute.model.tasks.network import Records
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task

BATTERY = np.dtype(
    [
        ("full", np.float64),  # infinite for a robot without one
        ("rate", np.float64),
        ("idle_drain", np.float64),
        # At the anchor.
        ("level", np.float64),
        ("since", np.float64),  # when it had that level
        ("ready", np.float64),  # to leave, without any charge
        ("charge", np.float64),  # in the current plan
        ("may_run_flat", np.bool_),  # if it goes straight home
    ],
    align=True,
)


def batteries_of(task: Task) -> Records:
    """In the order of the network's anchors."""
    paid = [_row(task.instance, robot.robot_id, robot) for robot in task.robots]
    spare = [_row(task.instance, name, None) for name in task.spare_robots]
    return np.array([*paid, *spare], BATTERY)


def _row(instance: Instance, robot_id: str | None, robot: RobotState | None) -> tuple[Any, ...]:
    if (battery := battery_of(instance, robot_id)) is None:
        return math.inf, 1.0, 0.0, math.inf, 0.0, 0.0, 0.0, False
    route, position = (robot.route, robot.position) if robot else ((DEPOT,), 0)
    visits = schedule(instance, route[: position + 1], "mean", robot_id)
    stop, visit = route[position], visits[position]
    if stop.kind == "depot":
        since = charging_since(instance, route, position, visit.arrival)
        return *battery, visit.level, since, visit.arrival + loading_at(instance, stop), stop.charge, False
    return *battery, visit.level, visit.finish, visit.finish, 0.0, may_run_flat_going_home(instance, robot)
