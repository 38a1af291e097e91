"""`solve`: stage 1, or the whole day in hindsight, by any method."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from wardroute.instances.loading import load
from wardroute.instances.warnings.collect import warnings_with
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.problem.instance import Instance, has_batteries
from wardroute.model.problem.parameters import Objective, checked_objective
from wardroute.model.result import Result
from wardroute.model.solver import Outcome, Solver, conclude
from wardroute.model.tasks.stages import free_hindsight_task, static_task
from wardroute.model.tasks.task import Task, tails_of
from wardroute.model.tasks.user_rules import Rule, checked_rules, rule_options
from wardroute.planning.bounds.bound_limits import obstacle
from wardroute.planning.bounds.fallbacks import bounds_instead, outcome_with, with_claims
from wardroute.planning.bounds.proofs import CERTIFY_SECONDS, certified_plan, prove, with_proofs
from wardroute.planning.bounds.simulated import refuse_exact_method
from wardroute.planning.bounds.stopped_runs import note_if_stopped
from wardroute.planning.methods import METHODS, PULP_METHODS, Method, in_words, record_of
from wardroute.planning.milp_model import write_whole_milp
from wardroute.planning.provenance import finished, provenance_of
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import IllegalPlanError, InputError, SolverError
from wardroute.runtime.interrupts import stopping_on_interrupt
from wardroute.validate.checker.verdict import check, require_valid

# With `certify`, the method's share of a time limit.
SHARE_BEFORE_CERTIFYING = 0.25
# Where no proof fits, the simple bound is left out too if it would take more than this share.
SHARE_FOR_A_SIMPLE_BOUND = 0.5
# Kept back from a time limit for pricing and checking the plan.
CHECKING_SECONDS_PER_REQUEST, SIMULATED_CHECKING_SECONDS_PER_REQUEST = 7e-5, 9e-4
SLOWER_CHECKING_WITH_PERIODS_OR_BATTERIES = 5


def solve(
    instance: Instance | str | Path,
    method: str | Solver = "search",
    *,
    objective: Objective | None = None,
    rules: Iterable[Rule] = (),
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    certify: bool = False,
    hindsight: bool = False,
    start_from: Plan | Result | None = None,
    solver: str | None = None,
    write_model: str | Path | None = None,
    write_whole_model: str | Path | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Plan the static requests. The plan is checked, and Ctrl-C returns the best one so far.

    Args:
        instance: An Instance, a path or a name.
        method: A method's name, or a `Solver` of your own.
        objective: "stochastic", "mean" or "simulated". By default the first that the method knows.
        rules: Your own `Rule`s, which every route must keep.
        seed: Seeds every random choice.
        iterations: Of a heuristic, or of an exact method's warm start.
        time_limit: In seconds.
        workers: The cores to use.
        certify: Add a proven bound.
        hindsight: Plan the whole day, as if every request were known at the start.
        start_from: A valid plan to begin with. What is returned costs no more.
        solver: The MILP solver, for the PuLP models.
        write_model: A .lp or .mps file to write a PuLP model to. That model is pruned.
        write_whole_model: The same for the model of `milp_model`, which holds every legal plan.
        progress: Called with a `Progress` during long work.
    """
    instance = instance if isinstance(instance, Instance) else load(instance, seed=seed)
    budget = Budget(
        seed=seed, iterations=iterations, time_limit=time_limit, workers=workers, progress=progress
    )
    timer = Timer(time_limit)
    chosen = record_of(method, METHODS, "method")
    kind = checked_objective(objective or chosen.objectives[0])
    _ = instance.travel  # Worked out before the task copies the instance, so that the two share it.
    task = (free_hindsight_task if hindsight else static_task)(instance, kind)
    refuse_exact_method(chosen, kind)
    if rules := checked_rules(rules):  # A copy of the task tests every request again.
        task = replace(task, rules=rules)
    chosen.require_takes(task)
    start = None if start_from is None else _starting_plan(task, chosen, start_from)
    pulp_options = {
        name: value for name, value in (("solver", solver), ("write_model", write_model)) if value
    }
    if pulp_options and not chosen.uses_pulp:
        raise InputError(f"{next(iter(pulp_options))} is for the methods {in_words(PULP_METHODS, 'and')}")
    if write_whole_model:
        write_whole_milp(task, write_whole_model, write_model)
    recorded: dict[str, object] = {"objective": objective, "solver": solver, "certify": certify}
    recorded["hindsight"] = hindsight
    recorded["start_from"] = start is not None
    recorded |= rule_options(task.rules)
    record = provenance_of(instance, chosen.name, budget, options={k: v for k, v in recorded.items() if v})
    checking = SIMULATED_CHECKING_SECONDS_PER_REQUEST if kind == "simulated" else CHECKING_SECONDS_PER_REQUEST
    if instance.periods or has_batteries(instance):
        checking *= SLOWER_CHECKING_WITH_PERIODS_OR_BATTERIES
    timer.limit -= min(timer.limit / 2, checking * len(task.activities))

    with stopping_on_interrupt():
        answer = _bounded_answer if certify or method == "exact" else _answer
        outcome = answer(task, chosen, budget.within(timer), start, pulp_options)
        if outcome.plan is None:
            raise SolverError(f"no plan was found in time; the best bound is {outcome.bound:.2f}")
        note_if_stopped(task, chosen, outcome, timer)
        result = Result(plan=outcome.plan, cost=evaluate(instance, outcome.plan), provenance=record)
        if certify or chosen.exact:
            result = with_claims(result, outcome)
        if result.status or kind != "stochastic":
            result = replace(result, objective_kind=kind, objective=outcome.objective)
        require_valid(instance, result, task.rules)
        result = replace(result, warnings=warnings_with(instance, result.plan))
        return replace(result, provenance=finished(record, timer))


