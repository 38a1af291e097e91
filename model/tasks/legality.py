"""Whether a plan answers a task. The checker in `validate` reads the same rules a second time."""

import math
from collections import Counter
from itertools import zip_longest

from wardroute.model.plans.activity import activity_at
from wardroute.model.plans.evaluate import loads_after, schedule
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.skills import meets, needs_in_words
from wardroute.model.tasks.charging import battery_fault
from wardroute.model.tasks.robot_state import RobotState, route_with_tail, tail_of
from wardroute.model.tasks.situation import Situation, carrier_of
from wardroute.model.tasks.user_rules import Breach, breaches
from wardroute.runtime.errors import BrokenRuleError, IllegalPlanError


def require_legal(task: Situation, plan: Plan) -> None:
    if not isinstance(plan, Plan):
        raise IllegalPlanError(f"expected a Plan, not {type(plan).__name__}")
    if len(plan.routes) < len(task.robots):
        raise IllegalPlanError("the plan removes a robot that is paid for")
    if task.max_robots is not None and len(plan.routes) > task.max_robots:
        raise IllegalPlanError(f"the plan has {len(plan.routes)} robots; the limit is {task.max_robots}")
    if tuple(plan.rejected[: len(task.rejected)]) != task.rejected:
        raise IllegalPlanError("the plan takes back an earlier rejection")
    _require_own_robots(task, plan)
    newly_rejected = plan.rejected[len(task.rejected) :]
    due: Counter[str | None] = Counter(request.id for request in task.pending)
    due.subtract(newly_rejected)
    for index, (robot, (robot_id, route)) in enumerate(zip_longest(task.robots, robots_and_routes(plan))):
        if robot is None or route is not robot.route:
            tail = tail_of(robot, route)
            _require_legal_route(task, index, robot, route, tail)
            _require_legal_loads(task, index, robot, robot_id, tail)
            if fault := battery_fault(task.instance, robot, robot_id, route):
                raise IllegalPlanError(f"robot {index} {fault}")
            due.update(_delivered(robot.tail) if robot else ())
            due.subtract(_delivered(tail))
    for name, missing in due.items():
        if name is not None and missing:
            fault = "leaves out" if missing > 0 else "has a stop or a rejection too many for"
            raise IllegalPlanError(f"the plan {fault} request {name!r}")
    if task.change_cost == math.inf and (moved := task.moved(plan)):
        raise IllegalPlanError(f"the plan moves request {moved[0]!r}, but change_cost is infinite")
    for name in newly_rejected:
        if not task.may_reject(task.instance.request(name)):
            raise IllegalPlanError(f"the plan rejects request {name!r}, which must be served")
    if task.rules and (broken := first_breach(task, plan)):
        raise BrokenRuleError(broken)


def route_breaches(
    task: Situation, robot: RobotState | None, robot_id: str | None, route: Route
) -> list[Breach]:
    """Of the user's rules, if the robot takes this whole route."""
    if not task.rules:
        return []
    visits = schedule(task.instance, route, task.objective, robot_id)
    return schedule_breaches(task, robot, robot_id, visits)


def schedule_breaches(
    task: Situation, robot: RobotState | None, robot_id: str | None, visits: tuple[Visit, ...]
) -> list[Breach]:
    if robot is None:
        return breaches(task.rules, visits, task.instance, robot_id)
    return breaches(task.rules, robot.earlier_visits + visits, task.instance, robot_id, robot.excused)


def first_breach(task: Situation, plan: Plan) -> str | None:
    """The first that is not excused, in words. A route may always stay as it is."""
    for index, (robot, (robot_id, route)) in enumerate(zip_longest(task.robots, robots_and_routes(plan))):
        if robot is None or route != robot.route:
            for breach in route_breaches(task, robot, robot_id, route):
                if not breach.is_excused:
                    return breach.in_words(index)
    return None


def _delivered(stops: Route) -> list[str | None]:
    return [stop.request for stop in stops if not stop.pickup]


def _require_own_robots(task: Situation, plan: Plan) -> None:
    names = [name for name, _ in robots_and_routes(plan)]
    paid, new = names[: len(task.robots)], names[len(task.robots) :]
    if paid != [robot.robot_id for robot in task.robots]:
        raise IllegalPlanError("the plan's robot_ids do not begin with the robots that are paid for")
    if not set(new) <= set(task.spare_robots) or (task.instance.robots and len(set(new)) < len(new)):
        raise IllegalPlanError(
            "the plan's robot_ids do not give each new route a spare robot; build plans with Task.plan"
        )


def is_legal(task: Situation, plan: Plan) -> bool:
    try:
        require_legal(task, plan)
    except IllegalPlanError:
        return False
    return True


def can_carry(task: Situation, robot: RobotState | None, robot_id: str | None, tail: Route) -> bool:
    """Whether it has the room and the skills for `tail`, and delivers just the parcels that it fetches."""
    try:
        _require_legal_loads(task, 0, robot, robot_id, tail)
    except IllegalPlanError:
        return False
    return True


def _require_legal_route(
    task: Situation, index: int, robot: RobotState | None, route: Route, tail: Route
) -> None:
    if not route or route != route_with_tail(robot, tail, task.now):
        raise IllegalPlanError(
            f"robot {index}'s route changes a committed leg, sets a hold of its own, has an empty "
            "trip or does not run from depot to depot; build plans with Task.plan"
        )
    names = [stop.request for stop in tail if stop.request is not None]
    for name in names:
        if not task.instance.has_request(name):
            raise IllegalPlanError(f"robot {index} visits the unknown request {name!r}")
    if task.keep_order:
        before = [stop.request for stop in robot.tail if stop.request is not None] if robot else []
        if before != [name for name in names if name not in task.pending_ids]:
            raise IllegalPlanError(f"robot {index} does not keep its requests in their order")


def _require_legal_loads(
    task: Situation, index: int, robot: RobotState | None, robot_id: str | None, stops: Route
) -> None:
    loads = (robot.anchor.delivered, robot.anchor.parcel_load) if robot else (0.0, 0.0)
    carrier = carrier_of(task, robot_id)
    on_board = set(robot.on_board if robot else ())
    for stop in stops:
        activity, name = activity_at(task.instance, stop), stop.request
        loads = loads_after(loads, activity)
        if activity is None:
            continue
        if stop.pickup and (not activity.is_pickup or name in on_board):
            raise IllegalPlanError(f"the plan has a stop or a rejection too many for request {name!r}")
        if loads[0] > carrier.ceilings.stock or (stop.pickup and loads[1] > carrier.ceilings.parcels):
            raise IllegalPlanError(f"robot {index} is overloaded at request {name!r}")
        if not meets(carrier.skills, activity.request.needs):
            needs = needs_in_words(activity.request.needs)
            raise IllegalPlanError(f"robot {robot_id!r} may not serve request {name!r}, which needs {needs}")
        if stop.pickup:
            on_board.add(name)
        elif name in on_board:
            on_board.remove(name)
        elif activity.request.pickup is not None:
            raise IllegalPlanError(f"robot {index} delivers the parcel {name!r}, which it has not fetched")
    if on_board:
        raise IllegalPlanError(
            f"robot {index} does not deliver the parcel {min(map(str, on_board))!r} that it has"
        )
