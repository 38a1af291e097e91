"""`milp_model` with a random change, against every legal plan. Each change is written twice: in PuLP, and as
a price on a plan's schedules, which is infinite if the plan breaks it."""

import math
from collections.abc import Callable
from functools import cache, cached_property
from itertools import count, groupby, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

from support.scales import extreme_task
from support.scopes import SCOPES, awkward_task, mixed_task
from wardroute import InfeasibleError, SolverError, milp_model
from wardroute.model.plans.evaluate import schedules
from wardroute.model.plans.stop import DEPOT
from wardroute.model.solver import cost_tolerance
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import plan_rejecting_the_rest, tails_of


def every_plan(task):
    """Each way to share the requests, in each order, with each choice of reloads. For up to five stops."""
    paid, named = len(task.robots), bool(task.instance.robots)
    robots = paid + (len(task.spare_robots) if named else task.most_new_robots)

    @cache
    def tails(names, may_begin_with_a_reload):
        found = []
        for order in permutations(each.stop for each in task.activities if each.request.id in names):
            if all(
                stop.request not in [each.request for each in order[:k]]
                for k, stop in enumerate(order)
                if stop.pickup
            ):
                for reloads in product(((), (DEPOT,)), repeat=len(order)):
                    if may_begin_with_a_reload or not any(reloads[:1]):
                        found.append(
                            [
                                each
                                for pair in zip(reloads, order, strict=True)
                                for each in (*pair[0], pair[1])
                            ]
                        )
        return found

    under_way = {k for k, robot in enumerate(task.robots) if robot.route[robot.position].request}
    choices = [[*range(robots), *[None] * task.may_reject(request)] for request in task.requests]
    for owners in product(*choices):
        new = {owner for owner in owners if owner is not None and owner >= paid}
        if named or new == set(range(paid, paid + len(new))):
            shares = [
                frozenset(
                    request.id for request, owner in zip(task.requests, owners, strict=True) if owner == k
                )
                for k in range(robots)
            ]
            for chosen in product(*(tails(share, k in under_way) for k, share in enumerate(shares))):
                if is_legal(task, plan := plan_rejecting_the_rest(task, chosen)):
                    yield plan


class Facts:
    """Of a plan's open stops. A stop is a request's id and whether it is the pickup."""

    def __init__(self, task, plan):
        self.task, self.plan, self.cost = task, plan, task.cost(plan)

    @cached_property
    def routes(self):
        timed, routes = iter(schedules(self.task.instance, self.plan, "mean")), []
        for k, tail in enumerate(tails_of(self.task, self.plan)):
            visits = next(timed) if tail or k < len(self.task.robots) else ()
            routes.append(visits[len(visits) - len(tail) :])
        return routes

    @cached_property
    def visits(self):
        return {
            (visit.request, visit.pickup): visit for route in self.routes for visit in route if visit.request
        }

    @cached_property
    def robot_of(self):
        return {visit.request: k for k, route in enumerate(self.routes) for visit in route}

    @cached_property
    def arcs(self):
        stops = ([(visit.request, visit.pickup) for visit in route if visit.request] for route in self.routes)
        return {pair for route in stops for pair in pairwise(route)}

    @cached_property
    def before_a_reload(self):
        pairs = (pair for route in self.routes for pair in pairwise(route[:-1]))
        return {(one.request, one.pickup) for one, other in pairs if other.request is None}

    @cached_property
    def longest_trip(self):
        trips = (groupby(route, key=lambda visit: visit.request is not None) for route in self.routes)
        return max((len(list(trip)) for route in trips for is_trip, trip in route if is_trip), default=0)

    def figure(self, field, stop):
        return getattr(self.visits[stop], field) if stop in self.visits else 0.0


class Change(NamedTuple):
    add: Callable
    price: Callable
    exact_times: bool = False


def _constraint(rows, keeps, exact_times=False):
    def add(model):
        for row in rows(model):
            model.problem += row

    return Change(add, lambda facts: 0.0 if keeps(facts) else math.inf, exact_times)


def _stops(task):
    return [(each.request.id, each.is_pickup) for each in task.activities]


def _some(rng, items, size):
    return [items[k] for k in rng.choice(len(items), size, replace=len(items) < size)]


