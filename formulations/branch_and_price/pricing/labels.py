"""A label is the beginning of a route. This is where labels are stored while pricing runs."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.branch_and_price.routes import Stops
from wardroute.model.tasks.network import Records
from wardroute.runtime.kernels import inline_kernel, kernel

NONE = -1
CANDIDATES_A_LABEL = 6
HASHES = 1_048_573  # a prime

LABEL = np.dtype(
    [
        ("cost", np.float64),  # reduced, with the robot's cost
        ("memory", np.int64),
        ("mean", np.float64),  # of the time at which it is ready to leave its last stop
        ("variance", np.float64),
        ("load", np.float64),
        ("odd_cuts", np.int64),  # a bit for each cut whose requests it has served an odd number of times
        ("parent", np.int32),
        ("stop", np.int16),  # as in Routes.stops
        ("length", np.int16),
        ("due", np.int32),  # the request that it must serve next, where the order is kept; else 0
        ("level", np.int16),  # of its variance and its load in the completion bounds
        ("load_level", np.int16),
    ],
    align=True,
)

# A step from a label that has not been timed yet. Most never are.
CANDIDATE = np.dtype(
    [
        ("estimate", np.float64),  # cost plus completion bound
        ("parent", np.int32),  # inverted for a reload
        ("link", np.int32),  # the next candidate of the same bin, or the next free slot
    ],
    align=True,
)

# The labels kept from one bin.
BUCKET = np.dtype(
    [
        ("begin", np.int32),
        ("end", np.int32),
        ("earlier", np.int32),  # the node's bucket before this one
        ("cheapest", np.float64),
        ("cheapest_so_far", np.float64),  # with the earlier ones
    ],
    align=True,
)

# When every set of requests is wanted, labels are chained by a hash of their last node and their set.
SET = np.dtype(
    [
        ("hash", np.int64),
        ("earlier", np.int64),
        ("leave_by", np.float64),  # a lone robot that begins its next stop later is too late for another
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("turn", np.int64),  # period * nodes + node of the bin that was opened last
        ("waiting", np.int64),
        ("touched", np.int64),  # slots of `candidates` that have ever been used
        ("free", np.int64),  # the first of those that is free again
        ("kept", np.int64),
        ("extended", np.int64),
        ("buckets", np.int64),
        ("work", np.int64),
        ("threshold", np.float64),  # only routes of a lower reduced cost are wanted
        ("unextended", np.float64),  # the least estimate of the labels from `extended` on
        ("dropped", np.float64),  # the least estimate of a label that was given up without proof
    ],
    align=True,
)

BYTES_A_LABEL = LABEL.itemsize + 8 + SET.itemsize + (CANDIDATES_A_LABEL + 1) * CANDIDATE.itemsize


class Labels(NamedTuple):
    """Candidates wait in a bin for their period of time and their node. Those that survive are kept."""

    tally: Records
    bins: NDArray[np.int32]
    """The first candidate, by period (a ring) and node."""
    last_bucket: NDArray[np.int32]
    last_alike: NDArray[np.int32]
    on_route: NDArray[np.int64]
    """By node: a mark that says whether the label at hand has served it."""
    candidates: Records
    heap: Records
    kept: Records
    keys: NDArray[np.int64]
    buckets: Records
    sets: Records


def empty_labels(periods: int, nodes: int, room: int) -> Labels:
    """Memory is taken only as it is written to, so much room costs nothing until it is used."""
    return Labels(
        tally=np.zeros(1, TALLY),
        bins=np.empty((periods, nodes), np.int32),
        last_bucket=np.empty(nodes, np.int32),
        last_alike=np.empty(HASHES, np.int32),
        on_route=np.zeros(nodes, np.int64),
        candidates=np.empty(CANDIDATES_A_LABEL * room, CANDIDATE),
        heap=np.empty(CANDIDATES_A_LABEL * room, CANDIDATE),
        kept=np.empty(room, LABEL),
        keys=np.empty(room, np.int64),
        buckets=np.empty(room, BUCKET),
        sets=np.empty(room, SET),
    )


def restart(labels: Labels, starts: Records, threshold: float) -> None:
    """Leave only the labels of robots at their starts."""
    labels.bins[:] = labels.last_bucket[:] = labels.on_route[:] = NONE
    labels.kept[: len(starts)], labels.sets[: len(starts)] = starts, (0, NONE, np.inf)
    labels.sets["hash"][: len(starts)] = starts["stop"]
    labels.tally[0] = 0, 0, 0, NONE, len(starts), 0, 0, 0, threshold, -np.inf, np.inf


def least_open_estimate(labels: Labels) -> float:
    """Of the labels that were dropped, or whose turn has not come."""
    tally = labels.tally[0]
    least = min(tally["dropped"], tally["unextended"] if tally["extended"] < tally["kept"] else np.inf)
    return float(
        labels.candidates["estimate"][: tally["touched"] if tally["waiting"] else 0].min(initial=least)
    )


def stops_of(labels: Labels, chosen: NDArray[Any]) -> Stops:
    stops = np.zeros((len(chosen), labels.kept["length"][chosen].max(initial=0) + 1), np.int32)
    _trace(labels.kept, chosen, stops)
    return stops


@kernel
def _trace(kept: Records, chosen: NDArray[Any], stops: Stops) -> None:
    for row in range(len(chosen)):
        label = kept[chosen[row]]
        while label.length:
            stops[row, label.length - 1] = label.stop
            label = kept[label.parent]


@inline_kernel
def add_candidate(labels: Labels, period: int, node: int, estimate: float, parent: int) -> None:
    """To a bin that is still to be opened."""
    tally, (periods, nodes) = labels.tally[0], labels.bins.shape
    if tally.free == NONE:
        slot = tally.touched
        tally.touched += 1
    else:
        slot = tally.free
        tally.free = labels.candidates[slot].link
    now = tally.turn // nodes
    ring = min(max(period, now + 1), now + periods - 1) % periods
    candidate = labels.candidates[slot]
    candidate.estimate, candidate.parent, candidate.link = estimate, parent, labels.bins[ring, node]
    labels.bins[ring, node] = slot
    tally.waiting += 1


@inline_kernel
def open_next_bin(labels: Labels) -> tuple[int, int]:
    """Move the next bin that has candidates to the heap, least estimate on top. Returns its node and size."""
    tally, (periods, nodes) = labels.tally[0], labels.bins.shape
    slot, ring, node = NONE, 0, 0
    while slot == NONE:
        tally.turn += 1
        ring, node = tally.turn // nodes % periods, tally.turn % nodes
        slot = labels.bins[ring, node]
    labels.bins[ring, node] = NONE
    size = 0
    while slot != NONE:
        candidate, entry = labels.candidates[slot], labels.heap[size]
        entry.estimate, entry.parent = candidate.estimate, candidate.parent
        size += candidate.estimate < tally.threshold
        following = candidate.link
        candidate.estimate, candidate.link, tally.free = np.inf, tally.free, slot
        slot = following
        tally.waiting -= 1
    for place in range(size // 2 - 1, -1, -1):
        _sink(labels.heap, place, labels.heap[place].estimate, labels.heap[place].parent, size)
    return node, size


@inline_kernel
def take_best(labels: Labels, left: int) -> int:
    """The parent on top of the heap, which has `left` candidates afterwards."""
    parent = labels.heap[0].parent
    _sink(labels.heap, 0, labels.heap[left].estimate, labels.heap[left].parent, left)
    return parent


@inline_kernel
def _sink(heap: Records, place: int, estimate: float, parent: int, size: int) -> None:
    """Put a candidate at `place` of the heap, or as far below as it belongs."""
    while 2 * place + 1 < size:
        child = 2 * place + 1
        child += child + 1 < size and heap[child + 1].estimate < heap[child].estimate
        if heap[child].estimate >= estimate:
            break
        heap[place].estimate, heap[place].parent, place = heap[child].estimate, heap[child].parent, child
    heap[place].estimate, heap[place].parent = estimate, parent
