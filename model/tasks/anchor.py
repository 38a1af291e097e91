"""Where a robot's open stops begin, what they cost it if there are none, and what is already spent."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from wardroute.model.plans.activity import loading_at, location_of
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.steps import Time, lateness_at_home, load_up
from wardroute.model.plans.stop import DEPOT
from wardroute.model.problem.robot import RobotType
from wardroute.model.tasks.carrier import Ceilings
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task


class Anchor(NamedTuple):
    robot: RobotState | None
    """None for a new one."""
    type: RobotType
    ceilings: Ceilings
    location: str
    at_depot: bool
    ready: Time
    """To leave. At a depot that is after loading, and before any charge."""
    loads: tuple[float, float]
    idle_cost: float
    """At a depot: that of being there after the end, if the robot does not go out again."""


def anchors_of(task: Task) -> list[Anchor]:
    """Of the robots that are paid for, then of `spare_robots`."""
    return [*_paid(task), *_spare(task)]


def _paid(task: Task) -> Iterator[Anchor]:
    instance, parameters = task.instance, task.instance.parameters
    for robot in task.robots:
        stop, visit = robot.route[robot.position], robot.anchor
        kind = instance.robot_type(robot.robot_id)
        at_depot = stop.kind == "depot"
        ready = visit.finish, visit.finish_variance
        idle_cost = 0.0
        if at_depot:
            arrival = visit.arrival, visit.arrival_variance
            ready = load_up(arrival, loading_at(instance, stop))
            if stop.out_at is None:  # A repair does not make a robot late.
                idle_cost = parameters.lateness_cost * lateness_at_home(arrival, kind.end)
        location = location_of(instance, stop, robot.robot_id)
        loads = visit.delivered, visit.parcel_load
        yield Anchor(robot, kind, task.ceilings(robot.robot_id), location, at_depot, ready, loads, idle_cost)


def _spare(task: Task) -> Iterator[Anchor]:
    for name in task.spare_robots:
        kind = task.instance.robot_type(name)
        ready = load_up((kind.start, 0.0), loading_at(task.instance, DEPOT))
        yield Anchor(None, kind, task.ceilings(name), kind.depot, True, ready, (0.0, 0.0), 0.0)


def sunk_cost(task: Task) -> float:
    """What every plan pays: committed legs, paid robots and earlier rejections."""
    routes = [robot.route[: robot.position + 1] for robot in task.robots]
    committed = Plan(
        routes, task.rejected, [robot.robot_id for robot in task.robots if robot.robot_id] or None
    )
    return task.cost(committed) - math.fsum(anchor.idle_cost for anchor in _paid(task))
