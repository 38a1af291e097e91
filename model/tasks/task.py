"""What a solver or a policy is asked: stage 1, one decision of the day, or the day in hindsight."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from wardroute.model.plans.evaluate import evaluate, schedule
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route, Stop, ids_of, stops_of
from wardroute.model.problem.parameters import Timing
from wardroute.model.tasks.legality import require_legal
from wardroute.model.tasks.robot_state import RobotState, route_with_tail, tail_of
from wardroute.model.tasks.servable import require_servable
from wardroute.model.tasks.situation import Situation
from wardroute.runtime.errors import IllegalPlanError


@dataclass(frozen=True, kw_only=True)
class Task(Situation):
    """Place the `pending` requests, and the open stops of `robots`, at least cost."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_servable(self)

    def plan(self, tails: Iterable[Iterable[Stop | str | None]], rejected: Iterable[str] = ()) -> Plan:
        """The whole plan in which each robot does its tail after its anchor, with the holds set.

        Args:
            tails: One for each of `robots`, in order, then one for each new robot. A tail lists `Stop`s, or
                request ids with None for a reload; the final depot may be left out. A parcel's id stands
                twice, the pickup first, unless it is on board. Where the instance has `robots`, the new ones
                are `spare_robots`, in order, and an empty tail leaves one unused. `Stop(None, charge=...)`
                at the head of a tail says how long a robot that stands at its depot stays there.
            rejected: The ids of the pending requests that are turned down.
        """
        tails = list(tails)
        if len(tails) < len(self.robots):
            raise IllegalPlanError(f"{len(self.robots)} robots need a tail each, but there are {len(tails)}")
        routes = [
            robot.route if _is_own_tail(robot, tail) else route_with_tail(robot, stops_of(tail), self.now)
            for robot, tail in zip_longest(self.robots, tails)
        ]
        robot_ids = None
        if self.instance.robots:
            if any(routes[len(self.instance.robots) :]):
                raise IllegalPlanError(f"there are {len(tails)} tails for {len(self.instance.robots)} robots")
            fleet = [*(robot.robot_id for robot in self.robots), *self.spare_robots]
            robot_ids = [name for name, route in zip(fleet, routes, strict=False) if name and route]
        return Plan([route for route in routes if route], (*self.rejected, *rejected), robot_ids)

    def tails(self, plan: Plan) -> list[tuple[str | None, ...]]:
        """The ids after each robot's anchor in `plan`: the inverse of the method `plan`."""
        return list(map(ids_of, tails_of(self, plan)))

    def cost(self, plan: Plan) -> float:
        """The whole total of `plan`, in this task's objective."""
        return evaluate(self.instance, plan, self.objective).total

    def with_objective(self, objective: Timing) -> "Task":
        """The same anchors, timed in another `objective`."""
        robots = tuple(
            replace(
                robot, anchor=schedule(self.instance, robot.route, objective, robot.robot_id)[robot.position]
            )
            for robot in self.robots
        )
        return replace(self, objective=objective, robots=robots)

    def verify(self, plan: Plan) -> None:
        """Raise IllegalPlanError unless `plan` answers this task. Unchanged routes are not read again."""
        require_legal(self, plan)


def _is_own_tail(robot: RobotState | None, tail: object) -> bool:
    return robot is not None and (tail is robot.tail or tail is robot.open_stops)


def tails_of(task: Task, plan: Plan) -> list[Route]:
    """The stops after each robot's anchor in `plan`, in the order in which `Task.plan` takes them."""
    if not task.instance.robots:
        return [tail_of(robot, route) for robot, route in zip_longest(task.robots, plan.routes)]
    routes = dict(robots_and_routes(plan))
    paid = [tail_of(robot, routes.get(robot.robot_id, ())) for robot in task.robots]
    return paid + [tail_of(None, routes.get(name, ())) for name in task.spare_robots]


def plan_rejecting_the_rest(task: Task, tails: Sequence[Sequence[Stop]]) -> Plan:
    """The plan of these tails, which rejects the pending requests that they lack."""
    placed = {stop.request for tail in tails for stop in tail}
    return task.plan(tails, [request.id for request in task.pending if request.id not in placed])


def steering_cost(task: Task, plan: Plan) -> float:
    """What a decision minimises: the total, and the change cost of each request that it moves."""
    return task.cost(plan) + sum(task.change_cost or 0.0 for _ in task.moved(plan))
