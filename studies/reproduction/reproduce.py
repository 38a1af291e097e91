"""`reproduce`: run what a study's folder still lacks, then write its report."""

import pickle
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from wardroute.instances.reading.errors import located, warn
from wardroute.instances.reading.files import PathLike
from wardroute.model.budget import Budget, Progress
from wardroute.runtime.clock import Timer
from wardroute.runtime.errors import InputError, SolverError
from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt
from wardroute.runtime.notebook import html_table
from wardroute.studies.reproduction.definition.settings import Study, read_study
from wardroute.studies.reproduction.runs.design import Job, jobs_for, runs_of
from wardroute.studies.reproduction.runs.effort import duration_in_words, seconds_for
from wardroute.studies.reproduction.runs.executors import Pool
from wardroute.studies.reproduction.runs.folder import REPORT, Folder
from wardroute.studies.reproduction.runs.work import outcomes_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Findings:
    """What a study found. `report` is the path of its page."""

    report: Path
    verdicts: Mapping[str, str]
    """For each of the paper's claims: "reproduced", "not reproduced" or "cannot be told"."""
    failures: Mapping[str, str]
    """Why each failed run failed."""
    runs: "pd.DataFrame" = field(repr=False)
    """As in runs.csv."""

    def _repr_html_(self) -> str:
        rows = [*self.verdicts.items(), ("failed runs", len(self.failures) or None), ("report", self.report)]
        return html_table(f"A study of {len(self.runs):,} runs", rows)


def reproduce(
    study: PathLike | Mapping[str, Any] = "sample",
    *,
    out: PathLike,
    instances: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Callable[[Progress], None] | None = None,
    **overrides: Any,
) -> Findings:
    """Run a study, or resume it, and write its report.

    Args:
        study: "quick", "sample", "full", a TOML file, or a mapping with that file's keys.
        out: The study's folder.
        instances: A folder with Solomon's files, in place of the fetched ones.
        workers: The number of local processes.
        scheduler: The address of a Dask cluster to use in their place.
        progress: Called with a `Progress` during long work.
        **overrides: Any setting or parameter, such as `seeds`, `objective` or `robot_cost`, for the study.
    """
    budget = Budget(workers=workers, progress=progress)
    settings, folder = read_study(study, instances, overrides), Folder(out)
    pool = Pool(budget.workers, scheduler)
    _require_runnable(settings, pool)
    with folder.opened_for(settings):
        entries, runs = folder.entries(), runs_of(settings)
        due = [run for run in runs if not folder.is_done(run, entries.get(run.name))]
        if due:
            jobs = _compiling_first(jobs_for(settings, due))
            _announce(settings, len(runs), jobs, pool)
            _work_through(jobs, pool, folder, budget)
        budget.report(Progress("writing the report"))
        return _publish(settings, folder)


def _publish(study: Study, folder: Folder) -> Findings:
    from wardroute.studies.reproduction.findings.claims import claims_of
    from wardroute.studies.reproduction.findings.records import Records
    from wardroute.studies.reproduction.report.report import report_files

    records = Records(study, folder)
    claims = claims_of(records)
    folder.publish(report_files(records, claims))
    verdicts = {claim.text: claim.verdict for claim in claims}
    return Findings(folder.path / REPORT, verdicts, records.failures, records.runs)


def _require_runnable(study: Study, pool: Pool) -> None:
    """What would fail every run is refused before a folder is tied to these settings."""
    shapes = {
        (day.instance, day.first, day.rounding, day.low_share, day.dynamism is None): day
        for day in (run.day for run in runs_of(study))
    }
    for day in shapes.values():
        with located(day.instance):
            day.made_from(study.sources[day.instance].instance)
    if pool.workers > 1 and not pool.scheduler:
        try:
            pickle.dumps(study.functions)
        except (pickle.PicklingError, AttributeError, TypeError) as error:
            raise InputError(
                f"with several workers, a method of your own must be a module's top-level function: {error}"
            ) from None


def _compiling_first(jobs: list[Job]) -> list[Job]:
    """One job of each method leads, so that workers compile different kernels and not all the same ones."""
    leaders: dict[str, int] = {}
    for index, job in enumerate(jobs):
        leaders.setdefault(job.runs[0].method, index)
    order = sorted(leaders.values(), key=lambda index: jobs[index].runs[0].measures_gaps)
    return [jobs[index] for index in dict.fromkeys([*order, *range(len(jobs))])]


def _announce(study: Study, total: int, jobs: list[Job], pool: Pool) -> None:
    due, seconds = sum(len(job.runs) for job in jobs), sum(map(seconds_for, jobs))
    count = f"{total:,} runs" if due == total else f"Resuming: {due:,} of {total:,} runs are left"
    workers = 1 if pool.scheduler else min(pool.workers, len(jobs))
    on = "one core" if workers == 1 else f"{workers} cores"
    warn(f"{study.title}.\n{count}, which take roughly {duration_in_words(seconds / workers)} on {on}.")


def _work_through(jobs: list[Job], pool: Pool, folder: Folder, budget: Budget) -> None:
    runs, effort = sum(len(job.runs) for job in jobs), sum(map(seconds_for, jobs))
    finished, share, timer = 0, 0.0, Timer()
    shares = {id(job): seconds_for(job) / len(job.runs) / effort for job in jobs}
    with stopping_on_interrupt():
        for job, run, outcome in outcomes_of(jobs, pool):
            if isinstance(outcome, str):
                warn(f"{run.name} failed: {outcome}")
                folder.record_failure(run, outcome)
            else:
                folder.record(run, *outcome)
            finished, share = finished + 1, min(1.0, share + shares[id(job)])
            left = (
                f", about {duration_in_words(timer.elapsed * (1 - share) / share)} left"
                if 0.05 < share < 0.99
                else ""
            )
            budget.report(Progress(f"{finished:,} of {runs:,} runs{left}", share))
        if interrupted():
            raise SolverError(
                f"interrupted with {runs - finished:,} runs left; the same command resumes the study"
            )
