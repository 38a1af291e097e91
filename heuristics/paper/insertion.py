"""EIADR's kernels: the positions for a new request (Algorithm 1) and the price of each."""

import math
from typing import NamedTuple

from wardroute.heuristics.paper.sequence import new_robot_token, route_end
from wardroute.heuristics.paper.walk import TIE, at_door, cost_at_depot, new_robot, overloaded, recall, step
from wardroute.model.plans.timing import chance_on_time
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel, kernel

# What becomes of a stop that the insertion newly violates.
FORBID, SPLIT, TOLERATE = 0, 1, 2


class Rules(NamedTuple):
    on_violation: int
    reload: bool
    """Whether an overload gets Repair 1."""
    property_one: bool
    """Whether only the positions that pass Property 1 are candidates."""


class Price(NamedTuple):
    cost: float
    lateness_cost: float
    length: int
    """Of the stretch that was written to `tokens`."""


@inline_kernel
def passes_property_one(network: Network, walks: Records, position: int, node: int) -> bool:
    """Its second condition, that the robot has not left yet, holds for every open position."""
    mean, variance = at_door(network, recall(walks[position]), node)
    return chance_on_time(mean, variance, network.nodes[node].latest) > 1.0 - network.epsilon


@kernel
def price_insertion(
    network: Network,
    sequence: Integers,
    walks: Records,
    position: int,
    node: int,
    rules: Rules,
    tokens: Integers,
) -> Price:
    """The extra cost of `node` after `position`. The rest of that route, repaired, goes to `tokens`."""
    end = route_end(sequence, position + 1)
    walk, length, on_violation, split_off = recall(walks[position]), 0, rules.on_violation, 0.0
    for source in range(position, end):
        stop = node if source == position else sequence[source]
        if rules.reload and overloaded(network, walk, stop):  # Repair 1
            walk = step(network, walk, 0)
            tokens[length], length = 0, length + 1
        served = step(network, walk, stop)
        if served.violated and (source == position or not walks[source].violated):
            if on_violation == FORBID:
                return Price(math.inf, math.inf, 0)
            if on_violation == SPLIT:  # Repair 2, once
                on_violation, split_off = TOLERATE, walk.lateness_cost
                served = step(
                    network, new_robot(network, cost_at_depot(network, walk) + network.robot_cost), stop
                )
                tokens[length], length = new_robot_token(network), length + 1
        walk = served
        tokens[length], length = stop, length + 1
    added_lateness = split_off + walk.lateness_cost - walks[end - 1].lateness_cost
    return Price(cost_at_depot(network, walk) - walks[end].cost, added_lateness, length)


@kernel
def cheapest_position(
    network: Network, sequence: Integers, walks: Records, node: int, rules: Rules, tokens: Integers
) -> tuple[int, float]:
    """Rule 2, over the anchors and every later stop. The cost is inf if there is no candidate."""
    chosen, least = 0, math.inf
    for position in range(len(sequence) - 1):
        if not rules.property_one or passes_property_one(network, walks, position, node):
            cost = price_insertion(network, sequence, walks, position, node, rules, tokens).cost
            if cost < least - TIE:
                chosen, least = position, cost
    return chosen, least


@kernel
def price_alone(network: Network, node: int) -> float:
    """A new robot for `node` and nothing else."""
    return cost_at_depot(network, step(network, new_robot(network, network.robot_cost), node))
