"""Hindsight, and the bound on a whole day."""

from dataclasses import replace
from itertools import permutations, product

import pytest

import wardroute
from support.awkward import awkward_instance
from support.corridor import at, corridor
from support.enumeration import cheapest_cost
from wardroute import InputError, Plan, Result, Stop
from wardroute.model.solver import Outcome, restated
from wardroute.model.tasks.stages import free_hindsight_task
from wardroute.planning.methods import POLICIES
from wardroute.results.captions import certificate


@pytest.mark.parametrize("method", ["search", "exact", "milp", "cpsat"])
def test_hindsight_plans_the_whole_day_with_any_method_of_stage_two(method):
    day = awkward_instance(11, 5, dynamic_share=0.5)
    result = wardroute.solve(day, method, hindsight=True, iterations=2000)
    kind = result.objective_kind or "stochastic"
    assert wardroute.evaluate(day, result.plan, kind).total == pytest.approx(
        cheapest_cost(free_hindsight_task(day, kind))
    )
    assert wardroute.check(day, result).stage == "day"


def test_a_method_of_stage_one_refuses_hindsight_and_names_those_that_take_it():
    with pytest.raises(InputError, match=r"tabu solves stage 1 only.*'search', 'exact' or 'milp-routes'"):
        wardroute.solve("demo-small", "tabu", hindsight=True)


def test_hindsight_keeps_no_safety_stock_even_with_no_dynamic_request(tmp_path, cli):
    instance = corridor(at("a", 5, demand=5), at("b", 5, demand=5), safety_stock=0.2)
    wardroute.save(tmp_path / "day.json", instance)
    solved = cli(
        "solve", tmp_path / "day.json", "--hindsight", "--iterations", 200, "--out", tmp_path / "plan.json"
    )
    assert "3,010.00" in solved.out
    assert "in hindsight" in solved.out
    assert cli("check", tmp_path / "day.json", tmp_path / "plan.json").status == 0


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_gets_the_same_bound_and_costs_no_less(policy):
    for seed in range(4):
        day = awkward_instance(seed, 5, dynamic_share=0.5)
        result = wardroute.run(day, "greedy", policy, certify=True, decision_iterations=20)
        optimum = cheapest_cost(free_hindsight_task(day, "any holds"))
        assert result.bound == pytest.approx(optimum, rel=2e-6, abs=1e-6)
        assert (
            result.bound
            <= result.fleet_bounds[len(result.plan.routes)]
            <= result.objective
            == result.cost.total
        )


def costs_with_holds(day, grid):
    """One robot's days: every order, every choice of reloads, and every hold from `grid` at every stop."""
    for order, reloads in product(
        permutations(day.requests), product((False, True), repeat=len(day.requests) - 1)
    ):
        names = [None]
        for request, reload in zip(order, (False, *reloads), strict=True):
            names += [None] * reload + [request.id]
        for holds in product((None, *grid), repeat=len(names)):
            plan = Plan([(*map(Stop, names, holds), Stop(None))])
            yield wardroute.evaluate(day, plan).total, any(holds)


@pytest.mark.parametrize("seed", range(3))
def test_no_holds_on_a_grid_put_a_day_below_its_bound(seed):
    day = awkward_instance(seed, 3).with_parameters(
        start=0, max_robots=1, travel_variance=60, service_variance=30
    )
    requests = [replace(each, demand=1, release=1, priority="high") for each in day.requests]
    day = day.with_requests(requests).with_parameters(lateness_cost=100)
    bound = wardroute.run(day, "greedy", "eiadr", certify=True).bound
    assert min(costs_with_holds(day, (20, 45, 80)))[0] >= bound * (1 - 1e-9)


def test_a_hold_can_beat_the_best_plan_without_one_and_still_not_the_bound():
    """It takes more from the approximated variance than it adds to the mean."""
    day = corridor(
        at("a", 1, release=1, service=50, service_variance=900),
        at("b", 2, release=1, earliest=0, latest=110, service=500),
        max_robots=1,
    )
    day = day.with_requests([replace(day.requests[0], latest=5), day.requests[1]])
    held, has_holds = min(costs_with_holds(day, range(10, 70, 10)))
    assert has_holds
    assert held < wardroute.solve(day, "exact", hindsight=True).objective - 1
    assert wardroute.run(day, "greedy", "eiadr", certify=True).bound <= held


def test_a_days_bound_for_a_fleet_allows_for_robots_that_serve_nothing():
    task = free_hindsight_task(corridor(at("a", 5), at("b", 5), at("c", 5), robot_cost=1))
    proof = Outcome("feasible", task.plan([["a"], ["b"], ["c"]]), 33, 11, {1: 11, 2: 22, 3: 33})
    assert restated(task, proof.plan, 33, proof).fleet_bounds == {1: 11, 2: 22, 3: 33}
    assert restated(task, proof.plan, 33, proof, idle_robots=True).fleet_bounds == {1: 11, 2: 12, 3: 13}


def test_fleet_bounds_are_stored_printed_and_checked(cli, tmp_path):
    path = tmp_path / "plan.json"
    shown = cli("solve", "demo-small", "--method", "greedy", "--certify", "--out", path)
    result, instance = wardroute.load_result(path), wardroute.load("demo-small")
    assert certificate(result) in shown.out
    assert min(result.fleet_bounds.values()) == result.bound
    forged = replace(result, fleet_bounds={len(result.plan.routes): result.objective + 1})
    assert [violation.rule for violation in wardroute.check(instance, forged).violations] == ["bound"]


@pytest.mark.parametrize(
    ("bounds", "status", "words"),
    [
        (
            {3: 800, 4: 988.5},
            "feasible",
            "Within 1.2% of the best plan with 4 robots in the stochastic objective; 3 are not ruled out.",
        ),
        (
            {4: 990},
            "feasible",
            "Within 1.0% of the best plan with 4 robots in the stochastic objective; "
            "every other number of robots is ruled out.",
        ),
        (
            dict.fromkeys([1, 2, 3, 5], 9) | {4: 1000},
            "feasible",
            "The best plan with 4 robots in the stochastic objective; 1 to 3 and 5 are not ruled out.",
        ),
        ({4: 1000}, "optimal", "No plan is cheaper in the stochastic objective, with any number of robots."),
    ],
)
def test_the_bounds_in_words(bounds, status, words):
    plan = Plan.from_ids(map(list, "abcd"))
    assert certificate(Result(plan=plan, status=status, objective=1000, fleet_bounds=bounds)) == words
