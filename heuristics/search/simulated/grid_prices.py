"""A route's lateness on the grid. Its beginning has mostly been priced before, and is remembered."""

import math
from typing import Any, NamedTuple

import numpy as np

from wardroute.heuristics.search.problem import Problem
from wardroute.heuristics.search.solution.charges import charge_after
from wardroute.heuristics.search.solution.route_pool import key_of
from wardroute.heuristics.search.solution.state import END, anchor_of, signed, slot_count
from wardroute.heuristics.search.solution.timing import hold_at, planned_hold
from wardroute.model.live.commitment import last_report
from wardroute.model.plans.activity import loading_at
from wardroute.model.plans.evaluate import timed_by
from wardroute.model.plans.simulated.busy_legs import drive
from wardroute.model.plans.simulated.delays import Grid, Resolution, add_delay, new_grid, time_on
from wardroute.model.plans.simulated.grid_clock import GridClock
from wardroute.model.plans.simulated.grid_time import (
    HEAD,
    GridTime,
    copy_time,
    expected_lateness,
    mean_and_variance,
    postpone,
    set_certain,
    wait_until,
)
from wardroute.model.plans.simulated.lattice import POINTS, Lattice, Masses
from wardroute.model.plans.simulated.mixture import Mixture, new_mixture
from wardroute.model.plans.steps import departure_floor
from wardroute.model.tasks.network import Network, Records
from wardroute.model.tasks.task import Task
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

REMEMBERED_DELAYS = 1024
# The most that remembered times may take, and how many each stop needs.
REMEMBERED_BYTES, TIMES_A_STOP = 30e6, 32

PREFIX = np.dtype([("key", np.uint64), ("penalty", np.float64)], align=True)


class StoredTimes(NamedTuple):
    """A GridTime in each row."""

    heads: Records
    points: Records
    near: Masses
    far: Masses


class GridPrices(NamedTuple):
    grid: Grid
    time: GridTime
    earliest: Masses
    """The nodes' own, which the estimate has moved."""
    idle_costs: Masses
    """For each paid robot, as in an anchor."""
    prefixes: Records
    """A hash table of routes' beginnings."""
    times: StoredTimes
    """When the robot is ready after each of those, then at each paid robot's anchor, but for any charge."""
    errors: Masses
    """By an anchor's slot, the price less the estimate: of the accepted route, and of the proposed."""
    mixture: Mixture | None
    """None unless the network has a timetable."""


def grid_prices(task: Task, problem: Problem, resolution: Resolution) -> GridPrices:
    grid = new_grid(resolution, task.instance.parameters.distribution, REMEMBERED_DELAYS)
    near, far = len(grid.near.masses), len(grid.far.masses)
    prefixes = 1 << int(
        math.log2(min(REMEMBERED_BYTES / 8 / (near + far), TIMES_A_STOP * slot_count(problem)))
    )
    rows = prefixes + len(task.robots)
    prices = GridPrices(
        grid=grid,
        time=time_on(grid, 0.0),
        earliest=np.array([-math.inf, *(activity.earliest for activity in task.activities)]),
        idle_costs=np.zeros(len(task.robots)),
        prefixes=np.zeros(prefixes, PREFIX),
        times=StoredTimes(
            np.zeros(rows, HEAD), np.zeros((rows, 2), POINTS), np.empty((rows, near)), np.empty((rows, far))
        ),
        errors=np.zeros((2, slot_count(problem))),
        mixture=None if problem.network.legs.timetable is None else new_mixture(grid),
    )
    instance = task.instance
    for index, robot in enumerate(task.robots):
        committed = robot.route[: robot.position + 1]
        clock = GridClock(grid, instance.robot_type(robot.robot_id).start)
        visits = timed_by(clock, instance, committed[last_report(committed) :], "simulated", robot.robot_id)
        prices.idle_costs[index] = instance.parameters.lateness_cost * visits[-1].lateness
        clock.spend(loading_at(instance, committed[-1]), 0.0)
        _store(prices.times, prefixes + index, clock.on_grid)
    return prices


