"""Completion bounds: the least reduced cost of the rest of a route, by a backward pass over a grid.

The pass rounds in the route's favour, ignores cuts and remembers few requests, so it relaxes pricing.
"""

from typing import Any, NamedTuple

import numpy as np

from wardroute.formulations.branch_and_price.completion.grid import (
    BY_MEMORY,
    REMEMBERED,
    SHARED,
    SHORT,
    Grid,
    cell_of,
    level_of,
    load_level,
    time_of,
)
from wardroute.formulations.branch_and_price.completion.rows import (
    ROUNDING,
    Table,
    add_rounding_down,
    lower,
    rounded_down,
)
from wardroute.formulations.branch_and_price.graph import Flags, Floats, PricingGraph, least_home_cost
from wardroute.runtime.clock import Timer
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

NO_WAY = np.float32(1e30)
WORK_BETWEEN_PAUSES = 300_000_000  # a few hundredths of a second


class Completion(NamedTuple):
    grid: Grid
    at_door: Table
    """From reaching a request: its lateness and its dual are still to come."""
    in_service: Table
    """From the beginning of its service."""
    work: float


def empty_completion(grid: Grid, work: float) -> Completion:
    """An arc that adds a slot reads one slot past its rows, into values that are never used."""
    size = grid.cells + grid.loads
    return Completion(grid, np.full(size, NO_WAY), np.zeros(size, np.float32), work)


def fill_completion(
    graph: PricingGraph, table: Completion, duals: Floats, allowed: Flags, timer: Timer
) -> bool:
    """False if time ran out, and the table must not be used."""
    grid = table.grid
    times = int(grid.ranges["end"].max())
    stride = grid.block * max(1, int(times / grid.block * WORK_BETWEEN_PAUSES / table.work))
    for end in range(times, 0, -stride):
        if timer.expired:
            return False
        _fill_times(graph, table, duals, allowed, max(0, end - stride), end)
    return True


@kernel
def _fill_times(
    graph: PricingGraph, table: Completion, duals: Floats, allowed: Flags, first: int, last: int
) -> None:
    grid = table.grid
    for end in range(last, first, -grid.block):
        begin = max(first, end - grid.block)
        for node in range(1 if grid.loads == 1 else 0, len(grid.ranges)):
            if _has_rows(grid, node, begin, end):
                _choose_next(graph, table, allowed, node, begin, end)
                _wait_and_serve(table, duals[node], node, begin, end)
        for _ in range(grid.passes):
            for node in range(len(grid.ranges)):
                if grid.quick[node] and _has_rows(grid, node, begin, end):
                    _follow_arcs(table, allowed, node, begin, end, SHORT)
                    _allow_waiting(table, node, begin, end)
                    _wait_and_serve(table, duals[node], node, begin, end)


@inline_kernel
def _has_rows(grid: Grid, node: int, begin: int, end: int) -> bool:
    return grid.ranges[node].first < end and begin < grid.ranges[node].end


