"""A legal plan, and a failing case for each rule."""

from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from wardroute import Plan, Result, Stop, check
from wardroute.model.plans.evaluate import Cost
from wardroute.results.sol.cost_line import stated_cost

INSTANCE = corridor(
    at("a", 10, demand=5),
    at("b", 20, demand=4, priority="low"),
    at("high", 5, demand=2, release=30),
    at("low", 5, release=40, priority="low"),
    safety_stock=0.2,
    max_robots=2,
)


def broken(plan):
    return sorted({violation.rule for violation in check(INSTANCE, plan).violations})


def held(plan, time):
    (first, *rest), *others = plan.routes
    return Plan([(Stop(first.request, time), *rest), *others], plan.rejected)


@pytest.mark.parametrize(
    ("plan", "stage"),
    [
        (plan_of("a 0 b"), "static"),
        (plan_of("a b | high", ["low"]), "day"),
        (plan_of("a b low 0 high"), "day"),
    ],
)
def test_legal_plans(plan, stage):
    verdict = check(INSTANCE, plan)
    assert (verdict.valid, verdict.stage) == (True, stage)


@pytest.mark.parametrize(
    ("rule", "plan"),
    [
        ("unknown-request", plan_of("a 0 b z")),
        ("unknown-request", plan_of("a 0 b", ["z"])),
        ("missing-request", plan_of("a")),
        ("missing-request", plan_of("a b | high")),
        ("repeated-request", plan_of("a 0 b | a")),
        ("repeated-request", plan_of("a b | high low", ["low"])),
        ("forbidden-rejection", plan_of("a b | low", ["high"])),
        ("forbidden-rejection", plan_of("a high low", ["b"])),
        ("depot-ends", Plan([plan_of("a 0 b").routes[0][1:]])),
        ("depot-ends", Plan([plan_of("a 0 b").routes[0][:-1]])),
        ("depot-ends", Plan([*plan_of("a 0 b").routes, ()])),
        ("capacity", plan_of("a b high", ["low"])),
        ("safety-stock", plan_of("a b")),
        ("fleet-limit", plan_of("a | b | high low")),
        ("hold", held(plan_of("a 0 b"), 30)),
        ("hold", held(plan_of("a b | high low"), 31)),
    ],
)
def test_each_rule_of_a_plan(rule, plan):
    assert broken(plan) == [rule]


def test_every_broken_rule_is_named_at_once():
    expected = ["capacity", "fleet-limit", "forbidden-rejection", "missing-request", "repeated-request"]
    assert broken(plan_of("a a b | b | b", ["high"])) == expected


@pytest.mark.parametrize(
    ("stated", "rules"),
    [
        ({"cost": Cost(60, 0, 3000, 0), "stated_total": 3060.004}, []),
        ({"stated_total": 3059.9}, ["stated-cost"]),
        ({"cost": Cost(50, 10, 3000, 0)}, ["stated-cost"]),
        ({"objective": 3050}, ["stated-cost"]),
        ({"status": "optimal", "objective": 3060, "bound": 3060}, []),
        ({"status": "optimal", "objective": 3060, "bound": 3059}, ["bound"]),
        ({"status": "optimal"}, ["bound"]),
        ({"status": "feasible", "bound": 3061}, ["bound"]),
    ],
)
def test_the_figures_that_a_result_states(stated, rules):
    assert broken(Result(plan=plan_of("a 0 b"), **stated)) == rules


def test_an_objective_is_compared_in_its_own_kind():
    uncertain = corridor(at("a", 10, latest=10), travel_variance=10)
    result = Result(plan=plan_of("a"), objective=3020, objective_kind="mean")
    assert check(uncertain, result).valid
    assert not check(uncertain, replace(result, objective_kind="stochastic")).valid


def test_the_static_plan_of_the_papers_table_7(data):
    folder = data / "examples"
    verdict = check(
        wardroute.load(folder / "table7.json"), wardroute.load_result(folder / "table7-plan.json")
    )
    assert verdict.valid
    assert verdict.cost.total == pytest.approx(21_951.03, abs=0.005)


def test_solomons_best_solutions_price_to_their_stated_cost(data):
    classic = dict.fromkeys(("robot_cost", "travel_variance", "service_variance", "safety_stock"), 0)
    solutions = sorted((data / "solomon").glob("*.sol"))
    assert len(solutions) == 56
    for path in solutions:
        instance = wardroute.load(
            path.with_suffix(".txt"), rounding="dimacs", lateness_cost=10_000, **classic
        )
        verdict = check(instance, wardroute.load_result(path))
        assert verdict.valid
        assert verdict.cost.total == pytest.approx(stated_cost(path)[0], abs=1e-6), path.name
