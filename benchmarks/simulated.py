"""The simulated objective: how true its figures are, what its plans save, and how long it takes.

Every plan is judged by sampled days. The days of the tables played no part in tuning.
"""

import math
import statistics
import subprocess
import sys
import time
from argparse import Namespace
from collections.abc import Callable
from pathlib import Path

import numpy as np
from common import Journal, parser_for, peak_megabytes, print_table

import wardroute
from wardroute import Budget, Dispatcher, Instance, Plan, evaluate, generate, schedule, simulate, solve
from wardroute.heuristics.search.solver import search
from wardroute.model.problem.parameters import DISTRIBUTIONS
from wardroute.model.tasks.stages import fleet_limit

SIZES, FIRST_SEED, HOSPITALS = (40, 60, 80, 100, 120, 140), 101, 24
SECONDS, SAMPLES = 10, 100_000
# The baseline plans with the variances multiplied by each, and keeps the best on other sampled days.
MULTIPLIERS, CHOOSING_SAMPLES = (1, 2, 3.5), 20_000
Figure = Callable[[list[dict]], str]
SOLOMON = ("C104", "R105", "R201", "RC101", "RC208")


def hospital(number: int, dynamism: float = 0) -> Instance:
    return generate("hospital", size=SIZES[number % len(SIZES)], seed=FIRST_SEED + number, dynamism=dynamism)


def judged(instance: Instance, plan: Plan, objective: str) -> dict[str, float]:
    """What `objective` says of the plan, beside what happens."""
    days = simulate(instance, plan, samples=SAMPLES, seed=2)
    robot_ids = plan.robot_ids or [None] * len(plan.routes)
    errors = [
        visit.chance_on_time - days.requests[visit.request].chance_on_time
        for route, robot_id in zip(plan.routes, robot_ids, strict=True)
        for visit in schedule(instance, route, objective, robot_id)
        if visit.request and not visit.pickup
    ]
    return {
        "stated": evaluate(instance, plan, objective).total,
        "sampled": days.cost.mean,
        "chance_error": 100 * max(map(abs, errors)),
        "robots": len(plan.routes),
        "stated_lateness": evaluate(instance, plan, objective).lateness,
    }


def widened(instance: Instance, multiplier: float) -> Instance:
    usual = instance.parameters
    return instance.with_parameters(
        travel_variance=multiplier * usual.travel_variance,
        service_variance=multiplier * usual.service_variance,
    )


def formula_plans(instance: Instance) -> dict[str, dict]:
    plans = [solve(widened(instance, each), time_limit=SECONDS).plan for each in MULTIPLIERS]
    figures = {}
    for distribution in DISTRIBUTIONS:
        day = instance.with_parameters(distribution=distribution)
        best = min(plans, key=lambda plan, day=day: simulate(day, plan, samples=CHOOSING_SAMPLES).cost.mean)
        default = judged(day, plans[0], "stochastic")
        baseline = default if best is plans[0] else judged(day, best, "stochastic")
        figures[distribution] = {"default": default, "baseline": baseline}
    return figures


def simulated_plan(instance: Instance, distribution: str) -> dict[str, float]:
    day = instance.with_parameters(distribution=distribution)
    return judged(day, solve(day, objective="simulated", time_limit=SECONDS).plan, "simulated")


def compare(journal: Journal, name: str, instance: Instance) -> dict[str, dict]:
    by_formula = journal.once(name, formula_plans, instance)
    return {
        each: by_formula[each] | {"simulated": journal.once(f"{name} {each}", simulated_plan, instance, each)}
        for each in DISTRIBUTIONS
    }


def percent(one: float, other: float) -> float:
    return 100 * (one / other - 1)


def spread(values: list[float]) -> str:
    return f"{statistics.fmean(values):+.2f}% ({min(values):+.2f} to {max(values):+.2f})"


def print_comparison(days: list[dict]) -> None:
    def row(name: str, figure: Figure) -> list[str]:
        return [name, *(figure([day[distribution] for day in days]) for distribution in DISTRIBUTIONS)]

    def stated(kind: str) -> Figure:
        return lambda runs: spread([percent(run[kind]["stated"], run[kind]["sampled"]) for run in runs])

    def chance(kind: str) -> Figure:
        return lambda runs: f"{max(run[kind]['chance_error'] for run in runs):.1f} points"

    def against(kind: str) -> Figure:
        return lambda runs: spread(
            [percent(run["simulated"]["sampled"], run[kind]["sampled"]) for run in runs]
        )

    def other_fleet(runs: list[dict]) -> str:
        return f"{sum(run['simulated']['robots'] != run['default']['robots'] for run in runs)} of {len(runs)}"

    rows = [
        row("stated cost against sampled, by default", stated("default")),
        row("stated cost against sampled, simulated", stated("simulated")),
        row("largest error of a chance, by default", chance("default")),
        row("largest error of a chance, simulated", chance("simulated")),
        row("simulated plan against the default one", against("default")),
        row("simulated plan against the baseline", against("baseline")),
        row("days with another number of robots than by default", other_fleet),
    ]
    print_table(["mean (least to most)", *DISTRIBUTIONS], rows)


