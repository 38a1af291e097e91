"""The best plan so far."""

import math
import threading

import numpy as np

from wardroute.formulations.branch_and_price.graph import PricingGraph
from wardroute.formulations.branch_and_price.routes import Routes, plan_of
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import OPTIMALITY_TOLERANCE
from wardroute.model.tasks.task import Task


class Incumbent:
    def __init__(self, task: Task, graph: PricingGraph, plan: Plan) -> None:
        self.task, self._graph, self.plan, self.cost = task, graph, plan, task.cost(plan)
        self._sizes = range(task.fleet_sizes.stop)
        self._lock = threading.Lock()

    def keep_to(self, sizes: range, ceiling: float) -> None:
        """Take only plans of these numbers of robots. Until one is under `ceiling`, that is the cost."""
        self._sizes, self.cost = sizes, ceiling

    @property
    def robots(self) -> int:
        return len(self.plan.routes)

    @property
    def tolerance(self) -> float:
        return OPTIMALITY_TOLERANCE / 2 * self.scale

    @property
    def scale(self) -> float:
        return max(1.0, self.cost)

    @property
    def cutoff(self) -> float:
        """A branch with this bound is closed."""
        return self.cost - self.tolerance

    def offer(self, routes: Routes) -> None:
        """Take the cheapest of the routes that begin alike, if together they are a better plan."""
        routes, graph = routes[np.argsort(routes.costs)], self._graph
        routes = routes[np.unique(routes.stops[:, 0], return_index=True)[1]]
        served = routes.visits[1:].sum(axis=1)
        fleet_fits = len(routes) <= (math.inf if self.task.max_robots is None else self.task.max_robots)
        if fleet_fits and ((served == 1) | (served == 0) & graph.nodes["optional"][1:]).all():
            rejections = graph.rejection_cost * np.count_nonzero(served == 0)
            if graph.sunk_cost + routes.costs.sum() + rejections < self.cost:
                self.offer_plan(plan_of(self.task, routes))

    def offer_plan(self, plan: Plan) -> None:
        cost = self.task.cost(plan)
        with self._lock:
            if cost < self.cost and len(plan.routes) in self._sizes:
                self.plan, self.cost = plan, cost
