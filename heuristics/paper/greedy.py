"""Algorithm A.1: the first plan of stage 1."""

import math

import numpy as np

from wardroute.heuristics.paper.walk import (
    STORED_WALK,
    TIE,
    cost_at_depot,
    new_robot,
    overloaded,
    recall,
    remember,
    step,
)
from wardroute.model.budget import Budget
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import DEPOT, Stop, stops_for
from wardroute.model.tasks.network import Network, Records, build_network
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import kernel


def greedy(task: Task, budget: Budget) -> Plan:
    """Take the requests by `earliest`, and append each to the first route that suits it."""
    return greedy_on(task, build_network(task))


def greedy_on(task: Task, network: Network) -> Plan:
    route_ends = np.zeros(network.max_robots, dtype=STORED_WALK)
    tails: list[list[Stop]] = []
    for node, request in sorted(enumerate(task.requests, 1), key=lambda pair: pair[1].earliest):  # Step 1
        robot, reloads = _append(network, route_ends, len(tails), node)
        if robot == len(tails):
            tails.append([])
        tails[robot] += [DEPOT, *stops_for(request)] if reloads else stops_for(request)
    return task.plan(tails)


@kernel
def _append(network: Network, route_ends: Records, robots: int, node: int) -> tuple[int, bool]:
    """Step 4. Returns the robot that takes `node`, and whether it reloads first."""
    for robot in range(robots):
        walk = recall(route_ends[robot])
        extended = step(network, walk, node)
        if not overloaded(network, walk, node) and not extended.violated:
            remember(route_ends[robot], extended)
            return robot, False
    if robots < network.max_robots:
        remember(route_ends[robots], step(network, new_robot(network, 0.0), node))
        return robots, False

    least, chosen, reloads, best = math.inf, 0, False, new_robot(network, 0.0)
    for robot in range(robots):
        walk = recall(route_ends[robot])
        empty = overloaded(network, walk, node)
        extended = step(network, step(network, walk, 0) if empty else walk, node)
        extra = cost_at_depot(network, extended) - cost_at_depot(network, walk)
        if extra < least - TIE:
            least, chosen, reloads, best = extra, robot, empty, extended
    remember(route_ends[chosen], best)
    return chosen, reloads
