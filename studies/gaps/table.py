"""`gap`: the table for one instance or many."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from wardroute.instances.loading import load
from wardroute.model.budget import Budget, Progress
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Objective
from wardroute.model.solver import Policy, Solver
from wardroute.model.tasks.user_rules import Rule, checked_rules
from wardroute.runtime.errors import InputError
from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt
from wardroute.studies.gaps.comparison import Comparison, GivenPlan, listed
from wardroute.studies.gaps.measure import measure, require_measurable
from wardroute.studies.gaps.rows import Measurement, Summary, summarise

if TYPE_CHECKING:
    from pandas import DataFrame


def gap(
    instances: Instance | str | Path | Iterable[Instance | str | Path],
    *,
    objective: Objective = "stochastic",
    rules: Iterable[Rule] = (),
    methods: Sequence[str | Solver] = Comparison.methods,
    policies: Sequence[str | Policy] = Comparison.policies,
    prior_method: str | Solver = Comparison.prior_method,
    plans: Sequence[GivenPlan] = (),
    exact: Sequence[str] = Comparison.exact,
    seeds: int = Comparison.seeds,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    workers: int = 1,
    each: bool = False,
    progress: Callable[[Progress], None] | None = None,
) -> "DataFrame":
    """How far heuristics, policies and given plans are from the optimum, or at most from it.

    Ctrl-C returns the rows that are finished.

    Args:
        instances: An Instance, a path or a name, or a list of them.
        objective: "stochastic", with rows in the mean objective too, or "simulated".
        rules: Your own `Rule`s, for the heuristics and the bounds. There are then no mean rows.
        methods: The heuristics of stage 1 to measure, by name or as functions.
        policies: The policies to measure, likewise.
        prior_method: Makes the static plan that the policies start from.
        plans: Plans, results or their files, for one instance.
        exact: The exact methods that take turns at each bound.
        seeds: How often each heuristic runs.
        seed: The first of those seeds.
        iterations: Of the heuristics.
        time_limit: The seconds for each bound, by default 10. A day's decisions share one limit.
        workers: The cores to use.
        each: Give a row for every run and decision, in place of their means.
        progress: Called with a `Progress` during long work.
    """
    from pandas import DataFrame

    comparison = Comparison(
        methods=methods,
        policies=policies,
        prior_method=prior_method,
        plans=plans,
        exact=exact,
        seeds=seeds,
        objective=objective,
        rules=checked_rules(rules),
    )
    budget = Budget(
        seed=seed, iterations=iterations, time_limit=time_limit, workers=workers, progress=progress
    )
    sources = listed(instances)
    if isinstance(instances, DataFrame) or not all(
        isinstance(one, Instance | str | os.PathLike) for one in sources
    ):
        raise InputError("gap takes an Instance, a path or a name, or a list of them; load reads a table")
    loaded = [source if isinstance(source, Instance) else load(source, seed=seed) for source in sources]
    with stopping_on_interrupt():
        columns, rows = tabulate(measure_all(loaded, comparison, budget), each)
    return DataFrame(rows, columns=columns)


def measure_all(
    instances: Sequence[Instance], comparison: Comparison, budget: Budget
) -> Iterator[list[Measurement]]:
    """Each instance's measurements, as they are finished."""
    if comparison.plans and len(instances) > 1:
        raise InputError(f"a plan belongs to one instance, but there are {len(instances)}")
    for instance in instances:
        require_measurable(instance, comparison)
    return (measure(instance, comparison, budget) for instance in instances if not interrupted())


def tabulate(
    measured: Iterable[list[Measurement]], each: bool
) -> tuple[Sequence[str], Sequence[Measurement | Summary]]:
    """The columns and the rows. Two instances with one name keep their own rows."""
    if each:
        return Measurement._fields, [row for rows in measured for row in rows]
    return Summary._fields, [row for rows in measured for row in summarise(rows)]
