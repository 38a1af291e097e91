"""A user's own rules. Each is any function of one robot's schedule, so nothing may be assumed of it."""

import math
import traceback
from collections.abc import Iterable, Sequence
from numbers import Real
from typing import NamedTuple, Protocol

import numpy as np

from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Instance
from wardroute.runtime.errors import InputError, RuleError

# Relative. The same breach, summed over another route, may differ in its last digits.
BREACH_TOLERANCE = 1e-9


class Rule(Protocol):
    """Returns by how much one robot's schedule breaks it: 0 or less, or False, if it keeps it.

    `visits` are as from `schedule`, in the objective that is minimised. `robot` is the robot's id, or None
    where the instance has no `robots`.
    """

    def __call__(self, visits: Sequence[Visit], instance: Instance, robot: str | None, /) -> float: ...


class Breach(NamedTuple):
    rule: str
    amount: float
    excused: float = 0.0
    """What the route broke the rule by before a decision, because of events."""

    @property
    def is_excused(self) -> bool:
        return self.amount <= self.excused * (1 + BREACH_TOLERANCE)

    def in_words(self, robot: int) -> str:
        before = f", where events account for {self.excused:g}" if self.excused else ""
        return f"robot {robot} breaks the rule {self.rule} by {self.amount:g}{before}"


def rule_name(rule: Rule) -> str:
    named = getattr(rule, "func", rule)  # That of a partial.
    return str(getattr(rule, "__name__", None) or getattr(named, "__name__", type(named).__name__))


def rule_options(rules: Sequence[Rule]) -> dict[str, list[str]]:
    """As a result records them."""
    return {"rules": list(map(rule_name, rules))} if rules else {}


def checked_rules(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    if callable(rules) or isinstance(rules, str) or not isinstance(rules, Iterable):
        raise InputError(f"rules is a list of functions, such as [short_trips], not {type(rules).__name__}")
    rules = tuple(rules)
    for rule in rules:
        if not callable(rule):
            raise InputError(f"a rule is a function of (visits, instance, robot), not {rule!r}")
    return rules


def amounts(
    rules: Sequence[Rule], visits: Sequence[Visit], instance: Instance, robot_id: str | None
) -> tuple[float, ...]:
    """By how much this schedule breaks each rule. A robot that has never left its depot breaks none."""
    if len(visits) < 2:
        return (0.0,) * len(rules)
    return tuple([max(0.0, _amount(rule, visits, instance, robot_id)) for rule in rules])


def breaches(
    rules: Sequence[Rule],
    visits: Sequence[Visit],
    instance: Instance,
    robot_id: str | None,
    excused: Sequence[float] = (),
) -> list[Breach]:
    """Of the rules that this schedule breaks. `excused` has the `amounts` of the route that it replaces."""
    return [
        Breach(rule_name(rules[index]), amount, excused[index] if excused else 0.0)
        for index, amount in enumerate(amounts(rules, visits, instance, robot_id))
        if amount
    ]


def _amount(rule: Rule, visits: Sequence[Visit], instance: Instance, robot_id: str | None) -> float:
    try:
        answer: object = rule(visits, instance, robot_id)
    except Exception as error:
        own_frames = error.__traceback__.tb_next if error.__traceback__ else None
        report = "".join(traceback.format_exception(type(error), error, own_frames)).rstrip()
        raise RuleError(f"your rule {rule_name(rule)} failed on {_in_words(visits)}:\n{report}") from error
    if not isinstance(answer, Real | np.bool_) or math.isnan(amount := float(answer)):
        raise RuleError(
            f"your rule {rule_name(rule)} returned {answer!r} for {_in_words(visits)}; it must return "
            "by how much the route breaks it, or 0 or False"
        )
    return amount


def _in_words(visits: Sequence[Visit]) -> str:
    return f"the route {[visit.request for visit in visits[1:-1]]}"
