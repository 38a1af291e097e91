"""Skills: the search beside PyVRP, and the policies on whole days. Our checker prices every plan."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np
from common import Journal, parser_for, print_table

import wardroute
from wardroute import Instance, Plan, Robot

SECONDS = 10
# By what it needs, the share of the requests; and each kind of robot with its price, as a multiple.
NEEDS = {(): 0.2, ("clean",): 0.4, ("clean", "locked"): 0.15, ("dirty",): 0.25}
KINDS = {("clean",): 1.0, ("clean", "locked"): 1.3, ("dirty",): 0.9}
# Two days of each kind: one where only travel counts, and one where robots have their price.
DAYS = [(kind, cost) for kind in ("hospital", "C1", "R1", "RC1", "R2", "RC2") for cost in (0, 3000)]
CERTAIN = {"travel_variance": 0, "service_variance": 0, "safety_stock": 0, "lateness_cost": 10_000}
# PyVRP works in whole numbers, and times are cut to one decimal.
SCALE = 10
FAR = 10**7


def with_skills(day: Instance, seed: int, robots_of_a_kind: int) -> Instance:
    random, price = np.random.default_rng(seed), day.parameters.robot_cost
    drawn = random.choice(len(NEEDS), len(day.requests), p=list(NEEDS.values()))
    robots = [
        Robot(f"{' '.join(skills)} {number}", skills=skills, cost=factor * price)
        for skills, factor in KINDS.items()
        for number in range(1, robots_of_a_kind + 1)
    ]
    requests = [replace(each, needs=list(NEEDS)[k]) for each, k in zip(day.requests, drawn, strict=True)]
    return replace(day, requests=requests, robots=robots)


def static_day(kind: str, robot_cost: float, seed: int) -> Instance:
    day = wardroute.generate(kind, size=100, seed=seed, dynamism=0)
    return with_skills(wardroute.load(day, rounding="dimacs", robot_cost=robot_cost, **CERTAIN), seed, 15)


def pyvrp_plan(day: Instance, robots: Sequence[Robot], by_profiles: bool) -> Plan | None:
    """It has no skills. Either a kind of robot has its own matrix, or each skill is a dimension of load."""
    import pyvrp

    def whole(value: float) -> int:
        return round(SCALE * value)

    words = [] if by_profiles else sorted({word for skills in KINDS for word in skills})
    places = [day.place(day.depot), *(day.place(request.location) for request in day.requests)]
    travel = np.rint(SCALE * day.travel[np.ix_(places, places)]).astype(np.int64)
    clients = [
        pyvrp.Client(
            node,
            delivery=[
                whole(request.demand),
                *(whole(request.demand) * (word in request.needs) for word in words),
            ],
            service_duration=whole(request.service),
            tw_early=whole(request.earliest),
            tw_late=whole(request.latest),
        )
        for node, request in enumerate(day.requests, 1)
    ]
    kinds = {skills: [robot for robot in robots if robot.skills == skills] for skills in KINDS}
    kinds = {skills: alike for skills, alike in kinds.items() if alike}
    types, distances = [], []
    for skills, alike in kinds.items():
        barred = np.array([False, *(not set(request.needs) <= set(skills) for request in day.requests)])
        distances.append(np.where(barred & by_profiles & ~np.eye(len(places), dtype=bool), FAR, travel))
        types.append(
            pyvrp.VehicleType(
                len(alike),
                capacity=[whole(day.capacity), *(whole(day.capacity) * (word in skills) for word in words)],
                fixed_cost=whole(alike[0].cost or 0),
                tw_early=whole(day.parameters.start),
                profile=len(types),
                reload_depots=[0] if day.parameters.robot_cost else [],  # Else they only burden it.
            )
        )
    locations = [pyvrp.Location(0, 0) for _ in places]
    data = pyvrp.ProblemData(locations, clients, [pyvrp.Depot(0)], types, distances, [travel] * len(types))
    with warnings.catch_warnings(action="ignore"):
        best = pyvrp.solve(data, pyvrp.stop.MaxRuntime(SECONDS), collect_stats=False).best
    unused = [list(alike) for alike in kinds.values()]
    routes = [
        [day.requests[stop.idx].id if stop.is_client() else None for stop in route] for route in best.routes()
    ]
    return Plan.from_ids(routes, robot_ids=[unused[route.vehicle_type()].pop().id for route in best.routes()])


def priced(day: Instance, plan: Plan | None) -> float:
    verdict = plan and wardroute.check(day, plan)
    return verdict.cost.total if verdict and verdict.valid else math.inf


def searched(day: Instance) -> tuple[float, Sequence[str]]:
    plan = wardroute.solve(day, time_limit=SECONDS).plan
    return priced(day, plan), plan.robot_ids or ()


def by_pyvrp(day: Instance, robots: Sequence[Robot], by_profiles: bool) -> float:
    return priced(day, pyvrp_plan(day, robots, by_profiles))


def against_pyvrp(journal: Journal, first_seed: int) -> None:
    """PyVRP keeps the best of its runs. It is slow to give up a robot, so one has only those that we use."""
    rows = []
    for seed, (kind, robot_cost) in enumerate(DAYS, first_seed):
        day = static_day(kind, robot_cost, seed)
        ours, used = journal.once(f"search {day.name}", searched, day)
        theirs = {
            by_profiles: journal.once(
                f"PyVRP {day.name} {by_profiles}", by_pyvrp, day, day.robots, by_profiles
            )
            for by_profiles in (True, False)
        }
        best = min(theirs.values())
        if robot_cost:
            fleet, by_profiles = (
                [robot for robot in day.robots if robot.id in used],
                min(theirs, key=theirs.get),
            )
            best = min(best, journal.once(f"PyVRP {day.name} ours", by_pyvrp, day, fleet, by_profiles))
        rows.append([kind, robot_cost, f"{best:,.1f}", f"{ours:,.1f}", f"{1 - ours / best:.2%}"])
    print_table(["day", "a robot's price", "PyVRP", "search", "saving"], rows)


def day_cost(day: Instance, policy: str) -> float:
    return wardroute.run(day, policy=policy, iterations=20_000).cost.total


def hindsight_cost(day: Instance) -> float:
    return wardroute.solve(day, hindsight=True, iterations=100_000).cost.total


def policies(journal: Journal, first_seed: int) -> None:
    ratios: dict[str, list[float]] = {}
    for seed in range(first_seed, first_seed + 8):
        day = with_skills(wardroute.generate(size=100, seed=seed, dynamism=50), seed, 4)
        best = journal.once(f"hindsight {seed}", hindsight_cost, day)
        for policy in ("replan", "lookahead"):
            ratios.setdefault(policy, []).append(
                journal.once(f"{policy} {seed}", day_cost, day, policy) / best
            )
    print_table(
        ["policy", "mean cost / hindsight", "worst"],
        [[name, f"{fmean(each):.2f}", f"{max(each):.2f}"] for name, each in ratios.items()],
    )


PARTS = {"pyvrp": against_pyvrp, "policies": policies}

if __name__ == "__main__":
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--first-seed", type=int, default=800, help="lower ones were used in tuning")
    given = parser.parse_args()
    wardroute.solve(static_day("R1", 0, 0), iterations=10)  # Loads the kernels.
    for part in given.only:
        PARTS[part](Journal(given.journal), given.first_seed)
