"""The cheapest positions for a parcel's pickup and its delivery.

One pass over a route estimates every position of the pickup together with the best delivery that may follow
it. Only the few pickups that are left are timed through the route, in search of their delivery.
"""

import math
from typing import Any, NamedTuple

from wardroute.heuristics.search.moves.prices import (
    EVERY_WAY_CHANCE,
    blinks,
    estimate,
    least_added_penalty,
    least_visit,
    note,
    price,
    price_from,
    take_lowest,
)
from wardroute.heuristics.search.solution.neighbours import rank_neighbours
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
from wardroute.heuristics.search.solution.state import (
    END,
    UNPLACED,
    State,
    anchor_of,
    is_spare,
    signed,
    uniform,
)
from wardroute.heuristics.search.solution.timing import change_cost, go, go_on, hold_at, via, visit
from wardroute.model.tasks.network import ANY_ROBOT, Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# Of equal positions the latest is taken for the pickup, as the parcel then takes up room for least long.
TIE = 1e-9


class Pair(NamedTuple):
    cost: float
    pickup_after: int
    pickup_way: int
    delivery_after: int
    """It is the pickup itself if no stop lies between them."""
    delivery_way: int


@inline_kernel
def _ways(reload: bool, every_way: bool) -> range:
    """A parcel needs no reload, but one that is there stays, on either side of the new stop."""
    first = RELOAD_BEFORE if reload else DIRECT
    return range(first, 4 if every_way else 3 if reload else 1)


@inline_kernel
def _way_in(state: State, before: Any, origin: int, stop: Any, way: int) -> tuple[float, float]:
    """The detour to the depot, if any, and the leg to `stop`."""
    if way & RELOAD_BEFORE:
        return state.travel_to[before.depot, origin], state.travel_to[stop.place, before.depot]
    return 0.0, state.travel_to[stop.place, origin]


@inline_kernel
def _way_out(network: Network, before: Any, stop: Any, way: int) -> float:
    if way >= RELOAD_AFTER:
        return network.travel[stop.place, before.depot] + network.travel[before.depot, before.next_place]
    return network.travel[stop.place, before.next_place]


@inline_kernel
def _estimate_delivery(network: Network, state: State, before: Any, delivery: Any, every_way: bool) -> float:
    least = math.inf
    for way in _ways(before.reload, every_way):
        detour, leg = _way_in(state, before, before.place, delivery, way)
        least = min(
            least, estimate(network, before, delivery, detour, leg, _way_out(network, before, delivery, way))
        )
    return least


@inline_kernel
def _estimate_pickup(
    network: Network, state: State, before: Any, pickup: Any, way: int, later_delivery: float, every_way: bool
) -> float:
    """With its delivery at once, or else at the cost of `later_delivery`."""
    delivery = network.nodes[pickup.partner]
    detour, leg = _way_in(state, before, before.place, pickup, way)
    ready, own = least_visit(pickup, before.mean + detour, leg)
    own += network.travel_cost * (detour + leg - before.leg_travel)
    out = _way_out(network, before, pickup, way)
    least = later_delivery + network.travel_cost * out + least_added_penalty(network, before, ready + out)
    for next_way in _ways(way >= RELOAD_AFTER, every_way):
        detour, leg = _way_in(state, before, pickup.place, delivery, next_way)
        done, penalty = least_visit(delivery, ready + detour, leg)
        out = _way_out(network, before, delivery, next_way)
        travel = network.travel_cost * (detour + leg + out)
        least = min(least, travel + penalty + least_added_penalty(network, before, done + out))
    return own + least


@inline_kernel
def _detours(
    network: Network, state: State, before: Any, pickup: Any, delivery: Any
) -> tuple[float, float, float]:
    """The cost of the added travel on a direct leg: for the pickup, for the delivery, and for both."""
    to_pickup = state.travel_to[pickup.place, before.place] - before.leg_travel
    from_delivery = network.travel[delivery.place, before.next_place]
    return (
        network.travel_cost * (to_pickup + network.travel[pickup.place, before.next_place]),
        network.travel_cost
        * (state.travel_to[delivery.place, before.place] + from_delivery - before.leg_travel),
        network.travel_cost * (to_pickup + network.travel[pickup.place, delivery.place] + from_delivery),
    )


