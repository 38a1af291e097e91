"""The cheapest position for stock: a quick lower estimate of each, then the price of the few left.

A position is named by the stop before it.
"""

import math

import numpy as np

from wardroute.heuristics.search.moves.prices import EVERY_WAY_CHANCE, blinks, estimate, price
from wardroute.heuristics.search.moves.screening import list_positions, screen
from wardroute.heuristics.search.solution.routes import (
    DIRECT,
    RELOAD_AFTER,
    RELOAD_BEFORE,
    begin_change,
    end_change,
    link,
    opening_cost,
    spare_robot,
)
from wardroute.heuristics.search.solution.state import END, State, signed, uniform
from wardroute.heuristics.search.solution.timing import change_cost
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel, inner_kernel


@inline_kernel
def _cheapest_way(
    network: Network, state: State, node: int, after: int, cutoff: float, every_way: bool
) -> tuple[float, int]:
    """Of the ways in with fewest reloads, or of every way. Its cost is `cutoff` if none is lower."""
    before, stop = state.stops[after], network.nodes[node]
    room, depot, chosen = before.ceiling - stop.load_change, before.depot, DIRECT
    fits_directly = fits(before.load, before.load_after, room)
    fits_before, fits_after = before.load <= room and before.next != END, before.load_after <= room
    fits_alone = room >= 0 and (every_way or not (fits_before or fits_after))
    for way in range(1 if fits_directly and not every_way else 4):
        if not (fits_directly, fits_after, fits_before, fits_alone)[way]:
            continue
        if way != DIRECT:
            detour = before.to_depot if way & RELOAD_BEFORE else 0.0
            leg_in = state.travel_to[stop.place, depot if way & RELOAD_BEFORE else before.place]
            leg_out = network.travel[stop.place, depot if way & RELOAD_AFTER else before.next_place]
            leg_out += network.travel[depot, before.next_place] if way & RELOAD_AFTER else 0.0
            if estimate(network, before, stop, detour, leg_in, leg_out) >= cutoff:
                continue
        cost = price(network, state.stops, node, after, way, cutoff)
        if cost < cutoff:
            chosen, cutoff = way, cost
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
    stops, chosen, way = state.stops, END, DIRECT
    count, every_way = list_positions(network, state, node, everywhere), uniform(state) < EVERY_WAY_CHANCE
    screen(network, state, node, count, every_way)
    stop = network.nodes[node]
    for index in range(count if stop.change_cost else 0):
        state.estimates[index] += change_cost(stop, stops[state.positions[index]].head)
    while count:
        lowest = _lowest(state, count)  # It comes first because its price rules out most of the others.
        if not state.estimates[lowest] < cutoff:
            break
        after, state.estimates[lowest] = signed(state.positions[lowest]), math.inf
        if not blinks(state, cutoff):
            charge = change_cost(stop, stops[after].head)
            cost, its_way = _cheapest_way(network, state, node, after, cutoff - charge, every_way)
            if cost < cutoff - charge:
                chosen, way, cutoff = after, its_way, cost + charge
        count = _keep_below(state, count, cutoff)

    spare = spare_robot(network, state, END)
    while spare != END:
        charge = opening_cost(network, state, spare) + stop.change_cost
        if charge < cutoff and stop.load_change <= stops[spare].ceiling:
            cost = price(network, stops, node, spare, DIRECT, cutoff - charge) + charge
            if cost < cutoff:
                chosen, way, cutoff = spare, DIRECT, cost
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
