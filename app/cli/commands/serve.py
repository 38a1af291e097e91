"""`wardroute serve`."""

from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import print_json, print_note, progress_bar
from wardroute.cli.day_options import DayOptions, with_day_options
from wardroute.runtime.errors import InputError

# Seconds. A client is waiting, however large the day has grown.
USUAL_DEADLINE = 0.25


@flags.with_instance_options
@with_day_options
def command(
    source: flags.Source,
    options: flags.InstanceOptions,
    day: DayOptions,
    state: Annotated[
        Path, typer.Option(metavar="FILE", help="Keeps the day. If it has one, the server goes on with it.")
    ],
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free one.")] = 8000,
    host: Annotated[str, typer.Option(help="Any other than this machine's own needs a token.")] = "127.0.0.1",
    token: Annotated[
        str | None, typer.Option(envvar="WARDROUTE_TOKEN", help="Guards everything but /health.")
    ] = None,
    reported: Annotated[
        bool, typer.Option("--reported", help="Only a robot's report finishes a stop.")
    ] = False,
    certify: Annotated[
        bool, typer.Option("--certify", help="On stopping, add a bound to a day that had no events.")
    ] = False,
    out: flags.Out = None,
    as_json: flags.Json = False,
) -> None:
    """Dispatch a live day over HTTP, until Ctrl-C. Then --out writes the day, and --json prints it."""
    if not (find_spec("fastapi") and find_spec("uvicorn")):
        raise InputError('serve needs FastAPI and uvicorn; in a clone, run pip install ".[serve]"')
    instance = options.load(source, day.seed)

    from wardroute.cli.delivery import vet_outputs, write_outputs
    from wardroute.model.budget import Budget
    from wardroute.model.result import has_events
    from wardroute.planning.live.day_settings import DaySettings
    from wardroute.planning.live.live_start import open_live_day
    from wardroute.planning.whole_day import with_bound
    from wardroute.results.shown import load_simulated_kernels
    from wardroute.results.stored.journal import Journal
    from wardroute.results.stored.result_json import result_document
    from wardroute.service.server import listen, reserved_socket, serve

    vet_outputs(out, source, [state, *options.files(), *day.files()])
    given, budget = day.settings(options), day.budget()
    with reserved_socket(host, port, token) as reserved, closing(Journal(state)) as journal:
        with progress_bar() as progress:
            settings = DaySettings(
                budget=Budget(progress=progress, **budget), usual_deadline=USUAL_DEADLINE, **given
            )
            live = open_live_day(journal, instance, settings, reported)
        load_simulated_kernels(instance)  # The board shows that cost, and no request should wait for numba.
        print_note(f"The board is at {listen(reserved)}")
        serve(live, reserved, token)
    instance, result = live.dispatcher.instance, live.dispatcher.result()
    if certify and has_events(result):
        print_note("No bound holds for a day with reports, cancellations or breakdowns.")
    elif certify:
        result = with_bound(instance, result, Budget(**budget))
    if as_json:
        print_json(result_document(result, instance))
    write_outputs(instance, result, out)
