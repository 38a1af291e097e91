"""Recreate: put the pool's requests back one by one, each where it is cheapest."""

import math

from wardroute.heuristics.search.moves.placing import place
from wardroute.heuristics.search.solution.state import State, below, uniform
from wardroute.model.plans.legs import least_time
from wardroute.model.plans.steps import PICKUP
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# Up to this many requests, trying every position is as quick as trying those beside the neighbours.
SMALL = 150
# In a larger plan all are tried now and then, as full trips may leave room only far away. The chance of
# that is this number over the number of stops, and has a floor.
FULL_SCAN_STOPS, LEAST_FULL_SCAN_CHANCE = 20, 0.02
INSIST_CHANCE = 0.1


@inline_kernel
def annealed_cost(state: State) -> float:
    tally = state.tally[0]
    return tally.cost + tally.charged * state.fleet_prices[tally.robots]


@inline_kernel
def order_pool(network: Network, state: State) -> None:
    """At random, or by one of: demand, distance from the depot, width, opening and end of the window."""
    pool, keys, order = state.pool, state.keys[0], below(state, 10)
    for index in range(state.tally[0].pooled):
        node, stop = pool[index], network.nodes[pool[index]]
        distance = least_time(network.legs, network.nodes[0].place, stop.place)
        by_order = (
            stop.parcel_change - stop.load_change,
            -distance,
            -distance,
            distance,
            stop.latest - stop.earliest,
            stop.earliest,
            -stop.latest,
        )
        key = 1e-3 * uniform(state) + (by_order[order] if order < len(by_order) else 0.0)
        while index > 0 and keys[index - 1] > key:
            pool[index], keys[index] = pool[index - 1], keys[index - 1]
            index -= 1
        pool[index], keys[index] = node, key


@inner_kernel
def recreate(network: Network, state: State, limit: float) -> bool:
    """Returns False as soon as the cost reaches `limit`, since further requests will only add to it."""
    tally = state.tally[0]
    order_pool(network, state)
    scan_chance = max(FULL_SCAN_STOPS / len(network.nodes), LEAST_FULL_SCAN_CHANCE)
    everywhere = len(network.nodes) <= SMALL or limit == math.inf or uniform(state) < scan_chance
    # Requests that pay only when served together need one of them to be let in first.
    insist = limit < math.inf and uniform(state) < INSIST_CHANCE
    for index in range(tally.pooled):
        node = state.pool[index]
        stop, cutoff = network.nodes[node], limit - annealed_cost(state)
        if stop.kind == PICKUP:  # It is placed with its delivery.
            continue
        worth = min(cutoff, network.rejection_cost) if stop.optional and not insist else cutoff
        is_placed = place(network, state, node, worth, everywhere)
        if not is_placed and not stop.optional:
            return False
        tally.cost += 0.0 if is_placed else network.rejection_cost
    return annealed_cost(state) < limit
