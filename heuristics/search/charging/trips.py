"""One trip, from the depot or an anchor to the depot, and the least charge that it needs.

The level only falls on the way, so a trip is legal if its robot gets home.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wardroute.model.plans.legs import paid_travel, soonest, timed_leg
from wardroute.model.plans.levels import LEVEL_TOLERANCE, charged, drained
from wardroute.model.plans.timetable import next_change
from wardroute.model.tasks.network import Network, Records, anchor_hold
from wardroute.runtime.kernels import called_kernel, inline_kernel

HOME = 0
# Of raising a charge, and of taking back what was too much.
MOST_RAISES, MOST_CUTS = 12, 12
# In looking for a quicker time: the changes of pace, and the departures that are tried before each.
MOST_CHANGES, STEPS_BEFORE_A_CHANGE = 32, 12

# A route's open stops are a row of these, which ends with the node HOME.
CALL = np.dtype(
    [
        ("node", np.int64),
        ("reload", np.bool_),  # the leg towards it goes by the depot
        ("is_split", np.bool_),  # the planner has added that
        ("stay", np.float64),  # the least that the robot is to charge there, or at an anchor that is a depot
        # What has been worked out for that depot stop.
        ("charge", np.float64),
        ("ready", np.float64),  # when the charge begins
        ("leaves", np.float64),
        # And for this stop.
        ("wait", np.float64),  # away from the depot, before the leg towards it
        ("finish", np.float64),
        ("level", np.float64),
    ],
    align=True,
)


class Start(NamedTuple):
    robot: int
    """The index of its anchor."""
    first: int
    """The trip's first call."""
    is_anchor: bool
    at_depot: bool
    ready: float
    since: float
    level: float
    """At the time `since`."""


class Trip(NamedTuple):
    charge: float
    leaves: float
    first_level: float
    waiting: float
    """Away from the depot."""
    lateness: float
    end: int
    """The call after its last."""
    home: float
    level: float
    """On getting there."""


@inline_kernel
def lasts(battery: Any, level: float) -> bool:
    """It allows for less rounding than the model does, and for more than a robot's range does."""
    return level >= -0.75 * LEVEL_TOLERANCE * battery.full


@inline_kernel
def hold_with_charge(anchor: Any, battery: Any, next_node: int, charge: float) -> float:
    """Changing the charge at an anchor sets its hold, as changing the next stop does."""
    is_changed = anchor.at_depot and charge != battery.charge
    return anchor.hold_if_changed if is_changed else anchor_hold(anchor, next_node)


@called_kernel
def drive(network: Network, batteries: Records, calls: Records, start: Start, charge: float) -> Trip:
    anchor, battery = network.anchors[start.robot], batteries[start.robot]
    place = anchor.place if start.is_anchor else anchor.depot
    time, level, hold = start.ready + charge, start.level, -math.inf
    if start.is_anchor:
        hold = hold_with_charge(anchor, battery, HOME if calls[0].reload else calls[0].node, charge)

    index, first_leaves, first_level, waiting, lateness = start.first, time, level, 0.0, 0.0
    while True:
        call = calls[index]
        is_leaving_depot = start.at_depot and index == start.first
        is_home = call.node == HOME or (call.reload and not is_leaving_depot)
        stop = network.nodes[HOME if is_home else call.node]
        there = anchor.depot if is_home else stop.place
        leaves, duration, _ = timed_leg(
            network.legs, place, there, max(time, hold, stop.release), stop.earliest
        )
        arrival = max(leaves + duration, stop.earliest)
        wait = max(arrival - duration - (leaves if is_leaving_depot else time), 0.0)
        if is_leaving_depot:
            first_leaves = leaves
            first_level = level = charged(level, max(leaves - start.since, 0.0), battery.full, battery.rate)
        level = drained(level, duration + stop.service, wait, battery.idle_drain)
        waiting += wait
        if is_home:
            return Trip(charge, first_leaves, first_level, waiting, lateness, index, arrival, level)
        lateness += max(arrival - stop.latest, 0.0)
        time, place, hold = arrival + stop.service, there, -math.inf
        call.wait, call.finish, call.level = wait, time, level
        index += 1


