import pytest

from support.corridor import at, corridor, first_decision, plan_of
from wardroute import IllegalPlanError, InfeasibleError, InputError, Plan, SolverError, Stop
from wardroute.model.live.day import Day
from wardroute.model.solver import conclude
from wardroute.model.tasks.stages import fleet_limit, static_task

A, B = at("a", 10, earliest=50, demand=5), at("b", 20, earliest=100, demand=5)
"""On the route a b, the legs leave at 40, 90 and 100."""


def decision(release, limit=None, **fields):
    return first_decision(corridor(A, B, at("n", 5, release=release, **fields)), "a b", limit)


def holds(plan):
    return [[stop.hold_until for stop in route] for route in plan.routes]


@pytest.mark.parametrize(
    ("time", "anchor"), [(40, 0), (40 + 1e-7, 0), (40.001, 1), (90, 1), (95, 2), (101, 3)]
)
def test_a_leg_is_committed_once_its_departure_has_passed(time, anchor):
    assert decision(time).robots[0].position == anchor


def test_the_anchor_is_held_only_when_another_stop_follows_it():
    task = decision(45)
    assert holds(task.plan([["b", None, "n"]])) == [[None] * 6]
    assert holds(task.plan([[None, "n", "b"]])) == [[None, 45, None, None, None, None]]


def test_a_finished_robot_and_a_new_one_are_held_at_the_depot():
    assert holds(decision(200).plan([["n"]])) == [[None, None, None, 200, None, None]]
    assert holds(decision(200).plan([[], ["n"]]))[1] == [200, None, None]


def test_a_robot_that_is_emptied_stays_paid_for():
    task = decision(1)
    plan = task.plan([[], ["a", "b", None, "n"]])
    task.verify(plan)
    assert plan.routes[0] == (Stop(None),)
    assert task.cost(plan) == 6000 + 50


def test_a_task_has_no_unreleased_request():
    task = first_decision(corridor(A, at("n", 5, release=1), at("later", 6, release=2)), "a")
    assert [request.id for request in task.instance.requests] == ["a", "n"]


def test_time_cannot_go_backwards():
    day = Day.begin(corridor(A), plan_of("a"), None)
    task = day.task(at("n", 10, release=5))
    with pytest.raises(InputError, match="cannot go backwards"):
        day.after(task, task.plan([["a", "n"]])).task(at("m", 10, release=4))


ILLEGAL = {
    "removes a robot": lambda task: Plan([]),
    "the limit is 2": lambda task: task.plan([[], ["b"], ["n"]]),
    "leaves out request 'n'": lambda task: task.plan([["b"]]),
    "leaves out request 'b'": lambda task: task.plan([["n"]]),
    "too many for request 'a'": lambda task: task.plan([["b"], ["n", "a"]]),
    "rejects request 'n'": lambda task: task.plan([["b"]], ["n"]),
    "rejects request 'b'": lambda task: task.plan([["n"]], ["b"]),
    "overloaded at request 'n'": lambda task: task.plan([["b", "n"]]),
    "unknown request 'z'": lambda task: task.plan([["z"]]),
    "changes a committed leg": lambda task: plan_of("n a 0 b"),
    "sets a hold of its own": lambda task: plan_of("a b | n"),
    "expected a Plan": lambda task: None,
}


@pytest.mark.parametrize("message", ILLEGAL)
def test_an_illegal_answer_is_refused(message):
    task = decision(45, limit=2)
    with pytest.raises(IllegalPlanError, match=message):
        task.verify(ILLEGAL[message](task))


def test_decimal_demands_that_fill_a_robot_exactly_fit():
    task = static_task(corridor(*(at(name, 1, demand=0.1) for name in "abc"), safety_stock=0.97))
    task.verify(plan_of("a b c"))
    assert task.load_limit != 0.1 + 0.1 + 0.1


def test_a_request_that_no_robot_can_carry_is_named():
    with pytest.raises(
        InfeasibleError, match=r"request 'a'.* at most 8 \(capacity 10 less 2 of safety stock"
    ):
        static_task(corridor(at("a", 1, demand=9), safety_stock=0.2))


@pytest.mark.parametrize(
    ("static", "dynamic", "robots", "given", "limit"),
    [(1, 9, 1, None, 10), (9, 1, 7, None, 8), (5, 0, 3, None, 3), (0, 4, 0, None, None), (1, 9, 1, 2, 2)],
)
def test_the_fleet_limit(static, dynamic, robots, given, limit):
    requests = [at(str(k), 1, release=int(k >= static)) for k in range(static + dynamic)]
    assert fleet_limit(corridor(*requests, max_robots=given), robots) == limit


def test_only_a_bound_that_meets_the_cost_proves_a_plan_optimal():
    task, plan = static_task(corridor(A)), plan_of("a")
    assert [conclude(task, plan, bound).status for bound in (3019.9, 3020)] == ["feasible", "optimal"]
    assert conclude(task, None, 3020).status == "unknown"
    with pytest.raises(SolverError, match="exceeds the cost"):
        conclude(task, plan, 3020.1)
