"""Who supports what, bounds for the rest, and starting from a plan."""

import json
from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, parcel, plan_of
from support.enumeration import cheapest_cost
from wardroute import (
    Dispatcher,
    InputError,
    Period,
    Pickup,
    Request,
    Robot,
    check,
    gap,
    generate,
    load,
    run,
    simulate,
    solve,
)
from wardroute.model.problem.features import FEATURES
from wardroute.model.tasks.stages import static_task
from wardroute.planning import methods
from wardroute.planning.methods import METHODS, POLICIES

LATER = at("later", 2, release=5)
WITH = {
    "parcels": corridor(parcel("a", 1, 2), LATER),
    "robots": corridor(at("a", 1), LATER, robots=[Robot("x")]),
    "loading_time": corridor(at("a", 1), LATER, loading_time=1),
    "end": corridor(at("a", 1), LATER, end=1),
    "lateness_cost": corridor(at("a", 1, lateness_cost=5, latest=0), LATER),
    "skills": corridor(at("a", 1, needs=["y"]), LATER, robots=[Robot("x"), Robot("y")]),
    "periods": replace(corridor(at("a", 1, latest=1), LATER), periods=[Period(0, 9, delay=1)]),
    "batteries": corridor(at("a", 1), LATER, battery=4, charging_time=1),
}


@pytest.mark.parametrize("feature", FEATURES)
def test_a_method_solves_it_or_refuses_it_by_name(feature):
    instance = WITH[feature]
    for name, method in METHODS.items():
        if feature in method.features:
            assert solve(instance, name).cost.total == cheapest_cost(static_task(instance))
        else:
            with pytest.raises(InputError) as refusal:
                solve(instance, name)
            assert str(refusal.value).startswith(f"{name} does not support ")
            assert f"{FEATURES[feature]}; use the method 'search'" in str(refusal.value)


@pytest.mark.parametrize("feature", FEATURES)
def test_a_policy_answers_it_or_refuses_it_by_name(feature):
    for name, policy in POLICIES.items():
        if feature in policy.features:
            assert "later" in run(WITH[feature], policy=name, iterations=50).plan.served
        else:
            others = "', 'replan' or 'milp'" if feature in POLICIES["milp"].features else "' or 'replan'"
            with pytest.raises(InputError, match=f"use the policy 'lookahead{others}"):
                run(WITH[feature], policy=name)


def test_a_live_policy_refuses_a_parcel_and_changes_nothing():
    dispatcher = Dispatcher(corridor(at("a", 1)), plan_of("a"), "eiadr")
    with pytest.raises(InputError, match="eiadr does not support parcels"):
        dispatcher.submit(parcel("p", 0, 1), time=3)
    assert dispatcher.submit(at("p", 1), time=3).accepted


def test_a_users_function_declares_its_features():
    def one_by_one(task, budget):
        return task.plan([[each.id for each in task.pending for _ in range(2 if each.pickup else 1)]])

    with pytest.raises(InputError, match=r"has not declared parcels .* one_by_one.features = \['parcels'\]"):
        solve(WITH["parcels"], one_by_one)
    one_by_one.features = ["parcels"]
    assert solve(WITH["parcels"], one_by_one).cost.travel == 4


def test_a_dispatcher_names_its_robots_and_is_restored_with_a_parcel_on_board(tmp_path, examples):
    instance = load(examples / "parcels.json")
    live = Dispatcher(instance, solve(instance, iterations=200), "replan", past_days=[instance.requests])
    answer = live.submit(instance.request("insulin"))
    delivery = [visit for visit in live.remaining_stops(answer.robot_id) if visit.request == "insulin"][-1]
    assert (live.plan.robot_ids[answer.robot], delivery.pickup, delivery.arrival) == (
        answer.robot_id,
        False,
        answer.arrival,
    )
    live.save(tmp_path / "state.json")
    assert json.loads((tmp_path / "state.json").read_text())["version"] == 2
    restored = Dispatcher.restore(tmp_path / "state.json")
    order = Request("swab", "lab", demand=1, earliest=0, latest=90, service=1, pickup=Pickup("A"))
    assert restored.submit(order, time=29) == live.submit(order, time=29)
    assert restored.plan == live.plan and check(restored.instance, restored.result()).valid


