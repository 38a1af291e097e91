"""The methods and policies by name. Each is imported when it is first used."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NamedTuple

from wardroute.model.budget import Budget, Timer
from wardroute.model.errors import InputError, SolverError
from wardroute.model.plan import Plan
from wardroute.model.solver import Outcome, Policy, Solver
from wardroute.model.task import Task

HEURISTICS = {
    "search": "wardroute.heuristics.search.solver:search",
    "tabu": "wardroute.heuristics.paper.tabu:tabu",
    "greedy": "wardroute.heuristics.paper.greedy:greedy",
}
EXACT_METHODS = {
    "milp": "wardroute.formulations.milp.solve:solve_milp",
    "milp-paper": "wardroute.formulations.milp.solve:solve_paper_milp",
    "cpsat": "wardroute.formulations.cpsat:solve_cpsat",
    "exact": "wardroute.formulations.exact.solve:solve_exact",
}
METHODS = HEURISTICS | EXACT_METHODS
PULP_METHODS = ("milp", "milp-paper")
MEAN_ONLY_METHODS = (*PULP_METHODS, "cpsat")

# An exact method's warm start takes at most this share of its time.
WARM_START_SHARE = 0.15
MILP_DECISION_SECONDS = 10.0


class NamedPolicy(NamedTuple):
    function: str
    iterations: int | None
    """For one decision, unless the caller sets a budget."""


POLICIES = {
    "lookahead": NamedPolicy("wardroute.heuristics.policies.lookahead:lookahead", 8_000),
    "replan": NamedPolicy("wardroute.heuristics.policies.replan:replan", 2_000),
    "eiadr": NamedPolicy("wardroute.heuristics.paper.eiadr:eiadr", None),
    "eiadr-tabu": NamedPolicy("wardroute.heuristics.paper.eiadr:eiadr_tabu", 500),
    "eiadr-tabu-last": NamedPolicy("wardroute.heuristics.paper.eiadr:eiadr_tabu_last", 500),
    "milp": NamedPolicy(f"{__name__}:milp_policy", None),
}


def require_known(choice: object, known: Mapping[str, object], kind: str) -> None:
    if not callable(choice) and (not isinstance(choice, str) or choice not in known):
        raise InputError(f"unknown {kind} {choice!r}; choose from {', '.join(known)}")


def name_of(choice: str | Callable[..., Any]) -> str:
    """A user's function is marked, so that it is never taken for a built-in one of the same name."""
    return (
        choice if isinstance(choice, str) else f"custom:{getattr(choice, '__name__', type(choice).__name__)}"
    )


def heuristic_for(method: str | Solver) -> Solver:
    require_known(method, HEURISTICS, "heuristic")
    return resolve_name(HEURISTICS[method]) if isinstance(method, str) else method


def policy_for(policy: str | Policy) -> Policy:
    require_known(policy, POLICIES, "policy")
    return resolve_name(POLICIES[policy].function) if isinstance(policy, str) else policy


def prove(task: Task, method: str, budget: Budget, **options: str | Path | None) -> Outcome:
    """Run an exact method from the fast search's plan. `options` are `solver` and `write_model`."""
    from wardroute.heuristics.search.solver import default_iterations, search

    timer = Timer(budget.time_limit)
    exact_method = resolve_name(EXACT_METHODS[method])
    warm_start = None
    if not task.keep_order:
        iterations = (
            default_iterations(len(task.requests)) if budget.iterations is None else budget.iterations
        )
        seconds = budget.time_limit and WARM_START_SHARE * budget.time_limit
        warm_start = search(task, replace(budget, iterations=iterations, time_limit=seconds))
    return exact_method(task, budget.within(timer), warm_start, **options)


def milp_policy(task: Task, budget: Budget) -> Plan:
    """Solve (13) to (24) for this one decision, in the mean objective, with the open stops free to move."""
    limited = replace(budget, time_limit=budget.time_limit or MILP_DECISION_SECONDS)
    plan = prove(task.with_objective("mean"), "milp", limited).plan
    if plan is None:
        raise SolverError("the MILP found no answer to the request in time")
    return plan
