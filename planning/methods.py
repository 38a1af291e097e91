"""One record for each method and policy. The command line, `gap`, studies and the manual all read it.

A method's code is imported when it is first used, so this module is quick to import.
"""

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from wardroute.model.problem.features import FEATURES, features_of
from wardroute.runtime.clock import loading
from wardroute.runtime.errors import InputError

if TYPE_CHECKING:
    from wardroute.model.problem.instance import Instance
    from wardroute.model.tasks.task import Task

# Each list is spelt out, so that a new feature is refused until someone adds it to a method.
_SEARCH_FEATURES = frozenset(
    {"parcels", "robots", "loading_time", "end", "lateness_cost", "skills", "periods", "batteries"}
)
_MILP_FEATURES = frozenset({"parcels", "robots", "loading_time", "end", "lateness_cost", "skills"})
_CPSAT_FEATURES = frozenset({"parcels", "robots", "loading_time", "end", "lateness_cost", "skills"})
_ROUTES_FEATURES = frozenset(
    {"parcels", "robots", "loading_time", "end", "lateness_cost", "skills", "periods"}
)
_BRANCH_AND_PRICE_FEATURES = frozenset({"loading_time", "end", "lateness_cost"})
NO_RULES = "cannot keep rules of your own"
_EVERY_OBJECTIVE = ("stochastic", "mean", "simulated")


@dataclass(frozen=True, kw_only=True)
class Method:
    name: str
    summary: str
    source: str
    """Its function, as `module:name` below wardroute."""
    exact: bool = False
    """Whether it takes a warm start and returns an Outcome. Any other returns a Plan."""
    objectives: tuple[str, ...] = ("stochastic", "mean")
    """The first is its default."""
    stages: tuple[int, ...] = (1,)
    features: frozenset[str] = frozenset()
    """Those of FEATURES that it supports."""
    most_requests: int | None = None
    most_parcels: int | None = None
    most_to_prove: int | None = None
    """With more stops it seldom proves anything, so `gap` leaves its time to a method that may."""
    iterations: str | None = None
    """Its default budget: a number, or a function of the number of requests, named like `source`."""
    seconds: float | None = None
    """Its default time limit."""
    package: str | None = None
    """One that it imports, and that is not installed on every Python."""
    uses_pulp: bool = False
    """Whether it takes `solver` and `write_model`."""
    keeps_rules: bool = False
    """Whether it honours a task's `rules`."""
    takes_start: bool = False
    """Whether a heuristic takes a plan to begin with, as a third argument."""
    forecasts: bool = False
    """Whether a policy estimates the day's number of requests, so that `run` does not give it away."""
    replans: bool = False
    """Whether a policy takes any number of pending requests, or none. If not, it gets one at a time."""
    rough_seconds: Callable[[int, int], float] = lambda requests, iterations: 0.0
    """For a study's estimate: one call's time on the machine of docs/benchmarks.md."""

    @property
    def function(self) -> Callable[..., Any]:
        return _imported(self.source)

    @property
    def repeatable(self) -> bool:
        """Whether a seed and a number of iterations decide its plan, with no clock."""
        return not self.exact and self.seconds is None

    def default_iterations(self, requests: int) -> int | None:
        default = None if self.iterations is None else _imported(self.iterations)
        return default(requests) if callable(default) else default

    def takes(self, task: "Task") -> bool:
        return self._refusal(task) is None

    def may_prove(self, task: "Task") -> bool:
        return self.takes(task) and len(task.activities) <= (self.most_to_prove or len(task.activities))

    def require_takes(self, task: "Task") -> None:
        if refusal := self._refusal(task):
            # A method that has the feature is worth naming, even if it minimises another objective.
            tasks = [task, task.with_objective("mean")] if self._unsupported(task.instance) else [task]
            able = in_words(f"{each.name!r}" for each in METHODS.values() if any(map(each.takes, tasks)))
            raise InputError(f"{self.name} {refusal}; use the method {able}")

    def require_supports(self, instance: "Instance") -> None:
        """For a policy, whose tasks are not known yet."""
        if refusal := self._unsupported(instance):
            able = in_words(f"{each.name!r}" for each in POLICIES.values() if not each._unsupported(instance))
            raise InputError(f"{self.name} {refusal}; use the policy {able}")

    def require_minimises(self, objective: str) -> None:
        """Likewise. Every policy can answer a stochastic day, whatever it minimises itself."""
        if objective != "stochastic" and objective not in self.objectives:
            able = in_words(f"{each.name!r}" for each in POLICIES.values() if objective in each.objectives)
            raise InputError(f"{self.name} {self._objectives_in_words}; use the policy {able}")

    def require_keeps(self, rules: Collection[object]) -> None:
        """Likewise."""
        if rules and not self.keeps_rules:
            able = in_words(f"{each.name!r}" for each in POLICIES.values() if each.keeps_rules)
            raise InputError(f"{self.name} {NO_RULES}; use the policy {able}")

    @property
    def _objectives_in_words(self) -> str:
        return f"minimises the {in_words(self.objectives)} objective only"

    def _unsupported(self, instance: "Instance") -> str | None:
        lacking = () if self.features >= FEATURES.keys() else features_of(instance) - self.features
        names = [name for name in FEATURES if name in lacking]
        return self._lack_in_words(names) if names else None

    def _lack_in_words(self, names: list[str]) -> str:
        return f"does not support {in_words(FEATURES[name] for name in names)}"

    def _refusal(self, task: "Task") -> str | None:
        if self.package is not None and not _is_installed(self.package):
            return f"needs the package {self.package}, which is not installed and may have no build here"
        if lack := self._unsupported(task.instance):
            return lack
        if ("stochastic" if task.objective == "any holds" else task.objective) not in self.objectives:
            return self._objectives_in_words
        if task.rules and not self.keeps_rules:
            return NO_RULES
        if not task.is_stage_one and 2 not in self.stages:
            return "solves stage 1 only, with no dynamic request and no robot under way"
        if self.most_requests is not None and len(task.requests) > self.most_requests:
            return (
                f"builds models of up to {self.most_requests} open requests, and this has "
                f"{len(task.requests)} (--first N keeps fewer)"
            )
        parcels = sum(request.pickup is not None for request in task.requests)
        if self.most_parcels is not None and parcels > self.most_parcels:
            return (
                f"builds models of up to {self.most_parcels} open parcels, and this has {parcels} "
                "(--first N keeps fewer)"
            )
        return None


