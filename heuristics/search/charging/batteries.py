"""Each anchor's battery, as a record for kernels."""

import math
from typing import Any

import numpy as np

from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.levels import charging_since
from wardroute.model.plans.stop import DEPOT
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.tasks.charging import certain_visits_from, may_run_flat_going_home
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
    if robot is None:
        start = instance.robot_type(robot_id).start
        return *battery, battery.full, start, start + loading_at(instance, DEPOT), 0.0, False
    committed = robot.route[: robot.position + 1]
    stop, (visit,) = committed[-1], certain_visits_from(instance, committed, robot_id, robot.position)
    if stop.kind == "depot":
        since = charging_since(instance, committed, robot.position, visit.arrival)
        return *battery, visit.level, since, visit.arrival + loading_at(instance, stop), stop.charge, False
    return *battery, visit.level, visit.finish, visit.finish, 0.0, may_run_flat_going_home(instance, robot)
