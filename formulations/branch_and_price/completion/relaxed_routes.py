"""The best routes of a filled table of completion bounds. They may repeat requests, or be too optimistic."""

import math

from wardroute.formulations.branch_and_price.completion.completion import Completion, completion_bound
from wardroute.formulations.branch_and_price.completion.grid import (
    REMEMBERED,
    cell_of,
    level_of,
    load_level,
    time_of,
)
from wardroute.formulations.branch_and_price.graph import (
    DIRECT,
    RELOAD,
    Flags,
    Floats,
    PricingGraph,
    anchor_at,
    home_cost,
    least_home_cost,
    leg_cost,
    load_on_leg,
    visit,
)
from wardroute.model.plans.steps import load_after
from wardroute.runtime.kernels import inner_kernel, kernel

# A relaxed route may go round a cycle that takes no time, so it is followed for at most this many laps.
MOST_LAPS = 3


@kernel
def best_relaxed_route(
    graph: PricingGraph,
    table: Completion,
    duals: Floats,
    allowed: Flags,
    start: int,
    weight: float,
    visits: Floats,
) -> float:
    """The least reduced cost from `start`, without its own dual. Each visit adds `weight` to `visits`."""
    anchor, grid = anchor_at(graph, start), table.grid
    least = (
        home_cost(graph, (anchor.mean, anchor.variance), start) if start and allowed[start, 0] else math.inf
    )
    first, time, level, load_on_board = 0, 0, 0, 0
    for node in range(1, graph.first_anchor):
        request = graph.nodes[node]
        for kind in (DIRECT, RELOAD):
            load = load_after(load_on_leg(anchor.load, kind), request.kind, request.load_change)
            if (
                allowed[start, node]
                and load <= graph.load_ceiling
                and (kind == DIRECT or graph.may_reload[start, node])
            ):
                arrival, ready, lateness = visit(graph, (anchor.mean, anchor.variance), start, kind, node)
                cost = leg_cost(graph, start, kind, node) + lateness - duals[node]
                cost += completion_bound(table, node, 0, arrival, ready[1], load)
                if cost < least:
                    least, first, time = cost, node, max(time_of(grid, arrival), grid.ranges[node].opens)
                    level, load_on_board = level_of(grid, ready[1]), load_level(grid, load)
    if first and weight:
        _follow(graph, table, allowed, first, time, level, load_on_board, weight, visits)
    return graph.robot_cost + least


@inner_kernel
def _follow(
    graph: PricingGraph,
    table: Completion,
    allowed: Flags,
    node: int,
    time: int,
    level: int,
    load: int,
    weight: float,
    visits: Floats,
) -> None:
    grid, memory = table.grid, 0
    for _ in range(MOST_LAPS * len(grid.ranges)):
        visits[node] += weight
        home = least_home_cost(graph, grid.start + time * grid.step, node)
        least, best, best_slot = home if node and allowed[node, 0] else 1e29, -1, 0
        for following in range(1 if grid.loads == 1 else 0, len(grid.ranges)):
            arc, span = grid.arcs[node, following], grid.ranges[following]
            door, next_memory = max(time + arc.shift, arc.soonest), grid.next_memory[node, following, memory]
            is_open = following != node and (node == 0 or following == 0 or allowed[node, following])
            if is_open and door < span.end and next_memory != REMEMBERED:
                cell = cell_of(grid, following, next_memory, door) + (level + arc.slots) * grid.loads + load
                if arc.cost + table.at_door[cell] < least:
                    least, best = arc.cost + table.at_door[cell], following
                    best_slot = (span.row + door - span.first) * grid.slots + level + arc.slots
        if best < 0:
            return
        time, level = divmod(grid.served[best_slot], grid.slots)
        time, memory = time + grid.ranges[best].first, grid.next_memory[node, best, memory]
        node, load = best, load + grid.ranges[best].load if best else 0
