"""The search and a day's decisions on generated hospitals with busy hours and batteries."""

import json
import subprocess
import sys
import time

import numpy as np
from common import Journal, parser_for, peak_megabytes, print_table

import wardroute

FEATURES = {
    "neither": (False, False),
    "periods": (True, False),
    "batteries": (False, True),
    "both": (True, True),
}
SEEDS, ITERATIONS = (101, 102, 103), 10_000
LARGE, LIMIT = 1000, 10.0


def hospital(size: int, seed: int, features: str, **more: float) -> wardroute.Instance:
    busy_hours, batteries = FEATURES[features]
    return wardroute.generate(
        size=size, seed=seed, parcels=30, busy_hours=busy_hours, batteries=batteries, **more
    )


def small(seed: int, features: str) -> tuple[float, list[float]]:
    """The seconds of an iteration, and of each of a day's decisions."""
    static = hospital(100, seed, features, dynamism=0)
    seconds = wardroute.solve(static, iterations=ITERATIONS).provenance.seconds
    day = wardroute.run(hospital(100, seed, features, dynamism=50), iterations=ITERATIONS)
    return seconds / ITERATIONS, [decision.seconds for decision in day.decisions]


def large(seed: int, objective: str) -> list[float]:
    """In a process of its own, for its peak memory."""
    command = [sys.executable, __file__, "--large", str(seed), objective]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def solve_large(seed: int, objective: str) -> None:
    instance, began = hospital(LARGE, seed, "both", dynamism=0), time.perf_counter()
    result = wardroute.solve(instance, time_limit=LIMIT, objective=objective)
    seconds = time.perf_counter() - began - result.provenance.loading_seconds
    print(json.dumps([seconds, peak_megabytes()]))


def main() -> None:
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument(
        "--large", nargs=2, metavar=("SEED", "OBJECTIVE"), help="solve just that large instance"
    )
    parser.add_argument("--objectives", nargs="+", default=["stochastic"], help="for the large instances")
    arguments = parser.parse_args()
    if arguments.large:
        solve_large(int(arguments.large[0]), arguments.large[1])
        return
    journal, rows = Journal(arguments.journal), []
    for features in FEATURES:
        runs = [journal.once(f"{features} {seed}", small, seed, features) for seed in SEEDS]
        decisions = np.concatenate([each for _, each in runs])
        iteration = f"{1e6 * np.mean([seconds for seconds, _ in runs]):.0f} µs"
        slowest = f"{1000 * np.quantile(decisions, 0.99):.0f} ms"
        rows.append([features, iteration, f"{np.mean(decisions <= 0.25):.1%} of {len(decisions)}", slowest])
    print_table(["100 requests with", "an iteration", "decisions within 250 ms", "99% within"], rows)
    rows = []
    for objective in arguments.objectives:
        seconds, memory = np.max(
            [journal.once(f"{objective} {seed}", large, seed, objective) for seed in SEEDS], 0
        )
        rows.append([objective, f"{seconds:.1f} s", f"{memory:.0f} MB"])
    print_table([f"{LARGE:,} requests, {LIMIT:g} s", "longest", "peak memory"], rows)


if __name__ == "__main__":
    main()
