"""A task as a graph in which a reload is a second kind of leg between two stops.

Node 0 is the depot, the requests follow, and then one node for each paid robot's anchor. A route that begins
with an anchor is that robot's, so a plan covers each anchor once, as it does each request.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans import steps
from wardroute.model.plans.legs import least_times, least_variances
from wardroute.model.plans.lower_normal import arrival_below, wait_below
from wardroute.model.plans.steps import (
    Time,
    arrive,
    depart,
    departure_floor,
    lateness_at_home,
    load_after,
    serve,
    travel,
)
from wardroute.model.plans.timing import expected_lateness
from wardroute.model.problem.instance import Matrix
from wardroute.model.tasks.anchor import sunk_cost
from wardroute.model.tasks.network import Integers, NodeNumbers, Records, anchor_hold, build_network
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import inline_kernel

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

DIRECT, RELOAD = 0, 1
# In `follower`, for a request that may go to any robot and position.
FREE = -1


class PricingGraph(NamedTuple):
    nodes: Records
    anchors: Records
    """As in a Network: the paid robots', then a new robot's."""
    first_anchor: int
    duration: Matrix
    """Of the direct leg, by origin and destination. That of a leg to the depot includes the loading there."""
    variance: Matrix
    cost: Matrix
    may_reload: Flags
    """Whether the way through the depot can be of use."""
    follower: Integers
    """Where the order is kept: the request that the same robot must serve next, or 0 for none. Else FREE."""
    entry_cost: Floats
    """The least travel cost of reaching each node."""
    start: float
    """No robot leaves sooner."""
    horizon: float
    """No route that serves each request at most once begins a service later, in the mean."""
    forgets_variance: bool
    is_lower_normal: bool
    """In that timing a robot waits for a window before the leg's variance is added."""
    end: float
    """Infinite for none. Node 0 has the price of coming home later."""
    home_duration: Floats
    home_variance: Floats
    robot_cost: float
    rejection_cost: float
    sunk_cost: float
    """Of committed legs and earlier rejections. A paid robot's price is in its route's cost."""
    load_ceiling: float


def build_graph(task: Task) -> PricingGraph:
    network = build_network(task)
    first_anchor, anchors = len(network.nodes), network.anchors.copy()
    nodes = np.concatenate([network.nodes, np.repeat(network.nodes[:1], len(task.robots))])
    nodes["place"][first_anchor:] = anchors["place"][:-1]
    places = np.ix_(nodes["place"], nodes["place"])
    duration = least_times(network.legs)[places]
    variance = least_variances(network.legs, nodes["place"])
    cost = network.travel_cost * network.legs.travel[places]
    home_duration, home_variance = duration[:, 0].copy(), variance[:, 0].copy()
    duration[1:, 0] += network.loading_time
    if forgets_variance := task.objective == "any holds":
        nodes["service_variance"] = anchors["variance"] = variance[:, 0] = 0.0
    if nodes["load_change"].sum() + anchors["load"].max() <= network.load_ceiling:
        nodes["load_change"] = anchors["load"] = 0.0
    is_lower_normal = task.objective == "lower normal"
    # There a wait at the depot can take away the variance of the leg to it.
    steadiest = np.where(np.arange(len(nodes)) == 0, 0.0, variance) if is_lower_normal else variance
    may_reload = _useful_reloads(nodes, anchors, duration, steadiest, cost)
    return PricingGraph(
        nodes=nodes,
        anchors=anchors,
        first_anchor=first_anchor,
        duration=duration,
        variance=variance,
        cost=cost,
        may_reload=may_reload,
        follower=_followers(task, len(nodes)),
        entry_cost=_entry_costs(cost, first_anchor),
        start=float(
            np.maximum(anchors["mean"], np.minimum(anchors["hold"], anchors["hold_if_changed"])).min()
        ),
        horizon=_horizon(nodes, anchors, duration, variance),
        forgets_variance=forgets_variance,
        is_lower_normal=is_lower_normal,
        end=float(anchors["end"][-1]) if network.lateness_cost else math.inf,
        home_duration=home_duration,
        home_variance=home_variance,
        robot_cost=network.robot_cost,
        rejection_cost=network.rejection_cost,
        sunk_cost=sunk_cost(task) - network.robot_cost * len(task.robots),
        load_ceiling=network.load_ceiling,
    )


def through_depot(direct: Matrix) -> Matrix:
    return direct[:, :1] + direct[:1, :]


def _useful_reloads(nodes: Records, anchors: Records, *legs: Matrix) -> Flags:
    """Where load cannot bind, only a better way through the depot is worth a reload, or waiting there."""
    first_anchor = len(nodes) - len(anchors) + 1
    useful = np.full((len(nodes),) * 2, nodes["load_change"].any()) | (nodes["release"] > -math.inf)
    for direct in legs:
        useful |= through_depot(direct) < direct
    useful[first_anchor:] = ~anchors["at_depot"][:-1, None]  # Its hold may differ with the next stop.
    useful[0] = useful[:, 0] = useful[:, first_anchor:] = False
    return useful


def _followers(task: Task, count: int) -> Integers:
    follower, numbers = np.full(count, FREE), NodeNumbers(task)
    for anchor, robot in enumerate(task.robots if task.keep_order else (), count - len(task.robots)):
        for before, after in pairwise(
            [anchor, *numbers.of(stop for stop in robot.tail if stop.kind != "depot"), 0]
        ):
            follower[before] = after
    return follower


