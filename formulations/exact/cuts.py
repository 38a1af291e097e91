"""Subset-row cuts: of any three requests, at most one robot serves two or more."""

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.exact.graph import Floats
from wardroute.formulations.exact.routes import Routes
from wardroute.model.network import Integers

Cuts = Integers  # a row of three nodes for each

NO_CUTS: Cuts = np.empty((0, 3), np.int64)
MOST_PRICED_CUTS = 63  # the bits of a label
LEAST_VIOLATION = 0.05
MOST_NEW_CUTS_ON_A_REQUEST = 4


def coefficients(cuts: Cuts, routes: Routes) -> NDArray[np.int16]:
    """By cut and route: half the visits, rounded down."""
    visits = routes.visits
    return (visits[cuts[:, 0]] + visits[cuts[:, 1]] + visits[cuts[:, 2]]) >> 1


def violated_cuts(routes: Routes, shares: Floats, most: int) -> Cuts:
    """The most violated ones, spread over the requests. A route that repeats a request counts it once."""
    served = np.minimum(routes.visits, 1).astype(np.float64)
    together = (served * shares) @ served.T
    found = []
    for first in range(1, len(served)):
        with_first = served[first] > 0
        others = served[:, with_first]
        all_three = (others * shares[with_first]) @ others.T
        total = together[first, :, None] + together[first] + together - 2 * all_three
        for second, third in np.argwhere(np.triu(total, 1) > 1 + LEAST_VIOLATION).tolist():
            if second > first:
                found.append((-round(total[second, third], 6), first, second, third))
    chosen: list[list[int]] = []
    uses = [0] * len(served)
    for _, *cut in sorted(found):
        if len(chosen) < most and all(uses[node] < MOST_NEW_CUTS_ON_A_REQUEST for node in cut):
            chosen.append(cut)
            for node in cut:
                uses[node] += 1
    return np.array(chosen, np.int64).reshape(-1, 3)
