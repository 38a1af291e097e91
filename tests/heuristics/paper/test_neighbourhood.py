import math
from itertools import combinations, permutations, product

import numpy as np
import pytest

from support.awkward import awkward_instance
from support.corridor import at, corridor
from support.decisions import eiadr_decisions
from wardroute import generate
from wardroute.heuristics.paper.greedy import greedy
from wardroute.heuristics.paper.move_bounds import least_added_cost
from wardroute.heuristics.paper.neighbourhood import (
    NO_MOVE,
    _variant,
    after_move,
    best_move,
    best_sampled_move,
    make_current,
    price_move,
)
from wardroute.heuristics.paper.operators import BACKWARD, FORWARD, RELOCATE, REVERSE, SWAP, apply_move
from wardroute.heuristics.paper.repair import repair
from wardroute.heuristics.paper.sequence import count_robots, to_plan, to_sequence
from wardroute.heuristics.paper.walk import NOT_STARTED
from wardroute.model.budget import Budget
from wardroute.model.plans.stop import stops_of
from wardroute.model.tasks.network import build_network
from wardroute.model.tasks.stages import static_task
from wardroute.model.tasks.task import tails_of
from wardroute.validate.checker.pricing import price

VARIANTS = [(SWAP, 0), (REVERSE, 0), *((RELOCATE, variant) for variant in range(4))]


def moved(sequence, kind, first, last):
    neighbour = np.array(sequence)
    apply_move(neighbour, kind, first, last)
    return neighbour


@pytest.mark.parametrize(
    ("kind", "expected"),
    [
        (SWAP, [-1, 5, 2, -2, 3, 0, 4, -3, 1, 6, -4]),
        (REVERSE, [-1, 5, -2, 4, 0, 3, -3, 2, 1, 6, -4]),
        (FORWARD, [-1, 2, -2, 3, 0, 4, -3, 5, 1, 6, -4]),
        (BACKWARD, [-1, 5, 1, 2, -2, 3, 0, 4, -3, 6, -4]),
    ],
)
def test_each_operator_on_requests_1_and_5(kind, expected):
    """Negative tokens start a robot's route. They keep their order under a reversal too."""
    assert moved([-1, 1, 2, -2, 3, 0, 4, -3, 5, 6, -4], kind, 1, 8).tolist() == expected


def positions_of_requests(sequence):
    return np.flatnonzero(sequence > 0).tolist()


def solutions(seed):
    """Settled solutions of stage 1 and of decisions, shuffled so that they have reloads and late stops."""
    rng = np.random.default_rng(seed)
    static = static_task(awkward_instance(seed, 7), "mean" if seed % 5 == 0 else "stochastic")
    for task, plan in [(static, greedy(static, Budget())), *list(eiadr_decisions(seed, 10))[:3]]:
        network, sequence = build_network(task), to_sequence(task, tails_of(task, plan))
        places = positions_of_requests(sequence)
        sequence[places] = rng.permutation(sequence[places])
        yield (
            task,
            plan.rejected[len(task.rejected) :],
            network,
            after_move(network, make_current(network, sequence), NO_MOVE),
        )


def after_one_pass(network, sequence):
    tokens = np.empty(3 * len(sequence), dtype=np.int64)
    spare = network.max_robots - count_robots(network, sequence)
    return tokens[: repair(network, sequence, 0, len(sequence), NOT_STARTED, spare, math.inf, tokens)[2]]


def whole_price(network, sequence):
    return make_current(network, after_one_pass(network, sequence)).cost


def all_neighbours(sequence, operator):
    """Written out plainly. A relocation puts any request on either side of any other."""
    places = positions_of_requests(sequence)
    if operator != RELOCATE:
        return [moved(sequence, operator, *pair) for pair in combinations(places, 2)]
    neighbours = []
    for one, other in permutations(places, 2):
        rest = np.delete(sequence, one)
        beside = other - (other > one)
        neighbours += [np.insert(rest, beside + side, sequence[one]) for side in (0, 1)]
    return [neighbour for neighbour in neighbours if not np.array_equal(neighbour, sequence)]


def scan(network, current, operator, tabu_until=None, record=-math.inf):
    if tabu_until is None:
        tabu_until = np.zeros((len(network.nodes),) * 2, dtype=np.int32)
    return best_move(network, current, operator, tabu_until, 0, record, (0, len(current.sequence)), NO_MOVE)


