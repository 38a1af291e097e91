"""Branch-and-price within its allowance of memory, and when the machine gives it less."""

from concurrent.futures import ThreadPoolExecutor
from itertools import count

import pytest

from support.awkward import awkward_instance
from support.scopes import random_plan
from wardroute.formulations.branch_and_price import memory
from wardroute.formulations.branch_and_price.completion import grid_cache, resolutions, tables
from wardroute.formulations.branch_and_price.master.master import Master
from wardroute.formulations.branch_and_price.pricing import labels
from wardroute.formulations.branch_and_price.solve import solve_exact
from wardroute.model.budget import Budget
from wardroute.model.tasks.stages import static_task


@pytest.fixture(scope="module")
def task():
    return static_task(awkward_instance(27, 12))


@pytest.fixture(scope="module")
def optimum(task):
    return solve_exact(task, Budget()).objective


def fail_at(monkeypatch, owner, name, turn, error):
    real, calls = getattr(owner, name), count(1)

    def failing(*arguments, **keywords):
        if next(calls) == turn:
            raise error
        return real(*arguments, **keywords)

    monkeypatch.setattr(owner, name, failing)


@pytest.mark.parametrize("workers", [1, 2])
@pytest.mark.parametrize(
    ("owner", "name", "turn"), [(resolutions, "build_grid", 1), (Master, "_run", 1), (Master, "_run", 5)]
)
def test_the_branch_that_runs_out_of_memory_still_counts_in_the_bound(
    task, optimum, monkeypatch, caplog, owner, name, turn, workers
):
    fail_at(monkeypatch, owner, name, turn, MemoryError("std::bad_alloc"))
    outcome = solve_exact(task, Budget(workers=workers), random_plan(task, 0))
    assert 0 < outcome.bound <= optimum * (1 + 1e-9)
    assert outcome.status == "feasible" or outcome.objective == pytest.approx(optimum)
    assert "ran out of memory" in caplog.text


def test_another_error_is_not_taken_for_a_lack_of_memory(task, monkeypatch):
    fail_at(monkeypatch, Master, "_run", 1, RuntimeError("a fault"))
    with pytest.raises(RuntimeError, match="a fault"):
        solve_exact(task, Budget())


def test_a_worker_that_cannot_be_started_is_done_without(task, optimum, monkeypatch):
    fail_at(monkeypatch, ThreadPoolExecutor, "submit", 1, RuntimeError("can't start new thread"))
    outcome = solve_exact(task, Budget(workers=2))
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum))


def test_labels_take_less_room_where_more_is_refused(task, optimum, monkeypatch):
    fail_at(monkeypatch, labels, "empty_labels", 1, MemoryError())
    outcome = solve_exact(task, Budget())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum))


def test_grids_beyond_the_cap_are_forgotten_and_the_proof_is_the_same(task, optimum, monkeypatch):
    real, held = grid_cache.GridCache.get, []

    def counting(cache, key, build):
        grid = real(cache, key, build)
        held.append((key, len(cache._grids)))
        return grid

    monkeypatch.setattr(grid_cache, "MOST_BYTES", 0)
    monkeypatch.setattr(grid_cache.GridCache, "get", counting)
    outcome = solve_exact(task, Budget())
    assert (outcome.status, outcome.objective) == ("optimal", pytest.approx(optimum))
    assert len({key for key, _ in held}) > 1
    assert {size for _, size in held} == {1}


def test_workers_share_the_memory_for_tables(task, monkeypatch):
    real, sizes = tables.empty_completion, []
    monkeypatch.setattr(
        tables, "empty_completion", lambda grid, work: sizes.append(grid.cells) or real(grid, work)
    )
    solve_exact(task, Budget())
    largest = max(sizes)
    sizes.clear()
    monkeypatch.setattr(tables, "MOST_CELLS", largest)
    solve_exact(task, Budget(workers=4))
    assert max(sizes) <= largest / 2


def test_one_worker_on_a_small_task_has_every_cap_in_full_and_a_crowd_is_thinned(task):
    assert memory.allowance(task) == (1, 1.0)
    crowd = memory.allowance(task, 1000)
    assert crowd.workers > 1
    taken = (crowd.workers - 1) * memory.WORKER_BYTES + crowd.share * memory.SEARCH_BYTES
    assert taken <= memory.PROCESS_BYTES - memory.PROGRAM_BYTES
