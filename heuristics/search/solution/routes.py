"""Changing a route so that the change can be undone."""

import math
from typing import Any, NamedTuple

from wardroute.heuristics.search.solution.charges import forget_stay, recharge
from wardroute.heuristics.search.solution.state import END, UNPLACED, State, anchor_of, is_spare, signed
from wardroute.heuristics.search.solution.timing import change_cost, count_parcels, retime
from wardroute.model.tasks.network import Network, Records, has_skills
from wardroute.runtime.kernels import called_kernel, inline_kernel, inner_kernel

# The ways into a position: a bit for a reload on each side of the new stop.
DIRECT, RELOAD_BEFORE, RELOAD_AFTER, RELOAD_AROUND = 0, 1, 2, 3


class Position(NamedTuple):
    after: int
    way: int


NOWHERE = Position(END, DIRECT)


class Placement(NamedTuple):
    """Of one request. `cost` is what it adds, with the fee for its robot."""

    cost: float
    pickup: Position
    """NOWHERE if there is none to place."""
    delivery: Position
    """It is after the pickup itself if no stop lies between them."""


@inline_kernel
def reloads_before(way: int) -> bool:
    return way & RELOAD_BEFORE != 0


@inline_kernel
def reloads_after(way: int) -> bool:
    return way >= RELOAD_AFTER


@inline_kernel
def premium(network: Network, stops: Records, head: int) -> float:
    return anchor_of(network, head).price if stops[head].next != END else 0.0


@inline_kernel
def route_cost(network: Network, stops: Records, head: int) -> float:
    return (
        network.travel_cost * stops[head].tail_travel
        + stops[head].tail_penalty
        + stops[head].tail_changes
        + premium(network, stops, head)
    )


@inline_kernel
def time_route(network: Network, state: State, first: int) -> None:
    _charge_and_time(network.batteries, network, state, first)
    count_parcels(state.parcels, network, state.stops, int(state.stops[first].head))


@inline_kernel
def _charge_and_time(batteries: Records | None, network: Network, state: State, first: int) -> None:
    if batteries is None:
        retime(network, state.stops, first)
    else:
        _time_with_charges(batteries, network, state.stops, state.calls, signed(first))


@called_kernel
def _time_with_charges(
    batteries: Records, network: Network, stops: Records, calls: Records, first: int
) -> None:
    """A route on which the robot runs flat costs infinity."""
    head, unchanged = signed(stops[first].head), recharge(batteries, network, stops, calls, first)
    retime(network, stops, head if unchanged == END else unchanged)
    if unchanged == END:
        stops[head].tail_penalty = math.inf


@inline_kernel
def begin_change(network: Network, state: State, head: int) -> None:
    """Take a route out of the tally, and note it for `copy_changes`."""
    tally, stops = state.tally[0], state.stops
    if not stops[head].touched:
        stops[head].touched = True
        state.touched[tally.touched] = head
        tally.touched += 1
    tally.cost -= route_cost(network, stops, head)
    tally.robots -= not is_spare(network, stops, head)


@inline_kernel
def end_change(network: Network, state: State, first: int) -> None:
    """Put the route back into the tally. `first` is its last stop whose time has not changed."""
    tally, stops = state.tally[0], state.stops
    time_route(network, state, first)
    head = stops[first].head
    tally.cost += route_cost(network, stops, head)
    tally.robots += not is_spare(network, stops, head)
    tally.span = max(tally.span, min(head + 2, len(stops)) - len(network.nodes))


@inline_kernel
def set_reload(network: Network, stops: Records, slot: int, reload: bool) -> None:
    """A robot that stands at the depot has nothing to go back for."""
    stops[slot].reload = reload and not (slot >= len(network.nodes) and anchor_of(network, slot).at_depot)


@inline_kernel
def add_to_pool(state: State, node: int) -> None:
    state.pool[state.tally[0].pooled] = node
    state.tally[0].pooled += 1


@inline_kernel
def remove_next(network: Network, state: State, slot: int) -> None:
    """Move the stop after `slot` to the pool. A reload on either side of it stays."""
    here = state.stops[slot]
    gone = state.stops[here.next]
    add_to_pool(state, here.next)
    set_reload(network, state.stops, slot, here.reload or gone.reload)
    here.next, gone.head = gone.next, UNPLACED
    forget_stay(network.batteries, gone)


@inner_kernel
def copy_changes(state: State, source: Records, target: Records) -> None:
    """Accept this iteration's changes, or undo them, by copying the routes and requests it touched."""
    tally = state.tally[0]
    for index in range(tally.pooled):
        target[state.pool[index]].head = source[state.pool[index]].head
    for index in range(tally.touched):
        slot = state.touched[index]
        source[slot].touched = False
        while slot != END:
            target[slot] = source[slot]
            slot = int(source[slot].next)
    tally.touched = tally.pooled = 0


@inline_kernel
def spare_robot(network: Network, state: State, previous: int) -> int:
    """The anchor of a robot that may be put to use, or END. After `previous`, one of another type."""
    tally, first_head = state.tally[0], len(network.nodes)
    if tally.robots < tally.fleet and (previous == END or state.robots_differ):
        for head in range(max(previous + 1, first_head + network.paid_robots), first_head + tally.span):
            is_other = previous == END or anchor_of(network, head).type != anchor_of(network, previous).type
            if state.stops[head].next == END and is_other:
                return head
    return END


@inline_kernel
def opening_cost(network: Network, state: State, spare: int) -> float:
    """What the annealing pays for putting a spare robot to use."""
    tally, prices = state.tally[0], state.fleet_prices
    return tally.charged * (prices[tally.robots + 1] - prices[tally.robots]) + anchor_of(network, spare).price


@inline_kernel
def link(network: Network, stops: Records, node: int, after: int, way: int) -> None:
    stops[node].next = stops[after].next
    stops[node].reload = reloads_after(way)
    stops[after].next = node
    set_reload(network, stops, after, reloads_before(way))


@inline_kernel
def link_request(network: Network, stops: Records, node: int, placement: Placement) -> None:
    """`node` is its delivery."""
    pickup, delivery = placement.pickup, placement.delivery
    if pickup.after != END:
        link(network, stops, signed(network.nodes[node].partner), pickup.after, pickup.way)
    link(network, stops, node, delivery.after, delivery.way)


@inline_kernel
def last_unchanged(placement: Placement) -> int:
    """The stop that the request's first would follow, or END if it has no place."""
    return placement.delivery.after if placement.pickup.after == END else placement.pickup.after


@inline_kernel
def robot_fee(network: Network, node: Any, head: int) -> float:
    """What it costs to give `node` to this robot, wherever on its route. Infinity if it may not serve it."""
    return change_cost(node, head) if has_skills(network, head - len(network.nodes), node) else math.inf


@inline_kernel
def may_serve(network: Network, node: Any, head: int) -> bool:
    anchor = anchor_of(network, head)
    has_room = node.load_change <= anchor.load_ceiling and abs(node.parcel_change) <= anchor.parcel_ceiling
    return has_room and has_skills(network, head - len(network.nodes), node)
