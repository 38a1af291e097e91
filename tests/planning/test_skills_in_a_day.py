"""Skills through `solve` and the dispatcher."""

from contextlib import closing
from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, parcel, plan_of
from wardroute import Budget, Dispatcher, InputError, Plan, Robot, check
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.live.live_start import open_live_day
from wardroute.results.stored.journal import Journal

CART, SAFE = Robot("Cart", cost=100), Robot("Safe", cost=300, skills=["locked"])
POLICIES = ["lookahead", "replan", "milp"]


def drug(name="drug", **fields):
    return at(name, 12, needs=["locked"], **fields)


@pytest.mark.parametrize("method", ["search", "milp", "cpsat"])
def test_the_dearer_robot_is_taken_for_its_skill(method):
    result = wardroute.solve(corridor(at("gowns", 6), drug(), robots=[CART, SAFE]), method, certify=True)
    assert (result.plan.robot_ids, result.cost.total, result.status) == (("Safe",), 324, "optimal")


def test_a_function_that_has_not_declared_skills_is_refused():
    def mine(task, budget):
        return task.plan([[], ["drug"]])

    mine.features = ["parcels", "robots", "loading_time", "end", "lateness_cost"]
    instance = corridor(drug(), robots=[CART, SAFE])
    with pytest.raises(InputError, match="has not declared skills"):
        wardroute.solve(instance, mine)
    mine.features.append("skills")
    assert wardroute.solve(instance, mine).plan.robot_ids == ("Safe",)


@pytest.mark.parametrize("policy", POLICIES)
def test_after_a_breakdown_a_request_waits_for_the_only_robot_that_may_serve_it(policy):
    requests = at("gowns", 6, earliest=50), drug(earliest=50), parcel("p", 3, 9, needs=["Safe"])
    instance = corridor(*requests, robots=[CART, SAFE])
    dispatcher = Dispatcher(instance, plan_of("p p gowns drug", robot_ids=["Safe"]), policy, iterations=50)
    event = dispatcher.out_of_service("Safe", 5)
    assert (event.moved, sorted(dispatcher.waiting)) == (("gowns",), ["drug", "p"])
    answer = dispatcher.submit(drug("late", priority="low", latest=7), 6)
    assert (answer.accepted, answer.robot) == (True, None)
    assert check(dispatcher.instance, dispatcher.result()).valid

    dispatcher.back_in_service("Safe", 40)
    assert dispatcher.waiting == ()
    assert {"drug", "p", "late"} <= {visit.request for visit in dispatcher.remaining_stops("Safe")}
    assert check(dispatcher.instance, dispatcher.result()).valid


@pytest.mark.parametrize("policy", POLICIES)
def test_a_request_that_no_robot_may_serve_is_rejected_or_refused(policy):
    dispatcher = Dispatcher(corridor(at("a", 12), robots=[CART]), plan_of("a", robot_ids=["Cart"]), policy)
    assert not dispatcher.submit(drug(priority="low"), 1).accepted
    with pytest.raises(InputError, match="no robot has the skill 'locked'"):
        dispatcher.submit(drug("urgent"), 2)
    assert dispatcher.time == 1


def test_under_a_fleet_limit_as_many_waiting_requests_as_possible_get_a_robot():
    robots = [Robot("All", skills="a, b, c"), *(Robot(f"Only {word}", skills=[word]) for word in "abc")]
    requests = [at(name, 5, earliest=50, needs=[name[0]]) for name in ("a1", "b1", "b2", "c1", "c2")]
    prior = plan_of("a1 b1 b2 c1 c2", robot_ids=["All"])
    dispatcher = Dispatcher(corridor(*requests, robots=robots), prior, "replan", max_robots=3)
    dispatcher.out_of_service("All", 1)
    assert dispatcher.waiting == ("a1",)
    assert check(dispatcher.instance, dispatcher.result()).valid


def test_past_days_may_have_needs_that_today_has_not_seen():
    past = [drug(f"old {k}", release=10 * k + 5, latest=10 * k + 40) for k in range(9)]
    dispatcher = Dispatcher(
        corridor(at("a", 12), robots=[CART, SAFE]), plan_of("a", robot_ids=["Cart"]), past_days=[past]
    )
    assert dispatcher.submit(at("b", 0, latest=2), 1).accepted
    assert dispatcher.submit(drug(), 2).robot_id == "Safe"


def test_a_day_that_began_before_its_tables_were_read_with_skills_goes_on(tmp_path, caplog):
    with_skills = corridor(drug(), robots=[CART, SAFE])
    without = corridor(at("drug", 12), robots=[CART, replace(SAFE, skills=())])
    settings = DaySettings(prior=Plan.from_ids([["drug"]], robot_ids=["Cart"]), budget=Budget(iterations=0))
    for instance in (without, with_skills):
        with closing(Journal(tmp_path / "day.db")) as journal:
            assert open_live_day(journal, instance, settings, False).dispatcher.instance == without
    assert "began without needs and skills" in caplog.text
