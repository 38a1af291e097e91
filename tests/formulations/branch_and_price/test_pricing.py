"""Pricing under arbitrary duals, against every route there is."""

from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest

import wardroute
from support.branching import TIMINGS
from support.scopes import SCOPES, awkward_task, random_plan
from wardroute.formulations.branch_and_price.completion import completion, resolutions
from wardroute.formulations.branch_and_price.completion.resolutions import RESOLUTIONS, Grids
from wardroute.formulations.branch_and_price.graph import FREE, build_graph
from wardroute.formulations.branch_and_price.master.cuts import MEMBER
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.pricing import pricer as pricing
from wardroute.formulations.branch_and_price.pricing.pricer import Pricer
from wardroute.formulations.branch_and_price.routes import Routes, routes_of
from wardroute.formulations.branch_and_price.tree.context import Context
from wardroute.formulations.branch_and_price.tree.incumbent import Incumbent
from wardroute.formulations.branch_and_price.tree.root import root_branches
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.request import Location, Request
from wardroute.model.tasks.stages import free_hindsight_task, static_task
from wardroute.runtime.clock import Timer

SIZE = 5
SEEDS = range(72)
LOWER_NORMAL_FROM = 60
ROUNDING = 1e-7


def is_legal(graph, start, stops):
    """Within the load, and in the order that is kept."""
    load = graph.anchors["load"][start - graph.first_anchor if start else -1]
    due = max(0, graph.follower[start])
    for stop in stops:
        load = graph.nodes["load_change"][abs(stop)] + (load if stop > 0 else 0)
        is_kept = graph.follower[abs(stop)] != FREE
        if load > graph.load_ceiling or (is_kept and abs(stop) != due):
            return False
        due = graph.follower[abs(stop)] if is_kept else due
    at_depot = not start or graph.anchors["at_depot"][start - graph.first_anchor]
    return due == 0 and not (at_depot and stops and stops[0] < 0) and bool(start or stops)


def all_routes(graph):
    """From every start, every order of every set of requests, with every choice of reloads."""
    requests = range(1, graph.first_anchor)
    rows = [
        ([start] * bool(start) + stops + [0] * (SIZE + 2))[: SIZE + 2]
        for start in (0, *range(graph.first_anchor, len(graph.nodes)))
        for length in range(len(requests) + 1)
        for order in permutations(requests, length)
        for signs in product((1, -1), repeat=length)
        if is_legal(graph, start, stops := [sign * node for sign, node in zip(signs, order, strict=True)])
    ]
    return Routes.priced(graph, np.array(rows, np.int32))


def setting(task, timer=None):
    """A pricer, and a branch and grids that no incumbent's cost has narrowed."""
    graph = build_graph(task)
    pricer = Pricer(graph, timer or Timer())
    branch = root_branches(Context(pricer, Incumbent(task, graph, random_plan(task, 0))))[0]
    return pricer, branch, Grids(graph, pricer.neighbourhoods, 1, 1e12)


class Problem:
    def __init__(self, seed):
        rng = np.random.default_rng(seed)
        timing = TIMINGS[seed % 3] if seed < LOWER_NORMAL_FROM else "lower normal"
        self.task = awkward_task(SCOPES[seed % 5 * (seed % 2)], seed, SIZE).with_objective(timing)
        pricer, branch, _ = setting(self.task)
        self.graph, count = pricer.graph, len(pricer.graph.nodes)
        self.allowed = branch.allowed & (rng.random((count, count)) < 0.9)
        self.allowed[0] = branch.allowed[0]
        routes = all_routes(self.graph)
        self.routes = routes[routes.keep_to(self.allowed)]
        scale = rng.choice([20, 200, 5000])
        triples = rng.permutation(list(combinations(range(1, count), 3)))[: seed % 4]
        cuts = rng.integers(0, 2, (len(triples), count)).astype(np.int8)
        for cut, members in zip(cuts, triples, strict=True):
            cut[members] = MEMBER
        duals = np.array([0, *rng.uniform(-0.2, 1, count - 1) * scale])
        self.duals = Duals(duals, cuts, rng.uniform(0, scale / 2, len(cuts)), robot=1e9)
        self.reduced = self.duals.reduced_costs(self.routes)
        self.least = self.reduced.min()

    def setting(self, timer=None):
        pricer, branch, grids = setting(self.task, timer)
        return pricer, replace(branch, allowed=self.allowed), grids

    def attempts(self, timer=None):
        pricer, branch, grids = self.setting(timer)
        return list(pricer.attempts(branch, grids, self.duals, self.least + 50))


