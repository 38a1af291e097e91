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
    NO_PICKUP,
    RELOAD_AFTER,
    RELOAD_AROUND,
    RELOAD_BEFORE,
    Position,
    begin_change,
    end_change,
    link,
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
def _with_charging(
    network: Network, state: State, node: int, after: int, way: int, cost: float, cutoff: float
) -> float:
    position = Position(signed(after), signed(way))
    return with_charging(network.batteries, network, state, node, NO_PICKUP, position, cost, cutoff)


@inline_kernel
def _cheapest_way(
    network: Network, state: State, node: int, after: int, cutoff: float, thorough: bool
) -> tuple[float, int]:
    """Of the ways in with fewest reloads, or if `thorough`, of all. Its cost is `cutoff` if none is lower."""
    before, stop = state.stops[after], network.nodes[node]
    room = before.ceiling - stop.load_change
    if fits(before.load, before.load_after, room):
        cost = price(network, state.stops, node, after, DIRECT, cutoff)
        with_charges = _with_charging(network, state, node, after, DIRECT, cost, cutoff)
        # If the battery is what makes it dear, another depot stop may help.
        thorough = thorough or (network.batteries is not None and cost < min(cutoff, with_charges))
        cutoff = min(cutoff, with_charges)
        if not thorough:
            return cutoff, DIRECT
    chosen = DIRECT
    for way in range(RELOAD_BEFORE, RELOAD_AROUND + 1):
        if not _reload_makes_room(before, room, way, thorough):
            continue
        if estimate(network, state, before, stop, way, thorough) >= cutoff:
            continue
        cost = price(network, state.stops, node, after, way, cutoff)
        cost = _with_charging(network, state, node, after, way, cost, cutoff)
        if cost < cutoff:
            chosen = way
            cutoff = cost
    return cutoff, chosen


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
def _cheapest_position(
    network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> tuple[int, int]:
    """The stop after which `node` costs least, and the way in; END if none costs under `cutoff`."""
    stops, stop = state.stops, network.nodes[node]
    count = list_positions(network, state, node, everywhere)
    thorough = is_thorough(state)
    screen(network, state, node, count, thorough)
    if stop.change_cost or stop.needs:
        for index in range(count):
            state.estimates[index] += robot_fee(network, stop, stops[state.positions[index]].head)

    chosen, way = END, DIRECT
    while count:
        lowest = _lowest(state, count)  # It comes first because its price rules out most of the others.
        if not state.estimates[lowest] < cutoff:
            break
        after = signed(state.positions[lowest])
        state.estimates[lowest] = math.inf
        if not blinks(state, cutoff):
            fee = robot_fee(network, stop, stops[after].head)
            cost, its_way = _cheapest_way(network, state, node, after, cutoff - fee, thorough)
            if cost < cutoff - fee:
                chosen, way = after, its_way
                cutoff = cost + fee
        count = _keep_below(state, count, cutoff)

    spare = spare_robot(network, state, END)
    while spare != END:
        fee = opening_cost(network, state, spare) + stop.change_cost
        if fee < cutoff and may_serve(network, stop, spare):
            cost = price(network, stops, node, spare, DIRECT, cutoff - fee)
            cost = _with_charging(network, state, node, spare, DIRECT, cost, cutoff - fee) + fee
            if cost < cutoff:
                chosen, way = spare, DIRECT
                cutoff = cost
        spare = spare_robot(network, state, spare)
    return chosen, way


@inline_kernel
def place_stock(network: Network, state: State, node: int, cutoff: float, everywhere: bool) -> bool:
    """False if no position costs under `cutoff`. Unless it looks `everywhere`, it looks beside neighbours."""
    after, way = _cheapest_position(network, state, node, cutoff, everywhere)
    if after != END:
        begin_change(network, state, state.stops[after].head)
        link(network, state.stops, node, after, way)
        end_change(network, state, after)
    return after != END
