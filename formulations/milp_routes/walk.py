"""A depth-first walk over every order of stops and every pattern of reloads.

Nothing is dominated, since a rule or the true cost may prefer any route. A partial route is left only when
its *estimate*, a bound on every plan in which some route begins with it, reaches the threshold.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.branch_and_price.completion.completion import Completion, completion_bound
from wardroute.formulations.branch_and_price.graph import (
    DIRECT,
    FREE,
    RELOAD,
    Flags,
    Floats,
    PricingGraph,
    anchor_at,
    home_cost,
    is_start,
    leg_cost,
    load_on_leg,
    visit,
)
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Integers, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

FINISHED, PAUSED, FULL = range(3)
WORK_BETWEEN_PAUSES = 200_000  # legs that are tried
UNEXTENDED = -1

PARTIAL_ROUTE = np.dtype(
    [
        ("estimate", np.float64),
        ("cost", np.float64),  # with the robot's
        ("duals", np.float64),  # of its nodes
        ("mean", np.float64),  # of the time at which it is ready to leave its last stop
        ("variance", np.float64),
        ("load", np.float64),
        ("stop", np.int64),  # negated after a reload
        ("due", np.int64),  # the request that it must serve next, where the order is kept; else 0
        ("parcels", np.int64),  # how many are on board
    ],
    align=True,
)

CURSOR = np.dtype([("depth", np.int64), ("found", np.int64), ("threshold", np.float64)], align=True)


class Limits(NamedTuple):
    """What bounds and restricts the routes of one robot."""

    duals: Floats
    offset: float
    """A plan costs at least this, plus the reduced cost of any one of its routes."""
    is_alone: bool
    """Whether the plan has no other robot."""
    has_table: bool
    neighbours: NDArray[np.int32]
    deadlines: Floats
    allowed: Flags
    permitted: Flags
    pickups: Integers
    parcel_changes: Integers


class Walk(NamedTuple):
    cursor: Records
    path: Records
    """By depth."""
    extensions: Records
    """By depth: those of the path that are still to be walked."""
    waiting: Integers
    """How many those are, or UNEXTENDED."""
    visited: Flags
    rows: NDArray[np.int16]
    """The routes found: the node of the start, and then the stops."""
    estimates: Floats
    costs: Floats


def empty_walk(graph: PricingGraph, room: int, threshold: float) -> Walk:
    depths = graph.first_anchor
    return Walk(
        cursor=np.array([(0, 0, threshold)], CURSOR),
        path=np.zeros(depths, PARTIAL_ROUTE),
        extensions=np.zeros((depths, 2 * depths), PARTIAL_ROUTE),
        waiting=np.zeros(depths, np.int64),
        visited=np.zeros(len(graph.nodes), np.bool_),
        rows=np.empty((room, depths), np.int16),
        estimates=np.empty(room),
        costs=np.empty(room),
    )


def begin(walk: Walk, graph: PricingGraph, limits: Limits, start: int, parcels: int) -> None:
    """At an anchor's node, or at 0 for a new robot. The routes found so far are kept."""
    anchor = anchor_at(graph, start)
    state = anchor["mean"], anchor["variance"], anchor["load"]
    due = max(0, graph.follower[start])
    walk.path[0] = -math.inf, graph.robot_cost, limits.duals[start], *state, start, due, parcels
    walk.cursor["depth"], walk.waiting[0] = 0, UNEXTENDED


@kernel
def advance(graph: PricingGraph, table: Completion, limits: Limits, walk: Walk) -> int:
    """Work for a moment. Call again after PAUSED, and after FULL once there is room."""
    cursor, work = walk.cursor[0], 0
    while cursor.depth >= 0:
        depth = cursor.depth
        if walk.waiting[depth] != UNEXTENDED:
            _step(walk)
        elif cursor.found == len(walk.costs):
            return FULL
        elif work > WORK_BETWEEN_PAUSES:
            return PAUSED
        else:
            _go_home(graph, limits, walk)
            _extend(graph, table, limits, walk)
            work += 2 * graph.first_anchor
    return FINISHED


@inline_kernel
def _step(walk: Walk) -> None:
    """On to the most promising extension, or back if none is under the threshold."""
    cursor = walk.cursor[0]
    depth, best, least = cursor.depth, -1, cursor.threshold
    for index in range(walk.waiting[depth]):
        if walk.extensions[depth, index].estimate < least:
            best, least = index, walk.extensions[depth, index].estimate
    if best < 0:
        walk.visited[abs(walk.path[depth].stop)] = False
        cursor.depth = depth - 1
        return
    walk.path[depth + 1] = walk.extensions[depth, best]
    walk.waiting[depth] -= 1
    walk.extensions[depth, best] = walk.extensions[depth, walk.waiting[depth]]
    walk.visited[abs(walk.path[depth + 1].stop)] = True
    walk.waiting[depth + 1], cursor.depth = UNEXTENDED, depth + 1


