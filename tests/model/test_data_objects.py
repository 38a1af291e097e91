import math
import pickle
from dataclasses import FrozenInstanceError, replace

import numpy as np
import pytest

from support.corridor import at, corridor, plan_of
from wardroute import Budget, InputError, Location, Parameters, Plan, Stop


def two_places(**changes):
    return replace(corridor(at("a", 10)), **changes)


FAULTS = {
    "'a': demand must be a finite number": lambda: at("a", 1, demand=math.nan),
    "'a': demand must be at least 0": lambda: at("a", 1, demand=-1),
    "'a': latest must be a finite number": lambda: at("a", 1, latest=math.inf),
    "'a': service must be a number, not '5'": lambda: at("a", 1, service="5"),
    "'a': release must be a number, not True": lambda: at("a", 1, release=True),
    "'a': the window ends .* before it opens": lambda: at("a", 1, earliest=5, latest=4),
    "'a': priority is 'high' or 'low'": lambda: at("a", 1, priority="urgent"),
    "a request id must be text": lambda: at(7, 1),
    "'w': y must be a number": lambda: Location("w", 1),
    "request id 'a' is used twice": lambda: corridor(at("a", 1), at("a", 2)),
    "capacity must be more than 0": lambda: two_places(capacity=0),
    "depot: unknown location '100'; did you mean '10'": lambda: two_places(depot="100"),
    "request 'b': unknown location '3'": lambda: two_places().plus(at("b", 3)),
    "'0' needs x and y": lambda: two_places(locations=[Location("0"), Location("10")]),
    "travel_times has 1 rows for 2": lambda: two_places(travel_times=[[0, 1]]),
    "the row of '10' has 1 values": lambda: two_places(travel_times=[[0, 1], [1]]),
    "from '0' to '10' must be at least 0": lambda: two_places(travel_times=[[0, -1], [1, 0]]),
    "from '10' to '0' must be a finite": lambda: two_places(travel_variances=[[0, 1], [math.nan, 0]]),
    "square matrix of numbers": lambda: two_places(travel_times=[[0, "far"], [1, 0]]),
    "safety_stock is a share": lambda: Parameters(safety_stock=20),
    "epsilon must lie strictly between": lambda: Parameters(epsilon=0),
    "max_robots must be at least 1": lambda: Parameters(max_robots=0),
    "max_robots must be a whole number": lambda: Parameters(max_robots=1.5),
    "did you mean 'robot_cost'": lambda: two_places().with_parameters(robots_cost=1),
    "the time limit must be more than 0": lambda: Budget(time_limit=0),
    "Plan.from_ids builds one": lambda: Plan([["a"]]),
    "a list of ids, not the text": lambda: Plan([], "ab"),
    "a list of ids, not the text 'r1'": lambda: Plan.from_ids(["r1", "r2"]),
    "hold_until must be a finite": lambda: Stop("a", math.nan),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_bad_value_is_refused_with_its_place_and_cause(message):
    with pytest.raises(InputError, match=message):
        FAULTS[message]()


def test_an_instance_cannot_change_after_it_is_built():
    matrix = np.array([[9.0, 1.0], [2.0, 9.0]])
    instance = two_places(travel_times=matrix)
    matrix[0, 1] = 5
    assert instance.travel.tolist() == [[0, 1], [2, 0]]
    with pytest.raises(ValueError, match="read-only"):
        instance.travel[0, 1] = 5
    with pytest.raises(FrozenInstanceError):
        instance.capacity = 5


def test_copies_leave_the_original_alone():
    instance = two_places()
    assert instance not in (instance.plus(at("b", 10)), instance.with_parameters(start=1))
    assert instance == two_places() == pickle.loads(pickle.dumps(instance))
    assert not instance.has_request("b")


def test_the_fingerprint_follows_the_site_and_the_requests_alone():
    same = two_places(), two_places(name="other"), two_places().with_parameters(robot_cost=1)
    other = two_places(capacity=9), two_places(travel_times=[[0, 1], [1, 0]]), corridor(at("a", 10, demand=2))
    assert len({instance.fingerprint() for instance in same}) == 1
    assert len({instance.fingerprint() for instance in (*same, *other)}) == 4


def test_requests_after_the_start_are_dynamic_and_come_by_release_then_file_order():
    releases = {"a": 9, "b": 5, "z": 7, "c": 7}
    instance = corridor(*(at(name, 1, release=time) for name, time in releases.items()), start=5)
    assert [request.id for request in instance.static_requests] == ["b"]
    assert [request.id for request in instance.dynamic_requests] == ["z", "c", "a"]


def test_a_plan_from_ids_runs_from_depot_to_depot_without_empty_trips():
    assert Plan.from_ids([[None, "a", None, None, "b", None]]) == plan_of("a 0 b")
    assert Plan.from_ids([[]]).routes == ((Stop(None),),)
