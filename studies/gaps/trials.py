"""What a heuristic answered, paired with the task whose optimum it is measured against."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from wardroute.model.live.day import Day
from wardroute.model.plans.evaluate import evaluate
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import LIVE_METHOD, Result, require_no_events
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.stages import fixed_hindsight_task, fleet_limit, free_hindsight_task, static_task
from wardroute.model.tasks.task import Task, tails_of
from wardroute.planning.bounds.quickest import is_legal_but_for_levels
from wardroute.results.loading import load_result
from wardroute.runtime.errors import IllegalPlanError
from wardroute.studies.gaps.comparison import Comparison, GivenPlan
from wardroute.studies.gaps.rows import Scope
from wardroute.validate.checker.verdict import check

Objectives = tuple[Objective, ...]


class Trial(NamedTuple):
    scope: Scope
    task: Task
    plan: Plan
    """Legal for the task. A day's holds count in `costs` alone, so here its robots may run flat."""
    costs: dict[Objective, float]
    method: str
    seed: int | None
    seconds: float | None
    request: str | None = None


def static_trial(instance: Instance, name: str, result: Result, objectives: Objectives) -> Trial:
    task, record = static_task(instance), result.provenance
    plan = task.plan(tails_of(task, result.plan))
    costs = _costs(instance, result.plan, objectives)
    seed, seconds = (record.seed, record.seconds) if record else (None, None)
    return Trial("static", task, plan, costs, name, seed, seconds)


def day_trials(instance: Instance, name: str, result: Result, objectives: Objectives) -> Iterator[Trial]:
    """Each decision, then the whole day. What keeps the stops' order is also measured among its like."""
    seed = result.provenance.seed if result.provenance else None
    for task, plan, seconds in _decisions(instance, result):
        costs = _costs(instance, plan, objectives)
        trial = Trial("decision", task, plan, costs, name, seed, seconds, task.pending[0].id)
        yield trial
        if is_legal(in_order := replace(task, keep_order=True), plan):
            yield trial._replace(scope="decision in order", task=in_order)

    hindsight: dict[Scope, Task] = {"day": free_hindsight_task(instance)}
    if result.prior is not None:
        hindsight["day in order"] = fixed_hindsight_task(instance, result.prior)
    total = None if result.decisions is None else sum(decision.seconds for decision in result.decisions)
    for scope, task in hindsight.items():
        tails = tails_of(task, result.plan)
        if len(result.plan.routes) >= len(task.robots) and is_legal_but_for_levels(
            task, plan := task.plan(tails, result.plan.rejected)
        ):
            yield Trial(scope, task, plan, _costs(instance, result.plan, objectives), name, seed, total)


def given_trials(instance: Instance, name: str, given: GivenPlan, comparison: Comparison) -> list[Trial]:
    """A user's plan is checked and priced here, whatever cost it states."""
    if isinstance(given, Plan):
        given = Result(plan=given)
    stated = given if isinstance(given, Result) else load_result(given)
    require_no_events(stated, f"{name}: no bound holds for")
    result = replace(
        stated,
        cost=None,
        stated_total=None,
        prior_cost=None,
        status=None,
        objective=None,
        bound=None,
        fleet_bounds=None,
    )
    if comparison.rules:  # They see the times of the table's objective.
        result = replace(result, objective_kind=comparison.objective)
    verdict, objectives = check(instance, result, rules=comparison.rules), comparison.objectives
    if not verdict.valid:
        raise IllegalPlanError(f"{name} is not valid for {instance.name}: {verdict.violations[0].message}")
    result = replace(result, plan=spelt_out(instance, result.plan))
    if verdict.stage == "static":
        return [static_trial(instance, name, result, objectives)]
    return list(day_trials(instance, name, result, objectives))


def _decisions(instance: Instance, result: Result) -> Iterator[tuple[Task, Plan, float]]:
    if result.prior is None:
        return
    limit = result.max_robots
    if limit is None and not (result.provenance and result.provenance.method == LIVE_METHOD):
        limit = fleet_limit(instance, len(result.prior.routes))
    day = Day.begin(instance, result.prior, limit)
    for decision in result.decisions or ():
        task = day.task(instance.request(decision.request))
        routes = dict(enumerate(day.plan.routes)) | dict(decision.changed)
        rejected = task.rejected if decision.accepted else (*task.rejected, decision.request)
        day = day.after(
            task,
            Plan(
                [routes[robot] for robot in sorted(routes)],
                rejected,
                result.plan.robot_ids and result.plan.robot_ids[: len(routes)],
            ),
        )
        yield task, day.plan, decision.seconds


def _costs(instance: Instance, plan: Plan, objectives: Objectives) -> dict[Objective, float]:
    return {objective: evaluate(instance, plan, objective).total for objective in objectives}
