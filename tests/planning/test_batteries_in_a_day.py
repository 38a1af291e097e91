"""Charges and reported levels in a live day, and the checker's replay of them."""

from dataclasses import replace

import pytest

from support.busy import recharging
from support.corridor import at, corridor, parcel, plan_of
from wardroute import Dispatcher, IllegalPlanError, InputError, Period, Plan, Robot, Stop, check
from wardroute.model.plans.evaluate import schedule
from wardroute.runtime.errors import NoPlaceError

DEPOT, A, B = Stop(None), Stop("a"), Stop("b")
# It gains 1 in a unit of time.
BATTERY = {"battery": 50, "charging_time": 50}
TWO_WARDS = corridor(at("a", 10), at("b", 20), **BATTERY)
# It is home at 20 with 30, has loaded by 24, and leaves at 34 with 42.
RELOADING = TWO_WARDS.with_parameters(loading_time=2)
TWO_TRIPS = Plan([(DEPOT, A, Stop(None, charge=10), B, DEPOT)])


def live(instance=TWO_WARDS, plan=None, policy=recharging, **settings):
    return Dispatcher(instance, plan or plan_of("a b"), policy, **settings)


def giving(*tails, replans=True):
    def policy(task, budget):
        policy.asked += 1
        return task.plan(tails or [robot.tail for robot in task.robots])

    policy.features, policy.replans, policy.asked = recharging.features, replans, 0
    return policy


def levels(day, robot=0):
    robot_id = day.plan.robot_ids and day.plan.robot_ids[robot]
    return [visit.level for visit in schedule(day.instance, day.plan.routes[robot], robot_id=robot_id)]


def broken(day, result=None, **more):
    return [rule for rule, _ in check(day.instance, result or day.result(), **more).violations]


def ending_in(day, route, **fields):
    """Its result, as if the last event had given robot 0 this route."""
    result = day.result()
    last = replace(result.events[-1], changed={0: route}, **fields)
    plan = replace(result.plan, routes=[route, *result.plan.routes[1:]])
    return replace(result, plan=plan, cost=None, events=(*result.events[:-1], last))


def test_a_low_level_sends_the_robot_home_to_charge():
    day = live(reported=True)
    event = day.done(0, 10, level=0.3)
    reported = Stop("a", hold_until=10, done_at=10, level=0.3)
    assert event.level == 0.3 and day.plan.routes == ((DEPOT, reported, Stop(None, charge=40), B, DEPOT),)
    assert levels(day) == [50, 15, 5, 25, 5]
    assert broken(day) == [] and day.result().warnings == ()
    assert broken(day, ending_in(day, (DEPOT, replace(reported, hold_until=None), B, DEPOT))) == [
        "flat-battery"
    ]
    assert broken(day, ending_in(day, day.plan.routes[0], level=0.9)) == ["committed-leg"]


def test_a_robot_that_cannot_get_home_tries_with_one_warning(caplog, tmp_path):
    day = live(reported=True)
    day.done(0, 10, level=0.1)
    day.submit(at("c", 10), 11)
    warning = "Robot 0 may run flat on its way to the depot, where it is due at 20: its battery is short by 5"
    assert caplog.messages == [warning] and day.result().warnings == (warning,)
    assert levels(day)[:4] == [50, 5, -5, 20] and broken(day) == []
    day.save(tmp_path / "day.json")
    assert Dispatcher.restore(tmp_path / "day.json", recharging).result().warnings == (warning,)


def test_only_a_robot_that_cannot_keep_its_plan_may_come_home_flat():
    """The way home by b is shorter than the straight one."""
    instance = replace(TWO_WARDS, travel_times=[[0, 10, 20], [45, 0, 10], [20, 10, 0]])
    day = live(instance, reported=True)
    day.done(0, 10)
    route = (DEPOT, Stop("a", hold_until=10, done_at=10), Stop(None, charge=50), B, DEPOT)
    assert broken(day, ending_in(day, route)) == ["flat-battery"]


def test_a_route_that_a_step_leaves_alone_may_not_run_flat():
    day = live(corridor(at("a", 10), at("b", 20), at("c", 10), **BATTERY), plan_of("a b | c"), reported=True)
    day.cancel("c", 25)
    assert levels(day)[1] == 25 and broken(day) == []
    stuck = (DEPOT, Stop("a", overdue_at=25), B, DEPOT)
    result = day.result()
    event = replace(result.events[0], changed={**result.events[0].changed, 0: stuck})
    assert broken(day, replace(ending_in(day, stuck), events=(event,))) == ["flat-battery"]


