"""An iteration of the annealing, in the pieces between which the rules are asked."""

import math
from typing import NamedTuple

import numpy as np

from wardroute.heuristics.search.annealing import keep_if_best, set_surcharge
from wardroute.heuristics.search.moves.prices import is_thorough
from wardroute.heuristics.search.moves.recreate import annealed_cost, order_pool, recreate
from wardroute.heuristics.search.moves.ruin import MERGE_TRIPS_CHANCE, random_centre, ruin
from wardroute.heuristics.search.rules.options import Ways, list_options, take_option
from wardroute.heuristics.search.rules.trip_limit import NO_LIMIT, fit_trips
from wardroute.heuristics.search.solution.routes import (
    begin_change,
    copy_changes,
    end_change,
    remove_next,
)
from wardroute.heuristics.search.solution.state import END, State, signed, uniform
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

# What an iteration began with, the cost that it has to stay under, and the most stops that it gives a trip.
ITERATION = np.dtype(
    [
        ("cost", np.float64),
        ("robots", np.int64),
        ("random", np.uint64),
        ("limit", np.float64),
        ("most_stops", np.int64),
    ]
)


class Guess(NamedTuple):
    """A `TripLimit` as the kernels take it, with their scratch space."""

    most_stops: int
    doubt: float
    done: Integers
    no_allowances: Records
    options: Records


@kernel
def propose(
    network: Network,
    state: State,
    iteration: Records,
    allowances: Records,
    guess: Guess,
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
        is_doubted = guess.most_stops == NO_LIMIT or uniform(state) < guess.doubt
        began.most_stops, began.random = NO_LIMIT if is_doubted else guess.most_stops, tally.random
        _ruin(network, state, guess.done, began.most_stops)
        allowance = 0.0
        for head in state.touched[: tally.touched]:
            allowance += allowances[head]
        if is_doubted:
            is_accepted = recreate(network, state, began.limit + allowance)
        else:
            is_accepted = _recreate_in_short_trips(network, state, guess, began.limit + allowance)
        if is_accepted and (allowance or abs(tally.cost - began.cost) > 1e-12 * began.cost):
            return done
        _undo(state, iteration)
    return 0


@inner_kernel
def _ruin(network: Network, state: State, done: Integers, most_stops: int) -> None:
    ruin(network, state, random_centre(network, state))
    if most_stops != NO_LIMIT:
        for head in state.touched[: state.tally[0].touched]:
            fit_trips(network, state, head, done, most_stops, uniform(state) < MERGE_TRIPS_CHANCE)


@inner_kernel
def _recreate_in_short_trips(network: Network, state: State, guess: Guess, limit: float) -> bool:
    """As `recreate`, for stock."""
    tally, options = state.tally[0], guess.options
    order_pool(network, state)
    for node in state.pool[: tally.pooled]:
        is_optional, cutoff = network.nodes[node].optional, limit - annealed_cost(state)
        worth = min(cutoff, network.rejection_cost) if is_optional else cutoff
        ways = Ways(guess.done, guess.most_stops, is_thorough(state))
        count = list_options(network, state, node, worth, guess.no_allowances, ways, options)
        cheapest = 0
        for index in range(1, count):
            cheapest = index if options[index].cost < options[cheapest].cost else cheapest
        if count:
            take_option(network, state, node, options, cheapest)
        elif is_optional:
            tally.cost += network.rejection_cost
        else:
            return False
    return annealed_cost(state) < limit


@inline_kernel
def _undo(state: State, iteration: Records) -> None:
    copy_changes(state, state.accepted, state.stops)
    state.tally[0].cost, state.tally[0].robots = iteration[0].cost, iteration[0].robots


@kernel
def undo(state: State, iteration: Records) -> None:
    _undo(state, iteration)


@kernel
def ruin_again(network: Network, state: State, iteration: Records, done: Integers) -> None:
    """Back to where the iteration's ruin had left the plan, with the pool in order."""
    _undo(state, iteration)
    tally = state.tally[0]
    random, tally.random = tally.random, iteration[0].random
    _ruin(network, state, done, iteration[0].most_stops)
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
