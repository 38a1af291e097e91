"""The second reading of periods and batteries: its values, its rules, and the evaluator beside it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from support.awkward import awkward_instance, with_features
from support.busy import BLOCKED, with_busy_hours, with_small_batteries
from support.corridor import at, corridor, parcel
from wardroute import Period, Plan, Result, Robot, Stop, check, load, load_result
from wardroute.model.plans.evaluate import evaluate, schedule
from wardroute.model.plans.legs import legs_of, timed_leg
from wardroute.model.plans.stop import stops_for
from wardroute.model.problem.instance import battery_of
from wardroute.model.tasks.reach import reach_of
from wardroute.validate.checker.batteries import is_surely_in_range, shares_left
from wardroute.validate.checker.periods import crossing
from wardroute.validate.checker.pricing import leg_moments, legs, price

DEPOT = Stop(None)
OLDER_FEATURES = ("parcels", "robots", "loading_time", "end", "lateness_cost")


def broken(instance, *stops, robot_ids=None):
    route = [Stop(each) if isinstance(each, str) else each for each in stops]
    return [rule for rule, _ in check(instance, Plan([route], robot_ids=robot_ids)).violations]


def charging(time):
    return Stop(None, charge=time)


def test_the_worked_example(examples):
    instance, result = load(examples / "site.json"), load_result(examples / "site-plan.json")
    verdict, route = check(instance, result), result.plan.routes[0]
    assert verdict.valid and verdict.cost.total == pytest.approx(3131.852171, abs=1e-6)
    departures = [leg.departure for leg in legs(instance, route, "Ada")[1:]]
    assert departures == pytest.approx([6, 16, 31, 67.5, 83.8522], abs=1e-4)
    levels = [45 * share for share in shares_left(instance, route, "Ada")]
    assert levels == pytest.approx([45, 35, 20, 5.5, 22.75, 7.75])


def test_a_cost_that_leaves_out_the_periods_is_wrong(examples):
    instance, plan = load(examples / "site.json"), load_result(examples / "site-plan.json").plan
    result = Result(plan=plan, cost=evaluate(replace(instance, periods=()), plan))
    assert [rule for rule, _ in check(instance, result).violations] == ["stated-cost"]


def everywhere(value, instance):
    return np.full((len(instance.locations),) * 2, value)


SITE = corridor(at("a", 1))


@pytest.mark.parametrize(
    ("periods", "ordinary", "ready", "opens", "expected"),
    [
        # Half of the leg by 5, and the other half at 20 for the whole.
        ([Period(5, 50, delay=10)], 10, 0, -math.inf, (0, 15, 1)),
        ([Period(5, 50, delay=4), Period(0, 50, delay=6, locations=["1"])], 10, 5, 0, (5, 20, 1)),
        ([Period(0, 50, delay=10, locations=["0", "1"])], 10, 0, 0, (0, 10, 1)),
        ([Period(1140, 1860, daily=True, delay=10)], 10, -1440 + 410, -math.inf, (-1030, 15, 1)),
        ([Period(5, 50, delay=10)], 10, 0, 55, (40, 15, 1)),
        ([Period(5, 50, travel_times=everywhere(0, SITE))], 10, 0, 0, (0, 5, 1)),
        ([Period(5, 50, travel_times=everywhere(0, SITE))], 10, 0, 5, (5, 0, 1)),
        ([Period(5, 50, travel_times=everywhere(0, SITE))], 10, 0, 53, (50, 0, 1)),
        (
            [Period(5, 50, travel_times=everywhere(20, SITE), travel_variances=everywhere(7, SITE))],
            *(10, 0, 0, (0, 15, 4)),
        ),
        # No moment lies between two periods that touch, so the ordinary 0 never applies.
        (
            [
                Period(*span, daily=span[0] > 0, travel_times=everywhere(10, SITE))
                for span in ((0, 5), (5, 50))
            ],
            *(0, 0, 0, (0, 10, 1)),
        ),
        # Twice as quick for half of each day: 2,160 of 1e9 a day, and then 2,080.
        (
            [Period(0, 720, daily=True, travel_times=everywhere(BLOCKED / 2, SITE))],
            *(BLOCKED, 0, 0, (0, 462_962 * 1440 + 720 + 640, 1)),
        ),
    ],
)
def test_a_leg_is_covered_at_the_pace_of_the_moment(periods, ordinary, ready, opens, expected):
    instance = replace(SITE, travel_times=everywhere(ordinary, SITE), periods=periods)
    instance = instance.with_parameters(travel_variance=1)
    assert crossing(instance, "0", "1", (ordinary, 1), ready, opens) == pytest.approx(expected, rel=1e-9)
    assert timed_leg(legs_of(instance), 0, 1, ready, opens) == pytest.approx(expected, rel=1e-9)


def test_the_level_may_reach_0_and_no_less():
    instance = corridor(at("a", 20, service=5), charging_time=10)
    assert broken(instance.with_parameters(battery=45), DEPOT, "a", DEPOT) == []
    for battery, where in ((44.99, "on its way to the depot"), (24, "by 'a'")):
        [(rule, message)] = check(
            instance.with_parameters(battery=battery), Plan.from_ids([["a"]])
        ).violations
        assert rule == "flat-battery" and where in message


def test_a_robot_charges_while_it_loads_and_for_its_charge():
    instance = corridor(at("a", 20), at("b", 20), battery=50, charging_time=25, loading_time=5)
    assert broken(instance, DEPOT, "a", charging(10), "b", DEPOT) == []
    assert broken(instance, DEPOT, "a", charging(9.9), "b", DEPOT) == ["flat-battery"]


def test_a_battery_holds_no_more_than_full():
    instance = corridor(at("a", 10), at("b", 30), battery=59, charging_time=1)
    assert broken(instance, DEPOT, "a", charging(500), "b", DEPOT) == ["flat-battery"]


def test_waiting_drains_on_a_ward_and_charges_at_the_depot():
    instance = corridor(at("a", 10), at("b", 10, earliest=110), battery=40, charging_time=50, idle_drain=0.2)
    assert broken(instance, DEPOT, "a", "b", DEPOT) == []
    instance = instance.with_parameters(idle_drain=0.21)
    assert broken(instance, DEPOT, "a", "b", DEPOT) == ["flat-battery"]
    assert broken(instance, DEPOT, "a", DEPOT, "b", DEPOT) == []


def test_a_delay_drains_the_battery_unless_the_robot_waits_it_out():
    instance = corridor(at("a", 20), battery=40, charging_time=10)
    instance = replace(instance, periods=[Period(0, 30, delay=5)])
    assert broken(instance, DEPOT, "a", DEPOT) == ["flat-battery"]
    assert broken(instance, charging(30), "a", DEPOT) == []


def test_only_a_robot_with_a_battery_has_a_charge():
    robots = [Robot("mains"), Robot("cells", battery=50, charging_time=10)]
    instance = replace(corridor(at("a", 10)), robots=robots)
    assert broken(instance, charging(3), "a", DEPOT, robot_ids=["cells"]) == []
    assert broken(instance, charging(3), "a", DEPOT, robot_ids=["mains"]) == ["no-battery"]


def test_a_charge_on_the_last_stop_has_no_effect():
    instance = corridor(at("a", 10), battery=50, charging_time=10, end=20)
    verdict = check(instance, Plan([(DEPOT, Stop("a"), charging(99))]))
    assert verdict.valid and verdict.cost.lateness == 0


@pytest.mark.parametrize("fact", [{"level": 1.0}, {"left_at": 0.0}])
def test_a_bare_plan_cannot_state_a_level_or_a_departure(fact):
    instance = corridor(at("a", 10), battery=50, charging_time=10)
    assert broken(instance, DEPOT, Stop("a", **fact), DEPOT) == ["event"]


def test_a_parcel_is_in_range_if_the_robot_can_charge_on_its_way():
    request = parcel("p", 0, 40)
    instance = replace(corridor(request, at("a", 20), battery=40, charging_time=10), depot="20")
    assert is_surely_in_range(instance, None, request, None)
    assert not is_surely_in_range(instance.with_parameters(battery=39), None, request, None)


def awkward_site(seed):
    instance = with_features(awkward_instance(seed, 5, 0.3), seed, OLDER_FEATURES)
    return with_small_batteries(with_busy_hours(instance, seed), seed)


def awkward_route(instance, seed):
    """With charges, holds and every fact that events set. It need not be legal."""
    rng = np.random.default_rng([seed, 13])
    stops = [stop for request in instance.requests for stop in stops_for(request)]
    stops += [charging(float(rng.choice([0, 4, 33.3]))) for _ in range(3)]
    route = [charging(float(rng.choice([0, 0, 12]))), *(stops[k] for k in rng.permutation(len(stops))), DEPOT]
    for position, stop in enumerate(route[1:] if seed % 2 else (), 1):
        time = 15.0 * position + rng.integers(-10, 10)
        facts = [{"hold_until": time}, {"left_at": time}, {"overdue_at": time}, {"skipped": True}]
        facts += [{"done_at": time}, {"done_at": time, "level": rng.random()}]
        facts += [{"out_at": time, "done_at": time + 9}] * 2 * (stop.request is None)
        route[position] = replace(stop, **rng.choice(facts)) if rng.random() < 0.4 else stop
    return tuple(route)


def close_to(expected):
    return pytest.approx(expected, rel=1e-6, abs=1e-6)


def assert_agreement(seed):
    instance = awkward_site(seed)
    route, robot_id = awkward_route(instance, seed), instance.robots[0].id if instance.robots else None
    plan = Plan([route], robot_ids=robot_id and [robot_id])
    for objective, uncertain in (("stochastic", True), ("mean", False)):
        visits, timed = (
            schedule(instance, route, objective, robot_id),
            legs(instance, route, robot_id, uncertain),
        )
        assert price(instance, plan, uncertain).total == close_to(
            evaluate(instance, plan, objective).total
        ), seed
        for stop, visit, leg in zip(route, visits, timed, strict=True):
            assert leg.arrival == close_to(visit.arrival), seed
            if stop.out_at is None:
                assert (leg.departure, leg.finish) == close_to((visit.departure, visit.finish)), seed
    if battery := battery_of(instance, robot_id):
        levels = [share * battery.full for share in shares_left(instance, route, robot_id)]
        assert levels == close_to([visit.level for visit in visits]), seed
        for request in instance.requests:
            is_sure = is_surely_in_range(instance, robot_id, request, None)
            assert reach_of(instance, robot_id).covers(request) or not is_sure, seed
            steady = replace(instance, periods=())
            is_sure = is_surely_in_range(steady, robot_id, request, None)
            assert reach_of(steady, robot_id).covers(request) == is_sure, seed


def test_the_evaluator_and_the_checker_agree_on_costs_departures_and_levels():
    for seed in range(300):
        assert_agreement(seed)


def assert_first_in_first_out(seed):
    instance, rng = awkward_site(seed), np.random.default_rng(seed)
    here, there = rng.choice(len(instance.locations), 2, replace=False).tolist()
    ends = instance.locations[here].id, instance.locations[there].id
    edges = [edge for period in instance.periods for edge in (period.start, period.end)]
    near_edges = (edge + step for edge in edges for step in (-1e-3, 0, 1e-3))
    times = sorted([*near_edges, *rng.uniform(-40, 200, 15).tolist()])
    ours = [time + crossing(instance, *ends, leg_moments(instance, *ends), time).duration for time in times]
    models = [time + timed_leg(legs_of(instance), here, there, time, -math.inf)[1] for time in times]
    assert ours == close_to(models), seed
    for arrivals in (ours, models):
        assert arrivals == close_to(np.maximum.accumulate(arrivals).tolist()), seed


def test_leaving_later_never_arrives_sooner():
    for seed in range(150):
        assert_first_in_first_out(seed)
