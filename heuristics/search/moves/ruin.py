"""Ruin: take strings of stops out of routes that pass near one request, and now and then swap two tails.

String removal follows Christiaens and Vanden Berghe's slack induction by string removals.
"""

from typing import NamedTuple

from wardroute.heuristics.search.moves.charging_nudges import loosen_charging, nudged
from wardroute.heuristics.search.moves.exchange import exchange_robots, exchange_tails
from wardroute.heuristics.search.solution.neighbours import rank_neighbours
from wardroute.heuristics.search.solution.routes import (
    add_to_pool,
    begin_change,
    end_change,
    remove_next,
    spare_robot,
)
from wardroute.heuristics.search.solution.state import END, UNPLACED, State, below, uniform
from wardroute.model.plans.steps import PICKUP, fits
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel

LONGEST_STRING, MEAN_REMOVED = 10.0, 10.0
# In a whole day's plan a string may now and then be a whole trip, so that the others can take it over.
LONG_STRING_CHANCE, LONGEST_LONG_STRING, MEAN_REMOVED_BY_LONG_STRINGS = 0.25, 22.0, 16.0
# With parcels, whose other stops go too.
LONGEST_PARCEL_STRING, MEAN_PARCEL_STOPS_REMOVED = 6.0, 10.0
LONGEST_SHORT_STRING, MEAN_REMOVED_BY_SHORT_STRINGS = 4.0, 7.0
SPLIT_CHANCE = 0.5
MERGE_TRIPS_CHANCE, RARE_MERGE_CHANCE = 0.5, 0.03
EXCHANGE_CHANCE, PARCEL_EXCHANGE_CHANCE = 0.5, 0.3
EXCHANGE_WITH_SPARE_CHANCE = 0.1
EXCHANGE_ROBOTS_CHANCE = 0.1
LATE_CENTRE_CHANCE = 0.4
LATE_RIVALS = 8
# Of cutting routes at one time of day, wherever they are then. It suits a few long routes.
SAME_TIME_CHANCE = 0.3


class Strings(NamedTuple):
    longest: float
    split_chance: float


@inline_kernel
def _drop_needless_reloads(network: Network, stops: Records, head: int, changed: int) -> int:
    """Merge trips that fit together. Returns the stop before the first change, `changed` at the latest."""
    earlier, load, reload, passed, first = 0.0, stops[head].load, END, False, changed
    slot, reload_is_early = head, False
    while slot != END:
        here = stops[slot]
        passed = passed or slot == changed
        if here.reload or here.next == END:
            if reload != END and fits(earlier, load, here.ceiling):
                stops[reload].reload = False
                load += earlier
                first = reload if reload_is_early and first == changed else first
            earlier, load, reload, reload_is_early = load, 0.0, slot, not passed
        slot = int(here.next)
        load += network.nodes[slot].load_change
    return first


@inline_kernel
def _remove_partners(parcels: Records | None, network: Network, state: State, head: int, changed: int) -> int:
    """A parcel leaves its route whole. Returns the stop before the first change, `changed` at the latest."""
    if parcels is None:
        return changed
    stops, slot, first = state.stops, head, END
    while stops[slot].next != END:
        partner = network.nodes[stops[slot].next].partner
        is_alone = partner != 0 and stops[partner].head == UNPLACED
        first = slot if first == END and (is_alone or slot == changed) else first
        if is_alone:
            remove_next(network, state, slot)
        else:
            slot = int(stops[slot].next)
    return changed if first == END else first


@inner_kernel
def _remove_string(network: Network, state: State, node: int, strings: Strings) -> int:
    """Remove a string around `node`, perhaps sparing a run within. Returns the stop before."""
    stops = state.stops
    head = int(stops[node].head)
    size, after = int(stops[head].stops_after), int(stops[node].stops_after)
    removed, spared = 1 + below(state, min(size, strings.longest)), 0
    if 1 < removed < size and uniform(state) < strings.split_chance:
        spared = 1 + below(state, (size - removed) * uniform(state))
    length = removed + spared
    least_back, most_back = max(0, length - 1 - after), min(length - 1, size - 1 - after)
    before = int(stops[node].previous)
    for _ in range(least_back + below(state, most_back - least_back + 1)):
        before = int(stops[before].previous)

    begin_change(network, state, head)
    slot, spare_at = before, 1 + below(state, removed - 1)
    for count in range(removed):
        for _ in range(spared if count == spare_at else 0):
            slot = int(stops[slot].next)
        remove_next(network, state, slot)
    first = _remove_partners(state.parcels, network, state, head, before)
    merge = uniform(state) < (RARE_MERGE_CHANCE if state.tally[0].keeps_reloads else MERGE_TRIPS_CHANCE)
    cut = first if stops[before].head == UNPLACED else before
    loosen_charging(network.batteries, network, state, cut)
    end_change(network, state, _drop_needless_reloads(network, stops, head, first) if merge else first)
    return cut


