"""The service, in this process."""

import sqlite3
import time
from contextlib import closing
from dataclasses import replace
from datetime import datetime

import pytest

from support.corridor import at, corridor, plan_of
from support.server import checked_day, order
from wardroute import Budget, InputError
from wardroute.planning.live import live_day
from wardroute.planning.live.day_settings import DaySettings
from wardroute.results.stored.journal import Journal

NEW = order("c", "20", 3)


def ahead(client, robot):
    return [
        (stop["request"], stop["location"], stop["arrival"])
        for stop in client.get(f"/robots/{robot}").json()["stops"]
    ]


def steps(client):
    result = checked_day(client)[1]
    return len(result.decisions) + len(result.events)


def test_a_day_from_the_first_order_to_a_repair(served):
    client = served()
    answer = client.post("/requests", json=NEW | {"time": 3}).json()
    assert (answer["accepted"], answer["robot"], answer["chance_on_time"]) == (True, "Ada", 1)
    assert client.post("/robots/Ada/done", json={"request": "a", "time": 18}).status_code == 200
    assert ahead(client, "Ada")[0] == ("p", "10", 18)
    client.post("/robots/Ada/done", json={"request": "p", "pickup": True, "time": 18})
    assert client.delete("/requests/c?time=19").json()["changed"] == ["Ada"]
    broken = client.post("/robots/Ada/out", json={"time": 20}).json()
    assert (broken["stranded"], sorted(broken["moved"])) == ({"p": "20"}, ["b/1", "p"])
    assert ("p", "20") in [stop[:2] for stop in ahead(client, "Bo 2/x")]
    assert client.get("/robots/Ada").json() == {"robot": "Ada", "in_service": False, "time": 20, "stops": []}
    assert client.post("/robots/Ada/back").json()["time"] == 20
    assert client.delete("/requests/b%2F1").status_code == 200
    assert checked_day(client)[1].cancelled == ("c", "b/1")


CALLS = [
    ("POST", "/requests", NEW | {"time": 3}),
    ("POST", "/robots/Ada/done", {"request": "a", "time": 18}),
    ("DELETE", "/requests/c?time=19", None),
    ("POST", "/robots/Ada/out", {"time": 20}),
    ("POST", "/robots/Ada/back", {"time": 21}),
    ("POST", "/robots/Bo 2/x/out", {"time": 22}),
]


def test_a_repeat_gets_the_same_answer_at_once_and_after_a_restart(served):
    client, answers = served(), []
    for method, path, body in CALLS:
        answers.append(client.request(method, path, json=body).raise_for_status().json())
        assert client.request(method, path, json=body).json() == answers[-1]
        untimed = body and {name: value for name, value in body.items() if name != "time"}
        assert client.request(method, path.partition("?")[0], json=untimed).json() == answers[-1]
    before = checked_day(client)
    client = served()
    ordered_again, *others = (client.request(method, path, json=body) for method, path, body in CALLS)
    assert (ordered_again.status_code, "was cancelled" in ordered_again.text) == (409, True)
    assert [response.json() for response in others] == answers[1:]
    assert checked_day(client) == before and steps(client) == len(CALLS)


def test_a_depot_is_reported_once_for_each_visit(served):
    client = served(corridor(at("a", 10), at("b", 20)), prior="a 0 b", policy="eiadr")
    for name in ("a", None, None, "b", None, None):
        assert client.post("/robots/0/done", json={"request": name}).status_code == 200
    assert steps(client) == 4 and ahead(client, 0) == []


