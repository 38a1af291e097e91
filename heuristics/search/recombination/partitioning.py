"""The linear relaxation of set partitioning, over the routes that the search knows.

Row 0 counts the robots, row k asks that node k be served, and the rows after those are subset-row cuts.
"""

import math

import highspy
import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.search.recombination.subset_rows import (
    MOST_CUTS,
    Duals,
    duals_of,
    reduced_cost,
    violated_triples,
)
from wardroute.heuristics.search.solution.route_pool import ROUTE, incidence
from wardroute.model.tasks.network import Integers, Records
from wardroute.runtime.kernels import kernel

Floats = NDArray[np.float64]

# The solver takes in so many routes at a time, and sheds the dearer half when it has too many.
ADDED_COLUMNS, MOST_COLUMNS = 100, 600
MOST_ROUTES = 40_000
ADDED_CUTS = 25
TOLERANCE = 1e-6
# HiGHS's numbers for the two simplex methods.
PRIMAL, DUAL = 4, 1


class Partitioning:
    def __init__(self, nodes: int, fewest: int, fleet: int, unit: float) -> None:
        """For plans of `fewest` to `fleet` robots, whose price is no part of `bound`.

        `unit` is a cost that no good plan reaches. It is the price of leaving a row unmet.
        """
        self._nodes, self._unit = nodes, unit
        self.routes = self._store = np.zeros(0, ROUTE)
        self._cuts = np.zeros((nodes, 0), np.float32)
        self.duals, self.bound = duals_of(np.zeros(nodes), self._cuts, np.zeros(0)), 0.0
        self.used, self.shares = np.zeros(0, np.int64), np.zeros(0)
        """The routes of the relaxation's solution, and how much of each it takes."""
        self._index_of = dict[int, int]()
        self._columns = np.zeros(0, np.int64)
        self._solver = highspy.Highs()
        for option, value in (("output_flag", False), ("presolve", "off"), ("simplex_scale_strategy", 0)):
            self._solver.setOptionValue(option, value)
        self._solver.addRows(nodes, np.ones(nodes), np.full(nodes, math.inf), *_sparse(np.zeros((nodes, 0))))
        self._solver.changeRowBounds(0, fewest, fleet)
        self._add_columns(np.ones(nodes), np.eye(nodes))

    def add(self, routes: Records) -> None:
        """Of routes with the same stops, the cheapest stays."""
        if len(self.routes) > MOST_ROUTES:
            self._forget_dearer_half()
        known, count = self._index_of, len(self.routes)
        indices = np.array([known.setdefault(key, len(known)) for key in routes["key"].tolist()], np.int64)
        if len(known) > len(self._store):
            self._store = np.concatenate([self._store, np.zeros(len(known), ROUTE)])
        self.routes = self._store[: len(known)]
        self.routes["cost"][count:], costs = math.inf, self.routes["cost"][self._columns]
        order = np.argsort(-routes["cost"], kind="stable")
        order = order[routes["cost"][order] < self.routes["cost"][indices[order]]]
        self.routes[indices[order]] = routes[order]
        for column in np.flatnonzero(self.routes["cost"][self._columns] < costs).tolist():
            cost = min(self.routes["cost"][self._columns[column]] / self._unit, 1.0)
            self._solver.changeColCost(self._nodes + column, cost)

    def solve(self, strategy: int = PRIMAL) -> None:
        solver = self._solver
        while True:
            solver.setOptionValue("simplex_strategy", strategy)
            solver.run()
            solution, strategy = solver.getSolution(), PRIMAL
            duals = self._unit * np.array(solution.row_dual)
            self.duals = duals_of(duals[: self._nodes], self._cuts, -duals[self._nodes :])
            negative, _ = self.cheapest(-TOLERANCE * self._unit)
            added = negative[~np.isin(negative, self._columns)][:ADDED_COLUMNS]
            if not len(added):
                break
            self._take_in(added)
        self.bound = self._unit * solver.getObjectiveValue()
        shares = np.array(solution.col_value)[self._nodes :]
        self.used, self.shares = self._columns[shares > TOLERANCE], shares[shares > TOLERANCE]
        if len(self._columns) > MOST_COLUMNS:
            reduced = np.array(solution.col_dual)[self._nodes :]
            is_idle = reduced > max(float(np.median(reduced)), TOLERANCE)
            solver.deleteCols(int(is_idle.sum()), self._nodes + np.flatnonzero(is_idle).astype(np.int32))
            self._columns = self._columns[~is_idle]

    def cheapest(self, limit: float) -> tuple[Integers, Floats]:
        """The routes whose reduced cost is under `limit`, lowest first, and those costs."""
        reduced_costs = np.empty(len(self.routes))
        _reduce(self.routes, self.duals, float(limit), reduced_costs)
        some = np.flatnonzero(reduced_costs < limit)
        some = some[np.argsort(reduced_costs[some], kind="stable")]
        return some, reduced_costs[some]

    def cut(self) -> None:
        """Swap idle cuts for violated ones, and solve again."""
        is_idle = self.duals.penalties <= 0
        room = min(ADDED_CUTS, MOST_CUTS - int(np.count_nonzero(~is_idle)))
        cuts = violated_triples(incidence(self.routes[self.used], self._nodes), self.shares, room)
        if count := cuts.shape[1]:
            self._solver.deleteRows(
                int(is_idle.sum()), self._nodes + np.flatnonzero(is_idle).astype(np.int32)
            )
            in_cuts = incidence(self.routes[self._columns], self._nodes) @ cuts >= 2
            entries = _sparse(np.c_[np.zeros((count, self._nodes), bool), in_cuts.T])
            self._solver.addRows(count, np.full(count, -math.inf), np.ones(count), *entries)
            self._cuts = np.c_[self._cuts[:, ~is_idle], cuts]
            self.solve(DUAL)

    def _take_in(self, added: Integers) -> None:
        visits = incidence(self.routes[added], self._nodes)
        costs = np.minimum(self.routes["cost"][added] / self._unit, 1.0)
        self._add_columns(costs, np.c_[visits, visits @ self._cuts >= 2])
        self._columns = np.r_[self._columns, added]

    def _forget_dearer_half(self) -> None:
        kept = np.unique(np.r_[self.cheapest(math.inf)[0][: MOST_ROUTES // 2], self._columns, self.used])
        self._columns, self.used = np.searchsorted(kept, self._columns), np.searchsorted(kept, self.used)
        self.routes = self._store = self.routes[kept]
        self._index_of = {key: index for index, key in enumerate(self.routes["key"].tolist())}

    def _add_columns(self, costs: Floats, entries: NDArray[np.generic]) -> None:
        count = len(costs)
        self._solver.addCols(count, costs, np.zeros(count), np.full(count, math.inf), *_sparse(entries))


def _sparse(lines: NDArray[np.generic]) -> tuple[int, NDArray[np.int32], NDArray[np.int32], Floats]:
    """Rows or columns of zeros and ones, as HiGHS takes them."""
    line, index = np.nonzero(lines)
    starts = np.searchsorted(line, np.arange(len(lines)))
    return len(index), starts.astype(np.int32), index.astype(np.int32), np.ones(len(index))


@kernel
def _reduce(routes: Records, duals: Duals, limit: float, reduced_costs: Floats) -> None:
    for index in range(len(routes)):
        reduced_costs[index] = reduced_cost(duals, routes[index], limit)