def print_trust(days: list[dict]) -> None:
    """By the share of lateness in the formula's total, which a user can read off a result."""
    rows = []
    for low, high in ((0, 0.1), (0.1, 1), (1, 100)):
        plans = [day["normal"]["default"] for day in days]
        shares = [100 * plan["stated_lateness"] / plan["stated"] for plan in plans]
        if group := [day for day, share in zip(days, shares, strict=True) if low <= share < high]:
            errors = (
                [percent(day[name]["default"]["sampled"], day[name]["default"]["stated"]) for day in group]
                for name in DISTRIBUTIONS
            )
            rows.append([f"{low} to {high}%", len(group), *map(spread, errors)])
    print_table(["lateness, of the formula's total", "days", *DISTRIBUTIONS], rows)


def hospitals(journal: Journal, options: Namespace) -> None:
    numbers = range(HOSPITALS)[options.part :: options.parts]
    days = [compare(journal, f"hospital {number}", hospital(number)) for number in numbers]
    print_comparison(days)
    print_trust(days)


def others(journal: Journal, options: Namespace) -> None:
    """Other families: Solomon's, and hospitals with parcels, one of them with named robots."""
    instances = {name: wardroute.load(options.data / "solomon" / f"{name}.txt") for name in SOLOMON}
    for seed, size, fleet in ((131, 60, None), (132, 80, None), (134, 60, 5)):
        named = {"fleet": fleet} if fleet else {}
        instances[f"parcels {seed}"] = generate(
            "hospital", size=size, seed=seed, dynamism=0, parcels=30, **named
        )
    chosen = list(instances.items())[options.part :: options.parts]
    print_comparison([compare(journal, name, instance) for name, instance in chosen])


def excess_over_optimum(seed: int) -> float:
    sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
    from support.enumeration import cheapest_cost
    from support.simulated import small_task

    task = small_task(seed)
    optimum = cheapest_cost(task)
    return (task.cost(search(task, Budget(seed=seed))) - optimum) / max(1.0, optimum)


def enumeration(journal: Journal, options: Namespace) -> None:
    seeds = range(3000, 3300)[options.part :: options.parts]
    excesses = [journal.once(f"task {seed}", excess_over_optimum, seed) for seed in seeds]
    optimal = sum(math.isclose(excess, 0, abs_tol=1e-6) for excess in excesses)
    print(f"The optimum on {optimal} of {len(excesses)}; at most {max(excesses):.1e} of it more.")


def dispatch(number: int, policy: str, distribution: str) -> dict[str, list[float]]:
    """Each decision's seconds. The answer with the least chance is held to sampled days of the plan then."""
    instance = hospital(number, dynamism=50).with_parameters(distribution=distribution)
    prior = solve(instance, objective="simulated", iterations=10_000).plan
    limit = fleet_limit(instance, len(prior.routes))
    dispatcher = Dispatcher(instance, prior, policy, limit, objective="simulated")
    seconds, promises = [], []
    for request in instance.dynamic_requests:
        began = time.perf_counter()
        answer = dispatcher.submit(request)
        seconds.append(time.perf_counter() - began)
        if answer.accepted:
            promises.append((answer.chance_on_time, request.id, dispatcher.instance, dispatcher.plan))
    chance, name, known, plan = min(promises, key=lambda promise: promise[0])
    sampled = simulate(known, plan, samples=SAMPLES, seed=2).requests[name].chance_on_time
    return {"seconds": seconds, "chances": [chance, sampled]}


def decisions(journal: Journal, options: Namespace) -> None:
    rows = []
    for policy in ("lookahead", "replan"):
        for distribution in DISTRIBUTIONS:
            days = [
                journal.once(f"{policy} {distribution} {number}", dispatch, number, policy, distribution)
                for number in range(HOSPITALS)
            ]
            times = 1000 * np.concatenate([day["seconds"] for day in days])
            error = 100 * max(abs(day["chances"][0] - day["chances"][1]) for day in days)
            figures = (f"{value:.0f}" for value in np.percentile(times, [50, 99, 100]))
            rows.append([f"`{policy}`", distribution, len(times), *figures, f"{error:.1f} points"])
    print_table(
        ["policy", "times", "decisions", "median ms", "99%", "most", "largest error of a chance"], rows
    )


def one_large(distribution: str) -> None:
    instance = generate("hospital", size=1000, seed=FIRST_SEED, dynamism=0).with_parameters(
        distribution=distribution
    )
    result = solve(instance, objective="simulated", time_limit=SECONDS)
    seconds, megabytes = result.provenance.seconds, peak_megabytes()
    default = evaluate(instance, solve(instance, time_limit=SECONDS).plan, "simulated").total
    change = percent(result.objective, default)
    print(f"{distribution}: {seconds:.2f} s, {megabytes:.0f} MB, {change:+.1f}% on the default plan")


def large(journal: Journal, options: Namespace) -> None:
    """A process for each, so that its peak memory is its own."""
    for distribution in DISTRIBUTIONS:
        code = f"import simulated; simulated.one_large({distribution!r})"
        subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent, check=True)


def main() -> None:
    tables = {each.__name__: each for each in (hospitals, others, enumeration, decisions, large)}
    parser = parser_for(__doc__, needs_data=False)
    parser.add_argument("table", choices=tables)
    parser.add_argument("--data", type=Path, help="for `others`: the folder described in docs/benchmarks.md")
    parser.add_argument("--parts", type=int, default=1, help="share the runs among so many processes")
    parser.add_argument("--part", type=int, default=0, help="which of those this is, from 0")
    options = parser.parse_args()
    if options.table == "others" and options.data is None:
        parser.error("others needs --data")
    tables[options.table](Journal(options.journal), options)


if __name__ == "__main__":
    main()
