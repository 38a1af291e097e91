"""The charges of a whole route. Where a full battery does not last for a trip, a depot stop splits it."""

import math
from typing import Any

from wardroute.heuristics.search.charging.trips import (
    HOME,
    Start,
    Trip,
    at_a_quicker_time,
    charged_enough,
    drive,
    lasts,
)
from wardroute.model.plans.legs import leg_time, paid_travel
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import called_kernel, inline_kernel


@called_kernel
def plan_charges(network: Network, batteries: Records, calls: Records, robot: int) -> bool:
    """Set each call's `charge`, and add reloads. False if the robot runs flat all the same."""
    for attempt in range(2):
        if _plan_trips(network, batteries, calls, robot, attempt > 0):
            return True
        # A part of a trip can be longer than the whole, so the second attempt waits sooner than it splits.
        index = 0
        while calls[index].node != HOME:
            call = calls[index]
            call.reload, call.is_split, call.charge = call.reload and not call.is_split, False, 0.0
            index += 1
    return False


@inline_kernel
def _plan_trips(network: Network, batteries: Records, calls: Records, robot: int, is_patient: bool) -> bool:
    battery, at_depot = batteries[robot], bool(network.anchors[robot].at_depot)
    # Literals would have each kernel that takes a Start compiled once more.
    start = Start(robot, robot - robot, robot >= 0, at_depot, battery.ready, battery.since, battery.level)
    while not (start.at_depot and calls[start.first].node == HOME):
        if start.at_depot:
            trip = charged_enough(network, batteries, calls, start)
        else:
            trip = drive(network, batteries, calls, start, 0.0)

        can_be_split = trip.end - start.first > start.at_depot
        if start.at_depot and (is_patient or not can_be_split) and not lasts(battery, trip.level):
            trip = at_a_quicker_time(network, batteries, calls, start, trip)
        if not lasts(battery, trip.level):
            if can_be_split:
                split = calls[_best_split(network, battery, calls, start, trip)]
                split.reload, split.is_split, split.stay = True, True, 0.0
                continue
            if start.at_depot or not battery.may_run_flat:
                return False

        if start.at_depot:
            first = calls[start.first]
            first.charge, first.ready, first.leaves = trip.charge, start.ready, trip.leaves
        ready = trip.home + network.loading_time
        start = Start(robot, trip.end, robot < 0, robot >= 0, ready, trip.home, trip.level)
    return True


@inline_kernel
def _best_split(network: Network, battery: Any, calls: Records, start: Start, trip: Trip) -> int:
    """The call before which the robot is to go home: where that takes least time beyond a wait.

    It must get there. If a full battery would not last for the rest either, later is better.
    """
    anchor, legs = network.anchors[start.robot], network.legs
    best, least = start.first + start.at_depot, math.inf
    for index in range(start.first + start.at_depot, trip.end):
        place, time, level = anchor.place, start.ready, start.level
        if index > start.first:
            before = calls[index - 1]
            place, time, level = network.nodes[before.node].place, before.finish, before.level
        if not lasts(battery, level - leg_time(legs, place, anchor.depot, time)[0]):
            continue
        there, wait = network.nodes[calls[index].node].place, calls[index].wait
        way_back = paid_travel(legs, anchor.depot, there) - paid_travel(legs, place, there)
        detour = paid_travel(legs, place, anchor.depot) + network.loading_time + way_back
        rest = way_back + level - battery.idle_drain * wait - trip.level
        cost = detour - min(wait, detour + (battery.full - level) / battery.rate)
        if rest > battery.full:
            cost += battery.full + rest
        if cost <= least:
            best, least = index, cost
    return best
