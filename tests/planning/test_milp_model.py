"""`milp_model` as a user meets it: what it returns, what it refuses, and what it does not believe."""

import math
from dataclasses import replace

import highspy
import pulp
import pytest

import wardroute
from support.side_constraints import limit_stops
from wardroute import (
    IllegalPlanError,
    InfeasibleError,
    InputError,
    Instance,
    Location,
    Parameters,
    Pickup,
    Request,
    Robot,
    SolverError,
    milp_model,
)
from wardroute.formulations.milp.whole import solver_copy
from wardroute.model.live.day import Day
from wardroute.planning import variant_result
from wardroute.planning.bounds import stopped_runs


def corridor(time=1.0, money=1.0, start=0.0, **changes):
    """The wards a, b and c are 10, 20 and 30 from the depot. The round a, b, c costs 100 + 60."""
    requests = [
        Request(name, name, demand=1, earliest=start, latest=start + latest * time, service=0)
        for name, latest in (("a", 10), ("b", 200), ("c", 200))
    ]
    prices = {"robot_cost": 100 * money, "travel_cost": money / time, "lateness_cost": 5 * money / time}
    instance = Instance(
        capacity=10,
        depot="depot",
        locations=[Location(name, 10 * k * time, 0) for k, name in enumerate(["depot", "a", "b", "c"])],
        requests=requests,
        parameters=Parameters(**prices, start=start),
    )
    return replace(instance, **changes)


def routes_of(result):
    return [[stop.request for stop in route[1:-1]] for route in result.plan.routes]


def test_at_most_six_stops_a_trip(data):
    instance = wardroute.load(data / "solomon" / "C101.txt", first=10)
    model = milp_model(instance)
    limit_stops(model, [(request.id, False) for request in instance.requests], 6)
    result = model.solve()
    assert (result.status, round(result.objective, 2)) == ("optimal", 3090.19)


@pytest.mark.parametrize("solver", ["cbc", "highs", "scip"])
def test_a_needless_reload_can_be_forced_and_the_result_is_stored_and_checked(solver, tmp_path):
    model = milp_model(corridor())
    model.problem += model.reloads_after("a") == 1, "reload"
    wardroute.save(tmp_path / "plan.json", corridor(), model.solve(solver=solver))
    result = wardroute.load_result(tmp_path / "plan.json")
    assert (result.status, result.objective, result.bound) == ("optimal", 180, 180)
    assert result.provenance.options == {"solver": solver, "own_constraints": 1}
    assert wardroute.check(corridor(), result).valid


def test_a_model_is_changed_and_solved_again_and_keeps_no_trace_of_a_solve():
    model = milp_model(corridor())
    before = str(model.problem)
    assert model.solve().objective == 160
    assert str(model.problem) == before
    model.problem += model.on_robot("a", 1) == 1
    assert routes_of(model.solve())[1] == ["a"]
    assert (model.robots.value(), model.arrival("a").value()) == (2, 10)


@pytest.mark.parametrize("through_a_variable", [False, True])
def test_a_constraint_that_only_idling_keeps_is_named_and_exact_times_keep_it(through_a_variable):
    def solve(**options):
        model = milp_model(corridor(), **options)
        arrival = model.arrival("c")
        if through_a_variable:
            arrival = model.problem.add_variable("at_c", 45)
            model.problem += arrival == model.arrival("c"), "not_too_soon"
        else:
            model.problem += arrival >= 45, "not_too_soon"
        return model.solve()

    with pytest.raises(IllegalPlanError, match=r"breaks 'not_too_soon'\..*exact_times=True"):
        solve()
    result = solve(exact_times=True)
    assert (result.status, result.objective) == ("optimal", 180)


def test_an_infeasible_model_is_said_to_be_so():
    model = milp_model(corridor())
    model.problem += model.arrival("c") <= 29, "too_soon"
    model.problem += model.robots <= 2
    with pytest.raises(InfeasibleError, match=r"infeasible.*'too_soon', and 1 without a name"):
        model.solve()


def test_with_terms_of_ones_own_the_objective_is_still_the_plans_cost():
    model = milp_model(corridor())
    model.problem.objective += 7 - 50 * model.reloads_after("a")
    result = model.solve()
    assert (result.status, result.objective, result.bound) == ("optimal", 180, 180)
    assert result.provenance.options["own_objective"] == model.problem.objective.value() == 137
    assert wardroute.check(corridor(), result).valid


def test_a_reward_for_a_late_arrival_is_paid_on_the_real_one():
    model = milp_model(corridor(), exact_times=True)
    model.problem.setObjective(-model.arrival("b"))
    result = model.solve()
    assert (result.status, model.arrival("b").value()) == ("optimal", 100)


