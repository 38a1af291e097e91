"""How fine a table of completion bounds can be afforded, and the grids for each size of fleet."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from wardroute.formulations.branch_and_price.completion.grid import (
    Grid,
    Outline,
    Resolution,
    build_grid,
    load_levels,
)
from wardroute.formulations.branch_and_price.completion.grid_cache import GridCache
from wardroute.formulations.branch_and_price.graph import Floats, PricingGraph
from wardroute.formulations.branch_and_price.neighbourhoods import Neighbourhoods
from wardroute.runtime.clock import Timer

# Filling a table takes this much of labelling's work for each unit of its own.
TABLE_WORK = 0.15
# Where even the coarsest table takes more than this, there is none.
BEARABLE_WORK = 1.5e9
MOST_CELLS = 20_000_000  # a table of these takes 160 MB
RESOLUTIONS = (
    Resolution(steps=2, levels=1, loads=1, neighbours=1),
    Resolution(steps=2, levels=1, loads=9, neighbours=1),
    Resolution(steps=4, levels=1, loads=12, neighbours=2),
    Resolution(steps=6, levels=3, loads=17, neighbours=2),
    Resolution(steps=10, levels=5, loads=17, neighbours=3),
    Resolution(steps=16, levels=7, loads=17, neighbours=3),
    Resolution(steps=20, levels=11, loads=17, neighbours=4),
    Resolution(steps=20, levels=11, loads=17, neighbours=6),
)
# Load is left out of a table unless the rounded demands fill this share of the fleet's first trips.
LEAST_LOAD_SHARE = 0.75


class _Size(NamedTuple):
    """All that is kept of an outline, whose arrays span every pair of nodes."""

    cells: float
    work: float


class Grids:
    """For plans of `fewest` robots or more that cost less than `ceiling`. Each is built on first use."""

    def __init__(
        self,
        graph: PricingGraph,
        neighbourhoods: Neighbourhoods,
        fewest: int,
        ceiling: float,
        cache: GridCache | None = None,
    ) -> None:
        self._graph, self._neighbourhoods, self.fewest = graph, neighbourhoods, fewest
        self.deadlines = _deadlines(graph, ceiling - fewest * graph.robot_cost)
        self.labelling_work: dict[int, float] = {}
        """What a search of each width has lately taken."""
        self._sizes: dict[Resolution, _Size] = {}
        self._cache = cache or GridCache()
        self._key = fewest, ceiling

    def finest_within(self, work: float, most_cells: float, timer: Timer) -> tuple[Grid, float] | None:
        """The finest grid that takes this much of labelling's work, or else the quickest; and its work.

        None if there is no such grid, or time ran out.
        """
        with self._cache.lock:
            chosen = None
            for resolution in RESOLUTIONS:
                if timer.expired:
                    return None
                size = self._size(resolution)
                most = max(work / TABLE_WORK, self._size(chosen).work) if chosen else math.inf
                if size.cells <= most_cells and size.work <= min(most, BEARABLE_WORK / TABLE_WORK):
                    chosen = resolution
                elif chosen:
                    break
            if chosen is None or timer.expired:
                return None
            grid = self._cache.get((self._key, chosen), partial(self._build, chosen))
            return grid, self._size(chosen).work

    def _size(self, resolution: Resolution) -> _Size:
        if resolution not in self._sizes:
            outline = self._outline(resolution)
            self._sizes[resolution] = _Size(outline.cells, outline.work)
        return self._sizes[resolution]

    def _build(self, resolution: Resolution) -> Grid:
        return build_grid(self._outline(resolution), self._neighbourhoods)

    def _outline(self, resolution: Resolution) -> Outline:
        graph = self._graph
        unit, loads = load_levels(graph.nodes["load_change"], graph.load_ceiling, resolution.loads)
        rounded = np.floor(graph.nodes["load_change"] / unit).sum() + graph.anchors["load"].sum() / unit
        has_load = rounded > LEAST_LOAD_SHARE * self.fewest * (loads - 1)
        return Outline(graph, self.deadlines, resolution if has_load else resolution._replace(loads=1))


def least_request_costs(graph: PricingGraph) -> Floats:
    """By node: its cheapest leg, or its rejection."""
    least = np.minimum(graph.entry_cost, np.where(graph.nodes["optional"], graph.rejection_cost, math.inf))
    least[0] = 0.0
    return least


def _deadlines(graph: PricingGraph, affordable: float) -> Floats:
    """A stop's lateness alone cannot cost more than the robots and the cheapest legs leave of the ceiling."""
    spare = max(0.0, affordable - graph.sunk_cost - least_request_costs(graph).sum()) + 1e-6 * abs(affordable)
    prices = graph.nodes["lateness_cost"]
    patience = np.divide(spare, prices, out=np.full(len(prices), math.inf), where=prices > 0)
    before_the_end = graph.end + patience[0] - graph.nodes["service"]
    return np.minimum(graph.horizon, np.minimum(graph.nodes["latest"] + patience, before_the_end))