@inner_kernel
def _go_home(graph: PricingGraph, limits: Limits, walk: Walk) -> None:
    """Keep the route that ends here, if a plan under the threshold could have it."""
    cursor = walk.cursor[0]
    here = walk.path[cursor.depth]
    last = abs(here.stop)
    if last == 0 or here.due or here.parcels or not limits.allowed[last, 0]:
        return
    cost = here.cost + home_cost(graph, (here.mean, here.variance), last)
    estimate = limits.offset + cost - here.duals
    if limits.is_alone:
        estimate = graph.sunk_cost + cost
        for node in range(1, graph.first_anchor):
            if not walk.visited[node]:
                estimate += _rejection(graph, node)
    if estimate < cursor.threshold:
        for depth in range(len(walk.path)):
            walk.rows[cursor.found, depth] = walk.path[depth].stop if depth <= cursor.depth else 0
        walk.estimates[cursor.found], walk.costs[cursor.found] = estimate, cost
        cursor.found += 1


@inner_kernel
def _extend(graph: PricingGraph, table: Completion, limits: Limits, walk: Walk) -> None:
    """A reload is tried wherever one is possible, needed or not."""
    cursor, count = walk.cursor[0], 0
    here = walk.path[cursor.depth]
    origin = abs(here.stop)
    at_depot = is_start(graph, origin) and anchor_at(graph, origin).at_depot
    for node in range(1, graph.first_anchor):
        if not _may_follow(graph, limits, walk, here, node):
            continue
        request = graph.nodes[node]
        walk.visited[node] = True
        for kind in range(DIRECT, (DIRECT if at_depot else RELOAD) + 1):
            load = load_on_leg(here.load, kind)
            if not fits(load, request.load_change, graph.load_ceiling):
                continue
            arrival, ready, lateness = visit(graph, (here.mean, here.variance), origin, kind, node)
            if arrival > limits.deadlines[node]:
                continue
            longer = walk.extensions[cursor.depth, count]
            longer.cost = here.cost + leg_cost(graph, origin, kind, node) + lateness
            longer.duals = here.duals + limits.duals[node]
            longer.mean, longer.variance = ready
            longer.load = load + request.load_change
            longer.stop = node if kind == DIRECT else -node
            longer.due = here.due if graph.follower[node] == FREE else graph.follower[node]
            longer.parcels = here.parcels + limits.parcel_changes[node]
            longer.estimate = _estimate(graph, table, limits, walk, longer, arrival)
            count += longer.estimate < cursor.threshold
        walk.visited[node] = False
    walk.waiting[cursor.depth] = count


@inline_kernel
def _may_follow(graph: PricingGraph, limits: Limits, walk: Walk, here: Any, node: int) -> bool:
    if walk.visited[node] or not (limits.permitted[node] and limits.allowed[abs(here.stop), node]):
        return False
    is_fetched = limits.pickups[node] == 0 or walk.visited[limits.pickups[node]]
    return is_fetched and (graph.follower[node] == FREE or here.due == node)


@inline_kernel
def _estimate(
    graph: PricingGraph, table: Completion, limits: Limits, walk: Walk, route: Any, arrival: float
) -> float:
    """By the table if that is enough. Each request that is left can also gain at most its dual."""
    last, reduced = abs(route.stop), limits.offset + route.cost - route.duals
    by_table = -math.inf
    if limits.has_table:
        memory, bit = 0, 0
        while 1 << bit < table.grid.memories:
            if walk.visited[limits.neighbours[last, bit]]:
                memory |= 1 << bit
            bit += 1
        by_table = reduced + completion_bound(table, last, memory, arrival, route.variance, route.load)
        if by_table >= walk.cursor[0].threshold:
            return by_table
    by_requests = graph.sunk_cost + route.cost if limits.is_alone else reduced
    for node in range(1, graph.first_anchor):
        if not walk.visited[node]:
            request = graph.nodes[node]
            serving = graph.entry_cost[node] + request.lateness_cost * max(0.0, route.mean - request.latest)
            if limits.is_alone:
                by_requests += min(serving, _rejection(graph, node))
            else:
                by_requests += min(0.0, serving - limits.duals[node])
    return max(by_table, by_requests)


@inline_kernel
def _rejection(graph: PricingGraph, node: int) -> float:
    return graph.rejection_cost if graph.nodes[node].optional else math.inf
