"""The MILPs on a solver that wardroute knows only through PuLP."""

import os

import pulp
import pytest

import wardroute
from support.enumeration import cheapest_cost
from support.scales import extreme_task
from support.scopes import SCOPES, awkward_task, random_plan
from wardroute import Budget, InputError, SolverError
from wardroute.formulations.milp.solve import solve_milp
from wardroute.formulations.milp.solvers import solver_names
from wardroute.formulations.milp.solvers.outside_options import NO_PROOF, outside_options, why_no_proof


@pytest.mark.parametrize("task", [*(awkward_task(scope, 3, 4) for scope in SCOPES), extreme_task(0)[1]])
def test_scip_proves_the_enumerated_optimum(task):
    outcome = solve_milp(task, Budget(), random_plan(task, 0), solver="scip")
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(cheapest_cost(task)))


def test_the_command_takes_its_name_in_any_case_and_prints_only_json(cli):
    result = cli(
        "solve", "demo-small", "--first", 4, "--method", "milp-paper", "--solver", "SCIP_py", "--json"
    ).json
    assert (result["status"], result["provenance"]["options"]["solver"]) == ("optimal", "SCIP_py")


def test_a_stopped_run_claims_no_optimum():
    hard = wardroute.generate("R1", size=30, seed=1)
    result = wardroute.solve(hard, "milp", solver="scip", time_limit=3, iterations=5)
    assert result.status == "feasible"
    assert result.bound <= wardroute.solve(hard, objective="mean", iterations=3000).objective


@pytest.mark.parametrize(
    ("name", "cause"), [("mosek", "does not find 'mosek'"), ("abacus", "no solver 'abacus'")]
)
def test_a_solver_that_is_not_there_is_refused_with_those_that_are(name, cause, monkeypatch):
    monkeypatch.setattr("pulp.MOSEK.available", lambda self: False)
    with pytest.raises(InputError, match=f"{cause}.*cbc, highs.*scip_py"):
        wardroute.solve("demo-small", "milp", solver=name, iterations=5)


def test_a_solver_that_fails_is_named_with_its_last_words(monkeypatch):
    monkeypatch.setattr("wardroute.formulations.milp.solve.known_solver", lambda name: name)
    with pytest.raises(SolverError, match=r"MOSEK failed \(.*MOSEK"):
        wardroute.solve("demo-small", "milp", solver="MOSEK", iterations=5)


def test_pulps_name_for_its_own_cbc_is_the_built_in_one():
    assert solver_names.known_solver("pulp_cbc_cmd") == solver_names.known_solver("CBC") == "cbc"


@pytest.mark.parametrize("name", sorted(set(pulp.listSolvers()) - {"PULP_CBC_CMD", "HiGHS"}))
def test_each_of_pulps_names_is_accepted_where_that_solver_is_there(name, monkeypatch):
    monkeypatch.setattr(type(pulp.getSolver(name, msg=False)), "available", lambda self: self.name == name)
    assert solver_names.known_solver(name.lower()) in (name, f"{name}_PY")


def test_a_solver_that_a_later_pulp_adds_is_accepted_and_said_to_prove_nothing(monkeypatch, caplog):
    class Later(pulp.SCIP_PY):
        name = "LATER"

    monkeypatch.setattr("pulp.apis._all_solvers", [Later])
    solver_names.warn_if_no_proof(solver_names.known_solver("later"))
    assert "LATER can find a plan but proves nothing, because wardroute does not know" in caplog.text


def test_the_solvers_that_prove_nothing_have_pulps_names_and_no_bound_is_read_from_them():
    assert set(NO_PROOF) <= set(pulp.listSolvers())
    assert all(map(why_no_proof, NO_PROOF))


@pytest.mark.parametrize("name", ["GLPK_CMD", "XPRESS", "CHOCO_CMD", "MIPCL_CMD"])
def test_a_limit_in_whole_seconds_is_never_0_which_means_none(name):
    assert [str(outside_options(name, seconds)["timeLimit"]) for seconds in (0.2, 7.9)] == ["1", "7"]


def test_a_licence_that_a_library_prints_from_c_stays_out_of_the_output(monkeypatch, capfd):
    class Talkative(pulp.SCIP_PY):
        def __init__(self, msg):
            os.write(1, b"licence\n")

    monkeypatch.setattr("pulp.apis._all_solvers", [Talkative])
    solver_names.known_solver("scip")
    os.write(1, b"result\n")
    assert capfd.readouterr().out == "result\n"
