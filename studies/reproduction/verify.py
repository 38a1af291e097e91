"""`reproduce --verify`: whether a study's folder is what its settings give."""

import math
import random
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cache, partial
from pathlib import Path
from typing import Any, NamedTuple

from wardroute.instances.loading import load
from wardroute.instances.reading.documents import Document
from wardroute.instances.reading.errors import located
from wardroute.instances.reading.files import PathLike, parse_json, read_json
from wardroute.model.budget import Progress
from wardroute.model.problem.instance import Instance
from wardroute.planning.methods import name_of
from wardroute.planning.provenance import version
from wardroute.results.loading import load_result
from wardroute.results.stored.result_json import result_from_document
from wardroute.runtime.errors import WardrouteError
from wardroute.studies.reproduction.definition.settings import Study, restored_study
from wardroute.studies.reproduction.definition.sources import Source, instance_file, sha256
from wardroute.studies.reproduction.findings.claims import claims_of
from wardroute.studies.reproduction.findings.records import Records
from wardroute.studies.reproduction.paper import CASE_METHOD
from wardroute.studies.reproduction.report.report import report_files
from wardroute.studies.reproduction.runs.design import Job, Run, jobs_for, runs_of
from wardroute.studies.reproduction.runs.executors import Pool
from wardroute.studies.reproduction.runs.folder import JOURNAL, MANIFEST, Folder, machine
from wardroute.studies.reproduction.runs.gap_runs import contradictions, gap_figures, refuted_bounds
from wardroute.studies.reproduction.runs.measures import Measurer
from wardroute.studies.reproduction.runs.tabu_readings import as_read
from wardroute.studies.reproduction.runs.work import cause_of, day_of, outcomes_of
from wardroute.validate.checker.verdict import check

REPEATS_PER_METHOD = 2
Reporter = Callable[[Progress], None]


@dataclass(frozen=True)
class Audit:
    faults: list[str]
    """Each begins with the file that it is about."""
    checked: int = 0
    repeated: int = 0
    recomputed: int = 0
    failed_runs: int = 0
    not_repeated: list[str] = field(default_factory=list)
    """What another release made, and this one does otherwise. It is no fault."""


def verify(path: PathLike, pool: Pool, progress: Reporter = lambda _: None) -> Audit:
    """It writes nothing. Each step rests on the one before, so a step with faults is the last."""
    folder = Folder(path)
    folder.read_manifest()
    if faults := list(_altered_instances(folder)):
        return Audit(faults)
    study = stored_study(folder)
    entries, runs = folder.entries(), runs_of(study)
    if missing := [run for run in runs if run.name not in entries]:
        return Audit([f"{JOURNAL}: it lacks {len(missing)} of the study's runs, such as {missing[0].name}"])
    stored = [run for run in runs if "error" not in entries[run.name]]
    faults = [
        f"{run.stored_as}: {_state(folder, run.stored_as)}"
        for run in stored
        if not folder.is_done(run, entries[run.name])
    ]
    faults += _altered_outputs(folder)

    present = [run for run in stored if folder.digest(run.stored_as)]
    checks = [
        (job, folder.path, [entries[run.name]["figures"] for run in job.runs])
        for job in jobs_for(study, present)
    ]
    done = 0
    for item, found in Pool(pool.workers).each_done(_check_stored, checks):
        done += len(item[0].runs)
        faults += (
            [f"{item[0].runs[0].stored_as}: {cause_of(found)}"] if isinstance(found, BaseException) else found
        )
        progress(Progress("checking the plans", done / len(present)))
    audit = Audit(sorted(faults), len(present), failed_runs=len(runs) - len(stored))
    if faults:
        return audit

    progress(Progress("recomputing the tables"))
    records = Records(study, folder)
    files = report_files(records, claims_of(records))
    unlike = list(_unlike_outputs(folder, files))
    sample = _sample(stored)
    progress(Progress(f"repeating {len(sample)} runs"))
    differences = list(_unrepeated(study, folder, sample, pool))
    audit = replace(audit, repeated=len(sample), recomputed=len(files))
    if (made_by := folder.manifest["wardroute"]) == version():
        return replace(audit, faults=[*unlike, *(difference.text for difference in differences)])
    # Methods improve and pages are reworded. A plan's price, and what was proven, hold in every release.
    other_release = f"it was made by wardroute {made_by}, and this is {version()}"
    faults = [difference.text for difference in differences if difference.is_fault_in_any_release]
    changed = [*unlike, *(difference.text for difference in differences if difference.text not in faults)]
    return replace(audit, faults=faults, not_repeated=[f"{text} ({other_release})" for text in changed])


