"""The search for routes of low reduced cost, and the bound that it proves however early it stops."""

import math
import threading
from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from wardroute.formulations.branch_and_price.completion.completion import Completion, empty_completion
from wardroute.formulations.branch_and_price.completion.grid import no_grid
from wardroute.formulations.branch_and_price.completion.relaxed_routes import best_relaxed_route
from wardroute.formulations.branch_and_price.completion.resolutions import Grids
from wardroute.formulations.branch_and_price.completion.tables import Tables
from wardroute.formulations.branch_and_price.graph import Floats, PricingGraph
from wardroute.formulations.branch_and_price.master.branch import Branch
from wardroute.formulations.branch_and_price.master.cuts import FORGETS, MEMBER, with_full_memory
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.memory import CODE_BYTES, Allowance, kept_free
from wardroute.formulations.branch_and_price.neighbourhoods import (
    MOST_NEIGHBOURS,
    forbidding_cycles,
    nearest_neighbours,
)
from wardroute.formulations.branch_and_price.pricing import labels as store
from wardroute.formulations.branch_and_price.pricing.labelling import (
    FINISHED,
    FULL,
    MOST_LAPS,
    advance,
    fill_home_costs,
    starting_labels,
)
from wardroute.formulations.branch_and_price.pricing.search import ENUMERATE, FIND, PROVE, SERVE_ALL, Search
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.model.tasks.network import Integers
from wardroute.runtime.clock import Timer

FIRST_NEIGHBOURS = 7
WIDTHS = (3, 16, 128, 1024, 16384)
PERIODS = 100
ROUTES_A_ROUND = 100
MOST_BYTES = 900_000_000  # of labels, for all workers together
LABELS_A_PAIR = 8000  # of nodes, which is room enough for a small task
LEAST_LABELS = 50_000  # to go on with, where the machine refuses more
MOST_ENUMERATED = 300_000
MOST_ENUMERATED_VISITS = 60_000_000  # routes times nodes, for all workers together
# Enumeration often fails, so it gets this share of pricing's work since it last did, and at least a little.
ENUMERATION_SHARE = 0.2
LEAST_ENUMERATION_WORK = 30e6
SEARCHES_A_FILLING = 6
FIRST_PROOF_WIDTH, PROOF_GROWTH, PROOF_TABLE_SHARE = 64, 4, 0.3
_ALONE = Allowance(workers=1, share=1.0)


class Priced(NamedTuple):
    routes: Routes
    """Some that are under the threshold."""
    least_found: float
    """Their least reduced cost, or the threshold."""
    least_possible: float
    """Proven, for every route of a plan under the incumbent's cost."""
    work: float = 0
    cut_short: bool = False

    @property
    def exact(self) -> bool:
        return self.least_possible >= self.least_found


class _Workspace(threading.local):
    """Each worker has its own."""

    def __init__(self, graph: PricingGraph, timer: Timer, share: float) -> None:
        room = int(min(share * MOST_BYTES / store.BYTES_A_LABEL, LABELS_A_PAIR * len(graph.nodes) ** 2))
        self.labels = _reserved_labels(len(graph.nodes), room)
        self.tables = Tables(graph, timer, share)


def _reserved_labels(nodes: int, room: int) -> store.Labels:
    """Room that is never used is free, except under a cap on the address space."""
    while room > LEAST_LABELS:
        with suppress(MemoryError), kept_free(CODE_BYTES):
            return store.empty_labels(PERIODS + 2, nodes, room)
        room //= 4
    return store.empty_labels(PERIODS + 2, nodes, room)


