"""The cheapest positions for a parcel's pickup and its delivery.

`pair_estimates` leaves a few pickups on each route. Each is timed through the route, in search of its
delivery. Here `node` is the parcel's delivery, and `deliveries` has the estimates for it.
"""

import math
from typing import NamedTuple

from wardroute.heuristics.search.moves.charging_prices import with_charging
from wardroute.heuristics.search.moves.estimates import least_added_penalty
from wardroute.heuristics.search.moves.pair_estimates import (
    TIE,
    estimate_route,
    take_lowest,
    ways_in,
    with_later_delivery,
)
from wardroute.heuristics.search.moves.prices import blinks, is_thorough, price, price_from
from wardroute.heuristics.search.solution.neighbours import rank_neighbours
from wardroute.heuristics.search.solution.routes import (
    NOWHERE,
    Placement,
    Position,
    opening_cost,
    reloads_after,
    reloads_before,
    robot_fee,
    spare_robot,
)
from wardroute.heuristics.search.solution.state import (
    END,
    UNPLACED,
    State,
    anchor_of,
    is_spare,
    signed,
)
from wardroute.heuristics.search.solution.timing import go, go_as_planned, go_on, hold_at, via, visit
from wardroute.model.plans.steps import Time
from wardroute.model.tasks.network import ANY_ROBOT, Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel


class _Carrying(NamedTuple):
    """A robot that has fetched the parcel, as it leaves a stop."""

    pickup: Position
    slot: int
    """That stop, which may be the pickup."""
    after: int
    """The last stop so far that the route had already."""
    ready: Time
    has_reload: bool
    """On the leg that follows."""
    cost: float
    """What has been added so far."""


@inline_kernel
def _deliver_next(
    network: Network, state: State, node: int, robot: _Carrying, best: Placement, thorough: bool
) -> Placement:
    """`best`, or a cheaper pair in which the robot goes on to the delivery."""
    place = signed(state.stops[robot.slot].place)
    for way in ways_in(robot.has_reload, thorough):
        cutoff = best.cost - robot.cost
        rest = price_from(network, state.stops, robot.ready, place, -math.inf, node, robot.after, way, cutoff)
        placement = Placement(robot.cost + rest, robot.pickup, Position(robot.slot, way))
        cost = with_charging(network.batteries, network, state, node, placement, best.cost)
        if cost < best.cost:
            best = Placement(cost, placement.pickup, placement.delivery)
    return best


@inline_kernel
def _best_delivery(
    deliveries: Records,
    network: Network,
    state: State,
    node: int,
    position: Position,
    fee: float,
    best: Placement,
    thorough: bool,
) -> Placement:
    """`best`, or a cheaper pair with the pickup at `position`. `fee` is for using this robot."""
    stops, before = state.stops, state.stops[position.after]
    pickup_node = signed(network.nodes[node].partner)
    pickup = network.nodes[pickup_node]

    # Fetch it, and try to deliver it at once.
    hold = hold_at(network, position.after, reloads_before(position.way), pickup_node)
    by_depot = via(before, reloads_before(position.way))
    ready = before.mean, before.variance
    inward = go(network, ready, signed(before.place), hold, by_depot, pickup.place, pickup, 0.0)
    served = visit(network, inward.door, pickup)
    cost = fee + served.penalty + network.travel_cost * inward.travel
    robot = _Carrying(position, pickup_node, position.after, served.ready, reloads_after(position.way), cost)
    best = _deliver_next(network, state, node, robot, best, thorough)

    # Carry it along the route, for as long as some later delivery may pay.
    onward = go_on(network, served.ready, pickup.place, reloads_after(position.way), before, 0.0)
    cost += network.travel_cost * (onward.travel - before.leg_travel)
    door = onward.door
    while True:
        delay_cost = least_added_penalty(network, before, door[0], thorough)
        if not cost + with_later_delivery(delay_cost, deliveries[before.next]) < best.cost:
            return best
        slot = signed(before.next)
        before = stops[slot]
        served = visit(network, door, network.nodes[slot])
        cost = cost + served.penalty - before.penalty
        if cost + deliveries[slot].here < best.cost and not blinks(state, best.cost):
            robot = _Carrying(position, slot, slot, served.ready, before.reload, cost)
            best = _deliver_next(network, state, node, robot, best, thorough)
        door = go_as_planned(network, served.ready, before).door


