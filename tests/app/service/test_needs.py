"""Needs and categories in a live day."""

import shutil
import sqlite3
from contextlib import closing
from dataclasses import asdict, replace

import pytest

from support.browser import opened
from support.corridor import at, corridor
from support.server import Server, checked_day, order
from wardroute import Budget, Robot, load, save
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.live.live_start import open_live_day
from wardroute.results.stored.journal import Journal

NEW = order("c", "20", 3)


@pytest.fixture
def skilled(ward):
    return replace(ward, robots=[ward.robots[0], Robot("7", skills=["locked"])])


def state_version(path):
    with closing(sqlite3.connect(path)) as database:
        return database.execute("PRAGMA user_version").fetchone()[0]


def test_needs_choose_the_robot_and_survive_a_restart(served, skilled):
    request = at("c", 20, release=3, needs=["locked"], category="Drug")
    answer = served(skilled).post("/requests", json=asdict(request)).json()
    assert answer["robot"] == "7"
    client = served(skilled)
    assert checked_day(client)[0].request("c") == request
    assert client.get("/result").json()["categories"][0]["category"] == "Drug"
    assert client.post("/requests", json=asdict(request)).json() == answer
    assert client.post("/requests", json=asdict(request) | {"needs": []}).status_code == 409
    for name, needs in {"d": "locked, 7", "e": [7]}.items():
        assert client.post("/requests", json=NEW | {"id": name, "needs": needs}).json()["robot"] == "7"


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"needs": ["Locked"]}, "no robot has the skill 'Locked'; did you mean 'locked'?"),
        ({"needs": ["cold"], "priority": "low"}, "no robot has the skill 'cold'"),
        ({"needs": ["locked", "Ada"]}, "no one robot has all of them"),
        ({"needs": ["locked"] * 51}, "at most 50"),
        ({"needs": [""]}, "needs.0"),
        ({"category": "x" * 201}, "category"),
    ],
)
def test_bad_words_are_refused_with_the_cause(served, skilled, fields, cause):
    client = served(skilled)
    refused = client.post("/requests", json=NEW | fields)
    assert refused.status_code == 422
    assert cause in refused.json()["detail"]
    assert not checked_day(client)[0].has_request("c")


def test_needs_are_refused_where_robots_have_no_names(served, ward):
    refused = served(replace(ward, robots=())).post("/requests", json=NEW | {"needs": ["locked"]})
    assert (refused.status_code, "no list of robots" in refused.text) == (422, True)


def test_the_schema_lists_what_a_request_may_need(served, skilled):
    fields = served(skilled).get("/openapi.json").json()["components"]["schemas"]["NewRequest"]["properties"]
    assert fields["needs"]["anyOf"][0]["items"]["enum"] == ["locked", "Ada", "7"]


@pytest.mark.parametrize("words", [{"needs": ["Ada"]}, {"category": "Drug"}])
def test_the_state_file_s_version_rises_only_with_what_it_holds(served, tmp_path, words):
    served().post("/requests", json=NEW | {"needs": [], "category": None}).raise_for_status()
    served.stop()
    assert state_version(tmp_path / "day.db") == 1
    client = served()
    client.post("/requests", json=NEW | {"id": "d"} | words).raise_for_status()
    client.post("/requests", json=NEW | {"id": "e"}).raise_for_status()
    served.stop()
    assert state_version(tmp_path / "day.db") == 2


def test_skills_or_a_recovered_order_raise_the_version_too(served, skilled, examples, tmp_path):
    served(skilled)
    served.stop()
    assert state_version(tmp_path / "day.db") == 2
    damaged = shutil.copy(examples / "damaged" / "lost-order.db", tmp_path)
    with closing(Journal(tmp_path / "lost-order.db")) as journal:
        open_live_day(
            journal, load(examples / "damaged" / "one-robot.json"), DaySettings(budget=Budget()), False
        )
    assert state_version(damaged) == 2


def test_the_board_s_form_offers_skills_robots_and_categories(tmp_path):
    skill, category = "<b>locked</b>", '"><img src=x>'
    robots = [Robot("Ada"), Robot("Bo", skills=[skill])]
    save(tmp_path / "site.json", corridor(at("a", 10, category=category), robots=robots))
    flags = tmp_path / "site.json", "--state", tmp_path / "day.db", "--iterations", "20"
    with Server(*flags) as server, opened(server.address) as page:
        assert page.get_attribute("#categories option", "value") == category
        page.fill("[name=name]", "morphine")
        page.select_option("[name=location]", label="10")
        page.fill("[name=latest]", "500")
        page.fill("[name=category]", "Drug")
        page.get_by_label(skill).check()
        page.select_option("[name=robot]", label="Ada")
        page.click("#order button")
        page.wait_for_selector("#answer:has-text('no one robot has all of them')")
        page.select_option("[name=robot]", label="any")
        page.click("#order button")
        page.wait_for_selector("#service td:text-is('Drug')")
        assert page.inner_text("#answer").startswith("Bo brings morphine")
