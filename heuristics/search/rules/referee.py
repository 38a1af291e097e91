"""Asks the user's rules about a route of the search. Most of the time goes into making its visits."""

import math
from functools import partial

import numpy as np

from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.rules.charger import Charger
from wardroute.heuristics.search.rules.trip_limit import TripLimit
from wardroute.model.plans.evaluate import schedule
from wardroute.model.plans.legs import leg_time, paid_travel
from wardroute.model.plans.steps import (
    arrive,
    depart,
    load_after,
    load_up,
    parcels_after,
    serve,
    travel,
)
from wardroute.model.plans.stop import Route
from wardroute.model.plans.timing import chance_on_time
from wardroute.model.plans.visit import Visit
from wardroute.model.problem.instance import Matrix
from wardroute.model.tasks.legality import route_breaches, schedule_breaches
from wardroute.model.tasks.network import (
    Integers,
    Network,
    NodeNumbers,
    anchor_hold,
    build_network,
    node_stops,
)
from wardroute.model.tasks.robot_state import route_with_tail
from wardroute.model.tasks.task import Task
from wardroute.model.tasks.user_rules import Breach
from wardroute.runtime.kernels import kernel

# In bytes of the routes whose answers are kept.
MOST_REMEMBERED, BYTES_AN_ANSWER = 100e6, 150
# Those of a Visit after its request, and then the parcels' load.
FIGURES = 10

Answer = tuple[float, float]
"""By how much a route breaks the rules beyond what is excused, and the share of that which it still has."""
KEPT: Answer = 0.0, 0.0
# An amount may be infinite.
LARGEST = 1e100

_visit_of = partial(tuple.__new__, Visit)


class Referee:
    """A robot is the index of its anchor, and a tail its open nodes with 0 for a reload."""

    def __init__(self, task: Task, problem: Problem) -> None:
        self._task, self._network, self._stops = task, build_network(task), node_stops(task)
        self._names = [stop.request for stop in self._stops]
        self._robots = [*task.robots, *(None for _ in task.spare_robots)]
        self._robot_ids = [*(robot.robot_id for robot in task.robots), *task.spare_robots]
        self._has_parcels = any(request.pickup for request in task.requests)
        self._figures = np.empty((FIGURES, 2 * len(self._stops)))
        self._is_plain = problem.network.batteries is None
        self._charger = Charger(task, problem) if problem.has_batteries else None
        self._committed: dict[int, tuple[Visit, ...]] = {}
        self.trip_limit, numbers = TripLimit(task), NodeNumbers(task)
        # A route may always stay as it is.
        self._unchanged = {}
        for index, robot in enumerate(task.robots):
            tail = np.array(numbers.of(robot.tail[:-1]), np.int64)
            if self._charger is None or self._route(index, tail) == robot.route:
                self._unchanged[index, tail.tobytes()] = 0.0, float(any(robot.excused))
        self._answers, self._bytes = dict(self._unchanged), 0
        self._confirmed = set(self._unchanged)

    def breach(self, robot: int, tail: Integers) -> Answer:
        key = robot, tail.tobytes()
        if (answer := self._answers.get(key)) is None:
            self._bytes += tail.nbytes + BYTES_AN_ANSWER
            if self._bytes > MOST_REMEMBERED:
                self._answers, self._confirmed, self._bytes = dict(self._unchanged), set(self._unchanged), 0
            visits = self.visits(robot, tail)
            found = schedule_breaches(self._task, self._robots[robot], self._robot_ids[robot], visits)
            answer = self._answers[key] = self._answer(robot, found) if found else KEPT
            self.trip_limit.note(robot, tail, not answer[0])
        return answer

    def confirm(self, robot: int, tail: Integers) -> None:
        """Ask again, with the evaluator's visits. The kernel's may differ in the last digit."""
        key = robot, tail.tobytes()
        if key in self._confirmed or self.breach(robot, tail)[0]:
            return
        route = self._route(robot, tail)
        found = route_breaches(self._task, self._robots[robot], self._robot_ids[robot], route)
        self._answers[key] = self._answer(robot, found)
        self._confirmed.add(key)

    def _answer(self, robot: int, found: list[Breach]) -> Answer:
        excess = sum(each.amount - each.excused for each in found if not each.is_excused)
        state = self._robots[robot]
        excused = sum(map(bool, state.excused)) if state else 0
        shares = (
            min(1.0, min(each.amount, LARGEST) / min(each.excused, LARGEST)) for each in found if each.excused
        )
        return min(excess, LARGEST), sum(shares) / excused if excused else 0.0

    def visits(self, robot: int, tail: Integers) -> tuple[Visit, ...]:
        """What `schedule` gives for the whole route, in a tenth of the time."""
        task = self._task
        if task.objective == "simulated" or not (self._is_plain and len(tail) and robot in self._committed):
            visits = schedule(task.instance, self._route(robot, tail), task.objective, self._robot_ids[robot])
            if len(tail):
                self._committed[robot] = visits[: -len(tail) - 1]
            return visits
        _time_tail(self._network, robot, tail, self._figures)
        nodes = [*tail.tolist(), 0]
        *figures, parcel_loads = self._figures[:, : len(nodes)].tolist()
        rows = zip(map(self._names.__getitem__, nodes), *figures, strict=True)
        if not self._has_parcels:
            return (*self._committed[robot], *map(_visit_of, rows))
        open_visits = (
            Visit(*row, pickup=self._stops[node].pickup, parcel_load=load)
            for row, node, load in zip(rows, nodes, parcel_loads, strict=True)
        )
        return (*self._committed[robot], *open_visits)

    def _route(self, robot: int, tail: Integers) -> Route:
        stops = self._charger.stops(robot, tail) if self._charger else [self._stops[node] for node in tail]
        return route_with_tail(self._robots[robot], stops, self._task.now)


@kernel
def _time_tail(network: Network, robot: int, tail: Integers, figures: Matrix) -> None:
    """A column for each stop of `tail`, and one for coming home."""
    anchor = network.anchors[robot]
    time, place, hold = (anchor.mean, anchor.variance), anchor.place, anchor_hold(anchor, tail[0])
    load, parcel_load = anchor.load, anchor.parcel_load
    for position in range(len(tail) + 1):
        is_home = position == len(tail)
        stop = network.nodes[0 if is_home else tail[position]]
        is_depot = is_home or tail[position] == 0
        origin, place = place, anchor.depot if is_depot else stop.place
        latest = anchor.end if is_home else stop.latest
        time = depart(time, hold, stop.release)
        duration, variance = leg_time(network.legs, origin, place, time[0])
        arrival, lateness = arrive(travel(time, duration, variance), stop.earliest, latest)
        time = serve(arrival, stop.service, stop.service_variance)
        if is_depot and not is_home:
            time = load_up(time, network.loading_time)
        load = load_after(load, stop.kind, stop.load_change)
        parcel_load = parcels_after(parcel_load, stop.parcel_change)
        chance, hold = chance_on_time(arrival[0], arrival[1], latest), -math.inf
        leg = arrival[0] - duration, paid_travel(network.legs, origin, place)
        for row, figure in enumerate((*leg, *arrival, lateness, chance, *time, load, parcel_load)):
            figures[row, position] = figure
