"""What a solver is given in place of the user's problem: a copy with narrower ranges, in sane units.

Solvers' tolerances are absolute. Each change here keeps every solution within the ranges, at no higher a
cost, so a bound on the copy is a bound on them.
"""

import math
from collections.abc import Iterable, Mapping
from statistics import median_low

from pulp import LpAffineExpression, LpConstraint, LpProblem, LpVariable

from wardroute.formulations.milp.arc_model import NOISE
from wardroute.formulations.milp.solvers.calls import solve_below
from wardroute.formulations.milp.whole.rows import Range, Row, Terms, holds, is_integer, power_of_two
from wardroute.formulations.milp.whole.variant import Variant
from wardroute.formulations.milp.whole.whole_model import Values
from wardroute.formulations.proof import OutOfTimeError
from wardroute.formulations.scaling import HIGHEST_RATE, money_unit
from wardroute.runtime.clock import Timer

# With a number outside this range in a scaled row, a solver can cut off solutions, so its bound is ignored.
SMALLEST, LARGEST = 1e-7, 1e6
# A large constant is cut no further, so that rounding leaves no tiny one.
LEAST_CONSTANT = 1e-2


class SolverCopy:
    def __init__(
        self,
        variant: Variant,
        ranges: Mapping[LpVariable, Range],
        more: Iterable[Row],
        size: float,
        timer: Timer,
    ) -> None:
        """`more` has rows beyond the variant's, and `size` is about that of the objective's value."""
        self.variant, self.problem = variant, LpProblem("wardroute")
        self.is_sound, self.is_infeasible = True, False
        self._money_unit = money_unit(size)
        self._fixed: Values = {}
        self._columns: dict[LpVariable, LpVariable] = {}
        for variable, (low, high) in ranges.items():
            self._add_column(variable, low, high)
        for row in (*variant.rows, *more):
            if timer.expired:
                raise OutOfTimeError
            self._add_row(row)
        self._set_objective(size)

    def solve(self, cutoff: float, solver: str, timer: Timer) -> tuple[float, Values | None]:
        """A bound on the solutions below `cutoff`, and the solver's values, which may be no solution."""
        if self.is_infeasible:
            return math.inf, None
        if not self._columns:
            return self._offset, self._fixed
        scaled_cutoff = (cutoff - self._offset) / self._money_unit
        bound, has_values = solve_below(self.problem, scaled_cutoff, solver, timer)
        bound = bound * self._money_unit + self._offset if self.is_sound else -math.inf
        if not has_values:
            return bound, None
        return bound, self._fixed | {variable: self._value(variable) for variable in self._columns}

    def _value(self, variable: LpVariable) -> float:
        column = self._columns[variable]
        value = column.varValue or 0.0
        value = value if column.lowBound is None else max(value, column.lowBound)
        value = value if column.upBound is None else min(value, column.upBound)
        return round(value) if is_integer(variable) else value * self._unit(variable)

    def _unit(self, variable: LpVariable) -> float:
        return self.variant.units.get(variable, 1.0)

    def _add_column(self, variable: LpVariable, low: float, high: float) -> None:
        unit = self._unit(variable)
        if is_integer(variable):
            low = math.ceil(low - NOISE) if math.isfinite(low) else low
            high = math.floor(high + NOISE) if math.isfinite(high) else high
        if high - low <= NOISE * unit:
            self.is_infeasible |= low - high > NOISE * unit
            self._fixed[variable] = low
            return
        bounds = [end / unit if math.isfinite(end) else None for end in (low, high)]
        self._columns[variable] = self.problem.add_variable(f"v{len(self._columns)}", *bounds, variable.cat)

    def _in_columns(self, row: Row) -> tuple[Terms, float]:
        terms, constants = {}, [row.constant]
        for variable, weight in row.terms.items():
            if variable in self._columns:
                terms[self._columns[variable]] = weight * self._unit(variable)
            else:
                constants.append(weight * self._fixed[variable])
        return terms, math.fsum(constants)

    def _add_row(self, row: Row) -> None:
        terms, constant = self._in_columns(row)
        if not terms:
            self.is_infeasible |= not holds(row, self._fixed, self.variant.units)
            return
        units = self.variant.units
        continuous = [abs(weight) * units[each] for each, weight in row.terms.items() if each in units]
        size = max(continuous) if continuous else median_low(map(abs, terms.values()))
        # An inequality is turned to "at most 0".
        scale = power_of_two(size) * (-row.sense or 1)
        terms = {column: weight / scale for column, weight in terms.items()}
        constant /= scale
        if row.sense:
            excess = math.fsum([constant, *(_most(column, weight) for column, weight in terms.items())])
            if excess <= NOISE:
                return
            constant = _cut_large_constants(terms, constant, excess)
        terms = {column: weight for column, weight in terms.items() if not _is_noise(column, weight)}
        if not terms:
            self.is_infeasible |= (constant if row.sense else abs(constant)) > SMALLEST
            return
        self.is_sound &= all(
            SMALLEST <= abs(weight) <= LARGEST or _is_harmless(column, weight)
            for column, weight in terms.items()
        )
        self.is_sound &= abs(constant) <= LARGEST
        self.problem.addConstraint(LpConstraint(LpAffineExpression(terms, constant), -abs(row.sense)))

    def _set_objective(self, size: float) -> None:
        terms, self._offset = self._in_columns(self.variant.objective)
        objective = LpAffineExpression()
        for column, weight in terms.items():
            if column.lowBound == 0:  # A price that dwarfs the objective is capped.
                weight = min(weight, HIGHEST_RATE * size)
            objective[column] = weight / self._money_unit
        # Not every solver has a bound for a model without an integer variable.
        objective[self.problem.add_variable("integer", 0, 1, "Integer")] = 1.0
        self.problem.setObjective(objective)


def _most(column: LpVariable, weight: float) -> float:
    end = column.upBound if weight > 0 else column.lowBound
    return math.inf if end is None else weight * end


def _is_noise(column: LpVariable, weight: float) -> bool:
    return max(_most(column, weight), _most(column, -weight)) <= NOISE


def _is_harmless(column: LpVariable, weight: float) -> bool:
    """A small difference of two times, say."""
    return abs(weight) < SMALLEST and column.isBinary()


def _cut_large_constants(terms: Terms, constant: float, excess: float) -> float:
    """Coefficient tightening, in place. A row that is never broken by more than `excess` needs no binary
    variable to weigh more. It returns the row's new constant."""
    most, constants = max(excess, LEAST_CONSTANT), [constant]
    for column, weight in terms.items():
        if abs(weight) > most and column.isBinary():
            terms[column] = math.copysign(most, weight)
            constants += [weight, -most] if weight > 0 else []
    return math.fsum(constants)
