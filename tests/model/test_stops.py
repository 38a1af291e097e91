"""Typed stops and visits, and the shorthand for them."""

import copy
import pickle

import pandas as pd
import pytest

from support.corridor import at, corridor, parcel
from wardroute import Plan, Stop, Visit, schedule
from wardroute.model.tasks.stages import static_task
from wardroute.model.tasks.task import tails_of

DAY = corridor(at("a", 4), parcel("p", 9, 9, demand=0))
STOPS = [Stop("p", pickup=True), Stop(None), Stop("a"), Stop("p")]


def test_ids_are_a_shorthand_for_typed_stops():
    task = static_task(DAY)
    plan = task.plan([STOPS])
    assert plan == task.plan([["p", None, "a", "p"]]) == Plan.from_ids([["p", None, "a", "p"]])
    assert [stop.kind for stop in plan.routes[0]] == [
        "depot",
        "pickup",
        "depot",
        "delivery",
        "delivery",
        "depot",
    ]
    assert tails_of(task, plan) == [(*STOPS, Stop(None))]
    assert task.tails(plan) == [("p", None, "a", "p", None)]


def test_a_solver_cannot_set_a_hold_or_a_fact_through_a_typed_stop():
    task = static_task(DAY)
    assert task.plan([[Stop("a", hold_until=50, done_at=3), "p", "p"]]) == task.plan([["a", "p", "p"]])


def visit_to(stop):
    return schedule(DAY, (Stop(None), stop, Stop(None)))[1]


def test_visits_that_unpack_alike_differ_by_their_kind():
    delivery, pickup, skipped = map(
        visit_to, (Stop("p"), Stop("p", pickup=True), Stop("p", pickup=True, skipped=True))
    )
    assert tuple(delivery)[:6] == tuple(pickup)[:6] == tuple(skipped)[:6]
    assert (delivery.kind, pickup.kind, skipped.kind) == ("delivery", "pickup", "pickup")
    assert skipped != pickup != delivery != skipped
    assert len({delivery, pickup, skipped, skipped._replace()}) == 3
    assert skipped._replace(skipped=False, pickup=False) == delivery
    assert "skipped=True" in repr(skipped)


def test_a_visit_is_still_a_named_tuple_of_ten():
    visit = visit_to(Stop("p", pickup=True))
    request, departure, travel, arrival, *_ = visit
    assert (request, departure, travel, arrival, len(visit)) == ("p", 0, 9, 9, 10)
    assert visit == tuple(visit) == Visit(**visit._asdict(), pickup=True)
    assert list(pd.DataFrame([visit])) == list(Visit._fields)
    assert pickle.loads(pickle.dumps(visit)) == copy.deepcopy(visit) == visit != Visit(*visit)
    with pytest.raises(AttributeError):
        visit.pickup = False
