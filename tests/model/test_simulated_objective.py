"""The grid against closed forms. tests/validate holds it to the checker and to sampled days."""

import math
from dataclasses import replace

import numba
import numpy as np
import pytest

from support.corridor import at, corridor, plan_of
from support.uncertain import any_plan, uncertain_instance
from wardroute import InputError, Stop, evaluate, schedule
from wardroute.model.plans.simulated import lattice
from wardroute.model.plans.timing import expected_lateness, normal_cdf


def visits(instance, text):
    return schedule(instance, plan_of(text).routes[0], "simulated")


def test_an_early_robot_aims_at_the_opening_and_is_late_half_the_time():
    """The formula lets it leave as if it knew the leg's time, and finds it punctual."""
    instance = corridor(at("a", 10, earliest=100, latest=100), travel_variance=4)
    visit = visits(instance, "a")[1]
    assert (visit.departure, visit.chance_on_time) == pytest.approx((90, 0.5))
    assert visit.lateness == pytest.approx(2 / math.sqrt(math.tau))
    assert visit.arrival_variance == pytest.approx(4 * (0.5 - 1 / math.tau), rel=1e-3)
    assert schedule(instance, plan_of("a").routes[0])[1].lateness == 0


@pytest.mark.parametrize("slack", [-30, 0, 15, 45])
def test_without_waits_it_is_a_sum_of_normals_and_never_below(slack):
    stops = [at(f"s{k}", 50 * k, earliest=-1e6, latest=1e6) for k in range(1, 20)]
    instance = corridor(*stops, at("z", 1000, earliest=-1e6, latest=1000 + slack), travel_variance=10)
    visit = visits(instance, " ".join(request.id for request in instance.requests))[-2]
    exact = expected_lateness(1000, 200, 1000 + slack)
    assert exact - 1e-8 <= visit.lateness <= exact * 1.003
    assert visit.chance_on_time == pytest.approx(normal_cdf(slack / math.sqrt(200)), abs=1e-4)


@pytest.mark.parametrize(("mean", "latest"), [(5, 5), (5, 30), (1, 3), (1, 150), (300, 305)])
def test_a_lognormal_leg_keeps_its_long_tail(mean, latest):
    instance = corridor(at("a", mean, latest=latest), travel_variance=10, distribution="lognormal")
    spread = math.sqrt(math.log1p(10 / mean**2))
    z = math.log(mean / latest) / spread - spread / 2
    exact = mean * normal_cdf(z + spread) - latest * normal_cdf(z)
    visit = visits(instance, "a")[1]
    assert exact - 1e-8 <= visit.lateness <= exact * 1.01
    assert visit.arrival == pytest.approx(mean, abs=0.005)
    assert visit.chance_on_time == pytest.approx(normal_cdf(-z), abs=1e-3)


def test_a_report_ends_the_uncertainty_before_it():
    instance = corridor(at("a", 10), at("b", 20, latest=52), travel_variance=9)
    route = Stop(None), Stop("a", done_at=40), Stop("b"), Stop(None)
    visit = schedule(instance, route, "simulated")[2]
    assert visit.lateness == pytest.approx(expected_lateness(50, 9, 52), rel=1e-3)


def test_without_variance_it_is_the_mean_objective():
    for seed in range(0, 60, 3):
        instance = uncertain_instance(seed, 8, is_extreme=False)
        certain = without_variance(instance)
        plan = any_plan(certain, seed, with_events=True)
        assert evaluate(certain, plan, "simulated").total == pytest.approx(
            evaluate(certain, plan, "mean").total
        )


def without_variance(instance):
    def certain(stop):
        return stop and replace(stop, service_variance=0)

    requests = [replace(certain(request), pickup=certain(request.pickup)) for request in instance.requests]
    return replace(instance, requests=requests, travel_variances=None).with_parameters(travel_variance=0)


def test_the_unit_of_time_does_not_matter():
    def lateness(unit):
        stops = [
            at(f"s{k}", k * unit, earliest=4 * k * unit, latest=(4 * k + 3) * unit, service=2 * unit)
            for k in range(1, 9)
        ]
        variances = dict.fromkeys(("travel_variance", "service_variance"), 3 * unit**2)
        instance = corridor(*stops, distribution="lognormal", **variances)
        return sum(visit.lateness for visit in visits(instance, " ".join(stop.id for stop in stops))) / unit

    assert [lateness(60), lateness(1e-3)] == pytest.approx([lateness(1)] * 2, rel=1e-4)


@pytest.mark.parametrize("points", [4, 5, 6])
def test_masses_that_move_to_another_lattice_keep_their_sum_and_mean(points):
    """Rounding can leave the target with no point to spare."""
    source, target = lattice.empty_lattice(4), lattice.empty_lattice(points)
    source.points[0], source.masses[:] = (1.0, 0.5, 4), [0.1, 0.2, 0.3, 0.4]
    target.points[0], target.masses[:] = (1.0 - 0.3 * (points - 4), 0.5, points), 0.0
    numba.njit(lattice.deposit_all)(target, source)
    assert target.masses.sum() == pytest.approx(1)
    times = target.points["first"] + 0.5 * np.arange(points)
    assert times @ target.masses == pytest.approx(2.0)


def test_an_unknown_distribution_is_named():
    with pytest.raises(InputError, match="normal or lognormal, not 'gamma'"):
        corridor(distribution="gamma")