def _state(folder: Folder, name: str) -> str:
    return "it has been altered" if folder.digest(name) else "it is missing"


def _altered_instances(folder: Folder) -> Iterator[str]:
    for name, record in folder.manifest["instances"].items():
        if folder.digest(file := instance_file(name)) != record["sha256"]:
            yield f"{file}: {_state(folder, file)}"


def stored_study(folder: Folder) -> Study:
    sources = {
        name: Source(name, load(folder.path / instance_file(name)), bool(record["solomon"]))
        for name, record in folder.manifest["instances"].items()
    }
    with located(folder.path / MANIFEST):
        return restored_study(folder.manifest["settings"], sources)


def _altered_outputs(folder: Folder) -> Iterator[str]:
    for name, digest in folder.manifest["files"].items():
        if folder.digest(name) != digest:
            yield f"{name}: {_state(folder, name)}"


def _unlike_outputs(folder: Folder, files: dict[str, bytes]) -> Iterator[str]:
    # Other versions of the libraries draw other bytes. The manifest's hashes still cover those files.
    same_libraries = folder.manifest.get("reported_with") == machine()["versions"]
    for name in sorted(files.keys() | folder.manifest["files"].keys()):
        if name not in files or name not in folder.manifest["files"]:
            yield f"{name}: the manifest and the runs disagree on whether the report has this file"
        elif (same_libraries or name.endswith((".csv", ".tex"))) and sha256(files[name]) != folder.digest(
            name
        ):
            yield f"{name}: it is not what the runs give"


def _check_stored(item: tuple[Job, Path, list[Document]]) -> list[str]:
    job, path, recorded = item
    day, faults = cache(partial(day_of, job)), list[str]()
    measurer = Measurer(job.runs[0].day.seed, job.samples)
    for run, figures in zip(job.runs, recorded, strict=True):
        try:
            if fault := next(_faults_of(run, path / run.stored_as, day(run.day), measurer, figures), None):
                faults.append(f"{run.stored_as}: {fault}")
        except WardrouteError as error:
            faults.append(f"{run.stored_as}: {str(error).removeprefix(f'{path / run.stored_as}: ')}")
    return faults


def _faults_of(run: Run, file: Path, day: Instance, measurer: Measurer, recorded: Document) -> Iterator[str]:
    if run.measures_gaps:
        figures = gap_figures(read_json(file))
        yield from contradictions(figures, figures)
    else:
        result = load_result(file)
        yield from (violation.message for violation in check(day, result).violations)
        record = result.provenance
        method, policy = (each and name_of(as_read(each, run)) for each in (run.method, run.policy))
        method = "prior" if method == CASE_METHOD else method
        made = record and (record.instance_hash, record.parameters, record.seed, record.method, record.policy)
        if made != (day.fingerprint(), day.parameters, run.seed, method, policy):
            yield "it is the result of another run"
        figures = measurer.figures_of(day, result, run.objective)
    for name, value in figures.items():
        if not _same(value, recorded.get(name)):
            yield f"{JOURNAL} has {name} {recorded.get(name)!s:.40}, but this file gives {value!s:.40}"


def _same(value: Any, other: Any) -> bool:
    if isinstance(value, float) and isinstance(other, float | int):
        return math.isclose(value, other, rel_tol=1e-9, abs_tol=1e-9)
    return bool(value == other)


def _sample(runs: list[Run]) -> list[Run]:
    by_method: dict[str, list[Run]] = {}
    for run in runs:
        if run.repeatable or run.measures_gaps:
            by_method.setdefault(run.approach, []).append(run)
    draw = random.Random(0).sample
    return [run for each in by_method.values() for run in draw(each, min(len(each), REPEATS_PER_METHOD))]


class Difference(NamedTuple):
    text: str
    is_fault_in_any_release: bool = False


def _unrepeated(study: Study, folder: Folder, sample: list[Run], pool: Pool) -> Iterator[Difference]:
    for _, run, outcome in outcomes_of(jobs_for(study, sample), pool):
        file, again = folder.path / run.stored_as, f"{run.stored_as}: run again,"
        if isinstance(outcome, str):
            yield Difference(f"{again} it fails: {outcome}")
        elif run.measures_gaps:
            stored = gap_figures(read_json(file))
            refuted = list(refuted_bounds(stored, outcome.figures))
            for fault in contradictions(stored, outcome.figures):
                yield Difference(f"{again} {fault}", fault in refuted)
        else:
            result = result_from_document(parse_json(outcome.text), run.name)
            if result.plan != load_result(file).plan:
                yield Difference(f"{again} it gives another plan, at {result.stated_total:.2f}")
