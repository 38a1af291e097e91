"""The policy `replan`: the cheapest plan for the requests known so far, as (13) asks."""

from wardroute.heuristics.policies.idle_charging import plan_with_idle_charging
from wardroute.heuristics.search.annealer import Found, require_found
from wardroute.heuristics.search.annealers import annealer_for
from wardroute.heuristics.search.problem import Problem, problem_of
from wardroute.heuristics.search.solution.links import links_of
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.network import Records
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

ITERATIONS = 1_000
# The open stops are well placed already, so the annealing starts cooler than in stage 1.
HEAT = 0.35


def replan(task: Task, budget: Budget) -> Plan:
    timer = Timer(budget.time_limit)
    problem = problem_of(task)
    found = reoptimise(task, problem, budget.within(timer), budget.iterations_or(ITERATIONS))
    return plan_with_idle_charging(task, problem, found.links)


def reoptimise(
    task: Task, problem: Problem, budget: Budget, iterations: int | None, links: Records | None = None
) -> Found:
    """Place the pending requests where they cost least, unless `links` has them, and anneal from there."""
    iterations = iterations and problem.affordable(iterations)
    annealer = annealer_for(
        task, problem, budget, Timer(budget.time_limit), iterations if task.requests else 0
    )
    links = links_of(task, problem) if links is None else links
    return require_found(annealer.run(links, problem.network.max_robots, 1.0, charged=True, heat=HEAT))
