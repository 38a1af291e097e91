"""A task as named arrays, for kernels. A node is a stop: 0 is a reload, and k is `task.activities[k - 1]`.

So node k delivers `task.requests[k - 1]`, and the pickups come after all the deliveries.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.model.plans.activity import Activity, time_at_depot
from wardroute.model.plans.legs import Legs, legs_of, paid_travel, timed_leg
from wardroute.model.plans.steps import DELIVERY, PICKUP, RELOAD, Time, depart, travel
from wardroute.model.plans.stop import DEPOT, Stop
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import Instance, Matrix, battery_of
from wardroute.model.problem.skills import meets
from wardroute.model.tasks.anchor import anchors_of
from wardroute.model.tasks.situation import carriers_of
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import inline_kernel

Records = NDArray[Any]
Integers = NDArray[np.int64]

NO_STOP = -1
ANY_ROBOT = -1

NODE = np.dtype(
    [
        ("place", np.int64),
        ("kind", np.int64),  # as in `steps`
        ("load_change", np.float64),  # of stock
        ("earliest", np.float64),
        ("latest", np.float64),
        ("service", np.float64),
        ("service_variance", np.float64),
        ("release", np.float64),  # -inf for a static request
        ("lateness_cost", np.float64),
        ("parcel_change", np.float64),
        ("partner", np.int32),  # a parcel's other node, or 0
        ("carrier", np.int16),  # the paid robot that has its parcel on board, or ANY_ROBOT
        ("optional", np.bool_),
        ("needs", np.int64),  # its row of `Network.skilled`; 0 for none
    ],
    align=True,
)

ANCHOR = np.dtype(
    [
        ("place", np.int64),
        ("mean", np.float64),  # when it is ready to leave
        ("variance", np.float64),
        ("load", np.float64),
        ("planned_next", np.int64),  # the node that follows in the current plan, or NO_STOP
        ("hold", np.float64),  # if that node still follows; -inf for none
        ("hold_if_changed", np.float64),
        ("at_depot", np.bool_),
        ("fresh", np.bool_),  # it has served no request yet
        ("parcel_load", np.float64),
        ("idle_cost", np.float64),  # at a depot: of being there after its end, if it does not go out again
        # Its robot's own.
        ("depot", np.int64),
        ("load_ceiling", np.float64),
        ("parcel_ceiling", np.float64),
        ("end", np.float64),
        ("price", np.float64),
        ("type", np.int64),  # the first anchor of the same type
    ],
    align=True,
)


class Network(NamedTuple):
    nodes: Records
    anchors: Records
    """One for each robot that is paid for, then one for each of `task.spare_robots`."""
    skilled: NDArray[np.bool_]
    """For each set of needs, whether each anchor's robot has them."""
    paid_robots: int
    legs: Legs
    travel_cost: float
    lateness_cost: float
    robot_cost: float
    rejection_cost: float
    load_ceiling: float
    loading_time: float
    epsilon: float
    max_robots: int
    """Never more than can be put to use, so it is a number even when the task has no limit."""
    waits: Records = np.empty(0)
    """The search's table of what a wait does to a time. Other methods use the formula."""
    batteries: Records | None = None
    """The search's, by anchor. None unless the instance has batteries or periods."""


def node_stops(task: Task) -> list[Stop]:
    """The stop of each node."""
    return [DEPOT, *(activity.stop for activity in task.activities)]


class NodeNumbers:
    """The inverse of `node_stops`."""

    def __init__(self, task: Task) -> None:
        self._deliveries: dict[str | None, int] = {None: 0}
        self._pickups: dict[str | None, int] = {}
        for node, activity in enumerate(task.activities, 1):
            (self._pickups if activity.is_pickup else self._deliveries)[activity.request.id] = node

    def of(self, stops: Iterable[Stop]) -> list[int]:
        return [(self._pickups if stop.pickup else self._deliveries)[stop.request] for stop in stops]

    def delivering(self, request_id: str | None) -> int:
        return self._deliveries[request_id]


def build_network(task: Task) -> Network:
    instance, parameters = task.instance, task.instance.parameters
    legs = legs_of(instance, uncertain=task.objective != "mean")
    numbers, skilled = NodeNumbers(task), _skilled(task)
    useful_robots = len(task.robots) + len(task.requests)
    return Network(
        nodes=_nodes(task, numbers),
        anchors=_anchors(task, numbers, skilled),
        skilled=skilled,
        paid_robots=len(task.robots),
        legs=legs._replace(travel=_read_only(legs.travel), variances=_read_only(legs.variances)),
        travel_cost=parameters.travel_cost,
        lateness_cost=parameters.lateness_cost,
        robot_cost=parameters.robot_cost,
        rejection_cost=parameters.rejection_cost,
        load_ceiling=task.load_ceiling,
        loading_time=time_at_depot(instance, DEPOT),
        epsilon=parameters.epsilon,
        max_robots=useful_robots if task.max_robots is None else min(task.max_robots, useful_robots),
    )


