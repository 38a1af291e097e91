import pytest

from support.corridor import at, corridor, text_of
from wardroute.heuristics.paper.greedy import greedy
from wardroute.model.budget import Budget
from wardroute.model.tasks.stages import static_task


def greedy_plan(*requests, **parameters):
    return text_of(greedy(static_task(corridor(*requests, **parameters)), Budget()))


def test_requests_are_taken_by_earliest_with_ties_in_file_order():
    assert greedy_plan(at("a", 10, earliest=5), at("b", 30), at("c", 20)) == "b c a"


def test_a_full_robot_does_not_reload_and_the_first_route_that_fits_is_taken():
    assert greedy_plan(at("a", 10, demand=6), at("b", 20, demand=6), at("c", 20, demand=4)) == "a c | b"


@pytest.mark.parametrize(("safety_stock", "expected"), [(0.1, "a b"), (0.2, "a | b")])
def test_the_safety_stock_stays_free(safety_stock, expected):
    assert greedy_plan(at("a", 10, demand=5), at("b", 20, demand=4), safety_stock=safety_stock) == expected


@pytest.mark.parametrize(("latest", "expected"), [(30, "a b"), (29, "a | b")])
def test_a_stop_that_would_be_late_opens_a_robot(latest, expected):
    assert greedy_plan(at("a", 10), at("b", -10, latest=latest)) == expected


@pytest.mark.parametrize(("latest", "expected"), [(36.6, "a b"), (36.5, "a | b")])
def test_late_means_a_risk_of_epsilon(latest, expected):
    """b is reached at 30 with deviation 4, and 95% of that lies below 30 + 1.645 * 4 = 36.58."""
    requests = at("a", 10, earliest=-99), at("b", -10, earliest=-99, latest=latest)
    assert greedy_plan(*requests, travel_variance=8) == expected


def test_at_the_fleet_limit_the_cheapest_robot_reloads():
    """Robot 0 would reach c at 32 and robot 1 at 22."""
    requests = at("a", 10, demand=6), at("b", -5, demand=6), at("c", 12, demand=6, latest=25)
    assert greedy_plan(*requests, max_robots=2) == "a | b 0 c"


def test_a_tie_at_the_fleet_limit_goes_to_the_lowest_robot():
    requests = at("a", 10, demand=6), at("b", -5, demand=6), at("c", 12, demand=6)
    assert greedy_plan(*requests, max_robots=2) == "a 0 c | b"