@pytest.mark.parametrize("replans", [True, False])
def test_a_policy_that_leaves_a_route_flat_is_refused(replans):
    day = live(policy=giving(replans=replans), reported=True)
    with pytest.raises(IllegalPlanError, match="robot 0 keeps a route on which it runs flat"):
        day.done(0, 10, level=0.3)
    assert day.result().events == ()


def test_a_policy_is_asked_though_only_the_way_home_is_open():
    day = live(corridor(at("a", 10), **BATTERY), plan_of("a"), policy := giving(), reported=True)
    day.done(0, 10, level=0.1)
    assert policy.asked == 1 and broken(day) == []


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_the_search_takes_a_task_in_which_only_the_way_home_is_open(policy):
    day = live(corridor(at("a", 10), **BATTERY), plan_of("a"), policy, reported=True)
    day.done(0, 10, level=0.1)
    assert levels(day) == [50, 5, -5] and broken(day) == []


def test_a_route_is_mended_though_the_new_request_is_turned_down():
    instance = replace(TWO_WARDS, robots=[Robot("Ada"), Robot("Bo")])
    day = live(instance, plan_of("a b", robot_ids=["Ada"]), reported=True)
    day.out_of_service("Bo", 1)
    assert not day.submit(at("c", 10, demand=11, priority="low"), 25).accepted
    assert levels(day) == [50, 25, 15, 30, 10] and broken(day) == []


def test_a_users_rule_gives_way_to_a_flat_battery():
    def one_trip(visits, instance, robot):
        return sum(visit.kind == "depot" for visit in visits) - 2

    def policy(task, budget):
        return recharging(task, budget)

    policy.features, policy.replans = {"batteries", "rules"}, True
    day = live(policy=policy, reported=True, rules=[one_trip])
    day.done(0, 10, level=0.3)
    assert min(levels(day)) == 5 and broken(day, rules=[one_trip]) == []
    assert "one_trip" in day.result().warnings[0]


def test_a_depot_is_reported_before_the_charge():
    day = live(RELOADING, TWO_TRIPS, reported=True)
    day.done(0, 12)
    assert day.remaining_stops(0, 24)[0].arrival == 22 and day.remaining_stops(0, 25)[0].arrival == 25
    day.done(0, 24, level=0.7)
    assert day.plan.routes[0][2] == Stop(None, charge=10, done_at=22, level=0.7)
    visit = day.remaining_stops(0)[0]
    assert (visit.departure, visit.departure_level) == (34, 45) and broken(day) == []


def test_by_the_clock_a_robot_that_charges_has_finished_at_the_depot():
    day = live(RELOADING, TWO_TRIPS)
    assert [day.remaining_stops(0, time)[0].request for time in (24, 25)] == [None, "b"]
    day.out_of_service(0, 30)
    assert not day.plan.routes[0][2].skipped and levels(day)[2:4] == [30, 38] and broken(day) == []


def test_the_charge_at_the_anchor_stays_open_and_a_change_sets_the_hold():
    instance = RELOADING.with_requests([*RELOADING.requests, at("c", 20, release=33)])
    day = live(instance, TWO_TRIPS, giving([Stop(None, charge=1), "b", "c"]))
    day.submit(instance.request("c"))
    assert day.plan.routes[0][2] == Stop(None, hold_until=33, charge=1)
    assert day.remaining_stops(0)[0].departure_level == 41 and broken(day) == []

    result = day.result()
    route = (DEPOT, A, Stop(None, charge=9), B, Stop("c"), DEPOT)
    unheld = replace(
        result, plan=Plan([route]), decisions=(replace(result.decisions[0], changed={0: route}),)
    )
    assert broken(day, replace(unheld, cost=None)) == ["hold"]


def test_a_charge_is_committed_once_the_robot_has_left():
    day = live(RELOADING, TWO_TRIPS)
    day.done(0, 54, request="b")
    route = day.plan.routes[0]
    changed = (*route[:2], Stop(None, charge=12), *route[3:])
    assert broken(day) == [] and broken(day, ending_in(day, changed)) == ["committed-leg"]


@pytest.mark.parametrize(("time", "hold"), [(0, None), (25, 25)])
def test_of_two_depot_stops_that_come_together_the_first_keeps_its_charge(time, hold):
    instance = corridor(at("a", 10), at("b", 10), at("c", 10), **BATTERY)
    day = live(instance, Plan([(DEPOT, A, Stop(None, charge=7), B, Stop(None, charge=9), Stop("c"), DEPOT)]))
    day.cancel("b", time)
    assert day.plan.routes[0] == (DEPOT, A, Stop(None, hold, charge=7), Stop("c"), DEPOT)
    day.cancel("c", time)
    assert day.plan.routes[0] == (DEPOT, A, Stop(None, hold)) and broken(day) == []


