"""Timing a route. These are the model's steps with `later` taken from a table, which is much quicker.

They also give the share of a delay that outlasts each wait, from which insertions are estimated.
"""

import math
from typing import Any, NamedTuple

from wardroute.heuristics.search.solution.charges import anchors_hold, charge_after
from wardroute.heuristics.search.solution.state import END, anchor_of, signed
from wardroute.heuristics.search.waits.normal import quick_lateness, quick_later
from wardroute.model.plans.legs import least_time, leg_time, paid_travel, soonest, timed_leg
from wardroute.model.plans.steps import (
    DELIVERY,
    PICKUP,
    RELOAD,
    Time,
    departure_floor,
    load_after,
    load_up,
    parcels_after,
    serve,
    travel,
)
from wardroute.model.tasks.network import ANY_ROBOT, Network, Records, anchor_hold
from wardroute.runtime.kernels import inline_kernel, inner_kernel

DIRECTLY = -1


class Way(NamedTuple):
    """From one stop to the door of the next."""

    door: Time
    travel: float
    """The travel time that is paid for."""
    duration: float
    """Without waiting or charging, at the quickest hour."""
    carry: float
    """The share of a delay that outlasts the wait to leave."""


class Served(NamedTuple):
    ready: Time
    penalty: float
    """The cost of the stop's lateness and waiting."""
    risk: float
    """The slope of that in the arrival."""
    carry: float
    """The share of a delay that outlasts the wait for the window."""


@inline_kernel
def hold_at(network: Network, slot: int, reload: bool, node: int) -> float:
    if slot < len(network.nodes):
        return -math.inf
    return anchor_hold(anchor_of(network, slot), 0 if reload else node)


@inline_kernel
def go(
    network: Network,
    time: Time,
    place: int,
    hold: float,
    by_depot: int,
    destination: int,
    stop: Any,
    charge: float,
) -> Way:
    """To the node `stop`. `by_depot` is the place at which it reloads on the way, or DIRECTLY.

    It stays for `charge` there, or else where it is.
    """
    paid, duration, carry = 0.0, 0.0, 1.0
    if by_depot != DIRECTLY:
        time = quick_later(network.waits, time[0], time[1], hold)[:2]
        leg, leg_variance = leg_time(network.legs, place, by_depot, time[0])
        time = load_up(travel(time, leg, leg_variance), network.loading_time)
        paid = paid_travel(network.legs, place, by_depot)
        duration = soonest(network.legs.timetable, paid) + network.loading_time
        place, hold = by_depot, -math.inf
    if charge:
        time = load_up(time, charge)
    floor = departure_floor(hold, stop.release)
    if floor > -math.inf:
        mean, variance, carry = quick_later(network.waits, time[0], time[1], floor)
        time = mean, variance
    _, leg, leg_variance = timed_leg(network.legs, place, destination, time[0], stop.earliest)
    ordinary = paid_travel(network.legs, place, destination)
    duration += soonest(network.legs.timetable, ordinary)
    return Way(travel(time, leg, leg_variance), paid + ordinary, duration, carry)


@inline_kernel
def via(stop: Any, reload: bool) -> int:
    """`go`'s `by_depot`, for the robot of `stop`."""
    return signed(stop.depot) if reload else DIRECTLY


@inline_kernel
def go_on(network: Network, time: Time, place: int, reload: bool, before: Any, charge: float) -> Way:
    """From a request's stop to the one that follows `before`, or home."""
    by_depot, stop = via(before, reload and before.next != END), network.nodes[before.next]
    return go(network, time, place, -math.inf, by_depot, signed(before.next_place), stop, charge)


@inline_kernel
def go_as_planned(network: Network, time: Time, stop: Any) -> Way:
    """On the leg that leaves a request's `stop`, at another time."""
    return go_on(network, time, signed(stop.place), stop.reload, stop, charge_after(network.batteries, stop))


@inline_kernel
def planned_hold(network: Network, slot: int, stop: Any) -> float:
    """On the leg that leaves `stop`, as its route stands."""
    return -math.inf if slot < len(network.nodes) else anchors_hold(network.batteries, network, slot, stop)


@inline_kernel
def closing_penalty(network: Network, home: Time, end: float) -> tuple[float, float]:
    """The cost of coming home after `end`, and its slope."""
    lateness, chance_late = quick_lateness(network.waits, home[0], home[1], end)
    return network.nodes[0].lateness_cost * lateness, network.nodes[0].lateness_cost * chance_late


@inline_kernel
def visit(network: Network, door: Time, stop: Any) -> Served:
    mean, variance, carry = quick_later(network.waits, door[0], door[1], stop.earliest)
    lateness, chance_late = quick_lateness(network.waits, mean, variance, stop.latest)
    return Served(
        serve((mean, variance), stop.service, stop.service_variance),
        stop.lateness_cost * lateness + stop.waiting_price * (mean - stop.waiting_from),
        stop.lateness_cost * chance_late + stop.waiting_price,
        carry,
    )


