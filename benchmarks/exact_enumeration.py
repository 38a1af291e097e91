"""Branch-and-price against exhaustive enumeration, on small awkward instances in both objectives."""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal

from support.branching import faults

SIZES = (7, 6, 5, 6, 4, 5, 3, 6, 5, 2, 6, 5, 4, 1, 5, 4, 3)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=320)
    parser.add_argument("--journal", type=Path, help="keep finished runs here, and do not repeat them")
    arguments = parser.parse_args()
    journal, wrong = Journal(arguments.journal), set()
    for seed in range(arguments.seeds):
        for objective in ("stochastic", "mean"):
            for fault in journal.once(
                f"{objective} {seed}", faults, seed, SIZES[seed % len(SIZES)], objective
            ):
                wrong.add(seed)
                print(f"seed {seed}, {objective}, {fault}")
    print(
        f"{arguments.seeds - len(wrong)} of {arguments.seeds} instances equal enumeration in both objectives"
    )
    sys.exit(bool(wrong))
