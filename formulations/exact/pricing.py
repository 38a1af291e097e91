"""The search for routes of low reduced cost, and the bound that it proves however early it stops."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from wardroute.formulations.exact import labels as store
from wardroute.formulations.exact.completion import empty_completion, fill_completion
from wardroute.formulations.exact.graph import Flags, Floats, Graph
from wardroute.formulations.exact.grid import Resolution, build_grid
from wardroute.formulations.exact.labelling import FINISHED, FULL, Search, advance
from wardroute.formulations.exact.neighbourhoods import MOST_NEIGHBOURS, Neighbourhoods, nearest_neighbours
from wardroute.formulations.exact.prices import Prices
from wardroute.formulations.exact.routes import Routes
from wardroute.model.budget import Timer
from wardroute.model.network import Integers

FIRST_NEIGHBOURS = 7
COARSE = Resolution(times=120, levels=4, neighbours=2)
FINE = Resolution(times=300, levels=10, neighbours=4)
WIDTHS = (4, 32, 256, 2048, 16384)
PERIODS = 100
ROUTES_A_ROUND = 100


class Priced(NamedTuple):
    routes: Routes
    """Some that are under the threshold."""
    least_found: float
    """Their least reduced cost, or the threshold."""
    least_possible: float
    """Proven, for every route that serves no request twice."""

    @property
    def exact(self) -> bool:
        return self.least_possible >= self.least_found


class Pricer:
    def __init__(self, graph: Graph, timer: Timer) -> None:
        self.graph, self.timer = graph, timer
        self.neighbourhoods = nearest_neighbours(graph, FIRST_NEIGHBOURS)
        self._coarse = empty_completion(build_grid(graph, self.neighbourhoods, COARSE))
        self._fine = empty_completion(build_grid(graph, self.neighbourhoods, FINE))
        grid = self._fine.grid
        span = grid.times * grid.step or graph.horizon - graph.start
        self._period = max(grid.block * grid.step if grid.times else 0.0, span / PERIODS)
        self._labels = store.empty_labels(PERIODS + 2, len(graph.nodes), room=4096)

    def attempts(self, prices: Prices, allowed: Flags, threshold: float) -> Iterator[Priced]:
        """Ever wider searches, the last of which is exact unless time or memory runs out."""
        for width in WIDTHS:
            completion = self._coarse if width == WIDTHS[0] else self._fine
            if width in WIDTHS[:2]:
                fill_completion(self.graph, completion, prices.prizes, allowed)
            search = self._search(self.neighbourhoods, prices, allowed, threshold, width)
            finished = self._label(completion, search, store.MOST_LABELS)
            reduced = self._reduced_costs(allowed)
            least = float(reduced.min(initial=threshold))
            priced = Priced(
                self._routes(self._varied(reduced, threshold)),
                least,
                min(least, store.least_open_estimate(self._labels)),
            )
            yield priced
            if priced.exact or not finished:
                return

    def every_route(
        self, prices: Prices, allowed: Flags, fleets: Integers, cost: float, most_labels: int
    ) -> Routes | None:
        """For each set of requests that a plan under `cost` could give one robot, its cheapest route.

        None if there are too many.
        """
        if len(self.graph.nodes) - 2 > MOST_NEIGHBOURS:
            return None
        *_, priced = self.attempts(prices, allowed, prices.robot)
        threshold = prices.most_reduced_cost(fleets, priced.least_possible, cost)
        fill_completion(self.graph, self._fine, prices.prizes, allowed)
        everyone = nearest_neighbours(self.graph, MOST_NEIGHBOURS)
        search = self._search(everyone, prices, allowed, threshold, WIDTHS[-1])._replace(every_set=True)
        self._label(self._fine, search, most_labels)
        if store.least_open_estimate(self._labels) < threshold:
            return None
        reduced = self._reduced_costs(allowed)
        routes = self._routes(np.flatnonzero(reduced < threshold))
        routes = routes[np.argsort(routes.costs, kind="stable")]
        sets = np.bitwise_or.reduce((routes.stops != 0) * (1 << np.abs(routes.stops).astype(np.int64) % 64), axis=1)
        return routes[np.unique(sets, return_index=True)[1]]

    def _search(
        self, neighbourhoods: Neighbourhoods, prices: Prices, allowed: Flags, threshold: float, width: int
    ) -> Search:
        cuts_of = np.zeros(len(self.graph.nodes), np.int64)
        for bit, cut in enumerate(prices.cuts):
            cuts_of[cut] |= 1 << bit
        return Search(
            neighbourhoods, allowed, prices.prizes, cuts_of, prices.penalties, threshold, width, self._period, False
        )

    def _label(self, completion, search: Search, most_labels: int) -> bool:
        """False if it was cut short."""
        store.restart(self._labels, self.graph.start, self.graph.robot_cost)
        while (state := advance(self.graph, completion, search, self._labels)) != FINISHED:
            tally = self._labels.tally[0]
            if self.timer.expired or tally["kept"] + tally["waiting"] > most_labels:
                return False
            if state == FULL:
                if len(self._labels.kept) >= store.MOST_LABELS:
                    return False
                self._labels = store.enlarged(self._labels)
        return True

    def _reduced_costs(self, allowed: Flags) -> Floats:
        """Of the day that ends after each kept label."""
        kept = self._labels.kept[: self._labels.tally[0]["kept"]]
        going_home = np.full(len(allowed), math.inf)
        going_home[1:] = np.where(allowed[1:, 0], self.graph.travel_cost * self.graph.shortest[1:, 0], math.inf)
        return kept["cost"] + going_home[np.abs(kept["stop"])]

    def _varied(self, reduced: Floats, threshold: float):
        """The best labels, taking those of different last requests in turn."""
        good = np.flatnonzero(reduced < threshold)
        last = np.abs(self._labels.kept["stop"][good])
        order = np.lexsort((reduced[good], last))
        good, last = good[order], last[order]
        rank = np.arange(len(good)) - np.searchsorted(last, last)
        return good[np.lexsort((reduced[good], rank))[:ROUTES_A_ROUND]]

    def _routes(self, chosen) -> Routes:
        return Routes.priced(self.graph, store.stops_of(self._labels, chosen))


def inspect_pool(pool: Routes, prices: Prices, threshold: float) -> Priced:
    """Pricing, once every route that matters is listed."""
    reduced = prices.reduced_costs(pool)
    good = np.flatnonzero(reduced < threshold)
    least = float(reduced.min(initial=threshold))
    return Priced(pool[good[np.argsort(reduced[good])[:ROUTES_A_ROUND]]], least, least)
