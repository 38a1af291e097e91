"""Parcels, named robots and the other additions, mixed in small tasks, against enumeration."""

import argparse
import sys
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal, print_table

from support import branching, mixed

TRIALS = {
    "milp": lambda task, seed: mixed.compact_faults(task, seed, ["milp"]),
    "cpsat": lambda task, seed: mixed.compact_faults(task, seed, ["cpsat"]),
    "search": mixed.search_faults,
    "relaxation": mixed.relaxation_faults,
    "exact": lambda _, seed: branching.faults_beyond_the_paper(seed),
}


def trial(name: str, seed: int, with_skills: bool) -> list[str]:
    task = mixed.task_with_skills(seed) if with_skills else mixed.task_of(seed)
    return list(TRIALS[name](task, seed))


def kernel_error(objective: str, seed: int) -> Any:
    return mixed.kernel_error(mixed.task_of(seed), seed, objective)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--skills", action="store_true", help="only tasks in which skills rule something out")
    parser.add_argument("--journal", type=Path, help="keep finished runs here, and do not repeat them")
    arguments = parser.parse_args()
    journal, seeds = Journal(arguments.journal), range(arguments.first, arguments.first + arguments.seeds)
    found: dict[str, dict[int, list[str]]] = {name: {} for name in arguments.only}
    for seed in seeds:  # One task's trials follow each other, as they share its enumeration.
        for name, each in found.items():
            each[seed] = journal.once(
                f"{name} {seed} {arguments.skills}", trial, name, seed, arguments.skills
            )
    rows = [
        [name, f"{sum(not faults for faults in each.values())} of {len(seeds)}"]
        for name, each in found.items()
    ]
    print_table(["method", "agrees with enumeration"], rows)
    for objective in ("mean", "stochastic") if "search" in found else ():
        worst = max(kernel_error(objective, seed) for seed in seeds)
        print(f"The search's kernels and the checker differ by at most {worst:.1e} of the {objective} cost.")
    sys.exit(
        "\n".join(
            f"seed {seed}, {fault}"
            for each in found.values()
            for seed, faults in each.items()
            for fault in faults
        )
        or 0
    )
