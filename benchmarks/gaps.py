"""Whether the search finds, within a second, each optimum that branch-and-price proves."""

from itertools import product
from pathlib import Path

from common import Journal, parser_for, print_table

import wardroute
from wardroute.model.solver import OPTIMALITY_TOLERANCE


def optimum(path: Path, first: int, objective: str, seconds: float) -> float | None:
    result = wardroute.solve(
        wardroute.load(path, first=first), "exact", objective=objective, time_limit=seconds
    )
    return result.objective if result.status == "optimal" else None


def searched(path: Path, first: int, objective: str) -> float:
    instance = wardroute.load(path, first=first)
    result = wardroute.solve(instance, objective=objective, time_limit=1.0)
    return wardroute.evaluate(instance, result.plan, objective).total


if __name__ == "__main__":
    parser = parser_for(__doc__)
    parser.add_argument("--first", type=int, nargs="+", default=[10, 25])
    parser.add_argument("--objective", nargs="+", default=["mean", "stochastic"])
    parser.add_argument("--seconds", type=float, default=60.0, help="for each proof")
    arguments = parser.parse_args()
    journal, rows = Journal(arguments.journal), []
    for first, objective in product(arguments.first, arguments.objective):
        gaps = {}
        for path in sorted((arguments.data / "solomon").glob("*.txt")):
            key, task = f"{path.stem} {first} {objective}", (path, first, objective)
            if best := journal.once(f"optimum {key}", optimum, *task, arguments.seconds):
                gaps[path.stem] = 1 - best / journal.once(f"search {key}", searched, *task)
        missed = [f"{name} {gap:.3%}" for name, gap in gaps.items() if abs(gap) > OPTIMALITY_TOLERANCE]
        rows.append([first, objective, len(gaps), len(gaps) - len(missed), ", ".join(missed)])
    print_table(["requests", "objective", "proven", "found in 1 s", "missed by"], rows)
