"""How a changed model becomes a proof. As in `proof.py`, it is solved for one range of fleets at a time,
under a ceiling.

The user's constraints may rule out every plan that a heuristic knows. So the first ceilings are guesses,
which rise until one has a plan beneath it.
"""

import logging
import math
from dataclasses import replace
from typing import NamedTuple

from wardroute.formulations.milp.whole.narrowing import narrowed
from wardroute.formulations.milp.whole.retest import Retest, claimed_value, rests_on_idling, retest
from wardroute.formulations.milp.whole.rows import Row, holds
from wardroute.formulations.milp.whole.solver_copy import SolverCopy
from wardroute.formulations.milp.whole.variant import Variant
from wardroute.formulations.milp.whole.whole_model import Values
from wardroute.formulations.proof import CEILING_MARGIN, FIRST_SHARE, OutOfTimeError
from wardroute.formulations.scaled_solve import FINEST_SHARE
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.fleet_cover import least_fleet_prices
from wardroute.model.tasks.legality import is_legal
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import IllegalPlanError

# Multiples of the warm start's cost.
GUESSES = (1.05, 1.5, 2.5, 6.0, 30.0)
# Plans that a solver takes for better than they are. Each is cut off, and its part is solved again.
MOST_CUTS = 20


class Candidate(NamedTuple):
    plan: Plan
    value: float
    values: Values


class Failure(NamedTuple):
    """A solution of the model whose plan breaks constraints at its real times."""

    value: float
    broken: list[str]


