"""`wardroute generate`."""

import os
from pathlib import Path
from typing import Annotated, Any

import typer

from wardroute.cli import options as flags
from wardroute.cli.console import print_json
from wardroute.runtime.errors import InputError

Kind = Annotated[
    str,
    typer.Argument(
        metavar="[KIND or INSTANCE]",
        help="hospital; C1, C2, R1, R2, RC1 or RC2, in the manner of Solomon's classes; or any instance.",
    ),
]


@flags.with_instance_options
def command(
    options: flags.InstanceOptions,
    kind: Kind = "hospital",
    size: Annotated[int | None, typer.Option(help="The number of requests. Default 100.")] = None,
    floors: Annotated[int | None, typer.Option(help="Of a hospital. By default it suits the size.")] = None,
    wards: Annotated[int | None, typer.Option(help="Of a hospital. Default: one to four requests.")] = None,
    parcels: Annotated[
        float | None, typer.Option(metavar="PERCENT", help="A hospital's specimens and drugs made to order.")
    ] = None,
    fleet: Annotated[
        int | None, typer.Option(metavar="N", help="Give a hospital N named robots that differ.")
    ] = None,
    arrivals: Annotated[
        str | None, typer.Option(help="When a hospital's orders come: even (the default), rushes or morning.")
    ] = None,
    busy_hours: Annotated[
        bool | None,
        typer.Option("--busy-hours", help="Give a hospital slow lifts at meals, and visiting hours."),
    ] = None,
    batteries: Annotated[
        bool | None, typer.Option("--batteries", help="Give a hospital's robots a battery of three hours.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="A .json file, or tables as .xlsx or .csv. Default: print the JSON.")
    ] = None,
    as_json: flags.Json = False,
    seed: flags.Seed = 0,
) -> None:
    """Make a hospital day or a Solomon-like instance, draw a day from an instance, or convert one."""
    from wardroute.cli.delivery import write_instance
    from wardroute.instances.generate import generate, is_kind
    from wardroute.instances.instance_json import instance_document
    from wardroute.instances.loading import load

    asked: dict[str, Any] = {
        "size": size,
        "floors": floors,
        "wards": wards,
        "parcels": parcels,
        "fleet": fleet,
        "arrivals": arrivals,
        "busy_hours": busy_hours,
        "batteries": batteries,
    }
    shape = {name: value for name, value in asked.items() if value is not None}
    if is_kind(kind) and not os.path.isfile(kind):
        given = options.given()
        own = () if "release_rule" in given else ("dynamism", "low_share")  # Else `load` draws the day.
        drawing = {name: given.pop(name) for name in own if name in given}
        instance = load(generate(kind, seed=seed, **shape, **drawing), seed=seed, **given)
    elif shape:
        flag = next(iter(shape)).replace("_", "-")
        raise InputError(
            f"--{flag} goes with the kinds hospital, C1, C2, R1, R2, RC1 and RC2, and {kind} is "
            "none of them; --first N keeps a part of an instance"
        )
    else:
        instance = options.load(kind, seed)
    if out is not None:
        write_instance(instance, out)
    if out is None or as_json:
        print_json(instance_document(instance))
