"""The best legal plan so far, and the solver's search for a better one among some routes."""

import logging
import math
from collections.abc import Sequence

from wardroute.formulations.milp.solvers.calls import solve_below
from wardroute.formulations.milp_routes.columns import Column, columns_of
from wardroute.formulations.milp_routes.partitioning import Partitioning, cheapest_of_each_set
from wardroute.formulations.proof import CEILING_MARGIN
from wardroute.formulations.scaled_solve import FINEST_SHARE
from wardroute.formulations.scaling import SANE_COST
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import cost_tolerance
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

# Building and writing a model cannot be stopped.
SECONDS_A_COLUMN = 1e-4


class BestPlan:
    def __init__(self, task: Task, solver: str) -> None:
        self._task, self._solver = task, solver
        self.plan: Plan | None = None
        self.cost = math.inf

    @property
    def tolerance(self) -> float:
        return 0.0 if self.plan is None else cost_tolerance(self._task.instance, self.cost)

    def offer(self, plan: Plan | None) -> None:
        if plan is not None and is_legal(self._task, plan) and (cost := self._task.cost(plan)) < self.cost:
            self.plan, self.cost = plan, cost

    def partition(self, columns: Sequence[Column], sizes: range, timer: Timer) -> float:
        """Take the best plan of these routes and numbers of robots. Returns a bound on all such plans."""
        while self.cost > 0:
            if timer.expired or timer.remaining < SECONDS_A_COLUMN * len(columns):
                return -math.inf
            dearest = self.cost if self.plan is not None else self._dearest(columns, sizes)
            bound = self._solve(columns, sizes, dearest * (1 + CEILING_MARGIN), timer)
            if self.cost >= FINEST_SHARE * dearest:  # Or the solver's units were too coarse.
                return self._believed(bound, sizes)
        return 0.0

    def _dearest(self, columns: Sequence[Column], sizes: range) -> float:
        """No plan of these routes costs more."""
        task, costs = self._task, sorted((column.cost for column in columns), reverse=True)
        rejections = len(task.rejected) + sum(map(task.may_reject, task.requests))
        return sum(costs[: sizes[-1]]) + task.instance.parameters.rejection_cost * rejections or 1.0

    def _solve(self, columns: Sequence[Column], sizes: range, cutoff: float, timer: Timer) -> float:
        own = [] if self.plan is None else columns_of(self._task, self.plan)
        useful = cheapest_of_each_set(column for column in (*own, *columns) if column.cost < cutoff)
        unit = 2.0 ** round(math.log2(cutoff / SANE_COST[1]))
        model = Partitioning(self._task, useful, sizes, unit)
        bound, has_values = solve_below(model.problem, cutoff / unit, self._solver, timer)
        if has_values:
            self.offer(model.plan())
        return math.inf if bound >= cutoff / unit and self.plan is None else bound * unit

    def _believed(self, bound: float, sizes: range) -> float:
        """The best plan's own routes are in the model, so a solver that misses them is caught out."""
        if self.plan is None or len(self.plan.routes) not in sizes or bound <= self.cost + self.tolerance:
            return bound
        logging.getLogger("wardroute").warning(
            "milp-routes claimed the bound %.10g, but a legal plan costs %.10g, so that bound is ignored; "
            "another solver may still prove the optimum",
            *(bound, self.cost),
        )
        return -math.inf
