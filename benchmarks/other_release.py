"""Every method and policy beside another release's: are the plans the same, and the times, taken in turns."""

import json
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from common import TWELVE, Journal, parser_for, print_table

import wardroute

SMALL = ("C101", "R104", "RC202", "R201")
# By row: the function, the instances, how they are loaded, and the call's arguments.
CASES: dict[str, tuple[str, tuple[str, ...], dict[str, Any], dict[str, Any]]] = {
    "search": ("solve", TWELVE, {}, {"iterations": 20_000}),
    "search, long": ("solve", SMALL, {"first": 50}, {"iterations": 100_000}),
    "search, classic": ("solve", SMALL, {"preset": "classic"}, {"iterations": 20_000}),
    "search, parcels": ("solve", ("demo-parcels",), {}, {"iterations": 20_000, "hindsight": True}),
    "tabu": ("solve", TWELVE, {}, {"method": "tabu"}),
    "greedy": ("solve", TWELVE, {}, {"method": "greedy"}),
    "exact": ("solve", SMALL, {"first": 25}, {"method": "exact", "iterations": 2_000}),
    "milp": ("solve", SMALL, {"first": 8}, {"method": "milp", "iterations": 2_000}),
    "milp, parcels": ("solve", ("demo-parcels",), {"first": 6}, {"method": "milp", "iterations": 2_000}),
    "milp-paper": ("solve", SMALL, {"first": 4}, {"method": "milp-paper", "iterations": 2_000}),
    "cpsat": ("solve", SMALL, {"first": 8}, {"method": "cpsat", "iterations": 2_000}),
    "cpsat, parcels": ("solve", ("demo-parcels",), {"first": 6}, {"method": "cpsat", "iterations": 2_000}),
    **{
        f"policy {policy}": ("run", SMALL, {"dynamism": 50}, {"policy": policy, "iterations": 200})
        for policy in ("lookahead", "replan", "eiadr", "eiadr-tabu-last")
    },
    "policy eiadr-tabu": ("run", SMALL, {"dynamism": 50}, {"policy": "eiadr-tabu", "iterations": 10}),
    "policy lookahead, parcels": ("run", ("demo-parcels",), {}, {"iterations": 500}),
    "policy milp": ("run", SMALL, {"first": 6, "dynamism": 50}, {"policy": "milp", "iterations": 200}),
}


def answer_cases(data: Path) -> None:
    """For each line of input, run that case and print its seconds and its plan."""
    for line in sys.stdin:
        case, name, seed = json.loads(line)
        function, _, options, arguments = CASES[case]
        instance = wardroute.load(data / "solomon" / f"{name}.txt" if name in TWELVE else name, **options)
        began = time.perf_counter()
        plan = getattr(wardroute, function)(instance, seed=seed, **arguments).plan
        seconds = time.perf_counter() - began
        stops = [[(stop.request, stop.pickup, stop.hold_until) for stop in route] for route in plan.routes]
        print(json.dumps([seconds, [stops, plan.rejected, plan.robot_ids]]), flush=True)


def compared(releases: list[Any], case: str, name: str, seed: int, turns: int) -> list[Any]:
    """Each release's best time, and whether their plans are the same. The first turn loads the kernels."""
    best, plans = [float("inf")] * 2, [None] * 2
    for turn in range(1 + turns):
        for side in (0, 1) if turn % 2 else (1, 0):
            print(json.dumps([case, name, seed]), file=releases[side].stdin, flush=True)
            seconds, plans[side] = json.loads(releases[side].stdout.readline())
            best[side] = min(best[side], seconds)
    return [*best, plans[0] == plans[1]]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("python", nargs="?", help="an interpreter that has the other release")
    parser.add_argument("--only", action="append", choices=CASES, help="a row to measure; may be repeated")
    parser.add_argument("--seeds", type=int, default=2)
    parser.add_argument("--turns", type=int, default=3)
    given = parser.parse_args()
    if given.python is None:
        answer_cases(given.data)
        return
    pipes: dict[str, Any] = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    releases = [
        subprocess.Popen([python, __file__, "--data", given.data], **pipes)
        for python in (given.python, sys.executable)
    ]
    journal, rows = Journal(given.journal), []
    for case in given.only or CASES:
        runs = [
            journal.once(f"{case} {name} {seed}", compared, releases, case, name, seed, given.turns)
            for name in CASES[case][1]
            for seed in range(given.seeds)
        ]
        theirs, ours, same = map(sum, zip(*runs, strict=True))
        rows.append(
            [case, f"{same} of {len(runs)}", f"{theirs:.3f} s", f"{ours:.3f} s", f"{ours / theirs:.3f}"]
        )
    for release in releases:
        release.communicate()
    print_table(["work", "same plans", "the other", "this", "this / the other"], rows)


if __name__ == "__main__":
    main()
