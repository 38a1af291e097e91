"""Every call of a MILP solver. Each gives a bound, and leaves its best values in the variables.

For CBC and HiGHS, PuLP's own `solve` is not used: it has no bound, calls a stopped run optimal, and cannot
be interrupted.
"""

import json
import math
import os
import shutil
import sys
import tempfile
from pathlib import Path
from typing import Any

from pulp import PULP_CBC_CMD, LpProblem

from wardroute.formulations.milp.solvers.cbc import run_cbc
from wardroute.formulations.milp.solvers.outside_options import outside_options
from wardroute.formulations.milp.solvers.solver_names import DRIVEN_DIRECTLY
from wardroute.formulations.milp.solvers.solver_process import SolverReport, run_solver
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import SolverError

# For an outside solver's process to start, read the model and write its answer.
START_SECONDS = 1.0


def solve_below(problem: LpProblem, cutoff: float, solver: str, timer: Timer) -> tuple[float, bool]:
    """A bound on the solutions that cost less than `cutoff`, and whether the variables now hold values."""
    if any(not constraint and not constraint.valid() for constraint in problem.constraints()):
        return cutoff, False
    if solver not in DRIVEN_DIRECTLY and cutoff < math.inf:  # PuLP has no way to pass a cutoff.
        problem += problem.objective <= cutoff, "cutoff"
    with tempfile.TemporaryDirectory(prefix="wardroute-") as folder:
        path = Path(folder, "model.mps")
        variables, columns, *_ = problem.writeMPS(str(path), rename=True)
        bound, values = SolverReport() if timer.expired else _run(solver, path, cutoff, timer)
    if values is not None:
        for variable in variables:
            variable.varValue = values.get(columns[variable.name], 0.0)
    return min(bound, cutoff), values is not None


def _run(solver: str, model: Path, cutoff: float, timer: Timer) -> SolverReport:
    if solver == "cbc":
        return run_cbc(PULP_CBC_CMD.pulp_cbc_path, model, cutoff, timer)
    if solver == "COIN_CMD":
        return run_cbc(os.path.abspath(shutil.which("cbc") or "cbc"), model, cutoff, timer)
    report = model.with_name("report.jsonl")
    if solver == "highs":
        script, arguments = "highs_solver.py", [model.name, report.name, repr(cutoff)]
    else:
        seconds = max(0.5 * timer.remaining, 0.9 * timer.remaining - START_SECONDS)
        options = json.dumps(outside_options(solver, seconds))
        script, arguments = "outside_solver.py", [solver, model.name, report.name, options]
    command = [sys.executable, "-P", str(Path(__file__).with_name(script)), *arguments]
    ending = run_solver(command, model.parent, timer, ask_first=solver != "highs")
    if ending.exit_status and not ending.cut_short:
        raise SolverError(f"{solver} failed ({ending.last_words}); use the solver 'cbc'")
    return read_report(report.read_text() if report.exists() else "")


def read_report(text: str) -> SolverReport:
    """Each line has a newer bound, newer values or both. A kill may have cut off the last."""
    latest: dict[str, Any] = {}
    for line in text.split("\n")[:-1]:
        latest |= json.loads(line)
    return SolverReport(**latest)