class VariantProof:
    """The best plan that keeps the user's constraints, and a bound for each number of new robots."""

    def __init__(self, variant: Variant, warm_start: Plan, solver: str, timer: Timer) -> None:
        self.variant, self.solver, self.timer = variant, solver, timer
        self.best: Candidate | None = None
        self.failure = Failure(math.inf, [])
        self.is_sound = True
        """Whether every model that the solver got had numbers that it can be trusted with."""
        self._task, self._whole = variant.task, variant.model.part
        self._warm_start, self._cuts = warm_start, list[Row]()
        prices = least_fleet_prices(self._task)
        self._sizes = range(self._whole.fewest, self._whole.most + 1)
        self._floors = {
            size: math.inf
            if prices[size] == math.inf
            else max(variant.least_value, self._whole.sunk + prices[size] + variant.least_added)
            for size in self._sizes
        }
        self._bounds = dict(self._floors)
        self._is_split = bool(prices[-1]) and variant.least_added > -math.inf

    @property
    def bound(self) -> float:
        """On the user's objective. It is infinite if no plan keeps the constraints."""
        return min([self.value, *self._bounds.values()])

    @property
    def value(self) -> float:
        return self.best.value if self.best else math.inf

    @property
    def is_optimal(self) -> bool:
        return self.best is not None and self.bound >= self.value - self.variant.tolerance(self.value)

    @property
    def has_failed(self) -> bool:
        """Whether the model's best solution is no plan of the variant."""
        slack = self.variant.tolerance(self.value) if self.best else 0.0
        return not self.is_optimal and self.failure.value < self.value - slack

    def run(self) -> None:
        self._keep(self._warm_start, retest(self.variant, self._warm_start, None, self.solver, self.timer))
        cost = self._task.cost(self._warm_start)
        for guess in GUESSES if cost and self.variant.least_added > -math.inf else ():
            ceiling = guess * cost + self.variant.least_added
            for sizes in sorted(self._parts(), key=lambda sizes: self._used(self._warm_start) not in sizes):
                self._settle(sizes, ceiling, Timer(FIRST_SHARE * self.timer.remaining))
            if self._target <= ceiling:
                break
        for sizes in self._parts() if self._target < math.inf else [self._sizes]:
            self._settle(sizes, math.inf, self.timer)

    @property
    def _target(self) -> float:
        """Only what is below it can change the answer."""
        return min(self.value, self.failure.value)

    def _used(self, plan: Plan) -> int:
        return len(plan.routes) - len(self._task.robots)

    def _parts(self) -> list[range]:
        """Each fleet on its own, up to one robot more than a known plan has, and then all the rest."""
        sizes = self._sizes
        if not self._is_split:
            return [sizes]
        last = min(sizes.stop, self._used(self.best.plan if self.best else self._warm_start) + 2)
        return [*(range(size, size + 1) for size in range(sizes.start, last)), range(last, sizes.stop)]

    def _settle(self, sizes: range, guess: float, timer: Timer) -> None:
        """Raise these fleets' bounds to the `guess` or the target, whichever is lower."""
        try:
            while not timer.expired and (still_open := self._open(sizes, guess)):
                if not self._solve_part(range(still_open[0], still_open[-1] + 1), guess, timer):
                    return
        except OutOfTimeError:
            return

    def _open(self, sizes: range, guess: float) -> list[int]:
        target = self._target
        enough = target - self.variant.tolerance(target) if target < math.inf else target
        return [size for size in sizes if self._bounds[size] < min(guess, enough)]

    def _solve_part(self, sizes: range, guess: float, timer: Timer) -> bool:
        """Whether a new cut or a lower target makes it worth solving again."""
        variant, cuts, target = self.variant, len(self._cuts), self._target
        size = self._objective_size()
        cutoff = self._target + CEILING_MARGIN * size
        ceiling = min(guess, cutoff)
        part = replace(
            self._whole, fewest=sizes[0], most=sizes[-1], ceiling=ceiling - variant.least_added, timer=timer
        )
        ranges, rows = narrowed(variant, part)
        copy = SolverCopy(variant, ranges, [*rows, *self._cuts], size, timer)
        self.is_sound &= copy.is_sound
        bound, offered = copy.solve(cutoff, self.solver, timer)
        if offered is not None:
            self._consider(offered)
        if self._objective_size() < FINEST_SHARE * size:  # That bound is too coarse for so good a plan.
            return True
        for fleet in sizes:
            self._bounds[fleet] = max(self._bounds[fleet], min(bound, ceiling))
        self._disbelieve_overstated_bounds()
        return len(self._cuts) > cuts or self._target < target

    def _objective_size(self) -> float:
        if self._target < math.inf:
            return self.variant.size(self._target)
        at_start = dict.fromkeys(self.variant.ranges, 0.0) | self.variant.model.values_at(self._warm_start)
        return self.variant.size(claimed_value(self.variant, at_start))

    def _consider(self, offered: Values) -> None:
        """At a time limit, or within its tolerances, a solver can offer something that is not a plan."""
        variant, claimed = self.variant, claimed_value(self.variant, offered)
        plan = self._decoded(offered)
        if plan is None:
            self._cut_off(offered)
            return
        found = retest(variant, plan, offered, self.solver, self.timer)
        self._keep(plan, found)
        if found.broken and found.is_settled and rests_on_idling(variant, offered, found):
            self.failure = min(self.failure, Failure(claimed, found.broken))
        elif found.is_settled and found.value > claimed + variant.tolerance(claimed):
            self._cut_off(found.values)

    def _decoded(self, offered: Values) -> Plan | None:
        """None unless the chosen arcs are those of a legal plan, and no others."""
        model = self.variant.model
        try:
            plan = model.plan_at(offered)
        except IllegalPlanError:
            return None
        if not is_legal(self._task, plan):
            return None
        own = model.values_at(plan)
        return plan if all(own[choice] == offered[choice] for choice in model.choices()) else None

    def _keep(self, plan: Plan, found: Retest) -> None:
        if found.value < self.value:
            self.best = Candidate(plan, found.value, found.values)

    def _cut_off(self, values: Values) -> None:
        """Some choice must differ from these, which are known to give no better plan than the best."""
        if len(self._cuts) < MOST_CUTS:
            signs = {choice: 1.0 if values[choice] else -1.0 for choice in self.variant.model.choices()}
            self._cuts.append(Row("cut", signs, 1.0 - sum(sign > 0 for sign in signs.values()), -1))

    def _disbelieve_overstated_bounds(self) -> None:
        if self.best is None:
            return
        size = self._used(self.best.plan)
        is_cut_off = not all(holds(cut, self.best.values, {}) for cut in self._cuts)
        if self._bounds[size] > self.value + self.variant.tolerance(self.value) and not is_cut_off:
            logging.getLogger("wardroute").warning(
                "%s claimed the bound %.10g, but a legal plan has %.10g, so its bounds are ignored; "
                "another solver may still prove the optimum",
                *(self.solver, self._bounds[size], self.value),
            )
            self._bounds = dict(self._floors)
