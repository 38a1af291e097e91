"""The tasks that are posed for a whole instance, and the fleet limit that links the two stages."""

from wardroute.model.plans.evaluate import schedules
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.problem.instance import Instance, without_origin
from wardroute.model.problem.parameters import Timing
from wardroute.model.tasks.robot_state import RobotState
from wardroute.model.tasks.task import Task


def static_task(instance: Instance, objective: Timing = "stochastic") -> Task:
    """Stage 1, (1) to (11). The task's instance has the static requests alone."""
    static = instance.static_requests
    return Task(
        instance=without_origin(instance).with_requests(static),
        pending=static,
        load_limit=(1 - instance.parameters.safety_stock) * instance.capacity,
        max_robots=instance.parameters.max_robots,
        objective=objective,
    )


def free_hindsight_task(instance: Instance, objective: Timing = "stochastic") -> Task:
    """The whole day known at the start, with no static plan and no safety stock."""
    return Task(
        instance=instance,
        pending=tuple(instance.requests),
        load_limit=instance.capacity,
        max_robots=instance.parameters.max_robots,
        objective=objective,
    )


def fixed_hindsight_task(instance: Instance, prior: Plan, objective: Timing = "stochastic") -> Task:
    """The whole day known at the start, keeping the robots and the order of the static plan's stops."""
    timed = zip(robots_and_routes(prior), schedules(instance, prior, objective), strict=True)
    return Task(
        instance=instance,
        pending=instance.dynamic_requests,
        load_limit=instance.capacity,
        max_robots=fleet_limit(instance, len(prior.routes)),
        objective=objective,
        robots=tuple(RobotState(route, 0, visits[0], robot_id) for (robot_id, route), visits in timed),
        keep_order=True,
    )


def fleet_limit(instance: Instance, static_robots: int) -> int | None:
    """The day's limit M of Section 5.2. Integers, because 1 / (1 - 0.9) rounds up to 11 in floats."""
    static, named = len(instance.static_requests), len(instance.robots)
    if named:
        return min(named, instance.parameters.max_robots or named)
    if instance.parameters.max_robots is not None or static == 0:
        return instance.parameters.max_robots
    return -(-static_robots * len(instance.requests) // static)
