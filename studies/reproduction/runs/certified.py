"""The paper's methods against one bound: that of stage 1 on a static day, and else that of the whole day."""

from dataclasses import replace
from typing import Any

from wardroute.model.budget import Budget
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import Result
from wardroute.model.solver import Outcome, Policy, Solver, conclude
from wardroute.model.tasks.stages import free_hindsight_task, static_task
from wardroute.planning.bounds.proofs import certified_day, certified_plan
from wardroute.planning.methods import name_of
from wardroute.planning.static import solve
from wardroute.planning.whole_day import run
from wardroute.runtime.clock import Timer
from wardroute.studies.gaps.bounds import Bound
from wardroute.studies.gaps.measure import BOUND_SECONDS, measurement
from wardroute.studies.gaps.rows import Measurement
from wardroute.studies.gaps.trials import Trial

# The search's plan, with every request known at the start.
BEST_KNOWN = "best known"


def certified_gaps(
    day: Instance, budget: Budget, tabu: str | Solver, tabu_last: str | Policy
) -> list[Measurement]:
    """The time limit is the bound's, and the iterations are the heuristics'."""
    effort: dict[str, Any] = {"seed": budget.seed, "iterations": budget.iterations}
    static, is_dynamic = solve(day, tabu, **effort), bool(day.dynamic_requests)
    task = (free_hindsight_task if is_dynamic else static_task)(day)
    if is_dynamic:
        results = {
            name_of(each): run(day, policy=each, prior=static, **effort) for each in ("eiadr", tabu_last)
        }
    else:
        results = {"greedy": solve(day, "greedy"), name_of(tabu): static}
    results[BEST_KNOWN] = best = solve(day, hindsight=is_dynamic, **effort)
    timer = Timer()
    proof = _proof(day, best, replace(budget, time_limit=budget.time_limit or BOUND_SECONDS))
    bound = Bound(proof.bound, "exact", timer.elapsed, proof.status == "optimal")
    measurements = []
    for name, result in results.items():
        costs: dict[Objective, float] = {"stochastic": evaluate(day, result.plan).total}
        seconds = result.provenance.seconds if result.provenance else None
        trial = Trial("day" if is_dynamic else "static", task, result.plan, costs, name, budget.seed, seconds)
        measurements.append(measurement(day.name, trial, "stochastic", bound))
    return measurements


def _proof(day: Instance, best: Result, budget: Budget) -> Outcome:
    if day.dynamic_requests:
        return certified_day(day, best.plan, evaluate(day, best.plan).total, budget)
    task = static_task(day)
    return certified_plan(task, conclude(task, best.plan, 0.0), budget, searching=False)
