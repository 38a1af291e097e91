"""Sampled days with busy hours, charges and real levels."""

import math
from dataclasses import replace
from statistics import NormalDist

import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from wardroute import Period, Plan, Stop, simulate

NORMAL = NormalDist()


def test_without_variance_each_day_is_the_worked_example_at_its_means(examples):
    site = wardroute.load(examples / "site.json", travel_variance=0, service_variance=0)
    site = replace(site, periods=[replace(each, travel_variances=None) for each in site.periods])
    gowns = replace(site.request("gowns"), earliest=70, latest=75)
    site = site.with_requests([*site.requests[:2], gowns])
    found = simulate(site, wardroute.load_result(examples / "site-plan.json"), samples=2)
    # It leaves at 67.5, covers a quarter by 70, and the rest at the pace of 15.
    assert found.requests["gowns"].lateness == pytest.approx(70 + 0.75 * 15 - 75)
    assert found.batteries == {0: (0, 0)}


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
def test_a_period_that_changes_nothing_leaves_every_day_as_it_was(distribution):
    plain = corridor(at("a", 10, earliest=30, latest=32), at("b", 14, latest=36), travel_variance=4)
    busy = replace(plain, periods=[Period(25, 33, travel_times=plain.travel)])
    days = [simulate(each, plan_of("a b"), distribution=distribution).costs for each in (plain, busy)]
    assert days[1] == pytest.approx(days[0])


def test_a_leg_has_the_variance_of_the_moment_at_which_the_robot_leaves():
    """It aims at 100 from within the period, where the leg takes 20 and varies by 3."""
    plain = corridor(at("a", 10, earliest=100, latest=103))
    busy = Period(50, 200, travel_times=2 * plain.travel, travel_variances=[[0, 9], [9, 0]])
    found = simulate(replace(plain, periods=[busy]), plan_of("a"), samples=40_000).requests["a"]
    assert found.chance_on_time == pytest.approx(NORMAL.cdf(1), abs=0.006)


def test_the_chance_to_run_flat_and_the_reserve_are_those_of_the_whole_trip():
    instance = corridor(at("a", 20, service=4), travel_variance=8, battery=48, charging_time=30)
    ((robot, found),) = simulate(instance, plan_of("a"), samples=40_000).batteries.items()
    assert (robot, found.chance_flat) == (0, pytest.approx(NORMAL.cdf(-1), abs=0.006))
    assert found.reserve == pytest.approx(4 * NORMAL.inv_cdf(0.99) - 4, abs=0.25)


def test_a_charge_is_as_long_on_a_slow_day_but_a_wait_at_home_is_shorter():
    def chance_flat(earliest, charge):
        requests = at("a", 10, service=10, service_variance=4), at("b", 15, earliest=earliest)
        instance = corridor(*requests, battery=60, charging_time=600)
        route = [Stop(None), Stop("a"), Stop(None, charge=charge), Stop("b"), Stop(None)]
        return simulate(instance, Plan([route]), samples=40_000).batteries[0].chance_flat

    # Either way it gains 2 on an average day, and has just that to spare.
    assert chance_flat(0, 20) == pytest.approx(NORMAL.cdf(-2 / 2), abs=0.006)
    assert chance_flat(65, 0) == pytest.approx(NORMAL.cdf(-2 / 2.2), abs=0.006)


def test_waiting_on_a_ward_drains_by_its_share():
    requests = at("a", 10, service=10, service_variance=16), at("b", 10, earliest=60)
    instance = corridor(*requests, battery=42, charging_time=30, idle_drain=0.25)
    found = simulate(instance, plan_of("a b"), samples=40_000).batteries[0]
    # It uses 40 on average, and a longer service costs three quarters more than the wait that it replaces.
    assert found.chance_flat == pytest.approx(NORMAL.cdf(-2 / (0.75 * math.sqrt(16))), abs=0.006)


def test_the_command_reports_batteries_only_where_there_are_any(cli, examples):
    site = "simulate", examples / "site.json", "--plan", examples / "site-plan.json"
    document = cli(*site, "--json").json
    ((robot, figures),) = document["plans"][0]["batteries"].items()
    assert (document["version"], robot) == (3, "0")
    assert 0 < figures["chance_flat"] < 0.02
    assert f"{figures['chance_flat']:.1%}" in next(
        row for row in cli(*site).out.splitlines() if "Ada " in row
    )
    tiny = "simulate", examples / "tiny.json", "--plan", examples / "tiny-plan.json"
    assert "batteries" not in cli(*tiny, "--json").json["plans"][0]
    assert "flat" not in cli(*tiny).out
