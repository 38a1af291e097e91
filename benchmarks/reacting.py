"""On twelve generated hospital days each: what reacting saves, and what the simulated objective saves."""

from argparse import Namespace
from statistics import fmean
from typing import Any

import numpy as np
from common import Journal, parser_for, print_table

import wardroute
from wardroute.model.problem.parameters import DISTRIBUTIONS
from wardroute.validate.simulation.intervals import estimate

ARRIVALS = ("even", "rushes", "morning")
# They played no part in tuning.
HOSPITALS = [(80_000 + index, ARRIVALS[index % 3], (30, 50)[index % 2]) for index in range(12)]
OTHER_HOSPITALS = [(201 + index, *rest) for index, (_, *rest) in enumerate(HOSPITALS)]
OBJECTIVES = ("stochastic", "simulated")
TROUBLES = {"times alone": {}, "4 stoppages of 10": {"stoppages": 4}, "1 breakdown of 60": {"breakdowns": 1}}
RESAMPLES = 10_000


def measure(
    hospital: tuple[int, str, int], policy: str, samples: int, troubles: dict[str, int]
) -> dict[str, Any]:
    seed, arrivals, dynamism = hospital
    day = wardroute.generate(seed=seed, arrivals=arrivals, dynamism=dynamism)
    found = wardroute.simulate_reacting(
        day, policy, samples=samples, distribution="lognormal", seed=seed, **troubles
    )
    return {
        "lateness": [found.untold_lateness_cost.mean, found.lateness_cost.mean],
        "cost": [found.untold_cost.mean, found.cost.mean],
        "moves": [found.untold_moves, found.moves],
    }


def measure_objective(
    hospital: tuple[int, str, int], size: int, policy: str, samples: int, distribution: str, objective: str
) -> dict[str, list[float]]:
    """The seed alone decides the sampled times, so both objectives meet the same days."""
    seed, arrivals, dynamism = hospital
    day = wardroute.generate(seed=seed, size=size, arrivals=arrivals, dynamism=dynamism)
    found = wardroute.simulate_reacting(
        day, policy, objective=objective, samples=samples, distribution=distribution, seed=seed
    )
    return {
        "reacting": [each.total for each in found.days],
        "untold": [each.total for each in found.untold_days],
    }


def share_saved(pairs: list[list[float]], style: str = ".0%") -> str:
    """Of the total over all hospitals, with a 95% interval from resampling the hospitals."""
    figures = np.array(pairs)
    totals = figures[np.random.default_rng(0).integers(len(pairs), size=(RESAMPLES, len(pairs)))].sum(axis=1)
    low, high = np.quantile(1 - totals[:, 1] / totals[:, 0], [0.025, 0.975])
    return f"{1 - figures[:, 1].sum() / figures[:, 0].sum():{style}} ({low:{style}} to {high:{style}})"


def means(pairs: list[list[float]]) -> str:
    return " → ".join(f"{fmean(side):,.0f}" for side in zip(*pairs, strict=True))


def reacting(journal: Journal, arguments: Namespace) -> None:
    rows = []
    for policy in arguments.policies:
        for name, troubles in TROUBLES.items():
            cases = ((hospital, policy, arguments.samples, troubles) for hospital in HOSPITALS)
            runs = [journal.once(str(case), measure, *case) for case in cases]
            lateness, cost, moves = (
                [run[figure] for run in runs] for figure in ("lateness", "cost", "moves")
            )
            rows.append(
                [policy, name, means(lateness), share_saved(lateness), share_saved(cost), means(moves)]
            )
    print_table(["policy", "goes wrong", "lateness cost", "saved", "total cost saved", "moves a day"], rows)


def objectives(journal: Journal, arguments: Namespace) -> None:
    """A hospital's days share its plan, so the hospitals are the independent pairs."""
    rows, size, samples = [], arguments.size, arguments.samples
    for distribution in arguments.distributions:
        runs = []
        for hospital in OTHER_HOSPITALS[: arguments.hospitals]:
            cases = ((hospital, size, "lookahead", samples, distribution, each) for each in OBJECTIVES)
            runs.append([journal.once(str(case), measure_objective, *case) for case in cases])
        for robots in ("reacting", "untold"):
            pairs = [[fmean(run[robots]) for run in pair] for pair in runs]
            saved = estimate([default - simulated for default, simulated in pairs])
            money = "{:,.0f} ({:,.0f} to {:,.0f})".format(*saved)
            rows.append([distribution, robots, means(pairs), money, share_saved(pairs, ".1%")])
    print_table(["times", "policy", "cost, stochastic → simulated", "saved in a day", "share saved"], rows)


PARTS = {"reacting": reacting, "objectives": objectives}

if __name__ == "__main__":
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("part", nargs="?", choices=PARTS, default="reacting")
    parser.add_argument("--samples", type=int, default=4, help="days of each hospital")
    parser.add_argument("--policies", nargs="+", default=["lookahead", "eiadr"], help="for reacting")
    parser.add_argument("--distributions", nargs="+", default=DISTRIBUTIONS, help="for objectives")
    parser.add_argument("--size", type=int, default=60, help="requests of a hospital, for objectives")
    parser.add_argument("--hospitals", type=int, default=12, choices=range(2, 13), help="for objectives")
    arguments = parser.parse_args()
    PARTS[arguments.part](Journal(arguments.journal), arguments)
