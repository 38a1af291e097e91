"""Bounds with periods or batteries, from a proof without batteries and with each leg at its quickest."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from wardroute.formulations.refusals import has_site_features
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import has_batteries
from wardroute.model.solver import Outcome, cost_tolerance, restated
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.fallbacks import has_bound, outcome_with
from wardroute.runtime.clock import Timer, loading

if TYPE_CHECKING:
    from wardroute.formulations.quickest import Quickest


def _quickest(task: Task) -> "Quickest":
    with loading():
        from wardroute.formulations.quickest import Quickest

    return Quickest(task)


def at_its_quickest(task: Task) -> Task:
    """The task itself if it has neither feature."""
    return _quickest(task).task if has_site_features(task.instance) else task


def is_legal_but_for_levels(task: Task, plan: Plan) -> bool:
    """For a task without rules."""
    if not has_batteries(task.instance):
        return is_legal(task, plan)
    quickest = _quickest(task)
    return is_legal(quickest.task, quickest.plan(plan))


def prove_at_quickest(
    task: Task, budget: Budget, plan: Plan, proofs_of: Callable[[Task, Budget, Plan], list[Outcome]]
) -> Outcome:
    """Bounds for `plan`, which may run flat. They hold with any charges, and in a day with its holds too."""
    timer, quickest, cost = Timer(budget.time_limit), _quickest(task), task.cost(plan)
    lower, start, correction = quickest.task, quickest.plan(plan), quickest.correction

    def true_bound(bound: float) -> float:
        # The grid's own error can put a plan a little under the same one without its charges.
        return min(bound + correction, cost if task.objective == "simulated" else math.inf)

    def report(progress: Progress) -> None:
        if progress.bound is not None:  # Else it is the search's, whose costs are not those of the task.
            budget.report(progress._replace(cost=cost, bound=true_bound(progress.bound)))

    proofs = list(filter(has_bound, proofs_of(lower, replace(budget, progress=report).within(timer), start)))
    if not proofs:
        return outcome_with(task, plan, cost, None)
    lower_cost = lower.cost(start)
    proof = restated(lower, start, lower_cost, *proofs)
    known, ruled_out = proof.fleet_bounds, lower_cost - cost_tolerance(lower.instance, lower_cost)
    by_size = {size: known.get(size, ruled_out) if known else 0.0 for size in task.fleet_sizes}
    return outcome_with(
        task, plan, cost, {size: true_bound(max(proof.bound, each)) for size, each in by_size.items()}
    )
