"""What an insertion really adds where a robot has a battery: the route is charged and timed afresh.

That is slow, so it is asked only of a position that is the cheapest so far with the battery left aside.
"""

import math

from wardroute.heuristics.search.charging.planner import plan_charges
from wardroute.heuristics.search.charging.trips import hold_with_charge
from wardroute.heuristics.search.solution.charges import list_calls
from wardroute.heuristics.search.solution.routes import (
    Placement,
    last_unchanged,
    link_request,
    opening_cost,
    robot_fee,
)
from wardroute.heuristics.search.solution.state import END, State, anchor_of, is_spare, robot_of, signed
from wardroute.heuristics.search.solution.timing import DIRECTLY, closing_penalty, go, visit
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import called_kernel, inline_kernel

# `charging_prices` of an insertion that leaves batteries aside.
UNASKED = -1


@inline_kernel
def with_charging(
    batteries: Records | None, network: Network, state: State, node: int, placement: Placement, cutoff: float
) -> float:
    """The cost of a placement that may be the cheapest so far. Infinity once the prices are used up."""
    if batteries is None:
        return placement.cost
    tally = state.tally[0]
    if tally.charging_prices == UNASKED or not placement.cost < cutoff:
        return placement.cost
    # A spare robot comes last, and is the way out where charging makes every other route late.
    if not is_spare(network, state.stops, last_unchanged(placement)):
        if tally.charging_prices == 0:
            return math.inf
        tally.charging_prices -= 1
    return true_cost(batteries, network, state, node, placement)


@inline_kernel
def true_cost(batteries: Records, network: Network, state: State, node: int, placement: Placement) -> float:
    head = signed(state.stops[last_unchanged(placement)].head)
    if batteries[robot_of(network, head)].full == math.inf:
        return placement.cost
    fee = robot_fee(network, network.nodes[node], head)
    if is_spare(network, state.stops, head):
        fee += opening_cost(network, state, head)
    return _true_cost(batteries, network, state.stops, state.calls, node, placement, fee)


@called_kernel
def _true_cost(
    batteries: Records,
    network: Network,
    stops: Records,
    calls: Records,
    node: int,
    placement: Placement,
    fee: float,
) -> float:
    head = signed(stops[last_unchanged(placement)].head)
    one, other = stops[placement.pickup.after], stops[placement.delivery.after]
    links = one.next, one.reload, other.next, other.reload
    link_request(network, stops, node, placement)
    list_calls(network, stops, head, calls)
    one.next, one.reload, other.next, other.reload = links

    reloads = _reloads(calls)
    if not plan_charges(network, batteries, calls, robot_of(network, head)):
        return math.inf
    if _reloads(calls) == reloads and not _has_charges(stops, head, calls):
        return placement.cost
    travel, penalty = _travel_and_penalty(batteries, network, calls, head)
    return fee + network.travel_cost * (travel - stops[head].tail_travel) + penalty - stops[head].tail_penalty


@inline_kernel
def _reloads(calls: Records) -> int:
    index = count = 0
    while calls[index].node != END:
        index, count = index + 1, count + calls[index].reload
    return count


@inline_kernel
def _has_charges(stops: Records, head: int, calls: Records) -> bool:
    """On the route as it stands, or as planned in `calls`."""
    slot, index, total = head, 0, 0.0
    while slot != END:
        slot, total = signed(stops[slot].next), total + stops[slot].charge
    while calls[index].node != END:
        index, total = index + 1, total + calls[index].charge
    return total > 0


@inline_kernel
def _travel_and_penalty(
    batteries: Records, network: Network, calls: Records, head: int
) -> tuple[float, float]:
    """Of a route with at least one open stop, whose charges are planned."""
    anchor, battery = anchor_of(network, head), batteries[robot_of(network, head)]
    hold = hold_with_charge(anchor, battery, END if calls[0].reload else calls[0].node, calls[0].charge)
    time, place, depot = (anchor.mean, anchor.variance), signed(anchor.place), signed(anchor.depot)
    index, travel, penalty = 0, 0.0, 0.0
    while calls[index].node != END:
        call, stop = calls[index], network.nodes[calls[index].node]
        way = go(
            network, time, place, hold, depot if call.reload else DIRECTLY, stop.place, stop, call.charge
        )
        served = visit(network, way.door, stop)
        travel, penalty = travel + way.travel, penalty + served.penalty
        time, place, hold, index = served.ready, signed(stop.place), -math.inf, index + 1
    way = go(network, time, place, hold, DIRECTLY, depot, network.nodes[END], 0.0)
    if anchor.end < math.inf:
        penalty += closing_penalty(network, way.door, anchor.end)[0]
    return travel + way.travel, penalty
