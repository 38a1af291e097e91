"""A user's problem as plain rows, and whether given values keep one."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from pulp import LpConstraint, LpInteger, LpVariable

from wardroute.formulations.milp.arc_model import NOISE

Terms = dict[LpVariable, float]
Range = tuple[float, float]

# Of a continuous variable's unit, or of its value where a solver has written that with eight digits.
TOLERANCE = 1e-7
# Of the terms of a sum.
ROUNDING = 1e-12
# Likewise in a user's row, where a large constant that cancels must not hide that the row is broken.
USERS_ROUNDING = 2e-15
# Characters, at either end of a long constraint.
SHOWN = 40


class Row(NamedTuple):
    """The terms and the constant add up to at most 0, to 0 or to at least 0, for a `sense` of -1, 0 or 1."""

    name: str
    terms: Terms
    constant: float
    sense: int
    rounding: float = ROUNDING


def row_of(constraint: LpConstraint) -> Row:
    terms = {variable: weight for variable, weight in constraint.items() if weight}
    return Row(constraint.name or _shortened(str(constraint)), terms, constraint.constant, constraint.sense)


def _shortened(text: str) -> str:
    """A constraint without a name is known by its text."""
    return text if len(text) <= 2 * SHOWN else f"{text[:SHOWN]} ... {text[-SHOWN:]}"


def range_of(variable: LpVariable) -> Range:
    low, high = variable.lowBound, variable.upBound
    return -math.inf if low is None else low, math.inf if high is None else high


def is_integer(variable: LpVariable) -> bool:
    return bool(variable.cat == LpInteger)


def least_sum(terms: Terms, ranges: Mapping[LpVariable, Range]) -> float:
    return math.fsum(
        weight * (ranges[variable][0] if weight > 0 else ranges[variable][1])
        for variable, weight in terms.items()
    )


def sum_at(terms: Terms, values: Mapping[LpVariable, float]) -> float:
    return math.fsum(weight * values[variable] for variable, weight in terms.items())


def holds(row: Row, values: Mapping[LpVariable, float], sizes: Mapping[LpVariable, float]) -> bool:
    """`sizes` has the continuous variables: each may be out by `TOLERANCE` of its size."""
    products = [row.constant, *(weight * values[variable] for variable, weight in row.terms.items())]
    total = math.fsum(products)
    excess = abs(total) if row.sense == 0 else -row.sense * total
    if excess <= 0:
        return True
    size = max(
        (abs(weight) * sizes.get(variable, 0.0) for variable, weight in row.terms.items()), default=0.0
    )
    noise = NOISE * min(1.0, max(map(abs, row.terms.values()), default=1.0))
    return excess <= TOLERANCE * size + row.rounding * math.fsum(map(abs, products)) + noise


def power_of_two(size: float) -> float:
    """The nearest. Dividing by it is exact."""
    return 2.0 ** round(math.log2(size))
