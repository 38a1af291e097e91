"""The two things that a file's release time can mean."""

from dataclasses import replace

from wardroute.instances.reading.errors import quoted, warn
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Pickup
from wardroute.runtime.errors import InputError


def with_releases_read(instance: Instance, day: ReadDay, meaning: str | None) -> Instance:
    """As `goods`, all stock becomes parcels that are known from the start and wait at the depot."""
    if meaning not in (None, "goods", "orders"):
        raise InputError(f"releases is 'goods' or 'orders', not {quoted(meaning)}")
    if meaning is None and day.doubtful_releases:
        warn(
            f"{day.doubtful_releases}: a release time is read as when the order becomes known; if it says "
            "when "
            "the goods are ready at the depot, give --releases goods, and else --releases orders to "
            "confirm it"
        )
    if (meaning or day.releases) == "orders":
        return instance
    known = min(0.0, instance.parameters.start)
    return instance.with_requests(
        request
        if request.pickup
        else replace(request, release=known, pickup=Pickup(instance.depot, earliest=request.release or None))
        for request in instance.requests
    )
