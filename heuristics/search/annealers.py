"""The annealer for a task's objective."""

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
) -> Annealer:
    if task.objective != "simulated":
        return Annealer(problem, budget, timer, iterations, pooling=pooling)
    with loading():
        from wardroute.heuristics.search.simulated.grid_annealer import GridAnnealer

    return GridAnnealer(task, problem, budget, timer, iterations, pooling=pooling)
