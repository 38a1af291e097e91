"""Set partitioning over listed routes: its optima under rules, and what it claims when it cannot finish."""

import math
from dataclasses import replace
from unittest.mock import patch

import pulp
import pytest

import wardroute
from support.branching import handicapped
from support.corridor import at, corridor, first_decision, parcel, plan_of, text_of
from support.enumeration import cheapest_cost
from support.ruled import OBJECTIVES, faults, free_task, most_stops, ruled_task, trips_of
from support.scopes import SCOPES, awkward_task, random_plan
from wardroute import Budget, InfeasibleError, InputError, Robot, SolverError
from wardroute.formulations.milp_routes import best_plan, rounds
from wardroute.formulations.milp_routes.solve import solve_milp_routes
from wardroute.model.live.day import Day
from wardroute.model.tasks.stages import static_task
from wardroute.runtime.errors import RuleError

FOUR = corridor(at("a", 1), at("b", 2), at("c", 3), at("d", 4))


def solved(instance, *rules, **options):
    return wardroute.solve(instance, "milp-routes", rules=rules, iterations=50, **options)


def never(visits, instance, robot):
    return True


def test_six_stops_a_trip_on_ten_of_solomons_requests(data):
    instance = wardroute.load(data / "solomon" / "C101.txt", first=10)
    result = solved(instance, most_stops(6), objective="mean")
    assert (result.status, round(result.objective, 2)) == ("optimal", 3090.19)


