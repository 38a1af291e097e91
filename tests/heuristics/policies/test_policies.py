from dataclasses import replace

import pytest

from support.decisions import eiadr_decisions
from wardroute import Budget, Dispatcher, Instance, Location, Parameters, Plan, Request, generate, run, solve
from wardroute.heuristics.policies.replan import replan

SITE = Instance(
    capacity=100,
    depot="pharmacy",
    locations=[Location("pharmacy", 0, 0), Location("east", 10, 0), Location("west", -10, 0)],
    requests=[Request("round", "east", demand=1, earliest=0, latest=10, service=20)],
    parameters=Parameters(travel_variance=0, service_variance=0),
)
PRIOR = Plan.from_ids([["round"]])


def west(latest, priority="high", name="order"):
    """The one robot can be there at 50, and a new one at 11."""
    return Request(
        name, "west", demand=1, earliest=0, latest=latest, service=20, release=1, priority=priority
    )


@pytest.mark.parametrize("policy", ["replan", "lookahead"])
@pytest.mark.parametrize(
    ("latest", "priority", "robot"),
    [(25, "high", 0), (15, "high", 1), (45, "low", 0), (35, "low", None), (15, "low", None)],
)
def test_the_last_request_takes_the_cheapest_of_lateness_a_robot_and_rejection(
    policy, latest, priority, robot
):
    """A unit late costs 100, a rejection 1,000 and a robot 3,000."""
    answer = Dispatcher(SITE, PRIOR, policy, expected_requests=2).submit(west(latest, priority))
    assert answer.robot == robot


def test_lookahead_buys_now_a_robot_that_past_days_show_it_will_need():
    rush = [replace(west(111, name=f"rush {k}"), release=100, earliest=100, service=60) for k in range(3)]
    assert Dispatcher(SITE, PRIOR, "replan", past_days=[rush]).submit(west(25)).robot == 0
    assert Dispatcher(SITE, PRIOR, "lookahead", past_days=[rush]).submit(west(25)).robot == 1


def test_replan_is_never_dearer_than_eiadr_from_the_same_state():
    for seed in range(25):
        for task, plan in eiadr_decisions(seed, 7):
            assert task.cost(replan(task, Budget())) <= task.cost(plan) + 0.01, seed


def test_lookahead_makes_very_dynamic_days_cheaper():
    days = [generate("RC1", size=40, dynamism=90, seed=seed) for seed in range(3)]
    priors = [solve(day, iterations=500) for day in days]

    def total(policy):
        runs = (
            run(day, policy=policy, prior=prior, iterations=200)
            for day, prior in zip(days, priors, strict=True)
        )
        return sum(result.cost.total for result in runs)

    assert total("lookahead") < 0.95 * total("replan")
