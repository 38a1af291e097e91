"""The loops over a table's rows, compiled, at lengths on both sides of a vector's."""

import numpy as np
import pytest

from wardroute.formulations.branch_and_price.completion.completion import NO_WAY
from wardroute.formulations.branch_and_price.completion.rows import add_rounding_down, lower
from wardroute.runtime.kernels import kernel

COUNTS = (-1, 0, 1, 7, 8, 9, 70)


@kernel
def both(lowered, summed, added, values, count):
    lower(lowered, 2, added, values, 3, count)
    add_rounding_down(summed, 2, added, values, 3, count)


@pytest.mark.parametrize("count", COUNTS)
@pytest.mark.parametrize("added", [np.float32(0.1), np.float32(-3000.7)])
def test_a_sum_is_rounded_down_and_nothing_outside_the_row_changes(count, added):
    values, before = np.random.default_rng(0).normal(0, 1e4, (2, 80)).astype(np.float32)
    values[5] = NO_WAY
    lowered, summed = before.copy(), before.copy()
    both(lowered, summed, added, values, count)
    row = np.arange(2, 2 + count)
    exact = values[row + 1].astype(float) + float(added)
    assert (summed[row] < exact).all()
    assert summed[row] == pytest.approx(exact, rel=1e-6)
    assert np.array_equal(lowered[row], np.minimum(before[row], values[row + 1] + added))
    for after in (lowered, summed):
        assert np.array_equal(np.delete(after, row), np.delete(before, row))
