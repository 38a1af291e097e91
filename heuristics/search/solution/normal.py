"""`later` from a table, which the search puts into the model's steps. The evaluator prices its plans."""

import math

import numpy as np

from wardroute.model.plans.timing import NEGLIGIBLE_TAIL, later, normal_cdf, normal_pdf
from wardroute.model.tasks.network import Records
from wardroute.runtime.kernels import inline_kernel

# Standard deviations beyond which a bound is taken to have no effect, and rows for each.
DEVIATIONS = 5.0
STEPS = 64

# Two parabolas in z: the excess over the bound, and the share of the variance that is left.
ROW = np.dtype([(name, np.float64) for name in ("excess", "chance", "density", "variance", "slope", "bend")])


def _row(z: float) -> tuple[float, ...]:
    excess, variance = later(z, 1.0, 0.0)
    chance, density = normal_cdf(z), normal_pdf(z)
    return (
        excess,
        chance,
        density,
        variance,
        2 * excess * (1 - chance),
        chance * (1 - chance) - excess * density,
    )


LEADS = np.arange(int((NEGLIGIBLE_TAIL + DEVIATIONS) * STEPS) + 2) / STEPS - NEGLIGIBLE_TAIL
"""The z of each row."""
TABLE = np.array(list(map(_row, LEADS.tolist())), dtype=ROW)


@inline_kernel
def quick_later(table: Records, mean: float, variance: float, bound: float) -> tuple[float, float, float]:
    """Mean and variance of max(X, bound), and P(X > bound): the share of a delay that carries over.

    The little variance that a long wait leaves is followed as far as in the model: its root shows in a cost.
    """
    lead = mean - bound
    if lead * lead >= (DEVIATIONS**2 if lead > 0.0 else NEGLIGIBLE_TAIL**2) * variance:
        return (mean, variance, 1.0) if lead > 0.0 else (bound, 0.0, 0.0)
    return _from_table(table, lead, variance, bound)


@inline_kernel
def quick_lateness(table: Records, mean: float, variance: float, latest: float) -> tuple[float, float]:
    """The expected lateness, and the chance of any."""
    lead = mean - latest
    if lead * lead >= DEVIATIONS**2 * variance:
        return (lead, 1.0) if lead > 0.0 else (0.0, 0.0)
    lateness, _, chance = _from_table(table, lead, variance, 0.0)
    return lateness, chance


@inline_kernel
def _from_table(table: Records, lead: float, variance: float, bound: float) -> tuple[float, float, float]:
    deviation = math.sqrt(variance)
    z = lead / deviation + NEGLIGIBLE_TAIL
    nearest = np.uint32(z * STEPS + 0.5)
    row, offset = table[nearest], z - nearest / STEPS
    excess = row.excess + offset * (row.chance + 0.5 * offset * row.density)
    share = row.variance + offset * (row.slope + offset * row.bend)
    return bound + deviation * excess, variance * share, row.chance
