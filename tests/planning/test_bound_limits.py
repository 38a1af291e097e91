"""A bound keeps to its time and its memory, or gives way with a note. The plan is never lost."""

import json
import math
import tracemalloc
from dataclasses import replace

import pytest

import wardroute
from support.corridor import at, corridor, parcel
from wardroute import Location, Robot
from wardroute.formulations import relaxation, scaled_solve
from wardroute.formulations.branch_and_price import memory
from wardroute.model.tasks.stages import static_task
from wardroute.planning import static
from wardroute.planning.bounds import bound_limits, fallbacks, proofs
from wardroute.planning.methods import METHODS

QUICK = {"iterations": 50, "time_limit": 30}
CALLS = {
    "solve": lambda day: wardroute.solve(day, certify=True, **QUICK),
    "hindsight": lambda day: wardroute.solve(day, certify=True, hindsight=True, workers=2, **QUICK),
    "run": lambda day: wardroute.run(day, policy="replan", certify=True, **QUICK),
    "exact": lambda day: wardroute.solve(day, "exact", **QUICK),
}
STOCK = corridor(at("a", 5), at("b", 9), at("c", 4, release=2))
MIXED = corridor(
    at("a", 5),
    parcel("b", 2, 9),
    at("c", 4, release=2),
    robots=[Robot("small", capacity=5, cost=2000), Robot("large")],
)
each_call = pytest.mark.parametrize(
    ("call", "day"),
    [
        pytest.param(CALLS[name], day, id=f"{name}-{kind}")
        for name in CALLS
        for kind, day in (("stock", STOCK), ("mixed", MIXED))
        if (name, kind) != ("exact", "mixed")
    ],
)


def raising(error):
    def fail(*_):
        raise error

    return fail


@pytest.fixture
def no_proof(monkeypatch):
    for module, name in ((scaled_solve, "Scaling"), (relaxation, "Relaxation")):
        monkeypatch.setattr(module, name, raising(AssertionError("a proof was begun")))


@pytest.fixture
def little_memory(monkeypatch, no_proof):
    monkeypatch.setattr(memory, "PROCESS_BYTES", 500_000_000)


@pytest.fixture
def little_time(monkeypatch, no_proof):
    monkeypatch.setattr(bound_limits, "SECONDS_A_STOP", 100.0)


@pytest.fixture
def no_time(monkeypatch, little_time):
    monkeypatch.setattr(bound_limits, "SIMPLE_SECONDS_A_STOP", 100.0)


@pytest.fixture
def no_memory(monkeypatch):
    monkeypatch.setattr(scaled_solve, "Scaling", raising(MemoryError()))
    monkeypatch.setattr(relaxation, "Relaxation", raising(MemoryError()))
    monkeypatch.setattr(fallbacks, "simple_bounds", raising(MemoryError()))


def assert_simple_bound(day, result):
    assert result.status == "feasible"
    assert 2000 < result.bound <= result.fleet_bounds[len(result.plan.routes)] < result.objective
    assert wardroute.check(day, result).valid


@each_call
@pytest.mark.parametrize(("limit", "advice"), [("little_memory", "--first"), ("little_time", "--time-limit")])
def test_a_proof_that_cannot_fit_is_not_begun(call, day, limit, advice, request, caplog):
    request.getfixturevalue(limit)
    assert_simple_bound(day, call(day))
    assert caplog.text.count("only a simple one") == 1
    assert advice in caplog.text


@each_call
@pytest.mark.parametrize(
    "error",
    [MemoryError(), RuntimeError("std::bad_alloc"), ImportError("lib.so: failed to map segment")],
    ids=repr,
)
def test_a_proof_that_runs_out_of_memory_leaves_the_simple_bound(call, day, error, monkeypatch, caplog):
    monkeypatch.setattr(scaled_solve, "Scaling", raising(error))
    assert_simple_bound(day, call(day))
    assert "ran out of memory" in caplog.text


def test_so_does_a_relaxation_and_a_compact_model(monkeypatch):
    monkeypatch.setattr(relaxation, "Relaxation", raising(MemoryError()))
    assert_simple_bound(MIXED, CALLS["solve"](MIXED))
    monkeypatch.setattr(scaled_solve, "Scaling", raising(MemoryError()))
    assert_simple_bound(MIXED, wardroute.solve(MIXED, "milp", **QUICK))


def test_any_other_error_is_raised(monkeypatch):
    monkeypatch.setattr(scaled_solve, "Scaling", raising(ImportError("no module named highspy")))
    with pytest.raises(ImportError):
        CALLS["solve"](STOCK)


@each_call
@pytest.mark.parametrize("limit", ["no_time", "no_memory"])
def test_a_result_without_a_bound_claims_nothing(call, day, limit, request, caplog):
    request.getfixturevalue(limit)
    result = call(day)
    assert (result.status, result.bound, result.gap, result.fleet_bounds) == ("feasible", None, None, None)
    assert wardroute.check(day, result).valid
    assert "There is no bound" in caplog.text