@called_kernel
def charged_enough(network: Network, batteries: Records, calls: Records, start: Start) -> Trip:
    """With the least charge that gets the robot home, or else with a full battery.

    A full robot stays on, so as to wait less on the wards, if that makes no stop later.
    """
    battery = batteries[start.robot]
    trip = short = drive(network, batteries, calls, start, calls[start.first].stay)
    for _ in range(MOST_RAISES):
        if lasts(battery, trip.level):
            return _without_excess(network, batteries, calls, start, short, trip)
        until_full = (battery.full - trip.first_level) / battery.rate
        is_full = lasts(battery, trip.first_level - battery.full)
        saved_waiting = battery.idle_drain if trip.waiting > 0 else 0.0
        if is_full and saved_waiting * trip.waiting < -trip.level:
            break
        step = -trip.level / (saved_waiting + (0.0 if is_full else battery.rate))
        last_step, last_gain = trip.leaves - short.leaves, trip.level - short.level
        if last_step > 0:  # A later trip may be slower, and need more.
            step = max(step, -trip.level * last_step / last_gain if last_gain > 0 else 2 * last_step)
        step = min(step, trip.waiting if is_full else until_full)
        short, trip = trip, drive(network, batteries, calls, start, trip.leaves + step - start.ready)
        if is_full and trip.lateness > short.lateness + 1e-9:
            return drive(network, batteries, calls, start, short.charge)
    return trip


@called_kernel
def at_a_quicker_time(
    network: Network, batteries: Records, calls: Records, start: Start, short: Trip
) -> Trip:
    """For a trip that is too long for a full battery now. It is still too long if no wait helps.

    A trip that begins before a change of pace and ends after it may be the quickest.
    """
    battery, change = batteries[start.robot], short.leaves
    if not lasts(battery, battery.full - _least_work(network, calls, start, short.end)):
        return short
    now = short
    for _ in range(MOST_CHANGES):
        change = next_change(network.legs.timetable, change)
        for steps in range(STEPS_BEFORE_A_CHANGE if change < math.inf else -1, -1, -1):
            leaves = change - battery.full * steps / STEPS_BEFORE_A_CHANGE
            if leaves > short.leaves:
                trip = drive(network, batteries, calls, start, leaves - start.ready)
                if lasts(battery, trip.level):
                    return _without_excess(network, batteries, calls, start, short, trip)
                short = trip
        if change == math.inf:
            break
    return drive(network, batteries, calls, start, now.charge)


@inline_kernel
def _least_work(network: Network, calls: Records, start: Start, end: int) -> float:
    place = depot = network.anchors[start.robot].depot
    travel = service = 0.0
    for call in calls[start.first : end]:
        stop = network.nodes[call.node]
        travel, service = travel + paid_travel(network.legs, place, stop.place), service + stop.service
        place = stop.place
    return service + soonest(network.legs.timetable, travel + paid_travel(network.legs, place, depot))


@called_kernel
def _without_excess(
    network: Network, batteries: Records, calls: Records, start: Start, short: Trip, enough: Trip
) -> Trip:
    """The level at home is piecewise linear in the departure, so its root is found by false position."""
    battery, is_driven = batteries[start.robot], True
    for cut in range(MOST_CUTS):
        if enough.charge == short.charge or lasts(battery, -enough.level):
            break
        share = 0.5 if cut % 3 == 2 else short.level / (short.level - enough.level)
        leaves = short.leaves + share * (enough.leaves - short.leaves)
        trip = drive(network, batteries, calls, start, leaves - start.ready)
        is_driven = lasts(battery, trip.level)
        if is_driven:
            enough = trip
        else:
            short = trip
    return enough if is_driven else drive(network, batteries, calls, start, enough.charge)
