"""The search with periods and batteries. Most cases are a corridor, with a ward every 10 from the depot."""

from dataclasses import replace

import pytest

import wardroute
from support.sites import faults
from support.sites.enumeration import site_optima
from support.sites.tasks import site_task
from wardroute import Budget, Dispatcher, Instance, Location, Parameters, Period, Pickup, Plan, Request, Robot
from wardroute.heuristics.search.annealer import Annealer
from wardroute.heuristics.search.problem import problem_of
from wardroute.heuristics.search.solution.links import links_of, plan_of
from wardroute.heuristics.search.solver import search
from wardroute.model.tasks.stages import static_task
from wardroute.runtime.clock import Timer

CERTAIN = {"travel_variance": 0, "service_variance": 0, "safety_stock": 0, "max_robots": 1}


def corridor(*requests, periods=(), robots=(), **parameters):
    return Instance(
        capacity=10,
        depot="depot",
        locations=[Location("depot", 0, 0), *(Location(f"at {x}", x, 0) for x in (10, 20, 30, -10, -20))],
        requests=requests,
        periods=periods,
        robots=robots,
        parameters=Parameters(**CERTAIN | parameters),
    )


def order(name, x, earliest=0, latest=1000, **more):
    return Request(name, f"at {x}", **{"demand": 1, "service": 0} | more, earliest=earliest, latest=latest)


def stops_of(result):
    (route,) = result.plan.routes
    return [stop.request or pytest.approx(stop.charge, abs=1e-3) for stop in route[:-1]]


def test_a_robot_charges_for_no_longer_than_its_next_trip_needs():
    """It is home at 40 with 10 left, needs 40, and gains 2 in a unit of time."""
    day = corridor(order("a", 20, latest=20), order("b", -20, latest=70), battery=50, charging_time=25)
    result = wardroute.solve(day, iterations=2000)
    assert stops_of(result) == [0, "a", 15, "b"]
    assert result.cost.lateness == pytest.approx(100 * 5)


def test_it_charges_early_where_a_trip_has_time_to_spare():
    """It would wait at c anyway. Charging for that long first is the only way to be at d on time."""
    requests = (
        order("a", 20, 20, 20),
        order("b", -10, 0, 70),
        order("c", -10, 70, 70),
        order("d", 20, 100, 100),
    )
    day = corridor(*requests, battery=70, charging_time=35)
    assert wardroute.solve(day, iterations=4000).cost.lateness == pytest.approx(0, abs=1e-3)


def test_it_sets_out_later_if_waiting_on_a_ward_would_drain_it():
    day = corridor(
        order("a", 20, 0, 200), order("b", 30, 210, 210), battery=60, charging_time=600, idle_drain=1
    )
    result = wardroute.solve(day, iterations=2000)
    assert (result.cost.travel, result.cost.lateness) == pytest.approx((60, 0), abs=1e-3)


def test_it_charges_with_a_parcel_on_board_if_one_trip_is_too_long():
    day = corridor(order("blood", -20, pickup=Pickup("at 20")), battery=45, charging_time=45)
    assert stops_of(wardroute.solve(day, iterations=500)) == [0, "blood", 35, "blood"]


def test_it_waits_for_the_end_of_a_delay_that_puts_a_ward_out_of_range():
    day = corridor(order("a", 20), periods=[Period(0, 100, delay=20)], battery=40, charging_time=10)
    assert stops_of(wardroute.solve(day, iterations=500)) == [100, "a"]


def test_a_far_ward_goes_to_the_robot_that_has_the_range():
    robots = Robot("small", cost=1, battery=30), Robot("large", cost=500, battery=70)
    day = corridor(order("near", 10), order("far", 30), robots=robots, charging_time=10)
    assert wardroute.solve(day, iterations=500).plan.robot_ids == ("large",)


def test_a_ward_that_is_in_range_at_no_hour_gets_a_clear_error():
    """The way there is quick until 50, and the way back only after 500."""
    day = corridor(order("a", 30), battery=40, charging_time=10)
    there, back = day.travel.copy(), day.travel.copy()
    there[0, 3] = back[3, 0] = 15
    day = replace(day, periods=[Period(0, 50, travel_times=there), Period(500, 600, travel_times=back)])
    with pytest.raises(wardroute.SolverError, match="every battery lasts"):
        wardroute.solve(day, iterations=100)


