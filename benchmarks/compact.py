"""What the compact models prove on Solomon's instances, and whether their claims hold together."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from typing import Any

from common import CLASSIC, Journal, parser_for, print_table, reference

import wardroute

SOLVERS = {"CBC": "milp", "CP-SAT": "cpsat"}
SECOND_OF_EACH_CLASS = ("C102", "C202", "R102", "R202", "RC102", "RC202")
CLASSIC_NAMES = ("R101", "C101", "R105")

Run = dict[str, Any]


def solved(path: Path, first: int, method: str, seconds: float, classic: bool = False) -> Run:
    instance = wardroute.load(path, first=first, **(CLASSIC if classic else {}))
    result = wardroute.solve(instance, method, time_limit=seconds)
    seconds = result.provenance.seconds
    return {"status": result.status, "cost": result.objective, "bound": result.bound, "seconds": seconds}


def contradictions(key: str, runs: list[Run], known_cost: float) -> Iterator[str]:
    """Two optima that differ show here too, as one's bound above the other's plan."""
    cheapest = min(known_cost, *(run["cost"] for run in runs))
    for run in runs:
        if run["bound"] > cheapest * (1 + 1e-6):
            yield f"{key}: the bound {run['bound']} exceeds a plan's cost, {cheapest}"


def classic_table(folder: Path, journal: Journal, seconds: float) -> Iterator[str]:
    published = {
        row["instance"]: row["distance"] for row in reference("classic-optima") if row["requests"] == "25"
    }
    rows = []
    for name in CLASSIC_NAMES:
        rows.append([name, published[name]])
        for label, method in SOLVERS.items():
            run = journal.once(
                f"classic {name} {method}", solved, folder / f"{name}.txt", 25, method, seconds, True
            )
            rows[-1].append(f"{run['cost']:.1f}, {run['status']}, {run['seconds']:.1f} s")
            if not math.isclose(run["bound"], float(published[name]), abs_tol=1e-3):
                yield f"classic {name}: {label} does not prove the published optimum"
    print_table(["classic, 25 requests", "published", *SOLVERS], rows)


def count_table(
    folder: Path, journal: Journal, seconds: float, sizes: list[int], sample: list[str]
) -> Iterator[str]:
    known = {(row["instance"], int(row["requests"])): float(row["cost"]) for row in reference("static-costs")}
    rows = []
    for first in sizes:
        names = sorted(path.stem for path in folder.glob("*.txt")) if first <= 10 else sample
        runs = [
            [
                journal.once(
                    f"{name} {first} {method}", solved, folder / f"{name}.txt", first, method, seconds
                )
                for method in SOLVERS.values()
            ]
            for name in names
        ]
        for name, pair in zip(names, runs, strict=True):
            yield from contradictions(f"{name} at {first}", pair, known.get((name, first), math.inf))
        for label, column in zip(SOLVERS, zip(*runs, strict=True), strict=True):
            times = [run["seconds"] for run in column if run["status"] == "optimal"]
            spent = [f"{measure(times):.1f}" if times else "" for measure in (median, max)]
            left = [
                f"{name} {1 - run['bound'] / run['cost']:.1%}"
                for name, run in zip(names, column, strict=True)
                if run["status"] != "optimal"
            ]
            rows.append([first, label, f"{len(times)} of {len(names)}", *spent, ", ".join(left)])
    print_table(["requests", "solver", "proven", "median s", "longest s", "gaps left"], rows)


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--first", type=int, nargs="*", default=[10, 15, 25])
    parser.add_argument(
        "--sample", nargs="+", default=SECOND_OF_EACH_CLASS, help="the instances above 10 requests"
    )
    arguments = parser.parse_args()
    setting = arguments.data / "solomon", Journal(arguments.journal), arguments.seconds
    faults = [*classic_table(*setting), *count_table(*setting, arguments.first, arguments.sample)]
    sys.exit("\n".join(faults) or None)
