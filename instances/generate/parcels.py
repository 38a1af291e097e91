"""What a generated hospital has beyond stock: specimens, drugs made to order, and robots that differ."""

import math
from dataclasses import replace

from wardroute.instances.generate.draws import Draws
from wardroute.model.fields import number
from wardroute.model.problem.request import Pickup, Request
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError

LABORATORY = "Laboratory"
SPECIMEN_SHARE = 0.6
# A specimen spoils, so its lateness costs this much in place of the default 100.
SPECIMEN_LATENESS_COST = 300
LOADING_TIME, PARCEL_CAPACITY = 2, 8
# Robots are due back this long after the last window closes.
GRACE_MINUTES = 45
# Every third robot is a courier: small, cheap and kept at the laboratory. Every fourth has a late shift.
COURIER = {"depot": LABORATORY, "capacity": 10.0, "parcel_capacity": 12.0, "cost": 2000.0}
LATE_SHIFT_COST = 2200


def parcel_count(parcels: float, size: int) -> int:
    if not 0 <= number(parcels, "parcels") <= 100:
        raise InputError(f"parcels is a percentage from 0 to 100, not {parcels:g}")
    return round(parcels * size / 100)


def with_parcels(requests: list[Request], count: int, pharmacy: str, draws: Draws) -> list[Request]:
    chosen = set(draws.sample(range(len(requests)), count))
    return [
        _parcel(request, pharmacy, draws) if index in chosen else request
        for index, request in enumerate(requests)
    ]


def _parcel(stock: Request, pharmacy: str, draws: Draws) -> Request:
    """In place of `stock`: a specimen from its ward, or a drug that is made for it."""
    ready = stock.earliest
    if draws.uniform(0, 1) < SPECIMEN_SHARE:
        fetch = Pickup(stock.location, earliest=ready, latest=ready + 40, service=2)
        specimen = replace(
            stock, location=LABORATORY, demand=1, latest=ready + draws.choice((60, 75, 90)), service=1
        )
        return replace(specimen, pickup=fetch, lateness_cost=SPECIMEN_LATENESS_COST)
    preparation = draws.whole(10, 25)
    fetch = Pickup(pharmacy, earliest=ready + preparation, service=1)
    return replace(stock, demand=draws.whole(1, 3), latest=stock.latest + preparation, pickup=fetch)


def named_fleet(count: int, start: float, end: float) -> list[Robot]:
    noon = start + 30 * math.floor((end - start) / 90)
    robots = []
    for index in range(1, count + 1):
        if index % 3 == 0:
            robots.append(Robot(f"Courier {index}", **COURIER))  # type: ignore[arg-type]
        elif index % 4 == 0:
            robots.append(Robot(f"Late {index}", cost=LATE_SHIFT_COST, start=noon))
        else:
            robots.append(Robot(f"Porter {index}"))
    return robots
