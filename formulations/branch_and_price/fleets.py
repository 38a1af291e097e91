"""A bound for each number of robots, up to a ceiling that may lie above the task's own optimum.

One tree proves nothing above its incumbent's cost. So each range of fleet sizes gets a tree and an incumbent
of its own, and a cheap plan of one size does not hold down the bounds of the others.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wardroute.formulations.branch_and_price.graph import Floats, build_graph
from wardroute.formulations.branch_and_price.memory import allowance
from wardroute.formulations.branch_and_price.pricing.pricer import Pricer
from wardroute.formulations.branch_and_price.solve import keep_back_a_step
from wardroute.formulations.branch_and_price.tree.context import Context
from wardroute.formulations.branch_and_price.tree.incumbent import Incumbent
from wardroute.formulations.branch_and_price.tree.root import root_branches
from wardroute.formulations.branch_and_price.tree.tree import OWN_FLEET_SHARE, Tree
from wardroute.formulations.scaled_solve import safe_bound
from wardroute.formulations.scaling import Scaling
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import cost_tolerance
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer
from wardroute.runtime.interrupts import stopping_on_interrupt


def bound_fleets(task: Task, budget: Budget, plans: Sequence[Plan], ceiling: float) -> dict[int, float]:
    """None is above `ceiling`. There is at least one of the legal `plans`."""
    if ceiling <= 0:
        return dict.fromkeys(task.fleet_sizes, ceiling)
    if not task.requests:
        return {len(task.robots): min(ceiling, task.cost(task.plan([[] for _ in task.robots])))}
    with stopping_on_interrupt():
        return _Fleets(task, budget, plans, ceiling).bounds()


class _Fleets:
    def __init__(self, task: Task, budget: Budget, plans: Sequence[Plan], ceiling: float) -> None:
        self._budget, self._timer = budget, Timer(budget.time_limit)
        plans = sorted(plans, key=task.cost)
        self._task, self._ceiling = task, ceiling
        self._settled = ceiling - cost_tolerance(task.instance, ceiling)
        self._bounds = {size: min(bound, ceiling) for size, bound in simple_bounds(task).items()}
        self._scaling = Scaling(task, plans[0], ceiling)
        self._plans = list(map(self._scaling.scaled_plan, plans))
        self._graph = build_graph(self._scaling.scaled)
        keep_back_a_step(self._timer, self._graph)

    def bounds(self) -> dict[int, float]:
        """Smaller fleets than the cheapest plan's go first. What they leave of their time passes on."""
        sizes = self._task.fleet_sizes
        own = len(self._plans[0].routes) if self._graph.robot_cost else sizes.start
        left = self._search(range(sizes.start, own), 1 - OWN_FLEET_SHARE)
        left += self._search(range(own, sizes.stop), 1.0)
        while left:
            left += self._search(left.pop(0), 1 / (len(left) + 1))
        return self._bounds

    def _search(self, sizes: range, share: float) -> list[range]:
        """Returns the ranges on either side of the plan that it ends with, as that plan caps their bounds."""
        if self._timer.expired or all(self._bounds[size] >= self._settled for size in sizes):
            return []
        task, graph = self._scaling.scaled, self._graph
        incumbent = Incumbent(task, graph, self._plans[0])
        incumbent.keep_to(sizes, self._scaling.scaled_cost(self._ceiling))
        for plan in self._plans:
            incumbent.offer_plan(plan)
        timer = Timer(share * self._timer.remaining)
        context = Context(Pricer(graph, timer, allowance(task, self._budget.workers)), incumbent)
        roots = [replace(root, bounds=_only(sizes, root.bounds)) for root in root_branches(context)]
        budget = replace(self._budget, progress=lambda progress: self._report(sizes, progress))
        found = Tree(roots, context, budget).search()
        self._bounds |= {size: self._raised(size, float(found[size])) for size in sizes}
        if incumbent.robots not in sizes:
            return []
        return [range(sizes.start, incumbent.robots), range(incumbent.robots + 1, sizes.stop)]

    def _raised(self, size: int, scaled_bound: float) -> float:
        bound = safe_bound(self._scaling, scaled_bound, self._ceiling)
        return min(self._ceiling, max(self._bounds[size], bound))

    def _report(self, sizes: range, progress: Progress) -> None:
        """A tree's own bound holds for its `sizes` only."""
        raised = {size: self._raised(size, progress.bound or 0.0) for size in sizes}
        limit = self._timer.limit
        done = None if limit == math.inf else min(1.0, self._timer.elapsed / limit)
        self._budget.report(
            Progress(progress.stage, done, self._ceiling, min((self._bounds | raised).values()))
        )


def _only(sizes: range, bounds: Floats) -> Floats:
    return np.where(np.isin(np.arange(len(bounds)), sizes), bounds, math.inf)
