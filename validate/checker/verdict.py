"""`check`: every rule that a plan or a result breaks, and its price."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, partial
from typing import Literal

from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.shorthand import spelt_out
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective, checked_objective
from wardroute.model.result import LIVE_METHOD, Result, has_events
from wardroute.model.solver import cost_tolerance
from wardroute.model.tasks.user_rules import Rule, checked_rules
from wardroute.runtime.errors import IllegalPlanError, InputError
from wardroute.runtime.notebook import html_table
from wardroute.validate.checker.delays import as_it_began
from wardroute.validate.checker.parcels import goods_not_ready
from wardroute.validate.checker.pricing import price, rounding_error
from wardroute.validate.checker.replay import replay
from wardroute.validate.checker.rules import named_robots, plan_rules, unknown_names, unknown_requests
from wardroute.validate.checker.simulated.price import SimulatedPrice
from wardroute.validate.checker.user_rules import (
    broken_rules,
    rules_not_given,
    warnings_of_events,
    worsened_rules,
)
from wardroute.validate.checker.violation import ImpossibleEventError, Violation

# It allows for a figure that was written with two decimals.
HALF_A_CENT = 0.00501


@dataclass(frozen=True)
class Verdict:
    """What `check` found. The plan is `valid` if it has no violations."""

    violations: tuple[Violation, ...]
    stage: Literal["static", "day"]
    """A plan that answers no dynamic request is checked as stage 1's, with the safety stock."""
    cost: Cost | None
    """None if the plan has a request or a robot that the instance does not have."""
    mean_cost: Cost | None
    simulated_cost: Cost | None = None
    """Only where `check` was asked for it, or the result is in that objective."""
    unchecked_rules: tuple[str, ...] = ()
    """The user's own rules that the result was planned under, and that `check` was not given."""
    broken_by_events: tuple[str, ...] = ()
    """Each of the user's rules that events, and no decision, have made a route break. The day stays valid."""

    @property
    def valid(self) -> bool:
        return not self.violations

    def _repr_html_(self) -> str:
        stage = "a whole day" if self.stage == "day" else "a static plan"
        simulated = ("simulated cost", self.simulated_cost and self.simulated_cost.total)
        rows = [("total cost", self.cost and self.cost.total), simulated, *self.violations]
        rows.append(("rules not checked", ", ".join(self.unchecked_rules) or None))
        rows += [("warning", warning) for warning in self.broken_by_events]
        return html_table(f"{'Valid' if self.valid else 'Not valid'} as {stage}", rows)


def check(
    instance: Instance,
    plan: Plan | Result,
    *,
    objective: Objective = "stochastic",
    rules: Iterable[Rule] = (),
) -> Verdict:
    """Verify and price a plan.

    Args:
        instance: What the plan answers.
        plan: A Plan, or a Result, whose stated figures are tested and whose decisions are replayed too.
        objective: With "simulated", the verdict has that cost beside the stochastic and the mean one.
        rules: Your own `Rule`s. They see the times of the result's objective, or else of `objective`.
    """
    if not isinstance(plan, Plan | Result):
        raise InputError(
            f"check takes a Plan or a Result, not {type(plan).__name__}; load_result reads a file"
        )
    result = plan if isinstance(plan, Result) else Result(plan=plan)
    is_simulated = "simulated" in (checked_objective(objective), result.objective_kind)
    rules = checked_rules(rules)
    given, result = result.plan, replace(result, plan=spelt_out(instance, result.plan))
    final, start = result.plan, instance.parameters.start
    dynamic = {request.id for request in instance.requests if request.release > start}
    is_day = result.prior is not None or bool(result.decisions)
    answers_dynamic = dynamic and (is_day or dynamic.intersection([*final.served, *final.rejected]))
    static = not (answers_dynamic or result.is_hindsight or result.events)

    limit, is_replayed = (
        _fleet_limit(instance, result, len(dynamic)),
        None not in (result.prior, result.decisions),
    )
    violations = list(plan_rules(instance, final, static, limit, result if is_replayed else None))
    # A day without a bound names no objective, unless that is the simulated one.
    timing = result.objective_kind or ("stochastic" if is_replayed else objective)
    violations += _day_rules(instance, result, limit, rules, timing)
    cost = mean_cost = simulated = None
    by_events: tuple[str, ...] = ()
    if _has_a_price(instance, final):
        violations += goods_not_ready(instance, given, final)
        if not (is_replayed and has_events(result)):
            violations += broken_rules(instance, final, rules, timing)
        elif not violations:
            by_events = warnings_of_events(instance, final, rules, timing)
        cost, mean_cost = price(instance, final), price(instance, final, uncertain=False)
        simulated = SimulatedPrice(instance, final) if is_simulated else None
        violations += _stated_figures(instance, result, cost, mean_cost, simulated)
    simulated_cost = simulated.cost if simulated else None
    stage: Literal["static", "day"] = "static" if static else "day"
    unchecked = rules_not_given(result, rules)
    return Verdict(tuple(violations), stage, cost, mean_cost, simulated_cost, unchecked, by_events)


def _has_a_price(instance: Instance, plan: Plan) -> bool:
    strangers = (rule != "repeated-robot" for rule, _ in named_robots(instance, plan))
    return not unknown_names(instance, Plan(plan.routes)) and not any(strangers)