def _robots(task):
    return range(len(task.instance.robots) or task.fleet_sizes[-1])


def _follows(model, a, b):
    return model.follows(a[0], b[0], from_pickup=a[1], to_pickup=b[1])


def _arc(wanted):
    def draw(task, rng, plans):
        a, b = _some(rng, _stops(task), 2)
        return _constraint(
            lambda model: [_follows(model, a, b) == wanted], lambda facts: ((a, b) in facts.arcs) == wanted
        )

    return draw


def _together(task, rng, plans):
    a, b = (request.id for request in _some(rng, task.requests, 2))
    return _constraint(
        lambda model: [model.on_robot(a, k) == model.on_robot(b, k) for k in _robots(task)],
        lambda facts: facts.robot_of.get(a) == facts.robot_of.get(b),
    )


def _apart(task, rng, plans):
    a, b = (request.id for request in _some(rng, task.requests, 2))
    return _constraint(
        lambda model: [model.on_robot(a, k) + model.on_robot(b, k) <= 1 for k in _robots(task)],
        lambda facts: facts.robot_of.get(a, "none") != facts.robot_of.get(b),
    )


def limit_stops(model, stops, most):
    place = {stop: model.problem.add_variable(f"place_{k}", 1, most) for k, stop in enumerate(stops)}
    for a, b in permutations(stops, 2):
        unlinked = 1 - _follows(model, a, b) + model.reloads_after(a[0], pickup=a[1])
        model.problem += place[b] >= place[a] + 1 - most * unlinked


def _stops_on_a_trip(task, rng, plans):
    most = int(rng.integers(1, 4))
    return Change(
        lambda model: limit_stops(model, _stops(task), most),
        lambda facts: 0.0 if facts.longest_trip <= most else math.inf,
    )


def _limit(expression, field, sign):
    """The limit is the figure of some plan, so that it is met exactly or by a hair."""

    def draw(task, rng, plans):
        (stop,), (some,) = _some(rng, _stops(task), 1), _some(rng, plans, 1)
        limit = sign * some.figure(field, stop) + rng.choice([0.0, 0.0, 0.01, -0.01]).item()
        return _constraint(
            lambda model: [sign * getattr(model, expression)(stop[0], pickup=stop[1]) <= limit],
            lambda facts: sign * facts.figure(field, stop) <= limit + 1e-9,
            exact_times=sign < 0 and expression != "load",
        )

    return draw


def _time_between(task, rng, plans):
    (a, b), (some,) = _some(rng, _stops(task), 2), _some(rng, plans, 1)
    limit = some.figure("arrival", b) - some.figure("arrival", a)
    return _constraint(
        lambda model: [model.arrival(b[0], pickup=b[1]) - model.arrival(a[0], pickup=a[1]) <= limit],
        lambda facts: facts.figure("arrival", b) - facts.figure("arrival", a) <= limit + 1e-9,
        exact_times=True,
    )


def _reload(task, rng, plans):
    (stop,) = _some(rng, _stops(task), 1)
    return _constraint(
        lambda model: [model.reloads_after(stop[0], pickup=stop[1]) == 1],
        lambda facts: stop in facts.before_a_reload,
    )


def _given_robot(task, rng, plans):
    (request,), (k,), wanted = (
        _some(rng, task.requests, 1),
        _some(rng, _robots(task), 1),
        int(rng.integers(2)),
    )
    return _constraint(
        lambda model: [model.on_robot(request.id, k) == wanted],
        lambda facts: (facts.robot_of.get(request.id) == k) == wanted,
    )


def _fleet_and_rejections(task, rng, plans):
    total = int(rng.integers(4))
    return _constraint(
        lambda model: [
            model.robots + sum(model.rejected(each.id) for each in task.instance.requests) == total
        ],
        lambda facts: len(facts.plan.routes) + len(facts.plan.rejected) == total,
    )


def _objective_terms(task, rng, plans):
    """A price on the last arrival, and a reward for an arc."""
    (a, b), price, reward = (
        _some(rng, _stops(task), 2),
        rng.choice([0.5, 30]).item(),
        rng.choice([0, 40, 5000]).item(),
    )

    def add(model):
        last = model.problem.add_variable("last_arrival")
        for name, pickup in _stops(task):
            model.problem += last >= model.arrival(name, pickup=pickup)
        model.problem.objective += price * last - reward * _follows(model, a, b)

    return Change(
        add,
        lambda facts: (
            price * max(facts.figure("arrival", stop) for stop in _stops(task))
            - reward * ((a, b) in facts.arcs)
        ),
    )


