"""Runs a CBC program, and reads what it has proven."""

import math
import platform
import re
from pathlib import Path

from wardroute.formulations.milp.solvers.solver_process import SolverReport, run_solver
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import SolverError

OPTIONS = "-ratio 0 -allow 0 -increment 1e-7 -integerT 1e-9 -preprocess off"
ON_A_MAC = (
    "The CBC that comes with PuLP is an Intel program, so on Apple silicon it needs Rosetta 2: run "
    "`softwareupdate --install-rosetta`. Or run `brew install cbc` and use the solver 'coin', "
    "or use the solver 'highs', which needs neither"
)


def run_cbc(program: str, model: Path, cutoff: float, timer: Timer) -> SolverReport:
    solution = model.with_name("solution.txt")
    # CBC gets no time limit of its own, at which it would cut LPs short and take them for infeasible.
    options = OPTIONS.split()
    if cutoff < math.inf:
        options += ["-cutoff", repr(cutoff)]
    command = [program, model.name, *options, "-solve", "-solution", solution.name]
    try:
        ending = run_solver(command, model.parent, timer)
    except OSError as error:
        advice = ON_A_MAC if platform.system() == "Darwin" else "Use the solver 'highs'"
        raise SolverError(f"CBC does not start here ({error}). {advice}") from None
    finished = not ending.exit_status and solution.exists()
    if not finished and not ending.cut_short:
        raise SolverError(f"CBC failed with exit status {ending.exit_status}; use the solver 'highs'")
    return read_cbc(solution.read_text() if finished else "Killed", ending.log, cut_short=ending.cut_short)


def read_cbc(solution: str, log: str, *, cut_short: bool) -> SolverReport:
    """Once CBC is told to stop, its verdict and its final bound can be far too high. The bound of such a
    run is one that it had logged before."""
    verdict, *rows = solution.splitlines()
    values = {row[-3]: float(row[-2]) for row in map(str.split, rows) if row} or None
    if not cut_short and "Partial search" not in log:
        if verdict.startswith("Optimal"):
            return SolverReport(float(verdict.split()[-1]), values)
        if verdict.startswith(("Infeasible", "Integer infeasible")):
            return SolverReport(math.inf)
    relaxation = re.findall(r"Continuous objective value is (\S+) - ", log)
    in_tree = re.findall(r"Cbc0010I After .* best possible (\S+) \(", log)[:-1]
    bound = max(map(float, relaxation + in_tree[-1:]), default=-math.inf)
    return SolverReport(bound - 1e-5 * abs(bound), values)  # The log may have only six digits.
