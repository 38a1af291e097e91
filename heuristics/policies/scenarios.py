"""Whether the rest of the day needs another robot: scenarios are planned without it, and then with it."""

import math
from statistics import NormalDist, fmean

import numpy as np

from wardroute.heuristics.policies.forecast import Forecast
from wardroute.heuristics.policies.replan import HEAT
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import NODE_FIELDS, Problem
from wardroute.heuristics.search.solution.links import links_of
from wardroute.model.budget import Budget
from wardroute.model.tasks.network import NODE, Records
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

SCENARIOS = 5
# For each stop.
SCENARIO_ITERATIONS = 4
# The share of those that is spent without the robot.
WITHOUT_SHARE = 0.7
# A scenario overstates what the day would save by about this factor, whose logarithm has this deviation.
SAVING_BIAS, SAVING_DEVIATION = 1.6, 0.4
# Building a scenario's first plan cannot be cut short. It takes at most about this for each pair of nodes.
SECONDS_A_PAIR = 3e-8


def need_for_a_robot(task: Task, problem: Problem, forecast: Forecast, budget: Budget) -> float | None:
    """The chance that one more robot saves its price, or None if the budget affords no scenario."""
    timer, random = Timer(budget.time_limit), np.random.default_rng(budget.seed)
    size = len(task.activities) + forecast.count * forecast.stops_a_request
    allowed = math.inf if budget.iterations is None else budget.iterations
    each, chances = int(min(SCENARIO_ITERATIONS * size, allowed)), list[float]()
    first_plan_seconds = SECONDS_A_PAIR * size**2 * problem.slowness
    while each and len(chances) < min(SCENARIOS, allowed / each):
        if timer.expired or timer.remaining < first_plan_seconds:
            break
        # A request that needs some other robot says nothing of this one.
        rows = forecast.draw(random)
        rows = rows[problem.network.skilled[rows["needs"]].any(axis=1)]
        future = forecast.rows.nodes(rows, len(problem.network.nodes))
        seeded = Budget(seed=int(random.integers(2**32))).within(timer)
        scenario = _with_future(task, problem, future)
        annealer = Annealer(scenario, seeded, Timer(seeded.time_limit), problem.affordable(each))
        saving = _saving(task, annealer) / problem.network.robot_cost
        chances.append(NormalDist(math.log(SAVING_BIAS), SAVING_DEVIATION).cdf(math.log(max(saving, 1e-9))))
    return fmean(chances) if chances else None


def _saving(task: Task, annealer: Annealer) -> float:
    """Infinite if the robots in use may not serve some request."""
    fleet = max(1, len(task.robots))
    without = annealer.run(links_of(task, annealer.problem), fleet, WITHOUT_SHARE, heat=HEAT)
    if without.total == math.inf:
        return math.inf
    more = annealer.run(without.links, fleet + 1, 1 - WITHOUT_SHARE, heat=HEAT)
    return without.total - more.total + annealer.problem.cheapest_robot * (more.robots - without.robots)


def _with_future(task: Task, problem: Problem, future: Records) -> Problem:
    nodes = np.concatenate([problem.network.nodes[NODE_FIELDS].astype(NODE), future])
    useful = len(task.robots) + len(nodes) - 1
    return problem.with_nodes(nodes, min(useful, task.max_robots or useful))
