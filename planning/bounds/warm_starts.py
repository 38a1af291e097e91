"""The fast search's plan, for an exact method to start from."""

from dataclasses import replace

from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.task import Task
from wardroute.planning.methods import METHODS
from wardroute.runtime.clock import Timer

# A warm start takes at most this share of the exact method's time.
WARM_START_SHARE = 0.15
# From this size on the plan's own gap matters as much as the bound's, so the search goes on for longer.
LONGER_FROM_REQUESTS = 50


def warm_starts(task: Task, budget: Budget) -> list[Plan]:
    """One plan, or none where the order is kept, which the search cannot do."""
    if task.keep_order:
        return []
    timer, search, size = Timer(budget.time_limit), METHODS["search"], len(task.activities)
    usual = int((search.default_iterations(size) or 0) * max(1.0, size / LONGER_FROM_REQUESTS))
    iterations = usual if budget.iterations is None else budget.iterations
    share = replace(budget.within(timer, WARM_START_SHARE), iterations=iterations)
    return [search.function(task.with_objective("mean" if task.objective == "mean" else "stochastic"), share)]