@inline_kernel
def _row(times: StoredTimes, row: int) -> GridTime:
    points = times.points[row]
    return GridTime(
        times.heads[row : row + 1], Lattice(points[:1], times.near[row]), Lattice(points[1:], times.far[row])
    )


@kernel
def _store(times: StoredTimes, row: int, time: GridTime) -> None:
    copy_time(time, _row(times, row))


@inline_kernel
def _longer_key(network: Network, key: Any, stop: Any) -> Any:
    charge: Any = np.float64(charge_after(network.batteries, stop)).view(np.uint64)
    return key_of(key ^ key_of(2 * stop.next + stop.reload)) ^ key_of(charge)


@inline_kernel
def _row_of(prices: GridPrices, key: Any) -> int:
    return signed(key >> np.uint64(32)) & (len(prices.prefixes) - 1)


@inner_kernel
def route_penalty(network: Network, stops: Records, prices: GridPrices, head: int) -> float:
    """What `tail_penalty` estimates."""
    anchor, robot = anchor_of(network, head), min(head - len(network.nodes), len(network.anchors) - 1)
    is_paid = head - len(network.nodes) < network.paid_robots
    if stops[head].next == END and anchor.at_depot:
        return prices.idle_costs[robot] if is_paid else 0.0

    # The longest beginning that is remembered.
    slot, key, row = head, key_of(2 * len(stops) + robot), len(prices.prefixes) + robot
    ahead, key_ahead, penalty = slot, key, 0.0
    while stops[ahead].next != END:
        key_ahead, ahead = _longer_key(network, key_ahead, stops[ahead]), signed(stops[ahead].next)
        if prices.prefixes[_row_of(prices, key_ahead)].key == key_ahead:
            slot, key, row = ahead, key_ahead, _row_of(prices, key_ahead)
            penalty = prices.prefixes[row].penalty
    if stops[slot].next == END and anchor.end == math.inf:
        return penalty
    if slot == head and not is_paid:
        set_certain(prices.time, anchor.mean)
    else:
        copy_time(_row(prices.times, row), prices.time)

    while stops[slot].next != END:
        penalty += _serve_next(network, stops, prices, slot)
        key, slot = _longer_key(network, key, stops[slot]), signed(stops[slot].next)
        row = _row_of(prices, key)
        prices.prefixes[row].key, prices.prefixes[row].penalty = key, penalty
        copy_time(prices.time, _row(prices.times, row))
    if anchor.end == math.inf:
        return penalty
    _travel(network, prices, stops[slot].place, hold_at(network, slot, False, END), anchor.depot, -math.inf)
    return penalty + network.nodes[0].lateness_cost * expected_lateness(prices.time, anchor.end)


@inline_kernel
def _travel(network: Network, prices: GridPrices, place: Any, floor: float, to: Any, earliest: float) -> None:
    """As `GridClock` does."""
    drive(prices.grid, prices.mixture, prices.time, network.legs, signed(place), signed(to), floor, earliest)


@inline_kernel
def _serve_next(network: Network, stops: Records, prices: GridPrices, slot: int) -> float:
    """Go on to the stop after `slot`, and serve it. Returns its penalty."""
    here, time = stops[slot], prices.time
    node, earliest = network.nodes[here.next], prices.earliest[here.next]
    place, hold = here.place, planned_hold(network, slot, here)
    if here.reload:
        _travel(network, prices, place, hold, here.depot, -math.inf)
        postpone(time, network.loading_time)
        place, hold = here.depot, -math.inf
    postpone(time, charge_after(network.batteries, here))
    _travel(network, prices, place, departure_floor(hold, node.release), node.place, earliest)
    wait_until(time, earliest)
    penalty = node.lateness_cost * expected_lateness(time, node.latest)
    if node.waiting_price:
        penalty += node.waiting_price * (mean_and_variance(time)[0] - node.waiting_from)
    postpone(time, node.service)
    add_delay(prices.grid, time, node.service, node.service_variance)
    return penalty
