"""What one more stop adds to a route: a quick lower estimate, and the price."""

import math
from typing import Any

from wardroute.heuristics.search.solution.normal import DEVIATIONS
from wardroute.heuristics.search.solution.routes import RELOAD_AFTER, RELOAD_BEFORE
from wardroute.heuristics.search.solution.state import END, State, signed, uniform
from wardroute.heuristics.search.solution.timing import closing_penalty, go, go_on, hold_at, via, visit
from wardroute.model.plans.steps import Time
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# Of trying reloads that the load does not call for, and of overlooking a position.
EVERY_WAY_CHANCE = 0.02
BLINK_CHANCE = 0.005


@inline_kernel
def least_added_penalty(network: Network, before: Any, door: float) -> float:
    """Lateness is convex in time, so its tangent bounds it; so does lateness without variance."""
    certain = network.lateness_cost * max(door - before.deadline, 0.0) - before.tail_penalty
    return max(before.slope * (door - before.door), certain)


@inline_kernel
def least_visit(stop: Any, ready: float, leg: float) -> tuple[float, float]:
    """Without variance: when it can leave `stop`, and its penalty there."""
    arrival = max(max(ready, stop.release) + leg, stop.earliest)
    penalty = stop.lateness_cost * max(arrival - stop.latest, 0.0)
    return arrival + stop.service, penalty + stop.waiting_price * (arrival - stop.waiting_from)


@inline_kernel
def estimate(network: Network, before: Any, stop: Any, detour: float, leg_in: float, leg_out: float) -> float:
    """`detour` is the way to the depot, when the robot reloads first."""
    ready, own = least_visit(stop, before.mean + detour, leg_in)
    travel = network.travel_cost * (detour + leg_in + leg_out - before.leg_travel)
    return travel + own + least_added_penalty(network, before, ready + leg_out)


@inline_kernel
def note(state: State, count: int, least: float, after: int, way: int, cutoff: float) -> int:
    """Add a candidate if it may cost under `cutoff`. Returns their number."""
    candidate = state.candidates[count]
    candidate.estimate, candidate.after, candidate.way = least, after, way
    return count + (least < cutoff)


@inline_kernel
def take_lowest(state: State, count: int, cutoff: float) -> tuple[int, int]:
    """Drop the candidates that cannot cost under `cutoff`. Returns how many are left, and the lowest.

    It comes first because its price rules out most of the others.
    """
    candidates, lowest, kept = state.candidates, 0, 0
    for index in range(count):
        if candidates[index].estimate < cutoff:
            candidates[kept] = candidates[index]
            lowest = kept if candidates[kept].estimate < candidates[lowest].estimate else lowest
            kept += 1
    candidates[lowest].estimate = math.inf
    return kept, lowest


@inline_kernel
def blinks(state: State, cutoff: float) -> bool:
    """A few positions are overlooked at random, so that the same ruin can be rebuilt in another way."""
    return cutoff != math.inf and uniform(state) < BLINK_CHANCE


@inline_kernel
def price(network: Network, stops: Records, node: int, after: int, way: int, cutoff: float) -> float:
    before, hold = stops[after], hold_at(network, after, way & RELOAD_BEFORE != 0, node)
    ready, place = (before.mean, before.variance), signed(before.place)
    return price_from(network, stops, ready, place, hold, node, after, way, cutoff)


@inner_kernel
def price_from(
    network: Network,
    stops: Records,
    ready: Time,
    place: int,
    hold: float,
    node: int,
    after: int,
    way: int,
    cutoff: float,
) -> float:
    """The added cost of going from `place` by way of `node` to the stop that follows `after`.

    It follows the delay along the route until that fades or passes `cutoff`.
    """
    before, stop = stops[after], network.nodes[node]
    inward = go(network, ready, place, hold, via(before, way & RELOAD_BEFORE != 0), stop.place, stop.release)
    served = visit(network, inward.door, stop)
    onward = go_on(network, served.ready, stop.place, way >= RELOAD_AFTER, before)
    cost = served.penalty + network.travel_cost * (inward.travel + onward.travel - before.leg_travel)
    door = onward.door
    while before.next != END:
        if cost + least_added_penalty(network, before, door[0]) >= cutoff:
            return math.inf
        if _delay_has_faded(before, door):
            return cost
        served = visit(network, door, network.nodes[before.next])
        before = stops[before.next]
        cost += served.penalty - before.penalty
        door = go_on(network, served.ready, signed(before.place), before.reload, before).door
    if before.deadline == math.inf:
        return cost
    return cost + closing_penalty(network, door, before.deadline)[0] - before.tail_penalty


@inline_kernel
def _delay_has_faded(before: Any, door: Time) -> bool:
    """Nothing after `before` can be late, or its next door is reached as it was."""
    slack = before.deadline - door[0]
    is_safe = slack * abs(slack) >= DEVIATIONS * DEVIATIONS * (door[1] + before.tail_variance)
    return (is_safe and before.tail_penalty < 1e-6) or (
        abs(door[0] - before.door) < 1e-3 and abs(door[1] - before.door_variance) < 1e-2
    )
