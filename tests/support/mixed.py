"""Every method against enumeration, on small tasks that mix all that lies beyond the paper."""

import math
from dataclasses import replace
from itertools import count

from support.enumeration import cheapest_by_fleet, cheapest_plan
from support.models import faults as model_faults
from support.scopes import SCOPES, mixed_task, random_plan
from wardroute import Budget, check
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.solver import search
from wardroute.model.tasks.anchor import sunk_cost
from wardroute.planning.bounds.proofs import prove_relaxed
from wardroute.runtime.clock import Timer

SIZES = (4, 3, 4, 2, 4, 3, 4)


def task_of(seed):
    return mixed_task(SCOPES[seed % len(SCOPES)], seed, SIZES[seed % len(SIZES)])


def task_with_skills(seed):
    """Drawn again until some robot lacks what a request in the task needs."""
    for attempt in count(seed, 100_019):
        task = mixed_task(SCOPES[seed % len(SCOPES)], attempt, SIZES[seed % len(SIZES)])
        fleet = [{robot.id, *robot.skills} for robot in task.instance.robots]
        if any(not {*request.needs} <= skills for request in task.requests for skills in fleet):
            return task


def compact_faults(task, seed, names=("milp", "cpsat")):
    return [f"{name}: {fault}" for name, fault in model_faults(task, seed, names).items() if fault]


def search_faults(task, seed):
    """In both objectives. The search moves any open stop, so a kept order is given up."""
    for objective in ("mean", "stochastic"):
        free = replace(task, keep_order=False).with_objective(objective)
        plan, optimum = search(free, Budget(seed=seed)), free.cost(cheapest_plan(free))
        free.verify(plan)
        if not math.isclose(free.cost(plan), optimum, rel_tol=1e-6, abs_tol=1e-6):
            yield f"search, {objective}: {free.cost(plan)}, but the optimum is {optimum}"


def kernel_error(task, seed, objective):
    """Between the search's own total and the checker's price of the same plan, as a share of that."""
    free = replace(task, keep_order=False).with_objective(objective)
    problem = problem_of(free)
    found = Annealer(problem, Budget(seed=seed), Timer(), 50).run(
        links_of(free, problem), problem.network.max_robots, 1.0
    )
    verdict = check(free.instance, plan_of(free, found.links))
    priced = (verdict.mean_cost if objective == "mean" else verdict.cost).total
    own = found.total - problem.cheapest_robot * len(free.robots) + sunk_cost(free)
    return abs(own - priced) / max(1.0, priced)


def relaxation_faults(task, seed):
    for timing in ("mean", "stochastic", "any holds"):
        timed = task.with_objective(timing)
        proof, optima = (
            prove_relaxed(timed, Budget(iterations=0), random_plan(timed, seed)),
            cheapest_by_fleet(timed),
        )
        for robots, optimum in optima.items():
            bound = proof.fleet_bounds.get(robots, proof.objective)
            if bound > optimum + 2e-6 * max(1.0, optimum):
                yield f"relaxation, {timing}: {robots} robots have the bound {bound}, and a plan of {optimum}"
