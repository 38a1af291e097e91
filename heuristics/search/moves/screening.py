"""A first look at many insertion positions at once, which leaves only a few worth pricing."""

import math
from typing import Any, NamedTuple

import numpy as np

from wardroute.heuristics.search.moves.estimates import at_best
from wardroute.heuristics.search.solution.neighbours import rank_neighbours
from wardroute.heuristics.search.solution.state import END, UNPLACED, State
from wardroute.model.plans.legs import least_time
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel
from wardroute.runtime.lanes import WIDTH, gather, greater, if_less, lesser, look_up, put


@inline_kernel
def list_positions(network: Network, state: State, node: int, everywhere: bool) -> int:
    """Fill `state.positions`, and return their number. Unless `everywhere`, they are beside neighbours."""
    stops, positions, first_head = state.stops, state.positions, len(network.nodes)
    count, one = np.uint64(0), np.uint64(1)
    if everywhere:
        for after in range(one, np.uint64(first_head)):
            positions[count] = after
            count += np.uint64(stops[after].head != UNPLACED)
        for head in range(first_head, first_head + state.tally[0].span):
            positions[count] = head
            count += np.uint64((head < first_head + network.paid_robots) | (stops[head].next != END))
        return int(count)
    rank_neighbours(network, state, node)
    before, behind = state.predecessors[node], state.successors[node]
    for rank in range(np.uint64(len(before))):
        positions[count] = before[rank]
        count += np.uint64(stops[before[rank]].head != UNPLACED)
        positions[count] = stops[behind[rank]].previous
        count += np.uint64(stops[behind[rank]].head != UNPLACED)
    return int(count)


class _Newcomer(NamedTuple):
    """The node at hand. It is copied once, as the compiler cannot know that `put` leaves it alone."""

    release: float
    earliest: float
    latest: float
    service: float
    demand: float
    lateness_cost: float
    waiting_price: float
    waiting_from: float
    from_depot: float
    """From the nearest, as is `to_depot`."""
    to_depot: float


@inline_kernel
def _newcomer(network: Network, state: State, stop: Any) -> _Newcomer:
    from_depot = to_depot = math.inf
    for depot in state.depots:
        from_depot = min(from_depot, state.travel_to[stop.place, depot])
        to_depot = min(to_depot, least_time(network.legs, stop.place, depot))
    return _Newcomer(
        stop.release,
        stop.earliest,
        stop.latest,
        stop.service,
        stop.load_change,
        stop.lateness_cost,
        stop.waiting_price,
        stop.waiting_from,
        from_depot,
        to_depot,
    )


@inline_kernel
def screen(network: Network, state: State, node: int, count: int, thorough: bool) -> None:
    """Set `state.estimates` to `estimate` for each position, with a reload if the load needs one.

    If `thorough` it is cautious, and allows for a way by the depot that is quicker than the direct one.
    """
    stops, positions, place = state.stops, state.positions, network.nodes[node].place
    stop = _newcomer(network, state, network.nodes[node])
    legs_to_it, legs_from_it = state.travel_to[place], network.legs.travel[place]
    for padding in range(count, count + WIDTH):
        positions[padding] = positions[0]

    # Each value in this loop has a lane for each of WIDTH positions, from `first` on.
    for first in range(0, count, WIDTH):
        # The travel.
        leg_in = look_up(legs_to_it, stops, positions, first, "place")
        leg_out = look_up(legs_from_it, stops, positions, first, "next_place")
        in_by_depot = gather(stops, positions, first, "to_depot") + stop.from_depot
        out_by_depot = gather(stops, positions, first, "from_depot") + stop.to_depot
        if thorough:
            leg_in = lesser(leg_in, in_by_depot)
            leg_out = lesser(leg_out, out_by_depot)
        with_reload = lesser(in_by_depot + leg_out, leg_in + out_by_depot)
        room = gather(stops, positions, first, "room")
        travel = if_less(room, stop.demand, with_reload, leg_in + leg_out)
        added_travel = network.travel_cost * (travel - gather(stops, positions, first, "leg_travel"))

        # The new stop's own penalty, as in `least_visit`.
        ready = gather(stops, positions, first, "mean")
        arrival = greater(ready, stop.release) + at_best(network, leg_in)
        if thorough:  # It may wait for the release at the depot.
            released = stop.release + at_best(network, stop.from_depot)
            arrival = lesser(arrival, greater(ready + at_best(network, in_by_depot), released))
        arrival = greater(arrival, stop.earliest)
        lateness = greater(arrival - stop.latest, 0.0)
        own_penalty = stop.lateness_cost * lateness + stop.waiting_price * (arrival - stop.waiting_from)

        # That of the later stops, as in `least_added_penalty`.
        door = greater(arrival + at_best(network, leg_out), ready + at_best(network, travel)) + stop.service
        delay = door - gather(stops, positions, first, "door")
        by_tangent = gather(stops, positions, first, "slope") * delay
        past_deadline = greater(door - gather(stops, positions, first, "deadline"), 0.0)
        certain = network.lateness_cost * past_deadline - gather(stops, positions, first, "tail_penalty")
        later_penalty = certain if thorough else greater(by_tangent, certain)

        put(state.estimates, first, added_travel + own_penalty + later_penalty)
