"""The whole model as the user has left it: its rows, its objective and the units of its variables."""

import math
from collections import Counter
from functools import cached_property
from statistics import median_low

import numpy as np
from pulp import LpAffineExpression, LpMinimize, LpVariable
from scipy.sparse import dok_array

from wardroute.formulations.milp.whole.rows import (
    USERS_ROUNDING,
    Row,
    is_integer,
    least_sum,
    power_of_two,
    range_of,
    row_of,
    sum_at,
)
from wardroute.formulations.milp.whole.whole_model import Values, WholeModel
from wardroute.model.plans.plan import Plan
from wardroute.model.solver import OPTIMALITY_TOLERANCE, cost_tolerance
from wardroute.runtime.clock import loading
from wardroute.runtime.errors import InputError

# Of a variable's unit: what rounding may hide in a user's row.
MOST_LOST = 1e-3


class Variant:
    def __init__(self, model: WholeModel, time_unit: float) -> None:
        problem = model.problem
        _refuse_unsupported(model)
        self.model, self.task, self.time_unit = model, model.task, time_unit
        users = set(map(id, model.users_constraints()))
        self.rows = [
            row_of(each)._replace(rounding=USERS_ROUNDING) if id(each) in users else row_of(each)
            for each in problem.constraints()
        ]
        self.ranges = {variable: range_of(variable) for variable in problem.variables()}
        objective = problem.objective
        self.objective = Row(
            "", {each: weight for each, weight in objective.items() if weight}, objective.constant, 0
        )
        added = objective - model.costs
        self.added = Row("", {each: weight for each, weight in added.items() if weight}, added.constant, 0)
        """What the objective has beyond (1) or (13)."""
        # The user may have removed the only row that had one of ours.
        for variable in (*model.costs, *model.choices(), *model.above_least.values()):
            self.ranges.setdefault(variable, range_of(variable))
        self.units = self._units()
        """Of the continuous variables."""
        self._refuse_lost_digits()
        self.least_added = self.added.constant + least_sum(self.added.terms, self.ranges)
        self.least_value = self.objective.constant + least_sum(self.objective.terms, self.ranges)
        if self.least_value == -math.inf:
            self._refuse_unbounded()

    @property
    def has_own_objective(self) -> bool:
        return bool(self.added.terms or self.added.constant)

    def value(self, plan: Plan, values: Values) -> float:
        """The user's objective. Without terms of their own it is the evaluator's price."""
        if not self.has_own_objective:
            return self.task.cost(plan)
        return self.objective.constant + sum_at(self.objective.terms, values)

    def size(self, value: float) -> float:
        """What an error in this value of the objective is compared with."""
        return max(abs(value - self.objective.constant), self._least_size)

    def tolerance(self, value: float) -> float:
        if not self.has_own_objective:
            return cost_tolerance(self.task.instance, value)
        return OPTIMALITY_TOLERANCE * self.size(value)

    @cached_property
    def _least_size(self) -> float:
        steps = (abs(weight) * self.units.get(each, 1.0) for each, weight in self.objective.terms.items())
        return min([1.0, *steps])

    def _units(self) -> Values:
        model = self.model
        by_kind = {"delay": self.time_unit, "late": self.time_unit}
        by_kind["load"] = power_of_two(model.graph.largest_load or 1.0)
        ours = {more: by_kind[kind] for (kind, _), more in model.above_least.items() if kind in by_kind}
        # A variable of the user's that shares a row with times or loads is one of them.
        theirs: Values = {}
        for row in self.rows:
            if sizes := [abs(weight) * ours[each] for each, weight in row.terms.items() if each in ours]:
                largest = max(sizes)
                for variable in (each for each in row.terms if each not in ours):
                    theirs.setdefault(variable, power_of_two(largest / abs(row.terms[variable])))
        units = theirs | ours
        return {each: units.get(each, 1.0) for each in self.ranges if not is_integer(each)}

    def _refuse_lost_digits(self) -> None:
        """As in `arrival <= 50 + 1e18 * (1 - x)`, where the 50 is gone before we see the row."""
        for row in self.rows:
            if row.rounding == USERS_ROUNDING and row.terms:
                weights = list(map(abs, row.terms.values()))
                steps = [
                    abs(weight) * self.units[each] for each, weight in row.terms.items() if each in self.units
                ]
                cancelling = min(abs(row.constant), max(weights))
                if 2 * USERS_ROUNDING * cancelling > MOST_LOST * max(steps, default=median_low(weights)):
                    raise InputError(
                        f"the constraint {row.name!r} has a constant of {abs(row.constant):.3g}, beside "
                        "which its other numbers are lost in rounding; use a smaller one"
                    )

    def _refuse_unbounded(self) -> None:
        """Solvers may call such a model infeasible, so look for a ray along which the objective falls."""
        with loading():
            from scipy.optimize import LinearConstraint, milp

        free: list[LpVariable] = [each for each, (low, high) in self.ranges.items() if high - low == math.inf]
        column = {variable: index for index, variable in enumerate(free)}
        rows = [row for row in self.rows if any(each in column for each in row.terms)]
        matrix = dok_array((len(rows) + 1, len(free)))
        for index, row in enumerate([self.objective, *rows]):
            terms = {
                each: weight * self.units.get(each, 1.0)
                for each, weight in row.terms.items()
                if each in column
            }
            largest = max(map(abs, terms.values()))
            for variable, weight in terms.items():
                matrix[index, column[variable]] = weight / largest
        senses = np.array([-1, *(row.sense for row in rows)])
        limits = LinearConstraint(
            matrix.tocsr(), np.where(senses < 0, -np.inf, 0), np.where(senses > 0, np.inf, 0)
        )
        lows, highs = np.isinf([self.ranges[variable] for variable in free]).T.astype(float)
        ray = milp(matrix.tocsr()[[0]].toarray()[0], constraints=limits, bounds=(-lows, highs))
        if ray.success and ray.fun < -1e-6:
            moving = [each.name for each, step in zip(free, ray.x, strict=True) if abs(step) > 1e-9]
            raise InputError(
                f"the objective can fall without end, as nothing limits the variable {moving[0]!r}"
            )


def _refuse_unsupported(model: WholeModel) -> None:
    problem = model.problem
    if problem.sense != LpMinimize:
        raise InputError("the model minimises; to maximise something, make its negative the objective")
    if not isinstance(problem.objective, LpAffineExpression):
        raise InputError(
            "the model's objective must be a PuLP expression; problem.setObjective(...) sets one"
        )
    if problem.sos1 or problem.sos2:
        raise InputError("special ordered sets do not reach the solver; write them with binary variables")
    for choice in model.choices():
        if not is_integer(choice):  # A value just short of 1 would get a legal plan cut off.
            raise InputError(
                f"the variable {choice.name!r} must stay binary; problem.solve() solves a relaxation"
            )
    for name, count in Counter(variable.name for variable in problem.variables()).items():
        if count > 1:
            raise InputError(
                f"two variables have the name {name!r}; rename yours, and use no expression of another model"
            )
