"""Algorithm A.2: tabu search over full neighbourhoods."""

from bisect import bisect_left
from itertools import accumulate, count
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.paper.greedy import greedy_on
from wardroute.heuristics.paper.neighbourhood import (
    NO_MOVE,
    Current,
    Move,
    after_move,
    best_move,
    best_sampled_move,
    make_current,
)
from wardroute.heuristics.paper.operators import OPERATORS
from wardroute.heuristics.paper.sequence import to_plan, to_sequence
from wardroute.heuristics.paper.walk import TIE
from wardroute.model.budget import Budget, Progress
from wardroute.model.plans.plan import Plan
from wardroute.model.tasks.network import Integers, Network, build_network
from wardroute.model.tasks.task import Task, tails_of
from wardroute.runtime.clock import Timer

ITERATIONS = 500
TENURE = (40, 50)
WEIGHT_PERIOD = 10
# The paper's delta 1 and delta 2, for which it gives no values.
REWARD_FOR_RECORD = 1.0
REWARD_FOR_MOVE = 0.1
# The clock is read after about this many pairs, so a time limit holds on large instances.
PAIRS_PER_CALL = 20_000


def tabu(
    task: Task,
    budget: Budget,
    start: Plan | None = None,
    pairs: int | None = None,
    to_end_of_service: bool = False,
) -> Plan:
    """The best plan met from `start`, or from the greedy plan. Rejections stay as `start` has them.

    Two other readings of the paper: with `pairs` an iteration tries only so many random pairs of requests,
    and `to_end_of_service` takes a window as one in which the service must also end.
    """
    timer = Timer(budget.time_limit)
    network = _closing_sooner(build_network(task)) if to_end_of_service else build_network(task)
    start = start or greedy_on(task, network)
    iterations = budget.iterations_or(ITERATIONS)
    rng = np.random.default_rng(budget.seed)

    # Steps 1 and 2. Each list has its own clock, as it ages only when its operator is used.
    weights = [1.0] * len(OPERATORS)
    tabu_until = np.zeros((len(OPERATORS), len(network.nodes), len(network.nodes)), dtype=np.int32)
    clocks = [0] * len(OPERATORS)
    best = make_current(network, to_sequence(task, tails_of(task, start)))
    current = after_move(network, best, NO_MOVE)
    if np.count_nonzero(current.sequence > 0) < 2:
        return start
    fixed_cost = task.cost(start) - best.cost if budget.progress else 0.0

    for iteration in count() if iterations is None else range(iterations):
        if iteration % WEIGHT_PERIOD == 0:  # Step 5
            roulette = list(accumulate(weights))
        operator = bisect_left(roulette, rng.random() * roulette[-1])  # Step 3
        listed = operator, tabu_until[operator], clocks[operator], best.cost
        if pairs is None:
            move = _scan(network, current, *listed, timer)
        else:
            move = best_sampled_move(network, current, *listed, _random_pairs(current.sequence, pairs, rng))
        clocks[operator] += 1
        if move.cost < NO_MOVE.cost:  # Step 4
            current = after_move(network, current, move)
            pair = move.one_request, move.other_request
            aspired = tabu_until[operator][pair] >= clocks[operator]
            release = 0 if aspired else clocks[operator] + rng.integers(*TENURE, endpoint=True)
            tabu_until[operator][pair] = tabu_until[operator][pair[::-1]] = release
            is_record = current.cost < best.cost - TIE
            weights[operator] += REWARD_FOR_RECORD if is_record else REWARD_FOR_MOVE
            best = current if is_record else best
        if timer.expired:
            break
        if budget.progress:
            done = max((iteration + 1) / (iterations or np.inf), timer.elapsed / timer.limit)
            budget.report(Progress("tabu search", done, fixed_cost + best.cost))
    return to_plan(task, best.sequence, start.rejected[len(task.rejected) :])


def _closing_sooner(network: Network) -> Network:
    """Each window closes sooner by the time that its service exceeds with the chance epsilon."""
    nodes, deviations = network.nodes.copy(), NormalDist().inv_cdf(1 - network.epsilon)
    nodes["latest"] -= nodes["service"] + deviations * np.sqrt(nodes["service_variance"])
    return network._replace(nodes=nodes)


def _random_pairs(sequence: Integers, count: int, rng: np.random.Generator) -> Integers:
    positions = np.flatnonzero(sequence > 0)
    one, step = rng.integers([[0], [1]], len(positions), (2, count))
    return np.sort(np.column_stack([positions[one], positions[(one + step) % len(positions)]]))


def _scan(
    network: Network,
    current: Current,
    operator: int,
    tabu_until: NDArray[np.int32],
    clock: int,
    record: float,
    timer: Timer,
) -> Move:
    length = len(current.sequence)
    stride = max(1, PAIRS_PER_CALL // length)
    move = NO_MOVE
    for row in range(0, length, stride):
        move = best_move(
            network, current, operator, tabu_until, clock, record, (row, min(row + stride, length)), move
        )
        if timer.expired:
            break
    return move