@inline_kernel
def _estimate_route(
    parcels: Records, network: Network, state: State, head: int, node: int, cutoff: float, every_way: bool
) -> int:
    """Note each position of the pickup that may cost under `cutoff`, from the last that is in time."""
    stops, delivery, count = state.stops, network.nodes[node], 0
    pickup = network.nodes[delivery.partner]
    room = anchor_of(network, head).parcel_ceiling - pickup.parcel_change
    time_per_cost = 1 / network.lateness_cost
    patience, slot, onwards = max(cutoff, 0.0) * time_per_cost, head, math.inf
    while stops[slot].next != END and stops[stops[slot].next].mean <= delivery.latest + patience:
        slot = signed(stops[slot].next)
    parcels[stops[slot].next].onwards = math.inf
    while True:
        before, alone = stops[slot], math.inf
        too_late = before.deadline + patience + before.tail_penalty * time_per_cost
        if pickup.earliest + pickup.service > too_late:
            return count
        if before.parcel_load > room:
            onwards = math.inf
        else:
            fetching, alone, both = _detours(network, state, before, pickup, delivery)
            is_direct = not (before.reload or every_way)  # Then travel alone rules most positions out.
            if before.mean <= pickup.latest + patience and not (
                is_direct and min(fetching + onwards, both) >= cutoff
            ):
                for way in _ways(before.reload, every_way):
                    least = _estimate_pickup(network, state, before, pickup, way, onwards, every_way)
                    count = note(state, count, least + TIE * before.stops_after, slot, way, cutoff)
            if delivery.earliest + delivery.service > too_late:
                alone = math.inf
            elif alone < cutoff or not is_direct:
                alone = _estimate_delivery(network, state, before, delivery, every_way)
            onwards = min(onwards, alone)
        parcels[slot].here, parcels[slot].onwards = alone, onwards
        if slot == head:
            return count
        slot = signed(before.previous)


@inline_kernel
def _best_delivery(
    parcels: Records,
    network: Network,
    state: State,
    node: int,
    after: int,
    way: int,
    charge: float,
    best: Pair,
    every_way: bool,
) -> Pair:
    """`best`, or a cheaper pair with the pickup at this position."""
    stops, fetch = state.stops, signed(network.nodes[node].partner)
    before, pickup, reload = stops[after], network.nodes[fetch], way & RELOAD_BEFORE != 0
    hold, ready = hold_at(network, after, reload, fetch), (before.mean, before.variance)
    inward = go(network, ready, signed(before.place), hold, via(before, reload), pickup.place, pickup.release)
    served = visit(network, inward.door, pickup)
    cost = charge + served.penalty + network.travel_cost * inward.travel
    for next_way in _ways(way >= RELOAD_AFTER, every_way):
        rest = price_from(
            network, stops, served.ready, pickup.place, -math.inf, node, after, next_way, best.cost - cost
        )
        if cost + rest < best.cost:
            best = Pair(cost + rest, after, way, fetch, next_way)

    onward = go_on(network, served.ready, pickup.place, way >= RELOAD_AFTER, before)
    cost, door = cost + network.travel_cost * (onward.travel - before.leg_travel), onward.door
    while cost + least_added_penalty(network, before, door[0]) + parcels[before.next].onwards < best.cost:
        slot = signed(before.next)
        served, before = visit(network, door, network.nodes[slot]), stops[slot]
        cost, place = cost + served.penalty - before.penalty, signed(before.place)
        if cost + parcels[slot].here < best.cost and not blinks(state, best.cost):
            for next_way in _ways(before.reload, every_way):
                rest = price_from(
                    network, stops, served.ready, place, -math.inf, node, slot, next_way, best.cost - cost
                )
                if cost + rest < best.cost:
                    best = Pair(cost + rest, after, way, slot, next_way)
        door = go_on(network, served.ready, place, before.reload, before).door
    return best


