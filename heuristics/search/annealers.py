"""The annealer for a task's objective and rules. Each one's kernels are imported when it is needed."""

from functools import partial

from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import Problem
from wardroute.model.budget import Budget
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer, loading


def annealer_for(
    task: Task,
    problem: Problem,
    budget: Budget,
    timer: Timer,
    iterations: int | None,
    *,
    pooling: bool = False,
    is_fine: bool = False,
) -> Annealer:
    """If `is_fine`, the simulated objective is priced on the evaluator's own grid."""
    errors = None
    if task.objective == "simulated":
        with loading():
            from wardroute.heuristics.search.simulated.grid_annealer import QUICK, GridAnnealer
            from wardroute.heuristics.search.simulated.grid_annealing import route_error
            from wardroute.heuristics.search.simulated.grid_prices import grid_prices
            from wardroute.model.plans.simulated.delays import FINE

        resolution = FINE if is_fine else QUICK
        if not task.rules:
            return GridAnnealer(
                task, problem, budget, timer, iterations, pooling=pooling, resolution=resolution
            )
        errors = partial(route_error, grid_prices(task, problem, resolution))
    if not task.rules:
        return Annealer(problem, budget, timer, iterations, pooling=pooling)
    with loading():
        from wardroute.heuristics.search.rules.rule_annealer import RuleAnnealer

    return RuleAnnealer(task, problem, budget, timer, iterations, errors)
