"""Delays and batteries through the service."""

import pytest

from wardroute import check
from wardroute.instances.instance_json import instance_from_document
from wardroute.results.stored.result_json import result_from_document

LIFT = {"id": "lift B/1", "delay": 10, "locations": [10]}


@pytest.fixture
def charged(ward):
    return ward.with_parameters(battery=100, charging_time=50)


def stops(client, *keys):
    return [[stop[key] for key in keys] for stop in client.get("/robots/Ada?time=0").json()["stops"]]


def is_valid(client):
    instance = instance_from_document(client.get("/instance").json(), "instance")
    return check(instance, result_from_document(client.get("/result").json(), "result")).valid


def test_a_delay_slows_a_robot_under_way_and_survives_a_restart(served):
    client = served()
    added = client.post("/periods", json=LIFT | {"time": 5}).json()
    assert added["period"] == {"id": "lift B/1", "start": 5, "end": 1445, "delay": 10, "locations": ["10"]}
    assert stops(client, "request", "arrival")[0] == ["a", 15]  # Half of the leg is left, at half the pace.
    before = client.get("/result").json()["routes"], client.get("/instance").json()

    client = served()
    assert (
        client.post("/periods", json=LIFT | {"time": 5}).json()
        == added
        == client.post("/periods", json=LIFT).json()
    )
    assert (client.get("/result").json()["routes"], client.get("/instance").json()) == before
    assert client.post("/periods", json=LIFT | {"delay": 3, "time": 6}).status_code == 409
    withdrawn = client.delete("/periods/lift B/1?time=9").json()
    assert stops(client, "request", "arrival")[0] == ["a", 12]

    client = served()
    assert client.delete("/periods/lift B/1").json() == withdrawn
    assert client.post("/periods", json=LIFT | {"time": 5}).json() == added  # A repeat that comes late.
    assert client.post("/periods", json=LIFT | {"time": 11}).json()["period"]["start"] == 11
    assert [(each["start"], each["end"]) for each in client.get("/instance").json()["periods"]] == [
        (5, 9),
        (11, 1451),
    ]
    assert is_valid(client)
    assert "lift B/1 +10" in client.get("/").text


@pytest.mark.parametrize(
    ("path", "body", "status", "message"),
    [
        ("/periods", LIFT | {"locations": ["11"]}, 422, "unknown location '11'"),
        ("/periods", LIFT | {"locations": []}, 422, "locations"),
        ("/periods", LIFT | {"delay": -1}, 422, "delay"),
        ("/periods", LIFT | {"daily": True}, 422, "daily"),
        ("/periods", LIFT | {"start": 9, "end": 7}, 422, "must end after it starts"),
        ("/periods", LIFT | {"start": 1, "end": 2}, 409, "when it is over"),
        ("/periods", LIFT | {"end": 2}, 409, "when it is over"),
        ("/periods", LIFT | {"location": "10"}, 422, "did you mean 'locations'"),
        ("/robots/Ada/done", {"request": "a", "level": 40}, 422, "for 40% send 0.4"),
        ("/robots/Ada/done", {"request": "a", "level": 0.4}, 422, "gives it no battery"),
    ],
)
def test_bad_input_changes_nothing(served, path, body, status, message):
    client = served()
    answer = client.post(path, json=body | {"time": 5})
    assert (answer.status_code, message in answer.json()["detail"]) == (status, True), answer.text
    assert client.get("/result").json()["events"] == []


def test_there_is_no_such_delay_and_no_level_without_a_battery(served):
    client = served()
    assert client.delete("/periods/lift").status_code == 404
    assert not {"charge", "level"} & client.get("/robots/Ada").json()["stops"][0].keys()


def test_a_low_level_sends_a_robot_home_with_a_warning(served, charged):
    client = served(charged)
    assert stops(client, "request", "charge", "level")[0] == ["a", 0, 0.85]
    report = {"request": "a", "level": 0.05, "time": 15}
    answer = client.post("/robots/Ada/done", json=report).json()
    assert answer["level"] == 0.05 and "'Ada' may run flat" in answer["warnings"][0]
    assert stops(client, "request", "arrival", "level")[0] == [None, 25, pytest.approx(-0.05)]

    client = served(charged)
    assert client.post("/robots/Ada/done", json=report).json() == answer
    assert "warnings" not in client.post("/robots/Ada/out", json={"time": 16}).json()
    assert client.post("/robots/Ada/back", json={"time": 40, "level": 1}).json()["level"] == 1
    assert is_valid(client)
