"""How a compact model becomes a proof: it is solved for one range of fleet sizes at a time.

A robot costs as much as a great deal of lateness. Once the number of robots is fixed, little of the
incumbent's cost is left for lateness, so a model can treat the windows as almost hard.
"""

import logging
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wardroute.formulations.first_plan import first_plan
from wardroute.formulations.refusals import refuse_features
from wardroute.formulations.scaled_solve import FINEST_SHARE, solve_scaled
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Outcome, conclude, cost_tolerance
from wardroute.model.tasks.anchor import anchors_of, sunk_cost
from wardroute.model.tasks.fleet_cover import least_fleet_prices
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer

# The ceiling lies this share above the incumbent's cost, so the incumbent stays inside its model, and a
# solver that finds nothing there is caught out.
CEILING_MARGIN = 2e-5
# Of the time limit, for the incumbent's own fleet while smaller ones are still open.
FIRST_SHARE = 0.25


class OutOfTimeError(Exception):
    """Time ran out while a model was being built."""


@dataclass(frozen=True)
class Part:
    """The plans of a task with `fewest` to `most` new robots that cost less than `ceiling`."""

    task: Task
    fewest: int
    most: int
    ceiling: float
    sunk: float
    """What every plan pays: committed legs, paid robots and earlier rejections."""
    timer: Timer

    @property
    def spare(self) -> float:
        """What the ceiling leaves for open legs, lateness, rejections and robots beyond the fewest."""
        return self.ceiling - self.sunk - min(least_fleet_prices(self.task)[self.fewest : self.most + 1])

    def check_time(self) -> None:
        if self.timer.expired:
            raise OutOfTimeError


class Finding(NamedTuple):
    """No plan of a part costs less than `bound`. `plan` is what the solver says, not yet verified."""

    bound: float
    plan: Plan | None = None


def prove(
    task: Task, budget: Budget, warm_start: Plan | None, name: str, solve_part: Callable[[Part], Finding]
) -> Outcome:
    """Minimise the mean objective. For a stochastic task that bound is valid too, but seldom met."""

    def solve(scaled: Task, budget: Budget, start: Plan) -> Outcome:
        timer, proof = Timer(budget.time_limit), _Proof(scaled, start, name, solve_part)
        # Without a warm start the plan's own fleet goes first: a better plan there sharpens all the rest.
        first = proof.next_sizes(proof.used)
        if warm_start is None and proof.open_sizes and first[0] > proof.open_sizes[0]:
            proof.settle(first, Timer(FIRST_SHARE * timer.remaining))
        while proof.open_sizes and not timer.expired and not proof.needs_new_scale:
            budget.report(Progress(name, None, proof.cost, proof.bound))
            proof.settle(proof.next_sizes(proof.open_sizes[0]), timer, for_good=True)
        return conclude(scaled, proof.plan, proof.bound)

    mean = solve_scaled(task.with_objective("mean"), budget, warm_start, solve)
    plans = [plan for plan in (mean.plan, warm_start) if plan is not None]
    return conclude(task, min(plans, key=task.cost), mean.bound)


def whole_part(task: Task, warm_start: Plan | None) -> Part:
    """Every fleet size at once, in the user's own units, for a model that is written to a file."""
    refuse_features(task.instance, "this model")
    mean = task.with_objective("mean")
    proof = _Proof(mean, warm_start or first_plan(mean, Timer()), "", lambda part: Finding(0.0))
    return proof.part(proof.sizes, Timer())


class _Proof:
    """The best plan so far, and a bound for each number of new robots."""

    def __init__(self, task: Task, plan: Plan, name: str, solve_part: Callable[[Part], Finding]) -> None:
        task.verify(plan)
        self.task, self.name, self.solve_part = task, name, solve_part
        self.plan, self.cost = plan, task.cost(plan)
        self._first_cost = self.cost
        self.fleet_prices = least_fleet_prices(task)
        self.sunk = sunk_cost(task)
        self.sizes = range(
            task.fleet_sizes.start - len(task.robots), task.fleet_sizes.stop - len(task.robots)
        )
        floor = self.sunk + _least_for_requests(task)
        self.bounds = {size: floor + self.fleet_prices[size] for size in self.sizes}
        self.tried: set[int] = set()

    @property
    def used(self) -> int:
        return len(self.plan.routes) - len(self.task.robots)

    @property
    def needs_new_scale(self) -> bool:
        return self.cost < FINEST_SHARE * self._first_cost

    @property
    def bound(self) -> float:
        return min(self.cost, *self.bounds.values())

    @property
    def open_sizes(self) -> list[int]:
        settled = self.cost - cost_tolerance(self.task.instance, self.cost)
        return [size for size in self.sizes if self.bounds[size] < settled and size not in self.tried]

    def next_sizes(self, fewest: int) -> range:
        """Two or more robots below the incumbent, or one below it, or all from there on."""
        if not self.fleet_prices[-1]:
            return self.sizes
        most = max(fewest, self.used - 2) if fewest < self.used else max([fewest, *self.open_sizes])
        return range(fewest, most + 1)

    def part(self, sizes: range, timer: Timer) -> Part:
        ceiling = self.cost + CEILING_MARGIN * max(1.0, self.cost)
        most = max((size for size in sizes if self.bounds[size] < ceiling), default=sizes[0])
        return Part(self.task, sizes[0], most, ceiling, self.sunk, timer)

    def settle(self, sizes: range, timer: Timer, *, for_good: bool = False) -> None:
        if for_good:
            self.tried.update(sizes)
        part = self.part(sizes, timer)
        try:
            bound, plan = self.solve_part(part)
        except OutOfTimeError:
            return
        # At a time limit, or within its tolerances, a solver can offer something that is not a plan.
        if plan is not None and is_legal(self.task, plan) and self.task.cost(plan) < self.cost:
            self.plan, self.cost = plan, self.task.cost(plan)
        if self.needs_new_scale:
            return
        if self.used in sizes and bound > self.cost + cost_tolerance(self.task.instance, self.cost):
            logging.getLogger("wardroute").warning(
                "%s claimed the bound %.10g, but a legal plan costs %.10g, so that bound is ignored; "
                "another solver may still prove the optimum",
                *(self.name, bound, self.cost),
            )
            return
        for size in range(part.fewest, part.most + 1):
            self.bounds[size] = max(self.bounds[size], bound)


def _least_for_requests(task: Task) -> float:
    """Each request is rejected, or each of its stops is reached by some leg."""
    instance, parameters = task.instance, task.instance.parameters
    starts = [location for anchor in anchors_of(task) for location in (anchor.location, anchor.type.depot)]
    places = list(map(instance.place, [*(stop.location for stop in task.activities), *dict.fromkeys(starts)]))
    legs = instance.travel[np.ix_(places, places)]
    np.fill_diagonal(legs, math.inf)
    least = dict.fromkeys(task.requests, 0.0)
    for stop, leg in zip(task.activities, legs.min(axis=0).tolist(), strict=False):
        least[stop.request] += parameters.travel_cost * leg
    return sum(
        min(cost, parameters.rejection_cost if task.may_reject(each) else math.inf)
        for each, cost in least.items()
    )
