"""What each release wrote still opens whole, and what it offered still works. `record.py` stores one."""

import json
import shutil
from pathlib import Path

import pytest

import wardroute
from support import surface
from support.server import Server, checked_day
from wardroute.studies.reproduction.definition.sources import sha256
from wardroute.studies.reproduction.report import report
from wardroute.studies.reproduction.runs import work

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/names.json"))
WITH_EVENTS = [folder for folder in RELEASES if (folder / "state.db").exists()]
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


@pytest.fixture(params=WITH_EVENTS, ids=lambda folder: folder.name)
def live_release(request):
    """One that has parcels, named robots, events and the service."""
    return request.param


def stored(release, name):
    return json.loads((release / f"{name}.json").read_text())


def has_all_of(new, old):
    """Whether a document keeps every key and value of an older one."""
    if isinstance(old, dict):
        return all(key in new and has_all_of(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(has_all_of, new, old))
    return new == (pytest.approx(old) if isinstance(old, float) else old)


def test_every_name_takes_the_calls_that_it_took(release):
    today = surface.names()
    for name, before in stored(release, "names").items():
        now = today[name]
        positional = [each for each in before if each[1] in POSITIONAL]
        assert now[: len(positional)] == positional, name
        assert [each for each in before if each not in now] == [], name
        assert [each for each in now if each not in before and each[2] is None and "VAR" not in each[1]] == []


def test_every_flag_is_used_as_it_was_and_no_new_one_is_required(release):
    today, before = surface.flags(), stored(release, "flags")
    assert {flag: today.get(flag) for flag in before} == before
    commands = {flag.split()[0] for flag in before}
    assert [
        flag for flag in today.keys() - before.keys() if today[flag][2] and flag.split()[0] in commands
    ] == []


def test_every_key_of_json_is_still_printed(release, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    today = surface.json_keys()
    for command, keys in stored(release, "json-keys").items():
        assert set(keys) - set(today[command]) == set(), command


def test_the_instance_is_stored_and_hashed_as_it_was(release, tmp_path):
    instance = wardroute.load(release / "instance.json")
    wardroute.save(tmp_path / "again.json", instance)
    assert json.loads((tmp_path / "again.json").read_text()) == stored(release, "instance")
    assert instance.fingerprint() == stored(release, "search")["provenance"]["instance_hash"]


def test_a_field_of_a_later_release_changes_the_hash_only_where_it_is_set(release):
    instance = wardroute.load(release / "instance.json")
    before, fields = instance.fingerprint(), vars(instance.requests[0])
    fields["colour"] = None
    assert instance.fingerprint() == before
    fields["colour"] = "red"
    assert instance.fingerprint() != before


@pytest.mark.parametrize("name", ["search", "exact", "milp", "day"])
def test_a_result_opens_whole_and_is_still_valid(release, name, tmp_path):
    instance, result = (
        wardroute.load(release / "instance.json"),
        wardroute.load_result(release / f"{name}.json"),
    )
    assert wardroute.check(instance, result).violations == ()
    wardroute.save(tmp_path / "again.json", instance, result)
    assert has_all_of(json.loads((tmp_path / "again.json").read_text()), stored(release, name))


def test_a_simulation_meets_the_same_days(release, cli):
    again = cli(
        "simulate", release / "instance.json", "--plan", release / "day.json", "--samples", 50, "--json"
    ).json
    (now,), (before,) = again["plans"], stored(release, "simulation")["plans"]
    assert has_all_of(now | {"name": before["name"]}, before)


def test_a_proven_gap_is_still_the_gap(release, cli):
    rows = cli("gap", release / "instance.json", "--first", 4, "--seeds", 1, "--json").json["rows"]
    today = {(row["scope"], row["objective"], row["method"]): row["bound"] for row in rows}
    proven = [row for row in stored(release, "gaps")["rows"] if row["gap_is"] == "exact"]
    assert proven
    for row in proven:
        assert today[row["scope"], row["objective"], row["method"]] == pytest.approx(row["bound"], rel=2e-6)


def test_a_dispatcher_opens_whole_and_finishes_its_day(release, tmp_path):
    dispatcher = wardroute.Dispatcher.restore(release / "dispatcher.json")
    dispatcher.save(tmp_path / "again.json")
    before = stored(release, "dispatcher")
    del before["day"]["provenance"]["version"]
    assert has_all_of(json.loads((tmp_path / "again.json").read_text()), before)
    for request in wardroute.load(release / "instance.json").dynamic_requests[3:]:
        dispatcher.submit(request)
    assert len(dispatcher.result().decisions) == 6
    assert wardroute.check(dispatcher.instance, dispatcher.result()).valid


def test_a_study_verifies_and_says_what_a_better_search_and_a_new_page_cannot_repeat(
    release, cli, monkeypatch
):
    def other_search(day, method, **budget):
        return wardroute.solve(day, "greedy" if method == "search" else method, **budget)

    monkeypatch.setattr(work, "solve", other_search)
    monkeypatch.setattr(report, "SECTIONS", report.SECTIONS[:-1])
    audit = cli("reproduce", "--verify", release / "study", "--workers", 1)
    assert audit.status == 0
    assert "Could not repeat plans/demo-small_search+lookahead_s0" in audit.out
    assert "Could not repeat tables/lateness.csv" in audit.out
    assert f"made by wardroute {release.name}" in audit.out
    assert "Could not repeat plans/demo-small_tabu" not in audit.out


def test_a_forged_cost_in_an_older_study_is_still_a_fault(release, cli, tmp_path):
    folder = shutil.copytree(release / "study", tmp_path / "study")
    path = min((folder / "plans").iterdir())
    document, old = json.loads(path.read_text()), sha256(path.read_bytes())
    document["cost"]["total"] -= 1
    path.write_text(json.dumps(document))
    journal = folder / "journal.jsonl"
    journal.write_text(journal.read_text().replace(old, sha256(path.read_bytes())))
    audit = cli("reproduce", "--verify", folder, "--workers", 1)
    assert audit.status == 1
    assert "is stated as" in audit.out


@pytest.mark.parametrize("name", ["fleet-search", "fleet-day"])
def test_parcels_and_named_robots_open_whole_and_are_stored_as_they_were(live_release, name, tmp_path):
    instance = wardroute.load(live_release / "fleet.json")
    result = wardroute.load_result(live_release / f"{name}.json")
    assert wardroute.check(instance, result).violations == ()
    assert instance.fingerprint() == result.provenance.instance_hash
    wardroute.save(tmp_path / "instance.json", instance)
    wardroute.save(tmp_path / "result.json", instance, result)
    assert stored(tmp_path, "instance") == stored(live_release, "fleet")
    assert stored(tmp_path, "result") == stored(live_release, name)


def test_a_simulation_with_parcels_meets_the_same_days(live_release, cli):
    instance, plan = live_release / "fleet.json", live_release / "fleet-day.json"
    (now,) = cli("simulate", instance, "--plan", plan, "--samples", 50, "--json").json["plans"]
    (before,) = stored(live_release, "fleet-simulation")["plans"]
    assert has_all_of(now | {"name": before["name"]}, before)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        ("fleet-gaps", "gap --first 3 --seeds 1"),
        ("reaction", "simulate --react --samples 2 --iterations 50 --breakdowns 1"),
    ],
)
def test_a_report_keeps_its_version_and_its_keys(live_release, name, command, cli):
    now, before = (
        cli(*command.split(), live_release / "fleet.json", "--json").json,
        stored(live_release, name),
    )
    assert (now["format"], now["version"]) == (before["format"], before["version"])
    assert surface.key_paths(before) - surface.key_paths(now) == set()


