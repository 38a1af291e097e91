from support.corridor import at, corridor, first_decision, plan_of, text_of
from wardroute.heuristics.paper.neighbourhood import NO_MOVE, after_move, make_current
from wardroute.heuristics.paper.sequence import to_plan, to_sequence
from wardroute.model.plans.stop import stops_of
from wardroute.model.tasks.network import build_network
from wardroute.model.tasks.stages import static_task


def repaired(text, task):
    tails = [[stop.request for stop in route[1:]] for route in plan_of(text).routes]
    network = build_network(task)
    settled = after_move(network, make_current(network, to_sequence(task, map(stops_of, tails))), NO_MOVE)
    return text_of(to_plan(task, settled.sequence))


def stage_one(*requests, **parameters):
    return static_task(corridor(*requests, **parameters))


def test_repair_one_reloads_before_the_first_stop_that_the_load_does_not_reach():
    task = stage_one(at("a", 1, demand=6), at("b", 2, demand=4), at("c", 3, demand=7), at("d", 4, demand=4))
    assert repaired("a b c d", task) == "a b 0 c 0 d"


def test_repair_two_gives_the_rest_to_a_new_robot_from_the_first_violated_stop():
    assert repaired("a b c", stage_one(at("a", 10), at("b", -10, latest=29), at("c", 5))) == "a | b c"


def test_repair_two_repeats_while_the_fleet_limit_allows():
    requests = at("a", 10), at("b", -10, latest=29), at("c", 10, latest=29)
    assert repaired("a b c", stage_one(*requests)) == "a | b | c"
    assert repaired("a b c", stage_one(*requests, max_robots=2)) == "a | b c"
    assert repaired("a b c", stage_one(*requests, max_robots=1)) == "a b c"


def test_the_first_stop_of_a_day_is_never_violated():
    assert repaired("a b", stage_one(at("a", 10, latest=5), at("b", 20))) == "a b"


def test_a_reload_that_makes_a_stop_late_ends_in_a_new_robot():
    """Straight on, b is reached at 11. By way of the depot it is 31."""
    assert repaired("a b", stage_one(at("a", 10, demand=6), at("b", 11, demand=6, latest=30))) == "a | b"


def test_a_needless_reload_is_dropped_and_a_needed_one_stays_where_it_is():
    task = stage_one(at("a", 1, demand=4), at("b", 2, demand=4), at("c", 3, demand=4))
    assert repaired("a 0 b 0 c", task) == "a b 0 c"
    assert repaired("a 0 b c", task) == "a 0 b c"


def test_a_split_can_make_an_earlier_reload_needless():
    task = stage_one(at("a", 1, demand=4), at("b", 2, demand=4), at("c", 3, demand=4, latest=3))
    assert repaired("a 0 b c", task) == "a b | c"


def test_an_empty_robot_is_dropped_in_stage_one_and_kept_during_the_day():
    requests = at("a", 10, earliest=50), at("b", 20, earliest=50)
    assert repaired(" | a b", stage_one(*requests)) == "a b"
    assert (
        repaired(" | a b n", first_decision(corridor(*requests, at("n", 5, release=1)), "a | b"))
        == " | a b n"
    )
