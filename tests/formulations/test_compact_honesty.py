"""What the compact models claim when they are stopped, misled or misused."""

import math
import os
import signal
import subprocess
import sys
import threading
import time

import highspy
import psutil
import pytest

import wardroute
from support.enumeration import cheapest_plan
from support.models import MODELS
from support.scopes import awkward_task, random_plan
from wardroute import Budget, InputError, SolverError
from wardroute.formulations.milp.solvers.cbc import read_cbc
from wardroute.formulations.milp.two_index import TwoIndexModel
from wardroute.formulations.proof import Finding, Part, prove
from wardroute.model.tasks.stages import static_task
from wardroute.runtime.clock import Timer


@pytest.fixture(scope="module")
def hard():
    """Wide windows at 40 requests are far beyond every compact model."""
    return wardroute.generate("R1", size=40, seed=1)


@pytest.fixture(scope="module")
def good_cost(hard):
    return wardroute.solve(hard, objective="mean", iterations=3000).objective


@pytest.mark.parametrize(
    "options", [{"method": "milp"}, {"method": "milp", "solver": "highs"}, {"method": "cpsat"}]
)
def test_a_short_limit_gives_a_legal_plan_and_a_valid_bound(hard, good_cost, options):
    result = wardroute.solve(hard, time_limit=1, iterations=5, **options)
    assert result.status == "feasible"
    assert wardroute.check(hard, result).valid
    assert hard.parameters.robot_cost < result.bound <= good_cost


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
def test_ctrl_c_returns_the_plan_and_leaves_no_solver_behind(hard):
    seen, returned = [], threading.Event()

    def interrupt_once_cbc_runs():
        while not seen and not returned.is_set():
            seen.extend(child for child in psutil.Process().children() if _is_cbc(child))
            time.sleep(0.01)
        if seen:
            os.kill(os.getpid(), signal.SIGINT)

    watcher = threading.Thread(target=interrupt_once_cbc_runs)
    watcher.start()
    try:
        result = wardroute.solve(hard, "milp", iterations=5, time_limit=300)
    finally:
        returned.set()
        watcher.join()
    assert (result.status, result.provenance.interrupted) == ("feasible", True)
    assert not [child for child in psutil.Process().children() if _is_cbc(child)]


def _is_cbc(process):
    try:
        return process.name() == "cbc"
    except psutil.NoSuchProcess:
        return False


def test_a_solver_that_overstates_its_bound_is_not_believed(caplog):
    task = awkward_task("static", 1, 4)
    optimum = cheapest_plan(task)
    outcome = prove(task, Budget(), optimum, "liar", lambda part: Finding(part.ceiling))
    assert outcome.status == "feasible"
    assert "that bound is ignored" in caplog.text


def test_what_is_no_plan_is_not_taken_however_cheap():
    task = awkward_task("static", 1, 4)
    start = random_plan(task, 0)
    outcome = prove(task, Budget(), start, "stopped", lambda part: Finding(0.0, task.plan([])))
    assert (outcome.status, outcome.plan) == ("feasible", start)


@pytest.mark.parametrize("system", ["Darwin", "Linux"])
def test_a_cbc_that_does_not_start_says_what_a_mac_needs(system, tmp_path, monkeypatch):
    monkeypatch.setattr("pulp.PULP_CBC_CMD.pulp_cbc_path", str(tmp_path / "cbc"))
    monkeypatch.setattr("platform.system", lambda: system)
    with pytest.raises(SolverError, match=r"does not start here.*'highs'") as raised:
        MODELS["milp"](static_task(wardroute.load("demo-small"), "mean"), Budget())
    assert ("softwareupdate --install-rosetta" in str(raised.value)) == (system == "Darwin")


RELAXED = "Continuous objective value is 50.5 - 0.00 seconds\n"
BRANCHED = RELAXED + "".join(
    f"Cbc0010I After 100 nodes, 9 on tree, 1e+50 best solution, best possible {bound} (1.00 seconds)\n"
    for bound in (55, 61.25, 69)
)
STOPPED = "Cbc0005I Partial search - best objective 1e+50 (best possible 4.4827716e+11), took 9 iterations\n"


@pytest.mark.parametrize(
    ("verdict", "log", "cut_short", "bound"),
    [
        ("Optimal - objective value 70.5", BRANCHED, False, 70.5),
        ("Integer infeasible - objective value 3", BRANCHED, False, math.inf),
        ("Optimal - objective value 70.5", BRANCHED, True, 61.25),
        ("Infeasible - objective value 3", RELAXED, True, 50.5),
        ("Infeasible - objective value 3", RELAXED + STOPPED, False, 50.5),
        ("Stopped on time - objective value 70.5", BRANCHED + STOPPED, True, 61.25),
        ("Killed", "", True, -math.inf),
    ],
)
def test_cbc_proves_nothing_final_once_it_is_cut_short(verdict, log, cut_short, bound):
    answer = read_cbc(f"{verdict}\n      0 X0000000   1   0\n", log, cut_short=cut_short)
    assert answer.bound == pytest.approx(bound, rel=2e-5)
    assert answer.bound <= bound