def _starting_plan(task: Task, method: Method, given: Plan | Result) -> Plan:
    """Of a day's result, stage 1 takes the static plan. Holds and idle robots are dropped."""
    if not isinstance(given, Plan | Result):
        raise InputError(
            f"start_from is a Plan or a Result, not {type(given).__name__}; load_result reads a file"
        )
    if not (method.exact or method.takes_start):
        able = in_words(f"{each.name!r}" for each in METHODS.values() if each.exact or each.takes_start)
        raise InputError(f"{method.name} cannot start from a plan; use the method {able}")
    if isinstance(given, Result):
        given = given.prior if given.prior is not None and task.is_stage_one else given.plan
    given = spelt_out(task.instance, given)
    faults = [message for rule, message in check(task.instance, given).violations if rule != "hold"]
    try:
        plan = task.plan(tails_of(task, given), given.rejected)
        task.verify(plan)
    except IllegalPlanError as error:
        faults.append(str(error))
    if faults:
        raise InputError(f"the plan to start from does not suit this task: {faults[0]}")
    return plan


def _bounded_answer(
    task: Task, method: Method, budget: Budget, start: Plan | None, pulp_options: dict[str, Any]
) -> Outcome:
    """A bound for the task without its rules holds with them."""
    timer, is_branch_and_price = Timer(budget.time_limit), method.name == "exact"
    ruleless = replace(task, rules=()) if task.rules else task
    seconds = budget.within(timer, 1 - SHARE_BEFORE_CERTIFYING).time_limit
    if reason := obstacle(task, seconds if is_branch_and_price else seconds or CERTIFY_SECONDS):
        # The simple bound needs no plan, so it goes first and the method gets all the time that is left.
        bounds = bounds_instead(task, reason, budget.within(timer, SHARE_FOR_A_SIMPLE_BOUND).time_limit)
        method = METHODS["search"] if is_branch_and_price else method
        outcome = _answer(task, method, budget.within(timer), start, pulp_options)
        if outcome.plan is None or outcome.objective is None:
            return outcome
        return with_proofs(task, outcome, [outcome_with(task, outcome.plan, outcome.objective, bounds)])
    if is_branch_and_price:
        return _answer(task, method, budget.within(timer), start, pulp_options)
    outcome = _answer(task, method, budget.within(timer, SHARE_BEFORE_CERTIFYING), start, pulp_options)
    if outcome.status == "optimal":
        return outcome
    searching = method.name != "search" or bool(task.rules)
    return certified_plan(ruleless, outcome, budget.within(timer), searching=searching)


def _answer(
    task: Task, method: Method, budget: Budget, start: Plan | None, pulp_options: dict[str, Any]
) -> Outcome:
    known = [] if start is None else [start]
    if method.exact:
        return prove(task, method.name, budget, known, **pulp_options)
    plan = method.function(task, budget, *known)
    task.verify(plan)  # To `conclude`, None would mean that time ran out.
    return conclude(task, min([plan, *known], key=task.cost) if known else plan, 0.0)
