"""The wall time of `wardroute reproduce`: the quick study, its check, and one worker against two."""

import json
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pandas as pd
from common import TWELVE, Journal, parser_for, print_table

SCALING = f"instances = {json.dumps(TWELVE)}\ndynamism = [10, 50]\nseeds = 2\n[paper]\n"


def seconds(*arguments: object) -> float:
    began = time.perf_counter()
    command = [sys.executable, "-m", "wardroute", "reproduce", *map(str, arguments)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - began


def quick() -> list[float]:
    with tempfile.TemporaryDirectory() as out:
        return [seconds("--quick", "--out", out), seconds("--verify", out)]


def scaling(data: Path, workers: int) -> tuple[float, list[float]]:
    with tempfile.TemporaryDirectory() as out:
        (study := Path(out) / "scaling.toml").write_text(SCALING)
        taken = seconds(study, "--instances", data / "solomon", "--out", out, "--workers", workers)
        return taken, pd.read_csv(Path(out) / "runs.csv")["cost"].tolist()


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--only", choices=["quick", "1", "2"], help="take one measurement into the journal")
    arguments = parser.parse_args()
    journal = Journal(arguments.journal)
    for name in [arguments.only] if arguments.only else ["quick", "1", "2"]:
        journal.once(name, *([quick] if name == "quick" else [scaling, arguments.data, int(name)]))
    if arguments.only:
        return
    (alone, costs), (together, same_costs) = journal.runs["1"], journal.runs["2"]
    times = *journal.runs["quick"], alone, together
    print_table(
        ["--quick, s", "--verify, s", "one worker, s", "two, s", "speed-up", "same costs"],
        [[*(f"{each:.0f}" for each in times), f"{alone / together:.2f}", costs == same_costs]],
    )


if __name__ == "__main__":
    main()