@pytest.fixture(scope="module")
def problems():
    return [Problem(seed) for seed in SEEDS]


def test_routes_cost_what_the_evaluator_says(problems):
    for problem, seed in product(problems, range(3)):
        plan, graph = random_plan(problem.task, seed), problem.graph
        rejections = graph.rejection_cost * (len(plan.rejected) - len(problem.task.rejected))
        total = graph.sunk_cost + routes_of(problem.task, graph, plan).costs.sum() + rejections
        assert total == pytest.approx(problem.task.cost(plan))


@pytest.mark.parametrize("tables", [*((each,) for each in RESOLUTIONS[::2]), ()])
def test_the_last_attempt_finds_the_best_route_with_any_table_or_none(problems, tables, monkeypatch):
    monkeypatch.setattr(resolutions, "RESOLUTIONS", tables)
    for problem in problems:
        *_, last = problem.attempts()
        assert last.exact
        assert last.least_possible == pytest.approx(problem.least)
        assert problem.duals.reduced_costs(last.routes).min() == pytest.approx(problem.least)


@pytest.mark.parametrize(("neighbours", "resolution"), [(0, 1), (2, 3), (4, 4), (4, 6)])
def test_a_table_and_a_narrow_search_with_a_short_memory_still_prove_a_bound(
    problems, neighbours, resolution, monkeypatch
):
    monkeypatch.setattr(pricing, "FIRST_NEIGHBOURS", neighbours)
    monkeypatch.setattr(pricing, "WIDTHS", (0, 1, 2))
    monkeypatch.setattr(pricing, "FIRST_PROOF_WIDTH", 1)
    monkeypatch.setattr(resolutions, "RESOLUTIONS", (RESOLUTIONS[resolution],))
    for problem in problems:
        pricer, branch, grids = problem.setting()
        for priced in (
            *problem.attempts(),
            *pricer.proofs(branch, grids, problem.duals, problem.least + 50, 1e6),
        ):
            assert -np.inf < priced.least_possible <= problem.least + ROUNDING


def test_a_table_that_was_filled_for_other_duals_proves_nothing(problems):
    pricer, branch, grids = problems[0].setting()
    duals = problems[0].duals
    next(pricer.attempts(branch, grids, replace(duals, requests=0 * duals.requests), 0.0))
    assert next(pricer.attempts(branch, grids, duals, problems[0].least + 50)).least_possible == -np.inf


def test_a_search_that_runs_out_of_memory_still_proves_a_bound(problems, monkeypatch):
    monkeypatch.setattr(pricing, "LABELS_A_PAIR", 0.3)
    monkeypatch.setattr(resolutions, "RESOLUTIONS", ())
    lasts = [problem.attempts()[-1] for problem in problems if len(problem.graph.nodes) > 4]
    assert not all(last.exact for last in lasts)
    for problem in problems:
        assert (
            len(problem.graph.nodes) <= 4 or problem.attempts()[-1].least_possible <= problem.least + ROUNDING
        )


@pytest.mark.parametrize(("variance", "demands"), [(400, (0, 0, 0)), (0, (5, 4, 5))])
def test_a_dearer_and_later_label_survives_if_it_is_steadier_or_lighter(variance, demands):
    """From a to b the depot is a detour, which pays only at c."""
    variances = np.zeros((4, 4))
    variances[1, 2] = variance
    instance = Instance(
        name="detour",
        capacity=10,
        depot="store",
        locations=[Location(name, 0, 0) for name in ("store", "a", "b", "c")],
        requests=[
            Request(name, name, demand=demand, earliest=0, latest=latest, service=1)
            for name, demand, latest in zip("abc", demands, (10, 100, 42), strict=True)
        ],
        travel_times=[[0, 10, 10, 99], [10, 0, 15, 99], [10, 99, 0, 10], [10, 99, 99, 0]],
        travel_variances=variances,
        parameters=Parameters(service_variance=0, safety_stock=0),
    )
    pricer, branch, grids = setting(static_task(instance))
    *_, last = pricer.attempts(branch, grids, Duals.without_cuts(np.array([0, 1e5, 1e5, 1e5]), 0.0, 0.0), 0.0)
    assert last.routes.stops[0].tolist() == [1, -2, 3, 0]


