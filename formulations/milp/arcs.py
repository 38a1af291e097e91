"""A task as a graph without robots. A reload is an arc between two requests by way of the depot.

Where robots differ, the graph has a layer of arcs for each kind of them, and a route keeps to one layer.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import linkage
from scipy.spatial.distance import squareform

from wardroute.model.plans.legs import least_times, paid_travel
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Stop
from wardroute.model.tasks.network import ANY_ROBOT, NodeNumbers, build_network, node_stops
from wardroute.model.tasks.situation import barred_nodes
from wardroute.model.tasks.task import Task, plan_rejecting_the_rest

END = 0


class Layer(NamedTuple):
    """What matters of a robot once it is on its way."""

    depot: int
    load_ceiling: float
    parcel_ceiling: float
    end: float
    barred: frozenset[int]
    """The nodes that it may not serve."""


class Arc(NamedTuple):
    """Stops are the nodes from 1. The robots of the network's anchor k start from -1 - k."""

    origin: int
    target: int
    layer: int
    reloads: bool
    travel: float
    duration: float
    """From the arrival at `origin` to the arrival at `target`, without waiting."""
    soonest: float
    """No arrival at `target` by this arc is sooner."""
    last: float = math.inf
    """No arrival that is later is worth considering."""


class ArcGraph:
    def __init__(self, task: Task, *, every_reload: bool = False) -> None:
        """With `every_reload` a robot may also reload where that gains nothing."""
        self.task = task
        self.network = network = build_network(task)
        nodes, anchors = network.nodes, network.anchors
        self.requests = range(1, len(nodes))
        self.paid = range(-1, -1 - len(task.robots), -1)
        self.new: defaultdict[int, list[int]] = defaultdict(list)
        """By the start of each type of new robot, which of `task.spare_robots` have that type."""
        for spare, first_alike in enumerate(anchors["type"][len(task.robots) :].tolist()):
            self.new[-1 - first_alike].append(spare)
        self.place, self.demand, self.service, self.optional, self.price, self.partner, self.parcel_change = (
            nodes[field].tolist()
            for field in (
                "place",
                "load_change",
                "service",
                "optional",
                "lateness_cost",
                "partner",
                "parcel_change",
            )
        )
        # Times count from the start, so that a late one does not magnify their rounding.
        self.start = task.instance.parameters.start
        self.latest, self.release = ((nodes[field] - self.start).tolist() for field in ("latest", "release"))
        self.earliest = (np.maximum(nodes["earliest"], anchors["mean"].min()) - self.start).tolist()
        limits = anchors[["depot", "load_ceiling", "parcel_ceiling", "end"]].tolist()
        kinds = [
            Layer._make([*each, barred]) for each, barred in zip(limits, barred_nodes(task), strict=True)
        ]
        self.layers = list(dict.fromkeys(kinds))
        self.layer_of = {-1 - anchor: self.layers.index(kind) for anchor, kind in enumerate(kinds)}
        self.required = [node for node in self.requests if not self.optional[node]]
        self.carried = {-1 - robot: load for robot, load in enumerate(anchors["load"].tolist())}
        ceilings = anchors["load_ceiling"].tolist()
        self.load_matters = every_reload or sum(self.demand) + max(self.carried.values()) > min(ceilings)
        self.largest_load = max(ceilings)
        self.sources = {
            node: self.partner[node] if carrier == ANY_ROBOT else -1 - carrier
            for node, carrier in enumerate(nodes["carrier"][: len(task.requests) + 1].tolist())
            if self.partner[node] or carrier != ANY_ROBOT
        }
        """By a parcel's delivery: its pickup, or the start of the robot that has it on board."""
        self._pending = {
            node for node, stop in enumerate(task.activities, 1) if stop.request.id in task.pending_ids
        }
        # With the order kept: the request that must come next, apart from pending ones, and the reverse.
        self.follower = dict(self._kept_pairs()) if task.keep_order else {}
        self.leader = {after: before for before, after in self.follower.items()}

    def _kept_pairs(self) -> Iterator[tuple[int, int]]:
        numbers = NodeNumbers(self.task)
        for start, robot in zip(self.paid, self.task.robots, strict=True):
            yield from pairwise([start, *numbers.of(stop for stop in robot.tail if stop.kind != "depot")])

    def is_pending(self, node: int) -> bool:
        return node in self._pending

    def is_pickup(self, node: int) -> bool:
        return node > len(self.task.requests)

    def arcs_from(self, origin: int) -> Iterator[Arc]:
        """Every arc that the rules allow, less the reloads that the direct arc makes pointless."""
        for layer in [self.layer_of[origin]] if origin < 0 else range(len(self.layers)):
            if origin < 0 or self._may_serve(layer, origin):
                yield from self._arcs_in_layer(origin, layer)

    def _arcs_in_layer(self, origin: int, layer: int) -> Iterator[Arc]:
        network, (depot, ceiling, *_) = self.network, self.layers[layer]
        loading = network.loading_time
        if origin < 0:
            anchor = network.anchors[-1 - origin]
            place, service, load = int(anchor["place"]), 0.0, self.carried[origin]
            may_reload = not anchor["at_depot"]
        else:
            place, service, load = self.place[origin], self.service[origin], self.demand[origin]
            may_reload = True

        def ready(next_node: int) -> float:
            if origin > 0:
                return self.earliest[origin] + service
            hold = anchor["hold" if next_node == anchor["planned_next"] else "hold_if_changed"]
            return float(max(anchor["mean"], hold)) - self.start

        time_of, paid_for = least_times(network.legs).item, partial(paid_travel, network.legs)
        home = time_of(place, depot)
        if origin not in self.new and self._may_follow(origin, END):
            back = ready(END) + home if may_reload else float(anchor["mean"]) - loading - self.start
            yield Arc(origin, END, layer, False, paid_for(place, depot), service + home, back)
        for target in self.requests:
            if target == origin or not self._may_serve(layer, target) or not self._may_follow(origin, target):
                continue
            opens, release = self.earliest[target], self.release[target]
            destination = self.place[target]
            leg, out = time_of(place, destination), time_of(depot, destination)
            soonest = max(opens, max(ready(target), release) + leg)
            if load + self.demand[target] <= ceiling:
                yield Arc(origin, target, layer, False, paid_for(place, destination), service + leg, soonest)
            # A detour can be the quicker way: without the triangle inequality, or while awaiting a release.
            reloaded = max(opens, max(ready(END) + home + loading, release) + out)
            if may_reload and (self.load_matters or home + out < leg or reloaded < soonest):
                paid = paid_for(place, depot) + paid_for(depot, destination)
                yield Arc(origin, target, layer, True, paid, service + home + loading + out, reloaded)

    def _may_serve(self, layer: int, node: int) -> bool:
        source = self.sources.get(node, 0)
        return node not in self.layers[layer].barred and (source >= 0 or self.layer_of[source] == layer)

    def _may_follow(self, origin: int, target: int) -> bool:
        """A pickup comes before its delivery, and a kept order holds."""
        if target == END and (self.is_pickup(origin) or origin in self.sources.values()):
            return False
        if self.sources.get(origin) == target or (origin < 0 and self.sources.get(target, origin) != origin):
            return False
        if not self.task.keep_order or self.is_pending(origin) or self.is_pending(target):
            return True
        return self.follower.get(origin, END) == target

    def deadline(self, arc: Arc) -> float:
        return self.layers[arc.layer].end - self.start if arc.target == END else self.latest[arc.target]

    def least_lateness(self, arc: Arc) -> float:
        return max(0.0, arc.soonest - self.deadline(arc))

    def least_cost(self, arc: Arc) -> float:
        return self.network.travel_cost * arc.travel + self.price[arc.target] * self.least_lateness(arc)

    def clusters(self) -> list[frozenset[int]]:
        """Nested groups of neighbouring requests that must be served."""
        nodes = self.required
        if len(nodes) < 3:
            return []
        places = [self.place[node] for node in nodes]
        travel = self.network.legs.travel[np.ix_(places, places)]
        groups = [frozenset([node]) for node in nodes]
        for one, other, *_ in linkage(squareform(travel + travel.T), "average"):
            groups.append(groups[int(one)] | groups[int(other)])
        return [group for group in groups if len(group) > 2]

    def plan(self, chosen: Iterable[Arc]) -> Plan:
        """The routes that the arcs trace. A request that is on none of them is rejected."""
        stops, leaving = node_stops(self.task), grouped(chosen, "origin")

        def tail(arcs: list[Arc]) -> Iterator[Stop]:
            while arcs and (arc := arcs[0]).target != END:
                if arc.reloads:
                    yield DEPOT
                yield stops[arc.target]
                arcs = leaving.pop(arc.target, [])

        tails = [list(tail(leaving[start])) for start in self.paid]
        new = {start: [list(tail([arc])) for arc in leaving[start]] for start in self.new}
        if self.task.instance.robots:
            by_spare = {
                spare: its_tail
                for start in new
                for spare, its_tail in zip(self.new[start], new[start], strict=False)
            }
            tails += [by_spare.get(spare, []) for spare in range(len(self.task.spare_robots))]
        else:
            tails += chain(*new.values())
        return plan_rejecting_the_rest(self.task, tails)


def grouped(arcs: Iterable[Arc], end: str) -> defaultdict[int, list[Arc]]:
    """The arcs of each node that is their "origin", or their "target"."""
    groups = defaultdict(list)
    for arc in arcs:
        groups[getattr(arc, end)].append(arc)
    return groups
