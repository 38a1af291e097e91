"""Subset-row cuts: of any three nodes, at most one route of a plan serves two or more."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe import numbers
from numpy.typing import NDArray

from wardroute.runtime.kernels import inline_kernel

# A kernel holds a set of cuts in one word.
MOST_CUTS = 64
LEAST_VIOLATION = 0.05
# Only the pairs that share a route most evenly are completed to triples.
PAIRS = 400
CUTS_A_NODE = 3

trailing_zeros: Any = numbers.trailing_zeros


class Duals(NamedTuple):
    rows: NDArray[np.float64]
    """Of a robot, and then of each node."""
    cuts: NDArray[np.uint64]
    """For each node, a bit for each cut that it is in."""
    penalties: NDArray[np.float64]
    """What a route pays for filling each cut."""


def duals_of(rows: NDArray[np.float64], cuts: NDArray[np.float32], penalties: NDArray[np.float64]) -> Duals:
    bits = cuts.astype(np.uint64) @ (1 << np.arange(len(penalties), dtype=np.uint64))
    return Duals(rows, bits, np.maximum(penalties, 0.0))


@inline_kernel
def cuts_of(duals: Duals, route: Any) -> tuple[Any, Any]:
    """The cuts of which it serves a node, and those that it fills by serving two."""
    touched = filled = np.uint64(0)
    for position in range(np.uint64(route.length)):
        cuts = duals.cuts[route.nodes[position]]
        touched, filled = touched | cuts, filled | (touched & cuts)
    return touched, filled


@inline_kernel
def penalty_of(duals: Duals, cuts: Any) -> float:
    penalty = 0.0
    while cuts and trailing_zeros(cuts) < len(duals.penalties):
        penalty, cuts = penalty + duals.penalties[trailing_zeros(cuts)], cuts & (cuts - np.uint64(1))
    return penalty


@inline_kernel
def reduced_cost(duals: Duals, route: Any, limit: float) -> float:
    """Cuts are left out once it reaches `limit` without them."""
    cost = route.cost - route.robots * duals.rows[0]
    for position in range(np.uint64(route.length)):
        cost -= duals.rows[route.nodes[position]]
    return cost + penalty_of(duals, cuts_of(duals, route)[1]) if cost < limit else cost


def violated_triples(
    visits: NDArray[np.float32], shares: NDArray[np.float64], count: int
) -> NDArray[np.float32]:
    """A column of three ones for each of up to `count` cuts. `visits` has a row for each route in use."""
    visits = np.c_[np.zeros(len(visits)), visits[:, 1:]]
    together = np.triu(visits.T @ (shares[:, None] * visits), 1)
    evenness = np.abs(together - 0.5).ravel()
    pairs = np.argsort(evenness, kind="stable")[: min(PAIRS, np.count_nonzero(evenness < 0.45))]
    one, other = np.unravel_index(pairs, together.shape)
    has_only_one = visits[:, one] != visits[:, other]
    sums = together[one, other, None] + (has_only_one.T * shares) @ visits
    sums[np.arange(len(pairs)), one] = sums[np.arange(len(pairs)), other] = 0.0
    third, largest = sums.argmax(axis=1), sums.max(axis=1, initial=0.0)

    triples, uses = dict[tuple[int, ...], None](), np.zeros(visits.shape[1], int)
    for pair in np.argsort(-largest, kind="stable")[: np.count_nonzero(largest > 1 + LEAST_VIOLATION)]:
        triple = sorted(map(int, (one[pair], other[pair], third[pair])))
        if len(triples) < count and tuple(triple) not in triples and uses[triple].max() < CUTS_A_NODE:
            triples[tuple(triple)] = None
            uses[triple] += 1
    cuts = np.zeros((visits.shape[1], len(triples)), np.float32)
    for column, nodes in enumerate(triples):
        cuts[nodes, column] = 1.0
    return cuts