def test_a_dispatcher_with_events_opens_whole_and_finishes_its_day(live_release, tmp_path):
    dispatcher = wardroute.Dispatcher.restore(live_release / "events.json")
    dispatcher.save(tmp_path / "again.json")
    before = stored(live_release, "events")
    del before["day"]["provenance"]["version"]
    assert has_all_of(stored(tmp_path, "again"), before)
    dispatcher.back_in_service(before["day"]["events"][-1]["robot"], dispatcher.time)
    for request in wardroute.load(live_release / "fleet.json").dynamic_requests[2:]:
        dispatcher.submit(request)
    assert len(dispatcher.result().decisions) == 6
    assert wardroute.check(dispatcher.instance, dispatcher.result()).valid


def test_a_state_file_opens_whole_and_its_day_goes_on(live_release, tmp_path):
    state = shutil.copy(live_release / "state.db", tmp_path)
    calls = list(stored(live_release, "calls").values())
    day_so_far = calls[-1][3]
    del day_so_far["provenance"]["version"]
    method, path, order, answer = calls[1]
    with Server(live_release / "fleet.json", "--state", state) as server, server.client() as client:
        assert has_all_of(client.get("/result").json(), day_so_far)
        assert client.request(method, path, json=order).json() == answer
        later = order | {"id": "later", "time": day_so_far["events"][-1]["time"]}
        assert client.post("/requests", json=later).json()["accepted"]
        assert "later" in checked_day(client)[1].plan.served


def test_every_route_takes_what_it_took_and_replies_with_the_same_keys(live_release, tmp_path):
    arguments = live_release / "fleet.json", "--state", tmp_path / "new.db", *surface.SERVE_FLAGS
    with Server(*arguments) as server, server.client() as client:
        routes, calls = surface.routes(client), surface.calls_on_every_route(client)
    for route, before in stored(live_release, "routes").items():
        assert before.keys() <= routes[route].keys(), route
        assert [
            name for name, is_required in routes[route].items() if is_required > before.get(name, 0)
        ] == []
    for (_, path, _, before), (*_, now) in zip(stored(live_release, "calls").values(), calls, strict=True):
        assert surface.key_paths(before) - surface.key_paths(now) == set(), path
