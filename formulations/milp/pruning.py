"""The arcs and arrival times that a plan under the ceiling can use.

Windows are soft, so every limit on time starts from cost, in `_affordable`. The other rules pass those
limits along the arcs.
"""

import heapq
import math

import numpy as np

from wardroute.formulations.milp.arcs import END, Arc, ArcGraph, grouped
from wardroute.formulations.milp.cliques import Clique, Times, find_cliques, times_of
from wardroute.formulations.proof import Part

ROUNDS = 3


def prune(graph: ArcGraph, part: Part) -> tuple[list[Arc], list[Clique]]:
    """Every plan of the part that the graph has uses only these arcs, and arrives within their ranges."""
    arcs = _all_arcs(graph, part)
    robots = len(graph.paid) + part.most
    for _ in range(ROUNDS):
        part.check_time()
        arcs = _after_pickups(graph, _reachable(arcs))
        part.check_time()
        cliques = find_cliques(graph, times_of(graph, arcs), robots)
        arcs = _affordable(graph, part, arcs, cliques)
        part.check_time()
        arcs = _in_step(_within_horizon(arcs))
        if robots == 1:
            arcs = _leaving_nothing_out(graph, part, arcs, times_of(graph, arcs))
    return arcs, cliques


def possible_arcs(graph: ArcGraph, part: Part) -> list[Arc]:
    """The same whatever a plan costs."""
    return _in_step(_after_pickups(graph, _reachable(_all_arcs(graph, part))))


def _all_arcs(graph: ArcGraph, part: Part) -> list[Arc]:
    arcs: list[Arc] = []
    for origin in (*graph.paid, *(graph.new if part.most else []), *graph.requests):
        part.check_time()
        arcs += graph.arcs_from(origin)
    return _within_horizon(arcs)


def _within_horizon(arcs: list[Arc]) -> list[Arc]:
    """A robot that never waits needlessly has arrived by the horizon, even if it serves every request."""
    longest = (max(arc.duration for arc in group) for group in grouped(arcs, "target").values())
    horizon = max((arc.soonest for arc in arcs), default=0.0) + sum(longest)
    return [arc if arc.last <= horizon else arc._replace(last=horizon) for arc in arcs]


def _reachable(arcs: list[Arc]) -> list[Arc]:
    """Raise each arc's soonest arrival to that of the quickest path to it (Dijkstra)."""
    leaving = grouped(arcs, "origin")
    kept = [arc for arc in arcs if arc.origin < 0]
    queue = sorted((arc.soonest, arc.target) for arc in kept)
    while queue:
        time, node = heapq.heappop(queue)
        for arc in leaving.pop(node, []):
            soonest = max(arc.soonest, time + arc.duration)
            kept.append(arc._replace(soonest=soonest))
            heapq.heappush(queue, (soonest, arc.target))
    return kept


def _after_pickups(graph: ArcGraph, arcs: list[Arc]) -> list[Arc]:
    """A parcel is delivered no sooner than the quickest path from its pickup allows."""
    pairs = {delivery: pickup for delivery, pickup in graph.sources.items() if pickup > 0}
    if not pairs:
        return arcs
    times = times_of(graph, arcs)
    floors = {
        node: float(times.soonest[pickup] + times.quickest[pickup, node]) for node, pickup in pairs.items()
    }
    return [
        kept
        for arc in arcs
        for kept in _within(arc, max(arc.soonest, floors.get(arc.target, -math.inf)), arc.last)
    ]


def _affordable(graph: ArcGraph, part: Part, arcs: list[Arc], cliques: list[Clique]) -> list[Arc]:
    """Every request costs at least its cheapest arc, or its rejection, and a clique costs its lateness.
    What that leaves of the ceiling is all that one arc can add, in travel and lateness together."""
    network = graph.network
    shares = (network.rejection_cost / (2 if partner else 1) for partner in graph.partner)
    cheapest = [
        share if optional else math.inf for share, optional in zip(shares, graph.optional, strict=True)
    ]
    shortest = [math.inf] * len(cheapest)
    for arc in arcs:
        cheapest[arc.target] = min(cheapest[arc.target], graph.least_cost(arc))
        shortest[arc.target] = min(shortest[arc.target], arc.travel)
    robots = len(graph.paid) + part.fewest
    returns = robots * cheapest[END] if robots else 0.0
    spare = part.spare - returns - sum(cheapest[1:])
    if spare < 0:
        return []
    counted = cheapest.copy()  # The part of the sum that an arc into this node may itself account for.
    for nodes, lateness in cliques:
        if lateness == math.inf:  # No path joins any two of them.
            return []
        travel = network.travel_cost * sum(shortest[node] for node in nodes)
        price = min(graph.price[node] for node in nodes)
        extra = max(0.0, travel + price * lateness - sum(cheapest[node] for node in nodes))
        spare -= extra
        for node in nodes:
            counted[node] += extra
    kept = []
    for arc in arcs if spare >= 0 else []:
        if (left := spare + counted[arc.target] - graph.least_cost(arc)) >= 0:
            patience = left / graph.price[arc.target] if graph.price[arc.target] else math.inf
            last = max(arc.soonest, graph.deadline(arc)) + patience
            kept += _within(arc, arc.soonest, min(arc.last, last))
    return kept


def _in_step(arcs: list[Arc]) -> list[Arc]:
    """An arrival must leave time for some next arc, and need not be later than the previous one makes it."""
    entering, leaving = grouped(arcs, "target"), grouped(arcs, "origin")
    reached_by = {node: max(arc.last for arc in group) for node, group in entering.items()}
    left_by = {node: max(arc.last - arc.duration for arc in group) for node, group in leaving.items()}
    left_by[END] = math.inf
    kept = []
    for arc in arcs:
        needed = max(arc.soonest, reached_by.get(arc.origin, -math.inf) + arc.duration)
        kept += _within(arc, arc.soonest, min(arc.last, needed, left_by.get(arc.target, -math.inf)))
    return kept


def _leaving_nothing_out(graph: ArcGraph, part: Part, arcs: list[Arc], times: Times) -> list[Arc]:
    """A lone robot serves each other request either before an arc or after it."""
    required = np.isin(np.arange(len(graph.place)), graph.required)
    kept = []
    for arc in arcs:
        part.check_time()
        origin = max(arc.origin, END)  # Nothing leads to a start, just as nothing leaves the end.
        others = required.copy()
        others[[origin, arc.target]] = False
        if_before = times.soonest + times.quickest[:, origin] + arc.duration
        if_after = times.last - times.quickest[arc.target]
        not_before = others & (if_before > arc.last + _slack(arc))
        not_after = others & (if_after < arc.soonest - _slack(arc))
        soonest = if_before[not_after].max(initial=arc.soonest)
        kept += _within(arc, float(soonest), float(if_after[not_before].min(initial=arc.last)))
    return kept


def _within(arc: Arc, soonest: float, last: float) -> list[Arc]:
    """The arc with this range of arrivals, unless the range is empty."""
    return [] if last < soonest - _slack(arc) else [arc._replace(soonest=soonest, last=max(last, soonest))]


def _slack(arc: Arc) -> float:
    """Sums of the same times in another order differ by less."""
    return 1e-12 * max(1e3, abs(arc.last))
