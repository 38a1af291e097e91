"""A plan with its cost, its proof or its day's decisions, and what reproduces it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from wardroute.model.plans.evaluate import Cost
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Route
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective, Parameters
from wardroute.model.problem.period import Period
from wardroute.model.solver import Status
from wardroute.runtime.errors import InputError
from wardroute.runtime.notebook import html_table

# The method that a live dispatcher records. Its caller sets the fleet limit, where `run` derives it.
LIVE_METHOD = "live"


@dataclass(frozen=True, kw_only=True)
class Decision:
    """The answer to one dynamic request. `changed` maps a robot's index to its whole new route."""

    request: str
    time: float
    accepted: bool
    seconds: float = field(default=0.0, compare=False)
    changed: Mapping[int, Route] = field(default_factory=dict)
    moved: tuple[str, ...] | None = field(default=None, compare=False)
    """The requests that it gave to another robot. None if its file does not say."""


EventKind = Literal[
    "cancel", "done", "out_of_service", "back_in_service", "recover", "add_delay", "withdraw_delay"
]


@dataclass(frozen=True, kw_only=True)
class Event:
    """Something that a dispatcher was told, other than a new request, and how the routes then changed."""

    kind: EventKind
    time: float
    decisions_before: int
    """Its place among the day's decisions."""
    robot: int | str | None = None
    """Its id, or its index where the instance has no `robots`. None if it concerns no robot."""
    request: str | None = None
    """The one that is cancelled, or whose stop is done. None for a depot."""
    pickup: bool = False
    seconds: float = field(default=0.0, compare=False)
    changed: Mapping[int, Route] = field(default_factory=dict)
    """From a robot's index to its whole new route."""
    moved: tuple[str, ...] = ()
    """The requests that went to another robot."""
    stranded: Mapping[str, str] = field(default_factory=dict)
    """For a breakdown: the location at which each parcel on board was left."""
    level: float | None = None
    """The battery's real level that the robot reported, as a share of full."""
    period: Period | None = None
    """The delay that is added, or that is withdrawn, as it was until then."""


@dataclass(frozen=True, kw_only=True)
class Provenance:
    """What it takes to get a result again."""

    version: str
    instance_name: str
    instance_hash: str
    derivation: Mapping[str, Any]
    parameters: Parameters
    method: str
    policy: str | None = None
    seed: int = 0
    iterations: int | None = None
    time_limit: float | None = None
    workers: int = 1
    options: Mapping[str, Any] = field(default_factory=dict)
    """Any other setting that the run was given, such as the MILP solver or a decision's budget."""
    seconds: float = field(default=0.0, compare=False)
    """Of the work itself, which is what `time_limit` limits."""
    loading_seconds: float = field(default=0.0, compare=False)
    """Of importing the solvers, and of compiling their kernels or reading them from the cache."""
    interrupted: bool = False


@dataclass(frozen=True, kw_only=True)
class Result:
    """Only `plan` is sure to be there in a result that was read from a file."""

    plan: Plan
    cost: Cost | None = None
    """Always in the stochastic objective."""
    stated_total: float | None = field(default=None, compare=False, repr=False)
    """The total that a result file claims, for the checker to compare."""

    status: Status | None = None
    objective_kind: Objective | None = None
    objective: float | None = None
    bound: float | None = None
    fleet_bounds: Mapping[int, float] | None = None
    """Bounds on plans with exactly so many robots: the plan's own number, and each other not ruled out."""

    prior: Plan | None = None
    prior_cost: Cost | None = None
    max_robots: int | None = None
    decisions: tuple[Decision, ...] | None = field(default=None, repr=False)
    events: tuple[Event, ...] = field(default=(), repr=False)
    reported: bool = False
    """Whether only a robot's report finished a stop."""
    waiting: tuple[str, ...] = ()
    """Accepted requests that no robot in service can take, within any rules."""

    provenance: Provenance | None = None
    warnings: tuple[str, ...] = field(default=(), compare=False)
    """Where the instance's file may have been misread, and what events have done to rules and batteries."""

    @property
    def gap(self) -> float | None:
        """(objective - bound) / objective."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)

    @property
    def cancelled(self) -> tuple[str, ...]:
        return tuple(event.request for event in self.events if event.kind == "cancel" and event.request)

    @property
    def is_hindsight(self) -> bool:
        """Whether it plans a whole day with every request known at the start."""
        return self.provenance is not None and bool(self.provenance.options.get("hindsight"))

    @property
    def rules(self) -> tuple[str, ...]:
        """The names of the user's own rules that it was planned under."""
        names = self.provenance.options.get("rules") if self.provenance else None
        return tuple(map(str, names)) if isinstance(names, list | tuple) else ()

    def _repr_html_(self) -> str:
        made, cost = self.provenance, self.cost
        caption = "A result"
        if made:
            caption = f"{' + '.join(filter(None, (made.method, made.policy)))} on {made.instance_name}"
        kind, is_simulated = self.objective_kind, self.objective_kind == "simulated"
        rows = {
            "simulated cost": self.objective if is_simulated else None,
            "by the paper's formula" if is_simulated else "total cost": cost and cost.total,
            **{f"of {part}": money for part, money in (vars(cost) if cost else {}).items()},
            "status": f"{self.status} in the {kind} objective" if self.status and kind else self.status,
            f"{kind} objective": None if is_simulated else self.objective,
            "bound": self.bound,
            "gap": None if self.gap is None else f"{self.gap:.2%} in the {kind} objective",
            "decisions": None if self.decisions is None else len(self.decisions),
            "waiting": ", ".join(self.waiting) or None,
            "cancelled": ", ".join(self.cancelled) or None,
        }
        warnings = (("warning", warning) for warning in self.warnings)
        return html_table(caption, [*rows.items(), *warnings]) + self.plan._repr_html_()


def shown_objective(result: Result) -> Objective:
    """That of its times, chances and costs. The mean objective has no chances to show."""
    return "simulated" if result.objective_kind == "simulated" else "stochastic"


def steps_of(result: Result) -> list[Decision | Event]:
    """A day's decisions and events, in the order in which they came."""
    decisions, steps, taken = result.decisions or (), list[Decision | Event](), 0
    for event in result.events:
        steps += [*decisions[taken : event.decisions_before], event]
        taken = max(taken, event.decisions_before)
    return [*steps, *decisions[taken:]]


def robots_out_of_service(events: Iterable[Event]) -> frozenset[int | str]:
    last = {event.robot: event.kind for event in events}
    return frozenset(robot for robot, kind in last.items() if robot is not None and kind == "out_of_service")


def has_events(result: Result) -> bool:
    return bool(result.events or result.reported or result.waiting)


def require_no_events(result: Result, work: str) -> None:
    """For work that takes the robots to keep to the plan."""
    if has_events(result):
        raise InputError(f"{work} a day with reports, cancellations, breakdowns or delays")


def relative_gap(cost: float, bound: float) -> float:
    return (cost - bound) / cost if cost else 0.0


def service_rates(instance: Instance, plan: Plan) -> tuple[float | None, float | None]:
    """The served share of the dynamic requests (the paper's tau) and of the low-priority ones among them."""
    served = set(plan.served)
    dynamic = [request.id in served for request in instance.dynamic_requests]
    low = [request.id in served for request in instance.requests if instance.is_optional(request)]
    return (sum(dynamic) / len(dynamic) if dynamic else None, sum(low) / len(low) if low else None)
