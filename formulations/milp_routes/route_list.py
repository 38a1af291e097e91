"""Every route that a plan under some cost could have, for one number of robots."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.formulations.branch_and_price.completion.completion import empty_completion
from wardroute.formulations.branch_and_price.completion.grid import no_grid
from wardroute.formulations.branch_and_price.graph import Floats
from wardroute.formulations.milp_routes.fleet_duals import FleetDuals
from wardroute.formulations.milp_routes.walk import FINISHED, FULL, Limits, Walk, advance, begin, empty_walk
from wardroute.runtime.clock import Timer

# For the table of completion bounds, in branch-and-price's units of work.
TABLE_WORK_A_ROUTE, MOST_TABLE_WORK = 5e3, 3e8


class RouteList(NamedTuple):
    rows: NDArray[np.int16]
    """The node of a route's anchor, or 0 for a new robot; then its nodes, negated after a reload."""
    least_costs: Floats
    """What each adds to its robot's committed cost, at least."""
    complete_below: float
    """A plan that costs less has no other route."""


def list_routes(fleet: FleetDuals, ceiling: float, room: int, timer: Timer) -> RouteList | None:
    """Where there is no `room` for all under the `ceiling`, it is lowered. None if time runs out."""
    graph, model, task = fleet.graph, fleet.model, fleet.model.true_task
    deadlines, table = fleet.completion(ceiling, min(MOST_TABLE_WORK, TABLE_WORK_A_ROUTE * room))
    has_table, table = table is not None, table or empty_completion(no_grid(), 0.0)
    walk, complete_below = empty_walk(graph, room, fleet.in_graph(ceiling)), ceiling
    starts = [(node, len(robot.on_board)) for node, robot in enumerate(task.robots, graph.first_anchor)]
    if fleet.robots > len(task.robots):
        starts.append((0, 0))
    for (start, parcels), permitted in zip(starts, model.permitted(), strict=False):
        limits = Limits(
            duals=fleet.duals,
            offset=float(fleet.offset),
            is_alone=fleet.robots == 1,
            has_table=has_table,
            neighbours=fleet.neighbourhoods.members,
            deadlines=deadlines,
            allowed=fleet.allowed,
            permitted=np.ascontiguousarray(permitted),
            pickups=model.pickups(),
            parcel_changes=model.parcel_changes(),
        )
        begin(walk, graph, limits, start, parcels)
        while (state := advance(graph, table, limits, walk)) != FINISHED:
            if timer.expired:
                return None
            if state == FULL:
                complete_below = fleet.in_truth(_drop_the_dearer_half(walk))
    found = walk.cursor["found"][0]
    return RouteList(walk.rows[:found], fleet.least_open_costs(walk.costs[:found]), complete_below)


def _drop_the_dearer_half(walk: Walk) -> float:
    """Returns the new threshold."""
    middle = len(walk.estimates) // 2
    threshold = float(np.partition(walk.estimates, middle)[middle])
    kept = np.flatnonzero(walk.estimates < threshold)
    for values in (walk.rows, walk.estimates, walk.costs):
        values[: len(kept)] = values[kept]
    walk.cursor["found"], walk.cursor["threshold"] = len(kept), threshold
    return threshold
