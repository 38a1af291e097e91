"""The simulated objective's bound: against enumeration, and its gaps on hospitals."""

import sys
from pathlib import Path
from statistics import median
from typing import Any

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal, parser_for, print_table

import wardroute
from support.simulated_bounds import faults, simulated_task
from wardroute.model.problem.parameters import DISTRIBUTIONS
from wardroute.model.result import relative_gap

TASKS = 300
# These days played no part in tuning.
SIZES, DAYS, FIRST_SEED = (40, 60, 80, 100, 120, 140), 24, 101
SECONDS = 20


def faults_of(seed: int) -> list[str]:
    return faults(simulated_task(seed, 2 + seed // 30 % 3), seed)


def enumeration(journal: Journal) -> list[str]:
    found = {seed: journal.once(f"enumeration {seed}", faults_of, seed) for seed in range(TASKS)}
    print(
        f"No bound exceeds the enumerated optimum on {sum(not each for each in found.values())} of {TASKS}.\n"
    )
    return [f"seed {seed}, {fault}" for seed, each in found.items() for fault in each]


def certified(day: int, distribution: str) -> dict[str, Any]:
    hospital = wardroute.generate("hospital", size=SIZES[day % len(SIZES)], seed=FIRST_SEED + day, dynamism=0)
    result = wardroute.solve(
        hospital.with_parameters(distribution=distribution),
        objective="simulated",
        certify=True,
        time_limit=SECONDS,
    )
    assert result.objective is not None and result.fleet_bounds is not None
    robots = len(result.plan.routes)
    return {
        "gap": result.gap,
        "own_gap": relative_gap(result.objective, result.fleet_bounds[robots]),
        "fleet_is_proven": list(result.fleet_bounds) == [robots],
    }


def gaps(journal: Journal) -> list[str]:
    rows = []
    for distribution in DISTRIBUTIONS:
        runs = [
            journal.once(f"gaps {day} {distribution}", certified, day, distribution) for day in range(DAYS)
        ]
        overall, own = [run["gap"] for run in runs], [run["own_gap"] for run in runs]
        shares = (f"{share:.2%}" for share in (median(overall), max(overall), median(own), max(own)))
        counts = sum(gap <= 0.03 for gap in overall), sum(run["fleet_is_proven"] for run in runs)
        rows.append([distribution, *shares, *(f"{count} of {DAYS}" for count in counts)])
    header = ["times", "median gap", "worst", "median at the plan's own fleet", "worst there", "within 3%"]
    print_table([*header, "other fleets ruled out"], rows)
    return []


PARTS = {"enumeration": enumeration, "gaps": gaps}

if __name__ == "__main__":
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("part", choices=PARTS)
    arguments = parser.parse_args()
    sys.exit("\n".join(PARTS[arguments.part](Journal(arguments.journal))) or 0)
