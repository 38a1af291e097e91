"""`wardroute template`."""

from pathlib import Path
from typing import Annotated

import typer

from wardroute.runtime.errors import InputError


def command(
    path: Annotated[
        Path, typer.Argument(metavar="[FILE]", help="An .xlsx workbook, a pair of .csv files, or .json.")
    ] = Path("my-day.xlsx"),
) -> None:
    """Write a small filled-in day, as tables to put your own requests and travel times in."""
    from dataclasses import replace

    from wardroute.cli.console import print_note
    from wardroute.cli.delivery import say_how_to_plan, write_instance
    from wardroute.instances.bundled import bundled_path
    from wardroute.instances.loading import load
    from wardroute.results.tables.instance_tables import travel_path, write_tables

    for file in (path, travel_path(path)):
        if file is not None and file.exists():  # It may well be a template that has been filled in.
            raise InputError(f"{file}: the file is already there; choose another name")
    instance = replace(load(bundled_path("demo-small")), name=path.stem)
    if path.suffix.lower() not in (".csv", ".xlsx"):
        write_instance(instance, path)
        return
    write_tables(instance, path, to_fill_in=True)
    fleet = "a table for --robots" if travel_path(path) else "the sheet of robots"
    print_note(f"needs and category may stay empty. Needs go with each robot's id and skills, in {fleet}.")
    periods = "a table for --periods" if travel_path(path) else "the sheet of periods, which has examples"
    print_note(f"A robot may have a battery and a charging_time, in minutes. Busy hours go in {periods}.")
    say_how_to_plan(instance, path)
