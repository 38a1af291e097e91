import pytest

from support.corridor import at, corridor
from wardroute import InputError

ORDER = {"id": "c", "location": "2", "demand": 1, "earliest": 0, "latest": 99, "service": 0, "time": 1}
SITE = corridor(at("a", 1), at("b", 2), max_robots=1)


def two_a_day(visits, instance, robot):
    return sum(visit.kind != "depot" for visit in visits) - 2


def test_a_restart_needs_the_rules_and_keeps_them(served):
    served(SITE, prior="a b", rules=[two_a_day])
    with pytest.raises(InputError, match=r"began with \(two_a_day\), and it was given none; .* --rule"):
        served(SITE, prior="a b")
    client = served(SITE, prior="a b", rules=[two_a_day])
    refusal = client.post("/requests", json=ORDER)
    assert refusal.status_code == 409 and "no place that keeps the rules" in refusal.json()["detail"]
    assert client.post("/requests", json=ORDER | {"priority": "low"}).json()["accepted"] is False


def test_a_rule_that_fails_is_not_blamed_on_the_client(served):
    client = served(SITE, prior="a b", rules=[lambda visits, *_: 0 / (len(visits) == 4)])
    refusal = client.post("/requests", json=ORDER)
    assert refusal.status_code == 503 and "ZeroDivisionError" in refusal.json()["detail"]
