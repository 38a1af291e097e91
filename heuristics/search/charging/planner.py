"""The charges of a whole route. Where a full battery does not last for a trip, a depot stop splits it."""

import math
from typing import Any

from wardroute.heuristics.search.charging.trips import (
    HOME,
    Start,
    Trip,
    charged_enough,
    drive,
    in_a_quicker_period,
    lasts,
)
from wardroute.model.plans.legs import leg_time, paid_travel
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import called_kernel, inline_kernel


@called_kernel
def plan_charges(network: Network, batteries: Records, calls: Records, robot: int) -> bool:
    """Set each call's `charge`, and add reloads. False if the robot runs flat all the same."""
    battery, at_depot = batteries[robot], bool(network.anchors[robot].at_depot)
    # Literals would have each kernel that takes a Start compiled once more.
    start = Start(robot, robot - robot, robot >= 0, at_depot, battery.ready, battery.since, battery.level)
    while not (start.at_depot and calls[start.first].node == HOME):
        if start.at_depot:
            trip = charged_enough(network, batteries, calls, start)
        else:
            trip = drive(network, batteries, calls, start, 0.0)

        if not lasts(battery, trip.level):
            if trip.end - start.first > start.at_depot:
                split = calls[_best_split(network, battery, calls, start, trip)]
                split.reload, split.stay = True, 0.0
                continue
            if start.at_depot:
                trip = in_a_quicker_period(network.legs.timetable, network, batteries, calls, start, trip)
            if not (lasts(battery, trip.level) or (battery.may_run_flat and not start.at_depot)):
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
