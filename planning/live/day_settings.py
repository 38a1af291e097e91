"""What `run`, `serve` and a reacting simulation share: a static plan, and a dispatcher on it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance, without_closing_time
from wardroute.model.problem.parameters import Objective, checked_day_objective
from wardroute.model.problem.request import Request
from wardroute.model.result import Result
from wardroute.model.solver import Policy, Solver
from wardroute.model.tasks.changes import change_options, checked_change_cost
from wardroute.model.tasks.user_rules import Rule, rule_options
from wardroute.planning.live.dispatcher import Dispatcher
from wardroute.planning.methods import POLICIES, record_of
from wardroute.planning.provenance import objective_options
from wardroute.planning.static import solve


@dataclass(frozen=True, kw_only=True)
class DaySettings:
    """The arguments of `run`. The budget is that of stage 1."""

    method: str | Solver = "search"
    policy: str | Policy = "lookahead"
    prior: Plan | Result | None = None
    budget: Budget
    decision_iterations: int | None = None
    deadline: float | None = None
    day_end: float | None = None
    past_days: Sequence[Sequence[Request]] = ()
    change_cost: float | None = None
    objective: Objective = "stochastic"
    rules: Sequence[Rule] = ()
    usual_deadline: float | None = None
    """For a policy that searches, if decisions have no budget of their own."""

    @property
    def options(self) -> dict[str, object]:
        """As a result records them."""
        given = {name: getattr(self, name) for name in ("decision_iterations", "deadline", "day_end")}
        given["past_days"] = len(self.past_days) or None
        stated = {name: value for name, value in given.items() if value is not None}
        stated |= change_options(checked_change_cost(self.change_cost))
        return stated | objective_options(self.objective) | rule_options(self.rules)

    def static_plan(self, instance: Instance) -> Plan:
        """The given one, or else the method's. A policy that cannot take the day is refused first."""
        policy = record_of(self.policy, POLICIES, "policy")
        policy.require_supports(instance)
        policy.require_minimises(checked_day_objective(self.objective))
        policy.require_keeps(self.rules)
        prior = self.prior
        if prior is None:
            # By default a method minimises what it can, such as the mean objective.
            objective = None if self.objective == "stochastic" else self.objective
            site = without_closing_time(instance)
            prior = solve(site, self.method, objective=objective, rules=self.rules, **vars(self.budget))
        return prior.prior or prior.plan if isinstance(prior, Result) else prior

    def dispatcher(
        self, instance: Instance, prior: Plan, max_robots: int | None, reported: bool = False
    ) -> Dispatcher:
        policy = record_of(self.policy, POLICIES, "policy")
        each = replace(self.budget, iterations=self.decision_iterations, time_limit=self.deadline)
        if each.iterations is None and each.time_limit is None:
            counts = (policy.default_iterations(len(instance.requests)), self.budget.iterations)
            fewest = min((count for count in counts if count is not None), default=None)
            cap = self.usual_deadline if policy.replans and policy.iterations else None
            seconds = min(filter(None, (self.budget.time_limit, cap)), default=None)
            each = replace(self.budget, iterations=fewest, time_limit=seconds)
        return Dispatcher(
            instance,
            prior,
            self.policy,
            max_robots,
            expected_requests=None if policy.forecasts else len(instance.requests),
            day_end=self.day_end,
            past_days=self.past_days,
            seed=each.seed,
            iterations=each.iterations,
            deadline=each.time_limit,
            change_cost=self.change_cost,
            reported=reported,
            objective=self.objective,
            rules=self.rules,
        )
