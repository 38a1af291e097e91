"""From a file, a name or a table to an Instance."""

import os
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from wardroute.instances.benchmark_sets.cordeau import parse_cordeau
from wardroute.instances.benchmark_sets.pickup_files import parse_li_lim, parse_sartori
from wardroute.instances.benchmark_sets.solomon import parse_solomon
from wardroute.instances.benchmark_sets.vrplib import parse_vrplib
from wardroute.instances.bundled import RECIPES, bundled_path
from wardroute.instances.fetching import fetched_path
from wardroute.instances.formats import Format, format_of
from wardroute.instances.generate.days import REACHABLE, checked_release_rule, make_day, with_priorities
from wardroute.instances.generate.draws import Draws
from wardroute.instances.instance_json import BATTERY_FIELDS, parse_instance_json
from wardroute.instances.presets import preset_options
from wardroute.instances.reading.errors import did_you_mean, gathering_warnings, located, note, warn
from wardroute.instances.reading.files import PathLike, read_text, remember_input
from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.releases import with_releases_read
from wardroute.instances.reshape import first_requests, rounded
from wardroute.instances.shortest_paths import with_shortest_paths
from wardroute.instances.tables.batteries import battery_value
from wardroute.instances.tables.cells.csv_files import csv_tables, first_rows
from wardroute.instances.tables.cells.times import parse_time
from wardroute.instances.tables.cells.workbooks import is_workbook
from wardroute.instances.tables.day import Site, given_periods, given_robots, read_day
from wardroute.instances.tables.locations import known_depot
from wardroute.instances.tables.opening import open_tables
from wardroute.instances.tables.site_words import SiteWords
from wardroute.instances.warnings.collect import warn_about
from wardroute.model.fields import number, store, whole_number
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.runtime.errors import InputError
from wardroute.runtime.unstated import Unstated

_PARSERS = {
    "vrplib": parse_vrplib,
    "li-lim": parse_li_lim,
    "sartori": parse_sartori,
    "cordeau": parse_cordeau,
}


_UNSTATED = Unstated("none")


