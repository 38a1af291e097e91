"""What a worker does with a job. What several of its runs share is computed once."""

import logging
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from wardroute.instances.reading.documents import Document, laid_out
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result
from wardroute.planning import whole_day
from wardroute.planning.methods import METHODS, POLICIES, Method
from wardroute.planning.static import solve
from wardroute.results.stored.result_json import result_document
from wardroute.runtime.errors import WardrouteError
from wardroute.runtime.interrupts import interrupted
from wardroute.studies.reproduction.paper import CASE_METHOD, case_plan
from wardroute.studies.reproduction.runs.design import DayRecipe, Job, Run
from wardroute.studies.reproduction.runs.executors import Pool
from wardroute.studies.reproduction.runs.folder import machine
from wardroute.studies.reproduction.runs.gap_runs import gap_document, gap_figures
from wardroute.studies.reproduction.runs.measures import Measurer
from wardroute.studies.reproduction.runs.tabu_readings import as_read


class Finished(NamedTuple):
    text: str
    figures: Document
    made_on: Document


def perform(job: Job) -> list[Finished | str]:
    """For each run, what to store, or why it failed."""
    worker, outcomes = _Worker(job), list[Finished | str]()
    for run in job.runs:
        try:
            outcomes.append("it was interrupted" if interrupted() else worker.finish(run))
        except Exception as error:  # A user's own method may raise anything, and the other runs go on.
            outcomes.append(cause_of(error))
    return outcomes


def outcomes_of(jobs: list[Job], pool: Pool) -> Iterator[tuple[Job, Run, Finished | str]]:
    for job, outcomes in pool.each_done(perform, jobs):
        if isinstance(outcomes, BaseException):
            outcomes = [cause_of(outcomes)] * len(job.runs)
        yield from ((job, *each) for each in zip(job.runs, outcomes, strict=True))


def cause_of(error: BaseException) -> str:
    return str(error) if isinstance(error, WardrouteError) else f"{type(error).__name__}: {error}"


def day_of(job: Job, recipe: DayRecipe) -> Instance:
    """Without the warnings of `load`, which the study gave once when it was read."""

    def silent(record: logging.LogRecord) -> bool:
        return False

    logging.getLogger("wardroute").addFilter(silent)
    try:
        return recipe.made_from(job.source)
    finally:
        logging.getLogger("wardroute").removeFilter(silent)


class _Worker:
    def __init__(self, job: Job) -> None:
        self._job, self._measurer = job, Measurer(job.runs[0].day.seed, job.samples)
        self._day = cache(lambda recipe: day_of(job, recipe))
        self._static = cache(self._solve)
        self._eiadr_days: dict[tuple[Plan, int | None], Result] = {}

    def finish(self, run: Run) -> Finished:
        day = self._day(run.day)
        if run.measures_gaps:
            document = gap_document(day, run)
            return Finished(laid_out(document), gap_figures(document), machine())
        result = self._static(run.static) if run.policy is None else self._whole_day(run, run.policy)
        figures = self._measurer.figures_of(day, result, run.objective)
        return Finished(laid_out(result_document(result)), figures, machine())

    def _chosen(self, name: str, run: Run) -> Any:
        return self._job.functions.get(name) or as_read(name, run)

    def _solve(self, run: Run) -> Result:
        if run.method == CASE_METHOD:
            return Result(plan=case_plan())
        objective = _minimised(METHODS.get(run.method), run)
        return solve(self._day(run.day), self._chosen(run.method, run), **objective, **_budget(run))

    def _whole_day(self, run: Run, policy: str) -> Result:
        static = self._static(run.static)
        # EIADR draws nothing and ignores the safety stock, so a static plan decides its whole day.
        # A given plan has no record of its own, from which a shared day could take this run's seed.
        is_shared = policy == "eiadr" and static.provenance is not None
        known, key = self._eiadr_days if is_shared else {}, (static.plan, run.decision_iterations)
        if key not in known:
            budget: dict[str, Any] = _budget(run) | {"decision_iterations": run.decision_iterations}
            budget |= _minimised(POLICIES.get(policy), run)
            known[key] = whole_day.run(
                self._day(run.day), policy=self._chosen(policy, run), prior=static, **budget
            )
        result = known[key]
        before, record = static.provenance, result.provenance
        if before is None or record is None:
            return result
        # The record then reads as if `run` had made the static plan itself, which gives the same day.
        of_the_day = {name: getattr(record, name) for name in ("policy", "options", "loading_seconds")}
        return replace(
            result, provenance=replace(before, seconds=before.seconds + record.seconds, **of_the_day)
        )


def _minimised(method: Method | None, run: Run) -> dict[str, Any]:
    """The study's objective, unless the method knows only its own. None is a method of the user's."""
    is_able = method is None or run.objective in method.objectives
    return {"objective": run.objective} if is_able and run.objective != "stochastic" else {}


def _budget(run: Run) -> dict[str, Any]:
    return {"seed": run.seed, "iterations": run.iterations, "time_limit": run.time_limit}
