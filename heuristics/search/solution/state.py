"""The search's solution: routes as linked stops, each with what it takes to price an insertion after it.

Slot 0 ends a route, slot k is node k, and the slots after those are the robots' anchors.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.search.charging.trips import CALL
from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.solution.route_pool import RoutePool, empty_pool
from wardroute.model.problem.instance import Matrix
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel
from wardroute.runtime.lanes import WIDTH

END = 0
UNPLACED = 0
NEIGHBOURS, ADJACENT = 64, 24
THOROUGH_CHANCE = 0.02
# In a task of so few the very optimum is expected, and insertions are thorough by this chance where a reload
# that the load does not call for can pay: by a shorter leg to time, a quicker period, or a charge.
FEW_NODES, SMALL_THOROUGH_CHANCE = 13, 0.4
# A place has one type in every call, or each kernel that takes one would be compiled twice.
signed: Any = np.int64

Slots = NDArray[np.uint32]

STOP = np.dtype(
    [
        # What `screening` reads comes first, to lie on two cache lines.
        ("head", np.uint32),  # the slot of its robot's anchor, or UNPLACED
        ("place", np.uint32),
        ("next_place", np.uint32),
        ("previous", np.uint32),
        ("mean", np.float64),  # on leaving this stop
        # The leg to the next stop, by way of the depot if `reload`.
        ("leg_travel", np.float64),  # what is paid for
        ("door", np.float64),  # the mean time at its end
        ("to_depot", np.float64),  # the two halves of a way by the depot
        ("from_depot", np.float64),
        ("room", np.float64),  # for more stock on this leg, without a reload
        # The rest of the route.
        ("slope", np.float64),  # its lateness cost for each unit that `door` grows
        ("deadline", np.float64),  # a `door` beyond which some stop is late even without variance
        ("tail_penalty", np.float64),
        ("tail_travel", np.float64),
        ("tail_changes", np.float64),  # the cost of having them from other robots
        ("tail_variance", np.float64),
        ("load_after", np.float64),  # of the trip that the next stop is in
        # Read less often.
        ("load", np.float64),
        ("ceiling", np.float64),  # of its robot's load
        ("leg_duration", np.float64),
        ("variance", np.float64),
        ("door_variance", np.float64),
        ("penalty", np.float64),  # the cost of its own lateness and waiting
        ("risk", np.float64),  # the slope of that
        ("carry", np.float64),  # the share of a delay that outlasts the wait for its window
        ("floor_carry", np.float64),  # and the wait for the next stop's release
        ("parcel_load", np.float64),  # on leaving; a parcel that is not placed is not on board
        ("parcels", np.uint32),  # their number
        ("depot", np.uint32),  # its robot's
        ("next", np.uint32),
        ("stops_after", np.uint32),
        ("reload", np.bool_),  # the next leg goes by the depot
        ("touched", np.bool_),  # on an anchor: the route differs from the accepted one
    ],
    align=True,
)

LINK = np.dtype([("next", np.uint32), ("reload", np.bool_)], align=True)

# What each of those two has besides where there are batteries: see `charges`.
CHARGING = [("stay", np.float64), ("charge", np.float64)]
CHARGING_STOP, CHARGING_LINK = (
    np.dtype([*((name, plain[name]) for name in plain.names or ()), *CHARGING], align=True)
    for plain in (STOP, LINK)
)

CANDIDATE = np.dtype([("estimate", np.float64), ("after", np.uint32), ("way", np.uint32)], align=True)

# What delivering the parcel at hand would add at least.
DELIVERY_ESTIMATE = np.dtype(
    [
        ("here", np.float64),  # after this stop
        ("onwards", np.float64),  # there, or later on its route
        ("own_onwards", np.float64),  # likewise, without what it does to later stops
        ("is_near", np.bool_),
    ],
    align=True,
)

TALLY = np.dtype(
    [
        ("random", np.uint64),
        ("cost", np.float64),  # travel, lateness, rejections and robots' premiums
        ("surcharge", np.float64),  # on each unit of travel, and part of `cost`
        ("robots", np.int64),  # paid for, or serving a request
        ("fleet", np.int64),  # how many may be used
        ("charged", np.bool_),  # whether the annealing pays for robots
        ("short_string_chance", np.float64),  # of a ruin that takes only short strings
        ("keeps_reloads", np.bool_),  # whether a ruin seldom drops those that the load does not need
        ("varies_stays", np.bool_),  # whether a robot may charge for longer than its trip needs
        ("charging_prices", np.int64),  # how many the insertion at hand may still ask for
        ("thorough_chance", np.float64),  # of an insertion
        ("span", np.int64),  # robots from here on have never been used
        ("touched", np.int64),
        ("pooled", np.int64),
        ("best_total", np.float64),  # with the price of its robots, and no surcharge
        ("best_robots", np.int64),
        ("best_lateness", np.float64),
        ("best_premiums", np.float64),
        ("best_travel", np.float64),  # in time
    ],
    align=True,
)


class State(NamedTuple):
    stops: Records
    accepted: Records
    """The stops as of the last accepted iteration."""
    best: Records
    tally: Records
    touched: Integers
    pool: Integers
    """The nodes that this iteration has to place."""
    keys: NDArray[np.float64]
    candidates: Records
    positions: Slots
    estimates: NDArray[np.float64]
    """Of what the request at hand would add at each of `positions`."""
    neighbours: Slots
    predecessors: Slots
    """For each node, those that it would best follow. `successors` are those that would best follow it."""
    successors: Slots
    depots: Slots
    seen: RoutePool
    """It has no rows unless routes are to be put together again."""
    travel_to: Matrix
    fleet_prices: Matrix
    robots_differ: bool
    has_parcels: bool
    calls: Records
    """Room for a route whose charges are being planned."""
    parcels: Records | None
    """None in the paper's problem. A kernel that tests an argument for None is compiled without the rest."""


