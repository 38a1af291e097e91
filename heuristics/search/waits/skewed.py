"""The estimate that the search runs on: a mean and a variance as before, but of a skewed time.

Its constants are a least-squares fit to the grid's lateness at each stop. docs/simulated.md has the method.
"""

import math
from functools import cache

import numpy as np

from wardroute.heuristics.search.waits.normal import LEADS, ROW, STEPS
from wardroute.model.plans.legs import ordinary_time
from wardroute.model.plans.timing import normal_cdf
from wardroute.model.tasks.network import Network, Records

# A time is its mean and a shifted lognormal with this share of its deviation.
WIDTH = 0.86
# That lognormal's log deviation: for normal times, whose skew comes from waits; and the most.
LEAST_SKEW, MOST_SKEW = 0.18, 0.6
# What each unit of the steps' own log deviation adds to it.
SKEW_A_UNIT = 0.3
# A wait removes little of the tail, so the share of the variance that it leaves is raised to this power.
KEPT_VARIANCE_POWER = 0.55
# A robot that aims at a window's opening begins later by about this share of a leg's deviation.
LATE_START = 0.5
SAMPLED_LEGS = 64


def with_simulated_estimate(network: Network, distribution: str) -> Network:
    nodes, places = network.nodes.copy(), network.nodes["place"]
    sample = places[np.linspace(0, len(places) - 1, min(SAMPLED_LEGS, len(places))).astype(int)].tolist()
    legs = [ordinary_time(network.legs, *ends) for ends in zip(sample, np.roll(sample, 1), strict=True)]
    # Levels are worked out from the nodes too, and have to be exact.
    has_batteries = network.batteries is not None and np.isfinite(network.batteries["full"]).any()
    late_start = 0.0 if has_batteries else LATE_START
    if len(network.legs.variances):
        nodes["earliest"] += late_start * np.sqrt(network.legs.variances[sample].mean(axis=0)[places])
    else:
        nodes["earliest"] += late_start * math.sqrt(network.legs.uniform_variance)
    skew = LEAST_SKEW
    if distribution == "lognormal":
        services = zip(nodes["service"].tolist(), nodes["service_variance"].tolist(), strict=True)
        skew += SKEW_A_UNIT * max(_log_deviation(legs), _log_deviation(list(services)))
    return network._replace(nodes=nodes, waits=_table(round(min(skew, MOST_SKEW), 2)))


def _log_deviation(steps: list[tuple[float, float]]) -> float:
    """That of lognormal times with these means and variances, weighted by the variances."""
    random = [(mean, variance) for mean, variance in steps if mean and variance]
    spreads = [
        math.sqrt(2 * math.log(math.hypot(1, math.sqrt(variance) / mean))) for mean, variance in random
    ]
    return float(np.average(spreads, weights=[variance for _, variance in random])) if random else 0.0


@cache
def _table(skew: float) -> Records:
    """As `normal.TABLE`, for the skewed time."""
    scale = WIDTH / math.sqrt(math.expm1(skew**2))
    # With a lognormal L of mean 1, the time exceeds the bound by scale * (L - strike).
    strike = np.maximum(1 - LEADS / scale, 1e-300)
    z = -np.log(strike) / skew - skew / 2
    chance, first, second = (
        np.array(list(map(normal_cdf, (z + power * skew).tolist()))) for power in range(3)
    )
    strike = 1 - LEADS / scale
    excess = scale * (first - strike * chance)
    square = scale**2 * (math.exp(skew**2) * second - 2 * strike * first + strike**2 * chance)
    share = np.clip((square - excess**2) / WIDTH**2, 0.0, 1.0) ** KEPT_VARIANCE_POWER
    slope = np.gradient(share, 1 / STEPS)

    table = np.zeros(len(LEADS), ROW)
    table["excess"], table["chance"], table["density"] = excess, chance, np.gradient(chance, 1 / STEPS)
    table["variance"], table["slope"], table["bend"] = share, slope, np.gradient(slope, 1 / STEPS) / 2
    return table
