"""The checker, the evaluator and sampling are three readings of the simulated objective."""

import math
from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from support.uncertain import UNIX_TIME, any_plan, later_by, uncertain_instance
from wardroute import InputError, Result, check, evaluate
from wardroute.validate.checker import verdict
from wardroute.validate.checker.pricing import rounding_error
from wardroute.validate.checker.simulated.price import SimulatedPrice
from wardroute.validate.simulation.days import carry_out
from wardroute.validate.simulation.sampling import CommonRandomNumbers

NORMAL = NormalDist()
TIGHT = corridor(
    *(
        at(name, 10 + k % 2 * 5, earliest=9 * k, latest=9 * k + 14, service=3)
        for k, name in enumerate("abcdef")
    ),
    travel_variance=6,
    service_variance=4,
    distribution="lognormal",
)
PLAN = plan_of("a b c d e f")


def lateness(instance, plan):
    return check(instance, plan, objective="simulated").simulated_cost.lateness / 100


def stating(objective, **claims):
    return Result(plan=PLAN, objective_kind="simulated", objective=objective, **claims)


def rules(result):
    return [violation.rule for violation in check(TIGHT, result).violations]


def test_a_robot_aims_at_the_opening_and_is_late_by_the_legs_own_delay():
    instance = corridor(at("a", 10, earliest=50, latest=52), travel_variance=4)
    assert lateness(instance, plan_of("a")) == pytest.approx(2 * (NORMAL.pdf(1) - NORMAL.cdf(-1)), rel=1e-3)


@pytest.mark.parametrize(("mean", "latest"), [(10, 10), (10, 25), (2, 30), (0.01, 1)])
def test_a_lognormal_leg_has_its_closed_form(mean, latest):
    instance = corridor(at("a", mean, latest=latest), travel_variance=10, distribution="lognormal")
    shape = math.sqrt(math.log(1 + 10 / mean**2))
    z = math.log(mean / latest) / shape + shape / 2
    exact = mean * NORMAL.cdf(z) - latest * NORMAL.cdf(z - shape)
    assert lateness(instance, plan_of("a")) == pytest.approx(exact, rel=5e-3)


def test_errors_do_not_add_up_along_a_route_without_waits():
    requests = [at(f"r{k}", 5 + k % 2 * 5, service=2, latest=1e6, demand=0) for k in range(99)]
    last = at("last", 10, latest=100 * 5 + 99 * 2, demand=0)
    instance = corridor(*requests, last, travel_variance=1, service_variance=9)
    plan = plan_of(" ".join(request.id for request in instance.requests))
    # Only the first leg can be early, and then by five deviations.
    assert lateness(instance, plan) == pytest.approx(math.sqrt(100 + 99 * 9) * NORMAL.pdf(0), rel=1e-3)


def test_unix_times_cost_the_same():
    assert lateness(later_by(TIGHT, UNIX_TIME), PLAN) == pytest.approx(lateness(TIGHT, PLAN), rel=1e-5)


def test_without_variance_it_is_the_mean_cost_and_has_no_tolerance():
    certain = TIGHT.with_parameters(travel_variance=0, service_variance=0, start=20)
    own = SimulatedPrice(certain, PLAN)
    assert own.cost == evaluate(certain, PLAN, "mean")
    assert own.cost.lateness > 0 == own.tolerance


@pytest.mark.parametrize("block", range(4))
def test_the_evaluator_is_well_within_the_tolerance_on_every_kind_of_stop(block):
    for seed in range(70 * block, 70 * block + 70):
        instance = uncertain_instance(seed, (1, 2, 3, 5, 8, 14, 25)[seed % 7])
        plan = any_plan(instance, seed, with_events=seed % 5 < 2)
        own, stated = SimulatedPrice(instance, plan), evaluate(instance, plan, "simulated").total
        margin = 0.7 * own.tolerance + rounding_error(instance, plan) + 1e-9 * stated
        assert abs(stated - own.cost.total) <= margin, seed


def test_sampled_days_agree_with_both():
    for seed in range(40):
        # Samples miss the rare long times of an extreme lognormal, and their interval does not show it.
        instance = uncertain_instance(seed, 6, is_extreme=seed % 2 == 0)
        plan = any_plan(instance, seed)
        drawn = CommonRandomNumbers(seed, 20_000, instance.parameters.distribution)
        found = carry_out(instance, plan, drawn, "simulated")
        own, error = SimulatedPrice(instance, plan), 2.5 * (found.cost.high - found.cost.mean) + 0.05
        assert abs(own.cost.total - found.cost.mean) <= error, seed
        assert abs(found.predicted.total - found.cost.mean) <= error + own.tolerance, seed
        chances = np.array(
            [(each.chance_on_time, each.predicted_chance_on_time) for each in found.requests.values()]
        )
        assert np.abs(chances[:, 0] - chances[:, 1]).max() < 0.02 or seed % 2 == 0, seed


def test_a_stated_figure_may_be_off_by_a_grids_error_and_no_more():
    true = evaluate(TIGHT, PLAN, "simulated")
    assert rules(stating(true.total)) == []
    for share in (-0.02, 0.02):
        assert rules(stating(true.total + share * true.lateness)) == ["stated-cost"]
    assert rules(stating(evaluate(TIGHT, PLAN).total)) == ["stated-cost"]
    as_normal = evaluate(TIGHT.with_parameters(distribution="normal"), PLAN, "simulated")
    assert rules(stating(as_normal.total)) == ["stated-cost"]


def test_bounds_are_held_to_the_simulated_cost():
    total = evaluate(TIGHT, PLAN, "simulated").total
    assert total > evaluate(TIGHT, PLAN).total + 50
    assert rules(stating(total, status="optimal", bound=total, fleet_bounds={1: total})) == []
    assert rules(stating(total, bound=total + 1)) == ["bound"]
    assert rules(stating(total, fleet_bounds={1: total + 1})) == ["bound"]
    assert rules(stating(total, status="optimal", bound=total - 50)) == ["bound"]
    assert rules(stating(None, bound=total)) == []
    assert rules(stating(None, bound=total + 50)) == ["bound"]


def test_it_is_computed_only_where_it_is_needed(monkeypatch):
    monkeypatch.delattr(verdict.SimulatedPrice, "__init__")
    assert check(TIGHT, wardroute.solve(TIGHT, "greedy")).simulated_cost is None
    with pytest.raises(InputError, match="not 'sampled'"):
        check(TIGHT, PLAN, objective="sampled")


def test_a_plan_with_a_stranger_has_no_simulated_cost():
    found = check(TIGHT, replace(stating(1.0), plan=plan_of("a z")))
    assert not found.valid
    assert found.simulated_cost is None