def load(
    source: Any,
    *,
    first: int | None = None,
    rounding: str = _UNSTATED,
    dynamism: float | None = None,
    low_share: float = 0.5,
    release_rule: str = REACHABLE,
    seed: int = 0,
    travel: Any = None,
    depot: str | None = None,
    capacity: float | None = None,
    robots: Any = None,
    periods: Any = None,
    encoding: str | None = None,
    columns: Mapping[str, str] | None = None,
    priorities: Mapping[str, str] | None = None,
    shortest_paths: bool = False,
    preset: str | None = None,
    releases: str | None = None,
    strict: bool = False,
    **parameters: Any,
) -> Instance:
    """Read an instance, and warn where it cannot be what was meant.

    Args:
        source: A file, a bundled or fetched name, a pandas DataFrame of requests, or an Instance.
        first: Keep only this many requests.
        rounding: Of travel times: "none", "dimacs" (cut to one decimal) or "round". By default the
            preset's, or else none.
        dynamism: Release this percentage of the requests during the day.
        low_share: The share of drawn priorities that are low.
        release_rule: How late a drawn release may be: "reachable", "before-opening" or "before-closing".
        seed: Draws the releases and priorities.
        travel: For a table of requests, the travel times, as a file or a DataFrame.
        depot: The location where robots load. A table needs it.
        capacity: What a robot carries. A table needs it.
        robots: The whole fleet, as a file of a table, a DataFrame or a list of `Robot` objects.
        periods: Busy hours and delays, in place of the file's own: a file of a table, a DataFrame or a list
            of `Period` objects.
        encoding: The code page of files that are not Unicode.
        columns: The title of a field's column, such as {"latest": "Due by"}. An empty title means none.
            Those of "skills" and of the battery are in the table of robots.
        priorities: What a table's words mean, such as {"Routine": "low"}.
        shortest_paths: Take the quickest way through the travel times, and an empty cell for no direct way.
        preset: "classic" reads a benchmark file by its own set's rules. Other arguments override it.
        releases: What release times say: when "orders" become known, or when "goods" are ready at the depot.
            By default the first, but for a file of the type MTVRPTWR.
        strict: Raise InputError in place of any warning, here or when a plan is made.
        **parameters: Any field of `Parameters`, such as `robot_cost` or `battery`. It overrides the
            file's, but not what a robot has of its own.
    """
    words = SiteWords.checked(columns, priorities)
    if checked_release_rule(release_rule) != REACHABLE and dynamism is None:
        raise InputError("release_rule is for drawn releases, so it needs dynamism")
    parameters |= _times_in(parameters)
    site = Site(
        travel=travel,
        depot=depot,
        capacity=capacity,
        robots=robots,
        periods=periods,
        charging_time=Parameters(charging_time=parameters.get("charging_time")).charging_time,
        encoding=encoding,
        words=words,
        shortest_paths=shortest_paths,
    )
    earlier = source.file_notes.warnings if isinstance(source, Instance) else ()
    with gathering_warnings(strict, earlier) as warnings:
        day = _read(source, site)
        for table_or_file in (source, travel, robots, periods):
            remember_input(table_or_file)
        instance, shaped_by = _on_site(day, site)
        own, (preset_parameters, preset_rounding) = instance.parameters, preset_options(preset, day)
        # A copy, so the caller's instance stays as it is.
        instance = with_releases_read(
            instance.with_parameters(**(preset_parameters | parameters)), day, releases
        )
        if day.depot_service and "loading_time" not in preset_parameters | parameters:
            time, place = day.depot_service
            warn(
                f"{place}: the depot's service time of {time:g} is not used; --loading-time {time:g} "
                "spends it before every trip"
            )
        if not isinstance(source, Instance):
            warn_about(replace(day, instance=instance))
        shaped_by |= {name: value for name, value in (("preset", preset), ("releases", releases)) if value}

        if first is not None:
            shaped_by["first"] = first = whole_number(first, "first", least=1)
            if first > len(instance.requests):
                note(f"{instance.name} has only {len(instance.requests)} requests, not the first {first}")
            instance = first_requests(instance, first)
        if (rounding := preset_rounding if rounding is _UNSTATED else rounding) != "none":
            instance, shaped_by["rounding"] = rounded(instance, rounding), rounding
        if dynamism is not None or (not day.has_priorities and instance.dynamic_requests):
            instance, drawn_by = _drawn(instance, dynamism, low_share, release_rule, seed, own)
            shaped_by |= drawn_by
    notes = instance.file_notes
    notes = replace(notes, warnings=tuple(dict.fromkeys(warnings)), strict=strict or notes.strict)
    if "end" in parameters or instance.parameters.end is not None:  # The closing time is settled.
        notes = replace(notes, closing=None)
    store(instance, derivation=shaped_by, file_notes=notes)
    return instance


def _times_in(parameters: Mapping[str, Any]) -> dict[str, float | None]:
    """Those that are given as text."""
    times: dict[str, float | None] = {}
    for name in ("start", "end"):
        if isinstance(text := parameters.get(name), str):
            with located(name):
                times[name] = None if (name, text.lower()) == ("end", "none") else parse_time(text)
    for name in BATTERY_FIELDS:
        if isinstance(text := parameters.get(name), str):
            with located(name):
                times[name] = (
                    None if (name, text.lower()) == ("battery", "none") else battery_value(name, text)
                )
    return times


