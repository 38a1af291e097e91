"""The methods `milp` and `milp-paper`."""

import os

from wardroute.formulations.milp.model_file import model_path, write_pruned_model
from wardroute.formulations.milp.paper import PaperModel
from wardroute.formulations.milp.solvers.calls import solve_below
from wardroute.formulations.milp.solvers.solver_names import known_solver, warn_if_no_proof
from wardroute.formulations.milp.two_index import TwoIndexModel
from wardroute.formulations.proof import Finding, OutOfTimeError, Part, prove, whole_part
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import Outcome
from wardroute.model.tasks.task import Task
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import InputError


def solve_milp(
    task: Task,
    budget: Budget,
    warm_start: Plan | None = None,
    *,
    solver: str = "cbc",
    write_model: str | os.PathLike[str] | None = None,
) -> Outcome:
    """Any task of either stage, in the mean objective. `write_model` is a path that ends in .lp or .mps."""
    return _solve(TwoIndexModel, "milp", task, budget, warm_start, solver, write_model)


def solve_paper_milp(
    task: Task,
    budget: Budget,
    warm_start: Plan | None = None,
    *,
    solver: str = "cbc",
    write_model: str | os.PathLike[str] | None = None,
) -> Outcome:
    """Stage 1 by the printed model, for reading and cross-checking."""
    if not task.is_stage_one:
        raise InputError("milp-paper is the static model (1) to (11); 'milp' solves stage 2")
    return _solve(PaperModel, "milp-paper", task, budget, warm_start, solver, write_model)


def _solve(
    build: type[TwoIndexModel] | type[PaperModel],
    name: str,
    task: Task,
    budget: Budget,
    warm_start: Plan | None,
    solver: str,
    write_model: str | os.PathLike[str] | None,
) -> Outcome:
    solver = known_solver(solver)
    path = None if write_model is None else model_path(write_model)
    warn_if_no_proof(solver)

    def solve_part(part: Part) -> Finding:
        building = Timer()
        model = build(part)
        if part.timer.remaining < building.elapsed:
            raise OutOfTimeError  # Writing it out takes about as long again, and cannot be stopped.
        bound, has_values = solve_below(model.problem, part.ceiling, solver, part.timer)
        return Finding(bound, model.plan() if has_values else None)

    timer = Timer(budget.time_limit)
    if path is not None:
        write_pruned_model(build(whole_part(task, warm_start)).problem, task, path)
    return prove(task, budget.within(timer), warm_start, name, solve_part)