@inline_kernel
def readmit(network: Network, state: State, node: int) -> None:
    """Give a rejected request another chance. `node` is its delivery."""
    add_to_pool(state, node)
    if network.nodes[node].partner:
        add_to_pool(state, network.nodes[node].partner)
    state.tally[0].cost -= network.rejection_cost


@inline_kernel
def random_centre(network: Network, state: State) -> int:
    """A request at random, or the latest of several."""
    stops, requests = state.stops, len(network.nodes) - 1
    centre = 1 + below(state, requests)
    for _ in range(LATE_RIVALS if uniform(state) < LATE_CENTRE_CHANCE else 0):
        rival = 1 + below(state, requests)
        centre = rival if stops[rival].penalty > stops[centre].penalty + 1e-3 else centre
    return centre


@inline_kernel
def _busy_with(network: Network, state: State, time: float) -> int:
    """The request that a random robot is busy with at `time`, or END."""
    stops = state.accepted
    node = int(stops[len(network.nodes) + below(state, state.tally[0].span)].next)
    while node != END and stops[node].mean < time and stops[node].next != END:
        node = int(stops[node].next)
    return node


@inline_kernel
def _strings_and_count(network: Network, state: State) -> tuple[Strings, int]:
    """The kind of string, and a random number of them that removes the usual number of stops."""
    longest, mean_removed, split_chance = LONGEST_STRING, MEAN_REMOVED, SPLIT_CHANCE
    short_chance = state.tally[0].short_string_chance
    if short_chance and uniform(state) < short_chance:
        longest, mean_removed, split_chance = LONGEST_SHORT_STRING, MEAN_REMOVED_BY_SHORT_STRINGS, 0.0
    elif state.has_parcels:
        longest, mean_removed = LONGEST_PARCEL_STRING, MEAN_PARCEL_STOPS_REMOVED
    elif not network.paid_robots and uniform(state) < LONG_STRING_CHANCE:
        longest, mean_removed = LONGEST_LONG_STRING, MEAN_REMOVED_BY_LONG_STRINGS
    mean_route = (len(network.nodes) - 1) / max(1, state.tally[0].robots)
    longest = min(longest, max(mean_route, 3.0))
    return Strings(longest, split_chance), 1 + below(state, 4 * mean_removed / (1 + longest) - 1)


@inline_kernel
def _remove_strings(
    network: Network, state: State, centre: int, routes: int, strings: Strings, same_time: bool
) -> tuple[int, int]:
    """From so many `routes` near the centre, or at its time. Returns where the last two were cut, or END."""
    last_cut = cut_before = END
    rank_neighbours(network, state, centre)
    for rank in range(state.neighbours.shape[1]):
        node = int(state.neighbours[centre, rank])
        if same_time and rank > 0:
            node = _busy_with(network, state, state.accepted[centre].mean)
        if node == END:
            continue
        head = state.accepted[node].head
        if head == UNPLACED:
            if network.nodes[node].kind != PICKUP:
                readmit(network, state, node)
        elif not state.stops[head].touched:
            cut_before = last_cut
            last_cut = _remove_string(network, state, node, strings)
            if state.tally[0].touched >= routes:
                break
    return last_cut, cut_before


@inline_kernel
def _swap_tails_at(network: Network, state: State, one_cut: int, other_cut: int) -> None:
    """A spare robot stands in for a missing `other_cut`, and now and then for one that is there."""
    spare = spare_robot(network, state, END)
    if spare != END and (other_cut == END or uniform(state) < EXCHANGE_WITH_SPARE_CHANCE):
        other_cut = spare
    if other_cut != END:
        exchange_tails(network, state, one_cut, other_cut)


@inner_kernel
def ruin(network: Network, state: State, centre: int) -> None:
    """Fill the pool with stops near `centre`. Rejected requests nearby join it, for another chance."""
    if nudged(network.batteries, network, state, centre):
        return
    same_time_chance = min(SAME_TIME_CHANCE, 1 / max(1, state.tally[0].robots))
    same_time = state.stops[centre].head != UNPLACED and uniform(state) < same_time_chance
    swaps_tails = uniform(state) < (PARCEL_EXCHANGE_CHANCE if state.has_parcels else EXCHANGE_CHANCE)
    strings, routes = _strings_and_count(network, state)
    if same_time:
        routes += 1
    if swaps_tails:
        routes = max(routes, 2)

    one_cut, other_cut = _remove_strings(network, state, centre, routes, strings, same_time)
    if one_cut == END:
        return
    if state.robots_differ and uniform(state) < EXCHANGE_ROBOTS_CHANCE:
        exchange_robots(network, state, int(state.stops[one_cut].head))
    elif swaps_tails:
        _swap_tails_at(network, state, one_cut, other_cut)


@inner_kernel
def dissolve_route(network: Network, state: State, head: int) -> None:
    begin_change(network, state, head)
    while state.stops[head].next != END:
        remove_next(network, state, head)
    end_change(network, state, head)
