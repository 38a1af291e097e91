"""Arithmetic on rows of a table, in single precision. Unsigned indices let LLVM vectorise the loops."""

import numpy as np
from numpy.typing import NDArray

from wardroute.runtime.kernels import inline_kernel

Table = NDArray[np.float32]

# Several times the relative error of one addition.
ROUNDING = np.float32(4e-7)


@inline_kernel
def rounded_down(value: np.float32) -> np.float32:
    """Lower than `value` by more than a few additions that gave it could have raised it."""
    return value - ROUNDING * abs(value)


@inline_kernel
def lower(target: Table, first: int, added: np.float32, values: Table, offset: int, count: int) -> None:
    """Make `target[first + k]` at most `added + values[offset + k]`, for each k under `count`."""
    to, source = np.uint64(first), np.uint64(offset)
    for k in range(np.uint64(max(0, count))):
        old, new = target[to + k], added + values[source + k]
        target[to + k] = new if new < old else old


@inline_kernel
def add_rounding_down(
    target: Table, first: int, added: np.float32, values: Table, offset: int, count: int
) -> None:
    """Set `target[first + k]` to just under `added + values[offset + k]`, for each k under `count`."""
    to, source = np.uint64(first), np.uint64(offset)
    for k in range(np.uint64(max(0, count))):
        target[to + k] = rounded_down(added + values[source + k])
