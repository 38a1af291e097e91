"""A legal plan for a task that comes without a warm start. Its cost is what the models prune with."""

from collections.abc import Iterator
from typing import NamedTuple

from wardroute.formulations.refusals import refuse_features
from wardroute.model.plans.activity import activity_at
from wardroute.model.plans.evaluate import loads_after
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Stop, stops_for
from wardroute.model.problem.request import Request
from wardroute.model.tasks.fleet_cover import indispensable, tail_for
from wardroute.model.tasks.robot_state import RobotState, route_with_tail
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import InfeasibleError

Tail = list[Stop]


class _Route(NamedTuple):
    robot: RobotState | None
    robot_id: str | None
    tail: Tail

    @property
    def is_in_use(self) -> bool:
        return bool(self.robot or self.tail)


def first_plan(task: Task, timer: Timer) -> Plan:
    """Cheapest insertion in order of deadline. Once time is up, only the ends of routes are tried."""
    refuse_features(task.instance, "the first plan of an exact method", ("batteries",))
    routes = [_Route(robot, robot.robot_id, list(robot.tail[:-1])) for robot in task.robots]
    shares = indispensable(task) if task.instance.robots else {}
    for name in task.spare_robots:
        routes.append(_Route(None, name, tail_for(shares.get(name, ()))))
    rejected, placed = [], {stop.request for route in routes for stop in route.tail}
    for request in sorted(
        (each for each in task.pending if each.id not in placed), key=lambda each: each.latest
    ):
        best = min(_options(task, routes, request, timer), key=lambda option: option[0], default=None)
        if task.may_reject(request) and (best is None or best[0] > task.instance.parameters.rejection_cost):
            rejected.append(request.id)
        elif best is None:
            raise InfeasibleError(
                f"request {request.id!r} must be served, but the fleet limit is {task.max_robots}"
            )
        else:
            routes[best[1]] = best[2]
            if not task.instance.robots and routes[-1].is_in_use:
                routes.append(_Route(None, None, []))
    return task.plan([route.tail for route in routes], rejected)


def _options(
    task: Task, routes: list[_Route], request: Request, timer: Timer
) -> Iterator[tuple[float, int, _Route]]:
    """The added cost, the index and the new route of each legal insertion."""
    may_add = task.max_robots is None or sum(route.is_in_use for route in routes) < task.max_robots
    *pickup, delivery = stops_for(request)
    for index, route in enumerate(routes):
        if (route.is_in_use or may_add) and task.may_serve(route.robot_id, request):
            before, tail = _price(task, route) if route.is_in_use else 0.0, route.tail
            for first in range(len(tail) if timer.expired else 0, len(tail) + 1):
                for last in range(first, len(tail) + 1 if request.pickup else first + 1):
                    stops = [*tail[:first], *pickup, *tail[first:last], delivery, *tail[last:]]
                    longer = _with_reloads(task, route, stops)
                    if longer is not None:
                        yield _price(task, longer) - before, index, longer


def _with_reloads(task: Task, route: _Route, stops: Tail) -> _Route | None:
    """None if the parcels do not fit."""
    tail: Tail = []
    ceilings = task.ceilings(route.robot_id)
    loads = (route.robot.anchor.delivered, route.robot.anchor.parcel_load) if route.robot else (0.0, 0.0)
    for stop in stops:
        activity = activity_at(task.instance, stop)
        if loads_after(loads, activity)[0] > ceilings.stock:
            tail.append(DEPOT)
            loads = loads_after(loads, None)
        tail.append(stop)
        loads = loads_after(loads, activity)
        if stop.pickup and loads[1] > ceilings.parcels:
            return None
    return route._replace(tail=tail)


def _price(task: Task, route: _Route) -> float:
    robot_ids = None if route.robot_id is None else [route.robot_id]
    return task.cost(Plan([route_with_tail(route.robot, route.tail, task.now)], (), robot_ids))
