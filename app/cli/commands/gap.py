"""`wardroute gap`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import print_json, print_note, progress_bar
from wardroute.cli.rule_files import RuleFlag, load_rules
from wardroute.planning.methods import EXACT_METHODS, HEURISTICS, in_words

Names = list[str] | None


@flags.with_instance_options
def command(
    sources: Annotated[
        list[str], typer.Argument(metavar="INSTANCE...", help="Files or names. Try demo-small.")
    ],
    options: flags.InstanceOptions,
    objective: Annotated[
        str | None,
        typer.Option(help="stochastic (the default, with rows in the mean objective too) or simulated."),
    ] = None,
    rule: RuleFlag = None,
    method: Annotated[
        Names,
        typer.Option(
            help=f"Stage 1: {', '.join(HEURISTICS)} (default all that support it) or none. May be repeated."
        ),
    ] = None,
    policy: Annotated[
        Names, typer.Option(help="Stage 2: a policy of run (default eiadr) or none. May be repeated.")
    ] = None,
    prior_method: Annotated[
        str | None, typer.Option(help="Makes the static plan that the policies start from. Default tabu.")
    ] = None,
    plan: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="A plan or a day of your own. May be repeated.")
    ] = None,
    exact: Annotated[
        Names,
        typer.Option(help=f"For bounds, in turn: {in_words(EXACT_METHODS)}. Default exact, then cpsat."),
    ] = None,
    details: Annotated[bool, typer.Option("--details", help="Print every scope and objective.")] = False,
    each: Annotated[bool, typer.Option("--each", help="A row for every run and decision.")] = False,
    out: Annotated[
        list[Path] | None, typer.Option(help="Also write a .json, .csv or .xlsx file. May be repeated.")
    ] = None,
    as_json: flags.Json = False,
    seeds: Annotated[int | None, flags.budget_flag("Runs of each heuristic. Default 3.")] = None,
    seed: flags.Seed = 0,
    iterations: flags.Iterations = None,
    time_limit: Annotated[
        float | None,
        flags.budget_flag("For each bound; a day's decisions share one. Default 10.", metavar="SECONDS"),
    ] = None,
    workers: flags.Workers = 1,
) -> None:
    """Measure heuristics against exact optima and bounds, in both stages."""
    from wardroute.cli.gap_display import show_details, show_headline
    from wardroute.instances.reading.files import refuse_overwriting
    from wardroute.model.budget import Budget
    from wardroute.model.tasks.user_rules import rule_name
    from wardroute.results.export import require_known_format
    from wardroute.runtime.interrupts import interrupted, stopping_on_interrupt
    from wardroute.studies.gaps.comparison import Comparison
    from wardroute.studies.gaps.export import FORMATS, gaps_document, write_gaps
    from wardroute.studies.gaps.table import measure_all, tabulate

    given: dict[str, Any] = {
        "methods": method and [name for name in method if name != "none"],
        "policies": policy and [name for name in policy if name != "none"],
        "prior_method": prior_method,
        "plans": plan,
        "exact": exact,
        "seeds": seeds,
        "objective": objective,
        "rules": load_rules(rule),
    }
    comparison = Comparison(**{name: value for name, value in given.items() if value is not None})
    instances = [options.load(source, seed) for source in sources]
    for path in out or ():
        require_known_format(path, FORMATS)
        refuse_overwriting(path, plan or ())
    with progress_bar() as progress, stopping_on_interrupt():
        budget = Budget(
            seed=seed, iterations=iterations, time_limit=time_limit, workers=workers, progress=progress
        )
        measured = list(measure_all(instances, comparison, budget))
        cut_short = interrupted()
    if cut_short:
        print_note("Interrupted: these are the rows that were finished.")
    columns, rows = tabulate(measured, each)
    document = gaps_document(instances, comparison, budget, columns, rows, interrupted=cut_short)
    if as_json:
        print_json(document)
    elif each or details:
        show_details(measured, each)
    else:
        show_headline(measured, comparison.objective, list(map(rule_name, comparison.rules)))
    for path in out or ():
        write_gaps(path, columns, document)
        print_note(f"Wrote {path}")
