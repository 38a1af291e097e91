"""Store what the installed release writes and offers, for every later release to be tested against.

At a release, in tests/:  python -m released.record
"""

import contextlib
import json
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import wardroute
from support import surface
from support.server import Server, stopped

STUDY = """\
format = "wardroute-study"
version = 1
title = "A study as it was released"
instances = ["demo-small"]
methods = ["tabu+eiadr", "search+lookahead"]
seeds = 2
iterations = 50
samples = 20

[gaps]
first = 4
seeds = 1
"""
COMMANDS = (
    "generate hospital --size 12 --dynamism 50 --seed 3 --out instance.json",
    "solve instance.json --iterations 200 --out search.json",
    "solve instance.json --method exact --out exact.json",
    "solve instance.json --method milp --out milp.json",
    "run instance.json --iterations 200 --out day.json",
    "gap instance.json --first 4 --seeds 1 --out gaps.json",
    "simulate instance.json --plan day.json --samples 50 --out simulation.json",
    "reproduce study.toml --out study --workers 1",
    "generate hospital --size 12 --dynamism 50 --parcels 50 --fleet 3 --seed 3 --out fleet.json",
    "solve fleet.json --iterations 200 --out fleet-search.json",
    "run fleet.json --iterations 200 --out fleet-day.json",
    "gap fleet.json --first 3 --seeds 1 --out fleet-gaps.json",
    "simulate fleet.json --plan fleet-day.json --samples 50 --out fleet-simulation.json",
    "simulate fleet.json --react --samples 2 --iterations 50 --breakdowns 1 --out reaction.json",
)


def record_events():
    """A dispatcher that has had every kind of event, and has a robot out of service."""
    instance = wardroute.load("fleet.json")
    prior = wardroute.load_result("fleet-search.json")
    dispatcher = wardroute.Dispatcher(instance, prior, iterations=100, reported=True)
    first, second, *_ = instance.dynamic_requests
    robot = prior.plan.robot_ids[0]
    dispatcher.submit(first)
    dispatcher.done(robot, dispatcher.time)
    dispatcher.out_of_service(robot, dispatcher.time)
    dispatcher.submit(second)
    dispatcher.cancel(second, dispatcher.time)
    dispatcher.back_in_service(robot, dispatcher.time)
    dispatcher.out_of_service(dispatcher.plan.robot_ids[-1], dispatcher.time)
    dispatcher.save("events.json")


def record_service():
    """A server's state file, and the calls that made it with their replies."""
    with Server("fleet.json", "--state", "state.db", "--json", *surface.SERVE_FLAGS) as server:
        with server.client() as client:
            calls = surface.calls_on_every_route(client)
            routes = surface.routes(client)
        stopped(server)
    write_lines("calls", dict(enumerate(calls)))
    write_lines("routes", routes)


def write_lines(name, entries):
    lines = (f"{json.dumps(str(key))}: {json.dumps(value)}" for key, value in entries.items())
    Path(f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


def record():
    Path("study.toml").write_text(STUDY)
    for command in COMMANDS:
        subprocess.run([sys.executable, "-m", "wardroute", *command.split()], check=True)
    Path("study/.lock").unlink()
    instance = wardroute.load("instance.json")
    prior = wardroute.load_result("search.json")
    dispatcher = wardroute.Dispatcher(instance, prior, past_days=[instance.requests], iterations=100)
    for request in instance.dynamic_requests[:3]:
        dispatcher.submit(request)
    dispatcher.save("dispatcher.json")
    record_events()
    record_service()

    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        parts = {"names": surface.names(), "flags": surface.flags(), "json-keys": surface.json_keys()}
    for part, entries in parts.items():
        write_lines(part, entries)


if __name__ == "__main__":
    folder = Path(__file__).parent / wardroute.__version__
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with contextlib.chdir(folder):
        record()
