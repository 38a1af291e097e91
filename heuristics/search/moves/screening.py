"""A first look at many insertion positions at once, which leaves only a few worth pricing."""

import math

import numpy as np

from wardroute.heuristics.search.solution.neighbours import rank_neighbours
from wardroute.heuristics.search.solution.state import END, UNPLACED, State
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


@inline_kernel
def screen(network: Network, state: State, node: int, count: int, every_way: bool) -> None:
    """Set `state.estimates` to `prices.estimate` for each position, with a reload if the load needs one.

    With `every_way` it allows for a way by the depot that is quicker than the direct one.
    """
    stops, rows, stop = state.stops, state.positions, network.nodes[node]
    inward, outward = state.travel_to[stop.place], network.travel[stop.place]
    from_depot = to_depot = math.inf
    for depot in state.depots:
        from_depot, to_depot = min(from_depot, inward[depot]), min(to_depot, outward[depot])
    # Read once, as the compiler cannot know that `put` leaves them alone.
    release, earliest, latest, service = stop.release, stop.earliest, stop.latest, stop.service
    demand, lateness_cost = stop.load_change, stop.lateness_cost
    waiting_price, waiting_from = stop.waiting_price, stop.waiting_from
    for padding in range(count, count + WIDTH):
        rows[padding] = rows[0]

    for first in range(0, count, WIDTH):
        leg_in = look_up(inward, stops, rows, first, "place")
        leg_out = look_up(outward, stops, rows, first, "next_place")
        in_by_depot = gather(stops, rows, first, "to_depot") + from_depot
        out_by_depot = gather(stops, rows, first, "from_depot") + to_depot
        if every_way:
            leg_in, leg_out = lesser(leg_in, in_by_depot), lesser(leg_out, out_by_depot)
        by_depot = lesser(in_by_depot + leg_out, leg_in + out_by_depot)
        travel = if_less(gather(stops, rows, first, "room"), demand, by_depot, leg_in + leg_out)
        ready = gather(stops, rows, first, "mean")
        arrival = greater(greater(ready, release) + leg_in, earliest)
        own = lateness_cost * greater(arrival - latest, 0.0) + waiting_price * (arrival - waiting_from)
        door = greater(arrival + leg_out, ready + travel) + service
        certain = network.lateness_cost * greater(door - gather(stops, rows, first, "deadline"), 0.0)
        later_stops = greater(
            gather(stops, rows, first, "slope") * (door - gather(stops, rows, first, "door")),
            certain - gather(stops, rows, first, "tail_penalty"),
        )
        added_travel = network.travel_cost * (travel - gather(stops, rows, first, "leg_travel"))
        put(state.estimates, first, added_travel + own + later_stops)
