"""Narrow searches prove little, so column generation gives its best duals a wider one now and then."""

import math
from collections.abc import Iterator

import numpy as np

from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.model.tasks.network import Integers

LAGGING = 0.001  # A bound this share under the estimate is worth a proof.
# After this share of the time, smaller fleets that still lag get duals of their own.
PATIENCE = 0.3
FIRST_WORK, GROWTH = 50e6, 1.7
# A proof's work, as a multiple of the searches' work since the one before.
PROOF_SHARE, SMALLER_FLEETS_SHARE = 1.5, 0.4
# The search for a lone robot's route gets the second where the gap is wide, which is where lateness rules.
LONE_ROBOT_SHARES, WIDE_GAP = (0.3, 3.0), 0.05
LONE_RETREAT = 0.8


class Prover:
    """Where searches cannot be exact, the best duals may prove less than cautious ones.

    So it tries a blend of the best and those that have proven most, and leans to whichever did better.
    """

    def __init__(self, context: Context, branch: Branch) -> None:
        self._context, self._branch = context, branch
        self._cautious, self._weight = branch.centre, 1.0
        self._work, self._due = 0.0, FIRST_WORK
        self._lone_share = 1.0
        """Of the gap, which the search for a lone robot's route sets out to close."""

    def catch_up(self, fleets: Integers, work: float, estimate: float) -> Iterator[Routes]:
        """Count a search's work, and tighten the branch if a proof is due. Yields the routes it meets."""
        branch, cutoff = self._branch, self._context.incumbent.cutoff
        self._work += work
        before = branch.bounds[fleets].min()
        if self._work < self._due or not (estimate >= cutoff or before < (1 - LAGGING) * estimate):
            return
        if list(fleets) == [1] and self._has_lone_robot:
            is_far = bool(before < (1 - WIDE_GAP) * cutoff)
            yield self._serve_all(LONE_ROBOT_SHARES[is_far] * self._work)
            if branch.bounds[1] >= self._context.incumbent.cutoff:
                return
        duals = _blend(branch.centre, self._cautious, self._weight)
        yield from self._prove(fleets, duals, PROOF_SHARE * self._work)
        if branch.bounds[fleets].min() >= cutoff:
            branch.centre = duals
        elif branch.bounds[fleets].min() > before:
            self._cautious, self._weight = duals, min(1.0, 2 * self._weight)
        else:
            self._weight /= 3
        if branch.bound < branch.bounds[fleets].min() < cutoff:
            for _ in self.try_smaller_fleets(branch.centre, fleets[0]):
                yield branch.routes[:0]
            timer = self._context.timer
            if branch.bound < branch.bounds[fleets].min() and timer.elapsed > PATIENCE * timer.limit:
                self._context.hand_over_smaller_fleets(branch, fleets[0])
        self._work, self._due = 0.0, GROWTH * self._due

    @property
    def _has_lone_robot(self) -> bool:
        """Whether a plan of one robot is one route through every node."""
        graph = self._context.graph
        return graph.first_anchor == len(graph.nodes) and not self._branch.rejectable.any()

    def _serve_all(self, work: float) -> Routes:
        context, branch, one = self._context, self._branch, np.array([1])
        duals = Duals.without_cuts(self._cautious.requests, 0.0, context.graph.sunk_cost)
        aim = context.incumbent.cost - (1 - self._lone_share) * (context.incumbent.cost - branch.bounds[1])
        priced = context.pricer.lone_route(branch, context.grids(one), duals, aim - duals.total, work)
        self._lone_share = LONE_RETREAT * self._lone_share if priced.cut_short else 1.0
        context.incumbent.offer(priced.routes)
        bounds = branch.bounds.copy()
        bounds[1] = max(bounds[1], duals.total + priced.least_possible)
        branch.bounds = bounds
        return priced.routes

    def try_smaller_fleets(self, duals: Duals, below: float = math.inf) -> Steps[None]:
        fleets = self._context.open_fleets(self._branch)
        if len(fleets := fleets[fleets < below]):
            for _ in self._prove(fleets, duals, SMALLER_FLEETS_SHARE * self._due):
                yield

    def _prove(self, fleets: Integers, duals: Duals, work: float) -> Iterator[Routes]:
        context, branch, grids = self._context, self._branch, self._context.grids(fleets)
        closing = float(((context.incumbent.cost - duals.total) / fleets).max())
        for priced in context.pricer.proofs(branch, grids, duals, min(duals.robot, closing), work):
            branch.tighten(duals, priced.least_possible, grids.fewest)
            yield priced.routes


def _blend(best: Duals, cautious: Duals, weight: float) -> Duals:
    if weight == 1 or len(cautious.cuts):  # A label has no room for the cuts of both.
        return best
    requests = weight * best.requests + (1 - weight) * cautious.requests
    robot = weight * best.robot + (1 - weight) * cautious.robot
    return Duals(requests, best.cuts, weight * best.penalties, robot, best.sunk_cost)
