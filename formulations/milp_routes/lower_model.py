"""A task that branch-and-price takes, in which no route costs more than it really does.

It has no rules, each leg is at its quickest, and parcels and named robots are relaxed. The simulated
objective is underestimated. So its steps are monotone, even where periods make the true ones not so.
"""

import math
from dataclasses import replace

import numpy as np

from wardroute.formulations.milp_routes.columns import committed_cost
from wardroute.formulations.quickest import Quickest
from wardroute.formulations.relaxation import Relaxation
from wardroute.formulations.underestimate import Underestimate
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.features import features_of
from wardroute.model.tasks.fleet_cover import least_fleet_prices
from wardroute.model.tasks.network import NodeNumbers, node_stops
from wardroute.model.tasks.situation import barred_nodes
from wardroute.model.tasks.task import Task

PRICED_FEATURES = frozenset({"loading_time", "end", "lateness_cost"})


def is_priced_exactly(task: Task) -> bool:
    """Whether branch-and-price knows all of the task but its rules."""
    return task.objective != "simulated" and features_of(task.instance) <= PRICED_FEATURES


class LowerModel:
    """`guide` is a plan of `true_task` that may break its rules. It sets the units and the first columns."""

    def __init__(self, true_task: Task, guide: Plan) -> None:
        self.true_task, task, stops = true_task, replace(true_task, rules=()), node_stops(true_task)
        if task.instance.periods:
            quickest = Quickest(task)
            task, guide = quickest.task, quickest.plan(guide)
        if task.objective == "simulated":
            # A normal below a lognormal leg is shorter too, which can lose more than its variance gains.
            lower = Underestimate(task, "lower normal").task
            task = max(lower, Underestimate(task, "mean").task, key=lambda each: each.cost(guide))
        renamed = tuple(stops)
        if not is_priced_exactly(task):
            relaxation = Relaxation(task)
            renamed = relaxation.relaxed_plan(Plan([renamed], task.rejected)).routes[0]
            task, guide = relaxation.relaxed, relaxation.relaxed_plan(guide)
        self.task, self.guide = task, guide
        self._nodes = np.array(NodeNumbers(task).of(renamed))
        """For each node of the true task."""
        self.stops = [stops[node] for node in np.argsort(self._nodes)]
        """The true stop of each node here."""
        fleet = range(len(true_task.robots) + len(true_task.spare_robots))
        self.committed = [committed_cost(true_task, index) for index in fleet]
        self._fleet_prices = least_fleet_prices(true_task)

    def fixed_cost(self, robots: int) -> float:
        """The least that a true plan of so many robots pays, beside its open stops and its new rejections."""
        task, paid = self.true_task, len(self.true_task.robots)
        rejections = task.instance.parameters.rejection_cost * len(task.rejected)
        return math.fsum(self.committed[:paid]) + rejections + self._fleet_prices[robots - paid]

    def pickups(self) -> np.ndarray:
        """By node: that which must come before it on the same route, or 0."""
        fetching = {stop.request: node for node, stop in enumerate(self.stops) if stop.pickup}
        return np.array([0 if stop.pickup else fetching.get(stop.request, 0) for stop in self.stops])

    def parcel_changes(self) -> np.ndarray:
        """By node: what it does to the number of parcels on board."""
        changes = np.zeros(len(self.stops), np.int64)
        for node, stop in zip(self._nodes[1:], self.true_task.activities, strict=True):
            if stop.request.pickup is not None:
                changes[node] = 1 if stop.is_pickup else -1
        return changes

    def permitted(self) -> np.ndarray:
        """For each paid robot and then for any new one, by node: whether it may go there."""
        task, paid = self.true_task, len(self.true_task.robots)
        permitted = np.ones((len(self.committed), len(self.stops)), bool)
        for row, barred in zip(permitted, barred_nodes(task), strict=True):
            row[self._nodes[list(barred)]] = False
        for index, robot in enumerate(task.robots):
            on_board = [stop.request in robot.on_board for stop in self.stops]
            permitted[:, on_board] = False
            permitted[index, on_board] = True
        return np.vstack([permitted[:paid], permitted[paid:].any(axis=0)])
