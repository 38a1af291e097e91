"""The cheapest ways to place one request, in order. A rule may forbid the first, so one is not enough."""

import math
from typing import Any, NamedTuple

import numpy as np

from wardroute.heuristics.search.moves.charging_prices import true_cost
from wardroute.heuristics.search.moves.estimates import estimate
from wardroute.heuristics.search.moves.pair_estimates import ways_in
from wardroute.heuristics.search.moves.prices import blinks, price, price_from
from wardroute.heuristics.search.rules.trip_limit import stops_done, stops_to_reload
from wardroute.heuristics.search.solution.routes import (
    DIRECT,
    RELOAD_AFTER,
    RELOAD_AROUND,
    Placement,
    Position,
    begin_change,
    end_change,
    last_unchanged,
    link_request,
    may_serve,
    opening_cost,
    reloads_after,
    reloads_before,
    spare_robot,
)
from wardroute.heuristics.search.solution.state import END, State, anchor_of, is_spare, signed
from wardroute.heuristics.search.solution.timing import change_cost, go, go_on, hold_at, via, visit
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import ANY_ROBOT, Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

OPTION = np.dtype(
    [
        ("cost", np.float64),  # less its route's allowance
        ("head", np.int64),
        ("trip", np.int64),  # counted along its route
        ("after", np.int64),
        ("way", np.int64),
        ("pickup_after", np.int64),  # END without a pickup to place
        ("pickup_way", np.int64),
    ]
)


class Ways(NamedTuple):
    """Which ways in are tried. `done` and `most_stops` are those of a `TripLimit`."""

    done: Integers
    most_stops: int
    is_thorough: bool
    """If not, only those with the fewest reloads are, as in the search without rules."""


@kernel
def list_options(
    network: Network,
    state: State,
    node: int,
    cutoff: float,
    allowances: Records,
    ways: Ways,
    options: Records,
) -> int:
    """Fill `options` with those under `cutoff`, and return their number.

    `allowances` has, by an anchor's slot, what its route would gain by keeping the rules. A spare robot is
    dear and may be the only way, so the last rows are kept for one of each type.
    """
    stop, first_head = network.nodes[node], len(network.nodes)
    for index in range(len(options)):
        options[index].cost = cutoff
    ranked = options[: len(options) - len(network.anchors) + network.paid_robots]
    for head in range(first_head, first_head + state.tally[0].span):
        is_own = signed(stop.carrier) in (ANY_ROBOT, head - first_head)
        if is_own and not is_spare(network, state.stops, head) and may_serve(network, stop, head):
            _offer_route(network, state, node, head, change_cost(stop, head) - allowances[head], ways, ranked)
    count = 0
    while count < len(ranked) and ranked[count].cost < cutoff:
        count += 1
    spare = spare_robot(network, state, END) if stop.carrier == ANY_ROBOT else END
    while spare != END:
        if may_serve(network, stop, spare):
            fee = opening_cost(network, state, spare) + stop.change_cost
            _offer_route(network, state, node, spare, fee, ways, options[: count + 1])
            count += options[count].cost < cutoff
        spare = spare_robot(network, state, spare)
    return count


@inner_kernel
def _offer_route(
    network: Network, state: State, node: int, head: int, fee: float, ways: Ways, ranked: Records
) -> None:
    earlier, later = stops_done(network, ways.done, head), stops_to_reload(state.stops, head)
    stops, stop, slot, trip = state.stops, network.nodes[node], head, 0
    room = anchor_of(network, head).parcel_ceiling + stop.parcel_change
    while slot != END:
        before = stops[slot]
        if stop.carrier != ANY_ROBOT and slot != head and before.parcel_load > room:
            return  # A parcel on board must be gone before its room is needed.
        last_way = RELOAD_AROUND
        for way in range(RELOAD_AROUND + 1):
            if way > last_way:
                break
            others = (0 if reloads_before(way) else earlier) + (0 if reloads_after(way) else later)
            if others >= ways.most_stops or not _is_possible(network, before, slot, stop.load_change, way):
                continue
            if not ways.is_thorough:
                last_way = DIRECT if way == DIRECT else RELOAD_AFTER
            if stop.partner:
                _offer_pairs(state.parcels, network, state, node, (head, trip, slot, way), fee, ranked)
            elif fee + estimate(network, state, before, stop, way, ways.is_thorough) < ranked[-1].cost:
                if not ways.is_thorough and blinks(state, ranked[-1].cost):
                    break
                cost = fee + price(network, stops, node, slot, way, ranked[-1].cost - fee)
                _offer(ranked, cost, (head, trip, slot, way), END, DIRECT)
        slot, trip = signed(before.next), trip + before.reload
        earlier = 1 if before.reload else earlier + 1
        later = stops_to_reload(stops, slot) if stops[slot].reload else later - 1


