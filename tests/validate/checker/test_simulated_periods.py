"""The grid, the checker and sampled days, where a robot may leave on either side of a period's edge."""

from dataclasses import replace
from statistics import NormalDist

import numpy as np
import pytest

from support.corridor import at, corridor, plan_of
from support.uncertain import any_plan, uncertain_instance, with_charges_and_departures, with_edges
from wardroute import Period, Plan, Result, Stop, check, evaluate, schedule
from wardroute.validate.checker.pricing import rounding_error
from wardroute.validate.checker.simulated.price import SimulatedPrice
from wardroute.validate.simulation.days import carry_out
from wardroute.validate.simulation.sampling import CommonRandomNumbers

NORMAL = NormalDist()
PLAN = plan_of("a b")


def ready_around_50(*periods, **window):
    """The robot is done with `a` at 50, give or take 2, and the leg to `b` takes 10."""
    requests = at("a", 10, service=40, service_variance=4), at("b", 20, **window)
    return replace(corridor(*requests), periods=periods)


def both_latenesses(instance, plan=PLAN):
    return [
        evaluate(instance, plan, "simulated").lateness / 100,
        SimulatedPrice(instance, plan).cost.lateness / 100,
    ]


def excess(z):
    return NORMAL.pdf(z) - z * NORMAL.cdf(-z)


def test_the_days_that_run_into_a_slow_period_are_drawn_apart():
    """From the mean departure the leg just misses the period. Each minute later costs three."""
    instance = ready_around_50(Period(60, 999, delay=20), latest=63)
    assert both_latenesses(instance) == pytest.approx([3 * 2 * excess(0.5)] * 2, rel=2e-3)
    visit = schedule(instance, PLAN.routes[0], "simulated")[2]
    assert visit.chance_on_time == pytest.approx(NORMAL.cdf(0.5), abs=2e-3)
    assert (visit.departure, visit.travel) == pytest.approx((50, 10))
    assert visit.duration == pytest.approx(10 + 2 * 2 * excess(0), rel=1e-3)


@pytest.mark.parametrize("earliest", [0, 80])
def test_a_robot_that_misses_the_lift_waits_until_it_is_mended(earliest):
    instance = ready_around_50(Period(61, 161, delay=1e9), earliest=earliest, latest=100)
    exact = NORMAL.cdf(-0.5) * 61 + 2 * excess(0.5)
    assert both_latenesses(instance) == pytest.approx([exact] * 2, rel=2e-3)


def test_each_day_gets_the_variance_of_its_own_departure():
    plain = ready_around_50(latest=66)
    noisy = Period(60, 999, travel_times=plain.travel, travel_variances=np.full((3, 3), 250.0))
    z = np.arange(0.0005, 8, 0.001)
    deviations = np.sqrt(250 * np.minimum(2 * z / 10, 1))
    late = [
        each * excess((6 - 2 * at_z) / each) * NORMAL.pdf(at_z)
        for at_z, each in zip(z, deviations, strict=True)
    ]
    assert both_latenesses(replace(plain, periods=[noisy])) == pytest.approx([sum(late) / 1000] * 2, rel=4e-3)


def test_a_charge_follows_the_random_arrival_and_a_known_departure_ends_the_uncertainty():
    instance = ready_around_50(Period(500, 600, delay=5), latest=90)
    depot, a, b = Stop(None), Stop("a"), Stop("b")
    charging = Plan([[depot, a, Stop(None, charge=10), b, depot]])
    assert both_latenesses(instance, charging) == pytest.approx([2 * excess(0)] * 2, rel=2e-3)
    known = Plan([[depot, a, replace(b, left_at=495), depot]])
    assert both_latenesses(instance, known) == pytest.approx([500 + 0.5 * 15 - 90] * 2)


def test_a_period_elsewhere_changes_no_figure():
    plain = ready_around_50(latest=63).with_parameters(travel_variance=3, distribution="lognormal")
    elsewhere = replace(plain, periods=[Period(55, 70, daily=True, delay=9, locations=["0"])])
    assert both_latenesses(elsewhere) == pytest.approx(both_latenesses(plain), rel=1e-6)


def test_a_figure_that_times_the_leg_from_the_mean_departure_is_caught():
    instance = ready_around_50(Period(60, 999, delay=20), latest=63).with_parameters(travel_variance=1)

    def rules(objective):
        stated = Result(plan=PLAN, objective_kind="simulated", objective=objective)
        return [violation.rule for violation in check(instance, stated).violations]

    true = evaluate(instance, PLAN, "simulated")
    assert rules(true.total) == []
    from_the_mean = evaluate(replace(instance, periods=()), PLAN, "simulated").total
    for wrong in (from_the_mean, true.total + 0.02 * true.lateness, true.total - 0.02 * true.lateness):
        assert rules(wrong) == ["stated-cost"]


def some_day(seed, size, is_extreme, with_events):
    instance = with_edges(uncertain_instance(seed, size, is_extreme), seed)
    return instance, with_charges_and_departures(instance, any_plan(instance, seed, with_events), seed)


def test_the_evaluator_is_well_within_the_tolerance():
    for seed in range(36):
        instance, plan = some_day(seed, 2 + seed % 4, is_extreme=True, with_events=seed % 5 < 2)
        own, stated = SimulatedPrice(instance, plan), evaluate(instance, plan, "simulated").total
        margin = 0.7 * own.tolerance + rounding_error(instance, plan) + 1e-9 * stated
        assert abs(stated - own.cost.total) <= margin, seed


def test_sampled_days_agree_with_the_grid():
    for seed in range(30):
        instance, plan = some_day(seed, 6, is_extreme=False, with_events=False)
        drawn = CommonRandomNumbers(seed, 40_000, instance.parameters.distribution)
        found = carry_out(instance, plan, drawn, "simulated")
        error = 2.5 * (found.cost.high - found.cost.mean) + 0.05
        assert abs(found.predicted.total - found.cost.mean) <= error, seed
        for each in found.requests.values():
            assert each.predicted_chance_on_time == pytest.approx(each.chance_on_time, abs=0.01), seed
