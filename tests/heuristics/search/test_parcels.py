from dataclasses import replace

import numpy as np
import pytest

from support import mixed
from support.corridor import at, corridor, parcel, text_of
from support.scopes import SCOPES, mixed_task
from wardroute import Budget, Robot, generate, run, solve
from wardroute.heuristics.policies.forecast import Forecast
from wardroute.heuristics.search.solver import search
from wardroute.model.tasks.network import build_network
from wardroute.model.tasks.stages import free_hindsight_task


@pytest.mark.parametrize("scope", SCOPES)
def test_it_finds_the_enumerated_optimum(scope):
    for seed in range(12):
        assert list(mixed.search_faults(mixed_task(scope, seed, 3), seed)) == []


@pytest.mark.parametrize("objective", ["mean", "stochastic"])
def test_its_total_is_the_checkers(objective):
    for seed in range(60):
        assert (
            mixed.kernel_error(mixed_task(SCOPES[seed % len(SCOPES)], seed, 2 + seed % 7), seed, objective)
            < 1e-6
        )


def test_large_awkward_tasks_get_legal_plans():
    """Above 150 stops it looks only near a stop's neighbours."""
    for seed in range(20):
        instance = generate(size=12 + 9 * seed, seed=seed, parcels=20 + 4 * seed, fleet=2 + seed)
        task = free_hindsight_task(instance.with_parameters(parcel_capacity=3 + seed % 3))
        task.verify(search(task, Budget(seed=seed, iterations=300, workers=1 + seed % 2)))


def test_a_parcel_is_carried_past_other_stops():
    instance = corridor(parcel("p", 1, 9), at("a", 5, latest=5))
    assert text_of(solve(instance, iterations=200).plan) == "p a p"


def test_it_takes_the_cheap_robot_and_the_near_one():
    robots = [
        Robot("dear"),
        Robot("far", cost=100),
        Robot("near", depot="50", cost=100),
        Robot("tiny", capacity=0, cost=0),
    ]
    assert solve(corridor(at("a", 45), at("b", 55), robots=robots), iterations=300).plan.robot_ids == (
        "near",
    )


def test_the_only_robot_for_a_request_is_not_crowded_out_by_the_fleet_limit():
    robots = [Robot("cheap", capacity=1, cost=1), Robot("big")]
    instance = corridor(
        *(at(str(k), k) for k in range(1, 9)), at("heavy", 3, demand=9), robots=robots, max_robots=1
    )
    for seed in range(5):
        assert solve(instance, seed=seed, iterations=0).plan.robot_ids == ("big",)


@pytest.mark.parametrize("workers", [1, 2])
def test_under_hard_windows_the_fleet_shrinks_to_one_that_is_known_to_suffice(workers):
    """Each of three hidden routes has twelve stops, with windows around its own times."""
    rng, requests = np.random.default_rng(0), []
    for robot in range(3):
        places = rng.integers(-40, 40, 12)
        times = np.cumsum(np.abs(np.diff(places, prepend=0)) + 10) - 10
        for k in range(0, 12, 2):
            windows = [
                {"earliest": float(time) - 30, "latest": float(time) + 5, "service": 10}
                for time in times[k : k + 2]
            ]
            requests.append(parcel(f"{robot}-{k}", places[k], places[k + 1], windows[0], **windows[1]))
    instance = corridor(*requests, lateness_cost=1e9, robot_cost=1e4)
    result = solve(instance, iterations=4000, workers=workers)
    assert (len(result.plan.routes), result.cost.lateness) == (3, 0)
    assert solve(instance, iterations=4000, workers=workers).plan == result.plan


def test_a_scenario_has_whole_parcels():
    instance = generate(size=60, parcels=50, seed=3)
    task = replace(free_hindsight_task(instance), now=instance.parameters.start + 200)
    forecast, first = Forecast(task), len(build_network(task).nodes)
    nodes = forecast.rows.nodes(forecast.draw(np.random.default_rng(0)), first)
    paired = np.flatnonzero(nodes["partner"])
    partners = nodes[nodes["partner"][paired] - first]
    assert len(paired) > 2 and (partners["partner"] == first + paired).all()
    assert (partners["parcel_change"] == -nodes["parcel_change"][paired]).all()
    assert (nodes["release"][nodes["parcel_change"] > 0] >= task.now).all()


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_whole_mixed_days_are_legal(policy):
    for seed in range(6):
        instance = generate(size=25, seed=seed, dynamism=60, parcels=50, fleet=4 if seed % 2 else None)
        past = [generate(size=25, seed=seed + 9, dynamism=60, parcels=50).requests] if seed < 2 else []
        day = run(instance, policy=policy, iterations=200, past_days=past)  # It raises unless `check` passes.
        assert len(day.decisions) == 15 and any(stop.pickup for route in day.plan.routes for stop in route)
