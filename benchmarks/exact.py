"""Branch-and-price: proofs, certified gaps, and the gaps that it certifies for the heuristics."""

import re
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from multiprocessing import get_context
from pathlib import Path
from statistics import mean, median
from typing import Any, NamedTuple

from common import CLASSIC, Journal, parser_for, peak_megabytes, print_table, reference

import wardroute
from wardroute import Instance, Result

Run = dict[str, Any]

# They played no part in tuning.
HOSPITALS = [f"hospital-{size}-s{seed}" for size in (40, 70, 100) for seed in range(4)]


class Row(NamedTuple):
    work: str
    names: str
    """A pattern, for files; or "demo" or "hospitals"."""
    seconds: float
    first: int | None = None


ROWS = {
    "demo": Row("certify", "demo", 30),
    "hospitals": Row("exact", "hospitals", 60),
    "25": Row("exact", r"solomon/[RC]+\d+.txt", 60, 25),
    "100-1": Row("exact", r"solomon/[RC]+1\d+.txt", 60, 100),
    "100-2": Row("exact", r"solomon/[RC]+2\d+.txt", 60, 100),
    "hindsight": Row("hindsight", r"days/[RC]+1.*json", 60),
    "eiadr": Row("eiadr", r"days/.*json", 15),
    "1000": Row("certify", r"homberger/(R1|C2).*vrp", 60),
    "classic": Row("classic", r"solomon/[RC]+1\d+.txt", 60, 25),
}


# The row "limits": seconds and peak memory on days too large for a proof.
LIMITS_SECONDS = 3.0
LARGE_SIZES = (3_000, 10_000)
LARGE_DAYS: dict[str, dict[str, Any]] = {
    "hospital with parcels and robots": {"kind": "hospital", "parcels": 40, "fleet": 100},
    "hospital": {"kind": "hospital"},
    "R1, a location for each request": {"kind": "R1", "dynamism": 0},
}


def sources(data: Path, row: Row) -> list[str]:
    if row.names in ("demo", "hospitals"):
        return HOSPITALS if row.names == "hospitals" else ["demo"]
    paths = sorted(data.glob("*/*"))
    return [str(path) for path in paths if re.fullmatch(row.names, path.relative_to(data).as_posix())]


def instance_of(source: str, row: Row) -> Instance:
    if source in HOSPITALS:
        size, seed = map(int, re.findall(r"\d+", source))
        return wardroute.generate("hospital", size=size, seed=seed, dynamism=0)
    return wardroute.load(source, first=row.first, **(CLASSIC if row.work == "classic" else {}))


def result_of(instance: Instance, row: Row) -> Result:
    if row.work == "eiadr":
        prior = wardroute.solve(instance, "tabu")
        return wardroute.run(instance, policy="eiadr", prior=prior, certify=True, time_limit=row.seconds)
    method = "search" if row.work == "certify" else "exact"
    certify, hindsight = row.work == "certify", row.work == "hindsight"
    return wardroute.solve(instance, method, certify=certify, hindsight=hindsight, time_limit=row.seconds)


def measure(source: str, row: Row) -> Run:
    result = result_of(instance_of(source, row), row)
    return {
        "proven": result.status == "optimal",
        "cost": result.objective,
        "bound": result.bound,
        "robots": len(result.plan.routes),
        "own fleet": result.fleet_bounds[len(result.plan.routes)],
        "lateness": result.cost.lateness,
        "seconds": result.provenance.seconds,
        "megabytes": peak_megabytes(),
    }


def measure_large(day: str, size: int, seconds: float, certify: bool) -> Run:
    instance = wardroute.generate(size=size, **LARGE_DAYS[day])
    result = wardroute.solve(instance, certify=certify, time_limit=seconds)
    return {"gap": result.gap, "seconds": result.provenance.seconds, "megabytes": peak_megabytes()}


