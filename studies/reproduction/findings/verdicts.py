"""The one rule that turns a claim's evidence into a verdict."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from wardroute.validate.simulation.intervals import CONFIDENCE, Estimate, difference, estimate

REPRODUCED, NOT_REPRODUCED, UNTOLD = "reproduced", "not reproduced", "cannot be told"
FEWEST_VALUES = 5
# A mean lies at its limit if even so many times the values would not part the two.
MOST_GROWTH = 100


@dataclass(frozen=True)
class Part:
    """The mean of `values`, less that of `against` if it is given, is claimed to lie between two limits."""

    what: str
    unit: str
    values: ArrayLike
    against: ArrayLike | None = None
    above: float = -math.inf
    below: float = math.inf
    paper: float | None = None
    """The same quantity from the paper's tables."""
    counts: str = "day"
    """What one value stands for."""

    @property
    def samples(self) -> list[NDArray[np.float64]]:
        return [_known(values) for values in (self.values, self.against) if values is not None]

    @property
    def fewest_lacking(self) -> int:
        return sum(max(0, FEWEST_VALUES - len(sample)) for sample in self.samples)

    @property
    def rule(self) -> str:
        if self.below == math.inf:
            return f"above {self.above:g}"
        return (
            f"below {self.below:g}" if self.above == -math.inf else f"from {self.above:g} to {self.below:g}"
        )


class Evidence(NamedTuple):
    part: Part
    size: int
    found: Estimate | None
    verdict: str

    @property
    def values_lacking(self) -> float:
        """How many more would decide it, if their mean and spread stayed as they are. Infinite at a limit."""
        if self.found is None:
            return self.part.fewest_lacking
        mean, low, high = self.found
        distance = min(abs(mean - self.part.above), abs(mean - self.part.below))
        growth = ((high - low) / 2 / distance) ** 2 if distance else math.inf
        return math.inf if growth > MOST_GROWTH else max(1, math.ceil(self.size * (growth - 1)))

    @property
    def what_would_decide(self) -> str | None:
        if self.verdict != UNTOLD:
            return None
        if (lacking := self.values_lacking) == math.inf:
            return "it lies at the limit"
        more = f"{float(f'{lacking:.2g}'):,.0f} more {self.part.counts}{'s' * (lacking > 1)}"
        if self.found is None:
            return f"at least {more}"
        holds = self.part.above < self.found.mean < self.part.below
        return f"about {more} would {'confirm' if holds else 'refute'} it"


class Claim(NamedTuple):
    text: str
    verdict: str
    evidence: list[Evidence]


def judge(text: str, parts: Sequence[Part]) -> Claim:
    """One part that fails refutes the claim, so the parts share the 5% of error (Bonferroni)."""
    evidence = [_weigh(part, 1 - (1 - CONFIDENCE) / len(parts)) for part in parts]
    verdicts = {each.verdict for each in evidence}
    return Claim(
        text, next(each for each in (NOT_REPRODUCED, UNTOLD, REPRODUCED) if each in verdicts), evidence
    )


def _weigh(part: Part, confidence: float) -> Evidence:
    samples = part.samples
    count = sum(map(len, samples))
    if part.fewest_lacking:
        return Evidence(part, count, None, UNTOLD)
    if len(samples) == 1:
        found = estimate(samples[0], confidence)
    else:
        found = difference(samples[0], samples[1], confidence)
    if part.above < found.low and found.high < part.below:
        return Evidence(part, count, found, REPRODUCED)
    refuted = found.high <= part.above or found.low >= part.below
    return Evidence(part, count, found, NOT_REPRODUCED if refuted else UNTOLD)


def _known(values: ArrayLike) -> NDArray[np.float64]:
    sample = np.asarray(values, dtype=np.float64)
    return sample[~np.isnan(sample)].round(9)  # The slope of a flat line is 0, and not 1e-16.
