"""A user's own rules. They take the evaluator's visits, so the checker has no second reading of them."""

from collections.abc import Iterator, Sequence

from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import Result
from wardroute.model.tasks.user_rules import Rule, breaches, rule_name
from wardroute.validate.checker.violation import Violation


def broken_rules(
    instance: Instance, plan: Plan, rules: Sequence[Rule], objective: Objective
) -> Iterator[Violation]:
    for index, (robot_id, route) in enumerate(robots_and_routes(plan) if rules else ()):
        visits = schedule(instance, route, objective, robot_id)
        for name, amount in breaches(rules, visits, instance, robot_id):
            yield Violation("own-rule", f"robot {index} breaks the rule {name} by {amount:g}")


def rules_not_given(result: Result, rules: Sequence[Rule]) -> tuple[str, ...]:
    given = set(map(rule_name, rules))
    return tuple(name for name in result.rules if name not in given)
