"""What `milp-routes` proves on Solomon's instances with one core, and its agreement with enumeration."""

import sys
from pathlib import Path
from statistics import median
from typing import Any, NamedTuple

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal, parser_for, print_table, reference

import wardroute
from support.ruled import OBJECTIVES, faults, most_stops, ruled_task
from wardroute.model.problem.parameters import Objective


class Row(NamedTuple):
    requests: int
    objective: Objective
    stops_a_trip: int | None
    target: int


ROWS = {
    "stochastic": Row(25, "stochastic", None, 50),
    "rule": Row(10, "stochastic", 6, 56),
    "simulated": Row(10, "simulated", None, 56),
}


def solved(path: Path, row: Row, seconds: float) -> dict[str, Any]:
    instance = wardroute.load(path, first=row.requests)
    rules = [most_stops(row.stops_a_trip)] if row.stops_a_trip else []
    try:
        result = wardroute.solve(
            instance, "milp-routes", objective=row.objective, rules=rules, time_limit=seconds
        )
    except wardroute.SolverError:
        return {"status": "no plan", "cost": None, "bound": 0.0, "seconds": seconds}
    seconds = result.provenance.seconds
    return {"status": result.status, "cost": result.objective, "bound": result.bound, "seconds": seconds}


def solomon(folder: Path, journal: Journal, seconds: float, rows: list[str], names: list[str]) -> list[str]:
    known = {(row["instance"], int(row["requests"])): float(row["cost"]) for row in reference("static-costs")}
    names = names or sorted(path.stem for path in folder.glob("*.txt"))
    table, found = [], []
    for label in rows:
        row, times, left = ROWS[label], [], []
        for name in names:
            run = journal.once(f"{label} {name} {seconds:g}", solved, folder / f"{name}.txt", row, seconds)
            if run["status"] == "optimal":
                times.append(run["seconds"])
            else:
                left.append(
                    f"{name} {1 - run['bound'] / run['cost']:.2%}" if run["cost"] else f"{name} no plan"
                )
            cost = known.get((name, row.requests)) if label == "stochastic" else None
            if cost is not None and run["bound"] > cost + 0.005:  # It is rounded to two decimals.
                found.append(f"{name}: the bound {run['bound']} exceeds a plan's cost, {cost}")
        rule = f"at most {row.stops_a_trip} stops a trip" if row.stops_a_trip else ""
        spent = [f"{measure(times):.1f}" if times else "" for measure in (median, max)]
        proven = f"{len(times)} of {len(names)}"
        table.append([row.requests, row.objective, rule, proven, row.target, *spent, ", ".join(left)])
    print_table(
        ["requests", "objective", "rule", "proven", "target", "median s", "longest s", "gaps left"], table
    )
    return found


def faults_of(seed: int, objective: str) -> list[str]:
    return faults(ruled_task(seed, 2 + seed // 30 % 3, objective), seed)


def enumeration(journal: Journal, tasks: int) -> list[str]:
    runs = {
        (objective, seed): journal.once(f"enumeration {objective} {seed}", faults_of, seed, objective)
        for seed in range(tasks)
        for objective in OBJECTIVES
    }
    agreeing = [
        [name, f"{sum(not runs[name, seed] for seed in range(tasks))} of {tasks}"] for name in OBJECTIVES
    ]
    print_table(["objective", "proves what enumeration finds"], agreeing)
    return [f"{objective} {seed}: {fault}" for (objective, seed), found in runs.items() for fault in found]


if __name__ == "__main__":
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("part", choices=["solomon", "enumeration"])
    parser.add_argument("--data", type=Path, help="the folder described in docs/benchmarks.md")
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--rows", nargs="+", choices=ROWS, default=list(ROWS))
    parser.add_argument("--instances", nargs="+", default=[], help="by default all 56")
    parser.add_argument("--tasks", type=int, default=300, help="for each objective")
    arguments = parser.parse_args()
    journal = Journal(arguments.journal)
    if arguments.part == "enumeration":
        sys.exit("\n".join(enumeration(journal, arguments.tasks)) or None)
    if arguments.data is None:
        parser.error("solomon needs --data")
    setting = arguments.seconds, arguments.rows, arguments.instances
    sys.exit("\n".join(solomon(arguments.data / "solomon", journal, *setting)) or None)
