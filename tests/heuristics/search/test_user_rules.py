from dataclasses import replace
from functools import partial
from itertools import groupby

import numpy as np
import pytest

from support.corridor import at, corridor, parcel, plan_of, text_of
from support.enumeration import cheapest_by_fleet
from support.ruled import ruled_task
from support.scopes import mixed_task, random_plan
from wardroute import Budget, InputError, Robot, SolverError, check, generate, load, load_result, save, solve
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.rules.referee import Referee
from wardroute.heuristics.search.rules.trip_limit import EVIDENCE, NO_LIMIT, TripLimit
from wardroute.heuristics.search.solver import search
from wardroute.model.tasks.network import NodeNumbers
from wardroute.model.tasks.stages import static_task
from wardroute.model.tasks.task import tails_of


def trips(visits):
    runs = groupby(visits, lambda visit: visit.request is None)
    return [[visit.request for visit in run] for is_depot, run in runs if not is_depot]


def short_trips(visits, instance, robot, most=2):
    return sum(max(0, len(trip) - most) for trip in trips(visits))


def together(visits, instance, robot):
    """No part of a route that keeps it does, if that part has only one of the two."""
    return len({"a", "d"} & {visit.request for visit in visits}) == 1


WARDS = corridor(at("a", 1), at("b", 2), at("c", 3), at("d", 4))


@pytest.mark.parametrize("objective", ["mean", "stochastic", "simulated"])
def test_a_rule_can_call_for_a_reload_that_the_load_does_not(objective):
    result = solve(WARDS, rules=[short_trips], objective=objective, iterations=300)
    assert sorted(map(sorted, trips(result.plan.routes[0]))) == [["a", "b"], ["c", "d"]]
    assert result.cost.total == 3000 + 4 + 8


def test_a_limit_on_a_trips_stops_costs_what_the_same_capacity_does():
    day = generate("R1", size=20, seed=3).with_parameters(safety_stock=0)
    day = day.with_requests(replace(request, demand=1) for request in day.static_requests)
    ruled = solve(day, rules=[partial(short_trips, most=3)], iterations=3000)
    assert ruled.rules == ("short_trips",)
    assert ruled.cost.total <= 1.02 * solve(replace(day, capacity=3), iterations=3000).cost.total
    assert not check(day, solve(day, iterations=1000), rules=[partial(short_trips, most=3)]).valid


def test_two_requests_can_be_kept_together_though_each_alone_breaks_the_rule():
    apart = corridor(at("a", 10, latest=10), at("b", 11), at("d", -10, latest=10), robot_cost=1)
    assert len(solve(apart, iterations=200).plan.routes) == 2
    routes = solve(apart, rules=[together], iterations=200).plan.routes
    assert any({"a", "d"} <= {stop.request for stop in route} for route in routes)


def test_parcels_that_may_not_be_on_board_together_go_in_turn():
    def one_at_a_time(visits, instance, robot):
        return max(visit.parcel_load for visit in visits) - 1

    site = corridor(parcel("a", 1, 9), parcel("b", 2, 8))
    assert text_of(solve(site, iterations=200).plan) in ("a b b a", "a b a b")
    assert text_of(solve(site, rules=[one_at_a_time], iterations=200).plan) in ("a a b b", "b b a a")


def test_a_rule_is_told_the_robot():
    site = corridor(at("a", 1), robots=[Robot("cheap", cost=1), Robot("dear", cost=50)])
    result = solve(site, rules=[lambda visits, instance, robot: robot == "cheap"], iterations=50)
    assert result.plan.robot_ids == ("dear",)


def test_no_plan_is_returned_that_breaks_a_rule():
    with pytest.raises(SolverError, match=r"no plan that keeps the rules was found.* short_trips by 4"):
        solve(WARDS.with_parameters(max_robots=1), rules=[partial(short_trips, most=0)], iterations=100)


def test_an_exception_is_reported_as_the_users_with_its_line():
    def faulty(visits, instance, robot):
        return 1 / (len(visits) - len(visits))

    with pytest.raises(
        InputError, match=r"(?s)your rule faulty failed on .*1 / \(len.*ZeroDivisionError"
    ) as caught:
        solve(WARDS, rules=[faulty])
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    assert 'user_rules.py", line' not in str(caught.value).replace("test_user_rules", "")


