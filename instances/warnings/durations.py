"""Services and legs that are in another unit than the windows."""

from statistics import median, median_low
from typing import NamedTuple

import numpy as np

from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.tables.cells.times import HOUR
from wardroute.instances.warnings.clock import window_times
from wardroute.instances.warnings.site import blocking_time

_SECOND = 1 / 60
# Without a clock, a duration is too short only beside the windows.
_SMALLEST_SHARE = 1 / 2000


class _Windows(NamedTuple):
    width: float
    """The median."""
    span: float


def _windows(day: ReadDay) -> _Windows:
    requests = day.instance.requests
    widths = [each.latest - each.earliest for each in requests if each.id not in day.without_deadline]
    times = window_times(day, requests)
    if not widths:
        return _Windows(np.inf, np.inf)
    return _Windows(median(widths), max(times) - min(each.earliest for each in requests))


def _is_too_long(day: ReadDay, duration: float) -> bool:
    width, span = _windows(day)
    if day.instance.clock_times:
        return duration > min(max(HOUR, width), 2 * HOUR)
    on_a_map = day.instance.locations[0].x is not None  # Benchmarks have long legs and narrow windows.
    return not on_a_map and duration > max(HOUR, width, span / 2)


def _is_too_short(day: ReadDay, duration: float, least: float) -> bool:
    width = _windows(day).width
    return 0 < duration < least and (day.instance.clock_times or duration < width * _SMALLEST_SHARE < np.inf)


def service_warning(day: ReadDay) -> str | None:
    requests = [request for request in day.instance.requests if request.service]
    if not requests:
        return None
    services = [request.service for request in requests]
    typical, shortest = (
        requests[services.index(median_low(services))],
        requests[services.index(min(services))],
    )
    if _is_too_long(day, typical.service):
        return (
            f"{day.place(typical, 'service')}: a typical service of {typical.service:g} is read as minutes, "
            "which is very long for these windows; if it is seconds, divide by 60 or title the column "
            "'service (s)'"
        )
    for request, least in ((shortest, _SECOND), (typical, 3 * _SECOND)):
        if _is_too_short(day, request.service, least):
            return (
                f"{day.place(request, 'service')}: {request.service:.3g} is read as minutes, which is "
                f"{60 * request.service:.2g} seconds; if it is a fraction of a day "
                f"({1440 * request.service:.3g} minutes), format the cells as times or title the column "
                "'service (days)'"
            )
    return None


def travel_warning(day: ReadDay) -> str | None:
    instance = day.instance
    depot, places = (
        instance.place(instance.depot),
        [instance.place(each.location) for each in instance.requests],
    )
    if instance.travel_times is None:  # One row, as the whole table may be very large.
        points = np.array([(location.x, location.y) for location in instance.locations])
        legs = np.hypot(*(points[places] - points[depot]).T)
    else:
        legs = instance.travel_times[depot, places]
    usable = np.flatnonzero((legs > 0) & (legs < blocking_time(day)))
    if not len(usable):
        return None
    middle = usable[np.argsort(legs[usable])[(len(usable) - 1) // 2]]
    leg, place = legs.item(middle), day.leg_place(depot, places[middle])
    time_left = np.array([request.latest for request in instance.requests]) - instance.parameters.start
    is_out_of_reach = leg > _windows(day).width and (legs[usable] > time_left[usable]).mean() > 0.5
    if instance.travel_times is None:
        fix = "a distance of 1 takes one minute, so scale the coordinates or give travel_times"
    else:
        fix = "convert them, or end the corner cell or the title of a table's times with their unit, as in {}"
    if is_out_of_reach or _is_too_long(day, leg):
        return (
            f"{place}: a typical leg of {leg:g} is read as minutes, which is very long for these windows; if "
            f"travel is in seconds or metres, {fix.format('(seconds)')}"
        )
    if _is_too_short(day, leg, 15 * _SECOND):
        return (
            f"{place}: a typical leg of {leg:.3g} is read as minutes, which is {60 * leg:.2g} seconds; if "
            f"travel is in hours or fractions of a day, {fix.format('(hours) or (days)')}"
        )
    return None
