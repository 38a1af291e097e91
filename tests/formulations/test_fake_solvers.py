"""PuLP's own classes, on fakes of the libraries and programs that they call.

Each is asked for the least 100 x with a whole x from 3 to 9, and has found only x = 4.
"""

import math
import os
import signal
import sys
import threading
import time
from contextlib import suppress

import psutil
import pulp
import pytest

import wardroute
from wardroute.formulations.milp.solvers.calls import solve_below
from wardroute.runtime.clock import Timer
from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt

pytestmark = pytest.mark.skipif(os.name != "posix", reason="the fakes are scripts, and get signals")

# What the fakes of Gurobi and COPT share. With both gaps at 0, a run that may finish finds x = 3.
LIBRARY = """
from unittest.mock import MagicMock

class Names:
    def __getattr__(self, name):
        return name

class Fake(MagicMock):
    def _get_child_mock(self, **_):
        return MagicMock()

    def found(self, *gaps):
        told = dict(call.args for call in self.setParam.call_args_list)
        return (3, 300) if ENDING == "OPTIMAL" and all(told.get(gap) == 0 for gap in gaps) else (4, 250)
"""
GUROBI = """
GRB, GurobiError, Env = Names(), RuntimeError, MagicMock()
Names.Attr = GRB

def LinExpr(*_):
    return 0

class Model(Fake):
    def optimize(self, callback):
        x, self.ObjBound = self.found("MIPGap", "MIPGapAbs")
        self.Status, self.SolCount, self.getAttr.return_value = ENDING, 1, [x]
"""
COPT = """
COPT, LinExpr = Names(), MagicMock()

class Model(Fake):
    def solve(self):
        x, self.bestbnd = self.found("RelGap", "AbsGap")
        self.status, self.getInfo.return_value, self.addVar.return_value.x = ENDING, [x], x

class Envr:
    createModel = Model
"""
CUOPT = """
import sys
sys.modules["cuopt.linear_programming"] = parts = MagicMock()
parts.solver.Solve().get_termination_status.return_value = ENDING
parts.solver.Solve().get_primal_solution.return_value = [4]
"""
# Python loads it at the start of the solver's process.
LATER_PULP = """
import pulp

class Later(pulp.LpSolver):
    name = "LATER"

    def __init__(self, msg=True, gapRel=None):
        super().__init__(msg=msg)

    def actualSolve(self, lp):
        lp.variables()[0].varValue = 4
        lp.assignStatus(ENDING)

pulp.apis._all_solvers.append(Later)
"""
SOLUTION_FILE = """
for word in sys.argv:
    if word.startswith("ResultFile="):
        open(word.split("=")[1], "w").write("# Objective value = 400\\nX0000000 4\\n")
"""
SCIP_FILE = """
open(sys.argv[-3].split('"')[1], "w").write("solution status: {}\\nobjective value: 400\\nX0000000 4\\n")
"""
DEAF = """
signal.signal(signal.SIGINT, lambda *_: open({asked!r}, "w").close())
open({running!r}, "w").close()
time.sleep(200)
"""


@pytest.fixture
def library(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)
    return lambda name, source, ending: (tmp_path / f"{name}.py").write_text(
        f"ENDING = {ending!r}{LIBRARY}{source}"
    )


@pytest.fixture
def program(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)

    def install(name, source):
        (tmp_path / name).write_text(f"#!{sys.executable}\nimport os, signal, sys, time\n{source}")
        (tmp_path / name).chmod(0o755)
        return str(tmp_path / name)

    return install


def answer(solver, seconds=100):
    """The bound, and x. The cutoff is 1000."""
    problem = pulp.LpProblem("small")
    x = problem.add_variable("x", 3, 9, cat="Integer")
    problem += 100 * x
    problem += x >= 1
    return solve_below(problem, 1000, solver, Timer(seconds))[0], x.varValue


@pytest.mark.parametrize(
    ("ending", "expected"), [("OPTIMAL", (300, 3)), ("TIME_LIMIT", (250, 4)), ("NUMERIC", (-math.inf, 4))]
)
def test_gurobi_gets_no_gap_and_keeps_the_plan_of_a_stopped_run(library, ending, expected):
    library("gurobipy", GUROBI, ending)
    assert answer("GUROBI") == expected


@pytest.mark.parametrize(
    ("ending", "expected"), [("OPTIMAL", (300, 3)), ("TIMEOUT", (250, 4)), ("NUMERICAL", (-math.inf, 4))]
)
def test_copt_gets_no_gap_and_keeps_the_plan_of_a_stopped_run(library, ending, expected):
    library("coptpy", COPT, ending)
    assert answer("COPT") == expected


@pytest.mark.parametrize("ending", [1, 2, 5], ids=["optimal", "infeasible", "time limit"])
def test_cuopt_gives_a_plan_and_no_bound(library, ending):
    library("cuopt", CUOPT, ending)
    assert answer("CUOPT") == (-math.inf, 4)


