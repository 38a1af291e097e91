"""Each method against enumeration. `optima` has the least total on the grid for each number of robots."""

import math
from dataclasses import replace

import numpy as np

from support.ruled import random_rule
from support.sites.enumeration import cheapest_site_plan, site_optima
from support.sites.plans import keeps_its_level, random_site_plan
from wardroute import Budget, InfeasibleError
from wardroute.formulations.milp_routes.solve import solve_milp_routes
from wardroute.formulations.quickest import Quickest
from wardroute.formulations.relaxation import Relaxation
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.heuristics.search.solver import search
from wardroute.model.plans.evaluate import schedules
from wardroute.model.solver import conclude, cost_tolerance
from wardroute.model.tasks.legality import is_legal
from wardroute.planning.bounds.proofs import certified_plan


def _is_above(cost, optimum):
    return cost > optimum + 2e-6 * max(1.0, optimum)


def _some_plan(task, seed, draw=0):
    """The optimum, where legal plans are too rare to draw."""
    try:
        return random_site_plan(task, np.random.default_rng([seed, draw]))
    except InfeasibleError:
        return cheapest_site_plan(task)


def search_faults(task, seed, optima):
    """Its charges are free of the grid, so it may be cheaper."""
    plan, optimum = search(task, Budget(seed=seed)), min(optima.values())
    task.verify(plan)
    if not keeps_its_level(task, plan):
        yield "a robot runs flat"
    if _is_above(task.cost(plan), optimum):
        yield f"{task.cost(plan):.4f}, but enumeration has {optimum:.4f}"


def _bound_faults(bounds, optima):
    for robots, optimum in optima.items():
        if _is_above(bounds[robots], optimum):
            yield f"{robots} robots have the bound {bounds[robots]}, and a plan of {optimum}"


def _claims(task, outcome, reports):
    """For each number of robots: the highest bound that was stated at any time."""
    ruled_out = outcome.objective - cost_tolerance(task.instance, outcome.objective)
    overall = max([outcome.bound, *(report.bound or 0.0 for report in reports)])
    return {size: max(overall, outcome.fleet_bounds.get(size, ruled_out)) for size in task.fleet_sizes}


def quickest_faults(task, seed, optima=None):
    """Plan by plan, which catches more than the optimum can."""
    quickest = Quickest(task)
    lower, correction, relaxation = quickest.task, quickest.correction, None
    if task.objective != "simulated":  # That is underestimated before it is relaxed.
        relaxation = Relaxation(lower)
    for draw in range(12):
        plan = _some_plan(task, seed, draw)
        bounds = {"quickest": lower.cost(quick := quickest.plan(plan))}
        lower.verify(quick)
        if relaxation is not None:
            cost = relaxation.relaxed.cost(relaxation.relaxed_plan(quick))
            bounds["relaxed"] = relaxation.true_bounds({len(plan.routes): cost})[len(plan.routes)]
        for name, bound in bounds.items():
            if _is_above(bound + correction, task.cost(plan)):
                yield f"a plan of {task.cost(plan)} has the {name} bound {bound + correction}"


def simple_bound_faults(task, seed, optima):
    return _bound_faults(simple_bounds(task), optima)


def certify_faults(task, seed, optima):
    """From a poor plan, which cannot hide a bound that is too high."""
    plans = [_some_plan(task, seed, draw) for draw in range(3)]
    reports = []
    budget = Budget(time_limit=600, progress=reports.append)
    outcome = certified_plan(task, conclude(task, max(plans, key=task.cost), 0.0), budget, searching=False)
    return _bound_faults(_claims(task, outcome, reports), optima)


def milp_routes_faults(task, seed, optima):
    """For periods alone. Every other seed has a poor warm start."""
    start = _some_plan(replace(task, rules=()), seed) if seed % 2 else None
    reports = []
    outcome = solve_milp_routes(task, Budget(progress=reports.append), start)
    task.verify(outcome.plan)
    yield from _bound_faults(_claims(task, outcome, reports), optima)
    least = min(optima.values())
    if outcome.status != "optimal" or not math.isclose(outcome.objective, least, rel_tol=2e-6, abs_tol=2e-6):
        yield f"{outcome.status} at {outcome.objective}, and the optimum is {least}"


def ruled_faults(task, seed, optima=None):
    """`milp-routes` again, under the first of some random rules that cuts off the optimum."""
    rng, optimum = np.random.default_rng([seed, 3]), cheapest_site_plan(task)
    routes = [visits for visits in schedules(task.instance, optimum, task.objective) if len(visits) > 2]
    for _ in range(6 if routes else 0):
        rule = random_rule(rng, [each.id for each in task.requests], routes[rng.integers(len(routes))])
        ruled = replace(task, rules=(rule,))
        if not is_legal(ruled, optimum) and (optima := site_optima(ruled)):
            return milp_routes_faults(ruled, seed, optima)
    return []
