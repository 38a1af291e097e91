"""Each solver whose bound we use, on models with a known optimum. One that is not installed is skipped."""

import math
import os
import signal
import threading
import time
from contextlib import contextmanager, suppress

import numpy as np
import psutil
import pulp
import pytest

from wardroute.formulations.milp.solvers import outside_solver
from wardroute.formulations.milp.solvers.calls import read_report, solve_below
from wardroute.formulations.milp.solvers.outside_options import outside_options
from wardroute.runtime.clock import Timer
from wardroute.runtime.interrupts import stopping_on_interrupt

OUTSIDE = ["SCIP_PY", "GUROBI", "CPLEX_PY", "COPT", "XPRESS_PY", "GLPK_CMD", "SCIP_CMD", "HiGHS_CMD"]
ALL = ["cbc", "highs", "COIN_CMD", *OUTSIDE]
# So large that every solution is within the usual gap of 0.01%.
OPTIMUM = 1e6
sends_a_signal = pytest.mark.skipif(os.name != "posix", reason="sends a signal")


def require(solver):
    if solver not in ("cbc", "highs") and not pulp.getSolver(solver, msg=False).available():
        pytest.skip(f"{solver} is not installed")


def market_split(rows, columns):
    """Poor solutions are easy to find. The planted one, which misses no row, is hard."""
    rng = np.random.default_rng(0)
    weights, planted = rng.integers(100, size=(rows, columns)), rng.integers(2, size=columns)
    problem = pulp.LpProblem("split")
    chosen = [problem.add_variable(f"x{column}", cat="Binary") for column in range(columns)]
    misses = [problem.add_variable(f"miss{side}", 0) for side in range(2 * rows)]
    problem += OPTIMUM * problem.add_variable("sunk", 1, 1) + pulp.lpSum(misses)
    for row, over, under in zip(weights, misses[::2], misses[1::2], strict=True):
        problem += pulp.lpDot(row.tolist(), chosen) + under - over == int(row @ planted)
    return problem


def long_first_lp():
    """Its factors fill in, so the simplex method takes minutes."""
    rng, size = np.random.default_rng(0), 12_000
    problem = pulp.LpProblem("cover")
    chosen = [problem.add_variable(f"x{column}", cat="Binary") for column in range(size)]
    problem += pulp.lpSum(chosen)
    for row in rng.integers(size, size=(size, 6)):
        problem += pulp.lpSum(chosen[column] for column in row) >= 1
    return problem


@contextmanager
def ctrl_c_once_busy():
    """It counts processor time, so that a crowded machine does not send it before the solver has begun."""

    def used():
        family = [psutil.Process(), *psutil.Process().children(recursive=True)]
        return sum(process.cpu_times().user for process in family)

    def interrupt():
        while not returned.wait(0.1):
            with suppress(psutil.Error):
                if used() > before + 3:
                    return os.kill(os.getpid(), signal.SIGINT)

    returned, before, watcher = threading.Event(), used(), threading.Thread(target=interrupt)
    with stopping_on_interrupt():
        watcher.start()
        try:
            yield
        finally:
            returned.set()
            watcher.join()


@pytest.mark.parametrize("solver", ALL)
def test_it_closes_the_whole_gap_under_a_limit_that_is_not_whole(solver):
    require(solver)
    problem = market_split(2, 14)
    bound, _ = solve_below(problem, 2 * OPTIMUM, solver, Timer(100.25))
    assert (bound, problem.objective.value()) == pytest.approx((OPTIMUM, OPTIMUM), abs=0.01)


@pytest.mark.parametrize("solver", ALL)
def test_it_proves_that_nothing_is_under_the_cutoff(solver):
    require(solver)
    assert solve_below(market_split(2, 14), OPTIMUM - 50, solver, Timer(100))[0] == OPTIMUM - 50


@pytest.mark.parametrize("solver", OUTSIDE)
def test_at_its_own_limit_it_keeps_its_solution_and_claims_no_more_than_is_true(
    solver, tmp_path, monkeypatch
):
    require(solver)
    monkeypatch.chdir(tmp_path)
    market_split(6, 50).writeMPS("model.mps", rename=True)
    report = outside_solver.solve(solver, "model.mps", outside_options(solver, 0.9))
    assert report["values"]
    assert report["bound"] == (-math.inf if solver.endswith("_CMD") else pytest.approx(OPTIMUM, abs=0.01))


@sends_a_signal
@pytest.mark.parametrize("solver", ALL)
def test_ctrl_c_keeps_what_it_has_found(solver):
    require(solver)
    problem, timer = market_split(6, 50), Timer(120)
    with ctrl_c_once_busy():
        bound, has_values = solve_below(problem, 2 * OPTIMUM, solver, timer)
    assert timer.elapsed < 60
    assert bound <= OPTIMUM + 0.01
    if solver not in ("GLPK_CMD", "HiGHS_CMD", "SCIP_CMD", "XPRESS_PY"):
        assert bound == pytest.approx(OPTIMUM, rel=1e-4)
    if solver not in ("GLPK_CMD", "HiGHS_CMD", "XPRESS_PY"):  # These end at once, and write nothing.
        assert has_values
        assert problem.valid(1e-3)


@sends_a_signal
def test_ctrl_c_stops_highs_in_its_first_lp():
    problem, timer = long_first_lp(), Timer(60)
    with ctrl_c_once_busy():
        bound, _ = solve_below(problem, 1e5, "highs", timer)
    assert timer.elapsed < 40
    assert bound < 12_000


def test_highs_keeps_a_time_limit_in_its_first_lp():
    problem, began = long_first_lp(), time.monotonic()
    assert solve_below(problem, 1e5, "highs", Timer(2))[0] < 12_000
    assert time.monotonic() - began < 30


def test_a_report_that_a_kill_cut_off_counts_up_to_its_last_whole_line():
    report = '{"bound": 1}\n{"values": {"x": 1}}\n{"bound": 2}\n{"bound": 3'
    assert read_report(report) == (2, {"x": 1})
    assert read_report("") == (-math.inf, None)
