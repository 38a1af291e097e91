"""The states of the completion bounds: time, variance and load rounded down, and a short memory."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.csgraph import connected_components

from wardroute.formulations.branch_and_price.graph import (
    Flags,
    Floats,
    PricingGraph,
    leave,
    reach,
    through_depot,
)
from wardroute.formulations.branch_and_price.neighbourhoods import Neighbourhoods, carried, remembers
from wardroute.model.plans.steps import Time
from wardroute.model.problem.instance import Matrix
from wardroute.model.tasks.network import Records
from wardroute.runtime.kernels import inline_kernel, kernel

REMEMBERED = -1
# Levels are a little closer than a stop's variance, or the slightest wait would cost a whole level.
LEVEL_SHARE = 0.9
# A door is told apart from waiting for the window from this many deviations before it opens.
EARLY_DEVIATIONS = 1.5
# At most this share of the stops is quicker than a block.
QUICK_SHARE = 0.1

RANGE = np.dtype(
    [
        ("first", np.int64),  # the time of its first row, which stands for every earlier time too
        ("opens", np.int64),  # no service begins sooner
        ("end", np.int64),  # nor from this time on
        ("row", np.int64),  # where its rows begin among all
        ("load", np.int64),  # its demand, in levels
    ],
    align=True,
)

ARC = np.dtype(
    [
        ("cost", np.float32),
        ("shift", np.int32),  # whole steps from beginning a service to reaching the next door
        ("soonest", np.int32),  # no door is reached sooner by this arc, for its release or its first row
        ("slots", np.int16),  # 1 if it adds the usual variance of a leg, 0 if less
        ("target", np.int16),
    ],
    align=True,
)

# The arcs from a node, in the order in which they are followed: those to a later block for which its memory
# makes no difference, those for which it does, and those that end within a block.
SHARED, BY_MEMORY, SHORT, UNUSED = range(4)


class Resolution(NamedTuple):
    steps: float
    """Of time, in a typical stop."""
    levels: int
    loads: int
    neighbours: int


class Grid(NamedTuple):
    """An entry holds for every time, variance and load from its own upwards.

    A row is one time at one node. It has `slots` levels of variance, each with `loads` levels of load.
    With several levels of load, node 0 is a reload. With one, an arc stands for both kinds of leg.
    """

    start: float
    step: float
    least_variance: float
    level_step: float
    slots: int
    """A door has one more than a service has levels, so that an arc can add the variance of its leg."""
    load_step: float
    loads: int
    memories: int
    block: int
    """Times are filled in blocks of this many steps. Only arcs from `quick` nodes are shorter."""
    quick: Flags
    passes: int
    """The most quick stops that a route without repeats can have in a row."""
    ranges: Records
    arcs: Records
    """By origin and destination."""
    arcs_in_order: Records
    groups: NDArray[np.int32]
    """By origin: where each group of its `arcs_in_order` begins."""
    next_memory: NDArray[np.int8]
    """By origin, destination and the origin's memory, or REMEMBERED."""
    served: NDArray[np.int32]
    """By a door's row and slot: the slot at which service begins, counted from the node's first, or -1."""
    lateness: NDArray[np.float32]
    """Its cost, likewise."""

    @property
    def cells(self) -> int:
        return len(self.served) * self.loads * self.memories

    @property
    def nbytes(self) -> int:
        arrays = self.arcs, self.arcs_in_order, self.next_memory, self.served, self.lateness
        return sum(array.nbytes for array in arrays)


