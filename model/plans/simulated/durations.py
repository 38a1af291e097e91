"""A travel or service time as masses on a lattice. It is given as its delay: the time less its mean."""

import math
from typing import NamedTuple

from wardroute.model.plans.simulated.lattice import Masses
from wardroute.model.plans.timing import normal_cdf, normal_pdf
from wardroute.runtime.kernels import inline_kernel, inner_kernel


class Duration(NamedTuple):
    mean: float
    deviation: float
    log_deviation: float
    """0 for a normal time."""


@inline_kernel
def duration_of(mean: float, variance: float, is_lognormal: bool) -> Duration:
    if not is_lognormal:
        return Duration(0.0, math.sqrt(variance), 0.0)  # Its delay does not depend on its mean.
    log_ratio = math.log(variance) - 2 * math.log(mean)
    log_variance = max(log_ratio, 0.0) + math.log1p(math.exp(-abs(log_ratio)))
    return Duration(mean, math.sqrt(variance), math.sqrt(log_variance))


@inline_kernel
def delay_at(duration: Duration, z: float) -> float:
    """The quantile that a standard normal has at `z`."""
    spread = duration.log_deviation
    return duration.mean * math.expm1(spread * (z - spread / 2)) if spread else duration.deviation * z


@inner_kernel
def tail(duration: Duration, delay: float) -> tuple[float, float]:
    """The chance of a longer delay, and the mean of what exceeds `delay`."""
    mean, deviation, spread = duration
    if spread < 1e-6:  # The lognormal formula would lose more digits than it differs in.
        z = delay / deviation
        chance = normal_cdf(-z)
        return chance, deviation * normal_pdf(z) - delay * chance
    if delay <= -mean:
        return 1.0, -delay
    z = math.log1p(delay / mean) / spread + spread / 2
    chance = normal_cdf(-z)
    return chance, mean * (normal_cdf(spread - z) - chance) - delay * chance


@inner_kernel
def fill_masses(masses: Masses, first: int, step: float, duration: Duration, low: float, high: float) -> None:
    """Of the delays from `low` to `high`, on the points that begin `first` steps after 0."""
    masses[0] = 0.0
    start = min(max(first * step, low), high)
    chance, excess = tail(duration, start)
    for index in range(1, len(masses)):
        end = min(max((first + index) * step, low), high)
        next_chance, next_excess = tail(duration, end)
        mass = max(chance - next_chance, 0.0)
        moment = excess - next_excess - (end - start) * next_chance
        moment += (start - (first + index - 1) * step) * mass
        masses[index] = min(max(moment / step, 0.0), mass)
        masses[index - 1] += mass - masses[index]
        start, chance, excess = end, next_chance, next_excess


@inline_kernel
def sharpen(masses: Masses) -> None:
    """Take back the variance that `fill_masses` adds, a sixth of a step squared, and keep the mean."""
    before, here = masses[0], masses[1]
    for index in range(1, len(masses) - 1):
        after = masses[index + 1]
        drawn = min(here / 12, before / 2, after / 2)
        masses[index - 1] -= drawn
        masses[index] += 2 * drawn
        masses[index + 1] -= drawn
        before, here = here, after