def _entry_costs(cost: Matrix, first_anchor: int) -> Floats:
    entry = np.where(np.eye(len(cost), dtype=bool), math.inf, cost).min(axis=0)
    entry[first_anchor:] = 0.0
    return entry


def _horizon(nodes: Records, anchors: Records, duration: Matrix, variance: Matrix) -> float:
    """A wait never adds variance, and leaves the mean under half a deviation past what it waits for."""
    longest, most_variance = (
        np.maximum(legs, through_depot(legs)).max(axis=0) for legs in (duration, variance)
    )
    deviation = math.sqrt(most_variance.sum() + nodes["service_variance"].sum() + anchors["variance"].max())
    waits = len(nodes) + np.count_nonzero(nodes["release"] > -math.inf)
    floors = nodes["earliest"], nodes["release"], anchors["mean"], anchors["hold"], anchors["hold_if_changed"]
    return float(
        np.concatenate(floors).max() + longest.sum() + nodes["service"].sum() + waits * deviation / 2 + 1
    )


def possible_arcs(graph: PricingGraph) -> Flags:
    """Which stop may follow which, with a reload between them or without. Node 0 begins and ends a route."""
    count, first_anchor = len(graph.nodes), graph.first_anchor
    allowed = ~np.eye(count, dtype=bool) & (graph.nodes["load_change"] <= graph.load_ceiling)
    is_kept = graph.follower != FREE
    if is_kept.any():
        due = np.where(np.arange(count) == 0, 0, graph.follower)[:, None]
        ends_a_run = is_kept | (np.arange(count) == 0)
        allowed &= (due == FREE) | ~ends_a_run | (due == np.arange(count))
    allowed[:, first_anchor:] = False
    allowed[0, first_anchor:] = allowed[0, 0] = True
    return allowed


@inline_kernel
def is_start(graph: PricingGraph, node: int) -> bool:
    return node == 0 or node >= graph.first_anchor


@inline_kernel
def anchor_at(graph: PricingGraph, start: int) -> Any:
    return graph.anchors[start - graph.first_anchor if start else len(graph.anchors) - 1]


@inline_kernel
def leg_cost(graph: PricingGraph, origin: int, kind: int, node: int) -> float:
    return graph.cost[origin, node] if kind == DIRECT else graph.cost[origin, 0] + graph.cost[0, node]


@inline_kernel
def load_on_leg(load: float, kind: int) -> float:
    """The load with which a leg of this kind ends."""
    return load_after(load, steps.RELOAD, 0.0) if kind == RELOAD else load


@inline_kernel
def leave(graph: PricingGraph, ready: Time, hold: float, release: float) -> Time:
    if graph.is_lower_normal:
        return wait_below(ready, departure_floor(hold, release))
    return depart(ready, hold, release)


@inline_kernel
def reach(graph: PricingGraph, due: Time, variance: float, request: Any) -> tuple[Time, float]:
    """The arrival and its expected lateness. `due` has the leg's mean, and not yet its `variance`."""
    if graph.is_lower_normal:
        arrival = arrival_below(due, variance, request.earliest)
        return arrival, expected_lateness(arrival[0], arrival[1], request.latest)
    return arrive(travel(due, 0.0, variance), request.earliest, request.latest)


@inline_kernel
def visit(graph: PricingGraph, ready: Time, origin: int, kind: int, node: int) -> tuple[float, Time, float]:
    """Go and serve `node`. Returns the mean arrival, the time to leave, and the cost of lateness."""
    request, hold = graph.nodes[node], -math.inf
    if is_start(graph, origin):
        hold = anchor_hold(anchor_at(graph, origin), 0 if kind == RELOAD else node)
    if kind == RELOAD:
        ready = travel(
            leave(graph, ready, hold, -math.inf), graph.duration[origin, 0], graph.variance[origin, 0]
        )
        origin, hold = 0, -math.inf
    due = travel(leave(graph, ready, hold, request.release), graph.duration[origin, node], 0.0)
    arrival, lateness = reach(graph, due, graph.variance[origin, node], request)
    mean, variance = serve(arrival, request.service, request.service_variance)
    return arrival[0], (mean, 0.0 if graph.forgets_variance else variance), request.lateness_cost * lateness


@inline_kernel
def home_cost(graph: PricingGraph, ready: Time, origin: int) -> float:
    """Of ending a route after `origin`: the leg, and any lateness at the end."""
    hold = -math.inf
    if is_start(graph, origin):
        if anchor_at(graph, origin).at_depot:
            return anchor_at(graph, origin).idle_cost
        hold = anchor_hold(anchor_at(graph, origin), 0)
    home = travel(
        leave(graph, ready, hold, -math.inf), graph.home_duration[origin], graph.home_variance[origin]
    )
    return graph.cost[origin, 0] + graph.nodes[0].lateness_cost * lateness_at_home(home, graph.end)


@inline_kernel
def least_home_cost(graph: PricingGraph, arrival: float, node: int) -> float:
    """`home_cost` without variance, from the beginning of a request's service."""
    home = arrival + graph.nodes[node].service + graph.home_duration[node]
    return graph.cost[node, 0] + graph.nodes[0].lateness_cost * max(0.0, home - graph.end)