def test_a_fixed_variable_and_a_changed_row_of_ours_hold_for_the_warm_start_too():
    model = milp_model(corridor())
    model.problem.variablesDict()["x_new_1_eq11"].upBound = 0
    assert routes_of(model.solve())[0][0] != "a"
    model.problem.get_constraint_by_name("eq2_serve_1").changeRHS(2)
    with pytest.raises(InfeasibleError):
        model.solve()


@pytest.mark.parametrize(("time", "money", "start"), [(1e6, 1e-9, 0), (1e-6, 1e4, 0), (60.1, 1, 1.7e9)])
def test_any_units(time, money, start):
    model = milp_model(corridor(time, money, start))
    model.problem += model.arrival("c") <= start + 30.5 * time
    model.problem += model.follows("a", "b") + model.follows("a", "c") == 0
    result = model.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(280 * money))


def test_stops_that_take_no_time_form_no_free_cycle():
    requests = [Request(name, "c", demand=0, earliest=0, latest=99, service=0) for name in "pqr"]
    model = milp_model(corridor(requests=requests))
    model.problem += model.follows("p", "q") + model.follows("q", "r") + model.follows("r", "p") == 3
    with pytest.raises(InfeasibleError):
        model.solve()


def test_a_solver_that_overstates_its_bound_is_not_believed(monkeypatch, caplog):
    monkeypatch.setattr(solver_copy, "solve_below", lambda problem, cutoff, *_: (cutoff, False))
    assert milp_model(corridor()).solve().status == "feasible"
    assert "its bounds are ignored" in caplog.text


def test_a_stopped_solvers_fractions_are_no_plan(monkeypatch):
    def stopped(problem, *_):
        for variable in problem.variables():
            variable.varValue = 0.6
        return -math.inf, True

    monkeypatch.setattr(solver_copy, "solve_below", stopped)
    monkeypatch.setattr(variant_result, "ran_out", lambda timer: True)
    model = milp_model(corridor())
    model.problem += model.robots == 2, "two"
    with pytest.raises(SolverError, match=r"'two'.*there may be one.*time limit.*'milp-routes'"):
        model.solve()


def test_a_constant_too_large_for_a_solver_leaves_no_claim(caplog):
    model = milp_model(corridor())
    spare = model.problem.add_variable("spare", 0)
    model.problem += spare <= 1e12 * model.follows("a", "b")
    assert model.solve().status == "feasible"
    assert "too many digits" in caplog.text


def test_a_decision_has_its_committed_stops_as_constants_and_keeps_pinned_requests():
    late = Request("d", "a", demand=1, earliest=0, latest=99, service=0, release=5, priority="low")
    instance = corridor(requests=[*corridor().requests, late])
    task = Day.begin(instance, wardroute.Plan.from_ids([["a", "b", "c"]]), 2).task(late)
    model = milp_model(task)
    assert (model.arrival("a").value(), model.on_robot("a", 0).value(), model.rejected("a").value()) == (
        10,
        1,
        0,
    )
    with pytest.raises(InputError, match="'a' is committed"):
        model.follows("a", "b")
    pinned = milp_model(replace(task, change_cost=math.inf))
    for each in (model, pinned):
        each.problem += each.on_robot("c", 1) == 1
    assert len(model.solve().plan.routes) == 2
    with pytest.raises(InfeasibleError):
        pinned.solve()


def test_hindsight_has_the_dynamic_requests():
    instance = wardroute.load("demo-small", first=7)
    instance = instance.with_requests(instance.requests[-3:])
    with pytest.raises(InputError, match=r"'R7' is dynamic.*hindsight=True"):
        milp_model(instance).arrival("R7")
    model = milp_model(instance, hindsight=True)
    model.problem += model.rejected("R7") == 1
    result = model.solve()
    assert result.plan.rejected == ("R7",)
    assert wardroute.check(instance, result).stage == "day"


