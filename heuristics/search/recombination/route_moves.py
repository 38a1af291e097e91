"""Routes of low reduced cost that lie one move from a known one: a stop less, a stop more, or both."""

import math
from typing import Any, NamedTuple

import numpy as np

from wardroute.heuristics.search.recombination.subset_rows import Duals, cuts_of, penalty_of, reduced_cost
from wardroute.heuristics.search.solution.route_pool import LONGEST_ROUTE, ROUTE, RoutePool, key_of, row_of
from wardroute.heuristics.search.solution.timing import DIRECTLY, closing_penalty, go, visit
from wardroute.model.plans.legs import least_time
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

# A route's state on leaving each stop, the depot first.
PREFIX = np.dtype(
    [(name, np.float64) for name in ("mean", "variance", "load", "cost")] + [("place", np.int64)]
)


class _Work(NamedTuple):
    routes: Records
    """The shortened route, and that with one more stop."""
    prefixes: Records
    """A row for each."""


def pool_neighbours(network: Network, routes: Records, duals: Duals, limit: float, pool: RoutePool) -> None:
    """Put those whose reduced cost is under `limit` into `pool`."""
    work = _Work(np.zeros(2, ROUTE), np.zeros((2, LONGEST_ROUTE + 1), PREFIX))
    first, anchor = work.prefixes[0, :1], network.anchors[0]
    first["mean"], first["variance"], first["place"] = anchor["mean"], anchor["variance"], anchor["place"]
    _search(network, routes, duals, limit, pool, work)


@inner_kernel
def _cost(network: Network, route: Any, prefixes: Records, first: int, cutoff: float) -> float:
    """Time the stops from `first` on. Infinite if a trip is overloaded, or once `cutoff` is reached."""
    anchor = network.anchors[0]
    for position in range(first, route.length):
        before, after, stop = prefixes[position], prefixes[position + 1], network.nodes[route.nodes[position]]
        reload = route.reloads[position]
        time, by_depot = (before.mean, before.variance), anchor.depot if reload else DIRECTLY
        way = go(network, time, before.place, -math.inf, by_depot, stop.place, stop, 0.0)
        served = visit(network, way.door, stop)
        (after.mean, after.variance), after.place = served.ready, stop.place
        after.load = stop.load_change + (0.0 if reload else before.load)
        after.cost = before.cost + network.travel_cost * way.travel + served.penalty
        if after.cost >= cutoff or after.load > anchor.load_ceiling:
            return math.inf
    last = prefixes[route.length]
    way = go(
        network,
        (last.mean, last.variance),
        last.place,
        -math.inf,
        DIRECTLY,
        anchor.depot,
        network.nodes[0],
        0.0,
    )
    return last.cost + network.travel_cost * way.travel + closing_penalty(network, way.door, anchor.end)[0]


@inline_kernel
def _keep(pool: RoutePool, routes: Records, index: int) -> None:
    route = routes[index]
    row = row_of(pool, route.key)
    if pool.keys[row] != route.key or route.cost < pool.routes[row].cost:
        pool.keys[row], pool.routes[row] = route.key, route


@inline_kernel
def _remove(route: Any, position: int) -> None:
    """A reload on either side of the stop stays."""
    reload, route.key = route.reloads[position], route.key - key_of(route.nodes[position])
    route.length -= 1
    for index in range(position, route.length):
        route.nodes[index], route.reloads[index] = route.nodes[index + 1], route.reloads[index + 1]
    route.reloads[position] = position > 0 and (reload or route.reloads[position])
    route.nodes[route.length] = route.reloads[route.length] = 0


@inline_kernel
def _insert(route: Any, position: int, node: int, reload_before: bool, reload_after: bool) -> None:
    for index in range(route.length, position, -1):
        route.nodes[index], route.reloads[index] = route.nodes[index - 1], route.reloads[index - 1]
    route.nodes[position], route.reloads[position] = node, reload_before
    route.length, route.key = route.length + 1, route.key + key_of(node)
    if position + 1 < route.length:
        route.reloads[position + 1] = reload_after


@inline_kernel
def _try_node(network: Network, work: _Work, node: int, allowance: float, pool: RoutePool) -> None:
    """At each position of the shortened route, where it adds less than `allowance`."""
    base, new, stop = work.routes[0], work.routes[1], network.nodes[node]
    legs, depot = network.legs, network.anchors[0].depot
    for position in range(base.length + 1):
        before, is_last = work.prefixes[0, position], position == base.length
        if stop.lateness_cost * (before.mean - stop.latest) >= allowance:
            return
        following = network.nodes[0 if is_last else base.nodes[position]]
        had_reload = not is_last and base.reloads[position] != 0
        ahead = depot if is_last else following.place
        old = (
            least_time(legs, before.place, depot) + least_time(legs, depot, ahead)
            if had_reload
            else least_time(legs, before.place, ahead)
        )
        is_full = before.load + stop.load_change > network.anchors[0].load_ceiling
        for side in range(1 + had_reload):
            reload_before, reload_after = side == 1 or (is_full and not had_reload), had_reload and side == 0
            inward = least_time(legs, depot if reload_before else before.place, stop.place)
            inward += least_time(legs, before.place, depot) if reload_before else 0.0
            outward = (
                least_time(legs, stop.place, depot) + least_time(legs, depot, ahead)
                if reload_after
                else least_time(legs, stop.place, ahead)
            )
            arrival = max(before.mean + inward, stop.earliest)
            lateness = max(arrival - stop.latest, arrival + stop.service + outward - following.latest, 0.0)
            # Lateness further on may be in the route's cost already.
            added = network.travel_cost * (inward + outward - old)
            if added + max(network.lateness_cost * lateness - base.cost, 0.0) >= allowance:
                continue
            work.routes[1], work.prefixes[1, position] = base, before
            _insert(new, position, node, reload_before, reload_after)
            new.cost = _cost(network, new, work.prefixes[1], position, base.cost + allowance)
            if new.cost < base.cost + allowance:
                _keep(pool, work.routes, 1)


@kernel
def _search(
    network: Network, routes: Records, duals: Duals, limit: float, pool: RoutePool, work: _Work
) -> None:
    base = work.routes[0]
    for index in range(len(routes)):
        for removed in range(-1, routes[index].length if routes[index].length > 1 else 0):
            work.routes[0] = routes[index]
            if removed >= 0:
                _remove(base, removed)
            base.cost = _cost(network, base, work.prefixes[0], 0, math.inf)
            reduced, (touched, filled) = reduced_cost(duals, base, math.inf), cuts_of(duals, base)
            if reduced < limit:
                _keep(pool, work.routes, 0)
            for node in range(1, len(network.nodes) if base.length < LONGEST_ROUTE else 0):
                allowance = limit - reduced + duals.rows[node]
                if allowance > 0 and not _has(base, node):
                    allowance -= penalty_of(duals, touched & ~filled & duals.cuts[node])
                    _try_node(network, work, node, allowance, pool)


@inline_kernel
def _has(route: Any, node: int) -> bool:
    found = False
    for position in range(route.length):
        found |= route.nodes[position] == node
    return found