@pytest.mark.parametrize(
    ("method", "path", "body", "status", "cause"),
    [
        ("POST", "/requests", NEW | {"demand": 2}, 409, "id 'c' is used twice"),
        ("POST", "/requests", NEW | {"id": "a"}, 409, "id 'a' is used twice"),
        ("POST", "/requests", NEW | {"id": "d", "time": 1}, 409, "time cannot go backwards"),
        ("POST", "/requests", NEW | {"id": "d", "location": "2"}, 422, "unknown location '2'"),
        ("POST", "/requests", NEW | {"id": "d", "demand": 99}, 422, "no robot can carry"),
        (
            "POST",
            "/requests",
            NEW | {"id": "d", "demand": "1"},
            422,
            "demand: Input should be a valid number",
        ),
        ("POST", "/requests", NEW | {"id": "d", "latest": 0}, 422, "the window ends"),
        ("POST", "/requests", NEW | {"id": "d", "prority": "low"}, 422, "did you mean 'priority'?"),
        ("POST", "/requests", NEW | {"id": "d" * 201}, 422, "at most 200"),
        ("POST", "/requests", NEW | {"id": "d\n"}, 422, "id: "),
        ("POST", "/requests", [], 422, "the body: "),
        ("POST", "/requests", b'{"id": ', 422, "not valid JSON"),
        ("POST", "/requests", b"[" * 9000, 400, "parsing the body"),
        ("POST", "/requests", b" " * 16_385, 413, "16,384 bytes"),
        ("POST", "/robots/Ada/out", b'{"time": NaN}', 422, "finite"),
        ("POST", "/robots/Ada/done", {}, 422, "request: Field required"),
        (
            "POST",
            "/robots/Ada/done",
            {"request": "b/1"},
            409,
            "next stop of robot 'Ada' is the delivery of 'a'",
        ),
        ("POST", "/robots/Ada/back", None, 409, "not out of service"),
        ("POST", "/robots/0/out", None, 404, "no robot '0'"),
        ("DELETE", "/requests/z", None, 404, "no request 'z'"),
        ("DELETE", "/requests/a?time=noon", None, 422, "time: "),
    ],
    ids=lambda value: str(value)[:20],
)
def test_bad_input_is_refused_with_its_cause_and_changes_nothing(served, method, path, body, status, cause):
    client = served()
    client.post("/requests", json=NEW | {"time": 3})
    given = {
        "content" if isinstance(body, bytes) else "json": body,
        "headers": {"Content-Type": "application/json"},
    }
    response = client.request(method, path, **given)
    assert response.status_code == status and cause in response.json()["detail"]
    assert steps(client) == 1


def test_a_day_has_a_limit_on_requests_and_on_events(served, monkeypatch):
    monkeypatch.setattr(live_day, "MAX_REQUESTS", 4)
    monkeypatch.setattr(live_day, "MAX_EVENTS", 1)
    client = served()
    statuses = [client.post("/requests", json=NEW | {"id": name}).status_code for name in "cdc"]
    statuses += [client.delete(f"/requests/{name}").status_code for name in "cac"]
    assert statuses == [200, 429, 200] * 2


def test_a_request_comes_at_its_time_or_else_its_release_or_else_by_the_clock(served, monkeypatch):
    client, began = served(), time.time()

    def time_of(name, **fields):
        return client.post("/requests", json=NEW | {"id": name, **fields}).json()["time"]

    assert 0 < time_of("clock") < 2
    assert [time_of("d", release=9, time=5), time_of("e", release=9), time_of("f", release=7)] == [5, 9, 9]
    monkeypatch.setattr(time, "time", lambda: began + 3600)
    client = served()
    assert time_of("an hour later") == pytest.approx(60, abs=2)


def test_clock_times_are_those_of_the_wall(served, ward):
    before = datetime.now()
    minutes = served(replace(ward, clock_times=True)).get("/robots/Ada").json()["time"]
    assert (minutes - 60 * before.hour - before.minute + 1) % 1440 < 4


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Origin": "http://127.0.0.1:8000"}, 200),
        ({"Host": "localhost:8000"}, 200),
        ({"Host": "[::1]:8000"}, 200),
        ({"Origin": "http://ward.example"}, 403),
        ({"Origin": "http://127.0.0.1:9000"}, 403),
        ({"Origin": "null"}, 403),
        ({"Sec-Fetch-Site": "cross-site"}, 403),
        ({"Sec-Fetch-Site": "same-site"}, 403),
        ({"Host": "ward.example:8000", "Origin": "http://ward.example:8000"}, 403),
        ({"Host": "127.0.0.1.ward.example"}, 403),
    ],
)
def test_a_page_of_another_site_can_neither_post_nor_read(served, headers, status):
    client = served()
    responses = [client.post("/robots/Ada/out", headers=headers), client.get("/result", headers=headers)]
    assert [each.status_code for each in responses] == [status] * 2 and steps(client) == (status == 200)
    assert not any(name.startswith("access-control") for each in responses for name in each.headers)


