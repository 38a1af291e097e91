"""The wall time of `wardroute reproduce`: the quick study, its check, and one worker against two."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from common import TWELVE, Journal, parser_for, print_table

SCALING = f"""
instances = {json.dumps(TWELVE)}
dynamism = [10, 30, 50]
seeds = 2
methods = ["tabu+eiadr", "tabu+eiadr-tabu-last"]
"""


def seconds(*arguments: object, **environment: str) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "wardroute", "reproduce", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL, env=os.environ | environment)
    return time.perf_counter() - began


def first_quick() -> float:
    """With an empty cache, so that every kernel is compiled."""
    with tempfile.TemporaryDirectory() as out, tempfile.TemporaryDirectory() as cache:
        return seconds("--quick", "--out", out, WARDROUTE_CACHE=cache)


def quick() -> list[float]:
    with tempfile.TemporaryDirectory() as out:
        return [seconds("--quick", "--out", out), seconds("--verify", out)]


def scaling(data: Path, workers: int) -> tuple[float, list[float]]:
    with tempfile.TemporaryDirectory() as out:
        (study := Path(out) / "scaling.toml").write_text(SCALING)
        taken = seconds(study, "--instances", data / "solomon", "--out", out, "--workers", workers)
        return taken, pd.read_csv(Path(out) / "runs.csv")["cost"].tolist()


MEASUREMENTS = {
    "first": lambda data: first_quick(),
    "quick": lambda data: quick(),
    "one": lambda data: scaling(data, 1),
    "two": lambda data: scaling(data, 2),
}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", nargs="+", choices=MEASUREMENTS, help="take these into the journal")
    arguments = parser.parse_args()
    journal = Journal(arguments.journal)
    for name in arguments.only or MEASUREMENTS:
        journal.once(name, MEASUREMENTS[name], arguments.data)
    if journal.runs.keys() >= MEASUREMENTS.keys():
        (alone, costs), (together, same_costs) = journal.runs["one"], journal.runs["two"]
        times = journal.runs["first"], *journal.runs["quick"], alone, together
        print_table(
            ["first --quick", "--quick", "--verify", "one worker", "two", "speed-up", "same costs"],
            [[*(f"{each:.0f} s" for each in times), f"{alone / together:.2f}", costs == same_costs]],
        )


if __name__ == "__main__":
    main()
