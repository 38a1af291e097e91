"""Periods that cannot do what they were meant to."""

from collections.abc import Iterator

import numpy as np

from wardroute.instances.reading.errors import quoted
from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.tables.cells.times import DAY, HOUR, clock_text
from wardroute.model.problem.instance import Instance, locations_in_use
from wardroute.model.problem.period import Period, period_in_words

# Busy hours do not make a typical leg this many times longer or shorter. Another unit does.
_ANOTHER_UNIT = 15
_LONGEST_DELAY = 2 * HOUR
_MOST_PLACES = 300


def period_warnings(day: ReadDay) -> Iterator[str]:
    """Each kind once."""
    for test in (_before_the_day, _other_unit, _free_leg, _only_passed):
        for period in day.instance.periods:
            if cause := test(day.instance, period):
                yield f"{_named(day.instance, period)} {cause}"
                break


def _named(instance: Instance, period: Period) -> str:
    if not instance.clock_times:
        return period_in_words(period)
    name = f" {quoted(period.id)}" if period.id else ""
    return f"the period{name} from {clock_text(period.start)} to {clock_text(period.end)}"


def _before_the_day(instance: Instance, period: Period) -> str | None:
    """It would lie in the day on a 12-hour clock, or on the day after."""
    opens = min(request.earliest or request.latest for request in instance.requests)
    closes = max(request.latest for request in instance.requests)
    if not instance.clock_times or period.end > max(instance.parameters.start, opens - 2 * HOUR):
        return None
    if period.start >= HOUR and period.end <= 6 * HOUR and opens < period.end + DAY / 2 and not period.daily:
        shifts = [DAY / 2, DAY]
    else:
        shifts = [] if period.daily else [DAY]
    later = [shift for shift in shifts if period.start + shift < closes and period.end + shift > opens]
    if not later:
        return None
    return (
        f"is over before the day begins; for {'the next day' if later[0] == DAY else 'the afternoon'}, start "
        f"it at {clock_text(period.start + later[0])}"
    )


def _other_unit(instance: Instance, period: Period) -> str | None:
    if period.travel_times is None:
        is_long = instance.clock_times and (period.delay or 0) >= max(
            _LONGEST_DELAY, period.end - period.start
        )
        if is_long and (period.delay or 0) < 999:  # A larger one closes the way on purpose.
            return f"adds {period.delay:g} minutes to a leg; if that is seconds, divide it by 60"
        return None
    depot = instance.place(instance.depot)
    ordinary, own = instance.travel[depot], period.travel_times[depot]
    legs = (ordinary > 0) & (own > 0)
    ratio = float(np.median(own[legs] / ordinary[legs])) if legs.any() else 1.0
    if 1 / _ANOTHER_UNIT < ratio < _ANOTHER_UNIT:
        return None
    return f"makes a typical leg {ratio:.3g} times as long; give its times in the unit of the ordinary ones"


def _free_leg(instance: Instance, period: Period) -> str | None:
    if period.travel_times is None or not (free := (period.travel_times == 0) & (instance.travel > 0)).any():
        return None
    origin, destination = (instance.locations[at].id for at in divmod(int(free.argmax()), len(free)))
    return (
        f"has 0 from {quoted(origin)} to {quoted(destination)}, which is read as a free leg; its times "
        "replace the ordinary ones, so repeat those that do not change"
    )


def _only_passed(instance: Instance, period: Period) -> str | None:
    """A lift is a location in a list of corridors, but no leg of a plan begins or ends there."""
    used = locations_in_use(instance)
    if period.locations is None or not set(used).isdisjoint(period.locations):
        return None
    places = [instance.place(name) for name in used[:_MOST_PLACES]]
    direct = instance.travel[np.ix_(places, places)]
    for name in period.locations:
        through = (
            instance.travel[places, instance.place(name)][:, None]
            + instance.travel[instance.place(name), places]
        )
        if (np.isclose(through, direct) & (direct > 0)).any():
            return (
                f"delays only the legs that begin or end at {quoted(name)}, and robots only pass through it; "
                "for a lift, list the wards that are reached by it"
            )
    return None
