"""`milp-routes` against enumeration, on awkward tasks with a random rule that cuts off the optimum."""

import math
import zlib
from dataclasses import replace
from itertools import count, groupby, pairwise
from unittest.mock import patch

import numpy as np

from support.enumeration import cheapest_by_fleet, cheapest_plan
from support.scopes import SCOPES, awkward_task, mixed_task, random_plan
from wardroute import Budget, InfeasibleError
from wardroute.formulations.branch_and_price.completion import resolutions
from wardroute.formulations.milp_routes import rounds
from wardroute.formulations.milp_routes.solve import solve_milp_routes
from wardroute.model.plans.evaluate import schedules
from wardroute.model.solver import cost_tolerance

OBJECTIVES = ("mean", "stochastic", "simulated")
UNPROVEN = "a true bound, but no proof"


def trips_of(visits):
    return [list(stops) for is_trip, stops in groupby(visits, lambda each: each.kind != "depot") if is_trip]


def most_stops(limit):
    def short_trips(visits, instance, robot):
        return max(map(len, trips_of(visits)), default=0) - limit

    return short_trips


def _names(visits):
    return [visit.request for visit in visits]


def random_rule(rng, names, visits):
    """It is drawn around `visits`, a route of the optimum. Under most, a legal route has illegal parts."""
    first, second = (names[index] for index in rng.integers(len(names), size=2))
    position, salt = rng.integers(1, len(visits)), rng.integers(1000)
    arc, seen = tuple(_names(visits[position - 1 : position + 1])), visits[position]
    reloads, stops = len(trips_of(visits)), len(visits)

    def arc_banned(visits, instance, robot):
        return arc in pairwise(_names(visits))

    def arc_forced(visits, instance, robot):
        return first in _names(visits) and (first, second) not in pairwise(filter(None, _names(visits)))

    def together(visits, instance, robot):
        return (first in _names(visits)) != (second in _names(visits))

    def apart(visits, instance, robot):
        return first in _names(visits) and second in _names(visits)

    def sooner(visits, instance, robot):
        return any(each.request == seen.request and each.arrival > seen.arrival - 0.5 for each in visits[1:])

    def later(visits, instance, robot):
        return any(each.request == seen.request and each.arrival < seen.arrival + 0.5 for each in visits[1:])

    def steadier(visits, instance, robot):
        return any(each.chance_on_time < min(0.99, seen.chance_on_time + 0.01) for each in visits[1:])

    def more_trips(visits, instance, robot):
        return reloads + 1 - len(trips_of(visits))

    def other_parity(visits, instance, robot):
        return len(visits) % 2 == stops % 2

    def lottery(visits, instance, robot):
        return zlib.crc32(repr((salt, robot, _names(visits))).encode()) % 4 > 0

    shorter = most_stops(max(map(len, trips_of(visits)), default=2) - 1)
    rules = arc_banned, arc_forced, together, apart, sooner, later, steadier, more_trips, other_parity
    return [*rules, shorter, lottery, lottery][rng.integers(len(rules) + 3)]


def free_task(seed, size, objective):
    """Scopes, distributions and kinds of instance take turns, so 30 seeds in a row have every mixture."""
    scope = SCOPES[seed % len(SCOPES)]
    if seed % 3 == 0:
        task = awkward_task(scope, seed, size + 1)
    elif seed % 3 == 1:
        task = mixed_task(scope, seed, size + 1, ("loading_time", "end", "lateness_cost"))
    else:
        task = mixed_task(scope, seed, size)
    instance = task.instance.with_parameters(distribution="lognormal" if seed % 2 else "normal")
    return replace(task, instance=instance).with_objective(objective)


def ruled_task(seed, size, objective):
    """Drawn again until its rule makes the optimum dearer, or now and then leaves no plan."""
    for attempt in count(seed, 30_030):
        task, rng = free_task(attempt, size, objective), np.random.default_rng([attempt, 3])
        optimum, names = cheapest_plan(task), [request.id for request in task.requests]
        routes = [visits for visits in schedules(task.instance, optimum, objective) if len(visits) > 2]
        for _ in range(6 if routes and names else 0):
            ruled = replace(task, rules=(random_rule(rng, names, routes[rng.integers(len(routes))]),))
            least = min(cheapest_by_fleet(ruled).values(), default=math.inf)
            if least > task.cost(optimum) * (1 + 1e-5) + 1e-5 and (least < math.inf or rng.random() < 0.2):
                return ruled


def faults(task, seed):
    """Warm starts, the tables' resolutions and the length of the first list take turns."""
    optima, free = cheapest_by_fleet(task), replace(task, rules=())
    starts = [None, random_plan(free, seed), cheapest_plan(free), cheapest_plan(task) if optima else None]
    resolution = resolutions.RESOLUTIONS[seed // 2 % len(resolutions.RESOLUTIONS)]
    reports = []
    with (
        patch.object(resolutions, "RESOLUTIONS", (resolution,)),
        patch.object(rounds, "FIRST_ROUTES", (4, 1000)[seed // 7 % 2]),
    ):
        try:
            outcome = solve_milp_routes(task, Budget(progress=reports.append), starts[seed // 4 % 4])
        except InfeasibleError:
            return [f"called infeasible, but a plan costs {min(optima.values())}"] if optima else []
    task.verify(outcome.plan)
    least = min(optima.values())
    overall = max([outcome.bound, *(report.bound or 0.0 for report in reports)])
    ruled_out = outcome.objective - cost_tolerance(task.instance, outcome.objective)
    found = [
        f"{robots} robots have the bound {bound}, and a plan of {optimum}"
        for robots, optimum in optima.items()
        if (bound := max(overall, outcome.fleet_bounds.get(robots, ruled_out)))
        > optimum + 1e-8 * max(1.0, optimum)
    ]
    if not math.isclose(outcome.objective, least, rel_tol=1e-6, abs_tol=1e-6):
        found.append(f"{outcome.status} at {outcome.objective}, but the optimum is {least}")
    return found or ([] if outcome.status == "optimal" else [UNPROVEN])
