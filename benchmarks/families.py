"""Seeded families of static instances that differ in depot, clustering, windows and load."""

import math
from typing import NamedTuple

import numpy as np

from wardroute import Instance, Location, Parameters, Request, generate

CLASSIC = Parameters(
    robot_cost=0, lateness_cost=10_000, travel_variance=0, service_variance=0, safety_stock=0
)


class Family(NamedTuple):
    depot: tuple[float, float]
    """The requests lie around (0, 0), within about 40 of it."""
    town_share: float
    """Of the requests. The others are spread evenly."""
    day: float
    widths: tuple[float, ...]
    """Of windows."""
    stops_a_trip: float
    """That fill a robot."""
    parameters: Parameters = CLASSIC
    has_roads: bool = False
    """Whether legs are longer than the straight line, each by its own factor."""


FAMILIES = {
    "far depot, towns, full trips": Family((110, 0), 1.0, 900, (120, 240, 360), 18),
    "far depot, roads, full trips": Family((80, 50), 0.8, 800, (60, 120, 480), 13, has_roads=True),
    "corner depot, no windows": Family((-40, -40), 0.0, 3000, (3000,), 9),
    "even, narrow windows": Family((0, 0), 0.0, 300, (20, 40), 30),
    "towns, narrow windows": Family((0, 0), 1.0, 400, (30, 60), 11),
    "mixed, long routes": Family((0, 0), 0.5, 1200, (120, 300), 70),
    "mixed, the paper's costs": Family((15, -10), 0.5, 330, (40, 90), 14, Parameters()),
}
HOSPITAL = "hospital, the paper's costs"
NAMES = (*FAMILIES, HOSPITAL)


def instance_of(name: str, size: int, seed: int) -> Instance:
    if name == HOSPITAL:
        return generate("hospital", size=size, seed=seed, dynamism=0)
    family, random = FAMILIES[name], np.random.default_rng([seed, size, NAMES.index(name)])
    points = np.vstack([family.depot, _points(family, size, random)])
    travel = np.hypot(*(points[:, None] - points).T)
    if family.has_roads:
        travel = np.round(travel * random.uniform(1.1, 1.4, travel.shape) + random.uniform(0, 1, size + 1), 1)
    demands = random.integers(2, 15, size)
    requests = []
    for node, demand in enumerate(demands.tolist(), 1):
        width, reached = float(random.choice(family.widths)), math.ceil(travel[0, node])
        opens = float(random.integers(max(0, reached + 10 - width), max(reached, family.day - width) + 1))
        service = float(random.integers(6, 16))
        requests.append(
            Request(
                str(node), str(node), demand=demand, earliest=opens, latest=opens + width, service=service
            )
        )
    return Instance(
        name=f"{name} {size} {seed}",
        capacity=round(family.stops_a_trip * 8),
        depot="0",
        locations=[Location(str(node), x, y) for node, (x, y) in enumerate(points.tolist())],
        requests=requests,
        travel_times=travel if family.has_roads else None,
        parameters=family.parameters,
    )


def _points(family: Family, size: int, random: np.random.Generator) -> np.ndarray:
    towns = random.uniform(-40, 40, (max(4, size // 22), 2))
    in_towns = towns[random.integers(len(towns), size=size)] + random.normal(0, 2.5, (size, 2))
    spread = random.uniform(-40, 40, (size, 2))
    return np.round(np.where(random.random((size, 1)) < family.town_share, in_towns, spread), 1)
