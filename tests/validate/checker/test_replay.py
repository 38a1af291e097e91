"""One robot leaves for a at 40 and for b at 90. m comes at 45, and n at 60."""

from dataclasses import replace

import pytest

from support.corridor import at, corridor
from wardroute import Plan, Result, Stop, check
from wardroute.model.plans.evaluate import Cost
from wardroute.model.result import Decision

INSTANCE = corridor(
    at("a", 10, earliest=50, demand=4),
    at("b", 20, earliest=100, demand=4),
    at("m", 15, release=45, priority="low"),
    at("n", 25, release=60, demand=2),
    safety_stock=0.2,
)


def route(text):
    """Stops with 0 for the depot. a@45 is held until 45."""
    stops = (word.partition("@") for word in text.split())
    return tuple(
        Stop(None if name == "0" else name, float(hold) if hold else None) for name, _, hold in stops
    )


def day(first, second, prior="0 a b 0"):
    """Each decision maps robots to their new routes. With none, it rejects its request."""
    routes, decisions = {0: route(prior)}, []
    for request, changes in zip(INSTANCE.dynamic_requests, (first, second), strict=True):
        changed = {robot: route(text) for robot, text in changes.items()}
        decisions.append(
            Decision(request=request.id, time=request.release, accepted=bool(changed), changed=changed)
        )
        routes |= changed
    rejected = [decision.request for decision in decisions if not decision.accepted]
    return Result(
        plan=Plan(routes.values(), rejected), prior=Plan([route(prior)]), decisions=tuple(decisions)
    )


def broken(result, instance=INSTANCE):
    return {violation.rule for violation in check(instance, result).violations}


NEW_ROBOT = {1: "0@60 n 0"}
LEGAL = day({0: "0 a@45 m b 0"}, NEW_ROBOT)


@pytest.mark.parametrize(
    "result", [LEGAL, day({}, {0: "0 a b n 0"}), day({0: "0 a b m 0"}, {0: "0 a@60 n 0", 1: "0@60 b m 0"})]
)
def test_legal_days(result):
    assert broken(result) == set()


@pytest.mark.parametrize(
    ("rule", "result"),
    [
        ("committed-leg", day({0: "0@45 m a b 0"}, NEW_ROBOT)),
        ("committed-leg", day({0: "0 a@45 m b 0"}, {0: "0 a@45 n m 0 b 0"})),
        ("hold", day({0: "0 a m b 0"}, NEW_ROBOT)),
        ("hold", day({0: "0 a@45 b m 0"}, NEW_ROBOT)),
        ("hold", day({0: "0 a b@60 m 0"}, NEW_ROBOT)),
        ("hold", day({}, {1: "0 n 0"})),
        ("robot-numbering", day({}, {2: "0@60 n 0"})),
        ("safety-stock", day({}, NEW_ROBOT)),
        ("fleet-limit", day({1: "0@45 m 0"}, {2: "0@60 n 0"})),
        ("fleet-limit", replace(day({1: "0@45 m 0"}, {2: "0@60 n 0"}), max_robots=9)),
        ("fleet-limit", replace(LEGAL, max_robots=1)),
        ("replay", replace(LEGAL, plan=Plan([route("0 a b m 0"), route("0@60 n 0")]))),
        ("replay", replace(LEGAL, prior=None)),
        ("stated-cost", replace(LEGAL, prior_cost=Cost(1, 0, 3000, 0))),
    ],
)
def test_a_day_that_breaks_one_rule(rule, result):
    instance = INSTANCE.with_parameters(safety_stock=0.3) if rule == "safety-stock" else INSTANCE
    assert broken(result, instance) == {rule}


@pytest.mark.parametrize(
    ("rule", "result"),
    [
        ("unreleased-request", day({0: "0 a b m 0 n 0"}, {0: "0 a b m 0 n 0"})),
        ("unreleased-request", day({0: "0 a b 0 m 0"}, NEW_ROBOT, prior="0 a b 0 m 0")),
        ("final-answer", day({0: "0 a b m 0"}, {0: "0 a b n 0"})),
        ("final-answer", day({}, {1: "0@60 n m 0"})),
        ("forbidden-rejection", day({}, {})),
        ("unknown-request", day({0: "0 a b z 0"}, {0: "0 a b m 0 n 0"})),
        ("decision-order", replace(LEGAL, decisions=LEGAL.decisions[::-1])),
        ("decision-order", replace(LEGAL, decisions=LEGAL.decisions[:1])),
        (
            "decision-order",
            replace(LEGAL, decisions=(replace(LEGAL.decisions[0], time=1), LEGAL.decisions[1])),
        ),
    ],
)
def test_a_day_whose_fault_breaks_several_rules(rule, result):
    assert rule in broken(result)


def test_an_overload_that_a_later_decision_mends_still_counts():
    heavy = INSTANCE.with_requests(replace(request, demand=4) for request in INSTANCE.requests)
    assert broken(day({0: "0 a b m 0"}, {0: "0 a b 0 m n 0"}), heavy) == {"capacity"}
