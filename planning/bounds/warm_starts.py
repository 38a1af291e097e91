"""The fast search's plan, for an exact method to start from."""

from dataclasses import replace

from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.task import Task
from wardroute.planning.methods import METHODS
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import SolverError

# A warm start takes at most this share of the exact method's time.
WARM_START_SHARE = 0.15
# From this size on the plan's own gap matters as much as the bound's, so the search goes on for longer.
LONGER_FROM_REQUESTS = 50


def warm_starts(task: Task, budget: Budget) -> list[Plan]:
    """One plan. There is none where the order is kept, or if the search finds none that keeps the rules."""
    if task.keep_order:
        return []
    timer, search, size = Timer(budget.time_limit), METHODS["search"], len(task.activities)
    usual = int((search.default_iterations(size) or 0) * max(1.0, size / LONGER_FROM_REQUESTS))
    iterations = usual if budget.iterations is None else budget.iterations
    share = replace(budget.within(timer, WARM_START_SHARE), iterations=iterations)
    if task.rules:  # They are kept in the task's own objective.
        try:
            return [search.function(task, share)]
        except SolverError:
            return []
    return [search.function(task.with_objective("mean" if task.objective == "mean" else "stochastic"), share)]
