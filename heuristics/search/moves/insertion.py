"""The cheapest position for stock: a quick lower estimate of each, then the price of the few left.

A position is named by the stop before it.
"""

import math
from typing import Any

import numpy as np

from wardroute.heuristics.search.moves.charging_prices import with_charging
from wardroute.heuristics.search.moves.estimates import estimate
from wardroute.heuristics.search.moves.prices import blinks, is_thorough, price
from wardroute.heuristics.search.moves.screening import list_positions, screen
from wardroute.heuristics.search.solution.routes import (
    DIRECT,
    NOWHERE,
    RELOAD_AFTER,
    RELOAD_AROUND,
    RELOAD_BEFORE,
    Placement,
    Position,
    may_serve,
    opening_cost,
    robot_fee,
    spare_robot,
)
from wardroute.heuristics.search.solution.state import END, State, signed
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel, inner_kernel


@inline_kernel
def _reload_makes_room(before: Any, room: float, way: int, thorough: bool) -> bool:
    """`room` is what the new stop leaves of a trip. Unless `thorough`, a trip for it alone comes last."""
    fits_this_trip = before.load <= room and before.next != END
    fits_next_trip = before.load_after <= room
    if way == RELOAD_BEFORE:
        return fits_next_trip
    if way == RELOAD_AFTER:
        return fits_this_trip
    return room >= 0 and (thorough or not (fits_this_trip or fits_next_trip))


@inline_kernel
def _cheaper(
    network: Network, state: State, node: int, position: Position, fee: float, best: Placement
) -> tuple[Placement, bool]:
    """`best`, or the placement at `position`; and whether only the battery makes that one dearer."""
    cost = fee + price(network, state.stops, node, position.after, position.way, best.cost - fee)
    charging = with_charging(
        network.batteries, network, state, node, Placement(cost, NOWHERE, position), best.cost
    )
    return Placement(charging, NOWHERE, position) if charging < best.cost else best, cost < min(
        best.cost, charging
    )


@inline_kernel
def _cheapest_way(
    network: Network, state: State, node: int, after: int, fee: float, best: Placement, thorough: bool
) -> Placement:
    """`best`, or a cheaper one of the ways in with fewest reloads, or if `thorough`, of all."""
    before, stop = state.stops[after], network.nodes[node]
    room = before.ceiling - stop.load_change
    if fits(before.load, before.load_after, room):
        best, needs_charging = _cheaper(network, state, node, Position(after, DIRECT), fee, best)
        thorough = thorough or needs_charging  # Another depot stop may help.
        if not thorough:
            return best
    for way in range(RELOAD_BEFORE, RELOAD_AROUND + 1):
        is_possible = _reload_makes_room(before, room, way, thorough)
        if is_possible and fee + estimate(network, state, before, stop, way, thorough) < best.cost:
            best, _ = _cheaper(network, state, node, Position(after, way), fee, best)
    return best


@inline_kernel
def _keep_below(state: State, count: int, cutoff: float) -> int:
    """Drop the positions that cannot cost under `cutoff`, and return how many are left."""
    positions, estimates, kept = state.positions, state.estimates, np.uint64(0)
    for index in range(np.uint64(count)):
        least = estimates[index]
        positions[kept], estimates[kept] = positions[index], least
        kept += np.uint64(least < cutoff)
    return int(kept)


@inline_kernel
def _lowest(state: State, count: int) -> int:
    lowest, least = np.uint64(0), math.inf
    for index in range(np.uint64(count)):
        lowest = np.uint64(index) if state.estimates[index] < least else lowest
        least = min(least, state.estimates[index])
    return int(lowest)


@inner_kernel
def cheapest_for_stock(
    network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> Placement:
    """NOWHERE if none costs under `cutoff`. Unless it looks `everywhere`, it looks beside neighbours."""
    stops, stop = state.stops, network.nodes[node]
    count = list_positions(network, state, node, everywhere)
    thorough = is_thorough(state)
    screen(network, state, node, count, thorough)
    if stop.change_cost or stop.needs:
        for index in range(count):
            state.estimates[index] += robot_fee(network, stop, stops[state.positions[index]].head)

    best = Placement(cutoff, NOWHERE, NOWHERE)
    while count:
        lowest = _lowest(state, count)  # It comes first because its price rules out most of the others.
        if not state.estimates[lowest] < best.cost:
            break
        after = signed(state.positions[lowest])
        state.estimates[lowest] = math.inf
        if not blinks(state, best.cost):
            fee = robot_fee(network, stop, stops[after].head)
            best = _cheapest_way(network, state, node, after, fee, best, thorough)
        count = _keep_below(state, count, best.cost)

    spare = spare_robot(network, state, END)
    while spare != END:
        fee = opening_cost(network, state, spare) + stop.change_cost
        if fee < best.cost and may_serve(network, stop, spare):
            best, _ = _cheaper(network, state, node, Position(spare, DIRECT), fee, best)
        spare = spare_robot(network, state, spare)
    return best
