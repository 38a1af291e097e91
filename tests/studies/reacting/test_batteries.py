"""Real levels and busy hours on a reacting day, under a policy that can be followed by hand."""

from dataclasses import replace

import pytest

import wardroute
from support.busy import recharging
from support.corridor import at, corridor, plan_of
from wardroute import Dispatcher, Period, Plan, Stop, simulate_reacting
from wardroute.studies.reacting.days import day_told, day_untold
from wardroute.studies.reacting.mishaps import Breakdown, Pause
from wardroute.studies.reacting.reaction import day_rows, reactions_document
from wardroute.studies.reacting.sampled_day import SampledDay

BATTERY = {"battery": 40, "charging_time": 20, "idle_drain": 0.5}
WARD = corridor(at("a", 10, service=4), at("b", 12), loading_time=2, max_robots=1, **BATTERY)
CHARGING = Plan([[Stop(None), Stop("a"), Stop(None, charge=5), Stop("b"), Stop(None)]])


def both_days(instance=WARD, plan=CHARGING, breakdowns=(), stoppages=(), **given):
    """The told day, the levels that it reported in units of time, and the untold day."""
    day = SampledDay(instance, lambda *_: 0.0, 0, list(breakdowns), list(stoppages), **given)
    untold, told = (Dispatcher(instance, plan, recharging, reported=each) for each in (False, True))
    for request in instance.dynamic_requests:
        untold.submit(request)
    outcome, dispatcher = day_told(day, told)
    assert wardroute.check(dispatcher.instance, dispatcher.result()).valid
    levels = [(each.time, 40 * each.level) for each in dispatcher.result().events if each.level is not None]
    return outcome, [pytest.approx(each) for each in levels], day_untold(day, untold.result())


def test_a_robot_reports_a_reload_once_loaded_and_then_stays_for_its_charge():
    told, levels, untold = both_days()
    assert levels == [(16, 26), (28, 16 + 2 * 2), (45, 30 - 12), (57, 6)]
    assert told.delivered_at == untold.delivered_at == {"a": 12, "b": 45}
    assert told.lowest_levels == untold.lowest_levels == {0: pytest.approx(6 / 40)}


def test_a_stoppage_drains_the_battery_and_only_a_policy_that_is_told_charges_for_longer():
    told, levels, untold = both_days(stoppages=[Pause(5, 15)])
    assert levels[0] == (26, 16)
    assert (told.flat_robots, untold.flat_robots) == (0, 1)
    assert untold.lowest_levels[0] == pytest.approx((6 + 7 * 2 - 24) / 40)


def test_a_broken_robot_keeps_its_level():
    _, levels, untold = both_days(breakdowns=[Breakdown(Pause(9, 69), 0.0)])
    assert levels[0] == (69, 40 - 7)
    assert untold.lowest_levels[0] == pytest.approx(6 / 40)


def test_waiting_on_a_ward_drains_and_waiting_at_home_does_not():
    instance = corridor(at("a", 5, earliest=50), at("b", 6, earliest=71), **BATTERY)
    assert both_days(instance, plan_of("a b"))[1] == [(50, 35), (71, 35 - 20 * 0.5 - 1), (77, 18)]


def test_own_trips_and_a_reserve():
    asked = []

    def trips(origin, destination, departure, name):
        asked.append((origin, destination, departure))
        return 22.0

    instance = corridor(at("a", 10, earliest=30), **BATTERY)
    told, levels, _ = both_days(instance, plan_of("a"), trips=trips, reserve=0.2)
    assert asked == [("0", "10", 20), ("10", "0", 42)]
    assert levels == [(42, 18), (64, 0)]
    assert (told.lowest_levels[0], told.flat_robots) == (pytest.approx(6 / 50), 0)


def test_a_leg_takes_the_time_of_the_moment_at_which_the_robot_really_leaves():
    plain = corridor(at("a", 10), at("b", 20), at("c", 20, release=5))
    instance = replace(plain, periods=[Period(15, 99, delay=10)])
    told, _, untold = both_days(instance, plan_of("a b"), stoppages=[Pause(1, 4)])
    assert told.delivered_at["b"] == untold.delivered_at["b"] == pytest.approx(15 + 0.8 * 20)
    assert told.answers.keys() == {"c"}
    assert told.answers["c"].arrival == pytest.approx(25 + 30 + 30)
    assert told.lowest_levels == {}


def test_flat_robots_are_counted_only_where_there_are_batteries(caplog):
    drawn = {"samples": 30, "distribution": "lognormal", "prior": CHARGING}
    instance = WARD.with_parameters(travel_variance=16)
    reaction = simulate_reacting(instance, recharging, **drawn)
    sampled = wardroute.simulate(instance, CHARGING, samples=30, distribution="lognormal")
    assert sum(reaction.untold_flat_robots) == round(30 * sampled.batteries[0].chance_flat) > 0
    assert sum(reaction.flat_robots) > 0
    assert "flat" not in caplog.text
    header, *rows = day_rows({"own": reaction})
    assert header[-1] == "flat_robots"
    assert tuple(row[-1] for row in rows if row[2] == "no") == reaction.untold_flat_robots
    assert reactions_document({"own": reaction}, {})["policies"][0]["flat_robots"] == list(
        reaction.flat_robots
    )

    endless = simulate_reacting(corridor(at("a", 10)), recharging, samples=2, prior=plan_of("a"))
    assert "flat" not in str(reactions_document({"own": endless}, {})) + str(day_rows({"own": endless}))