def slot_count(problem: Problem) -> int:
    network, robots_differ = problem.network, problem.robots_differ
    named = len(network.anchors) if robots_differ else 0
    return len(network.nodes) + max(network.max_robots, named)


def empty_links(problem: Problem) -> Records:
    return np.zeros(slot_count(problem), LINK if problem.network.batteries is None else CHARGING_LINK)


def empty_state(problem: Problem, pool_rows: int = 0) -> State:
    nodes = len(problem.network.nodes)
    slots = slot_count(problem)
    tally = np.zeros(1, dtype=TALLY)
    is_plain = problem.network.batteries is None
    tally["thorough_chance"] = THOROUGH_CHANCE if is_plain or nodes > FEW_NODES else SMALL_THOROUGH_CHANCE
    tally["keeps_reloads"] = tally["varies_stays"] = problem.has_batteries
    stop = STOP if is_plain else CHARGING_STOP
    return State(
        stops=np.zeros(slots, dtype=stop),
        accepted=np.zeros(slots, dtype=stop),
        best=empty_links(problem),
        tally=tally,
        touched=np.zeros(slots, dtype=np.int64),
        pool=np.zeros(nodes, dtype=np.int64),
        keys=np.zeros((3, nodes)),
        candidates=np.zeros(4 * (slots + 2 * NEIGHBOURS), dtype=CANDIDATE),
        positions=np.zeros(slots + 2 * ADJACENT + WIDTH, dtype=np.uint32),
        estimates=np.zeros(slots + 2 * ADJACENT + WIDTH),
        neighbours=np.zeros((nodes, min(NEIGHBOURS, nodes - 1)), dtype=np.uint32),
        predecessors=np.zeros((nodes, min(ADJACENT, nodes - 1)), dtype=np.uint32),
        successors=np.zeros((nodes, min(ADJACENT, nodes - 1)), dtype=np.uint32),
        depots=np.array(sorted({*problem.network.anchors["depot"].tolist()}), dtype=np.uint32),
        seen=empty_pool(pool_rows),
        travel_to=problem.travel_to,
        fleet_prices=problem.fleet_prices,
        robots_differ=problem.robots_differ,
        has_parcels=problem.has_parcels,
        calls=np.zeros(0 if is_plain else nodes, CALL),
        parcels=np.zeros(slots, dtype=DELIVERY_ESTIMATE) if problem.has_parcels or not is_plain else None,
    )


@inline_kernel
def uniform(state: State) -> float:
    """In [0, 1), from a linear congruential generator of the state's own, so threads do not share one."""
    tally = state.tally[0]
    tally.random = tally.random * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(tally.random >> np.uint64(11)) * 2.0**-53


@inline_kernel
def below(state: State, limit: float) -> int:
    return int(uniform(state) * limit)


@inline_kernel
def robot_of(network: Network, head: int) -> int:
    """The index of its anchor. In a fleet without names the last one stands for every new robot."""
    return min(head - len(network.nodes), len(network.anchors) - 1)


@inline_kernel
def anchor_of(network: Network, head: int) -> Any:
    return network.anchors[robot_of(network, head)]


@inline_kernel
def is_spare(network: Network, stops: Records, head: int) -> bool:
    """A robot that is neither paid for nor in use."""
    return stops[head].next == END and head >= len(network.nodes) + network.paid_robots
