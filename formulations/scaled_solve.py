"""How every exact method is called: on a scaled task, and again if its plan shows that scale to be wrong."""

from collections.abc import Callable
from dataclasses import replace

from wardroute.formulations.first_plan import first_plan
from wardroute.formulations.refusals import refuse_features
from wardroute.formulations.scaling import Scaling
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import OPTIMALITY_TOLERANCE, Outcome, conclude, cost_tolerance
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer
from wardroute.runtime.interrupts import stopping_on_interrupt

# A solver is accurate to a share of the cost that it started from. That is too coarse for a bound
# under this share of it.
FINEST_SHARE = 1 / 8

Solve = Callable[[Task, Budget, Plan], Outcome]


def solve_scaled(task: Task, budget: Budget, warm_start: Plan | None, solve: Solve) -> Outcome:
    """`solve` gets a task in sane units and a legal plan for it, which costs more than nothing."""
    refuse_features(task.instance, "this exact method")
    timer = Timer(budget.time_limit)
    with stopping_on_interrupt():
        if not task.requests:
            only = task.plan([[] for _ in task.robots])
            return conclude(task, only, task.cost(only), {})
        plan = first_plan(task, timer) if warm_start is None else warm_start
        outcome = conclude(task, plan, 0.0, dict.fromkeys(task.fleet_sizes, 0.0))
        while outcome.status != "optimal":
            before = task.cost(plan)
            plan, outcome = _solve_once(task, budget.within(timer), plan, outcome.bound, solve)
            if task.cost(plan) >= FINEST_SHARE * before or timer.expired:
                break
    return outcome


def safe_bound(scaling: Scaling, scaled_bound: float, cost: float) -> float:
    """In the user's units, from a solver that started from `cost`."""
    bound = scaling.true_bound(scaled_bound)
    return bound if bound >= FINEST_SHARE * cost else bound - 10 * OPTIMALITY_TOLERANCE * cost


def _solve_once(task: Task, budget: Budget, plan: Plan, known: float, solve: Solve) -> tuple[Plan, Outcome]:
    """`known` is a bound from an earlier scale."""
    timer, scaling, cost = Timer(budget.time_limit), Scaling(task, plan), task.cost(plan)

    def safe(scaled_bound: float) -> float:
        return max(known, safe_bound(scaling, scaled_bound, cost))

    def report(progress: Progress) -> None:
        bound = None if progress.bound is None else safe(progress.bound)
        budget.report(
            progress._replace(cost=progress.cost and scaling.true_bound(progress.cost), bound=bound)
        )

    found = solve(scaling.scaled, replace(budget, progress=report).within(timer), scaling.scaled_plan(plan))
    if found.plan is not None:
        plan = min(scaling.true_plan(found.plan), plan, key=task.cost)
    by_size = None
    if found.fleet_bounds is not None and found.objective is not None:
        ruled_out = found.objective - cost_tolerance(scaling.scaled.instance, found.objective) / 2
        by_size = {size: safe(found.fleet_bounds.get(size, ruled_out)) for size in task.fleet_sizes}
    return plan, conclude(task, plan, safe(found.bound), by_size)
