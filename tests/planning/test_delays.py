"""Delays that are added and withdrawn in a live day, and the checker's replay of them."""

from dataclasses import replace

import pytest

from support.busy import recharging
from support.corridor import at, corridor, plan_of
from wardroute import Dispatcher, InputError, Period, Plan, Stop, check
from wardroute.model.live.delays import periods_after
from wardroute.model.plans.evaluate import schedule
from wardroute.runtime.errors import ConflictError, UnknownNameError

DEPOT = Stop(None)
# The robot leaves at 20 for a, and at 60 for b.
SITE = corridor(at("a", 10, earliest=30, latest=32), at("b", 20, earliest=70))
LIFT = Period(0, 200, delay=10, locations=["10"], id="lift")
BOTH_WAYS = pytest.mark.parametrize("reported", [False, True])


def live(instance=SITE, **settings):
    return Dispatcher(instance, plan_of("a b"), recharging, **settings)


def times(day):
    return [(visit.departure, visit.arrival) for visit in schedule(day.instance, day.plan.routes[0])[1:3]]


def broken(day, result=None, instance=None):
    return [rule for rule, _ in check(instance or day.instance, result or day.result()).violations]


def with_last_event(day, **fields):
    result = day.result()
    last = replace(result.events[-1], **fields)
    plan = Plan([last.changed.get(0, result.plan.routes[0])])
    return replace(result, plan=plan, cost=None, events=(*result.events[:-1], last))


@BOTH_WAYS
def test_a_robot_under_way_is_slowed_for_the_rest_of_its_leg(reported):
    day = live(reported=reported)
    event = day.add_delay(LIFT, 25)
    assert event.period == replace(LIFT, start=25) and day.instance.periods == (event.period,)
    assert day.plan.routes[0][1] == Stop("a", hold_until=25, left_at=20)
    assert times(day) == [(20, 35), (50, 70)]
    assert day.result().cost.lateness == 300 and day.result().prior_cost.lateness == 0
    assert broken(day) == []

    assert day.withdraw_delay("lift", 29).period == event.period
    assert day.instance.periods == (replace(LIFT, start=25, end=29),)
    assert times(day) == [(20, pytest.approx(32)), (60, 70)] and broken(day) == []


@BOTH_WAYS
def test_a_robot_that_should_have_left_earlier_leaves_now(reported):
    day = live(reported=reported)
    day.add_delay(LIFT, 15)
    assert day.plan.routes[0][:2] == (Stop(None, hold_until=15), Stop("a"))
    assert times(day)[0] == (15, 35) and broken(day) == []


@BOTH_WAYS
def test_a_robot_that_left_early_for_a_delay_stays_committed_when_it_is_withdrawn(reported):
    day = live(replace(SITE, periods=[LIFT]), reported=reported)
    day.withdraw_delay("lift", 12)
    assert times(day)[0] == (10, 30)
    day.cancel("a", 13)
    assert day.plan.routes[0][1].skipped and broken(day) == []


def test_a_robot_commits_to_a_leg_when_the_periods_make_it_leave():
    for time, has_left in ((10, False), (10.1, True)):
        day = live(replace(SITE, periods=[LIFT]), reported=True)
        day.cancel("a", time)
        assert day.plan.routes[0][1].skipped == has_left and broken(day) == []


def test_a_delay_elsewhere_or_behind_the_robot_changes_no_route():
    day = live(SITE.with_requests([at("a", 10, service=15), at("b", 20)]))
    assert day.add_delay(replace(LIFT, locations=["20"], id="west"), 0).changed == {}
    assert day.add_delay(replace(LIFT, locations=["0"], id="east"), 12).changed == {}
    assert broken(day) == []


def test_a_report_of_an_earlier_stop_opens_the_leg_again():
    day = live()
    day.add_delay(LIFT, 65)
    assert day.plan.routes[0][2].left_at == 60
    day.done(0, 66, request="a")
    assert times(day)[1] == (66, 86) and broken(day) == []


def test_a_delay_that_has_not_begun_is_removed_and_its_id_is_free_once_it_has_ended():
    day = live()
    day.add_delay(replace(LIFT, start=50), 1)
    day.withdraw_delay("lift", 50)
    assert day.instance == SITE
    day.add_delay(replace(LIFT, end=55), 51)
    day.add_delay(LIFT, 55)
    periods = ()
    for event in day.result().events:
        periods = periods_after(periods, event)
    assert periods == day.instance.periods and len(periods) == 2 and broken(day) == []