class Outline:
    """A grid's shape, from which its size and the work of filling it are known before it is built."""

    def __init__(self, graph: PricingGraph, deadlines: Floats, resolution: Resolution) -> None:
        self.graph, count = graph, graph.first_anchor
        self.nodes = nodes = graph.nodes[:count]
        self.load_step, self.loads = load_levels(nodes["load_change"], graph.load_ceiling, resolution.loads)
        self.memories = 2 ** min(resolution.neighbours, max(0, count - 2))
        self.duration, self.variance, self.cost = (
            self._relaxed(legs) for legs in (graph.duration, graph.variance, graph.cost)
        )
        if self.loads == 1:  # Only a reload's second leg follows a wait at the depot.
            waits = (nodes["release"] > -math.inf) | graph.is_lower_normal
            self.variance = np.minimum(self.variance, np.where(waits, graph.variance[0, :count], math.inf))
        self.least_variance = float(nodes["service_variance"][1:].min())
        self.usual_variance = np.quantile(self.variance, 0.3, axis=0, method="lower")
        self.level_step = LEVEL_SHARE * float(
            np.median((self.usual_variance + nodes["service_variance"])[1:])
        )
        levels = resolution.levels if self.level_step > 0 and not graph.forgets_variance else 1
        self.slots = levels + bool(self.usual_variance.any() or levels > 1)

        takes = np.where(np.eye(count, dtype=bool), math.inf, nodes["service"][:, None] + self.duration)
        if self.loads == 1:
            takes[0] = takes[:, 0] = math.inf
        self.step = _time_step(takes, resolution.steps)
        opens = np.maximum(graph.start, nodes["earliest"])
        early = np.maximum(graph.start, opens - EARLY_DEVIATIONS * math.sqrt(levels * self.level_step))
        self.start = float(early[1:].min())
        ends = deadlines[:count].copy()
        ends[0] = ends[1:].max()
        self.first, self.opens, self.end = (
            np.floor(np.maximum(0.0, times - self.start) / self.step) for times in (early, opens, ends)
        )
        self.end = np.maximum(self.end, self.opens) + 1
        self.shift = np.floor(np.minimum(takes / self.step * (1 + 1e-13), self.end.max()))
        quickest = self.shift.min(axis=1)
        self.block = max(1, int(np.quantile(quickest[1:], QUICK_SHARE, method="lower")))
        self.quick = quickest < self.block
        self.passes = _longest_quick_run(self.shift < self.block, self.quick)

    def _relaxed(self, direct: Matrix) -> Matrix:
        count = self.graph.first_anchor
        direct = direct[:count, :count]
        return direct if self.loads > 1 else np.minimum(direct, through_depot(direct))

    @property
    def cells(self) -> float:
        return float((self.end - self.first).sum()) * self.slots * self.loads * self.memories

    @cached_property
    def work(self) -> float:
        """Of one filling, in about the time that an arc takes for one cell."""
        overlap = np.minimum(self.end[:, None], self.end - self.shift) - np.maximum(
            self.opens[:, None], self.first - self.shift
        )
        times, row = np.maximum(overlap, 0.0), self.slots * self.loads
        blocks = (self.end - self.opens) / self.block + 1
        again = (self.passes - 1) * self.quick * (1 + (self.shift < self.block).sum(axis=1))
        by_memory = self.cells * (14 if self.loads > 1 else 20) * (1 + float(again.mean()) / 10)
        return float(
            times.sum() * row
            + 30 * len(blocks) * (blocks * (1 + (again > 0) * self.passes)).sum()
            + by_memory
        )


def _time_step(takes: Matrix, steps: float) -> float:
    """Near a typical stop's share, the step that loses least when the quickest arcs are rounded down."""
    quickest = np.sort(takes, axis=1)[:, :8]
    quickest = quickest[np.isfinite(quickest) & (quickest > 0)][:2000]
    if not len(quickest):
        return 1.0
    wanted = float(np.median(quickest)) / steps
    power = 10.0 ** math.floor(math.log10(wanted))
    round_ones = [
        power * each for each in (1, 1.25, 2, 2.5, 5, 10) if 0.75 * wanted <= power * each <= 1.5 * wanted
    ]
    return min([wanted, *round_ones], key=lambda step: step * np.mean((quickest / step + 1e-9) % 1))


