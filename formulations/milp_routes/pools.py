"""Where branch-and-price prices routes as the task does: its tree lists them, and the solver chooses.

A branch is cut and split until its bound rules it out, or until its routes are few enough for the solver.
"""

from functools import partial

import numpy as np

from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.formulations.branch_and_price.solve import search_tree
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.formulations.branch_and_price.tree.rounds import work_on
from wardroute.formulations.milp_routes.best_plan import BestPlan
from wardroute.formulations.milp_routes.columns import Column, priced, tail_of_nodes
from wardroute.formulations.scaled_solve import solve_scaled
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Outcome
from wardroute.model.tasks.network import node_stops
from wardroute.model.tasks.task import Task

# Branch-and-price shrinks a larger pool with cuts, which is quicker than the solver's own branching.
MOST_ROUTES = 2000


def solve_by_pools(
    task: Task, budget: Budget, start: Plan | None, solver: str, listed: list[Column] | None = None
) -> Outcome:
    """`listed` gets each route that the solver is given, at a price in the units of the scaled task."""

    def work(context: Context, branch: Branch, *, diving: bool) -> Steps[list[Branch]]:
        if branch.pool is None or len(branch.pool) > MOST_ROUTES:
            return (yield from work_on(context, branch, diving=diving))
        columns = _columns(context, branch.pool[branch.pool.keep_to(branch.allowed)])
        if listed is not None:
            listed.extend(columns)
        _partition(context, branch, columns, solver)
        return []

    return solve_scaled(task, budget, start, partial(search_tree, work=work))


def _columns(context: Context, pool: Routes) -> list[Column]:
    task, columns = context.incumbent.task, []
    stops = node_stops(task)
    for row in pool.stops.tolist():
        robot = row[0] - len(stops) if row[0] >= len(stops) else len(task.robots)
        columns.append(priced(task, robot, tail_of_nodes(row, stops)))
    return list(filter(None, columns))


def _partition(context: Context, branch: Branch, columns: list[Column], solver: str) -> None:
    """Raises the bounds of the branch's open fleets."""
    incumbent, fleets = context.incumbent, context.open_fleets(branch)
    if not len(fleets):
        return
    best = BestPlan(incumbent.task, solver)
    best.offer(incumbent.plan)
    bound = best.partition(columns, range(fleets[0], fleets[-1] + 1), context.timer)
    incumbent.offer_plan(best.plan or incumbent.plan)
    bounds = branch.bounds.copy()
    bounds[fleets] = np.maximum(bounds[fleets], bound)
    branch.bounds = bounds