@pytest.mark.parametrize("answer", [None, float("nan"), "no", [1]])
def test_an_answer_that_is_no_number_is_refused(answer):
    with pytest.raises(InputError, match="must return by how much"):
        solve(WARDS, rules=[lambda *_: answer])


@pytest.mark.parametrize("method", ["tabu", "greedy", "exact", "milp", "cpsat"])
def test_other_methods_refuse_by_name(method):
    with pytest.raises(InputError, match=f"{method} cannot keep rules of your own; use the method 'search'"):
        solve(WARDS, method, rules=[short_trips])


def test_a_bound_without_the_rules_holds_with_them():
    result = solve(WARDS, rules=[short_trips], certify=True, iterations=100)
    assert (result.status, result.bound, result.objective) == ("feasible", pytest.approx(3008), 3012)


def test_a_result_names_its_rules_and_check_says_when_it_lacks_them(tmp_path):
    save(tmp_path / "plan.json", WARDS, solve(WARDS, rules=[short_trips], iterations=100))
    result = load_result(tmp_path / "plan.json")
    assert check(WARDS, result).unchecked_rules == ("short_trips",)
    assert check(WARDS, result, rules=[short_trips]).unchecked_rules == ()
    violations = check(WARDS, plan_of("a b c d"), rules=[short_trips]).violations
    assert violations == (("own-rule", "robot 0 breaks the rule short_trips by 2"),)


@pytest.mark.parametrize("scope", ["static", "decision", "free hindsight"])
def test_the_referees_visits_are_the_evaluators(scope):
    compared = 0
    for seed in range(25):
        task = mixed_task(scope, seed, 7).with_objective("stochastic")
        referee, numbers, plan = Referee(task, problem_of(task)), NodeNumbers(task), random_plan(task, seed)
        for index, tail in enumerate(tails_of(task, plan)):
            robot, nodes = (
                min(index, len(task.robots) + len(task.spare_robots) - 1),
                np.array(numbers.of(tail[:-1]), int),
            )
            by_evaluator, by_kernel = referee.visits(robot, nodes), referee.visits(robot, nodes)
            for one, other in zip(by_evaluator, by_kernel, strict=True):
                assert (one.request, one.pickup) == (other.request, other.pickup)
                assert (*one[1:], one.parcel_load) == pytest.approx((*other[1:], other.parcel_load), abs=1e-9)
            compared += len(nodes)
    assert compared > 50


@pytest.mark.parametrize("objective", ["mean", "stochastic", "simulated"])
def test_it_finds_the_enumerated_optimum_under_random_rules(objective):
    for seed in (0, 1, 5, 9, 11, 14):
        task = ruled_task(seed, 3, objective)
        if optima := cheapest_by_fleet(task):
            plan = search(task, Budget(iterations=1000))
            assert task.cost(plan) == pytest.approx(min(optima.values())), seed


def test_six_stops_a_trip_on_ten_of_solomons_requests(data):
    instance = load(data / "solomon" / "C101.txt", first=10)
    result = solve(instance, rules=[partial(short_trips, most=6)], objective="mean", iterations=500)
    assert round(result.objective, 2) == 3090.19


def test_a_limit_on_trips_is_guessed_from_the_answers_and_given_up_when_refuted():
    limit = TripLimit(static_task(WARDS))
    limit.note(0, np.array([1, 2, 0, 3]), is_kept=True)
    for _ in range(EVIDENCE):
        assert limit.most == NO_LIMIT
        limit.note(0, np.array([4, 0, 1, 2, 3]), is_kept=False)
    assert limit.most == 2
    limit.note(0, np.array([1, 2, 3, 4]), is_kept=True)
    assert limit.most == NO_LIMIT


def test_a_wrong_guess_of_that_limit_does_not_keep_the_search_from_longer_trips():
    def never_three(visits, instance, robot):
        return sum(len(trip) == 3 for trip in trips(visits))

    site = replace(corridor(*(at(str(place), place) for place in range(1, 21))), capacity=4)
    result = solve(site, rules=[never_three], iterations=1500)
    assert result.cost.total == 3000 + 2 * (4 + 8 + 12 + 16 + 20)