def load_levels(demands: Floats, ceiling: float, most: int) -> tuple[float, int]:
    """The unit of load that loses least when demands are rounded down to it, and the number of levels."""
    if most == 1 or not demands.any() or not ceiling:
        return math.inf, 1
    least = ceiling / (most - 1e-3)
    divisors = {
        each / math.floor(each / least) for each in np.unique(demands)[:200].tolist() if each >= least
    }

    def top(unit: float) -> int:
        return math.floor(ceiling * (1 + 1e-9) / unit)

    units = [unit * (1 - 1e-12) for unit in sorted({least, *divisors}, reverse=True) if top(unit)]
    unit = max(units, key=lambda unit: np.floor(np.minimum(demands, ceiling) / unit).sum() / top(unit))
    return unit, top(unit) + 1


def _longest_quick_run(short: Flags, quick: Flags) -> int:
    among = short & quick[:, None] & quick
    _, groups = connected_components(among, directed=False)
    sizes = np.bincount(groups)
    sizes[groups[0]] += sizes[groups[0]] - 1 + (sizes[groups[0]] > 1)  # A reload may come before every stop.
    return int(sizes.max())


def no_grid() -> Grid:
    """Of a grid's type, for the kernels to be given where there is no table."""
    flags, arcs = np.zeros(0, bool), np.zeros((0, 0), ARC)
    arrays = (
        np.zeros((0, 0), np.int32),
        np.zeros((0, 0, 0), np.int8),
        np.zeros(0, np.int32),
        np.zeros(0, np.float32),
    )
    return Grid(0.0, 1.0, 0.0, 1.0, 1, 1.0, 1, 1, 1, flags, 0, np.zeros(0, RANGE), arcs, arcs, *arrays)


def build_grid(outline: Outline, neighbourhoods: Neighbourhoods) -> Grid:
    graph, nodes, count = outline.graph, outline.nodes, len(outline.nodes)
    ranges = np.zeros(count, RANGE)
    ranges["first"], ranges["opens"], ranges["end"] = outline.first, outline.opens, outline.end
    rows = ranges["end"] - ranges["first"]
    ranges["row"] = np.cumsum(rows) - rows
    ranges["load"] = np.minimum(nodes["load_change"] / outline.load_step, outline.loads)

    arcs = np.zeros((count, count), ARC)
    arcs["target"] = np.arange(count)
    arcs["cost"], arcs["shift"] = outline.cost * (1 - 1e-6), outline.shift
    direct = graph.duration[:count, :count]
    last_leg = direct if outline.loads > 1 else np.minimum(direct, direct[0])
    released = np.floor((nodes["release"] + last_leg - outline.start) / outline.step)
    arcs["soonest"] = np.clip(released, ranges["first"], ranges["end"])
    arcs["slots"] = (outline.variance >= outline.usual_variance) & (outline.slots > 1)
    grid = Grid(
        start=outline.start,
        step=outline.step,
        least_variance=outline.least_variance,
        level_step=outline.level_step or 1.0,
        slots=outline.slots,
        load_step=outline.load_step,
        loads=outline.loads,
        memories=outline.memories,
        block=outline.block,
        quick=outline.quick,
        passes=outline.passes,
        ranges=ranges,
        arcs=arcs,
        arcs_in_order=np.zeros_like(arcs),
        groups=np.zeros((count, UNUSED + 1), np.int32),
        next_memory=np.zeros((count, count, outline.memories), np.int8),
        served=np.zeros(rows.sum() * outline.slots, np.int32),
        lateness=np.zeros(rows.sum() * outline.slots, np.float32),
    )
    legs = np.where(np.eye(count, dtype=bool), math.inf, outline.variance)
    _fill_doors(graph, grid, legs.min(axis=0), outline.usual_variance, direct.max(axis=0))
    _fill_memories(neighbourhoods, grid)
    _order_arcs(grid)
    return grid


