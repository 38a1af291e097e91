"""A lower bound on a neighbour's cost, in constant time. It only spares pricing, and never changes a move.

It holds in stage 1 while Repair 2 has a robot to spare. Whatever the repairs do, a leg takes at least the
quicker of the direct way and that by the depot. A stop that is late even so, with no variance, costs a robot.
"""

import math
from typing import Any

import numpy as np

from wardroute.heuristics.paper.operators import BACKWARD, FORWARD, REVERSE, SWAP
from wardroute.heuristics.paper.repair import least_leg
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# Relative. Rounding must never turn a bound into more than the price.
MARGIN = 1e-9

NEIGHBOURS = np.dtype(
    [
        ("node", np.int64),
        ("place", np.int64),
        ("before", np.int64),  # the position of the request or robot token before it, reloads aside
        ("after", np.int64),
        ("route", np.int64),  # the position of its robot's token
        ("ready", np.float64),  # the earliest finish, if the route changes only after this stop
        ("latest", np.float64),  # the latest arrival at which neither it nor a later stop is sure to be late
        ("removable", np.float64),  # lateness and reloads that a change here might save
        ("removable_before", np.float64),  # those of the earlier routes
        ("removable_through", np.float64),  # those of the earlier routes and its own
        ("forward", np.float64),  # the least travel up to it, through all routes
        ("backward", np.float64),  # that of the same legs in reverse
        ("one_way", np.int64),  # how many of those legs are sure to be late in reverse
    ],
    align=True,
)


@inline_kernel
def _is_late(arrival: float, latest: float) -> bool:
    return arrival > latest + MARGIN * (1e3 + abs(arrival))


@inline_kernel
def _earliest_finish(network: Network, stop: Any) -> float:
    node = network.nodes[stop.node]
    return node.earliest + node.service


@inner_kernel
def describe_stops(network: Network, sequence: Integers, walks: Records, stops: Records) -> None:
    """Fill `stops` for a settled sequence. A robot token stands for the depot."""
    before, route, base, spent, ready = 0, 0, 0, 0.0, 0.0
    for position in range(len(sequence)):
        token, stop, previous = sequence[position], stops[position], stops[before]
        if token == 0:
            # The reload may become needless, so only what comes before it is sure to stay as it is.
            base, ready = before, previous.ready
            continue
        stop.node, stop.place = max(token, 0), network.nodes[max(token, 0)].place
        if position == 0:
            stop.forward, stop.backward, stop.one_way = 0.0, 0.0, 0
        leg, back = (
            least_leg(network, previous.place, stop.place),
            least_leg(network, stop.place, previous.place),
        )
        is_one_way = token > 0 and previous.node > 0
        is_one_way = is_one_way and _is_late(
            _earliest_finish(network, stop) + back, network.nodes[previous.node].latest
        )
        stop.forward, stop.backward = previous.forward + leg, previous.backward + back
        stop.one_way, stop.before, previous.after = previous.one_way + is_one_way, before, position
        if token < 0:
            route, base, ready = position, -1, walks[position].mean
        elif base < 0:
            ready = walks[position].mean
        else:
            ready = max(ready + leg, network.nodes[token].earliest) + network.nodes[token].service
        unchanged = before if base < 0 else base
        spent = walks[unchanged].cost - network.travel_cost * stops[unchanged].forward
        stop.route, stop.ready, stop.removable_before, before = route, ready, spent, position
    through = 0.0
    for position in range(len(sequence) - 1, -1, -1):
        stop = stops[position]
        if sequence[position] < 0:
            stop.latest, through = math.inf, walks[position].cost - network.travel_cost * stop.forward
        elif sequence[position] > 0:
            node, following = network.nodes[stop.node], stops[stop.after]
            leaves_by = following.latest - least_leg(network, stop.place, following.place)
            stop.latest, stop.removable_through = min(node.latest, leaves_by - node.service), through
            stop.removable = through - stop.removable_before


@inline_kernel
def _arrival(network: Network, previous: Any, ready: float, stop: Any) -> float:
    return max(ready + least_leg(network, previous.place, stop.place), network.nodes[stop.node].earliest)


@inline_kernel
def _cannot_follow(network: Network, previous: Any, ready: float, stop: Any) -> bool:
    """A robot's first stop is never violated."""
    return previous.node > 0 and _is_late(
        _arrival(network, previous, ready, stop), network.nodes[stop.node].latest
    )