def test_a_delay_can_make_a_robot_charge():
    day = live(SITE.with_parameters(battery=45, charging_time=10))
    day.add_delay(replace(LIFT, end=60, delay=8), 20)
    assert [stop.request for stop in day.plan.routes[0]] == [None, "a", None, "b", None]
    assert broken(day) == []


def test_a_restored_day_begins_with_the_periods_of_its_start(tmp_path):
    """Under the later ones its static plan would run flat."""
    day = live(SITE.with_parameters(battery=45, charging_time=10))
    day.add_delay(replace(LIFT, end=60, delay=8), 20)
    day.save(tmp_path / "day.json")
    restored = Dispatcher.restore(tmp_path / "day.json", recharging)
    assert restored.result() == day.result() and restored.instance == day.instance
    assert restored.withdraw_delay("lift", 40) == day.withdraw_delay("lift", 40)


RUSH = Period(0, 9, travel_times=SITE.travel, id="rush")


@pytest.mark.parametrize(
    ("call", "subject", "error", "message"),
    [
        ("add_delay", {"delay": 5}, InputError, "takes a Period, not dict"),
        ("add_delay", replace(LIFT, id=None), InputError, "needs an id"),
        ("add_delay", replace(LIFT, daily=True), InputError, "is daily"),
        ("add_delay", RUSH, InputError, "has travel_times"),
        ("add_delay", replace(LIFT, id="x", locations=["11"]), InputError, "unknown location '11'"),
        ("add_delay", replace(LIFT, id="x", end=5), ConflictError, "when it is over"),
        ("add_delay", LIFT, ConflictError, "has not ended"),
        ("withdraw_delay", "stairs", UnknownNameError, "no delay 'stairs'"),
        ("withdraw_delay", "old", ConflictError, "it ended at 5"),
        ("withdraw_delay", "rush", InputError, "has travel_times"),
    ],
)
def test_an_impossible_event_changes_nothing(call, subject, error, message):
    day = live(replace(SITE, periods=[LIFT, RUSH, replace(LIFT, id="old", end=5)]))
    before = day.instance, day.result(), day.time
    with pytest.raises(error, match=message):
        getattr(day, call)(subject, 5)
    assert (day.instance, day.result(), day.time) == before


def test_a_policy_without_periods_refuses_a_delay():
    def plain(task, budget):
        return recharging(task, budget)

    day = Dispatcher(SITE, plan_of("a b"), plain)
    with pytest.raises(InputError, match="has not declared periods"):
        day.add_delay(LIFT, 5)
    assert day.instance == SITE


@pytest.mark.parametrize(
    ("anchor", "rule"),
    [
        (Stop("a", hold_until=25), "committed-leg"),
        (Stop("a", hold_until=25, left_at=19.99), "committed-leg"),
        (Stop("a", left_at=20), "hold"),
    ],
)
def test_the_checker_keeps_the_past_as_it_was(anchor, rule):
    day = live()
    day.add_delay(LIFT, 25)
    assert broken(day, with_last_event(day, changed={0: (DEPOT, anchor, Stop("b"), DEPOT)})) == [rule]


def test_the_checker_refuses_a_delay_that_could_not_have_been_added():
    day = live()
    added = day.add_delay(LIFT, 25).period
    for period in (LIFT, replace(added, daily=True), replace(added, id=None)):
        assert broken(day, with_last_event(day, period=period), replace(SITE, periods=[period])) == ["event"]
    for fields in ({"period": None}, {"period": replace(added, locations=["11"])}, {"kind": "recover"}):
        assert "event" in broken(day, with_last_event(day, **fields))
    in_force = replace(LIFT, delay=0)
    assert broken(day, with_last_event(day), replace(SITE, periods=[in_force, added])) == ["event"]


def test_the_checker_needs_the_periods_that_the_events_have_led_to():
    day = live(replace(SITE, periods=[LIFT]))
    day.withdraw_delay("lift", 12)
    [(rule, message)] = check(replace(SITE, periods=[LIFT]), with_last_event(day)).violations
    assert rule == "event" and "lacks the delay 'lift' from 0 to 12" in message
