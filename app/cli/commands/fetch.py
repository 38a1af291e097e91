"""`wardroute fetch`."""

from typing import Annotated

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import print_json, print_note, progress_bar


def command(
    collection: Annotated[str, typer.Argument(metavar="[SET]", help="Only solomon so far.")] = "solomon",
    source: Annotated[
        str | None,
        typer.Option("--from", metavar="FOLDER", help="A folder or an http(s) address that has the files."),
    ] = None,
    as_json: flags.Json = False,
) -> None:
    """Download Solomon's 56 instances and their best known solutions into your cache."""
    from wardroute.instances.fetching import fetch

    with progress_bar() as progress:
        folder = fetch(collection, source=source, progress=progress)
    if as_json:
        print_json({"format": "wardroute-fetch", "version": 1, "folder": str(folder)})
    else:
        print(folder)
    print_note("Every file matches its checksum. Try: wardroute run RC202 --dynamism 10")
