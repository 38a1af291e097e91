"""Instances in the manner of Solomon's six classes. None of his data is used."""

import math
from typing import NamedTuple

from wardroute.instances.generate.draws import Draws
from wardroute.instances.reading.limits import MAX_REQUESTS, require_within
from wardroute.model.fields import whole_number
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Location, Request
from wardroute.runtime.errors import InputError


class Style(NamedTuple):
    clustered_share: float
    side: int
    horizon: int
    capacity: int
    service: int
    widths: tuple[int, int]
    """The narrowest and the widest window."""


# Side, horizon, capacity and service time are those of Solomon's classes.
CLASSES = {
    "C1": Style(1.0, 90, 1236, 200, 90, (45, 180)),
    "C2": Style(1.0, 90, 3390, 700, 90, (160, 640)),
    "R1": Style(0.0, 70, 230, 200, 10, (10, 60)),
    "R2": Style(0.0, 70, 1000, 1000, 10, (60, 240)),
    "RC1": Style(0.5, 90, 240, 200, 10, (30, 60)),
    "RC2": Style(0.5, 90, 960, 1000, 10, (120, 240)),
}
CLUSTER_SIZE, CLUSTER_RADIUS = 10, 6
OPEN_WINDOW_SHARE = 0.25


def solomon_like(kind: str, size: int = 100, seed: int = 0) -> Instance:
    """A static instance: clustered (C), random (R) or mixed (RC), with a short (1) or long (2) day."""
    if str(kind).upper() not in CLASSES:
        raise InputError(f"the class is one of {', '.join(CLASSES)}, not {kind!r}")
    style, draws = CLASSES[kind.upper()], Draws(seed)
    size = whole_number(size, "size", least=1)
    require_within(size, MAX_REQUESTS, "requests")
    middle = style.side // 2
    locations, requests = [Location("0", middle, middle)], []
    for index in range(size):
        if index % CLUSTER_SIZE == 0:
            centre = [draws.whole(CLUSTER_RADIUS, style.side - CLUSTER_RADIUS) for _ in "xy"]
        if index < style.clustered_share * size:
            x, y = (at + draws.whole(-CLUSTER_RADIUS, CLUSTER_RADIUS) for at in centre)
        else:
            x, y = (draws.whole(0, style.side) for _ in "xy")
        name, distance = str(index + 1), math.ceil(math.sqrt((x - middle) ** 2 + (y - middle) ** 2))
        earliest, latest = 0, style.horizon - distance - style.service
        if draws.fraction() >= OPEN_WINDOW_SHARE:
            width = draws.whole(*style.widths)
            latest = draws.whole(min(distance + width, latest), latest)
            earliest = max(0, latest - width)
        demand = (
            10 * draws.choice((1, 1, 1, 2, 2, 3, 4)) if style.clustered_share == 1 else draws.whole(1, 35)
        )
        locations.append(Location(name, x, y))
        requests.append(
            Request(name, name, demand=demand, earliest=earliest, latest=latest, service=style.service)
        )
    name = f"{kind.upper()}-{size}-s{seed}"
    return Instance(name=name, capacity=style.capacity, depot="0", locations=locations, requests=requests)
