"""Duals, and the Lagrangian bound that any duals give."""

from dataclasses import dataclass

import numpy as np

from wardroute.formulations.branch_and_price.graph import Floats
from wardroute.formulations.branch_and_price.master.cuts import Cuts, coefficients, no_cuts
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.model.tasks.network import Integers

MOST_COEFFICIENTS = 2_000_000  # at a time, since a pool can be large


@dataclass(frozen=True)
class Duals:
    """A route's reduced cost is its cost, less its nodes' duals, plus its cuts' penalties."""

    requests: Floats
    """By node; 0 for the depot. That of a request which may be rejected is at most the price of that."""
    cuts: Cuts
    penalties: Floats
    """Positive, one for each of `cuts`."""
    robot: float
    """The dual of the fleet's row: a route improves the master if its reduced cost is lower."""
    sunk_cost: float = 0.0

    @staticmethod
    def without_cuts(requests: Floats, robot: float, sunk_cost: float) -> "Duals":
        return Duals(requests, no_cuts(len(requests)), np.empty(0), robot, sunk_cost)

    def reduced_costs(self, routes: Routes) -> Floats:
        reduced = routes.costs - self.requests[np.abs(routes.stops)].sum(axis=1)
        at_once = MOST_COEFFICIENTS // max(1, len(self.cuts))
        for first in range(0, len(routes) if len(self.cuts) else 0, at_once):
            some = slice(first, first + at_once)
            reduced[some] += coefficients(self.cuts, routes[some]) @ self.penalties
        return reduced

    @property
    def total(self) -> float:
        """A plan costs at least this, plus the reduced costs of its routes."""
        return float(self.sunk_cost + self.requests.sum() - self.penalties.sum())

    def bounds(self, fleets: Integers, least_reduced_cost: float) -> Floats:
        """On the cost of a plan, for each number of robots."""
        return self.total + fleets * least_reduced_cost

    def most_reduced_cost(self, fleets: Integers, least_reduced_cost: float, cost: float) -> float:
        """No plan under `cost` has a route with a reduced cost of this or more."""
        return float(cost - self.bounds(fleets - 1, least_reduced_cost).min())