@cache
def _is_installed(package: str) -> bool:
    return find_spec(package) is not None


def _imported(source: str) -> Any:
    with loading():
        return resolve_name(f"wardroute.{source}")


def _by_name(*records: Method) -> dict[str, Method]:
    return {record.name: record for record in records}


def _exact_seconds(requests: int, iterations: int) -> float:
    return 10.0


METHODS = _by_name(
    Method(
        name="search",
        summary="ruin and recreate under simulated annealing",
        source="heuristics.search.solver:search",
        stages=(1, 2),
        objectives=_EVERY_OBJECTIVE,
        features=_SEARCH_FEATURES,
        keeps_rules=True,
        takes_start=True,
        iterations="heuristics.search.solver:default_iterations",
        rough_seconds=lambda requests, iterations: 1.3e-5 * iterations,
    ),
    Method(
        name="tabu",
        summary="the paper's tabu search",
        source="heuristics.paper.tabu:tabu",
        takes_start=True,
        iterations="heuristics.paper.tabu:ITERATIONS",
        rough_seconds=lambda requests, iterations: 4e-8 * requests**2 * iterations,
    ),
    Method(name="greedy", summary="the paper's first plan", source="heuristics.paper.greedy:greedy"),
    Method(
        name="exact",
        summary="branch-and-price",
        source="formulations.branch_and_price.solve:solve_exact",
        exact=True,
        stages=(1, 2),
        features=_BRANCH_AND_PRICE_FEATURES,
        rough_seconds=_exact_seconds,
    ),
    Method(
        name="milp",
        summary="a MILP over arcs, in PuLP",
        source="formulations.milp.solve:solve_milp",
        exact=True,
        objectives=("mean",),
        stages=(1, 2),
        features=_MILP_FEATURES,
        most_requests=150,
        most_parcels=30,
        most_to_prove=25,
        uses_pulp=True,
        rough_seconds=_exact_seconds,
    ),
    Method(
        name="milp-paper",
        summary="the paper's MILP as printed",
        source="formulations.milp.solve:solve_paper_milp",
        exact=True,
        objectives=("mean",),
        most_requests=25,
        uses_pulp=True,
        rough_seconds=_exact_seconds,
    ),
    Method(
        name="milp-routes",
        summary="set partitioning over routes, in PuLP",
        source="formulations.milp_routes.solve:solve_milp_routes",
        exact=True,
        objectives=_EVERY_OBJECTIVE,
        stages=(1, 2),
        features=_ROUTES_FEATURES,
        most_requests=150,
        most_parcels=30,
        uses_pulp=True,
        keeps_rules=True,
        rough_seconds=_exact_seconds,
    ),
    Method(
        name="cpsat",
        summary="circuits in OR-Tools' CP-SAT",
        source="formulations.cpsat.solve:solve_cpsat",
        package="ortools",
        exact=True,
        objectives=("mean",),
        stages=(1, 2),
        features=_CPSAT_FEATURES,
        most_requests=150,
        most_parcels=30,
        most_to_prove=25,
        rough_seconds=_exact_seconds,
    ),
)
HEURISTICS = {name: method for name, method in METHODS.items() if not method.exact}
EXACT_METHODS = {name: method for name, method in METHODS.items() if method.exact}
PULP_METHODS = {name: method for name, method in METHODS.items() if method.uses_pulp}