@pytest.mark.parametrize("ending", [pulp.LpStatusOptimal, pulp.LpStatusInfeasible])
def test_a_solver_that_a_later_pulp_adds_gives_a_plan_and_no_bound(library, ending):
    library("sitecustomize", LATER_PULP, ending)
    assert answer("LATER") == (-math.inf, 4)


@pytest.mark.parametrize(("source", "x"), [(SOLUTION_FILE, 4), ("", None)], ids=["solution", "none"])
def test_gurobis_program_proves_nothing_with_a_solution_file_or_without(program, source, x):
    program("gurobi_cl", source)
    assert answer("GUROBI_CMD") == (-math.inf, x)


@pytest.mark.parametrize(
    ("status", "bound"), [("optimal solution found", 400), ("memory limit reached", -math.inf)]
)
def test_scips_program_is_believed_only_if_it_says_itself_that_it_has_finished(program, status, bound):
    program("scip", SCIP_FILE.format(status))
    assert answer("SCIP_CMD") == (bound, 4)


def test_a_cplex_that_writes_nothing_proves_no_plan_optimal_and_the_user_is_told(program, caplog):
    """PuLP calls that infeasible, though CPLEX may only have lacked a licence for so large a model."""
    program("cplex", "sys.stdin.read()")
    assert answer("CPLEX_CMD") == (-math.inf, None)
    result = wardroute.solve(wardroute.load("demo-small", first=4), "milp", solver="cplex_cmd", iterations=5)
    assert result.status == "feasible"
    assert caplog.text.count("CPLEX_CMD can find a plan but proves nothing, because PuLP") == 1


@pytest.fixture
def deaf(program, tmp_path, monkeypatch):
    """A CBC and a GLPK that never stop, and the files that show them running and asked to stop."""
    running, asked = tmp_path / "running", tmp_path / "asked"
    source = DEAF.format(running=str(running), asked=str(asked))
    monkeypatch.setattr("pulp.PULP_CBC_CMD.pulp_cbc_path", program("cbc", source))
    program("glpsol", source)
    yield running, asked
    assert wait_for(lambda: not any(is_run_from(tmp_path, each) for each in psutil.process_iter()))


def is_run_from(folder, process):
    with suppress(psutil.Error):
        return any(word.startswith(str(folder)) for word in process.cmdline())


def wait_for(condition):
    deadline = time.monotonic() + 30
    while not condition() and time.monotonic() < deadline:
        time.sleep(0.01)
    return condition()


def ctrl_c_at(*conditions):
    def interrupt():
        for condition in conditions:
            if wait_for(condition):
                os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()


@pytest.mark.parametrize("solver", ["cbc", "GLPK_CMD"])
def test_a_deaf_solver_is_killed_at_the_time_limit(deaf, solver):
    timer = Timer()
    assert answer(solver, 1.5) == (-math.inf, None)
    assert timer.elapsed < 30


def test_a_deaf_solver_is_killed_after_ctrl_c_and_leaves_no_files(deaf, tmp_path, monkeypatch):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setenv("TMPDIR", str(scratch))
    timer = Timer()
    with stopping_on_interrupt():
        ctrl_c_at(deaf[0].exists)
        assert answer("GLPK_CMD") == (-math.inf, None)
    assert timer.elapsed < 50
    assert list(scratch.iterdir()) == []


def test_ctrl_c_counts_while_a_solver_is_given_time_to_stop(deaf, monkeypatch):
    """That time is 2% of the limit, which is over a minute in an hour."""
    monkeypatch.setattr(
        "wardroute.formulations.milp.solvers.solver_process.Timer", lambda limit: Timer(min(limit, 1))
    )
    timer = Timer()
    with stopping_on_interrupt():
        ctrl_c_at(deaf[1].exists)
        assert answer("cbc") == (-math.inf, None)
    assert timer.elapsed < 50


@pytest.mark.parametrize("solver", ["cbc", "GLPK_CMD"])
def test_a_second_ctrl_c_stops_the_program(deaf, solver, monkeypatch):
    monkeypatch.setattr("wardroute.formulations.milp.solvers.solver_process.INTERRUPT_GRACE_SECONDS", 60)
    with stopping_on_interrupt(), pytest.raises(KeyboardInterrupt):
        ctrl_c_at(deaf[0].exists, interrupted)
        answer(solver)


def test_a_solver_does_not_outlive_the_script_that_started_it(deaf, program):
    """The fixture checks that nothing is left."""
    program("cbc", f"os.system('glpsol &')\nwhile not os.path.exists({str(deaf[0])!r}): time.sleep(0.01)")
    with pytest.raises(wardroute.SolverError, match="CBC failed"):
        answer("cbc")
