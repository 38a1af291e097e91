"""What an insertion really adds where a robot has a battery: the route is charged and timed afresh.

That is slow, so it is asked only of a position that is the cheapest so far with the battery left aside.
"""

import math

from wardroute.heuristics.search.charging.planner import plan_charges
from wardroute.heuristics.search.charging.trips import hold_with_charge
from wardroute.heuristics.search.solution.charges import list_calls
from wardroute.heuristics.search.solution.routes import Position, link
from wardroute.heuristics.search.solution.state import END, State, anchor_of, robot_of, signed
from wardroute.heuristics.search.solution.timing import DIRECTLY, closing_penalty, go, visit
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import called_kernel, inline_kernel


@inline_kernel
def with_charging(
    batteries: Records | None,
    network: Network,
    state: State,
    node: int,
    pickup: Position,
    position: Position,
    price: float,
    cutoff: float,
) -> float:
    """`price` is that of `node` at `position`, and of its `pickup` unless that is after END."""
    if batteries is None:
        return price
    if not price < cutoff:
        return math.inf
    head = signed(state.stops[position.after if pickup.after == END else pickup.after].head)
    if batteries[robot_of(network, head)].full == math.inf:
        return price
    return _added_cost(batteries, network, state, head, node, pickup, position, price)


@called_kernel
def _added_cost(
    batteries: Records,
    network: Network,
    state: State,
    head: int,
    node: int,
    pickup: Position,
    position: Position,
    price: float,
) -> float:
    stops, calls = state.stops, state.calls
    one, other = stops[pickup.after], stops[position.after]
    links = one.next, one.reload, other.next, other.reload
    if pickup.after != END:
        link(network, stops, signed(network.nodes[node].partner), pickup.after, pickup.way)
    link(network, stops, node, position.after, position.way)
    list_calls(network, stops, head, calls)
    one.next, one.reload, other.next, other.reload = links

    reloads = _reloads(calls)
    if not plan_charges(network, batteries, calls, robot_of(network, head)):
        return math.inf
    if _reloads(calls) == reloads and not _has_charges(stops, head, calls):
        return price
    travel, penalty = travel_and_penalty(batteries, network, calls, head)
    return network.travel_cost * (travel - stops[head].tail_travel) + penalty - stops[head].tail_penalty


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


@called_kernel
def travel_and_penalty(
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
