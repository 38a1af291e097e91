"""The arguments and flags that commands share."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from wardroute.planning.methods import METHODS, in_words
from wardroute.runtime.errors import InputError

if TYPE_CHECKING:
    from wardroute.model.problem.instance import Instance


def _flag(panel: str) -> Callable[..., Any]:
    return lambda text, *names, **more: typer.Option(
        *names, help=text, rich_help_panel=panel, show_default=False, **more
    )


budget_flag, _shaping, _parameter = (
    _flag("Budget"),
    _flag("Instance"),
    _flag("Parameters (override the file)"),
)

SITE_OPTIONS = (
    "travel",
    "robots",
    "periods",
    "charging_time",
    "depot",
    "capacity",
    "encoding",
    "columns",
    "priorities",
    "shortest_paths",
)
# Keywords of `load` that are mappings, with the flag that gives one pair.
PAIR_FLAGS = {"columns": "--column", "priorities": "--priority"}

Source = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE", help="A file, a fetched name, or a bundled one: demo, demo-small, demo-parcels."
    ),
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document and nothing else.")]
Out = Annotated[
    list[Path] | None,
    typer.Option(
        metavar="FILE",
        help="Also write a .json, .sol, .csv, .xlsx, .png, .svg, .pdf or .html file. May be repeated.",
    ),
]
METHOD_NAMES = in_words(METHODS)
Method = Annotated[str, typer.Option(help=f"Stage 1: {METHOD_NAMES}.")]
Seed = Annotated[int, budget_flag("Seeds every random choice. Default 0.")]
Iterations = Annotated[
    int | None, budget_flag("Iterations of the search. The same seed then gives the same plan.")
]
TimeLimit = Annotated[float | None, budget_flag("Stop after this long.", metavar="SECONDS")]
Workers = Annotated[int, budget_flag("Cores to use. Default 1.")]


@dataclass(frozen=True)
class InstanceOptions:
    """The keywords of `load`. None is a flag that was not given."""

    first: Annotated[int | None, _shaping("Only the first N requests.", metavar="N")] = None
    rounding: Annotated[
        str | None, _shaping("Of travel times: none, dimacs (cut to one decimal) or round.")
    ] = None
    dynamism: Annotated[float | None, _shaping("Release this share during the day.", metavar="PERCENT")] = (
        None
    )
    low_share: Annotated[float | None, _shaping("Share of drawn priorities that are low. Default 0.5.")] = (
        None
    )
    release_rule: Annotated[
        str | None,
        _shaping("How late --dynamism may release a request: reachable, before-opening or before-closing."),
    ] = None
    travel: Annotated[Path | None, _shaping("Travel times for a table of requests.", metavar="FILE")] = None
    depot: Annotated[str | None, _shaping("The location where robots load.", metavar="NAME")] = None
    capacity: Annotated[float | None, _shaping("What a robot carries.", metavar="Q")] = None
    robots: Annotated[
        Path | None, _shaping("The fleet, as a table with a row for each robot.", metavar="FILE")
    ] = None
    periods: Annotated[
        Path | None, _shaping("Busy hours and delays, as a table with a row for each.", metavar="FILE")
    ] = None
    encoding: Annotated[
        str | None, _shaping("Code page of files that are not Unicode, such as cp1250.", metavar="NAME")
    ] = None
    columns: Annotated[
        list[str] | None,
        _shaping(
            'The title of a column, as in latest="Due by". May be repeated.',
            "--column",
            metavar="FIELD=TITLE",
        ),
    ] = None
    priorities: Annotated[
        list[str] | None,
        _shaping(
            "What a word means, as in Routine=low. May be repeated.", "--priority", metavar="WORD=LEVEL"
        ),
    ] = None
    shortest_paths: Annotated[
        bool | None,
        _shaping(
            "Take the quickest way through the travel times; an empty cell is no direct way.",
            "--shortest-paths",
        ),
    ] = None
    preset: Annotated[
        str | None, _shaping("classic: read a benchmark file by its own set's rules.", metavar="NAME")
    ] = None
    releases: Annotated[
        str | None,
        _shaping(
            "What release times say: when orders are known, or when goods are ready.", metavar="orders|goods"
        ),
    ] = None
    strict: Annotated[bool | None, _shaping("Make every warning an error.", "--strict")] = None

    rejection_cost: Annotated[float | None, _parameter("Per rejected request. Default 1000.")] = None
    travel_cost: Annotated[float | None, _parameter("Per unit of mean travel time. Default 1.")] = None
    lateness_cost: Annotated[float | None, _parameter("Per unit of expected lateness. Default 100.")] = None
    robot_cost: Annotated[float | None, _parameter("Per robot. Default 3000.")] = None
    travel_variance: Annotated[float | None, _parameter("Per leg. Default 10.")] = None
    service_variance: Annotated[float | None, _parameter("Per request. Default 10.")] = None
    safety_stock: Annotated[
        float | None, _parameter("Share of a load that stage 1 keeps free. Default 0.2.")
    ] = None
    max_robots: Annotated[int | None, _parameter("The fleet limit, in both stages.")] = None
    epsilon: Annotated[
        float | None, _parameter("Risk of lateness that the paper's rules allow. Default 0.05.")
    ] = None
    start: Annotated[str | None, _parameter("When robots can first leave. Default 0.", metavar="TIME")] = None
    end: Annotated[
        str | None, _parameter("When robots are due back, or none. Default none.", metavar="TIME")
    ] = None
    loading_time: Annotated[float | None, _parameter("Before leaving a depot. Default 0.")] = None
    parcel_capacity: Annotated[float | None, _parameter("The parcels' own room. Default: the capacity.")] = (
        None
    )
    battery: Annotated[
        str | None,
        _parameter("How long a full battery drives, as in 360 or 6h. Default none.", metavar="DURATION"),
    ] = None
    charging_time: Annotated[str | None, _parameter("From empty to full.", metavar="DURATION")] = None
    idle_drain: Annotated[
        str | None, _parameter("What waiting uses, as a share of driving. Default 0.", metavar="SHARE")
    ] = None
    distribution: Annotated[
        str | None,
        _parameter("Of simulated times: normal or lognormal. Default normal.", metavar="NAME"),
    ] = None

    def given(self) -> dict[str, Any]:
        given = {
            name: value for name, value in vars(self).items() if value is not None and value is not False
        }
        pairs = {name: _pairs(flag, given.pop(name, [])) for name, flag in PAIR_FLAGS.items()}
        return given | {name: mapping for name, mapping in pairs.items() if mapping}

    def files(self) -> list[Path | None]:
        return [self.travel, self.robots, self.periods]

    def site(self) -> dict[str, Any]:
        """The given flags that it takes to read a table at all."""
        return {name: value for name, value in self.given().items() if name in SITE_OPTIONS}

    def load(self, source: str, seed: int = 0) -> "Instance":
        from wardroute.instances.loading import load

        return load(source, seed=seed, **self.given())


def _pairs(flag: str, texts: list[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        # A title may contain "=", and so may a site's word; a field and a level cannot.
        key, sign, value = text.partition("=") if flag == "--column" else text.rpartition("=")
        if not sign:
            example = 'latest="Due by"' if flag == "--column" else "Routine=low"
            raise InputError(f"{flag} takes a pair such as {example}, not {text!r}")
        if pairs.setdefault(key, value) != value:
            raise InputError(f"{flag} gives {key!r} twice")
    return pairs


Command = Callable[..., None]


def with_flags_of(group: type, name: str) -> Callable[[Command], Command]:
    """Gives a command one flag for each field of the dataclass `group`, and passes them to it as `name`."""

    def decorate(command: Command) -> Command:
        keyword = inspect.Parameter.KEYWORD_ONLY
        own = [each for each in inspect.signature(command).parameters.values() if each.name != name]
        flags = [
            inspect.Parameter(each.name, keyword, default=each.default, annotation=each.type)
            for each in fields(group)
        ]

        @wraps(command)
        def gathered(**arguments: Any) -> None:
            values = group(**{flag.name: arguments.pop(flag.name) for flag in flags})
            command(**{name: values}, **arguments)

        gathered.__signature__ = inspect.Signature([*own, *flags])  # type: ignore[attr-defined]
        gathered.__annotations__ = {each.name: each.annotation for each in (*own, *flags)}
        return gathered

    return decorate


with_instance_options = with_flags_of(InstanceOptions, "options")