@inline_kernel
def _best_on_route(
    deliveries: Records,
    network: Network,
    state: State,
    node: int,
    head: int,
    fee: float,
    best: Placement,
    thorough: bool,
) -> Placement:
    """`best`, or a cheaper pair on this route."""
    count = estimate_route(deliveries, network, state, head, node, best.cost - fee, thorough)
    count, lowest = take_lowest(state, count, best.cost - fee)
    while count:
        position = Position(signed(state.candidates[lowest].after), signed(state.candidates[lowest].way))
        if not blinks(state, best.cost):
            best = _best_delivery(deliveries, network, state, node, position, fee, best, thorough)
        count, lowest = take_lowest(state, count, best.cost - fee - TIE)
    return best


@inline_kernel
def _mark_near_routes(deliveries: Records, network: Network, state: State, node: int) -> None:
    for stop in (node, signed(network.nodes[node].partner)):
        rank_neighbours(network, state, stop)
        for neighbour in state.neighbours[stop]:
            deliveries[state.stops[neighbour].head].is_near = True


@inline_kernel
def _likeliest_route(network: Network, state: State, node: int) -> int:
    """That of its nearest neighbour, or END."""
    rank_neighbours(network, state, node)
    for neighbour in state.neighbours[node]:
        if state.stops[neighbour].head != UNPLACED:
            return signed(state.stops[neighbour].head)
    return END


@inner_kernel
def _cheapest_pair(
    deliveries: Records, network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> Placement:
    stops, first_head = state.stops, len(network.nodes)
    # Not in a first plan, which cannot be cut short: on a late route, cautious estimates rule out little.
    thorough = is_thorough(state) and cutoff < math.inf
    if not everywhere:
        _mark_near_routes(deliveries, network, state, node)
    likeliest = _likeliest_route(network, state, node)
    spare = spare_robot(network, state, END)
    best = Placement(cutoff, NOWHERE, NOWHERE)

    # The likeliest route has a turn before all others, as its price rules out most of their positions.
    for turn in range(0 if likeliest == END else -1, state.tally[0].span):
        head = likeliest if turn < 0 else first_head + turn
        is_near = everywhere or deliveries[head].is_near
        deliveries[head].is_near = False
        had_its_turn = head == likeliest and turn >= 0
        fee = 0.0
        if head == spare:
            fee = opening_cost(network, state, head)
            spare = spare_robot(network, state, head)
        elif is_spare(network, stops, head) or not is_near or had_its_turn:
            continue
        fee += robot_fee(network, network.nodes[node], head)
        if fee < math.inf:
            best = _best_on_route(deliveries, network, state, node, head, fee, best, thorough)

    return best


@inner_kernel
def _cheapest_for_carried(network: Network, state: State, node: int, cutoff: float) -> Placement:
    """A parcel that is on board stays with its robot, and must be gone before its room is needed."""
    stops, delivery = state.stops, network.nodes[node]
    head = len(network.nodes) + delivery.carrier
    room = anchor_of(network, head).parcel_ceiling + delivery.parcel_change
    thorough = is_thorough(state)
    best = Placement(cutoff, NOWHERE, NOWHERE)
    slot = head
    while slot != END and (slot == head or stops[slot].parcel_load <= room):
        if not blinks(state, best.cost):
            for way in ways_in(stops[slot].reload, thorough):
                placement = Placement(
                    price(network, stops, node, slot, way, best.cost), NOWHERE, Position(slot, way)
                )
                cost = with_charging(network.batteries, network, state, node, placement, best.cost)
                if cost < best.cost:
                    best = Placement(cost, NOWHERE, placement.delivery)
        slot = int(stops[slot].next)
    return best


@inline_kernel
def cheapest_for_parcel(
    deliveries: Records | None, network: Network, state: State, node: int, cutoff: float, everywhere: bool
) -> Placement:
    """NOWHERE if none costs under `cutoff`.

    Unless it looks `everywhere`, it looks on the routes of its two stops' neighbours.
    """
    if deliveries is None:
        return Placement(cutoff, NOWHERE, NOWHERE)
    if network.nodes[node].carrier != ANY_ROBOT:
        return _cheapest_for_carried(network, state, node, cutoff)
    return _cheapest_pair(deliveries, network, state, node, cutoff, everywhere)
