"""A hospital's day: wards on floors joined by lifts, served from a pharmacy on the ground floor.

Times are minutes from midnight. The default variances (a deviation of about 3 minutes on a leg or a
hand-over) then stand for waiting at a lift or for a nurse.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from wardroute.instances.generate.arrivals import order_times
from wardroute.instances.generate.days import dynamic_count, with_priorities
from wardroute.instances.generate.draws import Draws
from wardroute.instances.generate.parcels import (
    GRACE_MINUTES,
    LABORATORY,
    LOADING_TIME,
    PARCEL_CAPACITY,
    named_fleet,
    parcel_count,
    with_parcels,
)
from wardroute.instances.reading.documents import as_flag
from wardroute.instances.reading.limits import MAX_REQUESTS, MAX_ROBOTS, require_within
from wardroute.model.fields import whole_number
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.period import Period
from wardroute.model.problem.request import Location, Request

START = 7 * 60
USUAL_DYNAMISM = 30
CORRIDOR_METRES = 240
LIFTS_AT_METRES = (60, 180)
METRES_A_MINUTE = 30
LIFT_WAIT, LIFT_A_FLOOR, DOORS = 3.0, 0.5, 1.0
# On the map a floor is this far above the last, so that it reads as a section through the building.
FLOOR_SPACING = 30
# When trolleys fill the lifts, and how long a robot then waits for one.
BUSY_LIFTS = {"breakfast": (7.5 * 60, 8.5 * 60, 6.0), "lunch": (11.5 * 60, 13.5 * 60, 9.0)}
VISITING_HOURS = Period(15 * 60, 16.5 * 60, daily=True, delay=2, id="visiting hours")
BATTERY = {"battery": 180, "charging_time": 45, "idle_drain": 0.2}
REQUESTS_A_WARD, REQUESTS_AN_HOUR = 4, 3
SPECIALTIES = (
    *("Emergency", "Imaging", "Theatres", "Intensive care", "Cardiology", "Maternity", "Paediatrics"),
    *("Oncology", "Neurology", "Orthopaedics", "Respiratory", "Renal", "Geriatrics", "Surgery"),
    *("Haematology", "Stroke unit", "Urology", "Day unit", "Neonatal", "Burns", "Endoscopy"),
    *("Dermatology", "Psychiatry", "Rehabilitation", "Palliative care"),
)


class Ward(NamedTuple):
    name: str
    floor: int
    metres: int


def hospital(
    size: int = 100,
    seed: int = 0,
    *,
    floors: int | None = None,
    wards: int | None = None,
    dynamism: float | None = None,
    low_share: float = 0.5,
    capacity: float = 40,
    parcels: float = 0,
    fleet: int | None = None,
    arrivals: str = "even",
    busy_hours: bool = False,
    batteries: bool = False,
) -> Instance:
    """`size` requests: planned rounds, and `dynamism` percent of orders that wards place during the day.

    `parcels` percent of both are specimens and drugs made to order. `fleet` is a number of named robots.
    """
    size = whole_number(size, "size", least=1)
    wards = whole_number(math.ceil(size / REQUESTS_A_WARD) if wards is None else wards, "wards", least=1)
    require_within(max(size, wards), MAX_REQUESTS, "requests or wards")
    floors = whole_number(
        min(12, math.ceil(math.sqrt(wards))) if floors is None else floors, "floors", least=1
    )
    draws = Draws(seed)
    site = [Ward("Pharmacy", 0, CORRIDOR_METRES // 2), *_wards(wards, floors, draws)]
    minutes = 60 * min(10, max(2, size // REQUESTS_AN_HOUR))
    orders = dynamic_count(USUAL_DYNAMISM if dynamism is None else dynamism, size)
    requests = [_round(site[1 + index % wards], minutes, draws) for index in range(size - orders)]
    minute = order_times(arrivals, START + 5, START + minutes - 45, draws)
    requests += [_order(draws.choice(site[1:]), minute(), draws) for _ in range(orders)]
    requests.sort(key=lambda request: (request.release, request.earliest))
    parameters, robots = Parameters(start=START), []
    if count := parcel_count(parcels, size):
        requests = with_parcels(requests, count, site[0].name, draws)
        parameters = replace(parameters, loading_time=LOADING_TIME, parcel_capacity=PARCEL_CAPACITY)
    if fleet is not None:
        require_within(whole_number(fleet, "fleet", least=1), MAX_ROBOTS, "robots")
        end = max(request.latest for request in requests) + GRACE_MINUTES
        parameters, robots = replace(parameters, end=end), named_fleet(int(fleet), START, end)
    if count or robots:
        site.append(Ward(LABORATORY, 0, CORRIDOR_METRES // 8))
    day = Instance(
        name=f"hospital-{size}-s{seed}",
        capacity=capacity,
        depot=site[0].name,
        locations=[Location(ward.name, ward.metres, FLOOR_SPACING * ward.floor) for ward in site],
        requests=[replace(request, id=f"R{index}") for index, request in enumerate(requests, 1)],
        travel_times=_travel_times(site),
        parameters=parameters.changed(**BATTERY) if as_flag(batteries, "batteries") else parameters,
        robots=robots,
        periods=_busy_hours(site) if as_flag(busy_hours, "busy_hours") else (),
        clock_times=True,
    )
    return with_priorities(day, draws, low_share)


def _wards(count: int, floors: int, draws: Draws) -> list[Ward]:
    a_floor, wards = math.ceil(count / floors), []
    for index in range(count):
        floor, slot = divmod(index, a_floor)
        metres = round((slot + draws.uniform(0.3, 0.7)) * CORRIDOR_METRES / a_floor)
        name = SPECIALTIES[index] if count <= len(SPECIALTIES) else f"Ward {floor + 1}.{slot + 1:02}"
        wards.append(Ward(name, floor + 1, metres))
    return wards


def _busy_hours(site: list[Ward]) -> list[Period]:
    slow_lifts = (
        Period(start, end, daily=True, travel_times=_travel_times(site, wait), id=name)
        for name, (start, end, wait) in BUSY_LIFTS.items()
    )
    return [*slow_lifts, VISITING_HOURS]


def _travel_times(site: list[Ward], lift_wait: float = LIFT_WAIT) -> Matrix:
    """Along the corridor, and to another floor by whichever lift is quicker."""
    floor, metres = np.array([(ward.floor, ward.metres) for ward in site], dtype=float).T
    by_lift = np.minimum(*(abs(metres - lift)[:, None] + abs(metres - lift) for lift in LIFTS_AT_METRES))
    climb = abs(floor[:, None] - floor)
    walk = np.where(climb == 0, abs(metres[:, None] - metres), by_lift) / METRES_A_MINUTE
    return np.round(DOORS + walk + np.where(climb == 0, 0, lift_wait + LIFT_A_FLOOR * climb), 1)


def _round(ward: Ward, minutes: int, draws: Draws) -> Request:
    """A planned delivery: bulky, and due within one or two hours from a full or half hour."""
    width = draws.choice((60, 60, 90, 120))
    earliest = START + 30 * draws.whole(0, (minutes - width) // 30)
    demand, service = draws.whole(3, 12), draws.whole(3, 6)
    return Request(
        "round", ward.name, demand=demand, earliest=earliest, latest=earliest + width, service=service
    )


def _order(ward: Ward, release: int, draws: Draws) -> Request:
    """An order during the day: small, and wanted within the hour."""
    latest = release + draws.choice((30, 40, 45, 60))
    demand, service = draws.whole(1, 5), draws.whole(2, 4)
    return Request(
        "order", ward.name, demand=demand, earliest=release, latest=latest, service=service, release=release
    )
