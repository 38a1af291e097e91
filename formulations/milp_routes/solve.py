"""The method `milp-routes`."""

import math
import os
from dataclasses import replace

from wardroute.formulations.first_plan import first_plan
from wardroute.formulations.milp.model_file import model_path, write_pruned_model
from wardroute.formulations.milp.solvers.solver_names import known_solver, warn_if_no_proof
from wardroute.formulations.milp_routes.best_plan import BestPlan
from wardroute.formulations.milp_routes.columns import Column, columns_of, priced
from wardroute.formulations.milp_routes.lower_model import LowerModel, is_priced_exactly
from wardroute.formulations.milp_routes.partitioning import Partitioning, cheapest_of_each_set
from wardroute.formulations.milp_routes.pools import solve_by_pools
from wardroute.formulations.milp_routes.rounds import Rounds
from wardroute.formulations.refusals import refuse_features
from wardroute.formulations.simple_bound import simple_bounds
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Outcome, conclude, cost_tolerance
from wardroute.model.tasks.legality import is_legal
from wardroute.model.tasks.task import Task
from wardroute.model.tasks.user_rules import rule_name
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import InfeasibleError, SolverError
from wardroute.runtime.interrupts import stopping_on_interrupt

# Of a time limit, for the same task without its rules. Its optimum is a bound, and may keep them.
SHARE_WITHOUT_RULES = 0.3


def solve_milp_routes(
    task: Task,
    budget: Budget,
    warm_start: Plan | None = None,
    *,
    solver: str = "cbc",
    write_model: str | os.PathLike[str] | None = None,
) -> Outcome:
    """Any task of either stage, in any objective. The `warm_start` may break the task's rules.

    `write_model` is a path that ends in .lp or .mps. It gets the routes that the solver was given.
    """
    refuse_features(task.instance, "milp-routes", ("batteries",))
    solver, path = known_solver(solver), None if write_model is None else model_path(write_model)
    warn_if_no_proof(solver)
    listed: list[Column] = []
    with stopping_on_interrupt():
        if is_priced_exactly(task) and not task.rules:
            outcome = solve_by_pools(task, budget, warm_start, solver, listed if path else None)
        else:
            outcome = _solve_by_rounds(task, budget, warm_start, solver, listed)
    if path is not None and outcome.plan is not None:
        columns = filter(None, (priced(task, column.robot, column.tail) for column in listed))
        cheapest = cheapest_of_each_set([*columns_of(task, outcome.plan), *columns])
        write_pruned_model(Partitioning(task, cheapest, task.fleet_sizes).problem, task, path)
    return outcome


def _solve_by_rounds(
    task: Task, budget: Budget, warm_start: Plan | None, solver: str, listed: list[Column]
) -> Outcome:
    timer, best, free = Timer(budget.time_limit), BestPlan(task, solver), replace(task, rules=())
    best.offer(warm_start)
    is_usable = warm_start is not None and is_legal(free, warm_start)
    guide = warm_start if warm_start is not None and is_usable else first_plan(free, timer)
    best.offer(guide)
    if task.robots and all(map(task.may_reject, task.pending)):
        best.offer(task.plan([robot.tail for robot in task.robots], [each.id for each in task.pending]))
    if not task.requests:
        best.offer(task.plan([() for _ in task.robots]))
        return _concluded(task, best, {len(task.robots): best.cost})

    bounds = simple_bounds(task)
    if 0 in bounds:  # The one plan without a robot.
        nothing = task.plan([], [request.id for request in task.pending])
        best.offer(nothing)
        bounds[0] = task.cost(nothing)
    if is_priced_exactly(task):
        quiet = replace(budget.within(timer, SHARE_WITHOUT_RULES), progress=None)
        proof = solve_by_pools(free, quiet, guide, solver)
        guide = proof.plan or guide
        best.offer(guide)
        bounds = {size: max(bound, _fleet_bound(free, proof, size)) for size, bound in bounds.items()}

    rounds = Rounds(LowerModel(task, guide), best, bounds, budget.within(timer))
    rounds.run(free.cost(guide))
    listed += rounds.routes.columns
    return _concluded(task, best, rounds.bounds)


def _fleet_bound(task: Task, proof: Outcome, size: int) -> float:
    """A size that the proof has ruled out has no plan that is cheaper than the proof's own."""
    if proof.fleet_bounds is None or proof.objective is None:
        return proof.bound
    ruled_out = proof.objective - cost_tolerance(task.instance, proof.objective)
    return max(proof.bound, proof.fleet_bounds.get(size, ruled_out))


def _concluded(task: Task, best: BestPlan, bounds: dict[int, float]) -> Outcome:
    bound = min(bounds.values())
    if best.plan is not None:
        return conclude(task, best.plan, bound, bounds)
    rules = ", ".join(map(rule_name, task.rules))
    if bound == math.inf:
        raise InfeasibleError(f"it is proven that no plan keeps the rules ({rules})")
    raise SolverError(
        f"no plan that keeps the rules ({rules}) was found, though there may be one; none costs less than "
        f"{bound:.2f}. Try a longer time limit, fewer requests or the method 'search'"
    )
