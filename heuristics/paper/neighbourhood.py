"""Step 3 of Algorithm A.2: price every neighbour that an operator gives, and keep the best admissible one."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.paper.move_bounds import MARGIN, NEIGHBOURS, describe_stops, least_added_cost
from wardroute.heuristics.paper.operators import BACKWARD, FORWARD, RELOCATE, REVERSE, apply_move
from wardroute.heuristics.paper.repair import least_travel_cost, most_tokens, needless_reload, repair, settle
from wardroute.heuristics.paper.sequence import count_robots, route_end, trace
from wardroute.heuristics.paper.walk import NOT_STARTED, STORED_WALK, TIE, Walk, recall
from wardroute.model.tasks.network import Integers, Network, Records
from wardroute.runtime.kernels import inline_kernel, inner_kernel, kernel

Stretch = tuple[int, int]
"""The positions of its first token, and of the robot token that ends it."""


class Current(NamedTuple):
    """The present solution, settled, with what pricing its neighbours needs."""

    sequence: Integers
    neighbour: Integers
    """A scratch copy of `sequence`."""
    walks: Records
    cost: float
    robots: int
    stops: Records
    """For `least_added_cost`. It is empty where that does not hold."""


class Move(NamedTuple):
    cost: float
    kind: int
    first: int
    last: int
    one_request: int
    other_request: int


NO_MOVE = Move(math.inf, 0, 0, 0, 0, 0)


def make_current(network: Network, sequence: Integers) -> Current:
    """For a sequence that need not be settled, and so without bounds."""
    walks, no_stops = np.empty(len(sequence), dtype=STORED_WALK), np.empty(0, dtype=NEIGHBOURS)
    cost, robots = trace(network, sequence, walks), count_robots(network, sequence)
    return Current(sequence, sequence.copy(), walks, cost, robots, no_stops)


def after_move(network: Network, current: Current, move: Move) -> Current:
    """The neighbour, settled. `NO_MOVE` only settles it."""
    room = most_tokens(network, current.sequence)
    sequence, scratch = np.empty((2, room), dtype=np.int64)
    walks, stops = np.empty(room, dtype=STORED_WALK), np.empty(room, dtype=NEIGHBOURS)
    length, cost, robots, described = _move(
        network, current.sequence, move[1:4], sequence, scratch, walks, stops
    )
    return Current(sequence[:length], scratch[:length], walks[:length], cost, robots, stops[:described])


@kernel
def _move(
    network: Network,
    before: Integers,
    move: tuple[int, int, int],
    sequence: Integers,
    scratch: Integers,
    walks: Records,
    stops: Records,
) -> tuple[int, float, int, int]:
    for position in range(len(before)):
        sequence[position] = before[position]
    apply_move(sequence, move[0], move[1], move[2])
    length = settle(network, sequence, len(before), scratch)
    tokens = sequence[:length]
    for position in range(length):
        scratch[position] = tokens[position]
    cost, robots = trace(network, tokens, walks), count_robots(network, tokens)
    has_bounds = network.paid_robots == 0 and robots < network.max_robots and network.epsilon <= 0.5
    if has_bounds:
        describe_stops(network, tokens, walks, stops)
    return length, cost, robots, length * has_bounds


@inline_kernel
def _first_affected(network: Network, current: Current, position: int, shift: int) -> int:
    """`position`, or the reload that begins its trip if the move made that needless."""
    reload = position - 1
    while current.neighbour[reload] > 0:
        reload -= 1
    if current.neighbour[reload] == 0:
        load = current.walks[reload - 1 + shift].load
        if needless_reload(network, current.neighbour, reload, load):
            return reload
    return position


@inner_kernel
def _price(network: Network, current: Current, kind: int, first: int, last: int, cutoff: float) -> float:
    """The neighbour's repaired cost, or inf if it is sure to pass `cutoff`.

    Each changed route is priced from its first stop that changes.
    """
    robots = _robots_after(network, current, kind, first, last)
    if robots != current.robots:
        return _price_all_routes(network, current, robots, cutoff)
    walks = current.walks
    begin, end = _first_affected(network, current, first, 0), route_end(current.sequence, last + 1)
    cost = current.cost - (walks[end].cost - walks[begin - 1].cost)
    # A backward relocation pushes the tokens at both of its ends one place on.
    pushed = kind == BACKWARD
    first_route_end = route_end(current.neighbour, first + pushed)
    if kind != REVERSE and first_route_end < last + pushed:
        shift = 1 if kind == FORWARD else -1 if pushed else 0
        resume = _first_affected(network, current, last + pushed, shift)
        return _price_two_routes(
            network, current, (begin, first_route_end), (resume, end), shift, cost, cutoff
        )
    walk, spare = recall(walks[begin - 1]), network.max_robots - robots
    return cost + _price_stretch(network, current, (begin, end), walk, spare, cutoff - cost)[0]


@inline_kernel
def _robots_after(network: Network, current: Current, kind: int, first: int, last: int) -> int:
    """Only a reversal, or moving a route's only request, can leave a robot idle."""
    source = last if kind == BACKWARD else first
    alone = current.sequence[source - 1] < 0 and current.sequence[source + 1] < 0
    return count_robots(network, current.neighbour) if kind == REVERSE or alone else current.robots