@pytest.mark.parametrize(("level", "expected"), [(None, [40, 40, 20]), (0.2, [40, 10, 30])])
def test_a_broken_robot_has_its_old_level_or_the_reported_one(level, expected):
    day = live(corridor(at("a", 10), at("b", 20), **BATTERY), max_robots=1)
    day.out_of_service(0, 10)
    day.back_in_service(0, 500, level=level)
    assert levels(day)[1:4] == expected and broken(day) == []


def test_a_repair_does_not_fill_the_battery():
    instance = corridor(at("a", 20), at("b", 20), loading_time=3, **BATTERY)
    day = live(instance, max_robots=1)
    day.out_of_service(0, 10)
    day.back_in_service(0, 500)
    # It has 30, and 33 once it has loaded: not enough for 40.
    assert day.plan.routes[0][2] == Stop(None, 500, charge=40, out_at=10, done_at=500)
    assert levels(day)[2] == 30 and broken(day) == []


def test_a_request_waits_for_a_robot_that_has_the_range():
    robots = [Robot("far", battery=90), Robot("near")]
    instance = corridor(parcel("p", 40, 10), robots=robots, **BATTERY)
    day = live(instance, plan_of("p p", robot_ids=["far"]))
    day.out_of_service("far", 40)
    assert day.waiting == ("p",) and broken(day) == []
    stronger = instance.with_parameters(battery=80)
    assert [rule for rule, _ in check(stronger, day.result()).violations] == ["final-answer"]


def quick_until(time, *requests, robots=()):
    """The ward at 30 is within a battery of 50 only while legs take half as long."""
    instance = corridor(*requests, robots=robots, **BATTERY)
    return replace(instance, periods=[Period(0, time, travel_times=instance.travel / 2)])


def test_a_request_that_was_in_range_only_at_a_quick_time_waits_after_a_breakdown():
    instance = quick_until(5, at("a", 30, earliest=100), robots=[Robot("far", battery=90), Robot("near")])
    day = live(instance, plan_of("a", robot_ids=["far"]))
    day.out_of_service("far", 10)
    assert day.waiting == ("a",) and broken(day) == []
    day.back_in_service("far", 20)
    assert day.plan.served == ("a",) and broken(day) == []


def test_a_request_is_taken_back_from_a_robot_that_has_missed_the_quick_time():
    day = live(quick_until(40, at("a", 10), at("b", 30), at("c", 10)), plan_of("a b c"), reported=True)
    day.done(0, 35)
    assert day.waiting == ("b",) and day.plan.served == ("a", "c") and broken(day) == []
    assert not day.submit(at("d", 30, priority="low"), 36).accepted
    with pytest.raises(NoPlaceError, match="no place within a battery's range"):
        day.submit(at("e", 30), 36)


def test_a_robot_that_runs_flat_may_not_just_drop_its_requests():
    day = live(reported=True)
    day.done(0, 10, level=0.3)
    result = ending_in(day, (*day.plan.routes[0][:2], DEPOT))
    assert broken(day, replace(result, waiting=("b",))) == ["final-answer"]


def test_the_level_of_a_robot_without_a_route_is_not_taken_in_silence(caplog):
    day = live(replace(TWO_WARDS, robots=[Robot("Ada"), Robot("Bo")]), plan_of("a b", robot_ids=["Ada"]))
    day.out_of_service("Bo", 1)
    assert day.back_in_service("Bo", 2, level=0.25).level == 0.25 and broken(day) == []
    assert caplog.messages == ["Robot 'Bo' has had no route today, so it is planned as full, not at 25%"]


@pytest.mark.parametrize(
    ("instance", "level", "message"),
    [
        (TWO_WARDS, 80, "a share of full, from 0 to 1, not 80"),
        (TWO_WARDS, "low", "the battery's level"),
        (corridor(*TWO_WARDS.requests), 0.5, "the instance gives it no battery"),
    ],
)
def test_a_bad_level_is_refused_by_the_dispatcher_and_the_checker(instance, level, message):
    day = live(instance, reported=True)
    with pytest.raises(InputError, match=message):
        day.done(0, 10, level=level)
    day.done(0, 10)
    if level != "low":
        assert broken(day, ending_in(day, day.plan.routes[0], level=level)) == ["event"]
