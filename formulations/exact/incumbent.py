"""The best plan so far, and a simple one to begin with."""

import math

import numpy as np

from wardroute.formulations.exact.graph import DIRECT, Graph
from wardroute.formulations.exact.routes import Routes, plan_of
from wardroute.model.network import node_names
from wardroute.model.plan import Plan
from wardroute.model.solver import OPTIMALITY_TOLERANCE
from wardroute.model.task import Task


class Incumbent:
    def __init__(self, task: Task, plan: Plan) -> None:
        self.task, self.plan, self.cost = task, plan, task.cost(plan)

    @property
    def tolerance(self) -> float:
        return OPTIMALITY_TOLERANCE / 2 * max(1.0, self.cost)

    @property
    def cutoff(self) -> float:
        """A branch with this bound is closed."""
        return self.cost - self.tolerance

    def offer(self, routes: Routes) -> None:
        """Take the cheapest of the routes that begin alike, if together they are a better plan."""
        routes = routes[np.argsort(routes.costs)]
        routes = routes[np.unique(routes.stops[:, 0], return_index=True)[1]]
        fleet_fits = len(routes) <= (self.task.max_robots or math.inf)
        if fleet_fits and routes.costs.sum() < self.cost and (routes.visits[1:].sum(axis=1) == 1).all():
            self.plan = plan_of(self.task, routes)
            self.cost = self.task.cost(self.plan)


def first_plan(task: Task, graph: Graph) -> Plan:
    """By deadline, each request goes last on the robot where that is cheapest in mean times."""
    fleet = min(task.max_robots or len(task.requests), len(task.requests))
    travel = np.nan_to_num(graph.travel[DIRECT], posinf=0.0)
    last, ready, load = np.zeros(fleet, np.int64), np.full(fleet, graph.start), np.zeros(fleet)
    tails: list[list[str | None]] = [[] for _ in range(fleet)]
    names = node_names(task)
    for node in np.argsort(graph.nodes["latest"][1:], kind="stable") + 1:
        request = graph.nodes[node]
        reloads = load + request["demand"] > graph.load_ceiling
        legs = np.where(reloads, travel[last, 0] + travel[0, node], travel[last, node])
        arrivals = np.maximum(ready + legs, request["earliest"])
        lateness = graph.lateness_cost * np.maximum(0.0, arrivals - request["latest"])
        robot = np.argmin(graph.travel_cost * legs + lateness + graph.robot_cost * (last == 0))
        tails[robot] += [None, names[node]] if reloads[robot] else [names[node]]
        load[robot] = request["demand"] + (0.0 if reloads[robot] else load[robot])
        last[robot], ready[robot] = node, arrivals[robot] + request["service"]
    return task.plan(tails)