@pytest.mark.parametrize("seeds", [range(0, 20), range(20, 40), range(40, 60)], ids=str)
def test_a_neighbour_priced_from_its_first_change_costs_what_a_whole_repair_pass_gives(seeds):
    for _, _, network, current in (solution for seed in seeds for solution in solutions(seed)):
        sequence = current.sequence
        for first, last in combinations(range(1, len(sequence) - 1), 2):
            ends = {FORWARD: [first], BACKWARD: [last], SWAP: [first, last], REVERSE: [first, last]}
            for kind in (kind for kind in ends if min(sequence[ends[kind]]) > 0):
                expected = whole_price(network, moved(sequence, kind, first, last))
                assert abs(price_move(network, current, kind, first, last, math.inf) - expected) < 1e-6
        assert np.array_equal(current.neighbour, sequence)


@pytest.mark.parametrize("operator", [SWAP, REVERSE, RELOCATE])
def test_the_best_move_is_the_best_of_the_full_neighbourhood(operator):
    for _, _, network, current in (solution for seed in range(40) for solution in solutions(seed)):
        prices = [whole_price(network, each) for each in all_neighbours(current.sequence, operator)]
        assert scan(network, current, operator).cost == pytest.approx(min(prices, default=math.inf), abs=1e-6)


def test_a_move_s_bound_is_never_above_its_price_and_often_finds_a_robot():
    """A bound that is too high anywhere could change a move."""
    with_a_robot = 0
    for seed in range(60):
        instance = (
            awkward_instance(seed, 9) if seed % 3 else generate(("R1", "C1")[seed % 2], size=12, seed=seed)
        )
        task = static_task(instance.with_parameters(max_robots=None, epsilon=(0.05, 0.5)[seed % 2]))
        network, sequence = build_network(task), to_sequence(task, tails_of(task, greedy(task, Budget())))
        places = positions_of_requests(sequence)
        sequence[places] = np.random.default_rng(seed).permutation(sequence[places])
        current = after_move(network, make_current(network, sequence), NO_MOVE)
        stops, spare = current.stops.view(np.recarray), network.max_robots - current.robots
        in_python = network._replace(nodes=network.nodes.view(np.recarray))
        pairs = combinations(positions_of_requests(current.sequence), 2) if len(stops) else ()
        for (one, other), (operator, variant) in product(pairs, VARIANTS):
            kind, first, last = _variant(current.sequence, operator, variant, one, other)
            if first < last:
                least = least_added_cost(in_python, stops, spare, kind, variant >= 2, one, other)
                assert (
                    current.cost + least <= price_move(network, current, kind, first, last, math.inf) + 1e-6
                )
                with_a_robot += least > network.robot_cost / 2
    assert with_a_robot > 1000


def test_a_sample_of_all_pairs_is_the_full_neighbourhood():
    for _, _, network, current in (solution for seed in range(10) for solution in solutions(seed)):
        pairs = np.array(list(combinations(positions_of_requests(current.sequence), 2)), np.int64).reshape(
            -1, 2
        )
        free = np.zeros((len(network.nodes),) * 2, dtype=np.int32)
        assert best_sampled_move(network, current, RELOCATE, free, 0, 0.0, pairs) == scan(
            network, current, RELOCATE
        )


def test_kernels_and_checker_agree_on_what_a_move_changes():
    for task, rejected, network, current in (solution for seed in range(60) for solution in solutions(seed)):
        sequences = [current.sequence, *all_neighbours(current.sequence, RELOCATE)[::5]]
        sequences = [after_one_pass(network, sequence) for sequence in sequences]
        plans = [to_plan(task, sequence, rejected) for sequence in sequences]
        checked = [price(task.instance, plan, task.objective == "stochastic").total for plan in plans]
        fixed_costs = np.array(checked) - [make_current(network, sequence).cost for sequence in sequences]
        assert fixed_costs == pytest.approx(0 if task.now is None else fixed_costs[0], abs=1e-6)


def test_a_tabu_move_is_taken_only_if_it_beats_the_record():
    """The route a c b d has a detour of 20, which a swap can save. Swapping a and c adds 20."""
    task = static_task(corridor(at("a", 10), at("b", 20), at("c", 30), at("d", 40), max_robots=1))
    network = build_network(task)
    current = make_current(network, to_sequence(task, [stops_of(["a", "c", "b", "d"])]))
    tabu_until = np.ones((5, 5), dtype=np.int32)
    assert current.cost == 3100
    assert scan(network, current, SWAP, tabu_until, record=3080) == NO_MOVE
    assert scan(network, current, SWAP, tabu_until, record=3081).cost == 3080
    tabu_until[1, 3] = 0
    assert scan(network, current, SWAP, tabu_until, record=3080) == (3120, SWAP, 1, 2, 1, 3)
