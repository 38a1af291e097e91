"""What one more stop adds to a route. It is timed only as far as its delay matters."""

import math
from typing import Any

from wardroute.heuristics.search.moves.estimates import least_added_penalty
from wardroute.heuristics.search.solution.routes import (
    reloads_after,
    reloads_before,
)
from wardroute.heuristics.search.solution.state import END, State, signed, uniform
from wardroute.heuristics.search.solution.timing import (
    closing_penalty,
    go,
    go_as_planned,
    go_on,
    hold_at,
    via,
    visit,
)
from wardroute.heuristics.search.waits.normal import DEVIATIONS
from wardroute.model.plans.steps import Time
from wardroute.model.plans.timetable import Timetable
from wardroute.model.tasks.network import Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel

# Of overlooking a position.
BLINK_CHANCE = 0.005


@inline_kernel
def is_thorough(state: State) -> bool:
    """Such an insertion also tries reloads that the load does not call for, with cautious estimates."""
    return uniform(state) < state.tally[0].thorough_chance


@inline_kernel
def blinks(state: State, cutoff: float) -> bool:
    """A few positions are overlooked at random, so that the same ruin can be rebuilt in another way."""
    return cutoff != math.inf and uniform(state) < BLINK_CHANCE


@inline_kernel
def price(network: Network, stops: Records, node: int, after: int, way: int, cutoff: float) -> float:
    before, hold = stops[after], hold_at(network, after, reloads_before(way), node)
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

    It follows the delay along the route until that fades or passes `cutoff`. Any charge on the leg that it
    replaces is left out, and the later ones stay as they are.
    """
    before, stop = stops[after], network.nodes[node]
    inward = go(network, ready, place, hold, via(before, reloads_before(way)), stop.place, stop, 0.0)
    served = visit(network, inward.door, stop)
    onward = go_on(network, served.ready, stop.place, reloads_after(way), before, 0.0)
    cost = served.penalty + network.travel_cost * (inward.travel + onward.travel - before.leg_travel)
    door = onward.door
    while before.next != END:
        if cost + least_added_penalty(network, before, door[0], door[1] < before.door_variance) >= cutoff:
            return math.inf
        if _delay_has_faded(network.legs.timetable, before, door):
            return cost
        served = visit(network, door, network.nodes[before.next])
        before = stops[before.next]
        cost += served.penalty - before.penalty
        door = go_as_planned(network, served.ready, before).door
    if before.deadline == math.inf:
        return cost
    return cost + closing_penalty(network, door, before.deadline)[0] - before.tail_penalty


@inline_kernel
def _delay_has_faded(timetable: Timetable | None, before: Any, door: Time) -> bool:
    """Its next door is reached as it was, or nothing after `before` can be late."""
    is_as_it_was = abs(door[0] - before.door) < 1e-3 and abs(door[1] - before.door_variance) < 1e-2
    if timetable is not None:  # The deadline is that of the quickest hour, with no charge.
        return is_as_it_was
    slack = before.deadline - door[0]
    is_safe = slack * abs(slack) >= DEVIATIONS * DEVIATIONS * (door[1] + before.tail_variance)
    return (is_safe and before.tail_penalty < 1e-6) or is_as_it_was
