"""`wardroute serve` in a process of its own."""

import re
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest

import wardroute
from support.browser import opened
from support.server import (
    Server,
    checked_day,
    killed_at_random,
    order,
    site_for_kills,
    steps_answered,
    stopped,
)

QUICK = "--iterations", 200, "--decision-iterations", 20


@pytest.fixture
def site(tmp_path):
    wardroute.save(tmp_path / "site.json", site_for_kills())
    return tmp_path / "site.json", "--state", tmp_path / "day.db", *QUICK


def test_a_killed_server_loses_no_answered_step_and_takes_none_twice(tmp_path):
    client, stored = killed_at_random(site_for_kills(), tmp_path, kills=3)
    assert client.retries and stored == steps_answered(client) != []


def test_eight_clients_at_once_and_a_second_server(site, cli):
    locations = [location.id for location in site_for_kills().locations]

    def work(number):
        with server.client() as client:
            names = [*(f"{number}-{each}" for each in range(4)), "shared"]
            answers = [
                client.post("/requests", json=order(name, locations[len(name)], 500)) for name in names
            ]
            assert client.delete(f"/requests/{names[0]}").status_code == 200
            return [answer.raise_for_status().json() for answer in answers][-1]

    with Server(*site, "--reported", "--json") as server, ThreadPoolExecutor(8) as clients:
        shared = list(clients.map(work, range(8)))
        with server.client() as client:
            result = checked_day(client)[1]
        assert (len(result.decisions), len(result.cancelled), shared) == (33, 8, shared[:1] * 8)
        second = cli("serve", *site, "--port", 0)
        assert (second.status, "another server is using it" in second.err) == (2, True)
        taken = cli("serve", *site, "--port", server.address.split(":")[2].strip("/"))
        assert (taken.status, "cannot listen" in taken.err) == (2, True)
        status, printed = stopped(server)
    assert (status, len(printed["events"])) == (0, 8)


@pytest.mark.skipif(sys.platform != "linux", reason="it limits another process's files")
def test_a_full_disk_gives_an_error_and_the_state_stays_whole(site):
    import resource

    location, unlimited = site_for_kills().depot, resource.RLIM_INFINITY
    with Server(*site) as server, server.client() as client:
        resource.prlimit(
            server.process.pid, resource.RLIMIT_FSIZE, (site[2].stat().st_size + 9000, unlimited)
        )
        responses = [client.post("/requests", json=order(str(name), location, 500)) for name in range(12)]
        refused = [response for response in responses if response.status_code != 200]
        assert {response.status_code for response in refused} == {507} and "nothing has changed" in refused[
            0
        ].text
        assert len(checked_day(client)[1].decisions) == 12 - len(refused) > 0
        resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (unlimited, unlimited))
        assert client.send(refused[0].request).status_code == 200
        before = checked_day(client)
    with Server(*site) as server, server.client() as client:
        assert checked_day(client) == before


@pytest.mark.parametrize("flags", [("--host", "0.0.0.0"), ("--host", ""), ("--token", " ")])
def test_another_address_needs_a_token(site, cli, flags, monkeypatch):
    monkeypatch.delenv("WARDROUTE_TOKEN", raising=False)
    refused = cli("serve", *site, *flags)
    assert (refused.status, "token" in refused.err, site[2].exists()) == (2, True, False)


def test_schemathesis_finds_no_server_error_and_no_answer_outside_the_schema(site, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with Server(*site, "--token", "t") as server:
        command = [sys.executable, "-c", "from schemathesis.cli import schemathesis; schemathesis()", "run"]
        command += [f"{server.address}openapi.json", "-H", "Authorization: Bearer t", "--checks", checks]
        command += ["--phases", "examples,coverage,fuzzing", "--max-examples", "10", "--seed", "1"]
        finished = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        with server.client(headers={"Authorization": "Bearer t"}) as client:
            result = checked_day(client)[1]
    assert finished.returncode == 0, finished.stdout
    assert result.decisions and result.events  # It got past the refusals.


def test_an_order_placed_on_the_board_appears_there_and_names_stay_text(tmp_path):
    ward, name = "</option><b>ward</b>", "<img src=x onerror=alert(1)>"
    day = wardroute.load("demo-small")
    day = wardroute.Instance(
        capacity=10,
        depot="pharmacy",
        locations=[wardroute.Location("pharmacy", 0, 0), wardroute.Location(ward, 30, 40)],
        requests=[replace(day.requests[0], location=ward, demand=1, earliest=0, latest=900)],
    )
    wardroute.save(tmp_path / "site.json", day.with_parameters(max_robots=1))
    flags = tmp_path / "site.json", "--state", tmp_path / "day.db", "--token", "t", "--reported", *QUICK
    login = {"http_credentials": {"username": "", "password": "t"}}
    with Server(*flags) as server, opened(server.address, **login) as page:
        page.fill("[name=name]", name)
        page.select_option("[name=location]", label=ward)
        page.fill("[name=latest]", "500")
        page.fill("[name=demand]", "11")
        page.click("#order button")
        page.wait_for_selector("#answer:has-text('Not placed: no robot can carry')")
        page.fill("[name=demand]", "2")
        page.click("#order button")
        page.locator("#timeline .service").nth(1).wait_for()
        assert page.inner_text("#answer").startswith(f"Robot 0 brings {name} at")
        with server.client(headers={"Authorization": "Bearer t"}) as client:
            client.post("/robots/0/out").raise_for_status()
        page.wait_for_selector("#rejected td:text-is('waiting')")
        assert name in page.inner_text("#rejected") and page.locator("#timeline .out").count() == 1
        assert page.locator("img, #order b").count() == 0


@pytest.mark.skipif(not (shutil.which("curl") and shutil.which("sh")), reason="it needs curl and sh")
def test_the_manual_s_page_works_with_curl_alone(tmp_path, cli):
    page = (Path(__file__).parents[3] / "docs" / "serve.md").read_text(encoding="utf-8")
    starting, *calls = re.findall(r"(?s)```sh\n(.*?)```", page)
    (tmp_path / "site.json").write_text(re.search(r'(?s)title="site.json"(.*?)```', page)[1])
    with Server(*(tmp_path / each if "." in each else each for each in starting.split()[2:])) as server:
        script = "".join(calls).replace("localhost:8000/", server.address)
        curl = 'curl() { command curl --noproxy "*" --silent --show-error --fail-with-body "$@"; }\n'
        finished = subprocess.run(["sh", "-ec", curl + script], cwd=tmp_path, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    assert (
        "1 decisions and 6 events replayed"
        in cli("check", tmp_path / "instance.json", tmp_path / "result.json").out
    )
