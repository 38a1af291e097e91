"""A column is one robot's route at the evaluator's price. Only a legal route becomes one."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from wardroute.model.plans.evaluate import cost_of, lateness_price, schedule
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Route, Stop
from wardroute.model.tasks.legality import can_carry, schedule_breaches
from wardroute.model.tasks.robot_state import RobotState, route_with_tail
from wardroute.model.tasks.task import Task, plan_rejecting_the_rest, tails_of


class Column(NamedTuple):
    robot: int
    """Its place among the task's paid robots and then its `spare_robots`."""
    tail: Route
    cost: float
    """Of the whole route, with the robot's price and its committed legs."""

    @property
    def requests(self) -> frozenset[str | None]:
        return frozenset(stop.request for stop in self.tail) - {None}


def robot_at(task: Task, index: int) -> tuple[RobotState | None, str | None]:
    """Its state if it is paid for, and its id."""
    if index < len(task.robots):
        return task.robots[index], task.robots[index].robot_id
    return None, task.spare_robots[index - len(task.robots)]


def priced(task: Task, index: int, tail: Route) -> Column | None:
    """None if the robot cannot do it, or it breaks a rule."""
    robot, robot_id = robot_at(task, index)
    if not can_carry(task, robot, robot_id, tail):
        return None
    route = route_with_tail(robot, tail, task.now)
    visits = schedule(task.instance, route, task.objective, robot_id)
    is_unchanged = robot is not None and route == robot.route
    broken = () if is_unchanged else schedule_breaches(task, robot, robot_id, visits)
    if not all(breach.is_excused for breach in broken):
        return None
    alone = Plan([route], (), None if robot_id is None else [robot_id])
    return Column(index, tail, cost_of(task.instance, alone, [visits]).total)


def committed_cost(task: Task, index: int) -> float:
    """What every route of this robot costs: its price, and the legs up to its anchor."""
    instance, (robot, robot_id) = task.instance, robot_at(task, index)
    route = () if robot is None else robot.route[: robot.position + 1]
    visits = schedule(instance, route, task.objective, robot_id)
    # Whether a robot is late at a depot depends on what follows.
    timed = visits[:-1] if route and route[-1].request is None else visits
    lateness = math.fsum(lateness_price(instance, visit.request) * visit.lateness for visit in timed)
    travel = instance.parameters.travel_cost * math.fsum(visit.travel for visit in visits)
    return instance.robot_type(robot_id).cost + travel + lateness


def tail_of_nodes(nodes: Iterable[int], stops: Sequence[Stop]) -> Route:
    """`nodes` is a row as in branch-and-price's `Routes`, and `stops` has the depot's and the requests'."""
    tail = []
    for node in nodes:
        if node < 0:
            tail.append(DEPOT)
        if 0 < abs(node) < len(stops):
            tail.append(stops[abs(node)])
    return tuple(tail)


def columns_of(task: Task, plan: Plan) -> list[Column]:
    """Of a legal plan."""
    paid, columns = len(task.robots), []
    for place, tail in enumerate(tails_of(task, plan)):
        if place < paid and plan.routes[place] == task.robots[place].route:
            tail = task.robots[place].tail
        if place < paid or tail:
            columns.append(priced(task, place if task.instance.robots else min(place, paid), tail))
    return list(filter(None, columns))


def plan_of_columns(task: Task, columns: Iterable[Column]) -> Plan:
    """A pending request that none of them serves is rejected."""
    paid = len(task.robots)
    tails: list[Route] = [()] * (paid + (len(task.spare_robots) if task.instance.robots else 0))
    for column in columns:
        if column.robot < paid or task.instance.robots:
            tails[column.robot] = column.tail
        else:
            tails.append(column.tail)
    return plan_rejecting_the_rest(task, tails)