def test_rounding_leaves_no_coefficient_that_is_all_but_zero():
    """With coefficients of 1e-14, CBC called models infeasible that held the optimum."""
    task = static_task(wardroute.generate("C2", size=10), "mean")
    ceiling = wardroute.solve(task.instance, objective="mean", iterations=500).objective + 1
    rows = TwoIndexModel(Part(task, 1, 2, ceiling, 0.0, Timer())).problem.constraints()
    assert min(abs(weight) for row in rows for weight in row.values() if weight) > 1e-9


@pytest.mark.parametrize(("method", "extension"), [("milp", "lp"), ("milp", "mps"), ("milp-paper", "lp")])
def test_a_written_model_has_the_optimum_in_another_solver(tmp_path, method, extension):
    path = tmp_path / f"model.{extension}"
    result = wardroute.solve(wardroute.load("demo-small", first=4), method, write_model=path)
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.readModel(str(path))
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(result.objective)
    if method == "milp-paper":
        assert all(f"eq{number}_" in path.read_text() for number in range(1, 11))


@pytest.mark.parametrize(("method", "requests"), [("milp", 151), ("cpsat", 151), ("milp-paper", 26)])
def test_a_model_too_large_is_refused_with_what_to_use(method, requests):
    with pytest.raises(InputError, match=f"up to {requests - 1} open requests.*--first N.*'search'.*'exact'"):
        wardroute.solve(wardroute.generate("R1", size=requests), method)


def test_wrong_options_are_named(tmp_path):
    task = static_task(wardroute.load("demo-small"), "mean")
    with pytest.raises(InputError, match="no solver 'abacus'"):
        MODELS["milp"](task, Budget(), solver="abacus")
    with pytest.raises(InputError, match=r"ends in \.lp or \.mps"):
        MODELS["milp"](task, Budget(), write_model=tmp_path / "model.txt")
    with pytest.raises(InputError, match="solves stage 2"):
        MODELS["milp-paper"](awkward_task("decision", 0, 4), Budget())


def test_the_policy_milp_takes_the_best_decision_each_time():
    day = wardroute.load("demo-small")
    day = day.with_requests(day.requests[3:8])
    table = wardroute.gap(day, methods=(), policies="milp", exact="cpsat", seeds=1, time_limit=600, each=True)
    decisions = table.query("scope == 'decision' and objective == 'mean'")
    assert list(decisions.gap) == pytest.approx([0, 0], abs=1e-6)


@pytest.mark.parametrize("order", [("highs", "cpsat"), ("cpsat", "highs")])
def test_highs_and_or_tools_share_a_process(order):
    """OR-Tools bundles a HiGHS of its own, which in some releases clashes with highspy's."""
    steps = {
        "highs": "import highspy; h = highspy.Highs(); h.silent(); x = h.addIntegral(0, 2.5); h.maximize(x)\n"
        "print(round(h.val(x)))",
        "cpsat": "from ortools.sat.python import cp_model as c; m = c.CpModel()\n"
        "x = m.new_int_var(0, 2, ''); m.maximize(x); s = c.CpSolver(); s.solve(m); print(s.value(x))",
    }
    done = subprocess.run(
        [sys.executable, "-c", "\n".join(map(steps.get, order))], capture_output=True, text=True
    )
    assert done.stdout.split() == ["2", "2"], done.stderr


@pytest.mark.skipif(os.name != "posix", reason="sends a signal")
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGKILL"])
def test_cbc_and_its_files_do_not_outlive_a_process_that_is_ended(ending, tmp_path):
    script = "import wardroute as w; w.solve(w.generate('R1', size=30, seed=1), 'milp', iterations=5)"
    with subprocess.Popen(
        [sys.executable, "-c", script], env=os.environ | {"TMPDIR": str(tmp_path)}
    ) as process:
        solving = psutil.Process(process.pid)
        while len(children := solving.children()) < 2 or not any(map(_is_cbc, children)):
            assert process.poll() is None
            time.sleep(0.01)
        process.send_signal(getattr(signal, ending))

    def is_gone(child):
        try:
            return child.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    deadline = time.monotonic() + 20
    while not all(map(is_gone, children)) and time.monotonic() < deadline:
        time.sleep(0.01)
    assert all(map(is_gone, children))
    assert list(tmp_path.iterdir()) == []
