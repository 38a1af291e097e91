"""Branch-and-price against exhaustive enumeration, on small awkward instances in both objectives."""

import argparse
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from support.branching import faults

SIZES = (7, 6, 5, 6, 4, 7, 6, 3, 5, 2, 6, 5, 1)

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=400)
    seeds, wrong = parser.parse_args().seeds, 0
    for seed in range(seeds):
        size = SIZES[seed % len(SIZES)]
        found = [f"{kind}, {fault}" for kind in ("stochastic", "mean") for fault in faults(seed, size, kind)]
        wrong += bool(found)
        for fault in found:
            print(f"seed {seed}, {size} requests, {fault}", flush=True)
    print(f"{seeds - wrong} of {seeds} instances equal enumeration in both objectives")
    sys.exit(bool(wrong))
