"""The method `cpsat`."""

import math
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

from ortools.sat.python import cp_model

from wardroute.formulations.cpsat.circuits import CircuitModel
from wardroute.formulations.cpsat.order import keep_order_and_parcels
from wardroute.formulations.cpsat.redundant import add_redundant_constraints
from wardroute.formulations.proof import Finding, Part, prove
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Outcome
from wardroute.model.tasks.task import Task
from wardroute.runtime.errors import SolverError

POLL_SECONDS = 0.02


def solve_cpsat(task: Task, budget: Budget, warm_start: Plan | None = None) -> Outcome:
    """Any task of either stage, in the mean objective."""
    return prove(task, budget, warm_start, "cpsat", lambda part: _solve_part(part, budget))


def _solve_part(part: Part, budget: Budget) -> Finding:
    model = CircuitModel(part)
    keep_order_and_parcels(model)
    add_redundant_constraints(model)
    model.minimise_cost()
    part.check_time()
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = budget.workers
    solver.parameters.random_seed = budget.seed % 2**31
    solver.parameters.absolute_gap_limit = 0
    solver.parameters.cp_model_presolve = False  # In OR-Tools 9.15 it can cut off this model's optimum.
    solver.parameters.catch_sigint_signal = False
    solver.parameters.max_time_in_seconds = part.timer.remaining
    # In a thread of its own, so that this one hears Ctrl-C.
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solver.solve, model.model)
        try:
            while not running.done() and not part.timer.expired:
                wait([running], POLL_SECONDS)
        finally:
            while not running.done():
                solver.stop_search()
                wait([running], POLL_SECONDS)
    status = running.result()
    if status == cp_model.MODEL_INVALID:
        raise SolverError(
            "the times and costs span too many digits for CP-SAT's whole numbers; use the method 'milp'"
        )
    if status == cp_model.INFEASIBLE:
        return Finding(part.ceiling)
    bound = min(model.bound(solver), part.ceiling)
    if status == cp_model.UNKNOWN:
        return Finding(bound)
    plan = model.plan(solver)
    cost = part.task.cost(plan)
    rounding_shows = status == cp_model.OPTIMAL and not math.isclose(bound, cost, rel_tol=5e-7, abs_tol=5e-7)
    if rounding_shows and cost < part.ceiling / 2 and not part.timer.expired:
        # The units were chosen for a far dearer plan.
        finer = _solve_part(replace(part, ceiling=1.5 * cost + 1e-3), budget)
        return Finding(max(bound, finer.bound), min(plan, finer.plan or plan, key=part.task.cost))
    return Finding(bound, plan)
