"""A day with events is forged in one place, and the checker names the rule."""

from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, parcel, plan_of
from wardroute import Dispatcher, InputError, Stop, check


@pytest.fixture(scope="module")
def day():
    """Robot 0 reports the pickup and breaks down. Robot 1 is overdue, takes over, and loses a request."""
    instance = corridor(parcel("p", 10, 30), at("a", 20), at("b", 5, latest=5), at("c", 6), max_robots=2)
    dispatcher = Dispatcher(instance, plan_of("p a p | b c"), "replan", iterations=0, reported=True)
    dispatcher.done(0, 12)
    dispatcher.out_of_service(0, 15)
    dispatcher.cancel("c", 16)
    dispatcher.out_of_service(1, 17)
    assert check(instance, dispatcher.result()).valid
    return instance, replace(dispatcher.result(), cost=None)


def with_event(result, number, **changes):
    events = list(result.events)
    events[number] = replace(events[number], **changes)
    return replace(result, events=tuple(events))


def with_stops(result, number, robot, change):
    changed = result.events[number].changed
    return with_event(result, number, changed={**changed, robot: tuple(map(change, changed[robot]))})


FORGERIES = {
    "a report before its time": (lambda day: with_event(day, 0, time=11), "committed-leg"),
    "a report of another stop": (lambda day: with_event(day, 0, request="a", pickup=False), "event"),
    "an unknown robot": (lambda day: with_event(day, 1, robot=5), "event"),
    "an event in the past": (lambda day: with_event(day, 2, time=1), "event"),
    "an event after a decision that never was": (lambda day: with_event(day, 3, decisions_before=1), "event"),
    "a parcel cancelled on board": (lambda day: with_event(day, 1, kind="cancel", request="p"), "event"),
    "a repair of a sound robot": (lambda day: with_event(day, 1, kind="back_in_service"), "event"),
    "a parcel left elsewhere": (lambda day: with_event(day, 1, stranded={"p": "30"}), "event"),
    "a parcel fetched from where it was": (
        lambda day: with_stops(day, 1, 1, lambda stop: replace(stop, stranded_at=None)),
        "event",
    ),
    "a parcel fetched from nowhere": (
        lambda day: with_stops(day, 1, 1, lambda stop: replace(stop, stranded_at=stop.stranded_at and "x")),
        "event",
    ),
    "an overdue robot taken to be on time": (
        lambda day: with_stops(day, 0, 1, lambda stop: replace(stop, overdue_at=None)),
        "committed-leg",
    ),
    "a report that never came": (
        lambda day: with_stops(
            day, 1, 1, lambda stop: replace(stop, done_at=1) if stop.request == "a" else stop
        ),
        "event",
    ),
    "a broken robot that keeps its work": (
        lambda day: with_event(day, 1, changed={}, moved=()),
        "out-of-service",
    ),
    "work that waits needlessly": (
        lambda day: with_event(day, 1, changed={0: day.events[1].changed[0]}, moved=()),
        "final-answer",
    ),
    "a cancelled request that stays": (lambda day: with_event(day, 2, changed={}), "final-answer"),
    "a move that is not told": (lambda day: with_event(day, 1, moved=()), "replay"),
    "a waiting request that is lost": (lambda day: replace(day, waiting=("a", "b")), "missing-request"),
    "events with nothing to replay them from": (lambda day: replace(day, prior=None), "replay"),
    "the plan alone": (lambda day: day.plan, "event"),
    "reports taken for the clock's": (lambda day: replace(day, reported=False), "committed-leg"),
}


@pytest.mark.parametrize("name", FORGERIES)
def test_a_forgery_is_found(day, name):
    forge, rule = FORGERIES[name]
    assert rule in {violation.rule for violation in check(day[0], forge(day[1])).violations}


def test_a_static_plan_cannot_report_its_own_times():
    instance = corridor(at("a", 10, latest=1))
    plan = wardroute.Plan([(Stop(None), Stop("a", done_at=1), Stop(None))])
    assert [violation.rule for violation in check(instance, plan).violations] == ["event"]
    with pytest.raises(InputError, match="tells of events"):
        Dispatcher(instance, plan)


def test_no_gap_is_claimed_and_no_times_are_sampled_for_such_a_day(day):
    for work in (
        lambda: wardroute.gap(day[0], methods=(), policies=(), plans=[day[1]]),
        lambda: wardroute.simulate(*day),
    ):
        with pytest.raises(InputError, match="a day with reports, cancellations, breakdowns or delays"):
            work()
