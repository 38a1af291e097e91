"""A worker's tables of completion bounds, and what each was last filled for."""

from dataclasses import dataclass

from wardroute.formulations.branch_and_price.completion.completion import (
    Completion,
    empty_completion,
    fill_completion,
)
from wardroute.formulations.branch_and_price.completion.resolutions import MOST_CELLS, TABLE_WORK, Grids
from wardroute.formulations.branch_and_price.graph import Flags, Floats, PricingGraph
from wardroute.runtime.clock import Timer


@dataclass(eq=False)
class Filled:
    completion: Completion
    duals: Floats | None = None
    allowed: Flags | None = None
    credit: float = 0.0
    """For other duals it bounds nothing, but still guides a narrow search: for this much more work."""

    @property
    def weight(self) -> float:
        """In cells of 8 bytes, with the arcs of the grid that it keeps alive."""
        grid = self.completion.grid
        return grid.cells + (grid.arcs.nbytes + grid.arcs_in_order.nbytes + grid.next_memory.nbytes) / 8

    def holds_for(self, duals: Floats, allowed: Flags) -> bool:
        return self.duals is duals and self.allowed is allowed


class Tables:
    def __init__(self, graph: PricingGraph, timer: Timer, share: float) -> None:
        """`share` is this worker's, of the memory for tables."""
        self._graph, self._timer, self._most_cells = graph, timer, 2 * MOST_CELLS * share
        self._recent: list[Filled] = []

    def filled(
        self, grids: Grids, work: float, duals: Floats, allowed: Flags, *, may_be_stale: bool = False
    ) -> Filled | None:
        """One that takes about `work` to fill. None if there is no such table, or time ran out."""
        if (built := grids.finest_within(work, min(MOST_CELLS, self._most_cells), self._timer)) is None:
            return None
        grid = built[0]
        table = next((each for each in self._recent if each.completion.grid is grid), None)
        table = table or Filled(empty_completion(*built))
        self._recent = [table, *(each for each in self._recent if each is not table)]
        while len(self._recent) > 1 and sum(each.weight for each in self._recent) > self._most_cells:
            self._recent.pop()
        if table.holds_for(duals, allowed) or (
            may_be_stale and table.allowed is allowed and table.credit > 0
        ):
            return table
        table.duals = table.allowed = None
        if not fill_completion(self._graph, table.completion, duals, allowed, self._timer):
            return None
        table.duals, table.allowed, table.credit = duals, allowed, TABLE_WORK * table.completion.work
        return table
