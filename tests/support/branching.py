"""Branch-and-price against enumeration, with its shortcuts taken away in turn.

Left alone it closes nearly every small task at the root, which would leave most of its rules untried.
"""

import math
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

from support.enumeration import cheapest_by_fleet, cheapest_plan
from support.scopes import SCOPES, awkward_task, mixed_task, starts
from wardroute.formulations.branch_and_price.completion import resolutions
from wardroute.formulations.branch_and_price.solve import solve_exact
from wardroute.model.budget import Budget

UNPROVEN = "a true bound, but no proof"
TIMINGS = ("stochastic", "mean", "any holds")

_FORGETFUL = {
    "pricing.pricer.FIRST_NEIGHBOURS": 0,
    "tree.rounds.dive": lambda *_: iter(()),
    "tree.ascent.ITERATIONS_A_STOP": 0,
}
_NO_ENUMERATION = {**_FORGETFUL, "pricing.pricer.Pricer.enumerate_routes": lambda *_: None}
HANDICAPS = {
    "as it is": {},
    "enumeration": _FORGETFUL,
    "cuts": _NO_ENUMERATION,
    "branching": {**_NO_ENUMERATION, "tree.rounds.STALLED": math.inf},
}


@contextmanager
def handicapped(handicap, **more):
    with ExitStack() as stack:
        for name, value in (HANDICAPS[handicap] | more).items():
            stack.enter_context(patch(f"wardroute.formulations.branch_and_price.{name}", value))
        yield


def faults(seed, size, timing, scope="static"):
    return _faults(awkward_task(scope, seed, size).with_objective(timing), seed)


def faults_beyond_the_paper(seed):
    """With the additions that branch-and-price supports."""
    task = mixed_task(
        SCOPES[seed % len(SCOPES)], seed, 3 + seed % 4, ("loading_time", "end", "lateness_cost")
    )
    return _faults(task.with_objective(TIMINGS[seed % len(TIMINGS)]), seed)


def _faults(task, seed):
    """What went wrong under each handicap. The warm starts and the tables' resolutions take turns."""
    optimum, by_fleet = cheapest_plan(task), cheapest_by_fleet(task)
    cost, plans = task.cost(optimum), list(starts(task, seed, optimum).items())
    slack, found = 1e-9 * max(1.0, cost), []
    for turn, handicap in enumerate(HANDICAPS, seed):
        start, plan = plans[turn % len(plans)]
        resolution = resolutions.RESOLUTIONS[(turn + seed // 4) % len(resolutions.RESOLUTIONS)]
        reports = []
        with handicapped(handicap, **{"completion.resolutions.RESOLUTIONS": (resolution,)}):
            outcome = solve_exact(task, Budget(time_limit=600, progress=reports.append), plan)
        highest = max([outcome.bound, *(report.bound for report in reports)])
        equal = math.isclose(outcome.objective, cost, rel_tol=1e-6, abs_tol=1e-6)
        if not equal or outcome.status != "optimal" or highest > cost + slack:
            verdict = UNPROVEN if equal and highest <= cost + slack else "wrong"
            found.append(f"{verdict}, {handicap}, start {start}: {outcome.objective} {highest}, not {cost}")
    return found + list(_fleet_faults(task, by_fleet, dict(plans)["poor"], seed))


def _fleet_faults(task, by_fleet, start, seed):
    """From a poor plan that is never bettered, each fleet's bound has to rise on its own."""
    for steps in (3 + seed % 20, 150):
        reports = []
        kept = {"tree.incumbent.Incumbent.offer": lambda *_: None}
        with handicapped("as it is", **kept), _stopping_after(steps, reports) as progress:
            outcome = solve_exact(task, Budget(time_limit=600, progress=progress), start)
        for fleet, least in by_fleet.items():
            bound = outcome.fleet_bounds.get(fleet, outcome.objective * (1 - 1e-6))
            if bound > least + 1e-9 * max(1.0, least):
                yield f"step {len(reports)}: {fleet} robots have the bound {bound}, and a plan of {least}"


@contextmanager
def _stopping_after(steps, reports):
    with patch("wardroute.runtime.clock.interrupted", lambda: len(reports) >= steps):
        yield reports.append