def _order_arcs(grid: Grid) -> None:
    arcs, ranges = grid.arcs, grid.ranges
    group = np.where(grid.next_memory[..., 0] == grid.next_memory[..., -1], SHARED, BY_MEMORY)
    group[arcs["shift"] < grid.block] = SHORT
    group[np.maximum(ranges["opens"][:, None] + arcs["shift"], arcs["soonest"]) >= ranges["end"]] = UNUSED
    grid.arcs_in_order[:] = np.take_along_axis(arcs, np.argsort(group, axis=1, kind="stable"), axis=1)
    for each in range(1, UNUSED + 1):
        grid.groups[:, each] = (group < each).sum(axis=1)


@kernel
def _fill_doors(graph: PricingGraph, grid: Grid, least: Floats, usual: Floats, longest: Floats) -> None:
    """`least` and `usual` are variances of the legs into each node, and `longest` a duration."""
    for node in range(len(grid.ranges)):
        request, span = graph.nodes[node], grid.ranges[node]
        for time in range(span.first, span.end):
            mean = grid.start + time * grid.step
            for slot in range(grid.slots):
                if time > span.first:
                    legs = least[node], usual[node], longest[node]
                    arrival, lateness = _least_arrival(graph, grid, request, mean, slot, legs)
                else:
                    arrival, lateness = reach(graph, (graph.start, 0.0), 0.0, request)
                begins = max(time, span.opens, time_of(grid, arrival[0]))
                level = level_of(grid, arrival[1] + request.service_variance)
                cell = (span.row + time - span.first) * grid.slots + slot
                grid.served[cell] = (begins - span.first) * grid.slots + level if begins < span.end else -1
                grid.lateness[cell] = request.lateness_cost * lateness


@inline_kernel
def _least_arrival(
    graph: PricingGraph, grid: Grid, request: Any, mean: float, slot: int, legs: tuple[float, float, float]
) -> tuple[Time, float]:
    """A slot is reached from its own level by any leg, or from the level below by one of usual variance."""
    least, usual, longest = legs
    own = _variance_on_leaving(graph, grid, slot, mean - longest, request.release)
    if not slot:
        return reach(graph, (mean, own), least, request)
    below = _variance_on_leaving(graph, grid, slot - 1, mean - longest, request.release)
    if not graph.is_lower_normal:  # Then only the sum counts.
        return reach(graph, (mean, 0.0), min(own + least, below + usual), request)
    first, first_lateness = reach(graph, (mean, own), least, request)
    second, second_lateness = reach(graph, (mean, below), usual, request)
    return (first[0], min(first[1], second[1])), min(first_lateness, second_lateness)


@inline_kernel
def _variance_on_leaving(
    graph: PricingGraph, grid: Grid, level: int, soonest: float, release: float
) -> float:
    """A wait for the release takes variance away, and a robot that may have had one is left with none."""
    variance = grid.least_variance + level * grid.level_step
    return leave(graph, (soonest, variance), -math.inf, release)[1] if soonest > release + grid.step else 0.0


@kernel
def _fill_memories(neighbourhoods: Neighbourhoods, grid: Grid) -> None:
    for node in range(1, len(grid.ranges)):
        for following in range(1, len(grid.ranges)):
            row = grid.next_memory[node, following]
            for memory in range(grid.memories):
                kept = carried(neighbourhoods, node, memory, following) & (grid.memories - 1)
                row[memory] = REMEMBERED if remembers(neighbourhoods, node, memory, following) else kept


@inline_kernel
def time_of(grid: Grid, mean: float) -> int:
    return int(min(max(0.0, mean - grid.start) / grid.step, 2.0**30))


@inline_kernel
def level_of(grid: Grid, variance: float) -> int:
    """Of a robot that is ready to leave a stop."""
    return int(min(max(0.0, variance - grid.least_variance) / grid.level_step, max(0, grid.slots - 2)))


@inline_kernel
def load_level(grid: Grid, load: float) -> int:
    return int(min(load / grid.load_step, grid.loads - 1))


@inline_kernel
def cell_of(grid: Grid, node: int, memory: int, time: int) -> int:
    """Where a row begins in a table."""
    span = grid.ranges[np.uint64(node)]
    row = span.row * grid.memories + memory * (span.end - span.first) + time - span.first
    return row * grid.slots * grid.loads
