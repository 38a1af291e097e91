"""Bounds in the simulated objective, from branch-and-price on underestimates of it.

One tree proves nothing above its own best plan, which costs less than the simulated one. So each range of
fleet sizes gets a tree of its own, and a size is ruled out only against the simulated cost.
"""

import math
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from wardroute.formulations.simple_bound import simple_bounds
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import Outcome, cost_tolerance
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.bound_limits import has_time_to_start
from wardroute.planning.bounds.fallbacks import attempted, outcome_with
from wardroute.planning.bounds.warm_starts import warm_starts
from wardroute.planning.methods import Method
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.errors import InputError
from wardroute.runtime.interrupts import stopping_on_interrupt

if TYPE_CHECKING:
    from wardroute.formulations.underestimate import Underestimate

# Of the time that is left: for all smaller fleets than the best plan's, and then for those that lack two
# robots or more. These are quickly ruled out, but get no attention while a larger one has a lower bound.
SMALLER_SHARE, MUCH_SMALLER_SHARE = 0.6, 0.2
# A tree that leaves less than this share of its time has not finished.
LEFT_WHEN_FINISHED = 0.1


class _Model(NamedTuple):
    """A task that branch-and-price takes. A true plan costs at least `extra[robots]` more than here."""

    task: Task
    extra: dict[int, float]


def refuse_exact_method(method: Method, objective: Objective) -> None:
    if method.exact and objective == "simulated" and objective not in method.objectives:
        raise InputError(
            f"{method.name} cannot minimise the simulated objective; use the method 'search', "
            "with --certify for a bound, or 'milp-routes' for a proof on few requests"
        )


def prove_simulated(task: Task, budget: Budget, plan: Plan, *, searching: bool = True) -> Outcome:
    """Bounds for `plan`, on a task without parcels or named robots."""
    timer, cost = Timer(budget.time_limit), task.cost(plan)
    quiet = replace(budget, progress=None)  # The search's costs are not those of the task.
    plans = [plan, *(warm_starts(task, quiet.within(timer)) if searching else ())]
    mean, lower = (
        _Model(each.task, dict.fromkeys(task.fleet_sizes, each.correction)) for each in _underestimates(task)
    )
    return outcome_with(
        task, plan, cost, _Fleets(task, cost, mean, lower, plans, budget.within(timer)).bounds()
    )


def relaxed_simulated_bounds(task: Task, budget: Budget, known: list[Plan], cost: float) -> dict[int, float]:
    """For any task. It is underestimated before it is relaxed: a shorter lognormal leg has a longer tail."""
    with loading():
        from wardroute.formulations.first_plan import first_plan
        from wardroute.formulations.relaxation import Relaxation

    timer, models = Timer(budget.time_limit), []
    for each in _underestimates(task):
        relaxation = Relaxation(each.task)
        extra = relaxation.true_bounds(dict.fromkeys(task.fleet_sizes, each.correction))
        models.append(_Model(relaxation.relaxed, extra))
    mean, lower = models
    plans = [*map(relaxation.relaxed_plan, known), *warm_starts(lower.task, budget.within(timer))]
    plans = plans or [first_plan(lower.task, timer)]
    return _Fleets(task, cost, mean, lower, plans, budget.within(timer)).bounds()


def _underestimates(task: Task) -> "tuple[Underestimate, Underestimate]":
    with loading():
        from wardroute.formulations.underestimate import Underestimate

    return Underestimate(task, "mean"), Underestimate(task, "lower normal")


class _Fleets:
    """Which sizes get the next tree, and in which model. `plans` are legal in both."""

    def __init__(
        self, task: Task, cost: float, mean: _Model, lower: _Model, plans: list[Plan], budget: Budget
    ) -> None:
        self._timer, self._budget = Timer(budget.time_limit), budget
        self._task, self._cost, self._plans = task, cost, plans
        self._mean, self._lower = mean, lower
        self._settled = cost - cost_tolerance(task.instance, cost)
        self._bounds = {size: min(bound, cost) for size, bound in simple_bounds(task).items()}
        self._searched: set[range] = set()

    def bounds(self) -> dict[int, float]:
        """Raises MemoryError if there is no room for branch-and-price."""
        if not self._task.requests:  # Its one plan is the best.
            return dict.fromkeys(self._task.fleet_sizes, self._cost)
        with stopping_on_interrupt():
            if (bounds := attempted(self._search_all)) is None:
                raise MemoryError
        return bounds

    def _search_all(self) -> dict[int, float]:
        """Where a fleet is too small, or times are lognormal, the mean gives more in a given time."""
        sizes, lower = self._task.fleet_sizes, self._lower.task
        own = min(len(min(self._plans, key=lower.cost).routes), sizes[-1])
        if not lower.instance.parameters.robot_cost:
            own = sizes.start
        both = [self._mean, self._lower]
        is_normal = self._task.instance.parameters.distribution == "normal"
        left = self._search(range(sizes.start, own), both, SMALLER_SHARE)
        left += self._search(range(sizes.start, own - 1), both, MUCH_SMALLER_SHARE)
        left += self._search(range(own, sizes.stop), [self._lower] if is_normal else both, 1.0)
        while left:
            left += self._search(left.pop(0), both, 1 / (len(left) + 1))
        return self._bounds

    def _search(self, sizes: range, models: list[_Model], share: float) -> list[range]:
        """Each model has what time the one before leaves. Returns the ranges beside the last plan found."""
        if sizes in self._searched:
            return []
        timer, plan = Timer(share * self._timer.remaining), None
        for model in models:
            is_open = any(self._bounds[size] < self._settled for size in sizes)
            has_time = not timer.expired and timer.remaining >= LEFT_WHEN_FINISHED * timer.limit
            if (
                is_open
                and has_time
                and (not self._searched or has_time_to_start(self._task, self._timer.remaining))
            ):
                self._searched.add(sizes)
                plan = self._run_tree(sizes, model, timer) or plan
        if plan is None:
            return []
        return [range(sizes.start, len(plan.routes)), range(len(plan.routes) + 1, sizes.stop)]

    def _run_tree(self, sizes: range, model: _Model, timer: Timer) -> Plan | None:
        with loading():
            from wardroute.formulations.branch_and_price.fleets import bound_fleets

        def raised(bounds: dict[int, float]) -> dict[int, float]:
            return self._bounds | {
                size: min(self._cost, max(self._bounds[size], bound + model.extra[size]))
                for size, bound in bounds.items()
            }

        def report(progress: Progress) -> None:
            done = (
                None if self._timer.limit == math.inf else min(1.0, self._timer.elapsed / self._timer.limit)
            )
            bound = min(raised(dict.fromkeys(sizes, progress.bound or 0.0)).values())
            self._budget.report(Progress(progress.stage, done, self._cost, bound))

        ceiling = self._cost - min(model.extra[size] for size in sizes)
        if ceiling <= 0:  # No plan costs less than nothing.
            self._bounds = raised(dict.fromkeys(sizes, 0.0))
            return None
        budget = replace(self._budget, progress=report).within(timer)
        bounds, plan = bound_fleets(model.task, budget, self._plans, sizes, ceiling)
        self._bounds = raised(bounds)
        if plan is not None and plan not in self._plans:
            self._plans.append(plan)
        return plan
