"""The repairs that every neighbour of the tabu search gets (Section 4.1.2), made while it is priced."""

import math

from wardroute.heuristics.paper.sequence import count_robots, new_robot_token
from wardroute.heuristics.paper.walk import (
    NOT_STARTED,
    Walk,
    cost_at_depot,
    from_anchor,
    new_robot,
    overloaded,
    step,
)
from wardroute.model.plans.legs import least_time
from wardroute.model.plans.steps import load_after
from wardroute.model.tasks.network import Integers, Network
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel


@inline_kernel
def needless_reload(network: Network, sequence: Integers, position: int, load: float) -> bool:
    """Whether the trip after the reload at `position` still fits on top of `load`."""
    position += 1
    while sequence[position] > 0:
        stop = network.nodes[sequence[position]]
        load = load_after(load, stop.kind, stop.load_change)
        position += 1
    return load <= network.load_ceiling


@inline_kernel
def least_leg(network: Network, origin: int, destination: int) -> float:
    """`repair` reaches each request directly, or by way of the depot."""
    legs, depot = network.legs, network.nodes[0].place
    by_depot = least_time(legs, origin, depot) + least_time(legs, depot, destination)
    return min(least_time(legs, origin, destination), by_depot)


@inline_kernel
def least_travel_cost(network: Network, sequence: Integers, first: int, end: int, place: int) -> float:
    """A bound on what `repair` adds from `place`."""
    depot, total = network.nodes[0].place, 0.0
    for position in range(first, end):
        token = sequence[position]
        if token > 0:
            origin, place = place, network.nodes[token].place
            total += least_leg(network, origin, place)
        elif token < 0:
            total += least_time(network.legs, place, depot)
            place = network.anchors[-1 - token].place
    return network.travel_cost * (total + least_time(network.legs, place, depot))


@inline_kernel
def _write(repaired: Integers, length: int, token: int) -> int:
    if len(repaired):
        repaired[length] = token
    return length + 1


@kernel
def repair(
    network: Network,
    sequence: Integers,
    first: int,
    end: int,
    walk: Walk,
    spare_robots: int,
    cutoff: float,
    repaired: Integers,
) -> tuple[float, int, int]:
    """Carry `walk` over `sequence[first:end]` and back to the depot, repairing on the way.

    Returns the added cost (inf once it passes `cutoff`), the spare robots left, and the number of
    tokens in the repaired stretch. They are written to `repaired` unless that is empty.
    """
    before, length = walk.cost, 0
    for position in range(first, end):
        token = sequence[position]
        if token < 0:
            walk = from_anchor(network, -1 - token, cost_at_depot(network, walk) if position else 0.0)
        elif token == 0:
            if needless_reload(network, sequence, position, walk.load):
                continue
            walk = step(network, walk, 0)
        else:
            if overloaded(network, walk, token):  # Repair 1
                walk = step(network, walk, 0)
                length = _write(repaired, length, 0)
            served = step(network, walk, token)
            if served.violated and spare_robots > 0:  # Repair 2
                spare_robots -= 1
                served = step(
                    network, new_robot(network, cost_at_depot(network, walk) + network.robot_cost), token
                )
                length = _write(repaired, length, new_robot_token(network))
            walk = served
        length = _write(repaired, length, token)
        if walk.cost - before > cutoff:
            return math.inf, spare_robots, length
    return cost_at_depot(network, walk) - before, spare_robots, length


def most_tokens(network: Network, sequence: Integers) -> int:
    """Repairs put at most a reload and a new robot before each request."""
    return len(sequence) + 2 * len(network.nodes)


@inner_kernel
def settle(network: Network, sequence: Integers, length: int, scratch: Integers) -> int:
    """Repair the first `length` tokens until nothing changes, and drop idle new robots. Returns the length.

    One pass can leave work for another: a split may make an earlier reload needless.
    """
    is_settled = False
    while not is_settled:
        tokens = sequence[:length]
        spare = network.max_robots - count_robots(network, tokens)
        written = repair(network, tokens, 0, length, NOT_STARTED, spare, math.inf, scratch)[2]
        is_settled, kept = True, 0
        for position in range(written):
            token = scratch[position]
            if token != new_robot_token(network) or position == written - 1 or scratch[position + 1] >= 0:
                is_settled = is_settled and kept < length and sequence[kept] == token
                sequence[kept], kept = token, kept + 1
        is_settled, length = is_settled and kept == length, kept
    return length