def test_a_form_s_body_is_refused_and_the_board_cannot_be_framed(served):
    client = served()
    assert (
        client.post("/robots/Ada/out", content="{}", headers={"Content-Type": "text/plain"}).status_code
        == 415
    )
    linked = client.get("/", headers={"Sec-Fetch-Site": "cross-site", "Sec-Fetch-Dest": "document"})
    assert (linked.status_code, linked.headers["content-security-policy"]) == (200, "frame-ancestors 'none'")


def test_a_token_guards_everything_but_health(served):
    client = served(token="s3:cret")
    paths = ["/", "/board", "/openapi.json", "/instance", "/result", "/robots/Ada", "/nothing", "/health/"]
    for header in ("", "Bearer", "Bearer s3", "Basic s3:cret", "Digest s3:cret"):
        assert {client.get(path, headers={"Authorization": header}).status_code for path in paths} == {401}
    assert client.post("/requests", json=NEW).status_code == 401
    assert client.get("/health").json() == {"ready": True}
    elsewhere = {"Authorization": "Bearer s3:cret", "Host": "dispatch.example"}
    assert client.post("/requests", json=NEW, headers=elsewhere).status_code == 200
    assert client.get("/", auth=("anyone", "s3:cret")).status_code == 200
    from_a_page = client.post(
        "/robots/Ada/out", auth=("", "s3:cret"), headers={"Origin": "http://ward.example"}
    )
    assert from_a_page.status_code == 403


def test_a_state_file_is_refused_to_another_instance_and_keeps_its_settings(served, ward, caplog):
    served().post("/requests", json=NEW)
    with pytest.raises(InputError, match="holds the day of another instance"):
        served(ward.plus(at("z", 10, release=5)))
    with pytest.raises(InputError, match="its day has robot_cost 3000"):
        served(ward.with_parameters(robot_cost=1))
    assert checked_day(served(reported=False))[1].reported and "with --reported" in caplog.text


@pytest.mark.parametrize(
    ("statement", "cause"),
    [
        ("PRAGMA user_version = 3", "version 3 is newer"),
        ("PRAGMA application_id = 1", "database of another program"),
        ("DELETE FROM steps WHERE number = 1", "step 1 is missing"),
        ("UPDATE steps SET entry = '{' WHERE number = 2", "damaged"),
        ("UPDATE steps SET entry = '[]' WHERE number = 0", "expected an object"),
        ("UPDATE steps SET entry = replace(entry, '\"done_at\":18', '\"done_at\":17')", "damaged"),
        ("DROP TABLE steps; CREATE TABLE other (x)", "damaged"),
    ],
)
def test_a_damaged_state_file_is_named(served, tmp_path, statement, cause):
    client = served()
    for method, path, body in CALLS[:2]:
        client.request(method, path, json=body)
    served.stop()
    with closing(sqlite3.connect(tmp_path / "day.db")) as database:
        database.executescript(statement)
    with pytest.raises(InputError, match=f"day.db: .*{cause}"):
        served()


def test_another_kind_of_file_is_left_as_it_is(tmp_path):
    (path := tmp_path / "notes.txt").write_text("ward round at nine\n" * 20)
    with pytest.raises(InputError, match="not a state file"):
        Journal(path)
    assert path.read_text() == "ward round at nine\n" * 20
    with pytest.raises(InputError, match="cannot be opened"):
        Journal(tmp_path / "absent" / "day.db")


@pytest.mark.parametrize(
    ("given", "budget"),
    [({}, (2000, 0.25)), ({"decision_iterations": 9}, (9, None)), ({"policy": "milp"}, (None, None))],
)
def test_a_searching_policy_has_a_deadline_unless_it_has_a_budget(given, budget):
    settings = DaySettings(budget=Budget(), usual_deadline=0.25, **given)
    record = settings.dispatcher(corridor(at("a", 10)), plan_of("a"), None).result().provenance
    assert (record.iterations, record.time_limit) == budget
