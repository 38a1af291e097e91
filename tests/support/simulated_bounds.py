"""The simulated objective's bounds against enumeration, on awkward tasks."""

from support.branching import HANDICAPS, handicapped
from support.enumeration import cheapest_by_fleet, cheapest_plan
from support.ruled import free_task
from support.scopes import random_plan
from wardroute import Budget
from wardroute.formulations.branch_and_price.completion.resolutions import RESOLUTIONS
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.model.solver import conclude, cost_tolerance
from wardroute.planning.bounds.proofs import certified_plan


def simulated_task(seed, size):
    return free_task(seed, size, "simulated")


def faults(task, seed):
    """From a poor plan and from the optimum, with the shortcuts and the tables' resolutions taking turns."""
    optima = cheapest_by_fleet(task)
    claims = {"simple bound": simple_bounds(task)}
    starts = {"a poor plan": random_plan(task, seed), "the optimum": cheapest_plan(task)}
    for turn, (start, plan) in enumerate(starts.items(), seed // 2):
        handicap = list(HANDICAPS)[turn % len(HANDICAPS)]
        tables = {"completion.resolutions.RESOLUTIONS": (RESOLUTIONS[(turn + seed // 8) % len(RESOLUTIONS)],)}
        reports = []
        budget = Budget(time_limit=600, progress=reports.append)
        with handicapped(handicap, **tables):
            proof = certified_plan(task, conclude(task, plan, 0.0), budget, searching=False)
        ruled_out = proof.objective - cost_tolerance(task.instance, proof.objective)
        overall = max([proof.bound, *(report.bound or 0.0 for report in reports)])
        claims[f"from {start}, {handicap}"] = {
            robots: max(overall, proof.fleet_bounds.get(robots, ruled_out)) for robots in optima
        }
    return [
        f"{source}: {robots} robots have the bound {bounds[robots]}, and a plan of {optimum}"
        for source, bounds in claims.items()
        for robots, optimum in optima.items()
        if bounds[robots] > optimum + 1e-8 * max(1.0, optimum)
    ]
