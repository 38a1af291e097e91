"""An iteration of the annealing, in the pieces between which the rules are asked."""

import math

import numpy as np

from wardroute.heuristics.search.annealing import keep_if_best, set_surcharge
from wardroute.heuristics.search.moves.recreate import annealed_cost, order_pool, recreate
from wardroute.heuristics.search.moves.ruin import random_centre, ruin
from wardroute.heuristics.search.solution.routes import (
    begin_change,
    copy_changes,
    end_change,
    remove_next,
)
from wardroute.heuristics.search.solution.state import END, State, signed, uniform
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, kernel

# What an iteration began with, and the cost that it has to stay under.
ITERATION = np.dtype(
    [("cost", np.float64), ("robots", np.int64), ("random", np.uint64), ("limit", np.float64)]
)


@kernel
def propose(
    network: Network,
    state: State,
    iteration: Records,
    allowances: Records,
    most: int,
    temperature: float,
    surcharge: float,
) -> int:
    """Iterate without the rules, up to the first change that would be accepted, and leave that in place.

    Returns the iterations that it took, or 0 if none of `most` gave such a change.
    """
    tally, began = state.tally[0], iteration[0]
    set_surcharge(network, state, surcharge)
    began.cost, began.robots = tally.cost, tally.robots
    for done in range(1, most + 1):
        began.limit = annealed_cost(state) - temperature * math.log(1.0 - uniform(state))
        began.random = tally.random
        ruin(network, state, random_centre(network, state))
        allowance = 0.0
        for head in state.touched[: tally.touched]:
            allowance += allowances[head]
        is_accepted = recreate(network, state, began.limit + allowance)
        if is_accepted and (allowance or abs(tally.cost - began.cost) > 1e-12 * began.cost):
            return done
        _undo(state, iteration)
    return 0


@inline_kernel
def _undo(state: State, iteration: Records) -> None:
    copy_changes(state, state.accepted, state.stops)
    state.tally[0].cost, state.tally[0].robots = iteration[0].cost, iteration[0].robots


@kernel
def undo(state: State, iteration: Records) -> None:
    _undo(state, iteration)


@kernel
def ruin_again(network: Network, state: State, iteration: Records) -> None:
    """Back to where the iteration's ruin had left the plan, with the pool in order."""
    _undo(state, iteration)
    tally = state.tally[0]
    random, tally.random = tally.random, iteration[0].random
    ruin(network, state, random_centre(network, state))
    tally.random = random
    order_pool(network, state)


@kernel
def take_out(network: Network, state: State, iteration: Records, is_leaving: Records) -> None:
    """Begin an iteration without a limit, whose ruin is to take out these nodes."""
    stops, tally, began = state.stops, state.tally[0], iteration[0]
    began.cost, began.robots, began.limit = tally.cost, tally.robots, annealed_cost(state)
    for head in range(len(network.nodes), len(network.nodes) + tally.span):
        begin_change(network, state, head)
        slot = head
        while stops[slot].next != END:
            if is_leaving[stops[slot].next]:
                remove_next(network, state, slot)
            else:
                slot = signed(stops[slot].next)
        end_change(network, state, head)
    order_pool(network, state)


@kernel
def accept(network: Network, state: State, added_cost: float) -> bool:
    """Returns whether it is the best plan so far."""
    best = state.tally[0].best_total
    state.tally[0].cost += added_cost
    copy_changes(state, state.stops, state.accepted)
    keep_if_best(network, state)
    return state.tally[0].best_total < best
