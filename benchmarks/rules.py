"""The search under a rule on the stops of a trip, beside the same limit written as a capacity. One core."""

import sys
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from statistics import fmean

from common import TWELVE, Journal, parser_for, print_table

import wardroute

STOPS_A_TRIP, TARGET = 6, 0.02


def short_trips(visits: Sequence[wardroute.Visit], instance: wardroute.Instance, robot: str | None) -> int:
    excess = stops = 0
    for visit in visits:
        stops = stops + 1 if visit.request else 0
        excess += stops > STOPS_A_TRIP
    return excess


def with_unit_demands(path: Path) -> wardroute.Instance:
    """The instance's own capacity then never binds, and a smaller one limits the stops of a trip."""
    instance = wardroute.load(path, safety_stock=0)
    return instance.with_requests([replace(request, demand=1) for request in instance.requests])


def cost_of(path: Path, as_rule: bool, seconds: float, seed: int) -> float:
    instance = with_unit_demands(path)
    if as_rule:
        result = wardroute.solve(instance, rules=[short_trips], time_limit=seconds, seed=seed)
    else:
        result = wardroute.solve(replace(instance, capacity=STOPS_A_TRIP), time_limit=seconds, seed=seed)
    verdict = wardroute.check(instance, result.plan, rules=[short_trips])
    if not (verdict.valid and verdict.cost):
        sys.exit(f"{path.stem}: {verdict.violations[0].message}")
    return verdict.cost.total


def mean_excess(folder: Path, names: Sequence[str], seconds: float, seeds: int, journal: Journal) -> float:
    def mean_cost(name: str, way: str) -> float:
        run = folder / f"{name}.txt", way == "rule", seconds
        keys = (f"{name} {way} {seconds:g}s seed {seed}" for seed in range(seeds))
        return fmean(journal.once(key, cost_of, *run, seed) for seed, key in enumerate(keys))

    costs = {name: (mean_cost(name, "capacity"), mean_cost(name, "rule")) for name in names}
    excess = {name: rule / capacity - 1 for name, (capacity, rule) in costs.items()}
    rows = [[name, *(f"{cost:,.2f}" for cost in costs[name]), f"{excess[name]:+.2%}"] for name in names]
    mean = fmean(excess.values())
    print_table(["instance", "as a capacity", "as a rule", "more"], [*rows, ["mean", "", "", f"{mean:+.2%}"]])
    return mean


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--instances", nargs="+", default=TWELVE)
    arguments = parser.parse_args()
    setting = arguments.instances, arguments.seconds, arguments.seeds, Journal(arguments.journal)
    sys.exit(mean_excess(arguments.data / "solomon", *setting) > TARGET)
