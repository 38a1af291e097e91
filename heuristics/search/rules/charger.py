"""The depot stops and charges that the search gives an order of stops, for the referee to ask about."""

from typing import Any

import numpy as np

from wardroute.heuristics.search.charging.planner import plan_charges
from wardroute.heuristics.search.charging.trips import CALL, HOME
from wardroute.heuristics.search.problem import Problem
from wardroute.model.plans.stop import Stop
from wardroute.model.tasks.network import Integers, Network, Records, node_stops
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import kernel


class Charger:
    def __init__(self, task: Task, problem: Problem) -> None:
        self._network, self._stops = problem.network, node_stops(task)
        self._calls = np.zeros(len(self._stops), CALL)

    def stops(self, robot: int, tail: Integers) -> list[Stop]:
        """`tail` has the open nodes, with 0 for a reload."""
        count, stops = _plan(self._network, robot, tail, self._calls), list[Stop]()
        at_depot = self._network.anchors["at_depot"][robot]
        for node, reload, charge in self._calls[["node", "reload", "charge"]][:count].tolist():
            if reload or (at_depot and not stops):
                stops.append(Stop(None, charge=charge))
            stops.append(self._stops[node])
        return stops


@kernel
def _plan(network: Network, robot: int, tail: Integers, calls: Records) -> int:
    """Returns the number of calls before home."""
    count = 0
    for index in range(len(tail) + 1):
        if index == len(tail) or tail[index]:
            call = calls[count]
            call.node = HOME if index == len(tail) else tail[index]
            call.reload, call.is_split = index > 0 and tail[index - 1] == 0, False
            call.stay = call.charge = 0.0
            count += 1
    batteries: Any = network.batteries
    if batteries[robot].full < np.inf:
        plan_charges(network, batteries, calls, robot)
    return count - 1
