"""For each request, the others that are nearest in space and time."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.search.solution.state import Slots, State
from wardroute.model.plans.legs import least_time
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# Against travel. Forced waiting hardly separates two requests, as other stops may fill the time.
WAIT_WEIGHT = 0.015
# Forced lateness all but rules out that one follows the other. They may still take each other's place.
LATENESS_WEIGHT, ADJACENT_LATENESS_WEIGHT = 1.0, 20.0
# Among pickups at one place, those are nearest whose deliveries are, and the other way round.
PARTNER_WEIGHT = 0.01


@inline_kernel
def _separation(first: Any, second: Any, travel: float) -> tuple[float, float]:
    """With the weight on lateness for a neighbour, and with that for the very next stop."""
    wait = max(second.earliest - first.latest - first.service - travel, 0.0)
    lateness = max(first.earliest + first.service + travel - second.latest, 0.0)
    apart = travel + WAIT_WEIGHT * wait
    return apart + LATENESS_WEIGHT * lateness, apart + ADJACENT_LATENESS_WEIGHT * lateness


@inline_kernel
def add_to_ranking(row: Slots, keys: NDArray[np.float64], known: int, node: int, key: float) -> None:
    """Add `node` to a row that is sorted by `keys` and has been offered `known` nodes so far."""
    rank = min(known, len(row) - 1)
    if known < len(row) or key < keys[rank]:
        while rank > 0 and keys[rank - 1] > key:
            row[rank], keys[rank] = row[rank - 1], keys[rank - 1]
            rank -= 1
        row[rank], keys[rank] = node, key


@inline_kernel
def rank_neighbours(network: Network, state: State, node: int) -> None:
    """Done on first use, as a short deadline needs few. A node is its own first neighbour."""
    if state.neighbours[node, 0] != node:
        _rank_all(network, state, node)


@inner_kernel
def _rank_all(network: Network, state: State, node: int) -> None:
    keys, this = state.keys, network.nodes[node]
    for other in range(1, len(network.nodes)):
        that = network.nodes[other]
        later, out = _separation(this, that, least_time(network.legs, this.place, that.place))
        earlier, back = _separation(that, this, state.travel_to[this.place, that.place])
        key = min(later, earlier)
        if this.partner and that.partner and this.kind == that.kind:
            key += PARTNER_WEIGHT * least_time(
                network.legs, network.nodes[this.partner].place, network.nodes[that.partner].place
            )
        if other == node:
            key, out, back = -1.0, math.inf, math.inf
        add_to_ranking(state.neighbours[node], keys[0], other - 1, other, key)
        add_to_ranking(state.predecessors[node], keys[1], other - 1, other, back)
        add_to_ranking(state.successors[node], keys[2], other - 1, other, out)
