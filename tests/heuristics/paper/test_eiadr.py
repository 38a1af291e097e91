import pytest

import wardroute
from support.corridor import at, corridor, first_decision, plan_of, text_of
from wardroute.heuristics.paper.eiadr import eiadr
from wardroute.model.budget import Budget


def answer(prior, *requests, limit=None, **parameters):
    task = first_decision(corridor(*requests, **parameters), prior, limit)
    plan = eiadr(task, Budget())
    task.verify(plan)
    return "rejected" if plan.rejected else text_of(plan)


def test_the_cheapest_position_wins_and_a_tie_goes_to_the_earliest():
    assert answer("a b", at("a", 10), at("b", 30), at("n", 20, release=1)) == "a n b"


def test_a_tie_between_robots_goes_to_the_lowest():
    assert answer("a | b", at("a", 10), at("b", 10), at("n", 20, release=1)) == "a n | b"


@pytest.mark.parametrize(("release", "expected"), [(40, "n a"), (41, "a n")])
def test_a_robot_on_its_way_is_not_diverted(release, expected):
    """The robot leaves for a at 50 - 10 = 40."""
    assert answer("a", at("a", 10, earliest=50), at("n", 5, release=release)) == expected


def test_a_robot_that_has_finished_takes_a_new_trip():
    assert answer("a", at("a", 10), at("n", 5, release=100)) == "a 0 n"


def test_a_position_that_would_make_a_later_stop_late_is_passed_over():
    """With lateness free, only the rule keeps n from the cheapest position, before b."""
    requests = at("a", 10), at("b", -10, latest=30), at("n", 5, service=1, release=1)
    assert answer("a b", *requests, lateness_cost=0) == "a b n"


def test_repair_one_reloads_before_the_first_stop_that_the_load_does_not_reach():
    requests = at("a", 10, demand=4), at("b", 2, demand=4), at("n", 11, demand=4, latest=11, release=1)
    assert answer("a b", *requests) == "a n 0 b"


def test_below_the_limit_the_price_includes_repair_one_and_at_it_rule_two_ranks_without():
    """n lies on robot 0's way, but its reload adds 20. Robot 1's detour adds 4."""
    requests = at("a", 20, demand=10), at("b", 8), at("n", 10, release=1)
    assert answer("a | b", *requests, limit=3) == "a | b n"
    assert answer("a | b", *requests, limit=2) == "a 0 n | b"


def test_repair_two_splits_at_the_first_newly_violated_stop():
    """Only robot 0, just after a, reaches n in time. Then b is late, and a new robot takes it and c."""
    requests = at("a", 20, earliest=20), at("b", 5, latest=36), at("c", 4), at("n", 25, latest=25, release=15)
    assert answer("a b c", *requests) == "a n | b c"


def test_a_new_robot_takes_the_request_alone_when_no_position_passes_property_one():
    assert answer("a", at("a", 20), at("n", -5, latest=10, release=1)) == "a | n"


def test_a_new_robot_takes_the_request_alone_when_that_is_cheaper_than_the_split():
    """The split's new robot would drive 60 to b and back, and be late. For n alone it drives 10."""
    requests = at("a", 1), at("b", 30, latest=30), at("n", -5, latest=10, release=1)
    assert answer("a b", *requests) == "a b | n"


def test_a_stop_that_was_violated_before_does_not_bar_a_position():
    requests = at("a", 10), at("b", 30, latest=20), at("n", 20, latest=20, release=1)
    assert answer("a b", *requests) == "a n b"


def test_below_the_limit_nothing_is_rejected_although_a_robot_costs_more():
    assert answer("a", at("a", 20), at("n", -5, latest=10, release=1, priority="low"), limit=2) == "a | n"


def test_rule_two_keeps_to_the_positions_that_pass_property_one():
    """After b, n would be 2 late, which is cheaper than b's 10. But that position is no candidate."""
    requests = at("a", 10), at("b", 11, latest=11), at("n", 12, latest=12, service=8, release=1)
    late_after_b = at("b", 11, latest=11, service=2)
    assert answer("a b", *requests, limit=1) == "a b n"
    assert answer("a b", requests[0], late_after_b, requests[2], limit=1) == "a n b"


def test_rule_two_takes_the_cheapest_of_all_positions_when_none_passes():
    """Robot 0 would reach n at 45, and robot 1 at 25."""
    assert answer("a | b", at("a", 20), at("b", 10), at("n", -5, latest=6, release=1), limit=2) == "a | b n"


@pytest.mark.parametrize(
    ("latest", "priority", "expected"), [(16, "low", "a n"), (15, "low", "rejected"), (1, "high", "a n")]
)
def test_rule_one_accepts_only_lateness_that_costs_less_than_a_rejection(latest, priority, expected):
    """n is reached at 25, and 10 of lateness cost as much as a rejection. Travel does not count."""
    assert (
        answer("a", at("a", 10), at("n", -5, latest=latest, release=1, priority=priority), limit=1)
        == expected
    )


def test_rule_one_counts_the_lateness_of_later_stops_and_of_the_reload():
    new = at("n", 15, latest=15, release=1, priority="low")
    assert answer("a b", at("a", 10), at("b", 20, latest=20, service=1), new, limit=1) == "a n b"
    assert answer("a b", at("a", 10), at("b", 20, latest=20, service=1, demand=9), new, limit=1) == "rejected"


def test_a_low_priority_request_that_no_robot_can_carry_is_rejected():
    assert answer("a", at("a", 10), at("n", 5, demand=11, release=1, priority="low")) == "rejected"


def test_the_two_readings_of_eiadr_with_tabu_search():
    """The static plan's detour can be mended at either decision."""
    static = [at(name, place, earliest=100, latest=200) for name, place in (("a", 10), ("b", 20), ("c", 30))]
    instance = corridor(*static, *(at(name, 0, earliest=500, release=1) for name in "mn"), max_robots=1)

    def travel_after_each_decision(policy):
        result = wardroute.run(instance, prior=plan_of("b a c"), policy=policy, decision_iterations=30)
        plans = [wardroute.Plan([decision.changed[0]]) for decision in result.decisions]
        return [wardroute.evaluate(instance, plan).travel for plan in plans]

    assert travel_after_each_decision("eiadr") == [80, 80]
    assert travel_after_each_decision("eiadr-tabu") == [60, 60]
    assert travel_after_each_decision("eiadr-tabu-last") == [80, 60]


def test_the_last_request_is_known_only_from_the_expected_number():
    dispatcher = wardroute.Dispatcher(corridor(at("a", 10)), plan_of("a"), "eiadr-tabu-last")
    with pytest.raises(wardroute.InputError, match="needs expected_requests"):
        dispatcher.submit(at("n", 10, release=1))