POLICIES = _by_name(
    Method(
        name="lookahead",
        summary="as replan, with prices that prepare for later requests",
        source="heuristics.policies.lookahead:lookahead",
        stages=(2,),
        objectives=_EVERY_OBJECTIVE,
        features=_SEARCH_FEATURES,
        keeps_rules=True,
        iterations="heuristics.policies.lookahead:ITERATIONS",
        forecasts=True,
        replans=True,
        rough_seconds=lambda requests, iterations: 0.03,
    ),
    Method(
        name="replan",
        summary="searches all open stops, for the least cost now",
        source="heuristics.policies.replan:replan",
        stages=(2,),
        objectives=_EVERY_OBJECTIVE,
        features=_SEARCH_FEATURES,
        keeps_rules=True,
        iterations="heuristics.policies.replan:ITERATIONS",
        replans=True,
        rough_seconds=lambda requests, iterations: 0.01,
    ),
    Method(
        name="eiadr",
        summary="the paper's insertion",
        source="heuristics.paper.eiadr:eiadr",
        stages=(2,),
        rough_seconds=lambda requests, iterations: 1e-3,
    ),
    Method(
        name="eiadr-tabu",
        summary="EIADR, then tabu search after each request",
        source="heuristics.paper.eiadr:eiadr_tabu",
        stages=(2,),
        iterations="heuristics.paper.tabu:ITERATIONS",
        rough_seconds=lambda requests, iterations: 0.04,
    ),
    Method(
        name="eiadr-tabu-last",
        summary="EIADR, and tabu search after the last request",
        source="heuristics.paper.eiadr:eiadr_tabu_last",
        stages=(2,),
        iterations="heuristics.paper.tabu:ITERATIONS",
        rough_seconds=lambda requests, iterations: 1.5e-3,
    ),
    Method(
        name="milp",
        summary="solves each decision with the method milp",
        source="planning.bounds.proofs:milp_policy",
        objectives=("mean",),
        stages=(2,),
        features=_MILP_FEATURES,
        most_requests=METHODS["milp"].most_requests,
        most_parcels=METHODS["milp"].most_parcels,
        seconds=10.0,
        replans=True,
        rough_seconds=lambda requests, iterations: 1.0,
    ),
)


def in_words(names: Iterable[str], conjunction: str = "or") -> str:
    *others, last = names
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def require_known(choice: object, known: Mapping[str, object], kind: str) -> None:
    if not callable(choice) and (not isinstance(choice, str) or choice not in known):
        raise InputError(f"unknown {kind} {choice!r}; choose from {', '.join(known)}")


def name_of(choice: str | Callable[..., Any]) -> str:
    """A user's function is marked, so that it is never taken for a built-in one of the same name."""
    return (
        choice if isinstance(choice, str) else f"custom:{getattr(choice, '__name__', type(choice).__name__)}"
    )


@dataclass(frozen=True, kw_only=True)
class _OwnMethod(Method):
    """A user's function."""

    given: Callable[..., Any]

    @property
    def function(self) -> Callable[..., Any]:
        return self.given

    def _lack_in_words(self, names: list[str]) -> str:
        declaration = f"{self.name.removeprefix('custom:')}.features = {sorted({*self.features, *names})}"
        return f"has not declared {in_words(FEATURES[name] for name in names)}, as {declaration} would"


def record_of(choice: str | Callable[..., Any], known: Mapping[str, Method], kind: str) -> Method:
    """The record of a name among `known`, or one made for a user's function."""
    require_known(choice, known, kind)
    if isinstance(choice, str):
        return known[choice]
    declared = getattr(choice, "features", ())
    features = frozenset(
        [declared] if isinstance(declared, str) else declared if isinstance(declared, Collection) else ()
    )
    replans = getattr(choice, "replans", False) is True
    return _OwnMethod(
        name=name_of(choice),
        summary="",
        source="",
        objectives=_EVERY_OBJECTIVE,
        stages=(1, 2),
        features=features,
        keeps_rules="rules" in features,
        replans=replans,
        given=choice,
    )
