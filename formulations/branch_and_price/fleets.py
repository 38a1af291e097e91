"""Branch-and-price on some numbers of robots only, up to a ceiling that may lie above the task's optimum."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wardroute.formulations.branch_and_price.graph import build_graph
from wardroute.formulations.branch_and_price.memory import allowance
from wardroute.formulations.branch_and_price.pricing.pricer import Pricer
from wardroute.formulations.branch_and_price.solve import keep_back_a_step
from wardroute.formulations.branch_and_price.tree.context import Context
from wardroute.formulations.branch_and_price.tree.incumbent import Incumbent
from wardroute.formulations.branch_and_price.tree.root import root_branches
from wardroute.formulations.branch_and_price.tree.tree import Tree
from wardroute.formulations.scaled_solve import safe_bound
from wardroute.formulations.scaling import Scaling
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer


class FleetBounds(NamedTuple):
    bounds: dict[int, float]
    plan: Plan | None
    """The cheapest of those sizes that was met under the ceiling. No bound is above its cost."""


def bound_fleets(
    task: Task, budget: Budget, plans: Sequence[Plan], sizes: range, ceiling: float
) -> FleetBounds:
    """The task has a request, and `ceiling` is positive. Of the legal `plans` there is one, of any size."""
    timer, plans = Timer(budget.time_limit), sorted(plans, key=task.cost)
    scaling = Scaling(task, plans[0], ceiling)
    graph = build_graph(scaling.scaled)
    keep_back_a_step(timer, graph)
    incumbent = Incumbent(scaling.scaled, graph, scaling.scaled_plan(plans[0]))
    incumbent.keep_to(sizes, scaling.scaled_cost(ceiling))
    for plan in plans:
        incumbent.offer_plan(scaling.scaled_plan(plan))

    def report(progress: Progress) -> None:
        budget.report(Progress(progress.stage, bound=safe_bound(scaling, progress.bound or 0.0, ceiling)))

    context = Context(Pricer(graph, timer, allowance(task, budget.workers)), incumbent)
    is_wanted = np.isin(np.arange(task.fleet_sizes.stop), sizes)
    roots = [
        replace(root, bounds=np.where(is_wanted, root.bounds, math.inf)) for root in root_branches(context)
    ]
    found = Tree(roots, context, replace(budget, progress=report)).search()
    bounds = {size: safe_bound(scaling, float(found[size]), ceiling) for size in sizes}
    return FleetBounds(bounds, scaling.true_plan(incumbent.plan) if incumbent.robots in sizes else None)