@inline_kernel
def _is_possible(network: Network, before: Any, slot: int, demand: float, way: int) -> bool:
    """Whether the loads fit, and each reload is a real one. It may be needless: a rule can call for it."""
    is_at_depot = slot == before.head and anchor_of(network, slot).at_depot
    if (reloads_before(way) and is_at_depot) or (reloads_after(way) and before.next == END):
        return False
    earlier = 0.0 if reloads_before(way) else before.load
    return fits(earlier, 0.0 if reloads_after(way) else before.load_after, before.ceiling - demand)


@inner_kernel
def _offer_pairs(
    parcels: Records | None,
    network: Network,
    state: State,
    node: int,
    position: tuple[int, int, int, int],
    fee: float,
    ranked: Records,
) -> None:
    """With the pickup at `position`, and each later delivery. That drops no reload, so loads still fit."""
    if parcels is None:  # The rest is then not compiled.
        return
    head, trip, after, way = position
    stops, pickup_node = state.stops, signed(network.nodes[node].partner)
    pickup, before = network.nodes[pickup_node], stops[after]
    room = anchor_of(network, head).parcel_ceiling - pickup.parcel_change
    hold, by_depot = (
        hold_at(network, after, reloads_before(way), pickup_node),
        via(before, reloads_before(way)),
    )
    ready = before.mean, before.variance
    inward = go(network, ready, signed(before.place), hold, by_depot, pickup.place, pickup, 0.0)
    served = visit(network, inward.door, pickup)
    cost = fee + served.penalty + network.travel_cost * inward.travel
    slot, last, place, has_reload = pickup_node, after, signed(pickup.place), reloads_after(way)
    while stops[last].parcel_load <= room:
        for its_way in ways_in(has_reload, True):
            if not (reloads_after(its_way) and stops[last].next == END):
                cutoff = ranked[-1].cost - cost
                rest = price_from(network, stops, served.ready, place, -math.inf, node, last, its_way, cutoff)
                _offer(ranked, cost + rest, (head, trip, slot, its_way), after, way)
        if stops[last].next == END:
            return
        onward = go_on(network, served.ready, place, has_reload, stops[last], 0.0)
        cost += network.travel_cost * (onward.travel - stops[last].leg_travel)
        slot = last = signed(stops[last].next)
        served = visit(network, onward.door, network.nodes[slot])
        cost += served.penalty - stops[slot].penalty
        place, has_reload = signed(stops[slot].place), stops[slot].reload


@inline_kernel
def _offer(
    ranked: Records, cost: float, position: tuple[int, int, int, int], pickup_after: int, pickup_way: int
) -> None:
    rank = len(ranked) - 1
    if cost < ranked[rank].cost:
        while rank and ranked[rank - 1].cost > cost:
            ranked[rank] = ranked[rank - 1]
            rank -= 1
        option = ranked[rank]
        option.cost, option.pickup_after, option.pickup_way = cost, pickup_after, pickup_way
        option.head, option.trip, option.after, option.way = position


@inline_kernel
def _placement(option: Any, cost: float) -> Placement:
    pickup = Position(option.pickup_after, option.pickup_way)
    return Placement(cost, pickup, Position(option.after, option.way))


@kernel
def cost_with_charging(
    network: Network, state: State, node: int, options: Records, index: int, allowance: float
) -> float:
    """An option's own leaves the battery aside. Both are less its route's `allowance`."""
    placement = _placement(options[index], options[index].cost + allowance)
    batteries: Any = network.batteries
    return true_cost(batteries, network, state, node, placement) - allowance


@kernel
def take_option(network: Network, state: State, node: int, options: Records, index: int) -> None:
    placement = _placement(options[index], 0.0)
    begin_change(network, state, options[index].head)
    link_request(network, state.stops, node, placement)
    end_change(network, state, last_unchanged(placement))


@kernel
def write_tail(stops: Records, head: int, tail: Records) -> int:
    """The route's nodes, with 0 for a reload. Returns their number."""
    count, slot = 0, head
    while stops[slot].next != END:
        count = _append(tail, count, stops[slot].reload, stops[slot].next)
        slot = signed(stops[slot].next)
    return count


@kernel
def write_tail_with(
    stops: Records, options: Records, index: int, node: int, pickup: int, tail: Records
) -> int:
    """Likewise, as if an option were taken."""
    option, count = options[index], 0
    slot = option.head
    while slot != END:
        reload, last = stops[slot].reload, slot
        if slot == option.pickup_after:
            count = _append(tail, count, reloads_before(option.pickup_way), pickup)
            reload, last = reloads_after(option.pickup_way), pickup
        if last == option.after:
            count = _append(tail, count, reloads_before(option.way), node)
            reload = reloads_after(option.way)
        slot = signed(stops[slot].next)
        count = count if slot == END else _append(tail, count, reload, slot)
    return count


@inline_kernel
def _append(tail: Records, count: int, reload: bool, node: Any) -> int:
    tail[count] = 0
    tail[count + reload] = node
    return count + reload + 1