@pytest.mark.parametrize("seed", range(18))
def test_it_equals_enumeration_under_a_rule_that_cuts_off_the_optimum(seed):
    assert faults(ruled_task(seed, 3, OBJECTIVES[seed // 3 % 3]), seed) == []


@pytest.mark.parametrize("seed", range(6))
def test_it_equals_enumeration_in_the_simulated_objective(seed):
    assert faults(free_task(seed, 3, "simulated"), seed) == []


def test_the_solver_settles_the_branches_whose_routes_are_enumerated():
    with patch.object(best_plan, "solve_below", wraps=best_plan.solve_below) as solver:
        for seed in range(12):
            task = awkward_task(SCOPES[seed % 5], seed, 6).with_objective("stochastic")
            with handicapped("enumeration"):
                outcome = solve_milp_routes(task, Budget(), random_plan(task, seed))
            assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(cheapest_cost(task)))
    assert solver.called


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_rule_can_need_reloads_that_the_load_does_not(solver):
    """The two near requests share a trip of 4, and the two far ones a trip of 8."""
    result = solved(FOUR, most_stops(2), solver=solver)
    assert (result.status, result.objective) == ("optimal", 3012)


def test_a_legal_route_may_have_only_illegal_parts():
    def all_four_singly_and_backwards(visits, instance, robot):
        return [visit.request for visit in visits[1:-1]] != ["d", None, "c", None, "b", None, "a"]

    result = solved(FOUR, all_four_singly_and_backwards)
    assert (result.status, text_of(result.plan)) == ("optimal", "d 0 c 0 b 0 a")


def test_a_rule_can_tell_identical_robots_apart():
    def only_bo_fetches(visits, instance, robot):
        return robot != "Bo" and any(visit.pickup for visit in visits)

    fleet = [Robot("Ada"), Robot("Bo"), Robot("Cy")]
    result = solved(corridor(at("a", 1), parcel("p", 2, 3), robots=fleet), only_bo_fetches)
    assert (result.status, result.plan.robot_ids) == ("optimal", ("Bo",))


def test_a_paid_robot_may_keep_a_route_that_breaks_a_rule():
    day = corridor(at("a", 5), at("b", 6), at("late", 2, release=1))
    task = first_decision(day, "a b", max_robots=2)

    def never_b(visits, instance, robot):
        return any(visit.request == "b" for visit in visits)

    outcome = solve_milp_routes(replace(task, rules=(never_b,)), Budget())
    assert (outcome.status, text_of(outcome.plan)) == ("optimal", "a b | late")


def test_it_proves_that_no_plan_keeps_the_rules():
    with pytest.raises(InfeasibleError, match=r"proven that no plan keeps the rules \(never\)"):
        solved(FOUR, never)


def test_without_room_for_every_route_it_does_not_call_the_task_infeasible(monkeypatch):
    monkeypatch.setattr(rounds, "MOST_ROUTES", 8)
    with pytest.raises(SolverError, match=r"no plan that keeps the rules \(never\) was found"):
        solved(FOUR, never)


def test_without_room_for_every_route_it_gives_a_bound_and_no_claim(monkeypatch, caplog):
    monkeypatch.setattr(rounds, "MOST_ROUTES", 8)
    task = replace(static_task(FOUR), rules=(most_stops(1),))
    outcome = solve_milp_routes(task, Budget(), task.plan([["a", None, "b", None, "c", None, "d"]]))
    assert (outcome.status, outcome.objective) == ("feasible", 3020)
    assert 3007.9 < outcome.bound < 3019
    assert "no room for all the routes of a fleet of 1" in caplog.text


@pytest.mark.parametrize("calls", [4, 30, 90])
def test_ctrl_c_while_routes_are_priced_leaves_a_true_bound(calls, ctrl_c):
    seen = []

    def single_stops(visits, instance, robot):
        seen.append(visits)
        if len(seen) == calls:
            ctrl_c()
        return max(map(len, trips_of(visits))) - 1

    task = replace(static_task(FOUR), rules=(single_stops,))
    outcome = solve_milp_routes(task, Budget(), task.plan([["a", None, "b"], ["c", None, "d"]]))
    assert outcome.status == "feasible"
    assert outcome.bound <= 3020


@pytest.mark.parametrize("bound", [-math.inf, 1e9])
def test_a_solver_that_proves_nothing_or_misses_the_best_plan_gives_no_claim(bound, monkeypatch):
    monkeypatch.setattr(best_plan, "solve_below", lambda problem, cutoff, *_: (min(bound, cutoff), False))
    task = replace(static_task(FOUR), rules=(most_stops(2),))
    outcome = solve_milp_routes(task, Budget(), task.plan([["a", None, "b", None, "c", None, "d"]]))
    assert outcome.status == "feasible"
    assert outcome.bound <= 3012


def test_an_error_in_a_rule_is_the_users():
    def fails_on_reloads(visits, instance, robot):
        return 1 / (len(trips_of(visits)) - 2) ** 2

    with pytest.raises(RuleError, match="ZeroDivisionError"):
        solved(FOUR, fails_on_reloads)


def test_the_written_model_has_the_optimum_in_the_users_units(tmp_path):
    path = tmp_path / "routes.mps"
    result = solved(FOUR.with_parameters(robot_cost=3e7, travel_cost=1e4), most_stops(2), write_model=path)
    _, problem = pulp.LpProblem.fromMPS(str(path))
    problem.solve(pulp.HiGHS(msg=False))
    assert problem.objective.value() == result.objective == 3.012e7
    with pytest.raises(InputError, match=r"ends in \.lp or \.mps"):
        solved(FOUR, write_model=tmp_path / "routes.txt")


def test_it_knows_that_a_robot_has_reported_sooner_than_planned():
    requests = parcel("p", 30, 31, {"earliest": 30}, latest=12), at("b", 29, release=10, latest=14)
    instance = corridor(*requests, max_robots=1)
    day = Day.begin(instance, plan_of("p p"), 1)
    route = list(day.plan.routes[0])
    route[1] = replace(route[1], done_at=10.0)
    task = day.with_routes({0: tuple(route)}).task(instance.request("b")).with_objective("mean")
    outcome = solve_milp_routes(task, Budget(), task.plan([["b", "p"]]))
    assert (outcome.status, text_of(outcome.plan)) == ("optimal", "p p b")


def test_a_route_may_go_on_breaking_a_rule_by_what_events_account_for():
    def not_a(visits, instance, robot):
        return any(visit.request == "a" for visit in visits)

    task = first_decision(corridor(at("a", 5), at("b", 5, release=1)), "a")
    task = replace(task, rules=(not_a,), robots=(replace(task.robots[0], excused=(1.0,)),))
    outcome = solve_milp_routes(task, Budget())
    assert (outcome.status, text_of(outcome.plan)) == ("optimal", "a b")
