"""Runs one of PuLP's solvers on a model file, in a process of its own, which can be stopped.

    python outside_solver.py SOLVER MODEL.mps REPORT.jsonl OPTIONS

PuLP's status is never read: it calls stopped runs optimal or infeasible. A bound comes from the solver's own
status, and only for the solvers in `BOUND_READERS`. It is a script, and imports nothing of wardroute.
"""

import inspect
import json
import math
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import pulp

# Not every solver takes these by PuLP's names.
COMMON_OPTIONS = ("timeLimit", "gapRel", "gapAbs")
# Solvers write 1e20 or more for having no bound.
HUGE = 1e19


def _scip(problem: pulp.LpProblem) -> float:
    model = problem.solverModel
    if model.getStatus() == "infeasible":
        return math.inf
    has_bound = model.getStatus() in ("optimal", "timelimit", "userinterrupt")
    return _finite(model.getDualbound()) if has_bound else -math.inf


def _gurobi(problem: pulp.LpProblem) -> float:
    from gurobipy import GRB

    model = problem.solverModel
    if model.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):  # No cost is negative, so none is unbounded.
        return math.inf
    has_bound = model.Status in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED)
    return _finite(model.ObjBound) if has_bound else -math.inf


def _cplex(problem: pulp.LpProblem) -> float:
    solution = problem.solverModel.solution
    status = solution.status[solution.get_status()]
    if status in ("MIP_infeasible", "MIP_infeasible_or_unbounded"):
        return math.inf
    # "Infeasible" in these names means only that it has no solution yet.
    stopped = (
        "MIP_time_limit_feasible",
        "MIP_time_limit_infeasible",
        "MIP_abort_feasible",
        "MIP_abort_infeasible",
    )
    has_bound = status in ("MIP_optimal", "optimal_tolerance", *stopped)
    return _finite(solution.MIP.get_best_objective()) if has_bound else -math.inf


def _copt(problem: pulp.LpProblem) -> float:
    from coptpy import COPT

    model = problem.solverModel
    if model.status in (COPT.INFEASIBLE, COPT.INF_OR_UNB):
        return math.inf
    has_bound = model.ismip and model.status in (COPT.OPTIMAL, COPT.TIMEOUT, COPT.INTERRUPTED)
    return _finite(model.bestbnd) if has_bound else -math.inf


def _xpress(problem: pulp.LpProblem) -> float:
    from xpress import MIPStatus, SolveStatus

    found = problem.solverModel.attributes
    if found.solvestatus == SolveStatus.COMPLETED and found.mipstatus == MIPStatus.INFEAS:
        return math.inf
    past_first_lp = found.mipstatus in (MIPStatus.NO_SOL_FOUND, MIPStatus.SOLUTION, MIPStatus.OPTIMAL)
    has_bound = past_first_lp and found.solvestatus in (SolveStatus.COMPLETED, SolveStatus.STOPPED)
    return _finite(found.bestbound) if has_bound else -math.inf


def _verdict_in_file(suffix: str, optimal: str, infeasible: str) -> Callable[[pulp.LpProblem], float]:
    """A program's solution file holds no bound, but a line near its top says whether it has finished."""

    def read(problem: pulp.LpProblem) -> float:
        top = Path(f"{problem.name}-pulp.{suffix}").read_text().splitlines()[:6]
        lines = [" ".join(line.split()) for line in top]
        if infeasible in lines:
            return math.inf
        return _finite(problem.objective.value()) if optimal in lines else -math.inf

    return read


def _finite(bound: float) -> float:
    return float(bound) if abs(bound) < HUGE else -math.inf


BOUND_READERS = {
    "SCIP_PY": _scip,
    "GUROBI": _gurobi,
    "CPLEX_PY": _cplex,
    "COPT": _copt,
    "XPRESS_PY": _xpress,
    "GLPK_CMD": _verdict_in_file("out", "Status: INTEGER OPTIMAL", "Status: INTEGER EMPTY"),
    "HiGHS_CMD": _verdict_in_file("sol", "Optimal", "Infeasible"),
    "SCIP_CMD": _verdict_in_file(
        "sol", "solution status: optimal solution found", "solution status: infeasible"
    ),
}


def solve(name: str, model: str, options: dict[str, Any]) -> dict[str, Any]:
    variables, problem = pulp.LpProblem.fromMPS(model)
    kind = type(pulp.getSolver(name, msg=False))
    unknown = set(COMMON_OPTIONS) - set(inspect.signature(kind).parameters)
    solver = kind(msg=False, **{key: value for key, value in options.items() if key not in unknown})
    try:
        problem.solve(solver)
    except TypeError:
        if name != "GUROBI_CMD":  # PuLP trips where that program writes no solution.
            raise
    if name == "COPT" and problem.solverModel.hasmipsol:  # PuLP reads only an optimal one.
        for variable in variables.values():
            variable.varValue = variable.solverVar.x
    bound = -math.inf
    if name in BOUND_READERS:
        with suppress(Exception):  # Each library has its own error for having no bound yet.
            bound = BOUND_READERS[name](problem)
    # Whatever the status, they may be a plan, and every plan is checked.
    values = {key: float(variable.varValue) for key, variable in variables.items() if variable.varValue}
    return {"bound": bound, "values": values or None}


if __name__ == "__main__":
    solver, model, report, options = sys.argv[1:]
    # Ctrl-C is meant for the solver, whose answer we must live to write. SIG_IGN would pass on to a program.
    signal.signal(signal.SIGINT, lambda *_: None)
    os.environ["TMP"] = os.environ["TEMP"] = os.getcwd()  # PuLP's files then go when this folder does.
    Path(report).write_text(json.dumps(solve(solver, model, json.loads(options))) + "\n")
