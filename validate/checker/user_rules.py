"""A user's own rules. They take the evaluator's visits, so the checker has no second reading of them."""

from collections.abc import Iterator, Sequence

from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.plan import Plan, robots_and_routes
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import Result
from wardroute.model.tasks.user_rules import Rule, amounts, breaches, rule_name
from wardroute.validate.checker.ledger import Ledger
from wardroute.validate.checker.violation import Violation


def broken_rules(
    instance: Instance, plan: Plan, rules: Sequence[Rule], objective: Objective
) -> Iterator[Violation]:
    for index, (robot_id, route) in enumerate(robots_and_routes(plan) if rules else ()):
        visits = schedule(instance, route, objective, robot_id)
        for breach in breaches(rules, visits, instance, robot_id):
            yield Violation("own-rule", breach.in_words(index))


def worsened_rules(
    rules: Sequence[Rule], objective: Objective, ledger: Ledger, robot: int, new: Route
) -> Iterator[Violation]:
    """By a decision that gives a robot a new route. The ledger has the route as the event has left it."""
    instance, robot_id = ledger.instance, ledger.names.get(robot)
    if rules and new:
        before, after = (
            schedule(instance, route, objective, robot_id) for route in (ledger.route(robot), new)
        )
        excused = amounts(rules, before, instance, robot_id)
        for breach in breaches(rules, after, instance, robot_id, excused):
            if not breach.is_excused:
                yield Violation("own-rule", breach.in_words(robot))


def warnings_of_events(
    instance: Instance, plan: Plan, rules: Sequence[Rule], objective: Objective
) -> tuple[str, ...]:
    """For a day in which no decision broke a rule."""
    broken = broken_rules(instance, plan, rules, objective)
    return tuple(f"Because of events, {each.message}" for each in broken)


def rules_not_given(result: Result, rules: Sequence[Rule]) -> tuple[str, ...]:
    given = set(map(rule_name, rules))
    return tuple(name for name in result.rules if name not in given)
