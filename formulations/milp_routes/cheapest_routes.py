"""The cheapest legal route of each robot for each set of requests, among those that have been listed."""

import math
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from wardroute.formulations.milp_routes.columns import Column, priced, tail_of_nodes
from wardroute.formulations.milp_routes.lower_model import LowerModel
from wardroute.formulations.milp_routes.route_list import RouteList
from wardroute.runtime.clock import Timer

# So many routes are remembered as priced. Any other may be priced again from a longer list.
MOST_REMEMBERED = 1_000_000
# Of one model. Each takes some kilobytes in PuLP and in the solver.
MOST_COLUMNS = 100_000
# Sorting a list cannot be stopped.
SORTING_SECONDS_A_STOP = 1e-7


class CheapestRoutes:
    def __init__(self, model: LowerModel) -> None:
        self._model, self._task = model, model.true_task
        self._cheapest: dict[tuple[int, bytes], Column] = {}
        self._priced: set[tuple[int, bytes]] = set()

    @property
    def columns(self) -> list[Column]:
        return list(self._cheapest.values())

    def among(self, routes: RouteList, timer: Timer) -> tuple[list[Column], bool]:
        """A column for each robot and set that has a legal route, and whether time and room sufficed."""
        paid, first_anchor = len(self._task.robots), len(self._model.stops)
        columns: list[Column] = []
        if timer.remaining < SORTING_SECONDS_A_STOP * routes.rows.size:
            return columns, False
        for served, alike in _by_set(routes, first_anchor + paid):
            start = int(routes.rows[alike[0], 0])
            for robot in [start - first_anchor] if start else range(paid, len(self._model.committed)):
                is_complete = self._price(robot, served, routes, alike, timer)
                if column := self._cheapest.get((robot, served)):
                    columns.append(column)
                if not is_complete or timer.expired or len(columns) > MOST_COLUMNS:
                    return columns, False
        return columns, True

    def _price(self, robot: int, served: bytes, routes: RouteList, alike: np.ndarray, timer: Timer) -> bool:
        """In order of their bounds, until a bound reaches the cost of a legal route."""
        known, committed = self._cheapest.get((robot, served)), self._model.committed[robot]
        cheapest = known.cost if known else math.inf
        for index in alike:
            if committed + routes.least_costs[index] >= cheapest:
                break
            row = routes.rows[index]
            if (key := (robot, row.tobytes().rstrip(b"\0"))) in self._priced:
                continue
            if timer.expired:
                return False
            column = priced(self._task, robot, tail_of_nodes(row.tolist(), self._model.stops))
            if column is not None and column.cost < cheapest:
                self._cheapest[robot, served], cheapest = column, column.cost
            if len(self._priced) < MOST_REMEMBERED:
                self._priced.add(key)
        return True


def _by_set(routes: RouteList, nodes: int) -> Iterator[tuple[bytes, np.ndarray]]:
    """The routes with the same start and the same stops, cheapest first."""
    count = len(routes.rows)
    visits = np.zeros((count, nodes), bool)
    for stops in routes.rows.T:
        visits[np.arange(count), np.abs(stops)] = True
    visits[:, 0] = False
    sets = np.packbits(visits, axis=1)
    order = np.lexsort((routes.least_costs, *sets.T))
    changes = np.flatnonzero((sets[order[1:]] != sets[order[:-1]]).any(axis=1)) + 1
    for first, end in pairwise([0, *changes.tolist(), count] if count else ()):
        yield sets[order[first]].tobytes(), order[first:end]
