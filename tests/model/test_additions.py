"""Parcels, named robots, loading and closing times, and a request's own price."""

import math
from dataclasses import replace

import pytest

from support.corridor import at, corridor, first_decision, parcel, plan_of
from support.scopes import SCOPES, mixed_task, random_plan
from wardroute import (
    IllegalPlanError,
    InfeasibleError,
    InputError,
    Pickup,
    Plan,
    Robot,
    Stop,
    evaluate,
    load,
    load_result,
    schedule,
)
from wardroute.model.live.day import Day
from wardroute.model.tasks.fleet_cover import least_fleet_prices
from wardroute.model.tasks.stages import fleet_limit, static_task
from wardroute.validate.checker.pricing import price


def test_the_worked_example(examples):
    instance, plan = load(examples / "parcels.json"), load_result(examples / "parcels-plan.json").plan
    visits = [
        visit
        for name, route in zip(plan.robot_ids, plan.routes, strict=True)
        for visit in schedule(instance, route, robot_id=name)[1:]
    ]
    assert [
        figure for visit in visits for figure in (visit.arrival, visit.arrival_variance, visit.lateness)
    ] == pytest.approx(
        [
            *(7.1996, 1.2810, 0, 20.0003, 2.0002, 0, 33.0589, 3.5538, 0, 48.0589, 6.5538, 0.3310),
            *(26.4518, 1.4541, 0.0568, 42.7696, 4.4541, 4.7783, 43.7696, 5.4541, 0),
        ],
        abs=1e-4,
    )
    assert [(visit.pickup, visit.parcel_load) for visit in visits[:3]] == [(False, 0), (True, 2), (False, 0)]
    for cost in (evaluate(instance, plan), price(instance, plan)):
        assert cost.total == pytest.approx(5531.765484, abs=1e-6)


def test_loading_comes_before_each_trip_and_before_a_release_but_not_after_the_last():
    instance = corridor(at("a", 5), at("b", 5, release=16), loading_time=3, end=25)
    visits = schedule(instance, plan_of("a 0 b").routes[0])
    assert [(visit.arrival, visit.finish) for visit in visits] == [
        (0, 3),
        (8, 8),
        (13, 16),
        (21, 21),
        (26, 26),
    ]
    assert [visit.lateness for visit in visits] == [0, 0, 0, 0, 1]


def test_a_release_holds_back_only_the_pickup_and_an_own_price_holds_at_both_stops():
    instance = corridor(parcel("p", 2, 6, {"latest": 11}, release=10, latest=14, lateness_cost=7), end=20)
    assert [visit.arrival for visit in schedule(instance, plan_of("p p").routes[0])] == [0, 12, 16, 22]
    assert evaluate(instance, plan_of("p p")).lateness == 7 * (1 + 2) + 100 * 2


def test_a_pickup_without_service_has_no_variance_of_its_own():
    for service, variance in ((0, 0), (1, 9)):
        instance = corridor(parcel("p", 0, 0, {"service": service}), service_variance=9)
        assert schedule(instance, plan_of("p p").routes[0])[1].finish_variance == variance


def test_a_visit_still_unpacks_into_ten_values():
    visit = schedule(corridor(parcel("p", 1, 2)), plan_of("p p").routes[0])[1]
    assert len(visit) == 10 and visit._replace(arrival=0).pickup


def test_a_robot_takes_the_instances_values_for_those_that_it_lacks():
    robots = [Robot("plain"), Robot("own", depot="4", capacity=3, cost=5, start=2, end=9)]
    instance = corridor(robots=robots, end=50)
    assert instance.robot_type("plain") == ("0", 10, 10, 3000, 0, 50)
    assert instance.robot_type("own") == ("4", 3, 3, 5, 2, 9)
    assert instance.with_parameters(parcel_capacity=1).robot_type("own").parcel_capacity == 1
    with pytest.raises(InputError, match="each route needs its robot's id"):
        evaluate(instance, Plan.from_ids([[]]))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: corridor(robots=[Robot("a"), Robot("a")]), "robot id 'a' is used twice"),
        (
            lambda: replace(corridor(), robots=[Robot("a", depot="lab")]),
            "robot 'a': depot: unknown location 'lab'",
        ),
        (lambda: corridor(robots=[Robot("a", start=9, end=8)]), "its shift ends .end 8. before it starts"),
        (lambda: corridor(robots=[Robot("a", end=8)]).with_parameters(start=9), "robot 'a': its shift ends"),
        (lambda: corridor(start=5, end=4), "the day ends"),
        (lambda: corridor().plus(parcel("p", "lab", 0)), "request 'p': pickup: unknown location 'lab'"),
        (lambda: Pickup("a", earliest=2, latest=1), "the window ends"),
        (lambda: at("a", 1, pickup={"location": "0"}), "must be a Pickup object"),
        (lambda: at("a", 1, lateness_cost=-1), "at least 0"),
        (lambda: Stop(None, pickup=True), "a parcel's first stop"),
        (lambda: plan_of("a", robot_ids=["x", "y"]), "2 robot_ids for 1 routes"),
        (
            lambda: static_task(corridor(parcel("p", 1, 2, demand=4), parcel_capacity=3)),
            "no robot can carry parcel 'p'",
        ),
    ],
)
def test_bad_input_names_its_cause(build, message):
    with pytest.raises(InputError, match=message):
        build()


