"""Skills in the model: who may serve what, and what is said when nobody may."""

from itertools import combinations

import numpy as np
import pytest

import wardroute
from support.corridor import at, corridor, parcel, plan_of
from wardroute import IllegalPlanError, InfeasibleError, InputError, Robot, check
from wardroute.model.tasks import fleet_cover
from wardroute.model.tasks.fleet_cover import indispensable, least_fleet_prices
from wardroute.model.tasks.stages import static_task

FLEET = [
    Robot("Cart", cost=100, skills=["clean"]),
    Robot("Safe", cost=300, capacity=2, skills=["clean", "locked"]),
    Robot("Bin", cost=50, skills=["dirty"]),
]


def test_a_robot_needs_every_word_and_its_id_is_one():
    needs = [], ["clean"], ["locked", "clean"], ["Bin"], ["clean", "Cart"]
    task = static_task(
        corridor(*(at(f"r{k}", 5, needs=words) for k, words in enumerate(needs)), robots=FLEET)
    )
    able = [[robot.id for robot in FLEET if task.may_serve(robot.id, request)] for request in task.pending]
    assert able == [["Cart", "Safe", "Bin"], ["Cart", "Safe"], ["Safe"], ["Bin"], ["Cart"]]


def test_words_are_kept_once_each_and_text_is_split_at_commas():
    assert at("a", 1, needs=["locked", "clean", "locked"]).needs == ("locked", "clean")
    assert Robot("Ada", skills="clean, cold chain,").skills == ("clean", "cold chain")
    for wrong in (7, [7], [""], {"clean": True}):
        with pytest.raises(InputError, match="request 'a': needs"):
            at("a", 1, needs=wrong)


def test_needs_count_in_the_hash_and_a_category_only_in_equality():
    plain, needy, labelled = (
        corridor(at("a", 5, **fields), robots=FLEET)
        for fields in ({}, {"needs": ["clean"]}, {"category": "meal"})
    )
    assert needy.fingerprint() != plain.fingerprint() == labelled.fingerprint()
    assert labelled != plain


def test_needs_without_robots_are_bad_input():
    with pytest.raises(InputError, match="'a' needs 'locked', but there is no list of robots"):
        corridor(at("a", 5, needs=["locked"]))
    with pytest.raises(InputError, match="no list of robots"):
        corridor(at("a", 5)).plus(at("b", 5, needs=["locked"]))


@pytest.mark.parametrize(
    ("request_", "cause"),
    [
        (at("a", 5, needs=["Locked"]), "no robot has the skill 'Locked'; did you mean 'locked'"),
        (at("a", 5, needs=["cold"]), "no robot has the skill 'cold'; add it"),
        (at("a", 5, needs=["clean", "dirty"]), "needs 'clean' and 'dirty', but no one robot has all"),
        (at("a", 5, needs=["locked"], demand=3), "no robot with 'locked' can carry request 'a'.* at most 2"),
        (parcel("a", 2, 5, needs=["locked"], demand=3), "no robot with 'locked' can carry parcel 'a'"),
    ],
)
def test_a_request_that_no_robot_may_serve_is_bad_input(request_, cause):
    with pytest.raises(InputError, match=cause):
        wardroute.solve(corridor(request_, robots=FLEET))


def test_a_fleet_limit_that_the_skills_rule_out_names_the_requests():
    requests = at("a", 5, needs=["locked"]), at("b", 5, needs=["dirty"]), at("c", 5, needs=["Cart"])
    with pytest.raises(InfeasibleError, match="'a', 'b' and 'c' fit only different robots"):
        static_task(corridor(*requests, robots=FLEET, max_robots=2))


@pytest.mark.parametrize("make", [at, lambda name, place, **fields: parcel(name, 2, place, **fields)])
def test_the_task_and_the_checker_both_refuse_a_robot_without_the_skill(make):
    request = make("drug", 5, needs=["clean", "locked"])
    instance, stops = corridor(request, robots=FLEET), "drug drug" if request.pickup else "drug"
    wrong, right = (plan_of(stops, robot_ids=[name]) for name in ("Cart", "Safe"))
    assert check(instance, wrong).violations == (
        ("missing-skill", "robot 'Cart' serves 'drug', but lacks 'locked'"),
    )
    assert check(instance, right).valid
    with pytest.raises(IllegalPlanError, match="robot 'Cart' may not serve request 'drug'"):
        static_task(instance).verify(wrong)


@pytest.mark.parametrize("most_covers", [256, 2])
def test_covers_against_trying_every_fleet(most_covers, monkeypatch):
    """With too many covers to list, the smallest is still exact and the prices are still bounds."""
    monkeypatch.setattr(fleet_cover, "MOST_COVERS", most_covers)
    for seed in range(40):
        rng = np.random.default_rng(seed)
        robots = [
            Robot(
                f"k{k}", cost=int(rng.integers(9)), skills=[word for word in "abcdef" if rng.random() < 0.4]
            )
            for k in range(6)
        ]
        words = sorted({word for robot in robots for word in robot.skills})
        task = static_task(corridor(*(at(word, 5, needs=[word]) for word in words), robots=robots))
        cheapest = [
            min(
                (
                    sum(robot.cost for robot in fleet)
                    for fleet in combinations(robots, size)
                    if {word for robot in fleet for word in robot.skills} == set(words)
                ),
                default=np.inf,
            )
            for size in range(task.most_new_robots + 1)
        ]
        fewest = cheapest.count(np.inf)
        assert len(indispensable(task)) == fewest
        assert all(np.array(least_fleet_prices(task)) <= cheapest)
        assert least_fleet_prices(task) == cheapest or most_covers == 2
        assert (
            len(wardroute.solve(task.instance.with_parameters(max_robots=fewest), iterations=20).plan.routes)
            == fewest
        )
