"""Lower estimates for a parcel on one route: each position of its pickup, with the best delivery after it.

One pass from the route's end suffices, since it carries the cheapest delivery so far along. The
estimates take it that neither stop is a short cut, which brings later stops forward.
"""

import math
from typing import Any

from wardroute.heuristics.search.moves.estimates import (
    at_best,
    estimate_in_parts,
    least_added_penalty,
    least_visit,
    legs_in,
    legs_out,
)
from wardroute.heuristics.search.solution.routes import (
    DIRECT,
    RELOAD_AFTER,
    RELOAD_AROUND,
    RELOAD_BEFORE,
    reloads_after,
)
from wardroute.heuristics.search.solution.state import END, State, anchor_of, signed
from wardroute.model.plans.legs import least_time
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel

# Of equal positions the latest is taken for the pickup, as the parcel then takes up room for least long.
TIE = 1e-9


@inline_kernel
def ways_in(has_reload: bool, thorough: bool) -> range:
    """A parcel needs no reload, but one that the leg has stays, on either side of the new stop."""
    first = RELOAD_BEFORE if has_reload else DIRECT
    last = RELOAD_AFTER if has_reload else DIRECT
    if thorough:
        last = RELOAD_AROUND
    return range(first, last + 1)


@inline_kernel
def _estimate_delivery(
    network: Network, state: State, before: Any, delivery: Any, thorough: bool
) -> tuple[float, float]:
    """In all, and without what it does to later stops."""
    least = least_own = math.inf
    for way in ways_in(before.reload, thorough):
        own, later = estimate_in_parts(network, state, before, delivery, way, thorough)
        least = min(least, own + later)
        least_own = min(least_own, own)
    return least, least_own


@inline_kernel
def with_later_delivery(delay_cost: float, ahead: Any) -> float:
    """For the delay from a pickup and for a delivery further on, whose estimates are in `ahead`.

    The two delays do not add up, since a wait for the delivery's window may swallow the first.
    """
    return max(delay_cost + ahead.own_onwards, ahead.onwards)


@inline_kernel
def _estimate_pair(
    network: Network, state: State, before: Any, pickup: Any, way: int, ahead: Any, thorough: bool
) -> float:
    """For the pickup after `before`. Its delivery follows at once, or later, as `ahead` estimates it."""
    delivery = network.nodes[pickup.partner]
    to_depot, leg_in = legs_in(state, before, before.place, pickup, way)
    fetched, fetching = least_visit(
        pickup, before.mean + at_best(network, to_depot), at_best(network, leg_in)
    )
    fetching += network.travel_cost * (to_depot + leg_in - before.leg_travel)

    leg_out = legs_out(network, before, pickup, way)
    delay_cost = least_added_penalty(network, before, fetched + at_best(network, leg_out), thorough)
    delivering = network.travel_cost * leg_out + with_later_delivery(delay_cost, ahead)

    for next_way in ways_in(reloads_after(way), thorough):
        to_depot, leg_in = legs_in(state, before, pickup.place, delivery, next_way)
        delivered, penalty = least_visit(
            delivery, fetched + at_best(network, to_depot), at_best(network, leg_in)
        )
        leg_out = legs_out(network, before, delivery, next_way)
        travel = network.travel_cost * (to_depot + leg_in + leg_out)
        door = delivered + at_best(network, leg_out)
        at_once = travel + penalty + least_added_penalty(network, before, door, thorough)
        delivering = min(delivering, at_once)
    return fetching + delivering


@inline_kernel
def _detours(
    network: Network, state: State, before: Any, pickup: Any, delivery: Any
) -> tuple[float, float, float]:
    """The cost of the added travel on a direct leg: for the pickup, for the delivery, and for both."""
    legs, price = network.legs, network.travel_cost
    to_pickup = state.travel_to[pickup.place, before.place] - before.leg_travel
    to_delivery = state.travel_to[delivery.place, before.place]
    from_delivery = least_time(legs, delivery.place, before.next_place)
    return (
        price * (to_pickup + least_time(legs, pickup.place, before.next_place)),
        price * (to_delivery + from_delivery - before.leg_travel),
        price * (to_pickup + least_time(legs, pickup.place, delivery.place) + from_delivery),
    )


@inline_kernel
def _last_in_time(stops: Records, head: int, time: float) -> int:
    """The last stop of the route that the robot leaves by `time`."""
    slot = head
    while stops[slot].next != END and stops[stops[slot].next].mean <= time:
        slot = signed(stops[slot].next)
    return slot


@inline_kernel
def _add_candidate(state: State, count: int, least: float, after: int, way: int, cutoff: float) -> int:
    """It counts only if it may cost under `cutoff`. Returns the number of candidates."""
    candidate = state.candidates[count]
    candidate.estimate, candidate.after, candidate.way = least, after, way
    return count + (least < cutoff)


@inline_kernel
def estimate_route(
    deliveries: Records, network: Network, state: State, head: int, node: int, cutoff: float, thorough: bool
) -> int:
    """List the pickups that may cost under `cutoff` in `state.candidates`, and return their number.

    `node` is the parcel's delivery. Its estimates go into `deliveries`, by the stop that it would follow.
    """
    stops, delivery = state.stops, network.nodes[node]
    pickup = network.nodes[delivery.partner]
    room = anchor_of(network, head).parcel_ceiling - pickup.parcel_change
    time_per_cost = 1 / network.lateness_cost
    most_lateness = max(cutoff, 0.0) * time_per_cost

    slot = _last_in_time(stops, head, delivery.latest + most_lateness)
    ahead = deliveries[stops[slot].next]
    ahead.onwards = ahead.own_onwards = math.inf
    count = 0
    while True:
        before, entry = stops[slot], deliveries[slot]
        last_door = before.deadline + most_lateness + before.tail_penalty * time_per_cost
        if pickup.earliest + pickup.service > last_door:
            return count  # Every earlier position is in time even less.

        entry.here = entry.onwards = entry.own_onwards = own = math.inf
        if before.parcel_load <= room:
            for_pickup, for_delivery, for_both = _detours(network, state, before, pickup, delivery)
            is_direct = not (before.reload or thorough)  # Then travel alone rules most positions out.
            is_too_far = is_direct and min(for_pickup + ahead.onwards, for_both) >= cutoff
            if before.mean <= pickup.latest + most_lateness and not is_too_far:
                for way in ways_in(before.reload, thorough):
                    least = _estimate_pair(network, state, before, pickup, way, ahead, thorough)
                    count = _add_candidate(state, count, least + TIE * before.stops_after, slot, way, cutoff)

            if delivery.earliest + delivery.service <= last_door:
                entry.here = own = for_delivery
                if for_delivery < cutoff or not is_direct:
                    entry.here, own = _estimate_delivery(network, state, before, delivery, thorough)
            entry.onwards = min(ahead.onwards, entry.here)
            entry.own_onwards = min(ahead.own_onwards, own)

        if slot == head:
            return count
        slot, ahead = signed(before.previous), entry


@inline_kernel
def take_lowest(state: State, count: int, cutoff: float) -> tuple[int, int]:
    """Drop the candidates that cannot cost under `cutoff`. Returns how many are left, and the lowest.

    It comes first because its price rules out most of the others.
    """
    candidates = state.candidates
    lowest = kept = 0
    for index in range(count):
        if candidates[index].estimate < cutoff:
            candidates[kept] = candidates[index]
            if candidates[kept].estimate < candidates[lowest].estimate:
                lowest = kept
            kept += 1
    candidates[lowest].estimate = math.inf
    return kept, lowest
