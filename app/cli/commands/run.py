"""`wardroute run`."""

from typing import Annotated

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import progress_bar
from wardroute.cli.day_options import DayOptions, with_day_options


@flags.with_instance_options
@with_day_options
def command(
    source: flags.Source,
    options: flags.InstanceOptions,
    day: DayOptions,
    certify: Annotated[
        bool, typer.Option("--certify", help="Add a bound that holds for every policy.")
    ] = False,
    out: flags.Out = None,
    as_json: flags.Json = False,
) -> None:
    """Plan the static requests, then answer each new one at its release (both stages)."""
    instance = options.load(source, day.seed)  # A bad file is refused before the solvers are imported.

    from wardroute.cli.delivery import deliver, vet_outputs
    from wardroute.planning.whole_day import run

    vet_outputs(out, source, [*options.files(), *day.files()])
    settings = day.settings(options)
    with progress_bar() as progress:
        result = run(instance, certify=certify, progress=progress, **settings, **day.budget())
    deliver(instance, result, out, as_json)
