"""The search drops a position whose estimate is too high, so no estimate may exceed the position's price."""

import math
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numba
import numpy as np
import pytest

from support.awkward import awkward_instance, with_features
from support.scopes import awkward_task, mixed_task
from wardroute.heuristics.search.annealing import begin
from wardroute.heuristics.search.moves.estimates import estimate
from wardroute.heuristics.search.moves.pair_estimates import estimate_route, ways_in
from wardroute.heuristics.search.moves.prices import price
from wardroute.heuristics.search.moves.screening import list_positions, screen
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.solution.links import links_of
from wardroute.heuristics.search.solution.routes import (
    DIRECT,
    RELOAD_AFTER,
    RELOAD_AROUND,
    link,
    remove_next,
    route_cost,
    time_route,
)
from wardroute.heuristics.search.solution.state import END, UNPLACED, empty_state
from wardroute.heuristics.search.solution.timing import retime
from wardroute.model.tasks.network import ANY_ROBOT
from wardroute.model.tasks.stages import static_task

WITHOUT_PARCELS = ("robots", "loading_time", "end", "lateness_cost")
# In money: the tabulated normal is neither exact nor quite convex.
TABLE_ERROR = 0.1
SCOPES = ("static", "decision", "free hindsight")


class Insertion(NamedTuple):
    way: int
    fits_directly: bool
    screened: float
    estimated: float
    price: float
    lowers_variance: bool


@numba.njit
def screened(network, state, node, thorough):
    count = list_positions(network, state, node, True)
    screen(network, state, node, count, thorough)
    return count


class Record(np.void):
    """Its fields are attributes, as in a kernel. Kernels then run as Python, and need not be compiled."""

    mean = property(lambda record: record["mean"])

    def __getattr__(self, name):
        return self[name]

    def __setattr__(self, name, value):
        self[name] = value


def as_records(array):
    is_structured = isinstance(array, np.ndarray) and array.dtype.names
    return array.view(np.dtype((Record, array.dtype))) if is_structured else array


def as_python(function):
    """It takes a network and a state, and calls kernels as Python."""

    def with_records(network, state, *more):
        arrays = (each._make(map(as_records, each)) for each in (network, state))
        return list(function(*arrays, *more) or ())

    return with_records


def states_without_one(task, waiting_price=0.0):
    """A first plan, with the first request or the last taken out of it."""
    problem = problem_of(task).with_waiting_price(waiting_price, now=0)
    for node in {1, len(task.requests)}:
        network, state = problem.network, empty_state(problem)
        begin(network, state, links_of(task, problem), network.max_robots, False)
        if state.stops["head"][node] != UNPLACED and network.nodes["carrier"][node] == ANY_ROBOT:
            take_out(network, state, node)
            yield network, state, node


@as_python
def take_out(network, state, node):
    head = int(state.stops[node].head)
    for each in filter(None, (node, int(network.nodes[node].partner))):
        remove_next(network, state, int(state.stops[each].previous))
        retime(network, state.stops, head)
    time_route(network, state, head)


@as_python
def insertions(network, state, node, count, thorough):
    stops, stop = state.stops, network.nodes[node]
    for after, least in zip(state.positions[:count].tolist(), state.estimates, strict=False):
        before = stops[after]
        for way in range(RELOAD_AROUND + 1 if before.next != END else RELOAD_AFTER):
            changed = stops.copy()
            link(network, changed, node, after, way)
            retime(network, changed, after)
            yield Insertion(
                way=way,
                fits_directly=before.room >= stop.load_change,
                screened=least,
                estimated=estimate(network, state, before, stop, way, thorough),
                price=price(network, stops, node, after, way, math.inf),
                lowers_variance=changed[node].door_variance < before.door_variance,
            )


@cache
def all_insertions(objective, thorough):
    found = []
    for seed in range(24):
        scope = SCOPES[seed % 3]
        task = mixed_task(scope, seed, 7, WITHOUT_PARCELS) if seed % 2 else awkward_task(scope, seed, 7)
        for each in states_without_one(task.with_objective(objective), 0.3 if seed % 5 == 0 else 0.0):
            found += insertions(*each, screened(*each, thorough), thorough)
    return found


@pytest.mark.parametrize("objective", ["mean", "stochastic"])
@pytest.mark.parametrize("thorough", [False, True])
def test_an_estimate_never_exceeds_the_price(objective, thorough):
    """A quick one leans on a tangent, which says nothing once an insertion lowers the variance."""
    slack = 1e-6 if objective == "mean" else TABLE_ERROR
    compared = [each for each in all_insertions(objective, thorough) if thorough or not each.lowers_variance]
    assert len(compared) > 500
    for each in compared:
        assert each.estimated <= each.price + slack, each
        if each.fits_directly == (each.way == DIRECT) and (thorough or each.way == DIRECT):
            assert each.screened <= each.price + slack, each


def test_screening_is_the_estimate_of_the_direct_way():
    direct = [
        each for each in all_insertions("stochastic", False) if each.way == DIRECT and each.fits_directly
    ]
    assert len(direct) > 100
    assert [each.screened for each in direct] == pytest.approx([each.estimated for each in direct], abs=1e-6)


@as_python
def pairs(network, state, node, thorough):
    """The estimate of each pickup, and the least that it really adds with some delivery after it."""
    pickup = int(network.nodes[node].partner)
    for head in range(len(network.nodes), len(network.nodes) + state.tally[0].span):
        count = estimate_route(state.parcels, network, state, head, node, math.inf, thorough)
        for least, pickup_after, pickup_way in state.candidates[:count].tolist():
            fetched, after, costs = state.stops.copy(), pickup, []
            link(network, fetched, pickup, pickup_after, pickup_way)
            while after != END:
                for way in ways_in(fetched[after].reload, False):
                    delivered = fetched.copy()
                    link(network, delivered, node, after, way)
                    retime(network, delivered, head)
                    costs.append(route_cost(network, delivered, head))
                after = int(fetched[after].next)
            yield least, min(costs) - route_cost(network, state.stops, head)


@pytest.mark.parametrize(("objective", "thorough"), [("mean", False), ("stochastic", True)])
def test_a_parcels_estimate_never_exceeds_its_price(objective, thorough):
    """On straight lines, where neither stop can be a short cut."""
    compared = 0
    for seed in range(16):
        day = with_features(
            awkward_instance(seed, 5), seed, ("parcels", "loading_time", "end", "lateness_cost")
        )
        day = replace(day, travel_times=None).with_parameters(parcel_capacity=99, max_robots=1)
        for network, state, node in states_without_one(static_task(day, objective)):
            for estimated, added in (
                pairs(network, state, node, thorough) if network.nodes["partner"][node] else ()
            ):
                assert estimated <= added + TABLE_ERROR, seed
                compared += 1
    assert compared > 50
