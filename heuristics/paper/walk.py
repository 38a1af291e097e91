"""A robot partway along its route, and the step to its next stop: (7) to (9) and (12)."""

import math
from typing import Any, NamedTuple

import numpy as np

from wardroute.model.plans.steps import RELOAD, Time, arrive, fits, load_after, serve
from wardroute.model.plans.timing import chance_on_time
from wardroute.model.tasks.network import Network, anchor_hold, door_time, leg_cost
from wardroute.runtime.kernels import inline_kernel, inner_kernel

MOVED_ON = -1
# Costs this close are a tie, which goes to the lowest robot and then the earliest position.
TIE = 1e-9


class Walk(NamedTuple):
    place: int
    mean: float
    variance: float
    load: float
    cost: float
    """Of travel and lateness. Robots are counted apart."""
    lateness_cost: float
    anchor: int
    """The anchor at which the robot still stands, or MOVED_ON."""
    fresh: bool
    """It has served no request today."""
    violated: bool
    """The last stop is too likely to be late (Definition 2)."""


NOT_STARTED = Walk(0, 0.0, 0.0, 0.0, 0.0, 0.0, MOVED_ON, True, False)
STORED_WALK = np.dtype(list(Walk.__annotations__.items()), align=True)


@inline_kernel
def from_anchor(network: Network, index: int, cost: float) -> Walk:
    anchor = network.anchors[index]
    return Walk(
        anchor.place, anchor.mean, anchor.variance, anchor.load, cost, 0.0, index, anchor.fresh, False
    )


@inline_kernel
def new_robot(network: Network, cost: float) -> Walk:
    return from_anchor(network, len(network.anchors) - 1, cost)


@inline_kernel
def at_door(network: Network, walk: Walk, node: int) -> Time:
    """The time at `node`'s door, before any wait for its window."""
    hold = -math.inf if walk.anchor == MOVED_ON else anchor_hold(network.anchors[walk.anchor], node)
    return door_time(network, (walk.mean, walk.variance), walk.place, hold, network.nodes[node])


@inline_kernel
def cost_at_depot(network: Network, walk: Walk) -> float:
    return walk.cost + leg_cost(network, walk.place, network.nodes[0].place)


@inner_kernel
def step(network: Network, walk: Walk, node: int) -> Walk:
    """Go to a node and serve it. Node 0 is a reload."""
    stop = network.nodes[node]
    arrival, lateness = arrive(at_door(network, walk, node), stop.earliest, stop.latest)
    # A robot's first stop is never violated, or Repair 2 would not end.
    at_risk = lateness > 0.0 and not walk.fresh
    penalty = network.lateness_cost * lateness
    mean, variance = serve(arrival, stop.service, stop.service_variance)
    return Walk(
        place=stop.place,
        mean=mean,
        variance=variance,
        load=load_after(walk.load, stop.kind, stop.load_change),
        cost=walk.cost + leg_cost(network, walk.place, stop.place) + penalty,
        lateness_cost=walk.lateness_cost + penalty,
        anchor=MOVED_ON,
        fresh=walk.fresh and stop.kind == RELOAD,
        violated=at_risk and chance_on_time(arrival[0], arrival[1], stop.latest) <= 1.0 - network.epsilon,
    )


@inline_kernel
def overloaded(network: Network, walk: Walk, node: int) -> bool:
    """Definition 1: what is left on board is not enough for `node`."""
    return not fits(walk.load, network.nodes[node].load_change, network.load_ceiling)


@inline_kernel
def remember(slot: Any, walk: Walk) -> None:
    slot.place, slot.mean, slot.variance, slot.load = walk.place, walk.mean, walk.variance, walk.load
    slot.cost, slot.lateness_cost = walk.cost, walk.lateness_cost
    slot.anchor, slot.fresh, slot.violated = walk.anchor, walk.fresh, walk.violated


@inline_kernel
def recall(slot: Any) -> Walk:
    time, costs = (slot.mean, slot.variance), (slot.cost, slot.lateness_cost)
    return Walk(
        slot.place, time[0], time[1], slot.load, costs[0], costs[1], slot.anchor, slot.fresh, slot.violated
    )
