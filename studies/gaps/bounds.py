"""The best bound that the chosen exact methods give for a task, in each objective."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from wardroute.formulations.refusals import has_site_features
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import Outcome, conclude
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import Task
from wardroute.planning.bounds.bound_limits import has_time_for_simple_bound, obstacle
from wardroute.planning.bounds.fallbacks import OUT_OF_MEMORY, bounds_instead, has_bound, unless_out_of_memory
from wardroute.planning.bounds.proofs import needs_relaxing, prove, prove_relaxed
from wardroute.planning.bounds.quickest import at_its_quickest, prove_at_quickest
from wardroute.planning.bounds.simulated import prove_simulated
from wardroute.planning.methods import EXACT_METHODS
from wardroute.runtime.clock import Timer


class Bound(NamedTuple):
    value: float
    by: str
    seconds: float
    is_optimum: bool = False


def best_bounds(
    task: Task,
    known: Sequence[Plan],
    methods: Sequence[str],
    budget: Budget,
    *,
    whole_day: bool,
    objective: Objective = "stochastic",
) -> dict[Objective, Bound]:
    """Each objective has the whole time limit. Where no proof fits, all get the simple bound.

    The result is empty if no method takes the task, or not even that bound fits.
    """

    def proven() -> dict[Objective, Bound]:
        if objective == "simulated":
            return _proven_simulated(task.with_objective(objective), known, methods, budget, whole_day)
        return _proven(task, known, methods, budget, whole_day=whole_day)

    # What a proof needs depends on the objective, and not on the anchors' times.
    reason = obstacle(replace(task, objective=objective), budget.time_limit)
    if reason is None and (bounds := unless_out_of_memory(proven)) is not None:
        return bounds
    return _simple(task, reason or OUT_OF_MEMORY, budget, objective)


def _simple(task: Task, reason: str, budget: Budget, objective: Objective) -> dict[Objective, Bound]:
    """It is taken in the mean objective, so it holds in the others too, with any holds.

    But with periods, a sampled robot may have missed a busy hour that the mean one met on its committed legs.
    """
    timer, is_apart = Timer(), objective == "simulated" and bool(task.instance.periods)
    # Timing the robots anew is wasted on a task that gets no bound.
    if has_time_for_simple_bound(task, budget.time_limit):
        task = task.with_objective("simulated" if is_apart else "mean")
    if (bounds := bounds_instead(task, reason, budget.time_limit)) is None:
        return {}
    bound = Bound(min(bounds.values()), "simple bound", timer.elapsed)
    return {"simulated": bound} if is_apart else {"mean": bound, "stochastic": bound, "simulated": bound}


def _proven(
    task: Task, known: Sequence[Plan], methods: Sequence[str], budget: Budget, *, whole_day: bool
) -> dict[Objective, Bound]:
    """Holds can put a day's stochastic cost under that of every plan without, so its bound is for any."""
    mean_task, stochastic_task = task.with_objective("mean"), task.with_objective("stochastic")
    if not (usable := _worth_a_turn(methods, mean_task)):
        return {}
    plans = list(known)
    mean = _improved(None, mean_task, mean_task, plans, usable, budget)
    # No plan's stochastic cost is below its mean cost, so the mean bound holds there too.
    inherited = mean._replace(by=f"{mean.by} (mean)")
    bounded = task.with_objective("any holds") if whole_day else stochastic_task
    usable = _worth_a_turn(usable, bounded)
    stochastic = _improved(inherited, bounded, stochastic_task, plans, usable, budget, whole_day)
    return {"mean": mean, "stochastic": stochastic}


def _proven_simulated(
    task: Task, known: Sequence[Plan], methods: Sequence[str], budget: Budget, whole_day: bool
) -> dict[Objective, Bound]:
    """Holds only delay, so a whole day's bound is that of the plans without."""
    usable = _worth_a_turn(methods, task.with_objective("mean"))
    if "exact" in usable and not needs_relaxing(task):
        usable = ["exact"]  # The others know only the mean objective.
    return (
        {"simulated": _improved(None, task, task, list(known), usable, budget, whole_day)} if usable else {}
    )


def _worth_a_turn(methods: Sequence[str], task: Task) -> list[str]:
    """Branch-and-price has a bound for any task, if only from a relaxation."""
    task = at_its_quickest(task)
    promising = [name for name in methods if name == "exact" or EXACT_METHODS[name].may_prove(task)]
    return promising or [name for name in methods if EXACT_METHODS[name].takes(task)]


def _improved(
    start: Bound | None,
    task: Task,
    priced_as: Task,
    plans: list[Plan],
    methods: Sequence[str],
    budget: Budget,
    with_holds: bool = False,
) -> Bound:
    """Try the methods in turn until a plan meets the bound. The plans they find are added to `plans`."""
    timer, best = Timer(budget.time_limit), start or Bound(0.0, methods[0], 0.0)

    def is_met(by: Task) -> bool:
        legal = (plan for plan in plans if is_legal(by, plan))  # Without its holds, a day may run flat.
        return conclude(by, min(legal, key=by.cost, default=None), best.value).status == "optimal"

    for turn, method in enumerate(methods):
        if is_met(task):
            break
        # With periods a hold can lower the cost, by waiting for a time at which a leg is steadier.
        is_direct = EXACT_METHODS[method].takes(task) and not with_holds
        proof = _proof_at_quickest if has_site_features(task.instance) and not is_direct else _proof
        outcome, name = proof(task, method, budget.within(timer, 1 / (len(methods) - turn)), plans)
        if not has_bound(outcome) and not best.value:
            raise MemoryError  # Only that leaves a method without a bound, and 0 must not pass for one.
        plans += [outcome.plan] if outcome.plan else []
        if outcome.bound > best.value:
            best = Bound(outcome.bound, name, 0.0)
    return best._replace(seconds=best.seconds + timer.elapsed, is_optimum=is_met(priced_as))


def _proof(task: Task, method: str, budget: Budget, plans: list[Plan]) -> tuple[Outcome, str]:
    """With the name of its source."""
    if EXACT_METHODS[method].takes(task):
        return prove(task, method, budget, plans), method
    if method != "exact":
        return prove(task.with_objective("mean"), method, budget, plans), f"{method} (mean)"
    if needs_relaxing(task):
        return prove_relaxed(task, budget, min(plans, key=task.cost)), f"{method} (relaxed)"
    return prove_simulated(task, budget, min(plans, key=task.cost)), method


def _proof_at_quickest(task: Task, method: str, budget: Budget, plans: list[Plan]) -> tuple[Outcome, str]:
    def proofs_of(quickest: Task, budget: Budget, start: Plan) -> list[Outcome]:
        return [_proof(quickest, method, budget, [start])[0]]

    return prove_at_quickest(task, budget, min(plans, key=task.cost), proofs_of), f"{method} (relaxed)"
