"""Fitting every request into a fleet without lateness, where windows are hard.

Requests that fit nowhere stay out, at a price that grows with each iteration that they have been out.
Counting absences is the idea of Christiaens and Vanden Berghe's fleet minimisation.
"""

import math

from wardroute.heuristics.search.annealing import keep_if_best
from wardroute.heuristics.search.moves.recreate import recreate
from wardroute.heuristics.search.moves.ruin import random_centre, readmit, ruin
from wardroute.heuristics.search.solution.routes import copy_changes
from wardroute.heuristics.search.solution.state import UNPLACED, State, below, uniform
from wardroute.model.plans.steps import PICKUP
from wardroute.model.tasks.network import Integers, Network
from wardroute.runtime.kernels import inline_kernel, kernel

# Of ruining the routes around a request that is out.
ABSENT_CENTRE_CHANCE = 0.3
# In a typical leg's cost. Travel counts too, because short routes leave time for more stops.
ABSENT_PRICE, PRICE_OF_AN_ABSENCE, TEMPERATURE = 3.0, 0.05, 0.5


@inline_kernel
def _is_absent(network: Network, state: State, node: int) -> bool:
    return state.stops[node].head == UNPLACED and network.nodes[node].kind != PICKUP


@inline_kernel
def _is_late(network: Network, state: State) -> bool:
    """A ruin can make a route late: by an exchange of tails, or without the triangle inequality."""
    lateness = 0.0
    for head in state.touched[: state.tally[0].touched]:
        lateness += state.stops[head].tail_penalty
    return lateness > network.rejection_cost


@inline_kernel
def _readmit_all(network: Network, state: State, absent: Integers) -> None:
    pooled = state.tally[0].pooled
    for node in absent:
        is_pooled = False
        for index in range(pooled):
            is_pooled = is_pooled or state.pool[index] == node
        if not is_pooled:
            readmit(network, state, node)


@inline_kernel
def _list_absent(network: Network, state: State, nodes: Integers, absent: Integers) -> int:
    count = 0
    for node in nodes:
        absent[count], count = node, count + _is_absent(network, state, node)
    return count


@inline_kernel
def _price_of_absent(
    network: Network, state: State, absences: Integers, nodes: Integers
) -> tuple[int, float]:
    count, price = 0, 0.0
    for node in nodes:
        if _is_absent(network, state, node):
            count, price = count + 1, price + ABSENT_PRICE + PRICE_OF_AN_ABSENCE * absences[node]
    return count, price


@kernel
def reduce_absences(
    network: Network, state: State, absences: Integers, absent: Integers, leg_cost: float, iterations: int
) -> int:
    """Returns the iterations that it took to place all, or -1. `absences` are by node; `absent` is scratch.

    In `network` every request may be rejected, at a price above any detour and below any lateness.
    """
    tally = state.tally[0]
    for node in range(len(absent)):
        absent[node] = node
    count = _list_absent(network, state, absent[1:], absent)
    for iteration in range(iterations):
        if count == 0:
            tally.best_total = math.inf
            keep_if_best(network, state)
            return iteration
        for node in absent[:count]:
            absences[node] += 1
        cost, robots = tally.cost, tally.robots
        _, price = _price_of_absent(network, state, absences, absent[:count])
        near_absent = uniform(state) < ABSENT_CENTRE_CHANCE
        ruin(network, state, absent[below(state, count)] if near_absent else random_centre(network, state))
        if not _is_late(network, state):
            _readmit_all(network, state, absent[:count])
            recreate(network, state, math.inf)
            left, new_price = _price_of_absent(network, state, absences, state.pool[: tally.pooled])
            travel = tally.cost - cost - network.rejection_cost * (left - count)
            if left < count or travel < leg_cost * (
                price - new_price - TEMPERATURE * math.log(1 - uniform(state))
            ):
                count = _list_absent(network, state, state.pool[: tally.pooled], absent)
                copy_changes(state, state.stops, state.accepted)
                continue
        copy_changes(state, state.accepted, state.stops)
        tally.cost, tally.robots = cost, robots
    return -1
