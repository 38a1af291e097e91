"""What a gap table compares."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from wardroute.model.fields import store, whole_number
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.features import features_of
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.result import Result
from wardroute.model.solver import Policy, Solver
from wardroute.model.tasks.user_rules import Rule, checked_rules
from wardroute.planning.methods import (
    EXACT_METHODS,
    HEURISTICS,
    NO_RULES,
    POLICIES,
    in_words,
    name_of,
    require_known,
)
from wardroute.runtime.errors import InputError

GivenPlan = Plan | Result | str | os.PathLike[str]


class _DefaultNames(tuple[str, ...]):
    """A default gives way on an instance that it does not support. The same names, if given, are refused."""


class _DefaultName(str):
    pass


_TABU = _DefaultName("tabu")


@dataclass(frozen=True, kw_only=True)
class Comparison:
    methods: Sequence[str | Solver] = _DefaultNames(("greedy", "tabu", "search"))
    policies: Sequence[str | Policy] = _DefaultNames(("eiadr",))
    prior_method: str | Solver = _TABU
    """Makes the static plan that every policy starts from."""
    plans: Sequence[GivenPlan] = ()
    exact: Sequence[str] = _DefaultNames(("exact", "cpsat"))
    """Tried in turn until one proves the optimum."""
    seeds: int = 3
    objective: Objective = "stochastic"
    """Or "simulated"."""
    rules: Sequence[Rule] = ()

    def __post_init__(self) -> None:
        store(
            self, **{name: listed(getattr(self, name)) for name in ("methods", "policies", "plans", "exact")}
        )
        store(self, seeds=whole_number(self.seeds, "seeds", least=1))
        store(self, rules=checked_rules(self.rules))
        if self.rules and isinstance(self.exact, _DefaultNames):
            store(self, exact=tuple(name for name, each in EXACT_METHODS.items() if each.keeps_rules))
        if self.objective not in ("stochastic", "simulated"):
            raise InputError(
                "gap's objective is 'stochastic', which has rows in the mean objective too, or 'simulated'; "
                f"not {self.objective!r}"
            )
        for method in (*self.methods, self.prior_method):
            require_known(method, HEURISTICS, "heuristic")
        for policy in self.policies:
            require_known(policy, POLICIES, "policy")
        for name in self.exact:
            require_known(str(name), EXACT_METHODS, "exact method")
            if self.rules and not EXACT_METHODS[name].keeps_rules:
                able = in_words(repr(each.name) for each in EXACT_METHODS.values() if each.keeps_rules)
                raise InputError(f"{name} {NO_RULES}; use the exact method {able}")
        for plan in self.plans:
            if not isinstance(plan, Plan | Result | str | os.PathLike):
                raise InputError(f"a plan is a Plan, a Result or a file's path, not {type(plan).__name__}")
        if not self.exact:
            raise InputError(f"a gap needs an exact method; choose from {', '.join(EXACT_METHODS)}")
        if not (self.methods or self.policies or self.plans):
            raise InputError("there is nothing to compare: give a method, a policy or a plan")

    @property
    def objectives(self) -> tuple[Objective, ...]:
        """Those that get rows. A plan that keeps a rule at one objective's times may not at another's."""
        has_mean_rows = self.objective == "stochastic" and not self.rules
        return ("mean", "stochastic") if has_mean_rows else (self.objective,)

    def suited_to(self, instance: Instance) -> "Comparison":
        """Beyond the paper's problem, the search and its policies stand in for the paper's heuristics."""
        stand_ins = {"methods": ("search",), "policies": ("replan", "lookahead"), "prior_method": "search"}
        defaults = [
            name for name in stand_ins if isinstance(getattr(self, name), _DefaultNames | _DefaultName)
        ]
        is_beyond = self.rules or features_of(instance)
        changes: dict[str, Any] = {name: stand_ins[name] for name in defaults if is_beyond}
        return replace(self, **changes)

    def named(self) -> tuple[dict[str, Any], dict[str, Any], dict[str, Any]]:
        """The methods, the policies and the plans, under names that all differ."""
        taken: set[str] = set()

        def by_name(choices: Iterable[Any], name_for: Callable[[Any], str]) -> dict[str, Any]:
            named = {}
            for choice in choices:
                name, copies = name_for(choice), 1
                while name in taken:
                    copies += 1
                    name = f"{name_for(choice)} ({copies})"
                taken.add(name)
                named[name] = choice
            return named

        return (
            by_name(self.methods, name_of),
            by_name(self.policies, name_of),
            by_name(self.plans, _plan_name),
        )


def listed(one_or_many: Any) -> tuple[Any, ...]:
    if isinstance(one_or_many, tuple):
        return one_or_many
    is_many = isinstance(one_or_many, Iterable) and not isinstance(one_or_many, str)
    return tuple(one_or_many) if is_many else (one_or_many,)


def _plan_name(plan: GivenPlan) -> str:
    return "plan" if isinstance(plan, Plan | Result) else f"plan:{Path(plan).name}"
