"""`wardroute solve`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import progress_bar
from wardroute.cli.rule_files import RuleFlag, load_rules
from wardroute.planning.methods import METHODS, PULP_METHODS, in_words

MEAN_ONLY = in_words((name for name, method in METHODS.items() if method.objectives == ("mean",)), "and")


@flags.with_instance_options
def command(
    source: flags.Source,
    options: flags.InstanceOptions,
    method: flags.Method = "search",
    objective: Annotated[
        str | None,
        typer.Option(
            help="stochastic (the paper's formula), simulated (the true mean cost), "
            f"or mean (no variance: all that {MEAN_ONLY} know)."
        ),
    ] = None,
    rule: RuleFlag = None,
    certify: Annotated[bool, typer.Option("--certify", help="Add a proven bound to the plan.")] = False,
    hindsight: Annotated[
        bool,
        typer.Option("--hindsight", help="Plan the whole day, as if every request were known at the start."),
    ] = False,
    start_from: Annotated[
        Path | None, typer.Option(metavar="PLAN", help="Begin at this plan, and return nothing worse.")
    ] = None,
    solver: Annotated[
        str | None,
        typer.Option(
            help=f"For {in_words(PULP_METHODS, 'and')}: cbc (default), highs, or any that PuLP finds."
        ),
    ] = None,
    write_model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the pruned MILP as a .lp or .mps file.")
    ] = None,
    write_whole_model: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the MILP that holds every legal plan.")
    ] = None,
    out: flags.Out = None,
    as_json: flags.Json = False,
    seed: flags.Seed = 0,
    iterations: flags.Iterations = None,
    time_limit: flags.TimeLimit = None,
    workers: flags.Workers = 1,
) -> None:
    """Plan the static requests (stage 1)."""
    instance = options.load(source, seed)  # A bad file is refused before the solvers are imported.

    from wardroute.cli.delivery import deliver, vet_outputs
    from wardroute.instances.reading.files import refuse_overwriting
    from wardroute.planning.static import solve
    from wardroute.results.loading import load_result
    from wardroute.results.sol.reading import renumbered

    vet_outputs(out, source, [*options.files(), start_from])
    for path in filter(None, (write_model, write_whole_model)):
        refuse_overwriting(path, [source, *options.files(), start_from])
    wanted: Any = objective
    with progress_bar() as progress:
        result = solve(
            instance,
            method,
            objective=wanted,
            rules=load_rules(rule),
            seed=seed,
            iterations=iterations,
            time_limit=time_limit,
            workers=workers,
            certify=certify,
            hindsight=hindsight,
            start_from=renumbered(load_result(start_from), instance, start_from) if start_from else None,
            solver=solver,
            write_model=write_model,
            write_whole_model=write_whole_model,
            progress=progress,
        )
    deliver(instance, result, out, as_json)
