"""Extending labels: which legs are worth the integrals. Those wait as candidates, in order of time."""

import math
from typing import Any, NamedTuple

from wardroute.formulations.branch_and_price.completion.completion import Completion
from wardroute.formulations.branch_and_price.completion.grid import cell_of, time_of
from wardroute.formulations.branch_and_price.graph import (
    DIRECT,
    FREE,
    RELOAD,
    Floats,
    PricingGraph,
    is_start,
    leg_cost,
    load_on_leg,
)
from wardroute.formulations.branch_and_price.neighbourhoods import NO_BIT, remembers
from wardroute.formulations.branch_and_price.pricing.labels import (
    Labels,
    add_candidate,
)
from wardroute.formulations.branch_and_price.pricing.search import (
    ARC_WORK,
    CANDIDATE_WORK,
    SERVE_ALL,
    Search,
    penalty,
)
from wardroute.model.plans.steps import fits
from wardroute.runtime.kernels import inline_kernel, inner_kernel


class Bucket(NamedTuple):
    """Labels at one node that are extended together."""

    node: int
    first: int
    last: int
    soonest: float
    cheapest: float


@inner_kernel
def extend_bucket(graph: PricingGraph, table: Completion, search: Search, labels: Labels) -> bool:
    """Make the candidates of the newest bucket, or of one start. False if there is no room for them."""
    tally = labels.tally[0]
    first, origin = tally.extended, abs(labels.kept[tally.extended].stop)
    last = first + 1 if is_start(graph, origin) else tally.kept
    soonest = cheapest = math.inf
    for label in labels.kept[first:last]:
        soonest, cheapest = min(soonest, label.mean), min(cheapest, label.cost)
    bucket = Bucket(origin, first, last, soonest, cheapest)
    for node in range(1, graph.first_anchor):
        if search.allowed[origin, node]:
            if tally.waiting + 2 * (last - first) > len(labels.candidates):
                return False
            _add_candidates(graph, table, search, labels, bucket, DIRECT, node)
            if graph.may_reload[origin, node]:
                _add_candidates(graph, table, search, labels, bucket, RELOAD, node)
    tally.work += ARC_WORK * graph.first_anchor
    tally.extended = last
    return True


class _Leg(NamedTuple):
    """From the node of a bucket to a request, directly or with a reload."""

    origin: int
    kind: int
    node: int
    cost: float
    to_depot: float
    """The time until it has reloaded, or 0."""
    last_stretch: float
    """The time from the origin, or from the depot after a reload."""
    variance_levels: int
    """What that stretch adds, in the levels of the table."""


@inline_kernel
def _leg_of(
    graph: PricingGraph, table: Completion, has_estimates: bool, origin: int, kind: int, node: int
) -> _Leg:
    last_place = origin if kind == DIRECT else 0
    to_depot = 0.0 if kind == DIRECT else graph.duration[origin, 0]
    levels = table.grid.arcs[last_place, node].slots if has_estimates else 0
    cost = leg_cost(graph, origin, kind, node)
    return _Leg(origin, kind, node, cost, to_depot, graph.duration[last_place, node], levels)


@inline_kernel
def _door(graph: PricingGraph, leg: _Leg, ready: float) -> float:
    """When the leg ends, without variance."""
    return max(ready + leg.to_depot, graph.nodes[leg.node].release) + leg.last_stretch


@inline_kernel
def _may_take(
    graph: PricingGraph, search: Search, labels: Labels, parent: int, leg: _Leg, bit: int, door: float
) -> bool:
    """Whether the label `parent` may go on by this leg. `bit` stands for the leg's request in its memory."""
    label, request = labels.kept[parent], graph.nodes[leg.node]
    keeps_order = graph.follower[leg.node] == FREE or label.due == leg.node
    has_room = fits(load_on_leg(label.load, leg.kind), request.load_change, graph.load_ceiling)
    if label.memory & bit or not (keeps_order and has_room) or door > search.deadlines[leg.node]:
        return False
    return not (search.aim == SERVE_ALL and max(door, request.earliest) > labels.sets[parent].leave_by)


@inline_kernel
def _rest_by_table(table: Completion, label: Any, leg: _Leg, door: float) -> float:
    """The completion bound at the door, for the label's memory, variance and load."""
    grid = table.grid
    memory = grid.next_memory[leg.origin, leg.node, label.memory & (grid.memories - 1)]
    load = label.load_level if leg.kind == DIRECT else 0
    return _at_door(table, leg.node, memory, door, (label.level + leg.variance_levels) * grid.loads + load)


@inline_kernel
def _add_candidates(
    graph: PricingGraph,
    table: Completion,
    search: Search,
    labels: Labels,
    bucket: Bucket,
    kind: int,
    node: int,
) -> None:
    """For one leg, from each label of the bucket. The table's bound at the door spares most the integrals."""
    tally, origin = labels.tally[0], bucket.node
    has_estimates = search.has_table and not is_start(graph, origin)
    leg = _leg_of(graph, table, has_estimates, origin, kind, node)

    # The soonest and the cheapest label may rule out the whole bucket.
    first_door = _door(graph, leg, bucket.soonest)
    if first_door > search.deadlines[node]:
        return
    least_rest = -math.inf
    if has_estimates:
        least_rest = _at_door(table, node, 0, first_door, leg.variance_levels * table.grid.loads)
    if not bucket.cheapest + leg.cost + least_rest < tally.threshold:
        return

    position = search.neighbourhoods.bits[origin, node]
    bit = 0 if position == NO_BIT else 1 << position
    for parent in range(bucket.first, bucket.last):
        label = labels.kept[parent]
        if label.cost + leg.cost + least_rest >= tally.threshold:
            continue
        tally.work += ARC_WORK
        door = _door(graph, leg, label.mean)
        if not _may_take(graph, search, labels, parent, leg, bit, door):
            continue
        estimate = label.cost + leg.cost + penalty(search, label.odd_cuts & search.cuts_of[node])
        if has_estimates:
            estimate += _rest_by_table(table, label, leg, door)
        elif search.has_table:
            estimate = -math.inf  # The table has no entry for a leg from a start.
        else:
            estimate += bound_without_table(graph, search, origin, label.memory, door)
            tally.work += graph.first_anchor
        if estimate < tally.threshold:
            tally.work += CANDIDATE_WORK
            period = int((max(door, graph.nodes[node].earliest) - graph.start) / search.period)
            add_candidate(labels, period, node, estimate, parent if kind == DIRECT else ~parent)


@inline_kernel
def _at_door(table: Completion, node: int, memory: int, door: float, place: int) -> float:
    span = table.grid.ranges[node]
    time = max(time_of(table.grid, door), span.first)
    return math.inf if time >= span.end else table.at_door[cell_of(table.grid, node, memory, time) + place]


@inner_kernel
def bound_without_table(graph: PricingGraph, search: Search, node: int, memory: int, mean: float) -> float:
    """Each request that it may still serve gives at most its dual, less the lateness that it already has."""
    bound = 0.0
    for request in range(1, graph.first_anchor):
        if request != node and not remembers(search.neighbourhoods, node, memory, request):
            bound -= _most_gain(graph, search.duals, request, mean)
    return bound


@inline_kernel
def _most_gain(graph: PricingGraph, duals: Floats, request: int, mean: float) -> float:
    lateness = graph.nodes[request].lateness_cost * max(0.0, mean - graph.nodes[request].latest)
    return max(0.0, duals[request] - lateness)
