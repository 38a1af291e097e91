"""benchmarks/mixed_enumeration.py does the same on 300 tasks."""

import pytest

from support import branching, mixed
from support.awkward import ADDITIONS
from support.scales import trial
from support.scopes import SCOPES, mixed_task


def small_task(seed):
    return mixed_task(SCOPES[seed % len(SCOPES)], seed, 3)


@pytest.mark.parametrize("seed", range(30))
def test_the_compact_models_prove_the_optimum(seed):
    assert mixed.compact_faults(small_task(seed), seed) == []


@pytest.mark.parametrize("seed", range(10))
def test_with_skills_every_method_equals_enumeration_and_the_relaxation_is_below_it(seed):
    task = mixed.task_with_skills(seed)
    assert [
        *mixed.compact_faults(task, seed),
        *mixed.search_faults(task, seed),
        *mixed.relaxation_faults(task, seed),
    ] == []


@pytest.mark.parametrize("seed", range(15))
def test_the_relaxation_is_below_the_optimum_of_each_fleet(seed):
    assert list(mixed.relaxation_faults(small_task(seed), seed)) == []


@pytest.mark.parametrize("seed", range(15))
def test_branch_and_price_proves_the_optimum_with_those_that_it_supports(seed):
    assert branching.faults_beyond_the_paper(seed) == []


@pytest.mark.parametrize("seed", range(6))
def test_no_false_claim_in_extreme_units(seed):
    found = trial(seed, ADDITIONS if seed % 2 else ("loading_time", "end", "lateness_cost"))
    assert found and set(found.values()) <= {"proven", "open"}
