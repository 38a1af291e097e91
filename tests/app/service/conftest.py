from contextlib import ExitStack, closing

import pytest
from fastapi.testclient import TestClient

from support.corridor import at, corridor, parcel, plan_of
from wardroute import Budget, Robot
from wardroute.planning.live.day_settings import DaySettings
from wardroute.planning.live.live_start import open_live_day
from wardroute.results.stored.journal import Journal
from wardroute.service.routes import application


@pytest.fixture
def ward():
    requests = at("a", 10, service=5, latest=12), at("b/1", 20, service=5), parcel("p", 10, 30)
    return corridor(*requests, robots=[Robot("Ada"), Robot("Bo 2/x", depot="30")])


@pytest.fixture
def served(ward, tmp_path):
    """A function that stops any earlier service, starts one in this process, and gives a client."""

    def start(instance=ward, *, token=None, reported=True, policy="replan", prior="a p b/1 p", **more):
        running.close()
        journal = running.enter_context(closing(Journal(tmp_path / "day.db")))
        plan = plan_of(prior, robot_ids=["Ada"] if instance.robots else None)
        settings = DaySettings(policy=policy, prior=plan, budget=Budget(iterations=0), **more)
        day = open_live_day(journal, instance, settings, reported)
        return TestClient(application(day, token), base_url="http://127.0.0.1:8000")

    with ExitStack() as running:
        start.stop = running.close
        yield start
