"""Subset-row cuts: of any three requests, at most one robot serves two or more.

A cut has a limited memory: it counts two visits only if the route keeps to certain stops between them.
"""

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.branch_and_price.graph import Floats
from wardroute.formulations.branch_and_price.routes import Routes, Stops
from wardroute.runtime.kernels import kernel

Cuts = NDArray[np.int8]
"""A row for each cut, with the role of each node."""

FORGETS, REMEMBERS, MEMBER = range(3)
MOST_PRICED_CUTS = 63  # the bits of a label
LEAST_VIOLATION = 0.05
MOST_NEW_CUTS_ON_A_REQUEST = 4


def no_cuts(node_count: int) -> Cuts:
    return np.empty((0, node_count), np.int8)


def with_full_memory(cuts: Cuts) -> Cuts:
    return np.maximum(cuts, REMEMBERS)


def coefficients(cuts: Cuts, routes: Routes) -> NDArray[np.int16]:
    """By route and cut: half the visits that it remembers together, rounded down."""
    counts = np.zeros((len(routes), len(cuts)), np.int16)
    if len(cuts):
        _count_pairs(np.ascontiguousarray(cuts.T), routes.stops, np.empty(len(cuts), np.int16), counts)
    return counts


@kernel
def _count_pairs(roles: Cuts, stops: Stops, odd: NDArray[np.int16], counts: NDArray[np.int16]) -> None:
    for route in range(len(stops)):
        odd[:] = 0
        for stop in stops[route]:
            if stop == 0:
                break
            role, count = roles[abs(stop)], counts[route]
            for cut in range(len(odd)):
                is_member = role[cut] == MEMBER
                count[cut] += odd[cut] & is_member
                odd[cut] = (odd[cut] & (role[cut] != FORGETS)) ^ is_member


def merged(cuts: Cuts, more: Cuts) -> Cuts:
    """One cut for each three requests, which remembers all that any of theirs did."""
    by_members: dict[bytes, Cuts] = {}
    for cut in (*cuts, *more):
        key = (cut == MEMBER).tobytes()
        by_members[key] = np.maximum(by_members.get(key, cut), cut)
    return np.array(list(by_members.values()), np.int8).reshape(-1, cuts.shape[1])


def _with_least_memory(members: tuple[int, ...], routes: Routes) -> Cuts:
    """It remembers just enough to count every pair on these routes."""
    cut = np.zeros(routes.node_count, np.int8)
    for row in np.abs(routes.stops[routes.visits[list(members)].sum(axis=0) > 1]).tolist():
        places = [place for place, node in enumerate(row) if node in members]
        for first, second in zip(places[::2], places[1::2], strict=False):
            cut[row[first:second]] = REMEMBERS
    cut[list(members)] = MEMBER
    return cut


def violated_cuts(routes: Routes, shares: Floats, most: int) -> Cuts:
    """The most violated ones, spread over the requests. A route that repeats a request counts it once."""
    served = np.minimum(routes.visits, 1).astype(np.float64)
    together = (served * shares) @ served.T
    found: dict[tuple[int, ...], float] = {}
    for middle in range(1, len(served)):  # In a violated cut, one request shares a route with each other one.
        near, its_routes = np.flatnonzero(together[middle]), served[middle] > 0
        near = near[near != middle]
        others, with_middle = served[np.ix_(near, its_routes)], together[middle, near]
        all_three = (others * shares[its_routes]) @ others.T
        total = with_middle[:, None] + with_middle + together[np.ix_(near, near)] - 2 * all_three
        pairs = np.nonzero(np.triu(total, 1) > 1 + LEAST_VIOLATION)
        triples = np.sort([np.full(len(pairs[0]), middle), near[pairs[0]], near[pairs[1]]], axis=0)
        found.update(zip(map(tuple, triples.T.tolist()), total[pairs].round(6).tolist(), strict=True))
    chosen: list[tuple[int, ...]] = []
    uses = [0] * len(served)
    for cut in sorted(found, key=lambda cut: (-found[cut], cut)):
        if len(chosen) < most and all(uses[node] < MOST_NEW_CUTS_ON_A_REQUEST for node in cut):
            chosen.append(cut)
            for node in cut:
                uses[node] += 1
    return np.array([_with_least_memory(cut, routes) for cut in chosen], np.int8).reshape(-1, len(served))
