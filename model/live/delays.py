"""Delays that are added and withdrawn during the day. They change what lies ahead, and never the past."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace

from wardroute.model.fields import identifier
from wardroute.model.live.commitment import COMMIT_TOLERANCE, last_report
from wardroute.model.live.day import Day
from wardroute.model.live.events import Step
from wardroute.model.plans.activity import activity_at, location_of
from wardroute.model.plans.departures import real_leg
from wardroute.model.plans.steps import depart
from wardroute.model.plans.stop import Route
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import with_periods
from wardroute.model.problem.period import Period, is_delayed, period_in_words
from wardroute.model.result import Event
from wardroute.model.tasks.robot_state import RobotState
from wardroute.runtime.errors import ConflictError, InputError, UnknownNameError


def add_delay(day: Day, period: Period, time: float) -> Step:
    """It starts no earlier than `time`."""
    if not isinstance(period, Period):
        raise InputError(f"add_delay takes a Period, not {type(period).__name__}")
    _require_single_delay(period, "added")
    if period.id is None:
        raise InputError(f"{period_in_words(period)} needs an id, by which it can be withdrawn")
    day = day.at(time)
    if period.end <= time:
        raise ConflictError(f"{period_in_words(period)} is added at {time:.10g}, when it is over")
    for other in day.instance.periods:
        if other.id == period.id and not _has_ended(other, time):
            raise ConflictError(f"{period_in_words(other)} has not ended; withdraw it, or use another id")
    period = replace(period, start=max(period.start, time))
    return Step(_with_changed_delay(day, period, (*day.instance.periods, period)), {"period": period})


def withdraw_delay(day: Day, name: str, time: float) -> Step:
    """It ends at `time`, or is removed if it has not begun."""
    identifier(name, "the delay's id")
    if not (named := [period for period in day.instance.periods if period.id == name]):
        raise UnknownNameError(f"there is no delay {name!r}")
    day = day.at(time)
    period = next((each for each in named if not _has_ended(each, time)), None)
    if period is None:
        raise ConflictError(f"the delay {name!r} cannot be withdrawn: it ended at {named[-1].end:.10g}")
    _require_single_delay(period, "withdrawn")
    periods = _exchanged(day.instance.periods, [period], _until(period, time))
    return Step(_with_changed_delay(day, period, periods), {"period": period})


def periods_after(periods: Sequence[Period], event: Event) -> tuple[Period, ...]:
    before, after = _change_by(event)
    return _exchanged(periods, before, after)


def periods_at_start(periods: Sequence[Period], events: Sequence[Event]) -> tuple[Period, ...]:
    """`periods` are those that the `events` have led to."""
    for before, after in map(_change_by, reversed(events)):
        periods = _exchanged(periods, after, before)
    return tuple(periods)


def _require_single_delay(period: Period, change: str) -> None:
    if period.delay is None or period.daily:
        fault = "has travel_times" if period.delay is None else "is daily"
        raise InputError(
            f"{period_in_words(period)} {fault}; only a delay that does not repeat can be {change} in a day"
        )


def _has_ended(period: Period, time: float) -> bool:
    return not period.daily and period.end <= time


def _until(period: Period, time: float) -> list[Period]:
    return [replace(period, end=time)] if period.start < time else []


def _change_by(event: Event) -> tuple[list[Period], list[Period]]:
    """The period that it takes away and the one that it brings, or none."""
    if event.period is None:
        return [], []
    if event.kind == "add_delay":
        return [], [event.period]
    return [event.period], _until(event.period, event.time)


def _exchanged(periods: Sequence[Period], old: Sequence[Period], new: Iterable[Period]) -> tuple[Period, ...]:
    places = (place for place, each in enumerate(periods) for one in old if each.id == one.id and each == one)
    place = next(places, len(periods))
    return (*periods[:place], *new, *periods[place + 1 :])


def _with_changed_delay(day: Day, delay: Period, periods: Sequence[Period]) -> Day:
    instance = with_periods(day.instance, periods)
    routes = [_pinned(day, index, robot, delay) for index, robot in enumerate(day.robots_at(day.now))]
    return replace(day, instance=instance, plan=replace(day.plan, routes=routes)).timed_in(day.objective)


def _pinned(day: Day, index: int, robot: RobotState, delay: Period) -> Route:
    """A robot aims at its next window, so another pace would have had it leave at another time."""
    route, position = robot.route, robot.position

    def applies_after(origin: int) -> bool:
        ends = [location_of(day.instance, stop, robot.robot_id) for stop in route[origin : origin + 2]]
        return len(ends) == 2 and is_delayed(delay, *ends)

    anchor = route[position]
    if position > last_report(route) and anchor.left_at is None and applies_after(position - 1):
        anchor = replace(anchor, left_at=_under_way_since(day, index, robot))
    if applies_after(position):
        anchor = replace(anchor, hold_until=day.now)
    return route if anchor == route[position] else (*route[:position], anchor, *route[position + 1 :])


def _under_way_since(day: Day, index: int, robot: RobotState) -> float | None:
    """The moment from which the leg towards its anchor is timed. None if that leg has ended."""
    instance, (origin, stop) = day.instance, robot.route[robot.position - 1 : robot.position + 1]
    before, activity = day.schedules[index][robot.position - 1], activity_at(instance, stop)
    hold = floor_of(origin.hold_until, instance.parameters.start)
    ready = depart((before.finish, before.finish_variance), hold, activity.release if activity else -math.inf)
    leaves, duration, _ = real_leg(instance, robot.robot_id, origin, stop, ready[0])
    return None if leaves + duration < day.now - COMMIT_TOLERANCE else leaves