class Pricer:
    def __init__(self, graph: PricingGraph, timer: Timer, allowance: Allowance = _ALONE) -> None:
        self.graph, self.timer, self.allowance = graph, timer, allowance
        share = allowance.share / allowance.workers
        self._most_enumerated = min(MOST_ENUMERATED, share * MOST_ENUMERATED_VISITS / len(graph.nodes))
        self.neighbourhoods = nearest_neighbours(graph, FIRST_NEIGHBOURS)
        self._own, self._enumeration_credit = _Workspace(graph, timer, share), 0.0
        self._greatest_deviation = math.sqrt(
            graph.variance.mean(axis=0).sum() + graph.nodes["service_variance"].sum() + 1e-9
        )
        self._no_table = empty_completion(no_grid(), 0.0)

    @property
    def tables(self) -> Tables:
        return self._own.tables

    @property
    def _labels(self) -> store.Labels:
        return self._own.labels

    def attempts(self, branch: Branch, grids: Grids, duals: Duals, threshold: float) -> Iterator[Priced]:
        """Ever wider searches for routes, the last of which is exact unless time or memory runs out."""
        for turn, width in enumerate(WIDTHS):
            # The first two share a table that is filled for several searches, and the second refills it.
            expected = grids.labelling_work.get(width) or (
                turn and 5 * grids.labelling_work[WIDTHS[turn - 1]]
            )
            affordable = max(expected, SEARCHES_A_FILLING * grids.labelling_work.get(WIDTHS[0], 0.0))
            priced = self._attempt(
                branch, grids, duals, threshold, (FIND, width), affordable, may_be_stale=not turn
            )
            grids.labelling_work[width] = 0.7 * expected + 0.3 * priced.work if expected else priced.work
            yield priced
            if priced.exact or priced.cut_short:
                return

    def proofs(
        self, branch: Branch, grids: Grids, duals: Duals, threshold: float, work: float
    ) -> Iterator[Priced]:
        """Ever wider searches for a bound, which take about `work` together."""
        width, left, last = FIRST_PROOF_WIDTH, work * (1 - PROOF_TABLE_SHARE), 0.0
        while PROOF_GROWTH * last < left:
            priced = self._attempt(
                branch, grids, duals, threshold, (PROVE, width), PROOF_TABLE_SHARE * work, 2 * left
            )
            yield priced
            if priced.exact or priced.cut_short:
                return
            width, left, last = PROOF_GROWTH * width, left - priced.work, priced.work

    def _attempt(
        self,
        branch: Branch,
        grids: Grids,
        duals: Duals,
        threshold: float,
        aim_and_width: tuple[int, int],
        table_work: float,
        most_work: float = math.inf,
        *,
        may_be_stale: bool = False,
    ) -> Priced:
        filled = self.tables.filled(
            grids, table_work, duals.requests, branch.allowed, may_be_stale=may_be_stale
        )
        if self.timer.expired:
            return Priced(branch.routes[:0], threshold, -math.inf, cut_short=True)
        table = filled.completion if filled else None
        while True:
            search = self._search(*aim_and_width, branch, grids, duals, table)
            finished = self._label(table, search, threshold, most_work)
            if not finished or self.timer.expired or not self._forbid_endless_cycles(branch):
                break
        work, reduced = float(self._labels.tally[0]["work"]), self._reduced_costs(branch)
        self._enumeration_credit += ENUMERATION_SHARE * work
        least = float(reduced.min(initial=threshold))
        proven = min(least, store.least_open_estimate(self._labels))
        if filled:
            filled.credit -= work
            if not filled.holds_for(duals.requests, branch.allowed):
                proven = -math.inf
            elif proven < least:
                proven = max(proven, min(least, self.least_in_table(filled.completion, duals, branch)))
        return Priced(self._routes(self._varied(reduced, threshold)), least, proven, work, not finished)

    def least_in_table(self, table: Completion, duals: Duals, branch: Branch) -> float:
        graph, unused = self.graph, np.empty(0)
        return min(
            best_relaxed_route(graph, table, duals.requests, branch.allowed, start, 0.0, unused)
            - duals.requests[start]
            for start in (0, *range(graph.first_anchor, len(graph.nodes)))
        )

    def lone_route(self, branch: Branch, grids: Grids, duals: Duals, threshold: float, work: float) -> Priced:
        """For a plan of one robot that must serve every request. Each that is left soon rules a label out."""
        filled = self.tables.filled(grids, PROOF_TABLE_SHARE * work, duals.requests, branch.allowed)
        if self.timer.expired:
            return Priced(branch.routes[:0], threshold, -math.inf, cut_short=True)
        table, labels = filled.completion if filled else None, self._labels
        labels.last_alike[:] = store.NONE
        search = self._search(SERVE_ALL, len(labels.kept), branch, grids, duals, table)
        search = search._replace(neighbourhoods=nearest_neighbours(self.graph, MOST_NEIGHBOURS))
        finished, reduced = self._label(table, search, threshold, work), self._reduced_costs(branch)
        reduced[labels.kept["length"][: len(reduced)] < len(self.graph.nodes) - 1] = math.inf
        least = float(reduced.min(initial=threshold))
        best = self._routes(np.flatnonzero((reduced == least) & (reduced < threshold))[:1])
        return Priced(best, least, min(least, store.least_open_estimate(labels)), cut_short=not finished)

    def enumerate_routes(
        self, branch: Branch, grids: Grids, duals: Duals, fleets: Integers, cost: float
    ) -> Routes | None:
        """For each set of requests that a plan under `cost` could give one robot, its cheapest route.

        None if there are too many.
        """
        work = max(LEAST_ENUMERATION_WORK, self._enumeration_credit)
        priced = self._attempt(branch, grids, duals, duals.robot, (PROVE, WIDTHS[-1]), work / 10, work)
        filled = self.tables.filled(grids, work / 10, duals.requests, branch.allowed)
        if priced.cut_short or self.timer.expired:
            self._enumeration_credit = 0.0
            return None
        table = filled.completion if filled else None
        threshold = duals.most_reduced_cost(fleets, priced.least_possible, cost)
        # With full memory a route's penalties follow from its set, and they are no lower.
        full = Duals(duals.requests, with_full_memory(duals.cuts), duals.penalties, duals.robot)
        self._labels.last_alike[:] = store.NONE
        search = self._search(ENUMERATE, len(self._labels.kept), branch, grids, full, table)
        self._label(table, search, threshold, work)
        reduced = self._reduced_costs(branch)
        wanted = np.flatnonzero(reduced < threshold)
        if store.least_open_estimate(self._labels) < threshold or len(wanted) > self._most_enumerated:
            self._enumeration_credit = 0.0
            return None
        routes = self._routes(wanted[np.argsort(reduced[wanted], kind="stable")])
        sets = np.packbits(routes.visits.T > 0, axis=1)
        return routes[np.unique(sets, axis=0, return_index=True)[1]]

    def _search(
        self, aim: int, width: int, branch: Branch, grids: Grids, duals: Duals, table: Completion | None
    ) -> Search:
        bits = 1 << np.arange(len(duals.cuts), dtype=np.int64)
        span = float(grids.deadlines[1 : self.graph.first_anchor].max()) - self.graph.start
        return Search(
            aim=aim,
            neighbourhoods=branch.neighbourhoods,
            allowed=branch.allowed,
            deadlines=grids.deadlines,
            duals=duals.requests,
            cuts_of=bits @ (duals.cuts == MEMBER),
            cuts_remembered=bits @ (duals.cuts != FORGETS),
            penalties=duals.penalties,
            width=width,
            period=max(table.grid.block * table.grid.step if table else 0.0, span / PERIODS, 1e-9),
            has_table=table is not None,
            key_scales=(
                self.graph.robot_cost + 2 * float(np.abs(duals.requests).sum()) / grids.fewest + 1e-9,
                span + 1e-9,
                self._greatest_deviation,
                self.graph.load_ceiling + 1e-9,
            ),
        )

    def _label(
        self, table: Completion | None, search: Search, threshold: float, most_work: float = math.inf
    ) -> bool:
        """False if it was cut short."""
        labels = self._labels
        store.restart(labels, starting_labels(self.graph, search), threshold)
        while (state := advance(self.graph, table or self._no_table, search, labels)) != FINISHED:
            if state == FULL or self.timer.expired or labels.tally[0]["work"] > most_work:
                return False
        return True

    def _forbid_endless_cycles(self, branch: Branch) -> bool:
        """Time does not end a cycle of stops that take none. True if the search should be made again."""
        lengths, before = self._labels.kept["length"][: self._labels.tally[0]["kept"]], branch.neighbourhoods
        endless = np.flatnonzero(lengths >= MOST_LAPS * len(self.graph.nodes) - 1)[:ROUTES_A_ROUND]
        if len(endless):
            branch.neighbourhoods = forbidding_cycles(before, self._routes(endless))
        return branch.neighbourhoods is not before

    def _reduced_costs(self, branch: Branch) -> Floats:
        """Of the route that ends after each kept label."""
        kept = self._labels.kept[: self._labels.tally[0]["kept"]]
        last = np.abs(kept["stop"])
        going_home = self.graph.cost[last, 0]
        if self.graph.end < math.inf:
            fill_home_costs(self.graph, kept, going_home)
        may_end = branch.allowed[last, 0] & (last != 0) & (kept["due"] == 0)
        return np.where(may_end, kept["cost"] + going_home, math.inf)

    def _varied(self, reduced: Floats, threshold: float) -> Integers:
        """The best labels, taking those of different last requests in turn."""
        good = np.flatnonzero(reduced < threshold)
        last = np.abs(self._labels.kept["stop"][good])
        order = np.lexsort((reduced[good], last))
        good, last = good[order], last[order]
        rank = np.arange(len(good)) - np.searchsorted(last, last)
        return good[np.lexsort((reduced[good], rank))[:ROUTES_A_ROUND]]

    def _routes(self, chosen: Integers) -> Routes:
        return Routes.priced(self.graph, store.stops_of(self._labels, chosen))


def inspect_pool(pool: Routes, duals: Duals, threshold: float) -> Priced:
    """Pricing, once every route that matters is enumerated."""
    reduced = duals.reduced_costs(pool)
    good = np.flatnonzero(reduced < threshold)
    least = float(reduced.min(initial=threshold))
    return Priced(pool[good[np.argsort(reduced[good])[:ROUTES_A_ROUND]]], least, least)
