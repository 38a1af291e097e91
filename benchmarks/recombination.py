"""The search on eight families of instance: as it is, without recombining routes, and in another release."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean

from common import CLASSIC, TWELVE, Journal, parser_for, print_table
from families import NAMES, instance_of

import wardroute
from wardroute.heuristics.search.solution.route_pool import MOST_NODES

SECONDS = 10
SIZES = (100, 175, 250, 400)
# It uses only what every release has, but for the switch.
ONE_RUN = """
import json, sys, wardroute
path, seconds, seed, recombining = sys.argv[1], *map(json.loads, sys.argv[2:])
if not recombining:
    from wardroute.heuristics.search import solver
    solver._can_recombine = lambda problem: False
instance = wardroute.load(path)
wardroute.solve(instance, iterations=10)  # Loads the kernels.
plan = wardroute.solve(instance, time_limit=seconds, seed=seed).plan
print(json.dumps([[stop.request for stop in route] for route in plan.routes]))
"""


def cost(instance: wardroute.Instance, seed: int, python: str, recombining: bool) -> float:
    with tempfile.TemporaryDirectory() as folder:
        wardroute.save(path := Path(folder, "instance.json"), instance)
        arguments = map(json.dumps, (SECONDS, seed, recombining))
        routes = json.loads(subprocess.check_output([python, "-c", ONE_RUN, path, *arguments]))
    verdict = wardroute.check(instance, wardroute.Plan.from_ids(routes))
    assert verdict.valid and verdict.cost, verdict.violations
    return verdict.cost.total


def compared(journal: Journal, instance: wardroute.Instance, seed: int, other: str | None) -> list[float]:
    """The search's cost over that without recombining, and over the other release's."""
    key = f"{instance.name} {instance.fingerprint()[:6]} {instance.parameters.robot_cost:g} {seed}"
    ours = without = journal.once(f"{key} ours", cost, instance, seed, sys.executable, True)
    if len(instance.requests) < MOST_NODES:  # With more it is the same search.
        without = journal.once(f"{key} without", cost, instance, seed, sys.executable, False)
    theirs = [journal.once(f"{key} other", cost, instance, seed, other, True)] if other else []
    return [ours / each for each in (without, *theirs)]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("python", nargs="?", help="an interpreter that has the other release")
    parser.add_argument("--seeds", type=int, nargs="+", default=[2, 3], help="1 was used in tuning")
    parser.add_argument("--only", choices=("families", "solomon"))
    given = parser.parse_args()
    journal, groups = Journal(given.journal), {}
    if given.only != "solomon":
        groups |= {
            name: [(instance_of(name, size, seed), seed) for seed in given.seeds for size in SIZES]
            for name in NAMES
        }
    if given.only != "families":
        paths = [given.data / "solomon" / f"{name}.txt" for name in TWELVE if name[-3] == "1"]
        for name, options in (
            ("Solomon's type 1, classic", CLASSIC),
            ("Solomon's type 1, the paper's costs", {}),
        ):
            groups[name] = [(wardroute.load(path, **options), seed) for seed in given.seeds for path in paths]
    rows = []
    for name, runs in groups.items():
        ratios = [compared(journal, *run, given.python if name in NAMES else None) for run in runs]
        rows.append([name, len(runs), *(f"{fmean(column) - 1:+.2%}" for column in zip(*ratios, strict=True))])
    rows = [[*row, ""][:4] for row in rows]  # The last column may not have been measured.
    print_table(["family", "runs", "against no recombining", "against the other release"], rows)


if __name__ == "__main__":
    main()