@pytest.mark.parametrize("command", ["solve", "run"])
def test_a_result_without_a_bound_is_printed_saved_and_checked(command, no_memory, cli, tmp_path):
    day, plan, page = (tmp_path / name for name in ("day.json", "plan.json", "plan.html"))
    wardroute.save(day, MIXED)
    outputs = "--out", plan, "--out", page, "--out", tmp_path / "plan.xlsx"
    shown = cli(command, day, "--certify", "--iterations", 50, *outputs)
    assert shown.status == 0
    assert "There is no bound" in shown.err
    assert "gap" not in shown.out and "optimal" not in shown.out
    stored = json.loads(plan.read_text())
    assert (stored["status"], stored["bound"], stored["gap"]) == ("feasible", None, None)
    assert cli("check", day, plan).status == 0


def test_serve_writes_its_day_without_a_bound(no_memory, cli, tmp_path, monkeypatch):
    pytest.importorskip("fastapi")
    monkeypatch.setattr("wardroute.service.server.serve", lambda *_: None)
    wardroute.save(tmp_path / "day.json", STOCK.with_requests(STOCK.static_requests))
    flags = "--state", tmp_path / "state", "--port", 0, "--policy", "eiadr", "--iterations", 50
    stopped = cli("serve", tmp_path / "day.json", *flags, "--certify", "--json")
    assert (stopped.status, stopped.json["status"], stopped.json["bound"]) == (0, "feasible", None)
    assert stopped.json["routes"]


@pytest.mark.parametrize("method", ["search", "exact"])
def test_the_search_gets_the_whole_time_where_no_proof_will_be_begun(method, little_memory, monkeypatch):
    real, limits = static._answer, []

    def noting(task, chosen, budget, *rest):
        limits.append((chosen, budget.time_limit))
        return real(task, chosen, budget, *rest)

    monkeypatch.setattr(static, "_answer", noting)
    wardroute.solve(STOCK, method, certify=True, iterations=50, time_limit=1000)
    assert limits == [(METHODS["search"], pytest.approx(1000, rel=0.1))]


def test_the_time_limit_that_the_note_names_gets_a_proof(monkeypatch, caplog):
    monkeypatch.setattr(bound_limits, "SECONDS_A_STOP", 100.0)
    assert CALLS["solve"](STOCK).status == "feasible"
    named = int(caplog.text.partition("--time-limit ")[2].rstrip(".\n"))
    assert wardroute.solve(STOCK, certify=True, iterations=50, time_limit=named).status == "optimal"


def test_choices_of_robots_share_one_relaxation_where_each_has_no_time_for_its_own(monkeypatch):
    real, cases = relaxation.Relaxation, []
    monkeypatch.setattr(relaxation, "Relaxation", lambda task: cases.append(task) or real(task))
    monkeypatch.setattr(bound_limits, "SECONDS_A_STOP", 100.0)
    task = static_task(MIXED)
    plan = task.plan([["a"], ["b", "b"]])
    for seconds, expected in ((1000, 3), (400, 1)):
        cases.clear()
        assert (
            proofs.prove_relaxed(task, wardroute.Budget(iterations=0, time_limit=seconds), plan).bound > 2000
        )
        assert len(cases) == expected


@pytest.mark.parametrize("day", [STOCK, MIXED], ids=["stock", "mixed"])
@pytest.mark.parametrize("limit", ["little_memory", "little_time", "no_time", "no_memory"])
def test_gap_names_the_simple_bound_or_has_none(day, limit, request):
    request.getfixturevalue(limit)
    table = wardroute.gap(day, methods="search", policies="replan", prior_method="search", seeds=1, **QUICK)
    assert all(map(math.isfinite, table.cost))
    if limit.startswith("little"):
        assert set(zip(table.bound_by, table.gap_is, strict=True)) == {("simple bound", "upper limit")}
        assert ((table.bound > 2000) & (table.bound < table.cost)).all()
    else:
        assert table.bound.isna().all() and table.gap.isna().all()


def test_locations_that_are_not_in_use_are_never_copied():
    unused = [Location(f"room {number}", number, 1) for number in range(1000)]
    task = static_task(replace(MIXED, locations=[*MIXED.locations, *unused]))
    one_matrix = task.instance.travel.nbytes
    tracemalloc.start()
    try:
        relaxed = [relaxation.Relaxation(case) for _, case in relaxation.fleet_cases(task, 9000)]
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert len(relaxed) == 3
    assert peak < one_matrix / 4


def test_a_task_shares_its_instances_travel_times():
    day, seen = corridor(at("a", 5)), []
    wardroute.solve(day, lambda task, budget: seen.append(task.instance.travel) or task.plan([["a"]]))
    assert seen[0] is day.travel
