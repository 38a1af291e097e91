"""One instance's gaps: run the heuristics, then bound each task that they answered."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cache
from itertools import product, takewhile
from typing import Any

from wardroute.instances.reading.errors import warn
from wardroute.model.budget import Budget, Progress
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import Result, relative_gap
from wardroute.model.solver import cost_tolerance
from wardroute.model.tasks.stages import free_hindsight_task, static_task
from wardroute.planning.methods import EXACT_METHODS, METHODS, POLICIES, Method, in_words, record_of
from wardroute.planning.static import solve
from wardroute.planning.whole_day import run
from wardroute.runtime.errors import InputError, SolverError
from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt
from wardroute.studies.gaps.bounds import Bound, best_bounds
from wardroute.studies.gaps.comparison import Comparison
from wardroute.studies.gaps.rows import Measurement
from wardroute.studies.gaps.ruled_bound import bounds_under_rules
from wardroute.studies.gaps.trials import Trial, day_trials, given_trials, static_trial

BOUND_SECONDS = 10.0


def require_measurable(instance: Instance, comparison: Comparison) -> None:
    """Raise now what would otherwise stop a table half way."""
    task, comparison = static_task(instance, "mean"), comparison.suited_to(instance)
    ruled = replace(task, rules=tuple(comparison.rules)) if comparison.rules else task
    for method in comparison.methods if instance.static_requests else ():
        record_of(method, METHODS, "method").require_takes(ruled)
    for policy in comparison.policies if instance.dynamic_requests else ():
        record_of(comparison.prior_method, METHODS, "method").require_takes(ruled)
        record_of(policy, POLICIES, "policy").require_supports(instance)
        record_of(policy, POLICIES, "policy").require_keeps(comparison.rules)
    free_hindsight_task(instance)  # It names a request that no robot can carry.
    static_rows = comparison.methods and instance.static_requests
    if not (static_rows or comparison.plans or (comparison.policies and instance.dynamic_requests)):
        raise InputError(
            f"{instance.name} has nothing to measure: a method needs static requests, "
            "and a policy dynamic ones, which --dynamism draws"
        )
    has_bound = any(name == "exact" or EXACT_METHODS[name].takes(task) for name in comparison.exact)
    if static_rows and not (has_bound or comparison.rules):
        EXACT_METHODS[comparison.exact[0]].require_takes(task)


def measure(instance: Instance, comparison: Comparison, budget: Budget) -> list[Measurement]:
    """`budget.iterations` is for the heuristics, and its time limit for each bound; a day's decisions
    share one. After Ctrl-C it returns what is finished."""
    require_measurable(instance, comparison)
    comparison = comparison.suited_to(instance)
    methods, policies, plans = comparison.named()
    objectives = comparison.objectives
    given = [
        trial for name, plan in plans.items() for trial in given_trials(instance, name, plan, comparison)
    ]
    seeds = range(budget.seed, budget.seed + comparison.seeds)
    effort: dict[str, Any] = {"iterations": budget.iterations, "workers": budget.workers}
    effort["rules"] = comparison.rules
    prior_name = next((name for name in methods if methods[name] == comparison.prior_method), None)

    @cache
    def solved(name: str | None, objective: Objective, seed: int) -> Result:
        budget.report(Progress(f"{instance.name}: {name or 'static plan'}"))
        method = comparison.prior_method if name is None else methods[name]
        minimised = _nearest(record_of(method, METHODS, "method"), objective)
        return solve(instance, method, objective=minimised, seed=seed, **effort)

    def first_stage() -> Iterator[Trial]:
        for method in methods.values():
            if isinstance(method, str):  # Loading its kernels would otherwise count as its first run's time.
                solve(instance.with_requests(instance.static_requests[:3]), method, iterations=20)
        for objective, name, seed in product(objectives, methods if instance.static_requests else (), seeds):
            yield static_trial(instance, name, solved(name, objective, seed), (objective,))
        yield from (trial for trial in given if trial.scope == "static")

    def second_stage() -> Iterator[Trial]:
        for name, seed in product(policies if instance.dynamic_requests else (), seeds):
            prior = solved(prior_name, comparison.objective, seed)
            budget.report(Progress(f"{instance.name}: {name}"))
            minimised = _nearest(record_of(policies[name], POLICIES, "policy"), comparison.objective)
            day = run(instance, policy=policies[name], objective=minimised, prior=prior, seed=seed, **effort)
            yield from day_trials(instance, name, day, objectives)
        yield from (trial for trial in given if trial.scope != "static")

    measurements: list[Measurement] = []
    with stopping_on_interrupt():
        for stage in (first_stage, second_stage):
            if not interrupted():
                # A run that Ctrl-C cut short would misstate its heuristic.
                trials = list(takewhile(lambda _: not interrupted(), stage()))
                measurements += _bounded(instance, trials, comparison, budget)
    if unbounded := sorted({each.scope for each in measurements if each.bound is None}):
        stage_two = in_words((name for name, each in EXACT_METHODS.items() if 2 in each.stages), "and")
        warn(
            f"{instance.name}: no bound for {', '.join(unbounded)}. The task is too large for "
            f"{in_words(comparison.exact, 'and')}, or of a stage that only {stage_two} solve"
        )
    return measurements


def _nearest(method: Method, objective: Objective) -> Objective:
    """What cannot minimise the simulated objective plans as usual, and is only priced in it."""
    return "stochastic" if objective == "simulated" and objective not in method.objectives else objective


def _bounded(
    instance: Instance, trials: Iterable[Trial], comparison: Comparison, budget: Budget
) -> Iterator[Measurement]:
    """Seeds and methods often come to the same task, which is then bounded once."""
    groups: dict[object, list[Trial]] = {}
    for trial in trials:
        task = trial.task
        routes = tuple((robot.robot_id, robot.route) for robot in task.robots)
        groups.setdefault((trial.scope, trial.request, routes, task.rejected, task.max_robots), []).append(
            trial
        )
    for done, group in enumerate(groups.values()):
        if interrupted():
            return
        first = group[0]
        budget.report(Progress(f"{instance.name}: {first.scope} bound", done / len(groups)))
        sharing = 1 if first.request is None else len(instance.dynamic_requests)
        seconds = (budget.time_limit or BOUND_SECONDS) / sharing
        limits = replace(budget, iterations=None, time_limit=seconds, progress=None)
        known, whole_day = [trial.plan for trial in group], first.scope in ("day", "day in order")
        if comparison.rules:
            bounds = bounds_under_rules(first.task, known, comparison, limits, whole_day=whole_day)
        else:
            bounds = best_bounds(
                first.task,
                known,
                comparison.exact,
                limits,
                whole_day=whole_day,
                objective=comparison.objective,
            )
        for trial in group:
            for objective in trial.costs:
                yield measurement(instance.name, trial, objective, bounds.get(objective))


def measurement(instance: str, trial: Trial, objective: Objective, bound: Bound | None) -> Measurement:
    cost = trial.costs[objective]
    run = instance, trial.scope, objective, trial.method, trial.seed, trial.request, cost
    if bound is None:
        return Measurement(*run, None, None, None, None, trial.seconds, None)
    if bound.value > cost + cost_tolerance(trial.task.instance, cost):
        raise SolverError(
            f"{instance}: the bound {bound.value} of {bound.by} exceeds the cost {cost} of {trial.method}; "
            "please report this"
        )
    value = min(bound.value, cost)
    gap = relative_gap(cost, value)
    return Measurement(
        *run,
        value,
        gap,
        "exact" if bound.is_optimum else "upper limit",
        bound.by,
        trial.seconds,
        bound.seconds,
    )