def require_valid(instance: Instance, result: Result, rules: Iterable[Rule] = ()) -> None:
    violations = check(instance, result, rules=rules).violations
    if violations:
        raise IllegalPlanError(f"the result fails its check: {violations[0].message}")


def _fleet_limit(instance: Instance, result: Result, dynamic: int) -> int | None:
    """The day's limit is worked out again, so a result cannot raise its own."""
    limits = [instance.parameters.max_robots, result.max_robots]
    static = len(instance.requests) - dynamic
    live = result.provenance is not None and result.provenance.method == LIVE_METHOD
    has_own_limit = live or instance.robots or instance.parameters.max_robots is not None
    if result.prior is not None and static and not has_own_limit:
        limits.append(math.ceil(Fraction(len(result.prior.routes) * len(instance.requests), static)))
    return min((limit for limit in limits if limit is not None), default=None)


def _day_rules(
    instance: Instance, result: Result, limit: int | None, rules: Sequence[Rule], timing: Objective
) -> Iterator[Violation]:
    if has_events(result) and None in (result.prior, result.decisions):
        yield Violation(
            "replay", "there are events, but no static plan (prior) and decisions to replay them with"
        )
    if result.prior is None:
        if result.decisions:
            yield Violation("replay", "there are decisions, but no static plan (prior) to replay them from")
        return
    try:
        instance = as_it_began(instance, result.events)
    except ImpossibleEventError as error:
        yield Violation("event", str(error))
        return
    for rule, message in plan_rules(instance, result.prior, True, instance.parameters.max_robots):
        yield Violation(rule, f"static plan: {message}")
    if result.prior.rejected:
        yield Violation("forbidden-rejection", "static plan: it may not reject a request")
    if unknown_requests(instance, result.prior) or not _has_a_price(instance, result.prior):
        return
    for rule, message in broken_rules(instance, result.prior, rules, timing):
        yield Violation(rule, f"static plan: {message}")
    if result.prior_cost is not None:
        actual, rounding = (
            price(instance, result.prior).total,
            partial(rounding_error, instance, result.prior),
        )
        yield from _compare("the static plan's cost", result.prior_cost.total, actual, rounding)
    if result.decisions is not None:
        yield from replay(instance, result.prior, result, limit, partial(worsened_rules, rules, timing))


def _stated_figures(
    instance: Instance, result: Result, cost: Cost, mean_cost: Cost, simulated: SimulatedPrice | None
) -> Iterator[Violation]:
    rounding = cache(lambda: rounding_error(instance, result.plan))
    if result.stated_total is not None:
        yield from _compare("the total cost", result.stated_total, cost.total, rounding)
    if result.cost is not None:
        for part, stated in vars(result.cost).items():
            yield from _compare(f"the cost of {part}", stated, getattr(cost, part), rounding)
    if simulated and result.objective_kind == "simulated":
        yield from _simulated_figures(instance, result, simulated, rounding)
        return
    objective = (mean_cost if result.objective_kind == "mean" else cost).total
    if result.objective is not None:
        yield from _compare("the objective", result.objective, objective, rounding)
    if _has_claims(result):
        yield from _bounds(result, objective, 2 * cost_tolerance(instance, objective) + rounding())


def _simulated_figures(
    instance: Instance, result: Result, simulated: SimulatedPrice, rounding: Callable[[], float]
) -> Iterator[Violation]:
    """Two grids agree only within a tolerance. A bound has to suit the stated figure, if that is right."""
    total, stated = simulated.cost.total, result.objective
    faults = []
    if stated is not None and not simulated.allows(abs(stated - total)):
        faults = list(_compare("the objective", stated, total, lambda: simulated.tolerance + rounding()))
    yield from faults
    if _has_claims(result):
        slack = 2 * cost_tolerance(instance, total) + rounding()
        if stated is None or faults:
            yield from _bounds(result, total, slack + simulated.tolerance)
        else:
            yield from _bounds(result, stated, slack + HALF_A_CENT)


def _has_claims(result: Result) -> bool:
    return result.bound is not None or bool(result.fleet_bounds) or result.status == "optimal"


def _bounds(result: Result, objective: float, slack: float) -> Iterator[Violation]:
    if result.bound is not None and result.bound > objective + slack:
        yield Violation("bound", f"the bound {result.bound:.6f} exceeds the plan's own cost {objective:.6f}")
    own = (result.fleet_bounds or {}).get(len(result.plan.routes), -math.inf)
    if own > objective + slack:
        yield Violation(
            "bound", f"the bound {own:.6f} for the plan's own fleet exceeds its cost {objective:.6f}"
        )
    if result.status == "optimal" and (result.bound is None or result.bound < objective - slack):
        yield Violation("bound", "the status is optimal, but no bound meets the plan's cost")


def _compare(what: str, stated: float, actual: float, rounding: Callable[[], float]) -> Iterator[Violation]:
    if (
        not math.isclose(stated, actual, rel_tol=1e-7, abs_tol=HALF_A_CENT)
        and abs(stated - actual) > rounding()
    ):
        yield Violation("stated-cost", f"{what} is stated as {stated:.6f}, but it is {actual:.6f}")
