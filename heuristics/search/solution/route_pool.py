"""The routes that the annealing has passed through, each set of stops once, in its cheapest order."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.steps import PICKUP
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel

ROWS = 1 << 14
LONGEST_ROUTE, MOST_NODES = 40, 256

ROUTE = np.dtype(
    [
        ("key", np.uint64),  # a hash of its set of stops
        ("cost", np.float64),
        ("robots", np.int32),  # 1, or 0 where it stands for rejecting a request
        ("length", np.int32),
        ("nodes", np.uint16, (LONGEST_ROUTE,)),  # padded with zeros
        ("reloads", np.uint8, (LONGEST_ROUTE,)),  # whether the leg to each goes by the depot
    ],
    align=True,
)


class RoutePool(NamedTuple):
    """A hash table. Of two routes that fall on one row, it keeps the later."""

    keys: NDArray[np.uint64]
    """0 in an empty row."""
    routes: Records


def empty_pool(rows: int) -> RoutePool:
    return RoutePool(np.zeros(rows, np.uint64), np.zeros(rows, ROUTE))


def drain(pool: RoutePool) -> Records:
    rows = np.flatnonzero(pool.keys)
    pool.keys[rows] = 0
    return pool.routes[rows]


def rejections(network: Network) -> Records:
    """One for each request that may be rejected."""
    nodes = network.nodes
    optional = np.flatnonzero(nodes["optional"] & (nodes["kind"] != PICKUP))
    routes, pickups = np.zeros(len(optional), ROUTE), nodes["partner"][optional]
    routes["key"], routes["cost"], routes["length"] = optional, network.rejection_cost, 1 + (pickups > 0)
    routes["nodes"][:, 0], routes["nodes"][:, 1] = optional, pickups
    return routes


def incidence(routes: Records, nodes: int) -> NDArray[np.float32]:
    """A row for each route: its robots, and then a 1 for each node that it serves."""
    visits = np.zeros((len(routes), nodes), np.float32)
    visits[np.arange(len(routes))[:, None], routes["nodes"][:, : routes["length"].max(initial=0)]] = 1.0
    visits[:, 0] = routes["robots"]
    return visits


@inline_kernel
def key_of(node: int) -> Any:
    mixed = np.uint64(node) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ (mixed >> np.uint64(29))) * np.uint64(0xBF58476D1CE4E5B9)


@inline_kernel
def row_of(pool: RoutePool, key: Any) -> Any:
    return (key >> np.uint64(32)) & np.uint64(len(pool.keys) - 1)


@inner_kernel
def remember(pool: RoutePool, stops: Records, head: int, cost: float) -> None:
    length, key, stop = stops[head].stops_after, np.uint64(0), stops[head]
    if not 0 < length <= LONGEST_ROUTE:
        return
    for _ in range(length):
        key, stop = key + key_of(stop.next), stops[stop.next]
    row = row_of(pool, key)
    route, stop = pool.routes[row], stops[head]
    if pool.keys[row] == key and cost >= route.cost:
        return
    for index in range(length, route.length):
        route.nodes[index] = 0
    pool.keys[row], route.key, route.cost, route.robots, route.length = key, key, cost, 1, length
    for index in range(length):
        route.nodes[index], route.reloads[index], stop = stop.next, stop.reload, stops[stop.next]
