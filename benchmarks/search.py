"""The default search beside PyVRP and OR-Tools: one core each, equal time, priced by our checker."""

import math
import re
import time
from functools import partial
from pathlib import Path
from statistics import mean

from common import CLASSIC, TWELVE, Journal, parser_for, peak_megabytes, print_table, reference
from peers import ortools_plan, pyvrp_plan

import wardroute

MARGINS = (0, 7, 14)
RUNNERS = {
    "PyVRP": pyvrp_plan,
    # Neither first solution suits all instances, so OR-Tools runs with each.
    "OR-Tools by arcs": partial(ortools_plan, start="PATH_CHEAPEST_ARC"),
    "OR-Tools by insertion": partial(ortools_plan, start="LOCAL_CHEAPEST_COST_INSERTION"),
}
PEERS = ("PyVRP", "OR-Tools")


def checked_cost(instance: wardroute.Instance, plan: wardroute.Plan | None) -> float:
    verdict = plan and wardroute.check(instance, plan)
    return verdict.cost.total if verdict and verdict.valid else math.inf


def measure(path: Path, solver: str, seconds: float, margin: float, classic: bool) -> float:
    instance = wardroute.load(path, **(CLASSIC if classic else {}))
    if solver in RUNNERS:
        return checked_cost(instance, RUNNERS[solver](instance, seconds, margin))
    return checked_cost(instance, wardroute.solve(instance, time_limit=seconds).plan)


def cost(
    journal: Journal, path: Path, solver: str, seconds: float, margin: float = 0, classic: bool = False
) -> float:
    key = f"{solver} {path.stem} {seconds}s margin {margin}{' classic' * classic}"
    return journal.once(key, measure, path, solver, seconds, margin, classic)


def best_known() -> dict[str, float]:
    return {
        row["instance"]: float(row["cost"]) for row in reference("static-costs") if row["requests"] == "100"
    }


def best_of_peer(journal: Journal, path: Path, peer: str) -> float:
    runners = [runner for runner in RUNNERS if runner.startswith(peer)]
    return min(cost(journal, path, runner, 10, margin) for runner in runners for margin in MARGINS)


def against_peers(data: Path, journal: Journal) -> None:
    rows, savings = [], []
    for name in TWELVE:
        path = data / "solomon" / f"{name}.txt"
        peers = [best_of_peer(journal, path, peer) for peer in PEERS]
        ours = [cost(journal, path, "search", seconds) for seconds in (1, 10)]
        savings.append([1 - each / min(peers) for each in ours])
        rows.append(
            [name, *(f"{each:,.0f}" for each in (*peers, *ours)), *(f"{each:.1%}" for each in savings[-1])]
        )
    rows.append(["mean", *[""] * 4, *(f"{mean(column):.1%}" for column in zip(*savings, strict=True))])
    print_table(["instance", *PEERS, "search, 1 s", "search, 10 s", "saving, 1 s", "saving, 10 s"], rows)


def against_best_known(data: Path, journal: Journal) -> None:
    ratios = {
        name: cost(journal, data / "solomon" / f"{name}.txt", "search", 10) / known
        for name, known in best_known().items()
    }
    least, most = min(ratios, key=ratios.get), max(ratios, key=ratios.get)
    row = [
        len(ratios),
        f"{mean(ratios.values()):.4f}",
        *(f"{ratios[name]:.4f} ({name})" for name in (least, most)),
    ]
    print_table(["instances", "mean ratio to the reference", "least", "greatest"], [row])


def classic_gaps(journal: Journal, optima: dict[Path, float], seconds: float) -> None:
    solvers = ("PyVRP", "search")
    gaps = {
        path.stem: [cost(journal, path, solver, seconds, classic=True) / optimum - 1 for solver in solvers]
        for path, optimum in optima.items()
    }
    gaps["mean"] = [mean(column) for column in zip(*gaps.values(), strict=True)]
    print_table(["classic", *solvers], [[name, *(f"{gap:.2%}" for gap in row)] for name, row in gaps.items()])


def classic(data: Path, journal: Journal) -> None:
    optima = {
        row["instance"]: float(row["distance"])
        for row in reference("classic-optima")
        if row["requests"] == "100"
    }
    classic_gaps(journal, {data / "solomon" / f"{name}.txt": optima[name] for name in TWELVE}, 10)


def large(data: Path, journal: Journal) -> None:
    paths = sorted((data / "homberger").glob("*.vrp"))
    known = {
        path: float(re.findall(r"Cost:? +([\d.]+)", path.with_suffix(".sol").read_text())[0])
        for path in paths
    }
    classic_gaps(journal, known, 60)


def scaling(data: Path, _: Journal) -> None:
    """The cost of an iteration, how well a time limit holds, and memory, under the default parameters."""
    iterations, rows = 50_000, []
    small = [data / "solomon" / f"{name}.txt" for name in ("C101", "C201", "R101", "R201", "RC101", "RC201")]
    for paths in (small, sorted((data / "homberger").glob("*.vrp"))):
        each_iteration, overruns = [], []
        for instance in map(wardroute.load, paths):
            each_iteration.append(
                wardroute.solve(instance, iterations=iterations).provenance.seconds / iterations
            )
            began = time.perf_counter()
            wardroute.solve(instance, time_limit=1)
            overruns.append(time.perf_counter() - began - 1)
        worst = max(overruns, key=abs)
        rows.append(
            [
                len(instance.requests),
                f"{1e6 * mean(each_iteration):.1f}",
                f"{worst:+.1%}",
                f"{peak_megabytes():.0f}",
            ]
        )
    print_table(["requests", "microseconds an iteration", "worst miss of a 1 s limit", "peak MB"], rows)


PARTS = {
    "scaling": scaling,
    "peers": against_peers,
    "all56": against_best_known,
    "classic": classic,
    "large": large,
}

if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    wardroute.solve("demo-small", iterations=10)  # Loads the kernels.
    for part in arguments.only:
        PARTS[part](arguments.data, Journal(arguments.journal))
