"""Simulated annealing over ruin and recreate, for one size of fleet."""

import math

from wardroute.heuristics.search.moves.recreate import annealed_cost, recreate
from wardroute.heuristics.search.moves.ruin import dissolve_route, random_centre, ruin
from wardroute.heuristics.search.solution.charges import copy_charge
from wardroute.heuristics.search.solution.route_pool import remember
from wardroute.heuristics.search.solution.routes import (
    add_to_pool,
    copy_changes,
    may_serve,
    premium,
    route_cost,
    set_reload,
    time_route,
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
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel


@inline_kernel
def _travel(network: Network, state: State) -> float:
    travel = 0.0
    for head in range(len(network.nodes), len(network.nodes) + state.tally[0].span):
        travel += state.stops[head].tail_travel
    return travel


@inline_kernel
def _total(network: Network, state: State) -> float:
    tally = state.tally[0]
    surcharge = tally.surcharge * _travel(network, state) if tally.surcharge else 0.0
    return tally.cost - surcharge + state.fleet_prices[tally.robots]


@inline_kernel
def set_surcharge(network: Network, state: State, surcharge: float) -> None:
    tally = state.tally[0]
    tally.cost += (surcharge - tally.surcharge) * _travel(network, state)
    tally.surcharge = surcharge


@inline_kernel
def keep_if_best(network: Network, state: State) -> None:
    tally, total = state.tally[0], _total(network, state)
    if total < tally.best_total - 1e-7:
        travel = _travel(network, state)
        tally.best_total, tally.best_robots, tally.best_lateness = total, tally.robots, 0.0
        tally.best_travel, tally.best_premiums = travel, 0.0
        for head in range(len(network.nodes), len(network.nodes) + tally.span):
            tally.best_lateness += state.stops[head].tail_penalty
            tally.best_premiums += premium(network, state.stops, head)
        for slot in range(len(network.nodes) + tally.span):
            state.best[slot].next, state.best[slot].reload = state.stops[slot].next, state.stops[slot].reload
            copy_charge(network.batteries, state.stops[slot], state.best[slot])


@inline_kernel
def remember_route(network: Network, state: State, head: int, error: float) -> None:
    """`error` is what its true cost adds to the one that the search has worked out."""
    if len(state.seen.routes):
        surcharge = state.tally[0].surcharge * state.stops[head].tail_travel
        remember(state.seen, state.stops, head, route_cost(network, state.stops, head) - surcharge + error)


@inline_kernel
def _others_may_serve(network: Network, stops: Records, head: int) -> bool:
    """Whether each stop of this route that must be served may go to some other robot in use."""
    node = int(stops[head].next)
    while node != END:
        has_taker = network.nodes[node].optional
        for other in range(len(network.nodes), len(stops)):
            if other != head and not is_spare(network, stops, other):
                has_taker = has_taker or may_serve(network, network.nodes[node], other)
        if not has_taker:
            return False
        node = int(stops[node].next)
    return True


@inner_kernel
def _least_useful_new_route(network: Network, state: State) -> int:
    """That with the fewest stops for its robot's price. One that the others cannot take over comes last."""
    stops, worst, least = state.stops, END, (True, math.inf)
    for head in range(len(network.nodes) + network.paid_robots, len(stops)):
        if stops[head].next != END:
            is_needed = state.robots_differ and not _others_may_serve(network, stops, head)
            use = stops[head].stops_after / (state.fleet_prices[1] + anchor_of(network, head).price + 1e-9)
            if (is_needed, use) < least:
                worst, least = head, (is_needed, use)
    return worst


@inline_kernel
def _abandon_route(network: Network, state: State, head: int) -> None:
    """No charging makes it legal, so its requests are placed afresh."""
    stops, slot = state.stops, signed(state.stops[head].next)
    while slot != END:
        stops[slot].head, slot = UNPLACED, signed(stops[slot].next)
    stops[head].next = END
    time_route(network, state, head)


@kernel
def begin(network: Network, state: State, links: Records, fleet: int, charged: bool) -> None:
    """Start from `links`. Requests that they lack are placed, as are those of robots beyond `fleet`.

    Where the robots that are left cannot carry one of them, `best_total` stays infinite.
    """
    stops, tally, first_head = state.stops, state.tally[0], len(network.nodes)
    tally.cost, tally.robots, tally.touched, tally.pooled = 0.0, 0, 0, 0
    tally.span = len(network.anchors) if state.robots_differ else 1
    tally.fleet, tally.charged, tally.surcharge, tally.best_total = fleet, charged, 0.0, math.inf
    for slot in range(len(stops)):
        stops[slot].next, stops[slot].reload = links[slot].next, links[slot].reload
        copy_charge(network.batteries, links[slot], stops[slot])
        stops[slot].head, stops[slot].touched = UNPLACED, False
        state.best[slot].next = END
    for node in range(first_head):
        stops[node].place = network.nodes[node].place
    for head in range(first_head, len(stops)):
        stop, anchor = stops[head], anchor_of(network, head)
        stop.head, stop.place, stop.depot, stop.ceiling = (
            head,
            anchor.place,
            anchor.depot,
            anchor.load_ceiling,
        )
        stop.mean, stop.variance, stop.load = anchor.mean, anchor.variance, anchor.load
        set_reload(network, stops, head, stop.reload)
        time_route(network, state, head)
        if network.batteries is not None and stop.tail_penalty == math.inf:
            _abandon_route(network, state, head)
        tally.cost += route_cost(network, stops, head)
        if not is_spare(network, stops, head):
            tally.robots, tally.span = (
                tally.robots + 1,
                max(tally.span, min(head + 2, len(stops)) - first_head),
            )

    for node in range(1, first_head):
        if stops[node].head == UNPLACED:
            add_to_pool(state, node)
    while tally.robots > fleet:
        dissolve_route(network, state, _least_useful_new_route(network, state))
    if not recreate(network, state, math.inf):
        return
    copy_changes(state, stops, state.accepted)
    for slot in range(len(stops)):
        state.accepted[slot] = stops[slot]
    for head in range(first_head, first_head + tally.span):
        remember_route(network, state, head, 0.0)
    keep_if_best(network, state)


@kernel
def anneal(
    network: Network, state: State, iterations: int, temperature: float, cooling: float, surcharge: float
) -> None:
    """`cooling` multiplies the temperature at each iteration. `network.travel_cost` includes `surcharge`."""
    tally = state.tally[0]
    set_surcharge(network, state, surcharge)
    for _ in range(iterations):
        cost, robots = tally.cost, tally.robots
        limit = annealed_cost(state) - temperature * math.log(1.0 - uniform(state))
        ruin(network, state, random_centre(network, state))
        if recreate(network, state, limit):
            if len(state.seen.routes) and abs(tally.cost - cost) > 1e-9 * cost:
                for head in state.touched[: tally.touched]:
                    remember_route(network, state, head, 0.0)
            copy_changes(state, state.stops, state.accepted)
            keep_if_best(network, state)
        else:
            copy_changes(state, state.accepted, state.stops)
            tally.cost, tally.robots = cost, robots
        temperature *= cooling