def test_certify_proves_a_small_day_by_a_compact_model_and_bounds_a_large_one():
    small = generate(size=5, parcels=60, fleet=3, dynamism=0, seed=1).with_parameters(
        travel_variance=0, service_variance=0
    )
    assert solve(small, certify=True, iterations=2000).status == "optimal"
    large = solve("demo-parcels", certify=True, time_limit=3)
    assert 3000 < large.bound <= large.objective and len(large.plan.routes) in large.fleet_bounds


def test_a_days_bound_holds_with_parcels(examples):
    day = run(examples / "parcels.json", certify=True, iterations=200, time_limit=5)
    assert 0.5 * day.cost.total < day.bound <= day.cost.total


def test_gap_stands_in_for_its_defaults_but_not_for_what_is_asked(examples):
    table = gap(examples / "parcels.json", seeds=1, iterations=500)
    assert set(table["method"]) == {"search", "replan", "lookahead"} and table["bound"].notna().all()
    static = table[(table["scope"] == "static") & (table["objective"] == "mean")]
    assert static["gap_is"].tolist() == ["exact"]
    with pytest.raises(InputError, match="eiadr does not support"):
        gap(examples / "parcels.json", policies=["eiadr"])


def test_with_no_variance_a_sampled_day_costs_what_the_evaluator_says(examples):
    instance = load(examples / "parcels.json", travel_variance=0, service_variance=0, end=20)
    instance = instance.with_requests(
        [
            replace(each, pickup=each.pickup and replace(each.pickup, earliest=None, latest=0))
            for each in instance.requests
        ]
    )
    day = run(instance, iterations=100)
    sampled = simulate(instance, day, samples=5)
    assert sampled.cost.mean == pytest.approx(day.cost.total)
    assert set(sampled.pickups) == {"blood", "insulin"} and len(sampled.returns) == len(day.plan.routes)
    assert (
        sampled.pickups["blood"].lateness == pytest.approx(sampled.pickups["blood"].predicted_lateness) != 0
    )


@pytest.mark.parametrize("method", ["search", "tabu", "exact", "cpsat"])
def test_start_from_returns_nothing_worse(method):
    instance = load("demo-small", travel_variance=0, service_variance=0)
    best = solve(instance)
    assert solve(instance, "greedy").cost.total > best.cost.total
    again = solve(instance, method, start_from=best, iterations=0, time_limit=0.3)
    assert again.cost.total <= best.cost.total + 1e-9 and again.provenance.options["start_from"]


def test_start_from_a_file_with_parcels_and_robots(cli, tmp_path):
    first = cli(
        "solve", "demo-parcels", "--iterations", 3000, "--json", "--out", tmp_path / "first.json"
    ).json
    again = cli(
        "solve", "demo-parcels", "--iterations", 0, "--json", "--start-from", tmp_path / "first.json"
    ).json
    assert (
        again["routes"]
        == first["routes"]
        != cli("solve", "demo-parcels", "--iterations", 0, "--json").json["routes"]
    )


def test_start_from_says_what_is_wrong():
    instance = corridor(at("a", 1), at("b", 2))
    with pytest.raises(InputError, match="does not suit this task: request 'b' is neither"):
        solve(instance, start_from=plan_of("a"))
    with pytest.raises(InputError, match="greedy cannot start from a plan"):
        solve(instance, "greedy", start_from=plan_of("a b"))


def test_a_new_feature_is_refused_by_every_method_until_it_is_added(monkeypatch):
    monkeypatch.setitem(FEATURES, "wings", "robots that fly")
    monkeypatch.setattr(methods, "features_of", lambda instance: frozenset(["wings"]))
    for record in (*methods.METHODS.values(), *methods.POLICIES.values()):
        assert record._unsupported(wardroute.load("demo-small")) == "does not support robots that fly"
