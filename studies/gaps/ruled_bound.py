"""A task's bound under the user's rules: that of `milp-routes`, or else the one without the rules."""

from collections.abc import Sequence
from dataclasses import replace

from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import conclude
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.bound_limits import obstacle
from wardroute.planning.bounds.proofs import prove
from wardroute.planning.methods import EXACT_METHODS
from wardroute.runtime.clock import Timer
from wardroute.studies.gaps.bounds import Bound, best_bounds
from wardroute.studies.gaps.comparison import Comparison

# With more stops the routes cannot be listed, so the bound without the rules gets all the time.
MOST_STOPS = 50
# Otherwise it gets this share, for each of the objectives that it goes through.
SHARE_WITHOUT_RULES = 0.2
# For each stop, in the search for a plan to start from.
WARM_START_ITERATIONS = 50


def bounds_under_rules(
    task: Task, known: Sequence[Plan], comparison: Comparison, budget: Budget, *, whole_day: bool
) -> dict[Objective, Bound]:
    """`task` has no rules. The result is empty if there is no bound.

    A day's holds can make it keep a rule that no plan in hindsight keeps, so it gets the bound without.
    """
    timer, objective = Timer(budget.time_limit), comparison.objective
    ruled = replace(task.with_objective(objective), rules=tuple(comparison.rules))
    plans = [plan for plan in known if is_legal(ruled, plan)]
    can_list = not whole_day and len(task.activities) <= MOST_STOPS and not obstacle(ruled, budget.time_limit)
    methods = [name for name in comparison.exact if can_list and EXACT_METHODS[name].may_prove(ruled)]

    share = budget.within(timer, SHARE_WITHOUT_RULES if methods else 1.0)
    free = best_bounds(task, known, Comparison.exact, share, whole_day=whole_day, objective=objective)
    if objective not in free:
        return {}
    value, by = free[objective].value, f"{free[objective].by} without rules"

    def is_met() -> bool:
        return conclude(ruled, min(plans, key=ruled.cost, default=None), value).status == "optimal"

    for name in methods:
        if not is_met():
            effort = replace(budget.within(timer), iterations=WARM_START_ITERATIONS * len(task.activities))
            outcome = prove(ruled, name, effort, plans)
            plans += [outcome.plan] if outcome.plan else []
            if outcome.bound > value:
                value, by = outcome.bound, name
    return {objective: Bound(value, by, timer.elapsed, is_met())}
