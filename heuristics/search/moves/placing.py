"""Putting one request where it is cheapest."""

import math

from wardroute.heuristics.search.moves.charging_prices import UNASKED, true_cost
from wardroute.heuristics.search.moves.insertion import cheapest_for_stock
from wardroute.heuristics.search.moves.pair_insertion import cheapest_for_parcel
from wardroute.heuristics.search.solution.routes import (
    NOWHERE,
    Placement,
    begin_change,
    end_change,
    last_unchanged,
    link_request,
)
from wardroute.heuristics.search.solution.state import END, FEW_NODES, State, signed
from wardroute.heuristics.search.solution.timing import is_parcel
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel

# If charging adds more than this share to the cheapest placement, so many others are priced with it.
TOLERATED_SHARE, CHARGING_PRICES = 0.1, 4
# In a first plan the request must go somewhere, and the last resort is another robot.
FIRST_CHARGING_PRICES = 300
ANY_NUMBER = 1 << 60


@inline_kernel
def place(network: Network, state: State, node: int, cutoff: float, everywhere: bool) -> bool:
    """False if it cannot be placed for under `cutoff`. `node` is its delivery."""
    placement = _cheapest_with_charging(network.batteries, network, state, node, cutoff, everywhere)
    first = last_unchanged(placement)
    if first != END:
        begin_change(network, state, signed(state.stops[first].head))
        link_request(network, state.stops, node, placement)
        end_change(network, state, first)
    return first != END


@inline_kernel
def _cheapest(network: Network, state: State, node: int, cutoff: float, everywhere: bool) -> Placement:
    if state.parcels is not None and is_parcel(network.nodes[node]):
        return cheapest_for_parcel(state.parcels, network, state, node, cutoff, everywhere)
    return cheapest_for_stock(network, state, node, cutoff, everywhere)


@inline_kernel
def _cheapest_with_charging(
    batteries: Records | None, network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> Placement:
    """It looks with batteries left aside, as they seldom matter, and again if they then do."""
    if batteries is None:
        return _cheapest(network, state, node, cutoff, everywhere)
    tally, best = state.tally[0], Placement(cutoff, NOWHERE, NOWHERE)
    tally.charging_prices = ANY_NUMBER if len(network.nodes) <= FEW_NODES else UNASKED
    while True:
        found = _cheapest(network, state, node, best.cost, everywhere)
        if last_unchanged(found) == END:
            return best
        if tally.charging_prices != UNASKED:
            return found
        cost = true_cost(batteries, network, state, node, found)
        if cost < best.cost:
            best = Placement(cost, found.pickup, found.delivery)
        if cost <= found.cost + TOLERATED_SHARE * abs(found.cost) + 1e-6:
            return best
        allowed = CHARGING_PRICES if cutoff < math.inf else FIRST_CHARGING_PRICES
        tally.charging_prices = allowed if best.cost < math.inf else ANY_NUMBER
