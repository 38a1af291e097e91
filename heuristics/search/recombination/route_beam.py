"""Beam search for routes of low reduced cost. It is quick and may miss some, so it proves nothing.

Partial routes are sorted into cells by the time, the last stop and the load. Each cell keeps its cheapest,
and only the cheapest cells of each time and load are extended.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.search.recombination.subset_rows import Duals, penalty_of
from wardroute.heuristics.search.solution.neighbours import add_to_ranking
from wardroute.heuristics.search.solution.route_pool import LONGEST_ROUTE, ROUTE, key_of
from wardroute.heuristics.search.solution.state import END, Slots, signed
from wardroute.heuristics.search.solution.timing import DIRECTLY, closing_penalty, go, visit
from wardroute.model.plans.legs import least_time
from wardroute.model.plans.steps import fits
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel, kernel

PERIODS, LOAD_CLASSES, WIDTH = 64, 3, 16

LABEL = np.dtype(
    [
        ("mean", np.float64),  # on leaving
        ("variance", np.float64),
        ("load", np.float64),
        ("cost", np.float64),
        ("duals", np.float64),  # of its stops, less the penalties of cuts
        ("cuts", np.uint64),  # a bit for each cut that its next visit pays for
        ("node", np.int32),
        ("parent", np.int32),
        ("length", np.int32),
        ("reload", np.bool_),  # on the way here
    ],
    align=True,
)


class Beam(NamedTuple):
    cells: Records
    """By period, class of load and node."""
    scores: NDArray[np.float64]
    """The reduced cost of each cell's label."""
    labels: Records
    """Those that were extended."""
    closed: NDArray[np.float64]
    """The cost of each of `labels` with the way home."""
    ranking: Slots
    keys: NDArray[np.float64]
    open_duals: NDArray[np.float64]
    """Of the nodes that the label at hand has not served; else 0."""


def empty_beam(nodes: int) -> Beam:
    shape, labels = (PERIODS, LOAD_CLASSES, nodes), 1 + PERIODS * LOAD_CLASSES * WIDTH
    arrays = np.zeros(shape, LABEL), np.zeros(shape), np.zeros(labels, LABEL), np.zeros(labels)
    return Beam(*arrays, np.zeros(WIDTH, np.uint32), np.zeros(WIDTH), np.zeros(nodes))


def cheap_routes(
    network: Network, beam: Beam, duals: Duals, end: float, stretch: float, count: int
) -> Records:
    """Up to `count` routes, without the nodes whose dual is not positive.

    The periods reach from the start to `stretch` times as far as `end`.
    """
    beam.scores.fill(math.inf)
    labels = _search(
        network, beam, duals, PERIODS / max(stretch * (end - float(network.anchors["mean"][0])), 1e-9)
    )
    chosen = 1 + np.argsort(beam.closed[1:labels] - beam.labels["duals"][1:labels], kind="stable")[:count]
    routes = np.zeros(len(chosen), ROUTE)
    _trace(beam, chosen, routes)
    return routes


@inline_kernel
def _extend(
    network: Network, beam: Beam, duals: Duals, index: int, period: int, periods_a_unit: float, reload: bool
) -> None:
    label, anchor = beam.labels[index], network.anchors[0]
    place, load = network.nodes[label.node].place, 0.0 if reload else label.load
    detour = least_time(network.legs, place, anchor.depot) if reload else 0.0
    origin = np.uint64(anchor.depot if reload else place)
    ready, score = label.mean + detour, label.cost - label.duals + network.travel_cost * detour
    classes_a_unit, began = LOAD_CLASSES / anchor.load_ceiling, anchor.mean
    for node in range(np.uint64(1), np.uint64(len(network.nodes))):
        stop, dual = network.nodes[node], beam.open_duals[node]
        leg = least_time(network.legs, origin, np.uint64(stop.place))
        arrival = max(max(ready, stop.release) + leg, stop.earliest)
        lateness = stop.lateness_cost * max(arrival - stop.latest, 0.0)
        if (lateness >= dual) | (not fits(load, stop.load_change, anchor.load_ceiling)):
            continue
        when = int(min((arrival + stop.service - began) * periods_a_unit, PERIODS - 1.0))
        load_class = int(min((load + stop.load_change) * classes_a_unit, LOAD_CLASSES - 1.0))
        cell = np.uint64(max(when, period + 1)), np.uint64(load_class), node
        if score + network.travel_cost * leg + lateness - dual >= beam.scores[cell]:
            continue
        dual -= penalty_of(duals, label.cuts & duals.cuts[node])
        by_depot = anchor.depot if reload else DIRECTLY
        way = go(network, (label.mean, label.variance), place, -math.inf, by_depot, stop.place, stop, 0.0)
        served = visit(network, way.door, stop)
        cost = label.cost + network.travel_cost * way.travel + served.penalty
        new_score = cost - label.duals - dual
        if new_score < beam.scores[cell]:
            new, beam.scores[cell] = beam.cells[cell], new_score
            (new.mean, new.variance), new.load = served.ready, load + stop.load_change
            new.cost, new.duals, new.cuts = cost, label.duals + dual, label.cuts ^ duals.cuts[node]
            new.node, new.parent, new.length, new.reload = node, index, label.length + 1, reload


@inline_kernel
def _with_way_home(network: Network, label: Any) -> float:
    anchor, place = network.anchors[0], network.nodes[label.node].place
    way = go(
        network, (label.mean, label.variance), place, -math.inf, DIRECTLY, anchor.depot, network.nodes[0], 0.0
    )
    return label.cost + network.travel_cost * way.travel + closing_penalty(network, way.door, anchor.end)[0]


@kernel
def _search(network: Network, beam: Beam, duals: Duals, periods_a_unit: float) -> int:
    labels, count, extended, first = beam.labels, 1, 0, beam.labels[0]
    first.mean, first.variance = network.anchors[0].mean, network.anchors[0].variance
    for period in range(-1, PERIODS):
        for load_class in range(LOAD_CLASSES if period >= 0 else 0):
            scores, known = beam.scores[period, load_class], 0
            for node in range(len(scores)):
                if scores[node] < math.inf:
                    add_to_ranking(beam.ranking, beam.keys, known, node, scores[node])
                    known += 1
            for node in beam.ranking[:known]:
                labels[count] = beam.cells[period, load_class, node]
                beam.closed[count], count = _with_way_home(network, labels[count]), count + 1
        for index in range(extended, count if period + 1 < PERIODS else 0):
            for node in range(len(duals.rows)):
                beam.open_duals[node] = duals.rows[node]
            label = labels[index]
            while label.node != END:
                beam.open_duals[label.node], label = 0.0, labels[label.parent]
            for way in range(0 if labels[index].length == LONGEST_ROUTE else 1 + (labels[index].load > 0)):
                _extend(network, beam, duals, signed(index), period, periods_a_unit, way == 1)
        extended = count
    return count


@kernel
def _trace(beam: Beam, chosen: Integers, routes: Records) -> None:
    for index in range(len(chosen)):
        route, label = routes[index], beam.labels[chosen[index]]
        route.cost, route.robots, route.length = beam.closed[chosen[index]], 1, label.length
        for position in range(label.length - 1, -1, -1):
            route.nodes[position], route.reloads[position] = label.node, label.reload
            route.key, label = route.key + key_of(label.node), beam.labels[label.parent]
