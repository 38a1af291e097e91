import csv
from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from wardroute import Dispatcher, simulate_reacting
from wardroute.studies.reacting.days import day_told, day_untold
from wardroute.studies.reacting.mishaps import Breakdown, Mishaps, Pause, end_of_work
from wardroute.studies.reacting.sampled_day import SampledDay

WARD = corridor(at("a", 10, latest=10), at("b", 20, latest=40), at("c", 5, latest=99), max_robots=2)


def both_costs(breakdowns=(), stoppages=(), delays=lambda *_: 0.0):
    day = SampledDay(WARD, delays, 0, list(breakdowns), list(stoppages))
    untold, told = (Dispatcher(WARD, plan_of("a b | c"), "eiadr", reported=each) for each in (False, True))
    return day_told(day, told)[0].cost, day_untold(day, untold.result()).cost


@pytest.mark.parametrize(
    ("begin", "duration", "end"), [(0, 4, 4), (0, 6, 13), (6, 0, 12), (6, 9, 23), (22, 1, 23)]
)
def test_work_stands_still_during_pauses_that_overlap(begin, duration, end):
    assert end_of_work(begin, duration, [Pause(5, 10), Pause(8, 12), Pause(20, 22)]) == end


def test_a_stoppage_holds_up_every_robot_whether_the_policy_is_told_or_not():
    told, untold = both_costs(stoppages=[Pause(2, 102)])
    assert told == untold and told.lateness == 100 * (100 + 80 + 6)


def test_a_broken_robot_s_work_waits_for_the_repair_unless_the_policy_is_told():
    told, untold = both_costs([Breakdown(Pause(12, 72), 0.0), Breakdown(Pause(20, 80), 0.1)])
    assert (untold.lateness, untold.travel) == (100 * 40, 50)
    assert (told.lateness, told.travel) == (0, 20 + 10 + 40)


def test_lateness_is_that_of_the_real_arrival_and_not_of_the_report():
    told, untold = both_costs(delays=lambda step, stop, *_: {"travel": 2.0, "service": 7.0}.get(step, 0.0))
    assert told.lateness == untold.lateness == 200


@pytest.mark.parametrize("name", ["demo-small", "demo-parcels"])
def test_with_no_variance_an_untold_day_costs_what_run_says(name):
    day = wardroute.load(name, travel_variance=0, service_variance=0, loading_time=2, first=14)
    day = day.with_requests(replace(request, service_variance=None) for request in day.requests)
    given = {"prior": wardroute.solve(day, iterations=200), "decision_iterations": 0}
    reaction, planned = (
        simulate_reacting(day, "replan", samples=2, **given),
        wardroute.run(day, policy="replan", **given),
    )
    assert reaction.untold_cost == pytest.approx([planned.cost.total] * 3)
    assert reaction.cost == pytest.approx(reaction.untold_cost)


def test_untold_days_are_those_of_simulate_and_a_seed_repeats():
    day = wardroute.load("demo-small", travel_variance=40)
    prior, drawn = wardroute.solve(day, "greedy"), {"samples": 12, "distribution": "lognormal", "seed": 3}
    reaction = simulate_reacting(day, "eiadr", prior=prior, **drawn)
    plain = wardroute.simulate(day, wardroute.run(day, policy="eiadr", prior=prior), **drawn)
    assert [each.total for each in reaction.untold_days] == pytest.approx(
        plain.costs
    ) and plain.lateness_cost.mean
    assert reaction == simulate_reacting(day, "eiadr", prior=prior, **drawn)


def test_mishaps_come_as_often_as_asked_and_one_kind_does_not_move_the_other():
    drawn = [Mishaps(breakdowns=2, stoppages=0.5).drawn(WARD, 0, sample) for sample in range(400)]
    assert [sum(map(len, kind)) / 400 for kind in zip(*drawn, strict=True)] == pytest.approx(
        [2, 0.5], rel=0.2
    )
    assert Mishaps(stoppages=0.5).drawn(WARD, 0, 7)[1] == drawn[7][1]


def test_the_command(cli, tmp_path):
    line = "simulate", "demo-parcels", "--first", 10, "--iterations", 20, "--samples", 3, "--breakdowns", 2
    assert "need --react" in cli(*line).err
    assert "must be at least 0" in cli(*line, "--react", "--stoppages", -1).err
    shown = cli(*line, "--react", "--stoppages", 2, "--out", tmp_path / "days.csv")
    assert shown.status == 0 and "not told" in shown.out
    (policy,) = cli(*line, "--react", "--stoppages", 2, "--json").json["policies"]
    assert policy["cost_saved"]["mean"] == pytest.approx(
        policy["untold_cost"]["mean"] - policy["cost"]["mean"]
    )
    rows = list(csv.DictReader((tmp_path / "days.csv").read_text(encoding="utf-8-sig").splitlines()))
    assert sum(float(row["total"]) for row in rows if row["told"] == "yes") == pytest.approx(
        3 * policy["cost"]["mean"]
    )
