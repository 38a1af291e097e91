"""Periods and batteries in the JSON of instances and results."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

import wardroute
from wardroute import InputError, Period, Plan, Result, Robot, Stop
from wardroute.instances.instance_json import instance_document, instance_from_document
from wardroute.model.result import Decision, Event
from wardroute.results.stored.journal_entries import Entry, entry_document, entry_from, journal_version
from wardroute.results.stored.result_json import result_document, result_from_document

EXAMPLES = Path(__file__).parents[1] / "examples"
LIFT = Period(70, 100, delay=5, locations=["theatre"], id="lift")
HOME = (Stop(None), Stop("a"), Stop(None))


@pytest.fixture
def site():
    return wardroute.load(EXAMPLES / "site.json")


def test_the_worked_example_is_read_and_priced(site):
    plan = wardroute.load_result(EXAMPLES / "site-plan.json").plan
    assert [stop.charge for stop in plan.routes[0]] == [0, 0, 0, 22, 0, 0]
    assert wardroute.evaluate(site, plan).total == pytest.approx(3131.852171, abs=1e-6)


def test_an_instance_comes_back_the_same(site, tmp_path):
    night = Period(1140, 1860, daily=True, delay=0.5, id="night")
    robots = [Robot("Ada", skills=["locked"], charging_time=20, idle_drain=0)]
    site = replace(site, periods=[*site.periods, night], robots=robots)
    wardroute.save(tmp_path / "site.json", site)
    again = wardroute.load(tmp_path / "site.json")
    assert again == site
    assert (again.periods[2], again.robots[0].idle_drain) == (night, 0)


@pytest.mark.parametrize(
    "change",
    [
        {"periods": [{"start": 1, "end": 2, "delay": 3}]},
        {"parameters": {"battery": 90, "charging_time": 10}},
        {"parameters": {"charging_time": 10}},
        {"parameters": {"idle_drain": 0.1}},
        {"robots": [{"id": "Ada", "battery": 90, "charging_time": 10}]},
        {"robots": [{"id": "Ada", "idle_drain": 0}]},
    ],
)
def test_an_instance_that_uses_them_has_version_3(change):
    tiny = json.loads((EXAMPLES / "tiny.json").read_text())
    assert instance_document(instance_from_document(tiny, "tiny"))["version"] == 1
    assert instance_document(instance_from_document(tiny | change, "tiny"))["version"] == 3


@pytest.mark.parametrize(
    ("periods", "message"),
    [
        ({"start": 1}, "periods must be a list"),
        ([{"start": 1, "delay": 2}], r"periods\[0\]: 'end' is missing"),
        ([{"start": 1, "end": 2, "dealy": 2}], "did you mean 'delay'"),
        ([{"start": 1, "end": 2, "delay": 2, "locations": "renal"}], "locations must be a list"),
        ([{"start": 1, "end": 2, "delay": 2, "locations": ["rental"]}], "did you mean 'renal'"),
        ([{"start": 1, "end": 2, "travel_times": [[0, 1, True]] * 3}], r"travel_times\[0\]\[2\] must be a"),
        ([{"start": 1, "end": 2, "delay": 2}] * 1001, "more than 1,000 periods"),
    ],
)
def test_bad_periods_are_named(periods, message):
    document = json.loads((EXAMPLES / "site.json").read_text()) | {"periods": periods}
    with pytest.raises(InputError, match=message):
        instance_from_document(document, "site.json")


def event(kind, **more):
    return Event(kind=kind, time=5, decisions_before=0, **more)


@pytest.mark.parametrize(
    "parts",
    [
        {"plan": Plan([(Stop(None, charge=2.5), *HOME[1:])])},
        {"plan": Plan([(HOME[0], Stop("a", left_at=0), HOME[2])])},
        {"plan": Plan([(HOME[0], Stop("a", done_at=4, level=0), HOME[2])])},
        {"prior": Plan([(Stop(None, charge=2.5), *HOME[1:])])},
        {"decisions": (Decision(request="a", time=1, accepted=True, changed={0: (Stop(None, charge=1),)}),)},
        {"events": (event("done", robot=0, request="a", level=0.0),)},
        {"events": (event("add_delay", period=LIFT), event("withdraw_delay", period=LIFT))},
    ],
)
def test_a_result_that_uses_them_has_version_3_and_comes_back_the_same(parts):
    result = Result(**{"plan": Plan([HOME])} | parts)
    document = json.loads(json.dumps(result_document(result)))
    assert document["version"] == 3
    assert result_from_document(document, "day.json") == result


def test_other_events_are_stored_as_before():
    document = result_document(Result(plan=Plan([HOME]), events=(event("done", robot=0, request="a"),)))
    assert document["version"] == 2
    assert not document["events"][0].keys() & {"level", "period"}


@pytest.mark.parametrize(
    ("step", "version"),
    [
        (event("add_delay", period=LIFT), 2),
        (event("done", robot=0, level=0.5), 2),
        (event("done", robot=0), 1),
    ],
)
def test_the_state_file_rises_with_the_entry_that_needs_it(step, version):
    row = entry_document(Entry(step, None, {}, (), ()))
    assert journal_version(row) == version
    assert entry_from(json.loads(json.dumps(row))).step == step


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ({"kind": "add_delay"}, "'period' is missing"),
        ({"kind": "add_delay", "period": {"start": 1, "end": 2, "delay": 1}}, "a delay with an id"),
        ({"kind": "done", "robot": 0, "level": 40}, "share of full"),
    ],
)
def test_bad_events_are_named(step, message):
    with pytest.raises(InputError, match=message):
        result_from_document({"routes": [], "events": [{"time": 1, "decisions_before": 0, **step}]}, "a.json")


def test_a_sol_file_keeps_a_charge(site, tmp_path):
    plan = wardroute.load_result(EXAMPLES / "site-plan.json").plan
    wardroute.save(tmp_path / "plan.sol", site, plan)
    assert "Charges #1: 3=22.0\n" in (tmp_path / "plan.sol").read_text()
    assert wardroute.load_result(tmp_path / "plan.sol").plan.routes == plan.routes
    with pytest.raises(InputError, match="cannot hold the delays"):
        wardroute.save(
            tmp_path / "day.sol", site, Result(plan=plan, events=(event("add_delay", period=LIFT),))
        )