@inline_kernel
def _choose_next(
    graph: PricingGraph, table: Completion, allowed: Flags, node: int, begin: int, end: int
) -> None:
    """Arcs for which the memory makes no difference are followed once, before the rows are copied."""
    grid, span = table.grid, table.grid.ranges[node]
    begin, end = max(begin, span.opens), min(end, span.end)
    shared, cells = cell_of(grid, node, 0, begin), max(0, end - begin) * grid.slots * grid.loads
    width = cells if graph.end == np.inf else grid.slots * grid.loads
    for row in range(cells // max(1, width)):
        least = least_home_cost(graph, grid.start + (begin + row) * grid.step, node) * (1 - 1e-6)
        home = np.float32(least) if node and allowed[node, 0] else NO_WAY
        for cell in range(width):
            table.in_service[np.uint64(shared + row * width + cell)] = home
    _follow_arcs(table, allowed, node, begin, end, SHARED)
    for memory in range(1, grid.memories if node else 1):
        copy = cell_of(grid, node, memory, begin)
        for cell in range(cells):
            table.in_service[np.uint64(copy + cell)] = table.in_service[np.uint64(shared + cell)]
    _follow_arcs(table, allowed, node, begin, end, BY_MEMORY)
    _allow_waiting(table, node, begin, end)


@inline_kernel
def _follow_arcs(table: Completion, allowed: Flags, node: int, begin: int, end: int, group: int) -> None:
    grid, span = table.grid, table.grid.ranges[node]
    begin, end, width = max(begin, span.opens), min(end, span.end), grid.slots * grid.loads
    for index in range(grid.groups[node, group], grid.groups[node, group + 1]):
        arc = grid.arcs_in_order[np.uint64(node), np.uint64(index)]
        following: Any = np.uint16(arc.target)
        # Times that would arrive before `soonest` get this arc from `_allow_waiting`.
        leaves = max(begin, min(arc.soonest - arc.shift, span.end - 1))
        door = max(leaves + arc.shift, arc.soonest)
        times = min(end - leaves, grid.ranges[following].end - door)
        if times <= 0 or not (node == 0 or following == 0 or allowed[np.uint64(node), following]):
            continue
        for memory in range(1 if group == SHARED or node == 0 else grid.memories):
            next_memory = grid.next_memory[np.uint64(node), following, np.uint64(memory)]
            if next_memory != REMEMBERED:
                onward = cell_of(grid, following, next_memory, door) + arc.slots * grid.loads
                first = cell_of(grid, node, memory, leaves)
                lower(table.in_service, first, arc.cost, table.at_door, onward, times * width)


@inline_kernel
def _allow_waiting(table: Completion, node: int, begin: int, end: int) -> None:
    """No row is dearer than the one after it."""
    grid, span = table.grid, table.grid.ranges[node]
    width, values = grid.slots * grid.loads, table.in_service
    for memory in range(grid.memories if node else 1):
        for time in range(min(end, span.end - 1) - 1, max(begin, span.opens) - 1, -1):
            first = cell_of(grid, node, memory, time)
            lower(values, first, np.float32(0.0), values, first + width, width)


@inner_kernel
def _wait_and_serve(table: Completion, dual: float, node: int, begin: int, end: int) -> None:
    """Each entry is lowered by more than rounding in single precision could have raised it."""
    grid, span, loads = table.grid, table.grid.ranges[node], table.grid.loads
    first, last = (
        (max(begin, span.first) - span.first) * grid.slots,
        (min(end, span.end) - span.first) * grid.slots,
    )
    for memory in range(grid.memories if node else 1):
        rows = cell_of(grid, node, memory, span.first)
        for slot in range(first, last):
            served, door = grid.served[np.uint64(span.row * grid.slots + slot)], rows + slot * loads
            own = grid.lateness[np.uint64(span.row * grid.slots + slot)] * (1 - 1e-6) - dual
            if served < 0:  # Such a door, and one without room for the load, keeps its NO_WAY.
                continue
            if node == 0:
                table.at_door[door : door + loads] = rounded_down(table.in_service[rows + served * loads])
            else:
                onward, added = rows + served * loads + span.load, np.float32(own - ROUNDING * abs(own))
                add_rounding_down(table.at_door, door, added, table.in_service, onward, loads - span.load)


@inline_kernel
def completion_bound(
    table: Completion, node: int, memory: int, arrival: float, variance: float, load: float
) -> float:
    """For a robot that has served `node`, and is ready to leave it with `variance` and `load`."""
    grid = table.grid
    time = max(time_of(grid, arrival), grid.ranges[node].opens)
    if time >= grid.ranges[node].end:
        return np.inf
    cell = cell_of(grid, node, memory & (grid.memories - 1), time) + level_of(grid, variance) * grid.loads
    return float(rounded_down(table.in_service[cell + load_level(grid, load)]))