@inline_kernel
def _cannot_precede(network: Network, stop: Any, ready: float, following: Any) -> bool:
    return _is_late(ready + least_leg(network, stop.place, following.place), following.latest)


@inline_kernel
def _cannot_be_between(network: Network, previous: Any, stop: Any, following: Any) -> bool:
    """In a route that is otherwise as it was."""
    ready = _arrival(network, previous, previous.ready, stop) + network.nodes[stop.node].service
    return _cannot_follow(network, previous, previous.ready, stop) or _cannot_precede(
        network, stop, ready, following
    )


@inline_kernel
def _detour(network: Network, previous: Any, stop: Any, following: Any) -> float:
    via = least_leg(network, previous.place, stop.place) + least_leg(network, stop.place, following.place)
    return via - least_leg(network, previous.place, following.place)


@inline_kernel
def _own_detour(network: Network, stops: Records, stop: Any) -> float:
    return _detour(network, stops[stop.before], stop, stops[stop.after])


@inline_kernel
def _reversal(network: Network, stops: Records, one: Any, other: Any) -> tuple[float, int]:
    """The least added travel, and the stops that are sure to be violated."""
    before, after = stops[one.before], stops[other.after]
    added = least_leg(network, before.place, other.place) + least_leg(network, one.place, after.place)
    added += other.backward - one.backward - (after.forward - before.forward)
    violated = other.one_way - one.one_way + _cannot_follow(network, before, before.ready, other)
    return added, violated + _cannot_precede(network, one, _earliest_finish(network, one), after)


@inline_kernel
def _placed(
    network: Network, previous: Any, stop: Any, following: Any, keeps_front: bool, keeps_rest: bool
) -> tuple[float, int]:
    """Likewise, for `stop` between two others. The flags say which side of its route does not change."""
    if keeps_front and keeps_rest:
        is_violated = _cannot_be_between(network, previous, stop, following)
    elif keeps_front:
        is_violated = _cannot_follow(network, previous, previous.ready, stop)
        ready = _arrival(network, previous, previous.ready, stop) + network.nodes[stop.node].service
        is_violated = is_violated or (following.node > 0 and _cannot_follow(network, stop, ready, following))
    else:
        is_violated = _cannot_follow(network, previous, _earliest_finish(network, previous), stop)
        is_violated = is_violated or _cannot_precede(
            network, stop, _earliest_finish(network, stop), following
        )
    return _detour(network, previous, stop, following), int(is_violated)


@inline_kernel
def least_added_cost(
    network: Network, stops: Records, spare: int, kind: int, is_near: bool, first: int, last: int
) -> float:
    """Of a move on the requests at two positions. `is_near` is a relocation to the other's near side."""
    one, other = stops[first], stops[last]
    is_apart = one.route != other.route
    if kind == REVERSE:
        added, violated = _reversal(network, stops, one, other)
    elif one.after == last:
        return -math.inf
    elif kind == SWAP:
        front = _placed(network, stops[one.before], other, stops[one.after], True, is_apart)
        rear = _placed(network, stops[other.before], one, stops[other.after], is_apart, True)
        added = front[0] + rear[0] - _own_detour(network, stops, one) - _own_detour(network, stops, other)
        violated = front[1] + rear[1] if is_apart else max(front[1], rear[1])
    elif kind == FORWARD:
        sides = (other.before, last) if is_near else (last, other.after)
        added, violated = _placed(network, stops[sides[0]], one, stops[sides[1]], is_apart, True)
        added -= _own_detour(network, stops, one)
    else:
        sides = (first, one.after) if is_near else (one.before, first)
        added, violated = _placed(network, stops[sides[0]], other, stops[sides[1]], True, is_apart)
        added -= _own_detour(network, stops, other)
    moved = other if kind == BACKWARD else one
    frees_a_robot = kind in (FORWARD, BACKWARD) and stops[moved.before].node == stops[moved.after].node == 0
    removable = other.removable_through - one.removable_before
    removable = one.removable + other.removable if is_apart and kind != REVERSE else removable
    return (
        network.travel_cost * added + network.robot_cost * (min(violated, spare) - frees_a_robot) - removable
    )
