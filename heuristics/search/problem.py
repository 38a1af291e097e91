"""What the annealing minimises: a task's cost, or that cost as a policy has tilted it."""

import math
from typing import NamedTuple

import numpy as np

from wardroute.heuristics.search.charging.batteries import batteries_of
from wardroute.heuristics.search.waits.normal import TABLE
from wardroute.heuristics.search.waits.skewed import with_simulated_estimate
from wardroute.model.plans.legs import least_times
from wardroute.model.plans.timetable import timetable_from
from wardroute.model.problem.instance import Matrix, has_batteries
from wardroute.model.tasks.network import ANY_ROBOT, NODE, Network, NodeNumbers, Records, build_network
from wardroute.model.tasks.task import Task

SLOWER_WITH_PERIODS_OR_BATTERIES = 3
NODE_FIELDS = list(NODE.names or ())
SEARCH_NODE = np.dtype(
    [
        *((name, NODE[name]) for name in NODE_FIELDS),
        ("waiting_price", np.float64),
        ("waiting_from", np.float64),
        ("change_cost", np.float64),
        ("owner", np.int64),
    ],
    align=True,
)


class Problem(NamedTuple):
    network: Network
    """It differs from the task's in these:

    - A node costs its `waiting_price` for each unit of time from `waiting_from` to the arrival.
    - A node costs its `change_cost` on any route but that of the anchor in the slot `owner`.
    - `lateness_cost` is the least that any lateness costs. Node 0 has the price of coming home late.
    - In the simulated objective, `waits` and each node's `earliest` are those of its estimate.
    - An anchor's `price` is its premium, above the cheapest new robot. `robot_cost` is a typical price.
    """
    travel_to: Matrix
    """The least times, transposed, so that the legs into one place lie in a row."""
    cheapest_robot: float
    robots_differ: bool
    fleet_prices: Matrix
    """What each number of robots costs without premiums, from none to one more than the limit."""

    @property
    def has_parcels(self) -> bool:
        nodes = self.network.nodes
        return bool(nodes["partner"].any() or (nodes["carrier"] != ANY_ROBOT).any())

    @property
    def has_batteries(self) -> bool:
        return self.network.batteries is not None and bool(np.isfinite(self.network.batteries["full"]).any())

    @property
    def slowness(self) -> int:
        """About how many times as long as usual an iteration takes."""
        return 1 if self.network.batteries is None else SLOWER_WITH_PERIODS_OR_BATTERIES

    def affordable(self, iterations: int) -> int:
        """In the time that so many usually take."""
        return -(-iterations // self.slowness)

    def with_nodes(self, nodes: Records, max_robots: int) -> "Problem":
        """The problem of other nodes, at their true cost."""
        widened = np.zeros(len(nodes), dtype=SEARCH_NODE)
        widened[NODE_FIELDS] = nodes[NODE_FIELDS]
        # A stop whose lateness is free has no deadline, or its price would blunt every estimate.
        is_free = widened["lateness_cost"] == 0
        least = float(widened["lateness_cost"][~is_free].min()) if not is_free.all() else 1.0
        widened["latest"][is_free], widened["lateness_cost"][is_free] = math.inf, least
        widened["lateness_cost"][0] = nodes["lateness_cost"][0]
        network = self.network._replace(nodes=widened, max_robots=max_robots, lateness_cost=least)
        return self._replace(network=network, fleet_prices=self.cheapest_robot * np.arange(max_robots + 2.0))

    def with_waiting_price(self, waiting_price: float, now: float) -> "Problem":
        nodes = self.network.nodes.copy()
        nodes["waiting_price"][1:], nodes["waiting_from"][1:] = (
            waiting_price,
            np.maximum(nodes["earliest"][1:], now),
        )
        return self._replace(network=self.network._replace(nodes=nodes))

    def with_change_cost(self, task: Task, change_cost: float) -> "Problem":
        """It is paid at the delivery, so once for a parcel."""
        nodes, numbers = self.network.nodes.copy(), NodeNumbers(task)
        for head, robot in enumerate(task.robots, len(nodes)):
            owned = numbers.of(stop for stop in robot.tail if stop.is_delivery)
            nodes["change_cost"][owned], nodes["owner"][owned] = change_cost, head
        return self._replace(network=self.network._replace(nodes=nodes))


def _with_periods_and_batteries(network: Network, task: Task) -> Network:
    """Either brings the other along, if only as a blank, so that one more set of kernels serves for both."""
    timetable = network.legs.timetable or timetable_from(task.instance, ())
    return network._replace(legs=network.legs._replace(timetable=timetable), batteries=batteries_of(task))


def problem_of(task: Task) -> Problem:
    network = build_network(task)._replace(waits=TABLE)
    if task.instance.periods or has_batteries(task.instance):
        network = _with_periods_and_batteries(network, task)
    if task.objective == "simulated":
        network = with_simulated_estimate(network, task.instance.parameters.distribution)
    is_symmetric = task.instance.travel_times is None
    travel_to = least_times(network.legs) if is_symmetric else least_times(network.legs).T.copy()
    travel_to.flags.writeable = False
    anchors, prices = network.anchors, network.anchors["price"][network.paid_robots :].copy()
    cheapest = float(prices.min()) if len(prices) else 0.0
    network = network._replace(robot_cost=float((prices if len(prices) else anchors["price"]).mean()))
    anchors["price"] -= cheapest
    anchors["price"][: network.paid_robots] = 0.0
    if not network.lateness_cost:
        anchors["end"] = math.inf
    problem = Problem(network, travel_to, cheapest, bool(task.instance.robots), np.empty(0))
    problem = problem.with_nodes(network.nodes, network.max_robots)
    return problem.with_change_cost(task, task.change_cost) if task.change_cost else problem
