"""The compact models against exhaustive enumeration, on small awkward tasks at every scope."""

import argparse
import sys
from collections import Counter
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal, print_table

from support.models import MODELS, faults, models_for
from support.scopes import SCOPES, awkward_task

SIZES = (6, 5, 4, 6, 5, 3, 6)
# The printed model takes many seconds at six requests.
STATIC_SIZES = (5, 4, 3, 5, 4, 2, 5, 4, 6)


def trial(scope: str, seed: int) -> dict[str, str]:
    sizes = STATIC_SIZES if scope == "static" else SIZES
    return faults(awkward_task(scope, seed, sizes[seed % len(sizes)]), seed, models_for(scope))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("--journal", type=Path, help="keep finished runs here, and do not repeat them")
    arguments = parser.parse_args()
    journal, right, wrong = Journal(arguments.journal), Counter[tuple[str, str]](), 0
    for seed in range(arguments.seeds):
        for scope in SCOPES:
            for name, fault in journal.once(f"{scope} {seed}", trial, scope, seed).items():
                right[scope, name] += not fault
                wrong += bool(fault)
                if fault:
                    print(f"{scope}, seed {seed}, {name} {fault}")
    rows = [[scope, *(right.get((scope, name), "") for name in MODELS)] for scope in SCOPES]
    print_table([f"equal, of {arguments.seeds}", *MODELS], rows)
    sys.exit(bool(wrong))
