"""One section of a study, with every setting filled in."""

from dataclasses import dataclass
from itertools import product
from math import prod
from typing import Any

from wardroute.model.problem.parameters import Objective

# A normal arrival is late on average just if it is late with this chance.
MEDIAN = 0.5
END_OF_SERVICE = "end-of-service"
VIOLATIONS = ("chance", "mean", END_OF_SERVICE)


@dataclass(frozen=True, kw_only=True)
class Experiment:
    """Every combination of its instances, levels of dynamism, days, swept values, methods and seeds."""

    instances: list[str]
    dynamism: list[float]
    """Empty to take each instance as it is."""
    days: int
    seed: int
    """Draws the days."""
    seeds: list[int]
    """The methods' seeds. They all meet the same days."""
    methods: list[str]
    """A static method, and after a plus sign the day's policy."""
    first: int | None
    rounding: str
    low_share: float
    release_rule: str
    violation: str
    tabu_pairs: int | None
    """How many random pairs of requests a tabu iteration tries. None for all."""
    iterations: int | None
    decision_iterations: int | None
    time_limit: float | None
    objective: Objective
    """That of its costs. A method or a policy minimises it if it can."""
    parameters: dict[str, Any]
    sweep: dict[str, list[Any]]
    vary: dict[str, list[Any]]
    """Of `[readings]` alone: the values that each key takes in turn."""

    def points(self) -> list[dict[str, Any]]:
        """The parameters at each point of the sweep."""
        swept = (dict(zip(self.sweep, values, strict=True)) for values in product(*self.sweep.values()))
        by_the_mean = {"epsilon": MEDIAN} if self.violation == "mean" else {}
        return [self.parameters | point | by_the_mean for point in swept]

    @property
    def size(self) -> int:
        points = prod(map(len, self.sweep.values())) * max(1, len(self.dynamism))
        return points * self.days * len(self.instances) * len(self.seeds) * len(self.methods)
