"""When one label makes another needless. docs/branch-and-price.md argues each rule."""

import math
from typing import Any

import numpy as np

from wardroute.formulations.branch_and_price.graph import PricingGraph
from wardroute.formulations.branch_and_price.pricing.labels import HASHES, NONE, Labels
from wardroute.formulations.branch_and_price.pricing.search import Search, penalty
from wardroute.runtime.kernels import inline_kernel

# A key's fields. Each but the memory has a guard bit above it.
COST_BITS, TIME_BITS, DEVIATION_BITS, LOAD_BITS, MEMORY_BITS = 16, 13, 8, 7, 15
MEMORY = (1 << MEMORY_BITS) - 1
GUARDS = sum(
    1 << int(end) - 1
    for end in MEMORY_BITS + np.cumsum([LOAD_BITS, DEVIATION_BITS, TIME_BITS, COST_BITS]) + np.arange(1, 5)
)
KEYS_AT_ONCE = 64
# Odd, so that each node has a hash of its own.
SCATTER = 0x2545F4914F6CDD1D


@inline_kernel
def _is_as_well_placed(rival: Any, label: Any) -> bool:
    no_later = (rival.mean <= label.mean) & (rival.variance <= label.variance)
    return no_later & (rival.load <= label.load) & (rival.due == label.due)


@inline_kernel
def key_of(graph: PricingGraph, search: Search, label: Any) -> int:
    """Its cost, time, deviation and load, rounded down, and some of its memory, in one word.

    A label can dominate another only if no field of its key is greater. Many keys are compared at once.
    """
    cost, time, deviation, load = search.key_scales
    key = _field(0.5 + 0.5 * label.cost / cost, COST_BITS)
    key = key << (TIME_BITS + 1) | _field((label.mean - graph.start) / time, TIME_BITS)
    key = key << (DEVIATION_BITS + 1) | _field(math.sqrt(label.variance) / deviation, DEVIATION_BITS)
    key = key << (LOAD_BITS + 1) | _field(label.load / load, LOAD_BITS)
    return key << MEMORY_BITS | label.memory & MEMORY


@inline_kernel
def _field(share: float, bits: int) -> int:
    return int(min(1.0, max(0.0, share)) * ((1 << bits) - 1))


@inline_kernel
def _may_dominate(rival: int, key: int) -> bool:
    """A field's subtraction borrows its guard bit where the rival's is greater."""
    return ((((key | GUARDS | MEMORY) - rival) & GUARDS) ^ GUARDS) | (rival & ~key & MEMORY) == 0


@inline_kernel
def is_dominated(search: Search, labels: Labels, label: Any, key: int) -> bool:
    """By a label in the bucket that is being filled, or in an earlier one of the same node."""
    tally = labels.tally[0]
    number = tally.buckets
    while number != NONE and labels.buckets[number].cheapest_so_far <= label.cost:
        bucket = labels.buckets[number]
        for first in range(bucket.begin, bucket.end if bucket.cheapest <= label.cost else 0, KEYS_AT_ONCE):
            last, likely = min(first + KEYS_AT_ONCE, bucket.end), 0
            for rival in range(first, last):
                likely += _may_dominate(labels.keys[np.uint64(rival)], key)
            tally.work += 4 + (last - first) // 8
            for rival in range(first, last if likely else 0):
                if _may_dominate(labels.keys[np.uint64(rival)], key) and _dominates(
                    search, labels.kept[rival], label
                ):
                    return True
            tally.work += (last - first) // 2 + 4 * likely if likely else 0
        number = bucket.earlier
    return False


@inline_kernel
def _dominates(search: Search, rival: Any, label: Any) -> bool:
    """The rival first pays for each cut that its next visit would, and the label's would not."""
    return ((rival.memory & ~label.memory) == 0) & _is_as_well_placed(rival, label) and (
        rival.cost + penalty(search, rival.odd_cuts & ~label.odd_cuts) <= label.cost
    )


@inline_kernel
def mark_route(labels: Labels, number: int, mark: int) -> None:
    label = labels.kept[number]
    while label.length:
        labels.on_route[abs(label.stop)] = mark
        label = labels.kept[label.parent]


@inline_kernel
def _is_marked(labels: Labels, number: int, mark: int) -> bool:
    label = labels.kept[number]
    while label.length:
        if labels.on_route[abs(label.stop)] != mark:
            return False
        label = labels.kept[label.parent]
    return True


@inline_kernel
def set_hash(labels: Labels, parent: int, node: int) -> int:
    scattered = node * SCATTER
    return labels.sets[parent].hash ^ (scattered ^ (scattered >> 29)) * SCATTER


@inline_kernel
def chain_of(graph: PricingGraph, hashed: int, node: int) -> int:
    return (hashed % HASHES * len(graph.nodes) + node) % HASHES


@inline_kernel
def is_dominated_on_its_set(graph: PricingGraph, labels: Labels, label: Any, hashed: int, mark: int) -> bool:
    """By a label that has served the very same requests, which are those that bear `mark`."""
    number = labels.last_alike[chain_of(graph, hashed, abs(label.stop))]
    while number != NONE:
        rival = labels.kept[number]
        alike = labels.sets[number].hash == hashed and abs(rival.stop) == abs(label.stop)
        as_good = alike and rival.cost <= label.cost and _is_as_well_placed(rival, label)
        if as_good and rival.length == label.length and _is_marked(labels, number, mark):
            return True
        number = labels.sets[number].earlier
        labels.tally[0].work += 10
    return False
