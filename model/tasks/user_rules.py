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


class Rule(Protocol):
    """Returns by how much one robot's schedule breaks it: 0 or less, or False, if it keeps it.

    `visits` are as from `schedule`, in the objective that is minimised. `robot` is the robot's id, or None
    where the instance has no `robots`.
    """

    def __call__(self, visits: Sequence[Visit], instance: Instance, robot: str | None, /) -> float: ...


class Breach(NamedTuple):
    rule: str
    amount: float


def rule_name(rule: Rule) -> str:
    named = getattr(rule, "func", rule)  # That of a partial.
    return str(getattr(rule, "__name__", None) or getattr(named, "__name__", type(named).__name__))


def checked_rules(rules: Iterable[Rule]) -> tuple[Rule, ...]:
    if callable(rules) or isinstance(rules, str) or not isinstance(rules, Iterable):
        raise InputError(f"rules is a list of functions, such as [short_trips], not {type(rules).__name__}")
    rules = tuple(rules)
    for rule in rules:
        if not callable(rule):
            raise InputError(f"a rule is a function of (visits, instance, robot), not {rule!r}")
    return rules


def breaches(
    rules: Iterable[Rule], visits: Sequence[Visit], instance: Instance, robot_id: str | None
) -> list[Breach]:
    """Of the rules that this schedule breaks. A robot that has never left its depot breaks none."""
    if len(visits) < 2:
        return []
    amounts = ((rule, _amount(rule, visits, instance, robot_id)) for rule in rules)
    return [Breach(rule_name(rule), amount) for rule, amount in amounts if amount > 0]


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
