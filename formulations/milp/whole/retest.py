"""The user's problem at a plan's own values. An arrival in a MILP can be later than the plan's real one."""

import math
from typing import NamedTuple

from wardroute.formulations.milp.whole.rows import ROUNDING, TOLERANCE, Row, holds, sum_at
from wardroute.formulations.milp.whole.solver_copy import SolverCopy
from wardroute.formulations.milp.whole.variant import Variant
from wardroute.formulations.milp.whole.whole_model import Values
from wardroute.formulations.proof import OutOfTimeError
from wardroute.model.plans.plan import Plan
from wardroute.runtime.clock import Timer

# For the variables that a plan does not decide, even when the time is up.
LEAST_SECONDS = 2.0
# In units of time. A solver's tolerances explain no larger difference between its times and the real ones.
IDLE_TIME = 1e-4
# In a variable's units.
LARGE = 1e4


class Retest(NamedTuple):
    value: float
    """Of the user's objective. It is infinite unless the plan keeps every constraint at `values`."""
    values: Values
    broken: list[str]
    is_settled: bool
    """Whether no other values of the user's variables would do better."""


def retest(variant: Variant, plan: Plan, offered: Values | None, solver: str, timer: Timer) -> Retest:
    """The plan fixes routes, times and loads. The other variables keep the values that a solver has
    `offered` if those still do, and are otherwise solved for again."""
    own = variant.model.values_at(plan)
    fixed_rows = [row for row in variant.rows if row.terms.keys() <= own.keys()]
    broken = [*_out_of_range(variant, own), *_broken(variant, fixed_rows, own, own)]
    if broken:
        return Retest(math.inf, own, broken, True)
    best = Retest(math.inf, own, [], False)
    if offered is not None and _is_precise(variant, offered, own):
        best = _at(variant, plan, offered | own, own)
        if best.value <= claimed_value(variant, offered) + variant.tolerance(best.value) < math.inf:
            return best
    timer = Timer(max(timer.remaining, LEAST_SECONDS))
    ranges = variant.ranges | {variable: (value, value) for variable, value in own.items()}
    size = variant.size(
        variant.objective.constant + sum_at(variant.objective.terms, dict.fromkeys(ranges, 0.0) | own)
    )
    try:
        bound, values = SolverCopy(variant, ranges, [], size, timer).solve(math.inf, solver, timer)
    except OutOfTimeError:
        return best
    if values is not None:
        best = min(best, _at(variant, plan, values, own), key=lambda each: each.value)
    if best.value == math.inf:
        return best._replace(is_settled=bound == math.inf)
    return best._replace(is_settled=bound >= best.value - variant.tolerance(best.value))


def claimed_value(variant: Variant, offered: Values) -> float:
    return variant.objective.constant + sum_at(variant.objective.terms, offered)


def rests_on_idling(variant: Variant, offered: Values, found: Retest) -> bool:
    """Whether the solver's values are a true solution of the model, with later times than its plan has."""
    model = variant.model
    times = (more for (kind, _), more in model.above_least.items() if kind in ("delay", "late"))
    if model.exact_times or all(
        offered[each] <= found.values[each] + IDLE_TIME * variant.time_unit for each in times
    ):
        return False
    sizes = {variable: 100 * max(unit, abs(offered[variable])) for variable, unit in variant.units.items()}
    return all(holds(row, offered, sizes) for row in variant.rows)


def _is_precise(variant: Variant, offered: Values, own: Values) -> bool:
    """A solver writes eight digits, in which a very large value could hide a broken constraint."""
    return all(abs(offered[each]) <= LARGE * unit for each, unit in variant.units.items() if each not in own)


def _at(variant: Variant, plan: Plan, values: Values, own: Values) -> Retest:
    broken = _broken(variant, variant.rows, values, own)
    return Retest(math.inf if broken else variant.value(plan, values), values, broken, False)


def _broken(variant: Variant, rows: list[Row], values: Values, own: Values) -> list[str]:
    sizes = {
        variable: unit if variable in own else 2 * max(unit, abs(values.get(variable, 0.0)))
        for variable, unit in variant.units.items()
    }
    return [row.name for row in rows if not holds(row, values, sizes)]


def _out_of_range(variant: Variant, own: Values) -> list[str]:
    """A user may also fix one of the model's variables."""
    names = []
    for variable, value in own.items():
        low, high = variant.ranges[variable]
        slack = TOLERANCE * variant.units.get(variable, 0.0) + ROUNDING * abs(value)
        if not low - slack <= value <= high + slack:
            names.append(f"the bounds of {variable.name}")
    return names
