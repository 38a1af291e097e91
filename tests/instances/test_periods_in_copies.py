"""What cuts, rounds or redraws an instance keeps its periods and batteries right."""

from dataclasses import replace

import numpy as np
import pytest

from wardroute import InputError, Instance, Location, Period, Pickup, Request, generate, load

TIMES = np.array([[0, 4, 9, 5], [4, 0, 3, 6], [9, 3, 0, 7], [5, 6, 7, 0]])
BUSY = np.array([[0, 20.26, 10, 6], [20, 0, 4, 7], [10, 4, 0, 8], [6, 7, 8, 0]])
SITE = Instance(
    capacity=10,
    depot="d",
    locations=[Location(name) for name in "dabc"],
    requests=[Request(name, name, demand=1, earliest=0, latest=100, service=2) for name in "bca"],
    travel_times=TIMES,
    periods=[
        Period(0, 50, travel_times=BUSY, travel_variances=TIMES * 2),
        Period(10, 20, delay=3, locations=["a", "c"]),
        Period(10, 20, delay=1, locations=["a"]),
        Period(10, 20, delay=2.25),
    ],
).with_parameters(battery=90, charging_time=30)


def test_the_first_requests_keep_their_part_of_each_period():
    cut = load(SITE, first=2)
    busy, lift, everywhere = cut.periods
    assert busy.travel_times.tolist() == [[0, 10, 6], [10, 0, 8], [6, 8, 0]]
    assert busy.travel_variances.tolist() == [[0, 18, 10], [18, 0, 14], [10, 14, 0]]
    assert (lift.locations, everywhere, cut.parameters) == (("c",), SITE.periods[3], SITE.parameters)


def test_rounding_takes_in_a_periods_times():
    assert load(SITE, rounding="dimacs").periods[0].travel_times[0, 1] == 20.2


def test_a_period_has_shortest_paths_of_its_own():
    site = load(SITE, shortest_paths=True)
    busy = site.periods[0]
    assert (site.travel[0, 2], busy.travel_times[0, 2]) == (7, 10)
    assert (busy.travel_times[0, 1], busy.travel_variances[0, 1]) == (6 + 7, 10 + 12)
    ordinary = replace(
        SITE, travel_variances=TIMES, periods=[replace(SITE.periods[0], travel_variances=None)]
    )
    assert load(ordinary, shortest_paths=True).periods[0].travel_variances[0, 1] == 5 + 6


@pytest.mark.parametrize(("pickup", "last"), [(None, 100 - 39), (Pickup("a", service=2), 100 - 33 - 2 - 34)])
def test_a_drawn_release_leaves_time_for_a_delay_that_ends_with_the_window(pickup, last):
    requests = [replace(SITE.requests[0], id=str(name), pickup=pickup) for name in range(400)]
    site = replace(SITE, requests=requests, periods=[Period(0, 100, delay=30)])
    assert max(each.release for each in load(site, dynamism=100, travel_variance=0).requests) == last


def test_a_generated_hospital_is_the_same_but_for_its_busy_hours_and_batteries():
    plain, site = generate(size=40, seed=3), generate(size=40, seed=3, busy_hours=True, batteries=True)
    assert replace(site, periods=(), parameters=plain.parameters) == plain
    assert (plain.periods, plain.parameters.battery, site.parameters.battery) == ((), None, 180)
    lunch = next(period for period in site.periods if period.id == "lunch")
    floors = np.array([location.y for location in site.locations])
    assert lunch.travel_times - site.travel == pytest.approx(6 * (floors[:, None] != floors))
    with pytest.raises(InputError, match="go with a hospital"):
        generate("C1", batteries=True)
