"""Costs, variances and limits. docs/model.md has the paper's symbol for each."""

from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from typing import Any, Literal

from wardroute.model.fields import number, numbers_if_given, positive_if_given, store, whole_number
from wardroute.runtime.errors import InputError

Objective = Literal["stochastic", "mean", "simulated"]
Timing = Objective | Literal["any holds", "lower normal"]
"""With "any holds" the variance is 0 before every leg, and only the leg's own counts. A hold raises the mean
and lowers the variance, so no choice of holds makes a route's stochastic cost less than that.
"lower normal" is the timing of `plans/lower_normal.py`, from which the simulated objective gets its bound."""

DISTRIBUTIONS = ("normal", "lognormal")

_NOT_NEGATIVE = (
    "rejection_cost",
    "travel_cost",
    "lateness_cost",
    "robot_cost",
    "travel_variance",
    "service_variance",
    "safety_stock",
    "epsilon",
    "loading_time",
    "idle_drain",
)
# Beyond the paper, with the values that switch them off. Files and displays leave those out.
_ADDITIONS = {
    "loading_time": 0.0,
    "end": None,
    "parcel_capacity": None,
    "distribution": "normal",
    "battery": None,
    "charging_time": None,
    "idle_drain": 0.0,
}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The defaults are those of the paper's Table 2, in its units."""

    rejection_cost: float = 1000.0
    travel_cost: float = 1.0
    lateness_cost: float = 100.0
    robot_cost: float = 3000.0
    travel_variance: float = 10.0
    service_variance: float = 10.0
    safety_stock: float = 0.2
    max_robots: int | None = None
    epsilon: float = 0.05
    start: float = 0.0
    loading_time: float = 0.0
    end: float | None = None
    parcel_capacity: float | None = None
    distribution: str = "normal"
    """The shape of travel and service times, in the simulated objective and by default in `simulate`."""
    battery: float | None = None
    """The time for which a full battery drives or serves, with any reserve taken off."""
    charging_time: float | None = None
    """From empty to full."""
    idle_drain: float = 0.0
    """What waiting away from the depot uses, as a share of working."""

    def __post_init__(self) -> None:
        store(self, **{name: number(getattr(self, name), name, least=0) for name in _NOT_NEGATIVE})
        store(self, start=number(self.start, "start"))
        numbers_if_given(self, "", "end")
        numbers_if_given(self, "", "parcel_capacity", least=0)
        positive_if_given(self, "", "battery", "charging_time")
        if self.idle_drain > 1:
            raise InputError(f"idle_drain is a share from 0 to 1, not {self.idle_drain:g}")
        if self.end is not None and self.end < self.start:
            raise InputError(f"the day ends (end {self.end:g}) before it starts (start {self.start:g})")
        if self.safety_stock > 1:
            raise InputError(f"safety_stock is a share from 0 to 1, not {self.safety_stock:g}")
        if not 0 < self.epsilon < 1:
            raise InputError(f"epsilon must lie strictly between 0 and 1, not {self.epsilon:g}")
        checked_distribution(self.distribution)
        if self.max_robots is not None:
            store(self, max_robots=whole_number(self.max_robots, "max_robots", least=1))

    def changed(self, /, **changes: Any) -> "Parameters":
        """A copy with the values named in `changes` replaced."""
        names = [field.name for field in fields(self)]
        for name in changes:
            if name not in names:
                nearest = get_close_matches(name, names, n=1)
                hint = f"did you mean {nearest[0]!r}?" if nearest else f"there are {', '.join(names)}"
                raise InputError(f"unknown parameter {name!r}; {hint}")
        return replace(self, **changes)


def stated(parameters: Parameters) -> dict[str, Any]:
    """By name: the paper's parameters, and those of the others that are in use."""
    values = vars(parameters).items()
    return {name: value for name, value in values if name not in _ADDITIONS or value != _ADDITIONS[name]}


def has_additions(parameters: Parameters) -> bool:
    return not _ADDITIONS.keys().isdisjoint(stated(parameters))


def checked_objective(objective: str) -> Objective:
    if objective == "stochastic":
        return "stochastic"
    if objective == "mean":
        return "mean"
    if objective == "simulated":
        return "simulated"
    raise InputError(f"the objective is 'stochastic', 'mean' or 'simulated', not {objective!r}")


def checked_timing(timing: str) -> Timing:
    if timing == "any holds":
        return "any holds"
    if timing == "lower normal":
        return "lower normal"
    return checked_objective(timing)


def checked_distribution(distribution: object) -> str:
    if not isinstance(distribution, str) or distribution not in DISTRIBUTIONS:
        raise InputError(f"the distribution is {' or '.join(DISTRIBUTIONS)}, not {distribution!r}")
    return distribution


def checked_day_objective(objective: str) -> Objective:
    if checked_objective(objective) == "mean":
        raise InputError("a day's objective is 'stochastic' or 'simulated'; 'mean' is for solve and gap")
    return checked_objective(objective)