USUAL = {
    "an arc forced": _arc(1),
    "an arc banned": _arc(0),
    "two requests together": _together,
    "two requests apart": _apart,
    "stops on a trip": _stops_on_a_trip,
    "an arrival's limit": _limit("arrival", "arrival", 1),
}
FURTHER = {
    "a reload forced": _reload,
    "a robot given or barred": _given_robot,
    "robots and rejections": _fleet_and_rejections,
    "a least load": _limit("load", "delivered", -1),
    "a least arrival": _limit("arrival", "arrival", -1),
    "a least lateness": _limit("lateness", "lateness", -1),
    "the time between two stops": _time_between,
    "terms in the objective": _objective_terms,
}
CHANGES = USUAL | FURTHER


def small_task(seed, most_stops):
    """The scopes take turns, with and without parcels, named robots and the rest."""
    draw = mixed_task if seed // len(SCOPES) % 2 else awkward_task
    for attempt in count(seed, 100_043):
        task = draw(SCOPES[seed % len(SCOPES)], attempt, most_stops - attempt // 7 % 2)
        if len(task.requests) > 1 and len(task.activities) <= most_stops:
            yield task


def changed_task(kind, seed, most_stops):
    """A task, a change that cuts off all its optimal plans, and the new optimum, which can be infinite."""
    rng = np.random.default_rng(seed)
    for task in small_task(seed, most_stops):
        plans = sorted((Facts(task, plan) for plan in every_plan(task)), key=lambda facts: facts.cost)
        optimal = [facts for facts in plans if facts.cost <= plans[0].cost + 1e-4 * max(1.0, plans[0].cost)]
        for _ in range(10):
            change = CHANGES[kind](task, rng, plans)
            optimum = min(facts.cost + change.price(facts) for facts in plans)
            before = min(facts.cost + change.price(facts) for facts in optimal)
            if optimum < before - 1e-3 or (optimum == math.inf and seed % 23 == 0):
                return task, change, optimum


def fault(kind, seed, most_stops, solver="cbc"):
    """How `milp_model` differs from enumeration, or nothing."""
    task, change, optimum = changed_task(kind, seed, most_stops)
    model = milp_model(task, exact_times=change.exact_times)
    change.add(model)
    try:
        result = model.solve(solver=solver)
    except InfeasibleError:
        return "" if optimum == math.inf else f"infeasible, but the optimum is {optimum}"
    value = result.objective + change.price(Facts(task, result.plan))
    if result.status == "optimal" and math.isclose(value, optimum, rel_tol=1e-6, abs_tol=1e-6):
        return ""
    return f"{result.status} {value}, bound {result.bound}, but the optimum is {optimum}"


def in_extreme_units(seed, solver="cbc"):
    """With a change that has no unit: "proven", "open" (a true bound and no claim), or what is wrong."""
    rng = np.random.default_rng(seed)
    tasks = (extreme_task(attempt)[1] for attempt in count(seed, 100_043))
    task = next(each for each in tasks if 2 <= len(each.activities) <= 4)
    draws = [_arc(1), _arc(0), _apart, _stops_on_a_trip, _reload]
    plans = [Facts(task, plan) for plan in every_plan(task)]
    best = min(plans, key=lambda facts: facts.cost)
    changes = [draws[seed % len(draws)](task, rng, plans) for _ in range(10)]
    change = max(changes, key=lambda change: change.price(best))
    optimum = min(facts.cost + change.price(facts) for facts in plans)
    model = milp_model(task)
    change.add(model)
    try:
        result = model.solve(solver=solver)
    except InfeasibleError:
        return "proven" if optimum == math.inf else f"infeasible, but the optimum is {optimum}"
    except SolverError:
        return "open"
    if change.price(Facts(task, result.plan)):
        return "the plan breaks the constraint"
    if result.bound > optimum + 2 * cost_tolerance(task.instance, optimum):
        return f"{result.status} {result.objective}, bound {result.bound}, but the optimum is {optimum}"
    return "proven" if result.status == "optimal" else "open"
