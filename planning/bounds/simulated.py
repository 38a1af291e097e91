"""Bounds in the simulated objective, from branch-and-price on an underestimate of it."""

from dataclasses import replace

from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import Outcome
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.fallbacks import attempted, outcome_with
from wardroute.planning.bounds.warm_starts import warm_starts
from wardroute.planning.methods import Method
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.errors import InputError


def refuse_exact_method(method: Method, objective: Objective) -> None:
    if method.exact and objective == "simulated":
        raise InputError(
            f"{method.name} cannot minimise the simulated objective; use the method 'search', "
            "with --certify for a bound"
        )


def prove_simulated(task: Task, budget: Budget, plan: Plan, *, searching: bool = True) -> Outcome:
    """Bounds for `plan`, on a task without parcels or named robots."""
    with loading():
        from wardroute.formulations.underestimate import Underestimate

    timer, cost, lower = Timer(budget.time_limit), task.cost(plan), Underestimate(task)

    def report(progress: Progress) -> None:
        budget.report(progress._replace(cost=cost, bound=(progress.bound or 0.0) + lower.correction))

    quiet = replace(budget, progress=None)  # The search's costs are not those of the task.
    plans = [plan, *(warm_starts(lower.task, quiet.within(timer)) if searching else ())]
    rest = replace(budget, progress=report).within(timer)
    bounds = _bounds_up_to(cost - lower.correction, lower.task, rest, plans)
    return outcome_with(task, plan, cost, {size: bound + lower.correction for size, bound in bounds.items()})


def relaxed_simulated_bounds(task: Task, budget: Budget, known: list[Plan], cost: float) -> dict[int, float]:
    """For any task. It is underestimated before it is relaxed: a shorter lognormal leg has a longer tail."""
    with loading():
        from wardroute.formulations.first_plan import first_plan
        from wardroute.formulations.relaxation import Relaxation
        from wardroute.formulations.underestimate import Underestimate

    timer, lower = Timer(budget.time_limit), Underestimate(task)
    relaxation = Relaxation(lower.task)
    relaxed, ceiling = relaxation.relaxed, cost - lower.correction - relaxation.sunk_lost
    plans = [*map(relaxation.relaxed_plan, known), *warm_starts(relaxed, budget.within(timer))]
    plans = plans or [first_plan(relaxed, timer)]
    bounds = _bounds_up_to(ceiling, relaxed, budget.within(timer), plans)
    proof = Outcome("feasible", None, ceiling, min(bounds.values()), bounds)
    return {size: bound + lower.correction for size, bound in relaxation.fleet_bounds(proof).items()}


def _bounds_up_to(ceiling: float, task: Task, budget: Budget, plans: list[Plan]) -> dict[int, float]:
    """Raises MemoryError if there is no room for branch-and-price, and the simple bound must stand in."""

    def bounds() -> dict[int, float]:
        with loading():
            from wardroute.formulations.branch_and_price.fleets import bound_fleets

        return bound_fleets(task, budget, plans, ceiling)

    if (found := attempted(bounds)) is None:
        raise MemoryError
    return found
