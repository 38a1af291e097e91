"""Small tasks with periods and batteries, against enumeration with charges on a grid."""

import argparse
import hashlib
import sys
from pathlib import Path

sys.path.append(str(Path(__file__).parents[1] / "tests"))

from common import Journal, print_table

from support.sites import faults
from support.sites.enumeration import site_optima
from support.sites.tasks import OBJECTIVES, site_task
from wardroute import Task

TRIALS = {
    "search": faults.search_faults,
    "simple-bound": faults.simple_bound_faults,
    "quickest": faults.quickest_faults,
    "certify": faults.certify_faults,
    "milp-routes": faults.milp_routes_faults,
    "milp-routes-ruled": faults.ruled_faults,
}


def optima_of(task: Task, journal: Journal) -> dict[int, float]:
    """Kept by what the task is, so that they outlast a change to any method, but not one to the evaluator."""
    known = task.instance.fingerprint(), task.instance.parameters, task.robots, task.now, task.keep_order
    key = f"{task.objective} {hashlib.sha256(repr(known).encode()).hexdigest()[:16]}"
    return dict(journal.once(key, lambda: list(site_optima(task).items())))


def trial(name: str, seed: int, arguments: argparse.Namespace, enumerated: Journal) -> list[str]:
    features = ("periods",) if name.startswith("milp-routes") else arguments.features
    task = site_task(seed, features, arguments.objective, arguments.keep_order and name != "search")
    return list(TRIALS[name](task, seed, optima_of(task, enumerated)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=300)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--only", nargs="+", choices=TRIALS, default=list(TRIALS))
    parser.add_argument("--objective", choices=OBJECTIVES, help="for every task; else they take turns")
    parser.add_argument("--features", nargs="+", choices=("periods", "batteries"), help="likewise")
    parser.add_argument("--keep-order", action="store_true", help="open stops keep their robots and order")
    parser.add_argument("--journal", type=Path, help="keep enumeration's optima here, for the next run")
    arguments = parser.parse_args()
    enumerated, seeds = Journal(arguments.journal), range(arguments.first, arguments.first + arguments.seeds)
    wrong: dict[str, list[int]] = {name: [] for name in arguments.only}
    for seed in seeds:
        for name in arguments.only:
            found = trial(name, seed, arguments, enumerated)
            wrong[name] += [seed] if found else []
            for fault in found:
                print(f"seed {seed}, {name}: {fault}", flush=True)
    rows = [[name, f"{len(seeds) - len(each)} of {len(seeds)}"] for name, each in wrong.items()]
    print_table(["method", "holds against enumeration"], rows)
    sys.exit(any(wrong.values()))
