"""The exact methods, started from the fast search's plan."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from pathlib import Path

from wardroute.formulations.refusals import has_site_features
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.features import features_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import Outcome, conclude, restated
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.stages import free_hindsight_task
from wardroute.model.tasks.task import Task, steering_cost, tails_of
from wardroute.planning.bounds.bound_limits import has_time_to_start, obstacle
from wardroute.planning.bounds.fallbacks import (
    OUT_OF_MEMORY,
    attempted,
    bounds_instead,
    has_bound,
    outcome_with,
    unless_out_of_memory,
)
from wardroute.planning.bounds.quickest import prove_at_quickest
from wardroute.planning.bounds.simulated import prove_simulated, relaxed_simulated_bounds
from wardroute.planning.bounds.warm_starts import warm_starts
from wardroute.planning.methods import EXACT_METHODS, POLICIES
from wardroute.runtime.clock import Timer, loading
from wardroute.runtime.errors import SolverError

# For a bound that is asked for without a time limit.
CERTIFY_SECONDS = 60.0
COMPACT_MODELS = ("cpsat", "milp")


def prove(
    task: Task,
    method: str,
    budget: Budget,
    known: Iterable[Plan] = (),
    *,
    searching: bool = True,
    **options: str | Path | None,
) -> Outcome:
    """Run an exact method from the cheapest of the `known` plans and, if `searching`, the search's.

    `options` are `solver` and `write_model`. If memory runs out, that plan gets the simple bound.
    """
    timer, plans = Timer(budget.time_limit), list(known)
    exact = EXACT_METHODS[method]
    exact.require_takes(task)
    if searching:
        plans += warm_starts(task, budget.within(timer))
    legal = [plan for plan in plans if is_legal(task, plan)] if task.rules else plans
    start = min(legal, key=task.cost, default=None)
    if start is None:
        return exact.function(task, budget.within(timer), None, **options)
    proof = attempted(lambda: exact.function(task, budget.within(timer), start, **options))
    return proof or outcome_with(task, start, task.cost(start), bounds_instead(task, OUT_OF_MEMORY))


def certified_plan(task: Task, outcome: Outcome, budget: Budget, *, searching: bool) -> Outcome:
    """The same plan, even if branch-and-price meets a better one, with the better of the two bounds."""
    if outcome.plan is None or outcome.objective is None:
        return outcome
    proofs = _proofs_that_fit(task, _for_a_bound(budget), outcome.plan, searching=searching)
    return with_proofs(task, outcome, proofs)


def with_proofs(task: Task, outcome: Outcome, proofs: Iterable[Outcome]) -> Outcome:
    """The plan of `outcome`, with the best of all the bounds. Its status is unknown if there is none."""
    if outcome.plan is None or outcome.objective is None:
        return outcome
    if bounded := list(filter(has_bound, proofs)):
        return restated(task, outcome.plan, outcome.objective, outcome, *bounded)
    return outcome if outcome.bound > 0 else replace(outcome, status="unknown")


def certified_day(
    instance: Instance, day: Plan, cost: float, budget: Budget, objective: Objective = "stochastic"
) -> Outcome:
    """A bound on the cost of every day that any policy could make. A hold never lowers a simulated cost."""
    task = free_hindsight_task(instance, "any holds" if objective == "stochastic" else objective)
    without_holds = task.plan(tails_of(task, day), day.rejected)
    proofs = _proofs_that_fit(task, _for_a_bound(budget), without_holds, searching=True)
    if bounded := list(filter(has_bound, proofs)):
        return restated(task, day, cost, *bounded, idle_robots=True)
    return outcome_with(task, day, cost, None)


def _proofs_that_fit(task: Task, budget: Budget, plan: Plan, *, searching: bool) -> list[Outcome]:
    """The best that the time and the memory allow, which may be none."""
    reason = obstacle(task, budget.time_limit)
    if reason is None:
        proofs = unless_out_of_memory(lambda: _best_proofs(task, budget, plan, searching=searching))
        if proofs is not None:
            return proofs
    bounds = bounds_instead(task, reason or OUT_OF_MEMORY, budget.time_limit)
    return [] if bounds is None else [outcome_with(task, plan, task.cost(plan), bounds)]


def _best_proofs(task: Task, budget: Budget, plan: Plan, *, searching: bool) -> list[Outcome]:
    """Branch-and-price's. Where it lacks a feature: its bound on a relaxation, and a compact model's."""
    if has_site_features(task.instance):
        return [prove_at_quickest(task, budget, plan, partial(_best_proofs, searching=True))]
    if EXACT_METHODS["exact"].takes(task):
        return [prove(task, "exact", budget, [plan], searching=searching)]
    if task.objective == "simulated" and not needs_relaxing(task):
        return [prove_simulated(task, budget, plan, searching=searching)]
    timer, mean = Timer(budget.time_limit), task.with_objective("mean")
    models = [name for name in COMPACT_MODELS if EXACT_METHODS[name].may_prove(mean)]
    proofs = [prove_relaxed(task, budget.within(timer, 1 / (1 + len(models))), plan)]
    for turn, name in enumerate(models):
        if all(proof.status != "optimal" for proof in proofs):
            proofs.append(prove(mean, name, budget.within(timer, 1 / (len(models) - turn)), [plan]))
    return proofs


def needs_relaxing(task: Task) -> bool:
    """Whether it has a feature that branch-and-price lacks."""
    return not features_of(task.instance) <= EXACT_METHODS["exact"].features


def prove_relaxed(task: Task, budget: Budget, plan: Plan) -> Outcome:
    """Bounds for `plan` from branch-and-price, on a relaxation without parcels and with identical robots."""
    with loading():
        from wardroute.formulations.relaxation import fleet_cases

    timer, cost, paid = Timer(budget.time_limit), task.cost(plan), len(task.robots)
    quiet = replace(budget, progress=None)  # Its costs are not those of the task.
    by_size, cases = dict.fromkeys(task.fleet_sizes, cost), fleet_cases(task, cost)
    if not has_time_to_start(task, budget.time_limit, len(cases)):
        cases = [(0, task)]
    for turn, (types, case) in enumerate(cases):
        share, known = quiet.within(timer, 1 / (len(cases) - turn)), [plan] if is_legal(case, plan) else []
        if task.objective == "simulated":
            bounds = relaxed_simulated_bounds(case, share, known, cost)
        else:
            bounds = _relaxed_bounds(case, share, known)
        for size, bound in bounds.items():
            if size == paid or size >= paid + types:
                by_size[size] = min(by_size[size], bound)
    return conclude(task, plan, min(by_size.values()), by_size)


def _relaxed_bounds(task: Task, budget: Budget, known: list[Plan]) -> dict[int, float]:
    with loading():
        from wardroute.formulations.relaxation import Relaxation

    timer, relaxation = Timer(budget.time_limit), Relaxation(task)
    plans = list(map(relaxation.relaxed_plan, known))
    return relaxation.fleet_bounds(prove(relaxation.relaxed, "exact", budget.within(timer), plans))


def _for_a_bound(budget: Budget) -> Budget:
    return replace(budget, iterations=None, time_limit=budget.time_limit or CERTIFY_SECONDS)


def milp_policy(task: Task, budget: Budget) -> Plan:
    """Solve (13) to (24) for this one decision, in the mean objective, with the open stops free to move.

    With a change cost it also solves with the open stops kept in their order, and takes the better.
    """
    timer, mean = Timer(budget.time_limit or POLICIES["milp"].seconds), task.with_objective("mean")
    orders = [False] if not task.change_cost else [True] if task.change_cost == math.inf else [True, False]
    plans = []
    for turn, keep_order in enumerate(orders):
        case = replace(mean, keep_order=keep_order, change_cost=None)
        plans.append(prove(case, "milp", budget.within(timer, 1 / (len(orders) - turn))).plan)
    if not any(plans):
        raise SolverError("the MILP found no answer to the request in time")
    return min(filter(None, plans), key=partial(steering_cost, mean))
