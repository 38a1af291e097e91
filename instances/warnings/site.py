"""Legs and coordinates that stand for something else."""

import re

import numpy as np

from wardroute.instances.reading.errors import quoted
from wardroute.instances.reading.read_day import ReadDay

_MOST_TWINS = 2_000
# A time that stands for "no way" is this many times any real one, and is a round or a very large number.
_JUMP = 5
_ROUND_NUMBER = re.compile(r"9{2,}|10{3,}")
_LARGE = 10_000


def free_legs(day: ReadDay) -> str | None:
    """Two names for one spot are no fault: they have the same coordinates, or the same other times."""
    times, locations = day.instance.travel_times, day.instance.locations
    if times is None:
        return None
    free = times == 0
    np.fill_diagonal(free, False)
    for cell in np.flatnonzero(free)[:_MOST_TWINS]:
        origin, destination = divmod(int(cell), len(times))
        start, end = locations[origin], locations[destination]
        same_point = start.x is not None and (start.x, start.y) == (end.x, end.y)
        same_times = times[origin].any() and np.array_equal(times[origin], times[destination])
        if not (same_point or same_times):
            return (
                f"{day.leg_place(origin, destination)}: 0 is read as a free leg between two locations"
                f"{_and_more(int(free.sum()))}; if it means no direct way, empty the cell and give "
                "--shortest-paths, and if they are next door, write a small time"
            )
    return None


def blocking_time(day: ReadDay) -> float:
    """The time that stands for "no way", or infinity."""
    times = day.instance.travel_times
    if times is None:
        return np.inf
    largest = times.max()
    usual = times.max(where=times < largest, initial=0.0)
    if (
        usual and _ROUND_NUMBER.fullmatch(f"{usual:.0f}") and usual > _LARGE / 11
    ):  # Two such marks are in use.
        largest, usual = usual, times.max(where=times < usual, initial=0.0)
    is_mark = largest >= _LARGE or _ROUND_NUMBER.fullmatch(f"{largest:.0f}")
    return float(largest) if is_mark and largest > _JUMP * usual > 0 else np.inf


def blocked_legs(day: ReadDay) -> str | None:
    if (mark := blocking_time(day)) == np.inf:
        return None
    blocked = day.instance.travel >= mark
    origin, destination = divmod(int(blocked.argmax()), len(blocked))
    return (
        f"{day.leg_place(origin, destination)}: {day.instance.travel[origin, destination]:.12g} is read as "
        f"the time that this leg takes{_and_more(int(blocked.sum()))}, and a plan may have to use it; if it "
        "means no direct way, --shortest-paths takes the quickest way round"
    )


def _and_more(legs: int) -> str:
    return f" ({legs:,} legs are so)" if legs > 1 else ""


def degrees(day: ReadDay) -> str | None:
    """A site is a speck on the globe: far smaller than its distance from 0, 0."""
    if day.instance.travel_times is not None:
        return None
    points = np.array([(location.x, location.y) for location in day.instance.locations])
    extent, farthest = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    if not (0 < extent < 1 and 10 * extent < farthest.max() <= 180 and farthest.min() <= 90):
        return None
    first = day.instance.locations[0]
    return (
        f"{day.source}: location {quoted(first.id)}: x {first.x:g} and y {first.y:g} look like longitude and "
        f"latitude in degrees, but are read as minutes of travel, so the site is {extent:.2g} minutes "
        "across; give travel_times, or coordinates in which a distance of 1 takes one minute"
    )