def _nodes(task: Task, numbers: NodeNumbers) -> Records:
    nodes = np.array([_depot_row(task.instance), *_rows(task, task.activities)], dtype=NODE)
    for node, activity in enumerate(task.activities[len(task.requests) :], len(task.requests) + 1):
        delivery = numbers.delivering(activity.request.id)
        nodes["partner"][[node, delivery]] = delivery, node
    for index, robot in enumerate(task.robots):
        for name in robot.on_board:
            nodes["carrier"][numbers.delivering(name)] = index
    return nodes


def _depot_row(instance: Instance) -> tuple[Any, ...]:
    """Its lateness is that of coming home after the end."""
    times = -math.inf, math.inf, 0.0, 0.0, -math.inf
    return (
        instance.place(instance.depot),
        RELOAD,
        0.0,
        *times,
        instance.parameters.lateness_cost,
        0.0,
        0,
        ANY_ROBOT,
        False,
        0,
    )


def activity_nodes(task: Task, activities: Iterable[Activity]) -> Records:
    """Any stops on the task's site, without partners."""
    return np.array(_rows(task, activities), dtype=NODE)


def _rows(task: Task, activities: Iterable[Activity]) -> list[tuple[Any, ...]]:
    instance, uncertain = task.instance, task.objective != "mean"
    needs_rows = _needs_rows(task)
    return [
        (
            instance.place(activity.location),
            PICKUP if activity.is_pickup else DELIVERY,
            activity.stock,
            activity.earliest,
            activity.latest,
            activity.service,
            activity.service_variance if uncertain else 0.0,
            activity.release,
            activity.lateness_cost,
            activity.parcel_change,
            0,
            ANY_ROBOT,
            task.may_reject(activity.request),
            needs_rows[activity.request.needs],
        )
        for activity in activities
    ]


def _needs_rows(task: Task) -> dict[Sequence[str], int]:
    """A number for each set of needs. Those of past days count too, since a forecast draws on them."""
    if not task.instance.robots:
        return {(): 0}
    requests = chain(task.instance.requests, *task.outlook.past_days)
    return {needs: row for row, needs in enumerate(dict.fromkeys([(), *(each.needs for each in requests)]))}


def _skilled(task: Task) -> NDArray[np.bool_]:
    if not task.instance.robots:
        return np.ones((1, len(task.robots) + 1), np.bool_)
    fleet = carriers_of(task)
    return np.array(
        [[meets(robot.skills, needs) for robot in fleet] for needs in _needs_rows(task)], np.bool_
    )


def _read_only(matrix: Matrix) -> Matrix:
    # Pickling makes a matrix writeable, and numba would compile everything again for that type.
    view = matrix.view()
    view.flags.writeable = False
    return view


def _anchors(task: Task, numbers: NodeNumbers, skilled: NDArray[np.bool_]) -> Records:
    instance, start = task.instance, task.instance.parameters.start
    now = floor_of(task.now, start)
    names = [*(robot.robot_id for robot in task.robots), *task.spare_robots]
    batteries = [battery_of(instance, name) for name in names]
    types: dict[object, int] = {}
    rows = []
    for index, anchor in enumerate(anchors_of(task)):
        robot, kind = anchor.robot, anchor.type
        planned_next, hold = NO_STOP, now
        if robot is not None:
            hold = floor_of(robot.route[robot.position].hold_until, start)
            planned_next = numbers.of(robot.tail[:1])[0] if robot.tail else NO_STOP
        state = instance.place(anchor.location), *anchor.ready, anchor.loads[0], planned_next
        holds = hold, hold if task.now is None else now
        flags = anchor.at_depot, robot is None or robot.position == 0
        own = instance.place(kind.depot), *anchor.ceilings, kind.end, kind.cost
        traits = kind, batteries[index], robot is None, skilled[:, index].tobytes()
        first_alike = types.setdefault(traits, index)
        rows.append((*state, *holds, *flags, anchor.loads[1], anchor.idle_cost, *own, first_alike))
    return np.array(rows, dtype=ANCHOR)


@inline_kernel
def has_skills(network: Network, anchor: int, node: Any) -> bool:
    """With the ceilings of the anchor at this index, it is `Carrier.may_serve` for kernels."""
    return node.needs == 0 or network.skilled[node.needs, anchor]


@inline_kernel
def leg_cost(network: Network, origin: int, destination: int) -> float:
    return network.travel_cost * paid_travel(network.legs, origin, destination)


@inline_kernel
def door_time(network: Network, time: Time, place: int, hold: float, stop: Any) -> Time:
    """At the door of the node `stop`, for a robot that is ready to leave `place` at `time`."""
    time = depart(time, hold, stop.release)
    _, duration, variance = timed_leg(network.legs, place, stop.place, time[0], stop.earliest)
    return travel(time, duration, variance)


@inline_kernel
def anchor_hold(anchor: Any, next_node: int) -> float:
    """`Task.hold` for kernels."""
    return anchor.hold if next_node == anchor.planned_next else anchor.hold_if_changed
