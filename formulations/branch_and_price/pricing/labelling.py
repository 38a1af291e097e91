"""Forward labelling over (cost, mean, variance, load), in order of time."""

import math
from typing import Any

import numpy as np

from wardroute.formulations.branch_and_price.completion.completion import Completion, completion_bound
from wardroute.formulations.branch_and_price.completion.grid import level_of, load_level
from wardroute.formulations.branch_and_price.graph import (
    DIRECT,
    FREE,
    RELOAD,
    Floats,
    PricingGraph,
    home_cost,
    leg_cost,
    load_on_leg,
    visit,
)
from wardroute.formulations.branch_and_price.neighbourhoods import carried
from wardroute.formulations.branch_and_price.pricing.dominance import (
    chain_of,
    is_dominated,
    is_dominated_on_its_set,
    key_of,
    mark_route,
    set_hash,
)
from wardroute.formulations.branch_and_price.pricing.extension import bound_without_table, extend_bucket
from wardroute.formulations.branch_and_price.pricing.labels import (
    LABEL,
    NONE,
    Labels,
    open_next_bin,
    take_best,
)
from wardroute.formulations.branch_and_price.pricing.search import (
    ARC_WORK,
    ENUMERATE,
    PROVE,
    SERVE_ALL,
    TIMING_WORK,
    Search,
    penalty,
)
from wardroute.model.plans.steps import load_after
from wardroute.model.tasks.network import Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

FINISHED, PAUSED, FULL = range(3)
WORK_BETWEEN_PAUSES = 10_000_000
MOST_LAPS = 2  # A label may have this many stops for each node.


def starting_labels(graph: PricingGraph, search: Search) -> Records:
    """A new robot at the depot, then each paid one at its anchor."""
    starts = np.zeros(len(graph.anchors), LABEL)
    anchors = np.roll(graph.anchors, 1)
    starts["stop"][1:], starts["length"][1:] = np.arange(graph.first_anchor, len(graph.nodes)), 1
    starts["cost"] = graph.robot_cost - search.duals[starts["stop"]]
    starts["mean"], starts["variance"], starts["load"] = anchors["mean"], anchors["variance"], anchors["load"]
    starts["odd_cuts"], starts["due"] = (
        search.cuts_of[starts["stop"]],
        np.maximum(0, graph.follower[starts["stop"]]),
    )
    return starts


@kernel
def fill_home_costs(graph: PricingGraph, labels: Records, costs: Floats) -> None:
    for index, label in enumerate(labels):
        costs[index] = home_cost(graph, (label.mean, label.variance), abs(label.stop))


@kernel
def advance(graph: PricingGraph, table: Completion, search: Search, labels: Labels) -> int:
    """Work for a moment. Call again after PAUSED. After FULL there is no room to go on."""
    tally = labels.tally[0]
    pause = tally.work + WORK_BETWEEN_PAUSES
    while tally.work < pause:
        if tally.extended < tally.kept:
            if not extend_bucket(graph, table, search, labels):
                return FULL
        elif tally.waiting == 0:
            return FINISHED
        elif tally.kept + 1 >= len(labels.kept):
            return FULL
        else:
            _keep_best_of_next_bin(graph, table, search, labels)
    return PAUSED


@inline_kernel
def _time_candidate(
    graph: PricingGraph, table: Completion, search: Search, labels: Labels, step: int, node: int, child: Any
) -> float:
    """Make `child` the label that a candidate stands for. Returns its estimate."""
    parent, kind = (step, DIRECT) if step >= 0 else (~step, RELOAD)
    label, request = labels.kept[parent], graph.nodes[node]
    origin = abs(label.stop)
    arrival, (child.mean, child.variance), lateness = visit(
        graph, (label.mean, label.variance), origin, kind, node
    )
    child.cost = label.cost + leg_cost(graph, origin, kind, node) + lateness - search.duals[node]
    child.cost += penalty(search, label.odd_cuts & search.cuts_of[node])
    child.odd_cuts = (label.odd_cuts & search.cuts_remembered[node]) ^ search.cuts_of[node]
    child.load = load_after(load_on_leg(label.load, kind), request.kind, request.load_change)
    child.memory = carried(search.neighbourhoods, origin, label.memory, node)
    child.due = label.due if graph.follower[node] == FREE else graph.follower[node]
    child.parent, child.length, child.stop = parent, label.length + 1, node if kind == DIRECT else -node
    labels.tally[0].work += TIMING_WORK
    if arrival > search.deadlines[node]:
        return math.inf
    if not search.has_table:
        return child.cost + bound_without_table(graph, search, node, child.memory, child.mean)
    child.level, child.load_level = level_of(table.grid, child.variance), load_level(table.grid, child.load)
    return child.cost + completion_bound(table, node, child.memory, arrival, child.variance, child.load)


