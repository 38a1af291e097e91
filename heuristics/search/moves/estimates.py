"""Quick lower estimates of what one more stop adds to a route, so that few positions need a price.

`before` is the stop of the route that the new one follows, and `stop` is the new one's node.
"""

from typing import Any

from wardroute.heuristics.search.solution.routes import reloads_after, reloads_before
from wardroute.heuristics.search.solution.state import State
from wardroute.model.plans.legs import least_time, soonest
from wardroute.model.tasks.network import Network
from wardroute.runtime.kernels import inline_kernel


@inline_kernel
def at_best(network: Network, travel: Any) -> Any:
    """The least time that legs take, if so much travel is paid for them."""
    return soonest(network.legs.timetable, travel)


@inline_kernel
def least_added_penalty(network: Network, before: Any, door: float, cautious: bool) -> float:
    """For the rest of the route, if the next door is reached at `door`.

    Lateness without variance always bounds it. Lateness is convex in time, so its tangent bounds it too, but
    only if the variance at that door does not fall. A `cautious` estimate leaves the tangent out.
    """
    certain = network.lateness_cost * max(door - before.deadline, 0.0) - before.tail_penalty
    return certain if cautious else max(before.slope * (door - before.door), certain)


@inline_kernel
def least_visit(stop: Any, ready: float, leg: float) -> tuple[float, float]:
    """Without variance: when it can leave `stop`, and its penalty there."""
    arrival = max(max(ready, stop.release) + leg, stop.earliest)
    penalty = stop.lateness_cost * max(arrival - stop.latest, 0.0)
    return arrival + stop.service, penalty + stop.waiting_price * (arrival - stop.waiting_from)


@inline_kernel
def legs_in(state: State, before: Any, origin: int, stop: Any, way: int) -> tuple[float, float]:
    """From the place `origin`: the leg to the depot, which is 0 without a reload, and the leg to `stop`."""
    if reloads_before(way):
        return state.travel_to[before.depot, origin], state.travel_to[stop.place, before.depot]
    return 0.0, state.travel_to[stop.place, origin]


@inline_kernel
def legs_out(network: Network, before: Any, stop: Any, way: int) -> float:
    """From `stop` to the stop that follows."""
    legs = network.legs
    if reloads_after(way):
        return least_time(legs, stop.place, before.depot) + least_time(legs, before.depot, before.next_place)
    return least_time(legs, stop.place, before.next_place)


@inline_kernel
def estimate_in_parts(
    network: Network, state: State, before: Any, stop: Any, way: int, cautious: bool
) -> tuple[float, float]:
    """The added travel with the stop's own penalty, and what it adds to the penalties of later stops."""
    to_depot, leg_in = legs_in(state, before, before.place, stop, way)
    leg_out = legs_out(network, before, stop, way)
    ready, own_penalty = least_visit(stop, before.mean + at_best(network, to_depot), at_best(network, leg_in))
    added_travel = network.travel_cost * (to_depot + leg_in + leg_out - before.leg_travel)
    return added_travel + own_penalty, least_added_penalty(
        network, before, ready + at_best(network, leg_out), cautious
    )


@inline_kernel
def estimate(network: Network, state: State, before: Any, stop: Any, way: int, cautious: bool) -> float:
    own, later = estimate_in_parts(network, state, before, stop, way, cautious)
    return own + later
