"""All routes written as one sequence of tokens.

A positive token is a request's node and 0 is a stop at the depot. A negative token starts the route
of the robot at anchor `-1 - token`. One more robot token, with no stops, ends the sequence.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from wardroute.heuristics.paper.walk import cost_at_depot, from_anchor, new_robot, remember, step
from wardroute.model.plans.plan import Plan
from wardroute.model.plans.stop import Stop
from wardroute.model.tasks.network import Integers, Network, NodeNumbers, Records, node_stops
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import inline_kernel, kernel


def to_sequence(task: Task, tails: Iterable[Sequence[Stop]]) -> Integers:
    numbers, new = NodeNumbers(task), len(task.robots)
    tokens = []
    for robot, tail in enumerate(tails):
        tokens.append(-1 - min(robot, new))
        tokens.extend(numbers.of(tail))
    return np.array([*tokens, -1 - new], dtype=np.int64)


def to_plan(task: Task, sequence: Integers, rejected: Iterable[str] = ()) -> Plan:
    stops = node_stops(task)
    tails: list[list[Stop]] = [[] for _ in task.robots]
    tail: list[Stop] = []
    for token in sequence.tolist():
        if token >= 0:
            tail.append(stops[token])
        elif -1 - token < len(task.robots):
            tail = tails[-1 - token]
        else:
            tails.append(tail := [])
    return task.plan(tails, rejected)


@inline_kernel
def new_robot_token(network: Network) -> int:
    return -len(network.anchors)


@inline_kernel
def route_end(sequence: Integers, position: int) -> int:
    """The position of the first robot token from `position` on."""
    while sequence[position] >= 0:
        position += 1
    return position


@kernel
def count_robots(network: Network, sequence: Integers) -> int:
    """Those already paid for, and the new ones that serve a request."""
    robots, waiting = len(network.anchors) - 1, False
    for position in range(len(sequence)):
        if sequence[position] < 0:
            waiting = sequence[position] == new_robot_token(network)
        elif sequence[position] > 0 and waiting:
            robots, waiting = robots + 1, False
    return robots


@kernel
def trace(network: Network, sequence: Integers, walks: Records) -> float:
    """Store the walk after each token, with costs running on from route to route. Returns the total."""
    walk = new_robot(network, 0.0)
    for position in range(len(sequence)):
        token = sequence[position]
        if token < 0:
            walk = from_anchor(network, -1 - token, cost_at_depot(network, walk))
        else:
            walk = step(network, walk, token)
        remember(walks[position], walk)
    return walk.cost + network.robot_cost * count_robots(network, sequence)