@inner_kernel
def _keep_best_of_next_bin(graph: PricingGraph, table: Completion, search: Search, labels: Labels) -> None:
    """Keep the bin's undominated labels, least estimate first, until its bucket is `width` wide."""
    tally, spare = labels.tally[0], labels.kept[len(labels.kept) - 1]
    node, size = open_next_bin(labels)
    bucket = labels.buckets[tally.buckets]
    bucket.begin, bucket.end, bucket.earlier = tally.kept, tally.kept, labels.last_bucket[node]
    bucket.cheapest = math.inf
    bucket.cheapest_so_far = (
        math.inf if bucket.earlier == NONE else labels.buckets[bucket.earlier].cheapest_so_far
    )
    tally.unextended, end = math.inf, min(bucket.begin + search.width, len(labels.kept) - 1)
    while size and labels.heap[0].estimate < tally.threshold:
        if bucket.end >= end and labels.heap[0].estimate > -math.inf:
            _drop(search, tally, labels.heap[0].estimate)
            break
        size -= 1
        estimate = _time_candidate(graph, table, search, labels, take_best(labels, size), node, spare)
        if estimate >= tally.threshold:
            continue
        if bucket.end >= end or spare.length >= MOST_LAPS * len(graph.nodes):
            _drop(search, tally, estimate)  # The second is going round a cycle that takes next to no time.
        elif (
            _keep_if_new(graph, search, labels, bucket, spare)
            if search.aim >= ENUMERATE
            else _keep_if_undominated(graph, search, labels, bucket, spare)
        ):
            tally.unextended = min(tally.unextended, estimate)
    if bucket.end > bucket.begin:
        labels.last_bucket[node], tally.kept = tally.buckets, bucket.end
        tally.buckets += 1


@inline_kernel
def _drop(search: Search, tally: Any, estimate: float) -> None:
    """Nothing above a dropped estimate can be proven any more, so a proof need not look there."""
    tally.dropped = min(tally.dropped, estimate)
    if search.aim == PROVE:
        tally.threshold = min(tally.threshold, estimate)


@inline_kernel
def _keep_if_undominated(
    graph: PricingGraph, search: Search, labels: Labels, bucket: Any, label: Any
) -> bool:
    key = key_of(graph, search, label)
    if is_dominated(search, labels, label, key):
        return False
    labels.kept[bucket.end], labels.keys[bucket.end] = label, key
    bucket.end += 1
    bucket.cheapest, bucket.cheapest_so_far = (
        min(bucket.cheapest, label.cost),
        min(bucket.cheapest_so_far, label.cost),
    )
    return True


@inline_kernel
def _keep_if_new(graph: PricingGraph, search: Search, labels: Labels, bucket: Any, label: Any) -> bool:
    """Unless it repeats a request, or one that has served the very same requests dominates it."""
    node, mark = abs(label.stop), labels.tally[0].work
    mark_route(labels, label.parent, mark)
    labels.tally[0].work += TIMING_WORK + ARC_WORK * label.length
    if labels.on_route[node] == mark:
        return False
    labels.on_route[node] = mark
    leave_by = _leave_by(graph, search, labels, label, mark) if search.aim == SERVE_ALL else math.inf
    if leave_by < label.mean:
        return False
    hashed = set_hash(labels, label.parent, node)
    if is_dominated_on_its_set(graph, labels, label, hashed, mark):
        return False
    chain, entry = chain_of(graph, hashed, node), labels.sets[bucket.end]
    labels.kept[bucket.end], entry.hash, entry.earlier = label, hashed, labels.last_alike[chain]
    labels.last_alike[chain], entry.leave_by = bucket.end, leave_by
    bucket.end += 1
    return True


@inline_kernel
def _leave_by(graph: PricingGraph, search: Search, labels: Labels, label: Any, mark: int) -> float:
    """When a lone robot must go on at the latest. It has to serve every request without the `mark`."""
    spare, first_due, its_price = labels.tally[0].threshold - label.cost, math.inf, 0.0
    for request in range(1, graph.first_anchor):
        if labels.on_route[request] != mark:
            latest, price = graph.nodes[request].latest, graph.nodes[request].lateness_cost
            spare += search.duals[request] - graph.entry_cost[request] - price * max(0.0, label.mean - latest)
            if latest < first_due and price:
                first_due, its_price = latest, price
    labels.tally[0].work += graph.first_anchor
    return max(first_due, label.mean) + spare / its_price if spare > 0 else -math.inf
