import json
import logging
import sqlite3
from contextlib import closing

import pytest

import wardroute
from support.corridor import at, corridor, plan_of
from support.server import checked_day, order
from wardroute import Dispatcher, InputError

REQUESTS = at("a", 10, service=3, latest=12), at("b", 15, earliest=18, latest=22, service=3)
WARD = corridor(*REQUESTS, travel_variance=6, service_variance=4, max_robots=1)
LOGNORMAL = WARD.with_parameters(distribution="lognormal")


def test_a_day_answers_in_the_simulated_objective_and_goes_on_in_it(served, caplog):
    client = served(LOGNORMAL, prior="a b", objective="simulated")
    answer = client.post("/requests", json=order("c", "10", 2, latest=30)).json()
    instance, result = checked_day(client)
    visits = wardroute.schedule(instance, result.plan.routes[0], "simulated")
    (visit,) = (each for each in visits if each.request == "c")
    assert (answer["arrival"], answer["chance_on_time"]) == (visit.arrival, visit.chance_on_time)
    stops = client.get("/robots/0?time=2").json()["stops"]
    assert [stop["chance_on_time"] for stop in stops] == [each.chance_on_time for each in visits[1:]]
    assert sum(client.get("/board").json()["data"]["steps"][0]["cost"]) == pytest.approx(result.objective)

    with caplog.at_level(logging.INFO, "wardroute"):
        again = checked_day(served(LOGNORMAL, prior="a b"))[1]
    assert (again.objective_kind, again.objective) == ("simulated", result.objective)
    assert "It keeps --objective simulated" in caplog.text
    with pytest.raises(InputError, match="its day has distribution lognormal, and this instance has normal"):
        served(WARD, prior="a b", objective="simulated")


@pytest.mark.parametrize(
    ("instance", "objective", "versions"),
    [(WARD, "stochastic", (1, 1)), (WARD, "simulated", (2, 3)), (LOGNORMAL, "stochastic", (2, 3))],
)
def test_a_stored_day_has_the_lowest_version_that_holds_it(served, tmp_path, instance, objective, versions):
    served(instance, prior="a b", objective=objective)
    served.stop()
    with closing(sqlite3.connect(tmp_path / "day.db")) as database:
        (of_state,) = database.execute("PRAGMA user_version").fetchone()
    path, dispatcher = (
        tmp_path / "day.json",
        Dispatcher(instance, plan_of("a b"), "replan", objective=objective),
    )
    dispatcher.save(path)
    assert (of_state, json.loads(path.read_text())["version"]) == versions
    assert Dispatcher.restore(path).result() == dispatcher.result()
