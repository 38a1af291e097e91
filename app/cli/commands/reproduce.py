"""`wardroute reproduce`."""

import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import output, print_json, progress_bar, table
from wardroute.results.escaping import printable
from wardroute.runtime.errors import InputError

if TYPE_CHECKING:
    from wardroute.studies.reproduction.reproduce import Findings
    from wardroute.studies.reproduction.verify import Audit


@flags.with_instance_options
def command(
    options: flags.InstanceOptions,
    study: Annotated[
        Path | None,
        typer.Argument(metavar="[STUDY]", help="A TOML file. By default, a sample of the paper's."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to fill, or to resume.")] = None,
    quick: Annotated[bool, typer.Option("--quick", help="Small generated instances; no download.")] = False,
    full: Annotated[bool, typer.Option("--full", help="All 56 instances, five levels, ten seeds.")] = False,
    instances: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Solomon's files, in place of the fetched ones.")
    ] = None,
    verify: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Check a finished study. Exits with 1 on a fault.")
    ] = None,
    objective: Annotated[
        str | None,
        typer.Option(help="Of the compared methods and the gaps: stochastic (default) or simulated."),
    ] = None,
    as_json: flags.Json = False,
    seeds: Annotated[int | None, flags.budget_flag("Runs of each method on each day.", metavar="N")] = None,
    seed: Annotated[
        int | None, flags.budget_flag("Draws the days, and is the first seed. Default 0.")
    ] = None,
    iterations: flags.Iterations = None,
    time_limit: flags.TimeLimit = None,
    workers: Annotated[int | None, flags.budget_flag("Local processes. Default: one for each core.")] = None,
    scheduler: Annotated[
        str | None, flags.budget_flag("Run on this Dask cluster.", metavar="ADDRESS")
    ] = None,
) -> None:
    """Repeat the paper's experiments, or run a study of your own, and write a report."""
    from wardroute.model.budget import Budget
    from wardroute.studies.reproduction.runs.executors import Pool

    given: dict[str, Any] = {"seeds": seeds, "seed": seed, "iterations": iterations, "time_limit": time_limit}
    given["objective"] = objective
    overrides = options.given() | {name: value for name, value in given.items() if value is not None}
    chosen = [each for each in (study, quick and "quick", full and "full") if each]
    workers = Budget(workers=_cores() if workers is None else workers).workers
    if verify:
        from wardroute.studies.reproduction.verify import verify as audit_of

        if chosen or out or instances or overrides:
            raise InputError("--verify takes its settings from the folder; leave the others out")
        with progress_bar() as progress:
            audit = audit_of(verify, Pool(workers, scheduler), progress)
        _show_audit(audit, as_json)
        raise typer.Exit(bool(audit.faults))

    from wardroute.studies.reproduction.reproduce import reproduce

    if out is None:
        raise InputError("give --out DIR to run a study, or --verify DIR to check one")
    if len(chosen) > 1:
        raise InputError("give only one of a study file, --quick and --full")
    with progress_bar() as progress:
        findings = reproduce(
            chosen[0] if chosen else "sample",
            out=out,
            instances=instances,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            **overrides,
        )
    _show_findings(findings, as_json)
    raise typer.Exit(bool(findings.failures))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _show_findings(findings: "Findings", as_json: bool) -> None:
    if as_json:
        summary = {"report": str(findings.report), "runs": len(findings.runs)}
        outcome = {"verdicts": findings.verdicts, "failures": findings.failures}
        print_json({"format": "wardroute-findings", "version": 1, **summary, **outcome})
        return
    console, rows = output(), table("The paper's claim", "In this study", left=2)
    for claim, verdict in findings.verdicts.items():
        rows.add_row(claim, verdict)
    if findings.verdicts:
        console.print(rows)
        console.print()
    if findings.failures:
        console.print(f"{len(findings.failures)} of {len(findings.runs)} runs failed; the report says why.")
    console.print(f"The report is {printable(str(findings.report))}", soft_wrap=True)


def _show_audit(audit: "Audit", as_json: bool) -> None:
    if as_json:
        print_json({"format": "wardroute-audit", "version": 1, "valid": not audit.faults, **asdict(audit)})
        return
    console = output()
    for fault in audit.faults:
        console.print(printable(fault), style="red", soft_wrap=True)
    for difference in audit.not_repeated:
        console.print(f"Could not repeat {printable(difference)}", soft_wrap=True)
    if audit.failed_runs:
        console.print(f"{audit.failed_runs} run(s) had failed, as the report says.")
    done = f"{audit.checked} runs checked, {audit.repeated} repeated, {audit.recomputed} files recomputed"
    console.print(f"{'Not verified' if audit.faults else 'Verified'}: {done}.", style="bold")
