"""An order that was accepted is served, cancelled or seen to wait, and a day that is saved opens again."""

import shutil
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, parcel, plan_of
from wardroute import Budget, Dispatcher, InputError, Plan, Request, Robot, check
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.live.live_start import open_live_day
from wardroute.results.stored.journal import Journal
from wardroute.runtime.errors import ConflictError

SWAB = Request("swab", "Lab", demand=1, earliest=482, latest=500, service=2, priority="low")


@pytest.fixture
def one_robot(examples):
    return wardroute.load(examples / "damaged" / "one-robot.json")


@contextmanager
def live_day(path, instance, prior=None, reported=False):
    settings = DaySettings(prior=prior, budget=Budget(iterations=50))
    with closing(Journal(path)) as journal:
        yield open_live_day(journal, instance, settings, reported)


def faults(dispatcher):
    return check(dispatcher.instance, dispatcher.result()).violations


@pytest.mark.parametrize("policy", ["lookahead", "replan", "milp"])
def test_an_order_that_waited_for_an_unused_robot_is_planned_however_late(one_robot, policy, tmp_path):
    dispatcher = Dispatcher(one_robot, Plan([]), policy, iterations=50)
    dispatcher.out_of_service("Cart", 481)
    assert dispatcher.submit(SWAB, 482).accepted
    dispatcher.back_in_service("Cart", 550)
    assert (dispatcher.plan.served, dispatcher.plan.rejected, dispatcher.waiting) == (("swab",), (), ())
    assert faults(dispatcher) == ()
    dispatcher.save(tmp_path / "day.json")
    assert Dispatcher.restore(tmp_path / "day.json").result() == dispatcher.result()


def test_a_saved_dispatcher_that_lost_an_order_opens_and_plans_it(examples, tmp_path, caplog):
    dispatcher = Dispatcher.restore(examples / "damaged" / "lost-order.json")
    assert "lost ['swab']" in caplog.text
    assert (sorted(dispatcher.plan.served), dispatcher.plan.rejected) == (["gauze", "swab"], ())
    assert faults(dispatcher) == ()
    dispatcher.save(tmp_path / "day.json")
    assert Dispatcher.restore(tmp_path / "day.json").result() == dispatcher.result()
    wardroute.save(tmp_path / "day.html", dispatcher.instance, dispatcher.result())
    assert "had lost are put back" in (tmp_path / "day.html").read_text(encoding="utf-8")


def test_a_state_file_that_lost_an_order_opens_and_plans_it_once(examples, one_robot, tmp_path):
    state = tmp_path / "day.db"
    shutil.copy(examples / "damaged" / "lost-order.db", state)
    for _ in range(2):
        with live_day(state, one_robot) as day:
            kinds = [event.kind for event in day.dispatcher.result().events]
            assert kinds == ["out_of_service", "back_in_service", "recover"]
            assert sorted(day.dispatcher.plan.served) == ["gauze", "swab"]
            assert faults(day.dispatcher) == ()


def test_only_a_recovery_excuses_an_order_that_waited_in_vain(examples):
    dispatcher = Dispatcher.restore(examples / "damaged" / "lost-order.json")
    urgent = dispatcher.instance.with_requests(
        replace(each, priority="high") for each in dispatcher.instance.requests
    )
    assert "'swab' waits" in check(urgent, dispatcher.result()).violations[0].message


def test_a_cancelled_order_is_not_confirmed_again(examples, tmp_path):
    instance = wardroute.load(examples / "cases" / "live.json")
    with live_day(tmp_path / "day.db", instance) as day:
        order = replace(SWAB, earliest=520, latest=560)
        answer = day.submit(order, 482)
        assert day.submit(order, 483) == answer
        day.cancel("swab", 484)
        day.cancel("gowns", 484)
    with live_day(tmp_path / "day.db", instance) as day:
        for request in (order, instance.request("gowns")):
            with pytest.raises(ConflictError, match=f"'{request.id}' was cancelled"):
                day.submit(request, 486)
            with pytest.raises(InputError, match=f"'{request.id}' was cancelled"):
                day.dispatcher.submit(request, 486)


def test_a_second_pickup_that_is_refused_is_not_confirmed_by_the_first(tmp_path):
    instance = corridor(parcel("p", 5, 9), robots=[Robot("Ada")])
    with live_day(tmp_path / "day.db", instance, plan_of("p p", robot_ids=["Ada"]), reported=True) as day:
        day.done("Ada", ("p", True), 5)
        day.out_of_service("Ada", 6)
        day.back_in_service("Ada", 20)
        with pytest.raises(ConflictError, match="time cannot go backwards"):
            day.done("Ada", ("p", True), 19)


def test_events_a_millionth_apart_make_a_legal_day(examples):
    instance = wardroute.load(examples / "cases" / "close-events.json")
    prior = Plan.from_ids([["r0", None, "r2", "r1"], ["r4"]])
    dispatcher = Dispatcher(instance, prior, "eiadr", reported=True)
    dispatcher.done(0, 2e-6)
    dispatcher.cancel("r1", 3e-6)
    assert faults(dispatcher) == ()
    assert Dispatcher.restore(examples / "damaged" / "close-events.json").plan == dispatcher.plan


@pytest.mark.parametrize("reported", [False, True])
def test_a_time_on_the_tolerance_may_be_read_either_way_but_no_other(reported):
    """The robot leaves a at 10. Within a millionth after that, the leg to b is not yet committed."""
    instance = corridor(at("a", 10), at("b", 20))

    def cancelled_at(time):
        dispatcher = Dispatcher(instance, plan_of("a b"), "eiadr", reported=reported)
        dispatcher.done(0, 10)
        dispatcher.cancel("b", time)
        return dispatcher.result()

    def restamped(result, time):
        """The same routes, as if the cancellation had come at `time`."""
        first, last = result.events
        routes = [
            tuple(replace(stop, hold_until=stop.hold_until and time) for stop in route)
            for route in result.plan.routes
        ]
        events = first, replace(last, time=time, changed=dict(enumerate(routes)))
        return replace(result, plan=Plan(routes), events=events, cost=None)

    in_time, too_late = cancelled_at(10 + 0.5e-6), cancelled_at(10 + 2e-6)
    assert [len(result.plan.routes[0]) for result in (in_time, too_late)] == [3, 4]
    for result in (in_time, too_late):
        assert check(instance, restamped(result, 10 + 1e-6)).valid
    assert not check(instance, restamped(in_time, 10 + 1.01e-6)).valid
    assert not check(instance, restamped(too_late, 10 + 0.99e-6)).valid