@inner_kernel
def retime(network: Network, stops: Records, first: int) -> None:
    """Bring a route up to date after the leg that leaves `first`, and any later one, has changed."""
    last = _time_forwards(network, stops, first)
    _end_route(network, last, stops[last])
    _sum_backwards(network, stops, last)


@inline_kernel
def _time_forwards(network: Network, stops: Records, slot: int) -> int:
    """The times and loads of the stops after `slot`. Returns the last."""
    here = stops[slot]
    while here.next != END:
        node, ahead = network.nodes[here.next], stops[here.next]
        hold = planned_hold(network, slot, here)
        way = go(
            network,
            (here.mean, here.variance),
            signed(here.place),
            hold,
            via(here, here.reload),
            node.place,
            node,
            charge_after(network.batteries, here),
        )
        (here.door, here.door_variance), here.leg_travel, here.leg_duration, here.floor_carry = way
        here.next_place = node.place
        here.to_depot = least_time(network.legs, here.place, here.depot)
        here.from_depot = least_time(network.legs, here.depot, node.place)
        (ahead.mean, ahead.variance), ahead.penalty, ahead.risk, ahead.carry = visit(network, way.door, node)
        ahead.load = load_after(_carried(here, here.load), DELIVERY, node.load_change)
        ahead.head, ahead.previous, ahead.depot, ahead.ceiling = here.head, slot, here.depot, here.ceiling
        slot, here = int(here.next), ahead
    return slot


@inline_kernel
def _carried(stop: Any, load: float) -> float:
    """A load on one side of the leg that leaves `stop`, as it counts on the other side."""
    return load_after(load, RELOAD, 0.0) if stop.reload else load


@inline_kernel
def _end_route(network: Network, slot: int, last: Any) -> None:
    """Only the way home is left."""
    last.next_place, last.reload = last.depot, False
    last.leg_travel = last.tail_travel = paid_travel(network.legs, last.place, last.depot)
    last.to_depot = least_time(network.legs, last.place, last.depot)
    last.leg_duration = soonest(network.legs.timetable, last.to_depot)
    last.from_depot = math.inf
    last.door, last.door_variance = travel((last.mean, last.variance), last.leg_duration, 0.0)
    last.floor_carry = 1.0  # There is no release to wait for.
    last.room = last.ceiling - last.load
    last.stops_after = 0
    last.load_after = last.slope = last.tail_penalty = last.tail_variance = last.tail_changes = 0.0

    anchor = anchor_of(network, last.head)
    last.deadline = anchor.end
    if anchor.end == math.inf:
        return
    if slot == last.head and anchor.at_depot:
        last.tail_penalty = anchor.idle_cost
        return
    ready, hold = (last.mean, last.variance), hold_at(network, slot, False, END)
    home = go(
        network, ready, signed(last.place), hold, DIRECTLY, signed(last.depot), network.nodes[END], 0.0
    ).door
    last.door, last.door_variance = home
    last.tail_penalty, last.slope = closing_penalty(network, home, anchor.end)


@inline_kernel
def _sum_backwards(network: Network, stops: Records, slot: int) -> None:
    """What the rest of the route holds, for each stop before `slot`."""
    here = stops[slot]
    while slot != here.head:
        node, ahead = network.nodes[slot], here
        slot, here = int(here.previous), stops[here.previous]
        here.load_after = load_after(_carried(ahead, ahead.load_after), DELIVERY, node.load_change)
        here.room = here.ceiling - here.load - here.load_after
        here.slope = ahead.carry * (ahead.risk + ahead.floor_carry * ahead.slope)
        here.deadline = min(node.latest, ahead.deadline - ahead.leg_duration - node.service)
        here.tail_penalty = ahead.penalty + ahead.tail_penalty
        here.tail_travel = here.leg_travel + ahead.tail_travel
        here.tail_changes = ahead.tail_changes + change_cost(node, here.head)
        added_variance = max(0.0, ahead.door_variance - ahead.variance)
        here.tail_variance = ahead.tail_variance + node.service_variance + added_variance
        here.stops_after = ahead.stops_after + 1


@inner_kernel
def count_parcels(parcels: Records | None, network: Network, stops: Records, head: int) -> None:
    """What is on board after each stop. It is summed from the route's end, where there is nothing."""
    if parcels is None:
        return
    slot = head
    while stops[slot].next != END:
        slot = int(stops[slot].next)
    load, count = 0.0, 0
    while slot != head:
        here, node = stops[slot], network.nodes[slot]
        here.parcel_load, here.parcels = load, count
        count += -1 if node.kind == PICKUP else is_parcel(node)
        load, slot = parcels_after(load, -node.parcel_change) if count else 0.0, int(here.previous)
    stops[head].parcel_load, stops[head].parcels = load, count


@inline_kernel
def change_cost(node: Any, head: int) -> float:
    return 0.0 if node.owner == head else node.change_cost


@inline_kernel
def is_parcel(node: Any) -> bool:
    return node.partner != 0 or node.carrier != ANY_ROBOT