def test_the_order_of_stops_avoids_a_busy_hour():
    """Without the delay either order is on time."""
    lift = Period(25, 200, delay=50, locations=["at -10"])
    day = corridor(order("a", 10, latest=60), order("b", -10, latest=60), periods=[lift])
    result = wardroute.solve(day, iterations=500)
    assert [stop for stop in stops_of(result) if stop != 0] == ["b", "a"]
    assert result.cost.lateness == 0


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
def test_a_robot_with_nothing_to_do_goes_home_and_charges(policy):
    requests = order("early", 20, 20, 20), order("late", 20, 400, 400)
    day = corridor(*requests, battery=200, charging_time=50, idle_drain=0.1)
    dispatcher = Dispatcher(day, Plan.from_ids([["early", "late"]]), policy, reported=True)
    dispatcher.done(0, 20)
    home, late, _ = dispatcher.remaining_stops(0)
    assert (home.request, late.departure_level, late.arrival) == (None, 200, 400)


def test_it_stays_on_the_ward_if_it_could_not_be_back_in_time():
    requests = order("early", 20, 20, 20), order("late", 20, 55, 55)
    day = corridor(*requests, battery=200, charging_time=50, idle_drain=0.1)
    dispatcher = Dispatcher(day, Plan.from_ids([["early", "late"]]), "replan", reported=True)
    dispatcher.done(0, 20)
    assert [visit.request for visit in dispatcher.remaining_stops(0)] == ["late", None]


@pytest.mark.parametrize("seed", range(4))
def test_the_kernels_price_a_day_as_the_checker_does(seed):
    """In the mean objective, where the search's table of waits plays no part."""
    day = wardroute.generate(size=40, seed=seed, dynamism=0, parcels=40, busy_hours=True)
    day = day.with_parameters(battery=70, charging_time=60, idle_drain=0.2)
    task = static_task(day, "mean")
    problem = problem_of(task)
    found = Annealer(problem, Budget(seed=seed), Timer(), 300).run(links_of(task, problem), 2, 1.0)
    plan = plan_of(task, found.links)
    verdict = wardroute.check(day, plan)
    assert verdict.valid
    assert any(stop.charge for route in plan.routes for stop in route)
    assert found.total == pytest.approx(verdict.mean_cost.total, rel=1e-9, abs=1e-6)


@pytest.mark.parametrize("seed", [0, 1, 3, 4, 6, 7, 25, 70])
def test_it_is_no_dearer_than_enumeration_with_charges_on_a_grid(seed):
    task = site_task(seed)
    assert list(faults.search_faults(task, seed, site_optima(task))) == []


def test_a_first_plan_that_misses_the_quick_hour_is_tried_again():
    """Its wards are in range only for an hour, and then only in some orders."""
    task = site_task(7, objective="simulated").with_objective("mean")
    for seed in range(8):
        assert {"r0", "r3"} <= set(search(task, Budget(seed=seed, iterations=10)).served)


def test_a_first_plan_takes_another_robot_where_charging_makes_all_others_late():
    """No insertion may then add more than a robot costs."""
    day = wardroute.generate(size=400, seed=1, dynamism=0, parcels=30, batteries=True)
    cost = wardroute.solve(day, iterations=0).cost
    assert cost.lateness < len(day.requests) * day.parameters.robot_cost


def test_plain_instances_run_kernels_without_either_feature():
    network = problem_of(static_task(corridor(order("a", 10)))).network
    assert (network.batteries, network.legs.timetable) == (None, None)


def thirty_left(visits, instance, robot):
    return sum(max(0.0, 30 - visit.level) for visit in visits if visit.request)


def short_trips(visits, instance, robot):
    trips = "".join("x" if visit.request else " " for visit in visits).split()
    return sum(max(0, len(trip) - 3) for trip in trips)


def test_a_rule_sees_the_levels_of_the_charges_that_the_search_gives():
    """In one trip the robot would have under 30 left at b. By way of the depot it is full again."""
    requests = order("a", 20, 20, 20, service=30), order("b", 20, 200, 200, service=30)
    day = corridor(*requests, battery=100, charging_time=50)
    assert stops_of(wardroute.solve(day, iterations=300)) == [0, "a", "b"]
    assert stops_of(wardroute.solve(day, rules=[thirty_left], iterations=300)) == [0, "a", 0, "b"]


def test_a_day_keeps_a_rule_with_batteries_and_busy_hours():
    day = wardroute.generate(size=16, seed=3, dynamism=40, parcels=30, busy_hours=True)
    day = day.with_parameters(battery=60, charging_time=90, idle_drain=0.2)
    assert not wardroute.check(day, wardroute.run(day, iterations=100), rules=[short_trips]).valid
    result = wardroute.run(day, rules=[short_trips], iterations=100)
    assert wardroute.check(day, result, rules=[short_trips]).valid
    assert any(stop.charge for route in result.plan.routes for stop in route)
