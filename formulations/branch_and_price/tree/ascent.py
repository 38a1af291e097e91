"""Lagrangian ascent on the table of completion bounds, by Barahona and Anbil's volume algorithm.

It needs no linear programme, so it gives a bound in a moment, and good duals to start column generation from.
"""

import math
from typing import NamedTuple

import numpy as np

from wardroute.formulations.branch_and_price.completion.relaxed_routes import best_relaxed_route
from wardroute.formulations.branch_and_price.completion.resolutions import least_request_costs
from wardroute.formulations.branch_and_price.graph import Floats
from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.model.tasks.network import Integers

# The first duals share one of these multiples of the incumbent's cost among the requests, by their time.
TIME_PRICES = (0.0, 0.03, 0.1, 0.3, 1.0, 3.0, 10.0)
WORK_A_PAIR = 400  # of nodes, for a table
ITERATIONS_A_STOP = 8  # of a route
FIRST_STEP, LEAST_STEP, GROW, SHRINK = 0.02, 2e-4, 1.2, 0.66
FAILURES_TO_SHRINK = 12
# The most weight of the newest subgradient in the direction.
NEWEST_WEIGHT = 0.1


class Point(NamedTuple):
    duals: Duals
    bound: float
    """For the weakest of the fleets."""
    subgradient: Floats


def ascend(context: Context, branch: Branch) -> Steps[None]:
    """Raises the branch's bounds, and leaves the best duals as its centre. Short routes need little of it."""
    graph, incumbent, fleets = context.graph, context.incumbent, context.focus(branch)
    most = _most_duals(context, branch)
    if len(smaller := np.setdiff1d(context.open_fleets(branch), fleets)):
        yield from _best_time_price(context, branch, smaller)
    if (best := (yield from _best_time_price(context, branch, fleets))) is None:
        return
    route_length = graph.first_anchor / max(1, incumbent.robots)
    direction, step, failures = best.subgradient, FIRST_STEP, 0
    for _ in range(int(ITERATIONS_A_STOP * min(route_length, graph.first_anchor / 2))):
        branch.centre = best.duals
        free = np.where((best.duals.requests >= most) & (direction > 0), 0.0, direction)
        if best.bound >= incumbent.cutoff or step < LEAST_STEP or free @ free < 1e-9:
            return
        length = step * (1.02 * incumbent.cost - best.bound) / (free @ free)
        point = _evaluate(context, branch, fleets, best.duals.requests + length * free)
        if point is None:
            return
        if point.bound > best.bound:
            step *= GROW if point.subgradient @ direction >= 0 else 1.0
            best, failures = point, 0
        elif (failures := failures + 1) >= FAILURES_TO_SHRINK:
            step, failures = SHRINK * step, 0
        change = point.subgradient - direction
        shortest = -float(direction @ change) / max(float(change @ change), 1e-12)
        direction = direction + np.clip(shortest, NEWEST_WEIGHT / 10, NEWEST_WEIGHT) * change
        yield


def _best_time_price(context: Context, branch: Branch, fleets: Integers) -> Steps[Point | None]:
    """Of duals that price a robot's time ever higher."""
    graph, best = context.graph, None
    legs = np.where(np.eye(len(graph.nodes), dtype=bool), math.inf, graph.duration)
    takes = graph.nodes["service"] + legs.min(axis=0) + 1e-9
    takes[0] = takes[graph.first_anchor :] = 0.0
    shares = (context.incumbent.cost - graph.sunk_cost) * takes / takes.sum()
    before: Point | None = None
    for price in TIME_PRICES if len(fleets) else ():
        point = _evaluate(context, branch, fleets, least_request_costs(graph) + price * shares)
        yield
        if point is None or not len(fleets := np.intersect1d(fleets, context.open_fleets(branch))):
            break
        best = point if best is None or point.bound > best.bound else best
        if before and _bound(point.duals, fleets[0]) < _bound(before.duals, fleets[0]):
            break  # Not even the smallest fleet gains from a higher price.
        before = point
    return best


def _bound(duals: Duals, fleet: int) -> float:
    return duals.total + fleet * duals.robot


def _most_duals(context: Context, branch: Branch) -> Floats:
    return np.where(branch.rejectable, context.graph.rejection_cost, math.inf)


def _evaluate(context: Context, branch: Branch, fleets: Integers, duals: Floats) -> Point | None:
    """Tightens the branch's bounds. None if there is no table, or time ran out."""
    graph, grids = context.graph, context.grids(fleets)
    duals, work = np.minimum(duals, _most_duals(context, branch)), WORK_A_PAIR * len(duals) ** 2
    if (filled := context.pricer.tables.filled(grids, work, duals, branch.allowed)) is None:
        return None
    table = filled.completion
    anchors, visits = range(graph.first_anchor, len(graph.nodes)), np.zeros(len(duals))
    new_visits, duals = visits.copy(), duals.copy()
    least = best_relaxed_route(graph, table, duals, branch.allowed, 0, 1.0, new_visits)
    least = min(least, context.incumbent.cost + np.abs(duals).sum())  # A new robot may have no route at all.
    for anchor in anchors:  # Its dual makes its robot's best route as good as a new robot's.
        duals[anchor] = best_relaxed_route(graph, table, duals, branch.allowed, anchor, 1.0, visits) - least
    found = Duals.without_cuts(duals, least, graph.sunk_cost)
    if not np.isfinite(duals).all():
        return None
    branch.tighten(found, least, grids.fewest)
    weakest = fleets[0] if least >= 0 else fleets[-1]
    subgradient = 1.0 - visits - (weakest - len(anchors)) * new_visits
    subgradient[0] = subgradient[graph.first_anchor :] = 0.0
    return Point(found, _bound(found, weakest), subgradient)
