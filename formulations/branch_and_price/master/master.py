"""The master problem on HiGHS: shares of routes that serve each request once."""

from dataclasses import dataclass

import highspy
import numpy as np

from wardroute.formulations.branch_and_price.graph import Flags, Floats, PricingGraph
from wardroute.formulations.branch_and_price.master.cuts import Cuts, coefficients
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.runtime.clock import Timer

SHARE_TOLERANCE = 1e-6
SCALED_PLAN_COST = 1e4  # HiGHS's tolerances are absolute, so costs are scaled to about this for a plan.
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1


@dataclass(frozen=True)
class Solution:
    value: float
    duals: Duals
    routes: Routes
    """Those in use."""
    shares: Floats
    held_back: bool
    """Whether stabilisation holds the duals back, in which case the shares do not serve each request once."""
    at_radius: bool


class Master:
    """Row 0 counts robots, row k serves request k, and the cuts follow.

    The first two kinds have slack columns, which stabilise the duals. One pair keeps a dual within a radius
    of its centre, and the problem feasible whatever routes it has. Another, of little capacity, pulls it
    towards the centre. Columns for rejections come next, and then the routes.
    """

    def __init__(
        self,
        graph: PricingGraph,
        routes: Routes,
        cuts: Cuts,
        rejectable: Flags,
        plan_cost: float,
        timer: Timer,
    ) -> None:
        self._sunk_cost = graph.sunk_cost
        self._most_duals = np.where(rejectable, graph.rejection_cost, np.inf)
        self.cuts, self.routes, self._timer = cuts, routes[:0], timer
        self._unit = plan_cost / SCALED_PLAN_COST
        self._known: set[bytes] = set()
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        count = routes.node_count
        lower = np.concatenate([np.ones(count), np.full(len(cuts), -highspy.kHighsInf)])
        nothing = np.empty(0, np.int32)
        self._highs.addRows(len(lower), lower, np.ones(len(lower)), 0, nothing, nothing, np.empty(0))
        self._slacks = np.arange(4 * count, dtype=np.int32)
        self._add_columns(
            np.zeros(4 * count), self._slacks, self._slacks % count, np.repeat([1.0, -1.0] * 2, count)
        )
        self._highs.changeColBounds(count, 0.0, 0.0)  # Unlimited robots could make the problem unbounded.
        optional = np.flatnonzero(rejectable)
        costs = self._most_duals[optional] / self._unit
        self._add_columns(costs, np.arange(len(optional)), optional, np.ones(len(optional)))
        self._first_route = 4 * count + len(optional)
        self.add(routes)
        self._lasting = len(self.routes) if len(routes) <= count else 0
        """A first master starts with a plan's routes, and never forgets them."""

    def add(self, routes: Routes) -> int:
        """Returns how many were new."""
        fresh = {key: number for number, key in enumerate(routes.keys()) if key not in self._known}
        if fresh:
            self._known.update(fresh)
            routes = routes[list(fresh.values())]
            matrix = np.hstack([routes.visits.T, coefficients(self.cuts, routes)])
            matrix[:, 0] = 1
            columns, rows = np.nonzero(matrix)
            starts = np.searchsorted(columns, np.arange(len(routes)))
            self._add_columns(routes.costs / self._unit, starts, rows, matrix[columns, rows])
            self.routes += routes
        return len(fresh)

    def _add_columns(self, costs: Floats, starts: np.ndarray, rows: np.ndarray, values: np.ndarray) -> None:
        size = len(costs)
        entries = starts.astype(np.int32), rows.astype(np.int32), values.astype(np.float64)
        self._highs.addCols(
            size, costs, np.zeros(size), np.full(size, highspy.kHighsInf), len(rows), *entries
        )

    def keep_best(self, duals: Duals, most: int) -> None:
        """Forget the routes of highest reduced cost, other than those in the basis."""
        reduced = duals.reduced_costs(self.routes)
        worst = np.argsort(reduced)[most:]
        worst = np.sort(worst[(reduced[worst] > duals.robot + 1e-3 * self._unit) & (worst >= self._lasting)])
        self._highs.deleteCols(len(worst), (worst + self._first_route).astype(np.int32))
        self._known.difference_update(self.routes[worst].keys())
        self.routes = self.routes[np.delete(np.arange(len(self.routes)), worst)]

    def limit_fleet(self, fewest: int, most: int) -> None:
        self._highs.changeRowBounds(0, fewest, most)

    def stabilise(self, centre: Duals, radius: float, pull: float) -> None:
        middle, radii = centre.requests.copy(), np.full(len(centre.requests), radius)
        middle[0], radii[0] = centre.robot, radius * len(middle)
        costs = np.concatenate([middle + radii, radii - middle, middle, -middle]) / self._unit
        self._highs.changeColsCost(len(costs), self._slacks, costs)
        near, most = self._slacks[2 * len(middle) :], np.full(2 * len(middle), pull)
        most[:: len(middle)] = 0.0
        self._highs.changeColsBounds(len(near), near, np.zeros(len(near)), most)

    def value_with_only(self, usable: Flags) -> float:
        """An estimate of a branch: the value without the other routes, and without pricing."""
        barred = (np.flatnonzero(~usable) + self._first_route).astype(np.int32)
        zeros, basis = np.zeros(len(barred)), self._highs.getBasis()
        self._highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
        self._highs.changeColsBounds(len(barred), barred, zeros, zeros)
        self._run()
        value = self._value()
        self._highs.changeColsBounds(len(barred), barred, zeros, zeros + highspy.kHighsInf)
        self._highs.setBasis(basis)
        self._highs.setOptionValue("simplex_strategy", PRIMAL_SIMPLEX)
        return value

    def _value(self) -> float:
        return self._highs.getObjectiveValue() * self._unit + self._sunk_cost

    def _run(self) -> bool:
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + self._timer.remaining)
        self._highs.run()
        return self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal

    def solve(self) -> Solution | None:
        """None if time runs out, or HiGHS fails twice."""
        if not self._run():
            self._highs.clearSolver()
            if not self._run():
                return None
        found, count = self._highs.getSolution(), self.routes.node_count
        duals, values = np.array(found.row_dual) * self._unit, np.array(found.col_value)
        request_duals, penalties, shares = (
            np.minimum(duals[:count], self._most_duals),
            -duals[count:],
            values[self._first_route :],
        )
        request_duals[0] = 0.0
        binding, used = penalties > 0, shares > SHARE_TOLERANCE
        return Solution(
            value=self._value(),
            duals=Duals(
                request_duals, self.cuts[binding], penalties[binding], float(duals[0]), self._sunk_cost
            ),
            routes=self.routes[used],
            shares=shares[used],
            at_radius=bool(values[: 2 * count].max() > SHARE_TOLERANCE),
            held_back=bool(values[: 4 * count].max() > SHARE_TOLERANCE),
        )
