"""Between a route's linked stops and the row of calls on which its charges are planned.

Without batteries each of these is compiled to nothing. A stop's `charge` is that of the depot stop on the leg
that leaves it, or its own if it is an anchor at the depot.
"""

import math
from typing import Any

from wardroute.heuristics.search.charging.planner import plan_charges
from wardroute.heuristics.search.charging.trips import hold_with_charge
from wardroute.heuristics.search.solution.state import END, anchor_of, robot_of, signed
from wardroute.model.tasks.network import Network, Records, anchor_hold
from wardroute.runtime.kernels import called_kernel, inline_kernel


@inline_kernel
def charge_after(batteries: Records | None, stop: Any) -> float:
    if batteries is None:
        return 0.0
    return stop.charge


@inline_kernel
def copy_charge(batteries: Records | None, source: Any, target: Any) -> None:
    """Each may be a stop or a link."""
    if batteries is not None:
        target.stay, target.charge = source.stay, source.charge


@inline_kernel
def forget_stay(batteries: Records | None, stop: Any) -> None:
    if batteries is not None:
        stop.stay = 0.0


@inline_kernel
def anchors_hold(batteries: Records | None, network: Network, head: int, stop: Any) -> float:
    """For the anchor `stop`, with its route as it stands."""
    anchor, next_node = anchor_of(network, head), END if stop.reload else signed(stop.next)
    if batteries is None:
        return anchor_hold(anchor, next_node)
    return hold_with_charge(anchor, batteries[robot_of(network, head)], next_node, stop.charge)


@inline_kernel
def list_calls(network: Network, stops: Records, head: int, calls: Records) -> None:
    slot, index = head, 0
    while slot != END:
        here, call = stops[slot], calls[index]
        call.node, call.reload = here.next, here.reload and here.next != END
        call.stay, call.charge, call.is_split = here.stay, 0.0, False
        slot, index = signed(here.next), index + 1


@called_kernel
def recharge(batteries: Records, network: Network, stops: Records, calls: Records, first: int) -> int:
    """Plan the charges of the route of `first`, the last stop whose time is unchanged.

    Returns the stop that is that now, or END if the robot runs flat.
    """
    head = signed(stops[first].head)
    if batteries[robot_of(network, head)].full == math.inf:
        slot = head
        while slot != END:  # A stop may have come from a robot that has a battery.
            stops[slot].stay = stops[slot].charge = 0.0
            slot = signed(stops[slot].next)
        return first
    list_calls(network, stops, head, calls)
    if not plan_charges(network, batteries, calls, robot_of(network, head)):
        return END
    slot, index, unchanged = head, 0, END
    while slot != END:
        here, call = stops[slot], calls[index]
        if unchanged == END and (slot == first or here.reload != call.reload or here.charge != call.charge):
            unchanged = slot
        is_depot = call.node != END and (call.reload or (slot == head and anchor_of(network, head).at_depot))
        here.reload, here.charge, here.stay = call.reload, call.charge, call.stay if is_depot else 0.0
        slot, index = signed(here.next), index + 1
    return unchanged