def in_new_process(work: Callable[..., Run], *arguments: Any) -> Run:
    """A process's peak memory never falls again."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def print_limits(seconds: float, journal: Journal) -> None:
    """The search alone stands beside each run, as it has a least time and memory of its own."""
    rows = []
    for day, size in product(LARGE_DAYS, LARGE_SIZES):
        cases = ((day, size, seconds, certify) for certify in (True, False))
        bounded, alone = (
            journal.once(f"limits {case}", in_new_process, measure_large, *case) for case in cases
        )
        figures = (f"{run['seconds']:.1f} s, {run['megabytes']:.0f} MB" for run in (bounded, alone))
        rows.append([day, size, *figures, "no bound" if bounded["gap"] is None else f"{bounded['gap']:.1%}"])
    print_table(["day", "requests", "with --certify", "without", "gap"], rows)


def heuristic_cost(source: str, row: Row, method: str) -> float:
    return wardroute.solve(instance_of(source, row), method).cost.total


def summary(runs: list[Run]) -> list[str]:
    gaps, own = ([1 - run[bound] / run["cost"] for run in runs] for bound in ("bound", "own fleet"))
    return [
        f"{sum(run['proven'] for run in runs)} of {len(runs)}",
        *(f"{figure(each):.2%}" for each in (gaps, own) for figure in (median, max)),
        *(str(sum(gap <= limit for gap in gaps)) for limit in (0.03, 0.05)),
        *(f"{figure([run['seconds'] for run in runs]):.1f}" for figure in (median, max)),
        f"{max(run['megabytes'] for run in runs):.0f}",
    ]


def known_costs(row: Row) -> dict[str, float]:
    if row.work in ("hindsight", "eiadr"):
        return {known["day"]: float(known["cost"]) for known in reference("hindsight-costs")}
    table, column = ("classic-optima", "distance") if row.work == "classic" else ("static-costs", "cost")
    rows = [known for known in reference(table) if int(known["requests"]) == row.first]
    return {known["instance"]: float(known[column]) for known in rows}


def contradictions(row: Row, runs: dict[str, Run]) -> Iterator[str]:
    """A bound above a known plan's cost, or a classic optimum that is not the published one."""
    costs = known_costs(row)
    for source, run in runs.items():
        if (cost := costs.get(Path(source).stem)) is not None:
            too_cheap = row.work == "classic" and run["cost"] < cost - 0.005
            if too_cheap or run["bound"] > cost + 0.005:  # The known costs are rounded.
                yield f"{source}, {row}: bound {run['bound']} and cost {run['cost']}, but {cost} is known"


def heuristic_gaps(row: Row, runs: dict[str, Run], once: Callable[..., Any]) -> list[str]:
    """Of tabu search: at least its distance from the best plan, and at most that from the bound."""
    costs = {
        source: once(f"tabu {Path(source).stem} {row.first}", heuristic_cost, source, row, "tabu")
        for source in runs
    }
    least, most = (
        [1 - runs[source][end] / cost for source, cost in costs.items()] for end in ("cost", "bound")
    )
    if min(most) < -1e-6:
        sys.exit(f"tabu search beats a bound in {row}")
    return [f"{mean(least):.1%}", f"{mean(most):.1%}", f"{max(most):.1%}"]


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument(
        "rows", nargs="*", metavar="ROW[:SECONDS]", help=f"of limits, {', '.join(ROWS)}; default all"
    )
    parser.add_argument("--each", action="store_true", help="also print every instance")
    arguments = parser.parse_args()
    journal, results = Journal(arguments.journal), {}
    choices = [choice.partition(":") for choice in arguments.rows or ["limits", *ROWS]]
    for name, _, seconds in choices:
        if name == "limits":  # Before the others, as a new process starts from this one's peak.
            print_limits(float(seconds or LIMITS_SECONDS), journal)
    if not (choices := [choice for choice in choices if choice[0] != "limits"]):
        sys.exit()
    wardroute.solve("demo-small", "exact", iterations=10)  # Loads the kernels.
    for name, _, seconds in choices:
        row = ROWS[name]._replace(seconds=float(seconds or ROWS[name].seconds))
        results[name, row] = {
            source: journal.once(f"{name} {Path(source).stem} {row.seconds:g}s", measure, source, row)
            for source in sources(arguments.data, row)
        }
    header = [
        "proven",
        "median gap",
        "worst",
        "own fleet",
        "worst",
        "within 3%",
        "5%",
        "median s",
        "most s",
        "MB",
    ]
    print_table(
        ["row", *header], [[name, *summary(list(runs.values()))] for (name, _), runs in results.items()]
    )
    if arguments.each:
        each = [
            [name, Path(source).stem, *summary([run])]
            for (name, _), runs in results.items()
            for source, run in runs.items()
        ]
        print_table(["row", "instance", *header], each)
    print_table(
        ["row", "tabu's mean gap, at least", "at most", "worst, at most"],
        [
            [name, *heuristic_gaps(row, runs, journal.once)]
            for (name, row), runs in results.items()
            if row.work == "exact"
        ],
    )
    sys.exit(
        "\n".join(fault for (_, row), runs in results.items() for fault in contradictions(row, runs)) or 0
    )