@inline_kernel
def _mark_near_routes(parcels: Records, network: Network, state: State, node: int) -> None:
    for stop in (node, signed(network.nodes[node].partner)):
        rank_neighbours(network, state, stop)
        for neighbour in state.neighbours[stop]:
            parcels[state.stops[neighbour].head].is_near = True


@inline_kernel
def _likeliest_route(network: Network, state: State, node: int) -> int:
    """That of its nearest neighbour, or END. It is tried first, as its price rules out most positions."""
    rank_neighbours(network, state, node)
    for neighbour in state.neighbours[node]:
        if state.stops[neighbour].head != UNPLACED:
            return signed(state.stops[neighbour].head)
    return END


@inner_kernel
def _place_pair(
    parcels: Records, network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> bool:
    stops, first_head, span = state.stops, len(network.nodes), state.tally[0].span
    every_way, best = uniform(state) < EVERY_WAY_CHANCE, Pair(cutoff, END, DIRECT, END, DIRECT)
    if not everywhere:
        _mark_near_routes(parcels, network, state, node)
    likeliest, spare = _likeliest_route(network, state, node), spare_robot(network, state, END)
    for turn in range(-1 if likeliest else 0, span):
        head, charge = likeliest if turn < 0 else first_head + turn, 0.0
        is_near, parcels[head].is_near = everywhere or parcels[head].is_near, False
        if head == spare:
            charge, spare = opening_cost(network, state, head), spare_robot(network, state, head)
        elif is_spare(network, stops, head) or not is_near or (head == likeliest and turn >= 0):
            continue
        charge += change_cost(network.nodes[node], head)
        if not charge < math.inf:
            continue
        count = _estimate_route(parcels, network, state, head, node, best.cost - charge, every_way)
        count, lowest = take_lowest(state, count, best.cost - charge)
        while count:
            after, way = signed(state.candidates[lowest].after), signed(state.candidates[lowest].way)
            if not blinks(state, best.cost):
                best = _best_delivery(parcels, network, state, node, after, way, charge, best, every_way)
            count, lowest = take_lowest(state, count, best.cost - charge - TIE)
    if best.pickup_after != END:
        begin_change(network, state, stops[best.pickup_after].head)
        link(network, stops, int(network.nodes[node].partner), best.pickup_after, best.pickup_way)
        link(network, stops, node, best.delivery_after, best.delivery_way)
        end_change(network, state, best.pickup_after)
    return best.pickup_after != END


@inner_kernel
def _place_carried(network: Network, state: State, node: int, cutoff: float) -> bool:
    """A parcel that is on board stays with its robot, and must be gone before its room is needed."""
    stops, delivery = state.stops, network.nodes[node]
    head = slot = len(network.nodes) + delivery.carrier
    room = anchor_of(network, head).parcel_ceiling + delivery.parcel_change
    chosen, chosen_way, every_way = END, DIRECT, uniform(state) < EVERY_WAY_CHANCE
    while slot != END and (slot == head or stops[slot].parcel_load <= room):
        for way in range(0) if blinks(state, cutoff) else _ways(stops[slot].reload, every_way):
            cost = price(network, stops, node, slot, way, cutoff)
            if cost < cutoff:
                chosen, chosen_way, cutoff = slot, way, cost
        slot = int(stops[slot].next)
    if chosen != END:
        begin_change(network, state, stops[head].head)
        link(network, stops, node, chosen, chosen_way)
        end_change(network, state, chosen)
    return chosen != END


@inline_kernel
def place_parcel(
    parcels: Records | None, network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> bool:
    """`node` is its delivery. False if it cannot be placed for under `cutoff`.

    Unless it looks `everywhere`, it looks on the routes of its two stops' neighbours.
    """
    if parcels is None:
        return False
    if network.nodes[node].carrier != ANY_ROBOT:
        return _place_carried(network, state, node, cutoff)
    return _place_pair(parcels, network, state, node, cutoff, everywhere)
