"""Parcels and shifts that no plan can keep to."""

from wardroute.instances.reading.errors import quoted
from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.tables.cells.times import clock_text
from wardroute.model.problem.instance import robot_types


def _shown(day: ReadDay, time: float) -> str:
    return clock_text(time) if day.instance.clock_times else f"{time:g}"


def fetched_too_late(day: ReadDay) -> str | None:
    for request in day.instance.requests:
        if (
            request.pickup
            and request.pickup.earliest is not None
            and request.pickup.earliest > request.latest
        ):
            return (
                f"{day.place(request, 'pickup_earliest')}: the parcel is ready at "
                f"{_shown(day, request.pickup.earliest)}, after it is due at "
                f"{_shown(day, request.latest)}, so it is planned to be late; if a time is in the "
                "afternoon or on another day, use the 24-hour clock or add dates"
            )
    return None


def due_after_every_shift(day: ReadDay) -> str | None:
    last = max(robot.end for robot in robot_types(day.instance))
    request = next((request for request in day.instance.requests if request.earliest > last), None)
    if request is None:
        return None
    return (
        f"{day.place(request, 'earliest')}: {quoted(request.id)} opens at "
        f"{_shown(day, request.earliest)}, but every robot is due back by {_shown(day, last)}, so one is "
        "planned to be late; if the end is in the afternoon or on the next day, write it like 17:00 or 30:00"
    )
