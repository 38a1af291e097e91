"""`run`: a static plan, then every dynamic request through a Dispatcher."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from wardroute.instances.loading import load
from wardroute.instances.warnings.collect import warnings_with
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.problem.request import Request
from wardroute.model.result import Result
from wardroute.model.solver import Policy, Solver
from wardroute.model.tasks.stages import fleet_limit, free_hindsight_task
from wardroute.model.tasks.user_rules import Rule, checked_rules
from wardroute.planning.bounds.fallbacks import with_claims
from wardroute.planning.bounds.proofs import certified_day
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.methods import POLICIES, name_of, record_of
from wardroute.planning.provenance import finished, provenance_of
from wardroute.runtime.clock import Timer
from wardroute.runtime.interrupts import stopping_on_interrupt
from wardroute.validate.checker.verdict import require_valid


def run(
    instance: Instance | str | Path,
    method: str | Solver = "search",
    policy: str | Policy = "lookahead",
    *,
    objective: Objective = "stochastic",
    rules: Iterable[Rule] = (),
    prior: Plan | Result | None = None,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    decision_iterations: int | None = None,
    deadline: float | None = None,
    certify: bool = False,
    day_end: float | None = None,
    past_days: Sequence[Sequence[Request]] = (),
    change_cost: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Both stages, with the day replayed by the checker. After Ctrl-C it ends the day as fast as it can.

    Args:
        instance: An Instance, a path or a name.
        method: Plans stage 1: a method's name, or a `Solver` of your own.
        policy: Answers each dynamic request: a policy's name, or a `Policy` of your own.
        objective: "stochastic" or "simulated": what both stages minimise.
        rules: Your own `Rule`s, which every route must keep in both stages.
        prior: A static plan to use in place of the method's.
        seed: Seeds every random choice.
        iterations: Of stage 1. It also caps each decision, unless that has a budget of its own.
        time_limit: Likewise, in seconds.
        workers: The cores to use in stage 1 and for a bound.
        decision_iterations: Of each decision.
        deadline: The seconds for each decision.
        certify: Add a bound that holds for every policy. It gets `time_limit` of its own, or else 60 s.
        day_end: When the last window closes, for `lookahead`.
        past_days: The requests of earlier days on the same site, for `lookahead`.
        change_cost: What the policy pays for moving an open request to another robot. Infinity pins them
            all. By default it is small for `lookahead`, and 0 for the others.
        progress: Called with a `Progress` during long work.
    """
    instance = instance if isinstance(instance, Instance) else load(instance, seed=seed)
    budget = Budget(
        seed=seed, iterations=iterations, time_limit=time_limit, workers=workers, progress=progress
    )
    timer = Timer()
    settings = DaySettings(
        method=method,
        policy=policy,
        prior=prior,
        budget=budget,
        decision_iterations=decision_iterations,
        deadline=deadline,
        day_end=day_end,
        past_days=past_days,
        change_cost=change_cost,
        objective=objective,
        rules=checked_rules(rules),
    )
    chosen = record_of(policy, POLICIES, "policy")
    chosen.require_supports(instance)
    free_hindsight_task(instance)  # Names a request that no robot can carry, before any work is done.
    _ = instance.travel  # Worked out before either stage copies the instance, so that they share it.
    options = settings.options | ({"certify": True} if certify else {})

    with stopping_on_interrupt():
        static = settings.static_plan(instance)
        dispatcher = settings.dispatcher(instance, static, fleet_limit(instance, len(static.routes)))
        arrivals = instance.dynamic_requests
        for answered, request in enumerate(arrivals, 1):
            dispatcher.submit(request)
            budget.report(Progress("dispatch", answered / len(arrivals)))
        made_by = name_of(method) if prior is None else "prior"
        record = provenance_of(instance, made_by, budget, policy=chosen.name, options=options)
        result = replace(dispatcher.result(), provenance=record)
        result = with_bound(instance, result, budget) if certify else result
        require_valid(instance, result, settings.rules)
        result = replace(result, warnings=warnings_with(instance, result.plan))
        return replace(result, provenance=finished(record, timer))


def with_bound(instance: Instance, day: Result, budget: Budget) -> Result:
    """One that holds for every policy, unless there is no time or no memory for any."""
    kind: Objective = "simulated" if day.objective_kind == "simulated" else "stochastic"
    proof = certified_day(instance, day.plan, evaluate(instance, day.plan, kind).total, budget, kind)
    return with_claims(replace(day, objective_kind=kind, objective=proof.objective), proof)