def _on_site(day: ReadDay, site: Site) -> tuple[Instance, dict[str, Any]]:
    """The instance with the site's options applied, and those of them that a result records."""
    instance = day.instance
    given = {"encoding": site.encoding, **vars(site.words), "shortest_paths": site.shortest_paths}
    changes: dict[str, Any] = {}
    if site.depot is not None:
        changes["depot"] = known_depot(site.depot, [location.id for location in instance.locations])
    if site.capacity is not None:
        changes["capacity"] = number(site.capacity, "capacity")
    shaped_by = {**instance.derivation, **{name: value for name, value in given.items() if value}, **changes}
    if site.charging_time is not None:
        instance = instance.with_parameters(charging_time=site.charging_time)
    if site.periods is not None and not day.has_periods:
        changes["periods"] = given_periods(site, instance)
    if site.robots is not None and not day.has_robots:
        changes["robots"] = given_robots(site, instance)
    if any(getattr(instance, name) != value for name, value in changes.items()):
        instance = replace(instance, **changes)
    return with_shortest_paths(instance) if site.shortest_paths else instance, shaped_by


def _drawn(
    instance: Instance,
    dynamism: float | None,
    low_share: float,
    release_rule: str,
    seed: int,
    own: Parameters,
) -> tuple[Instance, dict[str, Any]]:
    """With drawn priorities, and releases too for a `dynamism`; and what it takes to draw the same again."""
    drawn_by: dict[str, Any] = {}
    if dynamism is None:
        instance, depends_on = with_priorities(instance, Draws(seed), low_share), ["start"]
    else:
        drawn_by["dynamism"] = dynamism = number(dynamism, "dynamism")
        if 0 < dynamism < 1:
            warn(f"dynamism is a percentage: {dynamism:g} means {dynamism:g}%, not {100 * dynamism:g}%")
        if instance.dynamic_requests:
            note(f"{instance.name}: its own release times and priorities are replaced by drawn ones")
        instance = make_day(instance, dynamism, seed, low_share, release_rule)
        depends_on = ["start", "travel_variance"]
        drawn_by |= {} if release_rule == REACHABLE else {"release_rule": release_rule}
    in_force = {key: getattr(instance.parameters, key) for key in depends_on}
    overridden = {key: value for key, value in in_force.items() if value != getattr(own, key)}
    return instance, drawn_by | {"low_share": float(low_share), "seed": int(seed)} | overridden


def _read(source: Any, site: Site) -> ReadDay:
    def parse(text: str, kind: Format) -> ReadDay:
        if kind == "json":
            fleet = None if site.robots is None else partial(given_robots, site)
            instance = parse_instance_json(text, str(path), fleet, site.charging_time)
            return ReadDay(instance=instance, source=str(path), has_robots=True)
        return (
            parse_solomon(text, str(path), site.capacity)
            if kind == "solomon"
            else _PARSERS[kind](text, str(path))
        )

    def trial(beginning: str) -> object:
        kind = format_of(beginning, path)
        with gathering_warnings(strict=True):  # The whole file will give its warnings.
            return first_rows(beginning, str(path)) if kind == "table" else parse(beginning, kind)

    if isinstance(source, Instance):
        day = ReadDay(instance=source, source=source.name)
    elif not isinstance(source, str | os.PathLike):
        return read_day(open_tables(source, "requests", site.encoding), "requests", site)
    elif is_workbook(path := find_instance(source)):
        return read_day(open_tables(path, "requests", site.encoding), path.stem, site)
    elif (kind := format_of(text := read_text(path, code_page=site.encoding, trial=trial), path)) == "table":
        return read_day(csv_tables(text, str(path)), path.stem, site)
    else:
        day = parse(text, kind)
    if site.travel is not None:
        raise InputError(f"--travel goes with a table of requests, but {day.instance.name} has its own site")
    return day


def find_instance(source: PathLike) -> Path:
    """The file that a path or a name stands for. A file of that name comes first."""
    name = os.fspath(source)
    if os.path.exists(name) and not os.path.isdir(name):
        return Path(name)
    if bundled := bundled_path(name):
        return bundled
    if fetched := fetched_path(name):
        return fetched
    if os.path.isdir(name):
        raise InputError(f"{name}: this is a folder, not a file")
    raise InputError(f"{name}: no such file or bundled instance{did_you_mean(name, RECIPES)}")
