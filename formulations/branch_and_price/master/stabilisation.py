"""Dual stabilisation: the master's duals stay within a radius of the best ones so far."""

import math

import numpy as np

from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.master.master import Solution
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.model.tasks.network import Integers

WIDEST_RADIUS = 1e4  # times the incumbent's cost, or the greatest dual
GROW, GROW_WHEN_SOLVED, SHRINK = 1.5, 2.0, 0.85
# A step that gains this share of what the master promised earns a wider radius.
GOOD_SHARE = 0.4
# The share of a request that may be served at its centre's price. It fades whenever no route is found.
FIRST_PULL, PULL_FADING, LEAST_PULL = 0.03, 0.2, 0.002
# With shorter routes the master is not so degenerate that the pull pays.
LONG_ROUTE = 16


class Stabilisation:
    """Moves a branch's `centre` and `radius`. It affects speed alone, never a bound's validity."""

    def __init__(self, branch: Branch, scale: float, robots: int) -> None:
        branch.radius = min(branch.radius, scale)
        self._branch, self.best_estimate = branch, -math.inf
        self.has_long_routes = len(branch.allowed) >= LONG_ROUTE * robots
        self.pull = FIRST_PULL if branch.pool is None and self.has_long_routes else 0.0
        self._widest = WIDEST_RADIUS * max(scale, abs(branch.centre.requests).max())

    @property
    def has_diverged(self) -> bool:
        return self._branch.radius >= self._widest

    def correct(self, routes: Routes, fleets: Integers) -> None:
        """An estimate rests on the routes that a narrow search found, so later ones can lower it."""
        if len(routes):
            centre = self._branch.centre
            estimate = centre.bounds(fleets, centre.reduced_costs(routes).min()).min()
            self.best_estimate = min(self.best_estimate, float(estimate))

    def update(self, solution: Solution, estimate: float, *, found_routes: bool) -> None:
        """`estimate` is of the bound that the solution's duals give."""
        branch = self._branch
        promised, gained = solution.value - self.best_estimate, estimate - self.best_estimate
        if not found_routes:
            branch.radius *= GROW_WHEN_SOLVED if solution.at_radius else 1.0
            self.pull = self.pull * PULL_FADING if self.pull * PULL_FADING >= LEAST_PULL else 0.0
        elif gained <= 0:
            step = float(np.abs(solution.duals.requests - branch.centre.requests).max())
            if -gained > promised:
                branch.radius = SHRINK * min(branch.radius, max(step, branch.radius / 4))
            return
        elif solution.at_radius and math.inf > gained > GOOD_SHARE * promised:
            branch.radius *= GROW
        self.best_estimate, branch.centre = estimate, solution.duals
