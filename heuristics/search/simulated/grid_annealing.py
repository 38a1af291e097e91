"""Annealing with delayed acceptance: only a change that the estimate nearly accepts is priced on the grid.

The tally's cost then includes the errors of its routes' estimates, and so is the grid's.
"""

import math

from wardroute.heuristics.search.annealing import keep_if_best, remember_route, set_surcharge
from wardroute.heuristics.search.moves.recreate import annealed_cost, recreate
from wardroute.heuristics.search.moves.ruin import random_centre, ruin
from wardroute.heuristics.search.simulated.grid_prices import GridPrices, route_penalty
from wardroute.heuristics.search.simulated.nudges import nudge, reject
from wardroute.heuristics.search.solution.routes import copy_changes
from wardroute.heuristics.search.solution.state import FEW_NODES, UNPLACED, State, below, signed, uniform
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel, kernel

ACCEPTED, PROPOSED = 0, 1
# A change is priced if its estimate misses by less than this share of the errors of the routes that it ruins.
MARGIN = 0.1
# In a small task the very optimum is expected. So the margin is wide, and so many iterations are a nudge.
NUDGE_CHANCE = 0.4
# Of rejecting a random request, if that is allowed.
REJECT_CHANCE = 0.3


@kernel
def correct_estimates(network: Network, state: State, prices: GridPrices) -> None:
    stops, tally = state.stops, state.tally[0]
    for head in range(len(network.nodes), len(stops)):
        prices.errors[ACCEPTED, head] = route_error(prices, network, state, head)
        tally.cost += prices.errors[ACCEPTED, head]
    tally.best_total = math.inf
    keep_if_best(network, state)


@inline_kernel
def _propose(network: Network, state: State, prices: GridPrices, limit: float) -> bool:
    """Make a change, and say whether it is worth pricing."""
    is_small, node = len(network.nodes) <= FEW_NODES, 1 + below(state, len(network.nodes) - 1)
    if network.nodes[node].optional and state.stops[node].head != UNPLACED and uniform(state) < REJECT_CHANCE:
        reject(network, state, node)
        return is_small or annealed_cost(state) < limit + network.rejection_cost / 2
    if is_small and uniform(state) < NUDGE_CHANCE:
        return nudge(network, state, node)
    ruin(network, state, random_centre(network, state))
    margin = abs(limit) if is_small else 0.0
    for head in state.touched[: state.tally[0].touched]:
        margin += MARGIN * abs(prices.errors[ACCEPTED, head])
    return recreate(network, state, limit + margin)


@kernel
def anneal_on_grid(
    network: Network,
    state: State,
    prices: GridPrices,
    iterations: int,
    temperature: float,
    cooling: float,
    surcharge: float,
) -> None:
    """As `annealing.anneal`."""
    stops, tally, errors = state.stops, state.tally[0], prices.errors
    set_surcharge(network, state, surcharge)
    for _ in range(iterations):
        cost, robots = tally.cost, tally.robots
        limit = annealed_cost(state) - temperature * math.log(1.0 - uniform(state))
        is_accepted = _propose(network, state, prices, limit)
        if is_accepted:
            for head in state.touched[: tally.touched]:
                errors[PROPOSED, head] = route_error(prices, network, state, signed(head))
                tally.cost += errors[PROPOSED, head] - errors[ACCEPTED, head]
            is_accepted = annealed_cost(state) < limit
        if is_accepted:
            for head in state.touched[: tally.touched]:
                errors[ACCEPTED, head] = errors[PROPOSED, head]
                remember_route(network, state, head, errors[ACCEPTED, head])
            copy_changes(state, stops, state.accepted)
            keep_if_best(network, state)
        else:
            copy_changes(state, state.accepted, stops)
            tally.cost, tally.robots = cost, robots
        temperature *= cooling


@kernel
def route_error(prices: GridPrices, network: Network, state: State, head: int) -> float:
    return route_penalty(network, state.stops, prices, head) - state.stops[head].tail_penalty
