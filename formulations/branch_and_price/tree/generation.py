"""Column generation: solve one branch's linear relaxation, raising its bounds on the way."""

import math
from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

from wardroute.formulations.branch_and_price.completion.resolutions import Grids
from wardroute.formulations.branch_and_price.master.branch import Branch, fractional_arcs
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.master.master import Master, Solution
from wardroute.formulations.branch_and_price.master.stabilisation import Stabilisation
from wardroute.formulations.branch_and_price.neighbourhoods import forbidding_cycles, without_forbidden_cycles
from wardroute.formulations.branch_and_price.pricing.pricer import Priced, inspect_pool
from wardroute.formulations.branch_and_price.tree.context import Context, Steps
from wardroute.formulations.branch_and_price.tree.prover import Prover
from wardroute.model.tasks.network import Integers

MOST_COLUMNS = 2000
INHERITED_ROUTES = 600
QUICK_ATTEMPTS = 2
# After this attempt, the cycles in long routes are forbidden before any wider one is made.
CYCLES_FIRST = 2
FAR_ENOUGH = 3.0  # times the incumbent's cost, for the master's value
NEAR_ENOUGH = 0.05  # A bound this share of the likely gap under the master's value is not worth more pricing.


class PricingRound(NamedTuple):
    added: int
    work: float
    estimate: float
    """What the bound would be if pricing had missed nothing."""


def likely_gap(context: Context, solution: Solution) -> float:
    """To the optimum, which a poor incumbent would overstate."""
    graph, incumbent = context.graph, context.incumbent
    running_cost = solution.value - graph.sunk_cost - graph.robot_cost * solution.shares.sum()
    return max(min(incumbent.cost - solution.value, 0.05 * running_cost), 100 * incumbent.tolerance)


class Relaxation:
    """`quick` does without exact pricing."""

    def __init__(self, context: Context, branch: Branch, *, quick: bool = False) -> None:
        self._context, self._branch, self._quick = context, branch, quick
        self._incumbent = context.incumbent
        self.is_cut_short = False
        """Whether it stopped short of an exact search, to have cycles forbidden first."""
        if branch.pool is not None:
            branch.pool = branch.pool[branch.pool.keep_to(branch.allowed)]
        routes = without_forbidden_cycles(branch.neighbourhoods, branch.routes)
        usable = routes[routes.keep_to(branch.allowed)]
        self.master = Master(
            context.graph, usable, branch.cuts, branch.rejectable, self._incumbent.scale, context.timer
        )

    def solve(self) -> Steps[Solution | None]:
        """None if the branch is closed, or nothing more can be done."""
        branch, master = self._branch, self.master
        if (solution := (yield from self._generate())) is not None:
            branch.centre, branch.cuts = solution.duals, solution.duals.cuts
            branch.routes = master.routes[
                solution.duals.reduced_costs(master.routes).argsort()[:INHERITED_ROUTES]
            ]
            branch.radius = likely_gap(self._context, solution) / math.sqrt(branch.routes.node_count)
        return solution

    def _generate(self) -> Steps[Solution | None]:
        """For the fleets in focus. Once those are ruled out, it goes on with the next."""
        context, branch = self._context, self._branch
        while len(fleets := context.focus(branch)):
            prover = Prover(context, branch)
            solution = yield from self._converge(fleets, prover)
            if solution is not None or branch.bounds[fleets].min() < self._incumbent.cutoff:
                return solution
            if branch.pool is None:
                yield from prover.try_smaller_fleets(branch.centre)
        return None

    def _converge(self, fleets: Integers, prover: Prover) -> Steps[Solution | None]:
        branch, incumbent = self._branch, self._incumbent
        stabilisation = Stabilisation(branch, incumbent.scale, int(fleets[0]))
        while not stabilisation.has_diverged:
            fleets = fleets[branch.bounds[fleets] < incumbent.cutoff]
            if not len(fleets) or (solution := self._solve_master(fleets, stabilisation.pull)) is None:
                return None
            round_ = self._price(solution, fleets, stabilisation)
            yield
            if (self._quick and round_.estimate >= incumbent.cutoff) or branch.bounds[
                fleets
            ].min() >= incumbent.cutoff:
                branch.centre = solution.duals
                return None
            if not solution.held_back and (not round_.added or self._is_near_enough(solution, fleets)):
                return solution
            stabilisation.update(solution, round_.estimate, found_routes=round_.added > 0)
            if not self._quick and branch.pool is None:
                for routes in prover.catch_up(fleets, round_.work, stabilisation.best_estimate):
                    stabilisation.correct(routes, fleets)
                    self.master.add(routes)
                    yield
        return None

    def _solve_master(self, fleets: Integers, pull: float) -> Solution | None:
        master = self.master
        master.limit_fleet(fleets[0], fleets[-1])
        master.stabilise(self._branch.centre, self._branch.radius, pull)
        if self._context.timer.expired or (solution := master.solve()) is None:
            return None
        self._incumbent.offer(solution.routes)
        if len(master.routes) > MOST_COLUMNS:
            master.keep_best(solution.duals, MOST_COLUMNS // 2)
        return solution

    def _price(self, solution: Solution, fleets: Integers, stabilisation: Stabilisation) -> PricingRound:
        """Search ever wider until the master gets a route. Each search also tightens the branch's bounds."""
        duals, work, branch = solution.duals, 0.0, self._branch
        grids = self._context.grids(fleets)
        # No route under `improving` solves the master, and none under `closing` closes the branch.
        improving = duals.robot - self._incumbent.tolerance / (4 * fleets[-1])
        closing = float(((self._incumbent.cost - duals.total) / fleets).max())
        # While stabilisation holds the duals back, they can go on to where a proof is easier.
        moving_on = solution.held_back and solution.value < FAR_ENOUGH * self._incumbent.cost
        threshold = improving if moving_on and not self._quick else min(improving, closing)
        for turn, priced in enumerate(self._attempts(grids, duals, threshold)):
            branch.tighten(duals, priced.least_possible, grids.fewest)
            stabilisation.correct(priced.routes, fleets)
            added, work = self.master.add(priced.routes), work + priced.work
            self.is_cut_short = (
                not (added or solution.held_back)
                and turn == CYCLES_FIRST
                and stabilisation.has_long_routes
                and self._can_forbid(solution)
            )
            if self.is_cut_short:
                break
            if added or branch.bounds[fleets].min() >= self._incumbent.cutoff or (moving_on and turn):
                break
        return PricingRound(added, work, float(duals.bounds(fleets, priced.least_found).min()))

    def _can_forbid(self, solution: Solution) -> bool:
        return (
            forbidding_cycles(self._branch.neighbourhoods, solution.routes) is not self._branch.neighbourhoods
        )

    def _is_near_enough(self, solution: Solution, fleets: Integers) -> bool:
        near = solution.value - self._branch.bounds[fleets].min() < NEAR_ENOUGH * likely_gap(
            self._context, solution
        )
        return near and solution.value < self._incumbent.cutoff and bool(fractional_arcs(solution))

    def _attempts(self, grids: Grids, duals: Duals, threshold: float) -> Iterable[Priced]:
        branch = self._branch
        if branch.pool is not None:
            return [inspect_pool(branch.pool, duals, threshold)]
        attempts = self._context.pricer.attempts(branch, grids, duals, threshold)
        return islice(attempts, QUICK_ATTEMPTS if self._quick else None)
