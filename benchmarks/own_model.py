"""`milp_model` against enumeration, on small awkward tasks with a random change that cuts off the optimum."""

import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import TWELVE, Journal, parser_for, print_table

import wardroute
from support.side_constraints import FURTHER, USUAL, fault, in_extreme_units, limit_stops

# The most stops of a task. Its length shares no factor with the numbers of scopes and of changes.
STOPS = (4, 4, 5, 4, 4, 5, 4)


def against_enumeration(kinds: list[str], seeds: int, solver: str, journal: Journal) -> bool:
    tried, right = Counter[str](), Counter[str]()
    for seed in range(seeds):
        # Each kind gets ten seeds in a row: every scope, with and without the additions.
        kind, stops = kinds[seed // 10 % len(kinds)], STOPS[seed % len(STOPS)]
        found = journal.once(f"{kind} {seed} {solver}", fault, kind, seed, stops, solver)
        tried[kind] += 1
        right[kind] += not found
        if found:
            print(f"{kind}, seed {seed}: {found}")
    print_table(["change", "tasks", "equal"], [[kind, tried[kind], right[kind]] for kind in tried])
    return right == tried


def in_any_units(seeds: int, solver: str, journal: Journal) -> bool:
    found = Counter(
        journal.once(f"units {seed} {solver}", in_extreme_units, seed, solver) for seed in range(seeds)
    )
    print_table(["answer", "tasks"], found.most_common())
    return found.keys() <= {"proven", "open"}


def short_trips(path: Path, solver: str) -> list[object]:
    """With demands of 1, six stops a trip are also a capacity, whose optimum branch-and-price proves."""
    instance = wardroute.load(path, first=10, safety_stock=0)
    instance = instance.with_requests([replace(request, demand=1) for request in instance.requests])
    model = wardroute.milp_model(instance)
    limit_stops(model, [(request.id, False) for request in instance.requests], 6)
    result = model.solve(time_limit=15, solver=solver)
    peer = wardroute.solve(replace(instance, capacity=6), "exact", objective="mean")
    figures = result.objective, result.bound, peer.objective, result.provenance.seconds
    return [result.status, *(round(figure, 2) for figure in figures)]


def on_solomon(data: Path, solver: str, journal: Journal) -> bool:
    rows = [
        [name, *journal.once(f"{name} {solver}", short_trips, data / "solomon" / f"{name}.txt", solver)]
        for name in TWELVE
    ]
    print_table(["instance", "status", "cost", "bound", "optimum", "seconds"], rows)
    return all(bound <= optimum <= cost for _, _, cost, bound, optimum, _ in rows)


if __name__ == "__main__":
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("part", nargs="?", choices=["usual", "further", "units", "solomon"], default="usual")
    parser.add_argument("--data", type=Path, help="for solomon: the folder described in docs/benchmarks.md")
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--solver", default="cbc")
    arguments = parser.parse_args()
    settings = arguments.seeds, arguments.solver, Journal(arguments.journal)
    if arguments.part == "solomon":
        if arguments.data is None:
            parser.error("solomon needs --data")
        sys.exit(not on_solomon(arguments.data, *settings[1:]))
    if arguments.part == "units":
        sys.exit(not in_any_units(*settings))
    sys.exit(not against_enumeration(list(USUAL if arguments.part == "usual" else FURTHER), *settings))