def test_with_no_time_a_search_claims_nothing(problems):
    assert {problem.attempts(Timer(0))[-1].least_possible for problem in problems} == {-np.inf}


def test_tables_that_are_filled_in_pieces_prove_the_same(problems, monkeypatch):
    def table_bounds():
        return [problem.attempts()[0].least_possible for problem in problems[:20]]

    monkeypatch.setattr(pricing, "WIDTHS", (0,))
    at_once = table_bounds()
    monkeypatch.setattr(completion, "WORK_BETWEEN_PAUSES", 1)
    assert table_bounds() == at_once


def test_a_request_with_no_service_at_a_shared_ward_leaves_the_table_as_strong():
    day = wardroute.generate("hospital", size=40, dynamism=0)
    instant = day.with_requests([replace(day.requests[0], service=0), *day.requests[1:]])
    bounds = []
    for instance in (day, instant):
        pricer, branch, _ = setting(static_task(instance))
        grids, duals = Grids(pricer.graph, pricer.neighbourhoods, 1, 6000), np.array([0, *[20.0] * 40])
        table = pricer.tables.filled(grids, 1e7, duals, branch.allowed).completion
        bounds.append(pricer.least_in_table(table, Duals.without_cuts(duals, 0.0, 0.0), branch))
    assert bounds[0] - 100 < bounds[1] <= bounds[0] + 20


def cheapest_by_set(routes):
    order = np.argsort(-routes.costs)
    return {routes.visits[:, number].tobytes(): routes.costs[number] for number in order}


def test_enumeration_has_the_cheapest_route_of_every_set_within_the_gap(problems):
    for problem in problems:
        duals = replace(problem.duals, cuts=np.maximum(problem.duals.cuts, 1))
        reduced = duals.reduced_costs(problem.routes)
        threshold = np.quantile(reduced, 0.3) + 0.001
        pricer, branch, grids = problem.setting()
        pool = pricer.enumerate_routes(branch, grids, problem.duals, np.array([1]), duals.total + threshold)
        expected = cheapest_by_set(problem.routes[reduced < threshold])
        assert len(pool) == len(expected)
        assert cheapest_by_set(pool) == pytest.approx(expected)


def test_a_table_knows_that_a_release_takes_away_the_variance_of_the_leg_to_a_reload():
    """Both ways from a to b have the same mean and variance, but only that by the depot waits after it."""
    names = ["depot", "a", "b", *"cdefgh"]
    times, variances = np.ones((9, 9)), np.zeros((9, 9))
    times[2], times[1, 0] = 100, 0
    variances[1:, 2] = variances[1:, 0] = 400
    idle = {"demand": 0, "service": 0, "service_variance": 0}
    requests = [
        Request("a", "a", earliest=105, latest=105, **idle),
        Request("b", "b", earliest=0, latest=146, release=100, **idle),
        *(
            Request(name, name, demand=0, earliest=400, latest=2000, service=1, service_variance=4000)
            for name in names[3:]
        ),
    ]
    site = {"locations": list(map(Location, names)), "travel_times": times, "travel_variances": variances}
    instance = Instance(capacity=1, depot="depot", requests=requests, **site)
    task = free_hindsight_task(instance.with_parameters(max_robots=1))
    pricer, branch, _ = setting(task)
    grids = Grids(pricer.graph, pricer.neighbourhoods, 1, 3200)
    duals = Duals.without_cuts(np.array([0.0, 150, 150, *[0] * 6]), 0.0, 0.0)
    routes = Routes.priced(pricer.graph, np.array([[1, -2, 0], [1, 2, 0]], np.int32))
    by_depot, direct = duals.reduced_costs(routes)
    table = pricer.tables.filled(grids, 1e6, duals.requests, branch.allowed).completion
    assert pricer.least_in_table(table, duals, branch) <= by_depot < direct - 10