def test_requests_that_need_more_different_robots_than_the_limit():
    robots = [Robot("stock", parcel_capacity=1), Robot("parcels", capacity=1, parcel_capacity=9)]
    instance = corridor(at("a", 1, demand=5), parcel("p", 1, 2, demand=5), robots=robots)
    assert static_task(instance).max_robots == fleet_limit(instance, 1) == 2
    with pytest.raises(InfeasibleError, match="fit only different robots"):
        static_task(instance.with_parameters(max_robots=1))


def test_stock_and_parcels_do_not_compete_and_safety_stock_spares_parcels():
    task = static_task(corridor(at("a", 1, demand=8), parcel("p", 1, 2, demand=10), safety_stock=0.2))
    task.verify(plan := task.plan([["p", "a", None, "p"]]))
    assert task.cost(plan) == 3006


@pytest.mark.parametrize(
    ("tails", "message"),
    [
        ([["p"], ["q", "q"]], "delivers the parcel 'p', which it has not fetched"),
        ([["p", "q", "p", "q"]], "overloaded at request 'q'"),
        ([["p", "p", "p", "q", "q"]], "too many for request 'p'"),
        ([["p", "p"]], "leaves out request 'q'"),
    ],
)
def test_a_task_refuses_a_parcel_that_is_mishandled(tails, message):
    task = static_task(corridor(parcel("p", 1, 2, demand=6), parcel("q", 1, 2, demand=6)))
    with pytest.raises(IllegalPlanError, match=message):
        task.verify(task.plan(tails))


def test_a_parcel_on_board_stays_with_its_robot_but_may_move_in_its_route():
    task = first_decision(corridor(parcel("p", 5, 9), at("new", 6, release=2)), "p p")
    assert (task.robots[0].on_board, task.robots[0].open_stops) == ({"p"}, ("p", None))
    task.verify(plan := task.plan([["new", "p"]]))
    assert plan.routes[0][1] == Stop("p", 2, pickup=True)
    with pytest.raises(IllegalPlanError, match="does not deliver the parcel 'p'"):
        task.verify(task.plan([["new"], ["p", "p"]]))


def test_new_tails_go_to_the_spare_robots_in_order():
    instance = corridor(at("a", 1), at("b", 2, release=5), robots=list(map(Robot, "xyz")))
    task = Day.begin(instance, plan_of("a", robot_ids=["y"]), None).task(instance.request("b"))
    plan = task.plan([[], [], ["b"]])
    assert (task.spare_robots, plan.robot_ids) == (("x", "z"), ("y", "z"))
    assert task.plan(task.tails(plan)) == plan
    with pytest.raises(IllegalPlanError, match="a spare robot"):
        task.verify(replace(plan, robot_ids=["y", "y"]))


def test_each_addition_changes_the_hash_or_the_parameters():
    plain = corridor(at("a", 1))
    others = [
        corridor(at("a", 1, lateness_cost=100)),
        corridor(parcel("a", 1, 1)),
        corridor(at("a", 1), robots=[Robot("x")]),
    ]
    others += [corridor(parcel("a", 1, 1, {"service": 1})), corridor(at("a", 1), robots=[Robot("x", cost=1)])]
    assert len({each.fingerprint() for each in (plain, *others)}) == 6


@pytest.mark.parametrize("objective", ["stochastic", "mean"])
def test_the_evaluator_and_the_checker_agree(objective):
    for seed in range(120):
        task = mixed_task(SCOPES[seed % len(SCOPES)], seed, 1 + seed % 6)
        plan = random_plan(task, seed)
        checked = price(task.instance, plan, objective == "stochastic")
        assert vars(evaluate(task.instance, plan, objective)) == pytest.approx(vars(checked), abs=1e-6)


def test_the_least_price_of_a_fleet_counts_the_robots_that_its_loads_need():
    robots = [
        Robot("tiny", capacity=1, cost=1),
        Robot("stock", parcel_capacity=1, cost=20),
        Robot("parcels", capacity=1, parcel_capacity=9, cost=30),
        Robot("both", cost=100),
    ]
    requests = [at("a", 1, demand=5), parcel("p", 1, 2, demand=5), at("b", 1), at("c", 1)]
    assert least_fleet_prices(static_task(corridor(*requests, robots=robots))) == [math.inf, 100, 50, 51, 151]
