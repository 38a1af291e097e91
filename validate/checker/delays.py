"""The checker's reading of delays that are added and withdrawn during the day."""

import math
from collections.abc import Sequence
from dataclasses import replace

from wardroute.model.problem.instance import Instance, with_periods
from wardroute.model.problem.period import Period
from wardroute.model.result import Event
from wardroute.validate.checker.ledger import TIME_TOLERANCE, Ledger
from wardroute.validate.checker.periods import slows
from wardroute.validate.checker.pricing import location_of
from wardroute.validate.checker.violation import ImpossibleEventError

DELAY_EVENTS = ("add_delay", "withdraw_delay")


def as_it_began(instance: Instance, events: Sequence[Event]) -> Instance:
    """A day's instance has the periods that its events have led to, so they are undone, the last first."""
    changes, periods = [event for event in events if event.kind in DELAY_EVENTS], list(instance.periods)
    for event in reversed(changes):
        delay = _delay_of(instance, event)
        for left in [delay] if event.kind == "add_delay" else _part_before(delay, event.time):
            if left not in periods:
                raise ImpossibleEventError(
                    f"the instance lacks the delay {left.id!r} from {left.start:g} to {left.end:g}, "
                    f"which {event.kind} at {event.time:g} leaves; check a day with its dispatcher's instance"
                )
            periods.remove(left)
        periods += [delay] if event.kind == "withdraw_delay" else []
    return with_periods(instance, periods) if changes else instance


def _delay_of(instance: Instance, event: Event) -> Period:
    delay, subject = event.period, f"{event.kind} at {event.time:g}"
    if delay is None or delay.delay is None or delay.daily or delay.id is None:
        raise ImpossibleEventError(f"{subject} needs a delay that has an id and is not daily")
    if delay.end <= event.time or (event.kind == "add_delay" and delay.start < event.time):
        raise ImpossibleEventError(f"{subject} would change the past: the delay {delay.id!r} is too early")
    for name in sorted({*(delay.locations or ())} - {location.id for location in instance.locations}):
        raise ImpossibleEventError(f"{subject} has {name!r}, which is no location of this instance")
    return delay


def _part_before(delay: Period, time: float) -> list[Period]:
    return [] if time <= delay.start else [replace(delay, end=time)]


def enter_delay(ledger: Ledger, event: Event) -> None:
    delay, periods = _delay_of(ledger.instance, event), list(ledger.instance.periods)
    if event.kind == "add_delay":
        if any(each.id == delay.id and (each.daily or each.end > event.time) for each in periods):
            raise ImpossibleEventError(f"another period {delay.id!r} has not ended")
        periods.append(delay)
    else:
        periods.remove(delay)  # `as_it_began` has put it there.
        periods += _part_before(delay, event.time)
    for robot in range(len(ledger.routes)):
        _keep_the_past(ledger, robot, delay, event)
    ledger.change_periods(periods)


def _keep_the_past(ledger: Ledger, robot: int, delay: Period, event: Event) -> None:
    """A robot on a leg that the delay applies to has left when it did. One before such a leg has not left."""
    route, anchor = ledger.routes[robot], ledger.anchor(robot)
    if not route:
        return
    places = [location_of(ledger.instance, stop, ledger.names.get(robot)) for stop in route[: anchor + 2]]
    at, leg = route[anchor], ledger.legs(robot)[anchor]
    if (
        anchor > ledger.settled(robot)
        and at.left_at is None
        and slows(delay, places[anchor - 1], places[anchor])
        and not ledger.is_past(robot, leg.timed_from + leg.duration)
    ):
        # Routes are compared exactly, so the day's own figure stands for ours if the two agree.
        stated = (stop.left_at for stop in event.changed.get(robot, ())[anchor : anchor + 1])
        agreeing = (time for time in stated if time is not None and _agree(time, leg.timed_from))
        at = replace(at, left_at=next(agreeing, leg.timed_from))
    if anchor + 1 < len(route) and slows(delay, places[anchor], places[anchor + 1]):
        at = replace(at, hold_until=ledger.now)
    ledger.routes[robot] = (*route[:anchor], at, *route[anchor + 1 :])


def _agree(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=1e-12, abs_tol=TIME_TOLERANCE)
