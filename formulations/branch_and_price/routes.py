"""Robots' whole days in bulk: the columns of the master problem."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.branch_and_price.graph import (
    DIRECT,
    RELOAD,
    Flags,
    Floats,
    PricingGraph,
    anchor_at,
    home_cost,
    leg_cost,
    visit,
)
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Stop
from wardroute.model.tasks.network import NodeNumbers, node_stops
from wardroute.model.tasks.task import Task, plan_rejecting_the_rest, tails_of
from wardroute.runtime.kernels import kernel

Stops = NDArray[np.int32]


@dataclass(frozen=True)
class Routes:
    stops: Stops
    """A row for each route: any anchor, its requests' nodes (negated after a reload), and at least one 0."""
    costs: Floats
    """With the robot's."""
    node_count: int

    @staticmethod
    def priced(graph: PricingGraph, stops: Stops) -> "Routes":
        costs = np.empty(len(stops))
        _fill_costs(graph, stops, costs)
        return Routes(stops, costs, len(graph.nodes))

    def __len__(self) -> int:
        return len(self.costs)

    def __getitem__(self, chosen: Any) -> "Routes":
        return Routes(self.stops[chosen], self.costs[chosen], self.node_count)

    def __add__(self, other: "Routes") -> "Routes":
        stops = np.zeros((len(self) + len(other), max(self.stops.shape[1], other.stops.shape[1])), np.int32)
        stops[: len(self), : self.stops.shape[1]] = self.stops
        stops[len(self) :, : other.stops.shape[1]] = other.stops
        return Routes(stops, np.concatenate([self.costs, other.costs]), self.node_count)

    @property
    def nbytes(self) -> int:
        """With room for `visits`."""
        return self.stops.nbytes + self.costs.nbytes + 2 * self.node_count * len(self)

    @cached_property
    def visits(self) -> NDArray[np.int16]:
        """How often each request (row; the depot's is 0) is served by each route (column)."""
        visits = np.zeros((self.node_count, len(self)), np.int16)
        enumerate_routes = np.arange(len(self))
        for nodes in np.abs(self.stops.T):
            visits[nodes, enumerate_routes] += 1
        visits[0] = 0
        return visits

    def arcs(self) -> tuple[Stops, Stops]:
        """Origins and destinations, whatever the reloads. The depot is only a day's first and last node."""
        destinations = np.abs(self.stops)
        return np.roll(destinations, 1, axis=1), destinations

    def keep_to(self, allowed: Flags) -> Flags:
        """Whether each route has only allowed arcs. The padding needs `allowed[0, 0]`."""
        return np.asarray(allowed[self.arcs()].all(axis=1))

    def keys(self) -> list[bytes]:
        return [row.tobytes().rstrip(b"\0") for row in self.stops]


def routes_of(task: Task, graph: PricingGraph, plan: Plan) -> Routes:
    numbers, anchors = NodeNumbers(task), range(graph.first_anchor, len(graph.nodes))
    days = [numbers.of(tail) for tail in tails_of(task, plan)]
    rows = [_signed(day if anchor is None else [anchor, *day]) for day, anchor in zip_longest(days, anchors)]
    stops = np.zeros((len(rows), max(map(len, rows), default=0) + 1), np.int32)
    for padded, row in zip(stops, rows, strict=True):
        padded[: len(row)] = row
    return Routes.priced(graph, stops)


def _signed(day: Sequence[int]) -> list[int]:
    return [-node if place and not day[place - 1] else node for place, node in enumerate(day) if node]


def plan_of(task: Task, routes: Routes) -> Plan:
    """A pending request that is on none of the routes is rejected."""
    stops = node_stops(task)
    first_anchor = len(stops)

    def tail_of(row: list[int]) -> Iterator[Stop]:
        for signed_node in row:
            if signed_node < 0:
                yield DEPOT
            if 0 < abs(signed_node) < first_anchor:
                yield stops[abs(signed_node)]

    paid_first = sorted(routes.stops.tolist(), key=lambda row: row[0] if row[0] >= first_anchor else math.inf)
    return plan_rejecting_the_rest(task, [list(tail_of(row)) for row in paid_first])


@kernel
def _fill_costs(graph: PricingGraph, stops: Stops, costs: Floats) -> None:
    for route in range(len(stops)):
        origin = stops[route, 0] if stops[route, 0] >= graph.first_anchor else 0
        anchor, cost = anchor_at(graph, origin), graph.robot_cost
        ready = anchor.mean, anchor.variance
        for stop in stops[route, 1 if origin else 0 :]:
            node, kind = abs(stop), RELOAD if stop < 0 else DIRECT
            if node == 0:
                cost += home_cost(graph, ready, origin)
                break
            cost += leg_cost(graph, origin, kind, node)
            _, ready, lateness = visit(graph, ready, origin, kind, node)
            origin, cost = node, cost + lateness
        costs[route] = cost
