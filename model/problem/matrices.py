"""Square tables with a row and a column for each location."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardroute.model.fields import LARGEST_NUMBER, number
from wardroute.runtime.errors import InputError

Matrix = NDArray[np.float64]


def square(values: Any, label: str, names: list[str]) -> Matrix:
    size = len(names)
    try:
        if len(values) != size:
            raise InputError(f"{label} has {len(values)} rows for {size} locations")
        for name, row in zip(names, values, strict=True):
            if len(row) != size:
                raise InputError(f"{label}: the row of {name!r} has {len(row)} values for {size} locations")
        matrix = np.array(values, dtype=np.float64, order="C").reshape(size, size)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{label} must be a square matrix of numbers") from None
    wrong = np.argwhere(~((matrix >= 0) & (matrix <= LARGEST_NUMBER)))
    if len(wrong):
        origin, destination = wrong[0]
        number(
            matrix.item(origin, destination),
            f"{label} from {names[origin]!r} to {names[destination]!r}",
            least=0,
        )
    np.fill_diagonal(matrix, 0.0)  # A leg within one location has mean 0 and variance 0.
    matrix.flags.writeable = False
    return matrix
