"""The last stage: the estimate's best plans are priced on the grid, and annealed there."""

from collections.abc import Iterable

from wardroute.heuristics.search.annealer import Found
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.simulated.grid_annealing import GridAnnealer
from wardroute.model.budget import Budget
from wardroute.model.plans.simulated.delays import Resolution
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

QUICK = Resolution(points_a_deviation=2.0, near_points=128, far_points=0, negligible=1e-6, compensates=True)
HEAT = 0.3
# Another plan is annealed too if this share of the two plans' lateness would make it the cheaper.
CLOSE_SHARE = 0.05
# A small task ends on the evaluator's own grid, for so many iterations and this share of the time.
SMALL_STOPS, SMALL_ITERATIONS, SMALL_SHARE = 12, 400, 0.5


def refined(
    task: Task, problem: Problem, plans: Iterable[Found], budget: Budget, iterations: int | None
) -> Found:
    annealer = GridAnnealer(task, problem, QUICK, budget, Timer(budget.time_limit), iterations)
    most = problem.network.max_robots
    priced = [annealer.run(plan.links, most, 0.0, most=0, charged=True) for plan in plans]
    leader, *others = sorted(priced, key=lambda plan: plan.total)
    for rival in others[:1]:
        if rival.total - leader.total < CLOSE_SHARE * (rival.lateness + leader.lateness):
            both = [annealer.run(plan.links, most, 0.25, charged=True, heat=HEAT) for plan in (leader, rival)]
            leader = min(both, key=lambda plan: plan.total)
    return annealer.run(leader.links, most, 1 - annealer.spent, charged=True, heat=HEAT * annealer.smallness)