@inline_kernel
def _price_all_routes(network: Network, current: Current, robots: int, cutoff: float) -> float:
    """A freed robot lets Repair 2 act on any route."""
    tokens, fleet, spare = current.neighbour, network.robot_cost * robots, network.max_robots - robots
    return fleet + repair(network, tokens, 0, len(tokens), NOT_STARTED, spare, cutoff - fleet, tokens[:0])[0]


@inline_kernel
def _price_two_routes(
    network: Network, current: Current, one: Stretch, other: Stretch, shift: int, cost: float, cutoff: float
) -> float:
    """`cost` is that of all before `one` and after `other`.

    The routes between the two are unchanged, but have moved: there `neighbour[k]` is `sequence[k + shift]`.
    """
    walks = current.walks
    cost += walks[other[0] - 1 + shift].cost - walks[one[1] + shift].cost
    first_walk, second_walk = recall(walks[one[0] - 1]), recall(walks[other[0] - 1 + shift])
    reserved = least_travel_cost(network, current.neighbour, other[0], other[1], second_walk.place)
    spare = network.max_robots - current.robots
    added, spare = _price_stretch(network, current, one, first_walk, spare, cutoff - cost - reserved)
    if added == math.inf:
        return math.inf
    cost += added
    tokens = current.neighbour
    return (
        cost + repair(network, tokens, other[0], other[1], second_walk, spare, cutoff - cost, tokens[:0])[0]
    )


@inline_kernel
def _price_stretch(
    network: Network, current: Current, stretch: Stretch, walk: Walk, spare: int, cutoff: float
) -> tuple[float, int]:
    """What it adds to `walk`, or inf if that passes `cutoff`; and the spare robots that are left."""
    tokens = current.neighbour
    if least_travel_cost(network, tokens, stretch[0], stretch[1], walk.place) > cutoff:
        return math.inf, spare
    return repair(network, tokens, stretch[0], stretch[1], walk, spare, cutoff, tokens[:0])[:2]


@kernel
def price_move(network: Network, current: Current, kind: int, first: int, last: int, cutoff: float) -> float:
    apply_move(current.neighbour, kind, first, last)
    cost = _price(network, current, kind, first, last, cutoff)
    for position in range(first, last + 1):
        current.neighbour[position] = current.sequence[position]
    return cost


@inline_kernel
def _variant(sequence: Integers, operator: int, variant: int, one: int, other: int) -> tuple[int, int, int]:
    """A move on the requests at two positions, as (kind, first, last); first == last for none.

    A relocation puts either request on either side of the other. The near side is the far side of
    the request next to it, unless a trip ends there.
    """
    if operator != RELOCATE:
        return operator, one, other
    if variant == 0:
        return FORWARD, one, other
    if variant == 1:
        return BACKWARD, one, other if other > one + 1 else one
    if variant == 2:
        return FORWARD, one, other - 1 if sequence[other - 1] <= 0 else one
    return BACKWARD, one + 1 if sequence[one + 1] <= 0 else other, other


@inline_kernel
def _best_for_pair(
    network: Network, current: Current, operator: int, one: int, other: int, ceiling: float, best: Move
) -> Move:
    """Improve on `best` with a move on the requests at two positions that costs less than `ceiling`."""
    sequence, spare = current.sequence, network.max_robots - current.robots
    for variant in range(4 if operator == RELOCATE else 1):
        kind, first, last = _variant(sequence, operator, variant, one, other)
        cutoff = min(best.cost, ceiling) - TIE
        if first >= last:
            continue
        if len(current.stops):
            least = least_added_cost(network, current.stops, spare, kind, variant >= 2, one, other)
            if current.cost * (1.0 - MARGIN) + least > cutoff:
                continue
        cost = price_move(network, current, kind, first, last, cutoff)
        if cost < cutoff:
            best = Move(cost, kind, first, last, sequence[one], sequence[other])
    return best


@kernel
def best_move(
    network: Network,
    current: Current,
    operator: int,
    tabu_until: NDArray[np.int32],
    clock: int,
    record: float,
    rows: tuple[int, int],
    best: Move,
) -> Move:
    """Improve on `best` with the pairs whose first position is in `rows`.

    A tabu move is admissible only if it beats the `record` (Section 4.1.4).
    """
    sequence = current.sequence
    for one in range(rows[0], rows[1]):
        for other in range(one + 1, len(sequence) if sequence[one] > 0 else 0):
            if sequence[other] > 0:
                ceiling = record if tabu_until[sequence[one], sequence[other]] > clock else math.inf
                best = _best_for_pair(network, current, operator, one, other, ceiling, best)
    return best


@kernel
def best_sampled_move(
    network: Network,
    current: Current,
    operator: int,
    tabu_until: NDArray[np.int32],
    clock: int,
    record: float,
    pairs: Integers,
) -> Move:
    """`best_move` among some pairs of positions."""
    sequence, best = current.sequence, NO_MOVE
    for row in range(len(pairs)):
        one, other = pairs[row, 0], pairs[row, 1]
        ceiling = record if tabu_until[sequence[one], sequence[other]] > clock else math.inf
        best = _best_for_pair(network, current, operator, one, other, ceiling, best)
    return best
