"""No unit of time, origin, currency or blocked leg makes an exact method claim what is false."""

import json

import pytest

import wardroute
from support.enumeration import cheapest_cost
from support.scales import SOLVERS, extreme_task, in_other_units, trial
from support.scopes import random_plan
from wardroute.formulations.scaling import Scaling
from wardroute.model.solver import conclude
from wardroute.model.tasks.stages import static_task

METHODS = [("milp", "cbc"), ("milp", "highs"), ("milp-paper", "highs"), ("cpsat", None), ("exact", None)]


@pytest.mark.parametrize("seed", range(24))
def test_every_method_proves_the_enumerated_optimum_or_claims_nothing(seed):
    assert set(trial(seed).values()) <= {"proven", "open"}


def test_no_plan_under_the_incumbent_costs_more_once_it_is_scaled():
    for seed in range(150):
        _, task = extreme_task(seed)
        task = task.with_objective("stochastic")
        incumbent, *others = sorted(
            (random_plan(task, draw) for draw in range(6)), key=task.cost, reverse=True
        )
        if task.cost(incumbent) > 0:
            scaling = Scaling(task, incumbent)
            for plan in (incumbent, *others):
                scaled = scaling.scaled_plan(plan)
                scaling.scaled.verify(scaled)
                assert scaling.true_bound(scaling.scaled.cost(scaled)) <= task.cost(plan) + 1e-9 * task.cost(
                    incumbent
                )


def test_an_ordinary_instance_is_left_as_it_is():
    task = static_task(wardroute.load("demo"))
    assert Scaling(task, wardroute.solve("demo", "greedy").plan).scaled is task


@pytest.mark.parametrize(("method", "solver"), METHODS)
def test_times_in_microseconds(examples, method, solver):
    result = wardroute.solve(examples / "microseconds.json", method, solver=solver, iterations=0)
    assert (result.status, result.objective) == ("optimal", pytest.approx(6957.39, abs=0.005))


@pytest.mark.parametrize(("method", "solver"), METHODS)
@pytest.mark.parametrize(
    "units",
    [
        {"unit": 60, "origin": 1.7e9},
        {"unit": 60, "origin": 1.7e9, "starts_at_origin": False},
        {"unit": 1e-3, "currency": 1e-9},
        {"currency": 1e6, "load": 1e8},
    ],
)
def test_everyday_units_still_get_their_proof(method, solver, units):
    instance = in_other_units(wardroute.load("demo-small", first=4), **units)
    result = wardroute.solve(instance, method, solver=solver, iterations=0)
    optimum = cheapest_cost(static_task(instance, result.objective_kind))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-6, abs=0))


def test_a_tiny_currency_does_not_make_every_plan_optimal():
    task = static_task(in_other_units(wardroute.load("demo-small"), currency=1e-12))
    plan = random_plan(task, 0)
    assert conclude(task, plan, 0.0).status == "feasible"
    claim = wardroute.Result(plan=plan, status="optimal", bound=0.0)
    assert [violation.rule for violation in wardroute.check(task.instance, claim).violations] == ["bound"]


def test_the_checker_ends_the_normals_tail_where_the_evaluator_does(examples, cli):
    result = cli("solve", examples / "free-robots.json", "--method", "exact", "--json").json
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(0, abs=1e-9))
    plan = wardroute.Plan.from_ids([["r2", "r1", "r3", None, "r0"]])
    assert wardroute.check(wardroute.load(examples / "free-robots.json"), plan).cost.total == 0


@pytest.mark.parametrize("method", [name for name in SOLVERS if " " not in name])
def test_prices_that_span_twenty_one_digits(examples, cli, method):
    result = json.loads(cli("solve", examples / "huge-costs.json", "--method", method, "--json").out)
    optimum = cheapest_cost(
        static_task(wardroute.load(examples / "huge-costs.json"), result["objective_kind"])
    )
    assert (result["status"], result["objective"]) == ("optimal", pytest.approx(optimum, rel=1e-6))


def test_a_day_in_unix_time_with_a_tiny_unit_passes_its_check():
    instance = in_other_units(wardroute.load("demo-small"), unit=1e-3, origin=1.7e9)
    result = wardroute.solve(instance, "exact", iterations=50)
    assert wardroute.check(instance, result).valid
    assert result.status == "feasible"  # The evaluator's own rounding is wider than the tolerance here.
    assert result.gap < 0.01
