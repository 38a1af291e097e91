"""Set partitioning over the routes that the annealing has seen."""

from itertools import combinations

import numpy as np
import pytest

from support.awkward import awkward_instance, with_features
from wardroute import Budget, check, generate, load, solve
from wardroute.heuristics.search import solver
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.recombination.exact_cover import cheapest_cover
from wardroute.heuristics.search.recombination.partitioning import Partitioning
from wardroute.heuristics.search.recombination.restarts import Restarts
from wardroute.heuristics.search.recombination.route_beam import cheap_routes, empty_beam
from wardroute.heuristics.search.recombination.route_moves import pool_neighbours
from wardroute.heuristics.search.solution.links import links_of
from wardroute.heuristics.search.solution.route_pool import ROUTE, drain
from wardroute.model.tasks.stages import free_hindsight_task, static_task
from wardroute.runtime.clock import Timer


def routes_of(costs):
    """From {nodes: cost}."""
    routes = np.zeros(len(costs), ROUTE)
    for index, (nodes, cost) in enumerate(costs.items()):
        routes["key"][index], routes["cost"][index] = sum(2**node for node in nodes), cost
        routes["robots"][index], routes["length"][index] = 1, len(nodes)
        routes["nodes"][index, : len(nodes)] = nodes
    return routes


def relaxation_of(costs, nodes):
    relaxation = Partitioning(nodes + 1, 0, nodes, 1000.0)
    relaxation.add(routes_of(costs))
    relaxation.solve()
    return relaxation


def test_a_cut_stops_three_pairs_from_being_half_used():
    relaxation = relaxation_of({(1, 2): 10, (2, 3): 10, (1, 3): 10, (1,): 9, (2,): 9, (3,): 9}, 3)
    assert relaxation.bound == pytest.approx(15)
    relaxation.cut()
    assert relaxation.bound == pytest.approx(19)


def test_of_two_routes_with_the_same_stops_the_cheaper_stays():
    relaxation = relaxation_of({(1, 2): 10}, 2)
    for cost in (8, 9):
        relaxation.add(routes_of({(2, 1): cost}))
    relaxation.solve()
    assert (len(relaxation.routes), relaxation.bound) == (1, pytest.approx(8))


def cheapest_partition(costs, left):
    fitting = [nodes for nodes in costs if left and min(left) in nodes and left.issuperset(nodes)]
    return min((costs[nodes] + cheapest_partition(costs, left - {*nodes}) for nodes in fitting), default=0)


@pytest.mark.parametrize("seed", range(20))
def test_the_cover_is_the_cheapest_partition_whatever_the_cuts_rule_out(seed):
    random, nodes = np.random.default_rng(seed), range(1, 10)
    sets = [each for size in (1, 2, 3) for each in combinations(nodes, size)]
    costs = {each: random.uniform(10, 14) for each in sets if len(each) == 1 or random.random() < 0.25}
    relaxation = relaxation_of(costs, len(nodes))
    relaxation.cut()
    useful, reduced_costs = relaxation.cheapest(np.inf)
    plan = cheapest_cover(
        relaxation.routes[useful], reduced_costs, relaxation.duals, 9, relaxation.bound, 1e3
    )
    assert sorted(plan["nodes"][plan["nodes"] > 0]) == list(nodes)
    assert plan["cost"].sum() == pytest.approx(cheapest_partition(costs, set(nodes)))


@pytest.mark.parametrize("seed", range(12))
def test_every_route_that_is_pooled_or_priced_is_legal_and_costs_what_the_evaluator_says(seed):
    task = static_task(with_features(awkward_instance(seed, 14), seed, ["end", "loading_time"]))
    annealer = Annealer(problem_of(task), Budget(seed=seed), Timer(), 200, pooling=True)
    network, pool, names = annealer.network, annealer.pools[0], [None, *(each.id for each in task.requests)]
    found = annealer.run(links_of(task, annealer.problem), network.max_robots, 1.0)
    relaxation = Partitioning(len(names), 0, found.robots, 2 * found.total)
    relaxation.add(seen := drain(pool))
    relaxation.solve()
    beamed = cheap_routes(network, empty_beam(len(names)), relaxation.duals, annealer.last_time, 1.0, 20)
    pool_neighbours(network, seen[:10], relaxation.duals, found.total, pool)
    for routes in (seen, beamed, drain(pool)):
        assert len(routes)
        for route in routes[:: 1 + len(routes) // 25]:
            stops = zip(route["reloads"], route["nodes"][: route["length"]], strict=False)
            plan = task.plan([[name for reload, node in stops for name in [None] * reload + [names[node]]]])
            verdict = check(task.instance, plan)
            assert {rule for rule, _ in verdict.violations} <= {"missing-request"}
            assert route["cost"] == pytest.approx(
                verdict.cost.total - verdict.cost.robots, rel=1e-4, abs=0.05
            )


@pytest.fixture
def turns(monkeypatch):
    """Recombining starts at once. The list gets an entry for each search that tries it."""
    calls, trial = [], solver._anneal_or_recombine
    monkeypatch.setattr(solver, "RECOMBINING_FROM", 0)
    monkeypatch.setattr(solver, "SHORT_RACE", 20)
    monkeypatch.setattr(solver, "_anneal_or_recombine", lambda *arguments: calls.append(trial(*arguments)))
    return calls


@pytest.mark.parametrize("features", [["end"], ["parcels"], ["end", "loading_time", "lateness_cost"]])
def test_recombined_plans_are_legal_with_releases_and_rejections(features, turns):
    for seed in range(10):
        task = free_hindsight_task(with_features(awkward_instance(seed, 15, 0.5), seed, features))
        task.verify(solver.search(task, Budget(seed=seed, iterations=12_000)))
    assert len(turns) >= 5


@pytest.mark.parametrize("workers", [1, 2])
def test_a_seeded_search_that_recombines_repeats_exactly(workers, turns):
    day = generate("R1", size=50)
    first, again = (solve(day, iterations=40_000, workers=workers).plan for _ in range(2))
    assert (first, len(turns)) == (again, 2)


def share_of_recombining(day, monkeypatch, **budget):
    shares, run = [], Restarts.run

    def measured(restarts, *arguments):
        before = restarts._annealer.spent
        run(restarts, *arguments)
        shares.append(restarts._annealer.spent - before)

    monkeypatch.setattr(Restarts, "run", measured)
    solve(day, **budget)
    return sum(shares)


def test_recombining_gets_no_more_than_its_trial_where_a_far_depot_fills_every_trip(examples, monkeypatch):
    share = share_of_recombining(load(examples / "far-depot.json"), monkeypatch, iterations=320_000)
    assert 0 < share < 0.2


def test_recombining_keeps_going_where_it_does_as_well_as_a_long_run(monkeypatch):
    assert share_of_recombining(generate("R1", size=25), monkeypatch) > solver.PATIENCE


def test_the_default_budget_finds_the_proven_optimum():
    day = generate("RC1", size=30, seed=3)
    proof = solve(day, "exact")
    assert proof.status == "optimal"
    assert solve(day).cost.total == pytest.approx(proof.objective, rel=1e-6)


@pytest.mark.parametrize(("seconds", "expected"), [(None, 200), (0.1, 0)])
def test_a_search_that_was_held_up_at_its_start_expects_no_time_for_recombining(seconds, expected):
    problem = problem_of(static_task(generate("R1", size=15)))
    assert Annealer(problem, Budget(), Timer(seconds), 200).expected_iterations == expected