def test_any_text_is_an_id_and_robots_that_are_alike_can_be_told_apart(tmp_path):
    names = ["a b", "a_b", "é\n+<=" + "x" * 200]
    requests = [replace(each, id=name) for each, name in zip(corridor().requests, names, strict=True)]
    requests[1] = replace(requests[1], pickup=Pickup("a"))
    instance = corridor(requests=requests, robots=[Robot("Ada: 1"), Robot("Bo")])
    model = milp_model(instance)
    assert "on_robot" not in str(model.problem)
    model.problem += model.on_robot("a b", "Bo") == 1
    result = model.solve()
    assert result.plan.robot_ids == ("Bo",)
    wardroute.solve(instance, iterations=0, write_whole_model=tmp_path / "model.lp")
    assert optimum_of(tmp_path / "model.lp") == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda model: model.arrival("aa"), "no request 'aa'; did you mean 'a'"),
        (lambda model: model.follows("a", 7), "id is text, such as '7'"),
        (lambda model: model.load("a", pickup=True), "'a' is no parcel"),
        (lambda model: model.on_robot("a", 3), "no robot 3; give an index below 3"),
        (lambda model: model.on_robot("a", "Ada"), "no robot 'Ada'"),
        (lambda model: model.solve(time_limit=0), "more than 0 seconds"),
        (lambda model: model.solve(solver="abacus"), "no solver 'abacus'"),
        (lambda model: setattr(model, "problem", pulp.LpProblem()), "cannot be replaced"),
        (lambda model: milp_model(model._task, hindsight=True), "hindsight is for an instance"),
    ],
)
def test_a_wrong_argument_is_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake(milp_model(corridor()))


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda problem: setattr(problem, "sense", pulp.LpMaximize), "minimises"),
        (lambda problem: problem.add(milp_model(corridor()).robots >= 2), "another model"),
        (lambda problem: problem.objective.addterm(problem.add_variable("gain"), 1), "without end.*'gain'"),
        (lambda problem: problem.sos1.update({1: {}}), "special ordered sets"),
    ],
)
def test_a_problem_that_would_be_solved_wrongly_is_refused(mistake, message):
    model = milp_model(corridor())
    mistake(model.problem)
    with pytest.raises(InputError, match=message):
        model.solve()


def optimum_of(path, *forced):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    for name in forced:
        highs.changeColBounds(highs.getColByName(name)[1], 1, 1)
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("extension", ["lp", "mps"])
def test_each_written_model_says_which_plans_it_holds(extension, cli, tmp_path):
    wardroute.save(day := tmp_path / "day.json", corridor())
    pruned, whole = tmp_path / f"pruned.{extension}", tmp_path / f"whole.{extension}"
    finished = cli("solve", day, "--method", "milp", "--write-model", pruned, "--write-whole-model", whole)
    assert f"{pruned} is pruned" in finished.err
    assert "is pruned" in pruned.read_text()
    assert "x_1_0_2" not in pruned.read_text()
    assert "every legal plan, in" in whole.read_text()
    assert optimum_of(whole, "x_1_0_2_eq11") == pytest.approx(180)
    assert (
        cli("solve", day, "--method", "milp", "--write-model", whole, "--write-whole-model", whole).status
        == 2
    )


@pytest.mark.parametrize(
    ("method", "advice"), [("milp", "'exact' is likelier"), ("exact", "No other method")]
)
def test_a_run_that_stops_at_its_limit_says_so_even_when_strict(method, advice, cli):
    finished = cli("solve", "demo-small", "--method", method, "--time-limit", 1e-6, "--strict")
    assert finished.status == 0
    assert f"{method} stopped at its time limit" in finished.err
    assert advice in finished.err


def test_with_parcels_it_names_milp_routes(cli):
    finished = cli("solve", "demo-parcels", "--first", 5, "--method", "milp", "--time-limit", 1e-6)
    assert "'milp-routes' is likelier" in " ".join(finished.err.split())


def test_a_proof_gets_no_such_note_and_a_changed_model_does(monkeypatch, caplog):
    monkeypatch.setattr(stopped_runs, "LEAST_SHARE_USED", 0.0)
    wardroute.solve(corridor(), "milp", time_limit=600)
    assert "stopped" not in caplog.text
    monkeypatch.setattr(solver_copy, "solve_below", lambda *_: (-math.inf, False))
    assert milp_model(corridor()).solve(time_limit=600).status == "feasible"
    assert "milp_model stopped at its time limit" in caplog.text


def with_a_big_constant(constant):
    """The round a, b, c alone is in time. If b follows a, c must be reached by 29.9, which no robot does."""
    a, b, c = corridor().requests
    model = milp_model(corridor(requests=[a, replace(b, latest=20), c]))
    model.problem += model.arrival("c") <= 29.9 + constant * (1 - model.follows("a", "b")), "c_soon"
    return model


def test_a_big_constant_does_not_hide_a_broken_constraint():
    assert with_a_big_constant(1e3).solve().objective == 260
    model = with_a_big_constant(1e11)
    result = model.solve()
    assert model.follows("a", "b").value() == 0
    assert result.bound <= 260 <= result.objective


def test_a_constant_that_swallows_the_limit_is_refused():
    with pytest.raises(InputError, match=r"'c_soon' has a constant of 1e\+18"):
        with_a_big_constant(1e18).solve()
    model = milp_model(corridor())
    model.problem += model.arrival("c") <= 1e18
    assert model.solve().objective == 160


def test_a_relaxed_model_is_refused():
    model = milp_model(corridor())
    for variable in model.problem.variables():
        variable.cat = pulp.LpContinuous
    with pytest.raises(InputError, match="must stay binary"):
        model.solve()
