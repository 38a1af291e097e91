"""The instance that a stored result was made for."""

from dataclasses import asdict
from typing import Any

from wardroute.cli.console import print_note
from wardroute.cli.options import PAIR_FLAGS, SITE_OPTIONS, InstanceOptions
from wardroute.instances.loading import load
from wardroute.instances.reshape import as_release_2_read_it
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.parameters import Parameters
from wardroute.model.result import Provenance, Result
from wardroute.runtime.errors import InputError


def instance_for(result: Result, source: str, options: InstanceOptions, seed: int | None) -> Instance:
    """A flag comes first, then the file. What neither sets is taken from the result's record."""
    given: dict[str, Any] = options.given() | ({} if seed is None else {"seed": seed})
    record = result.provenance
    if record is None:
        return load(source, **given)
    # A result names no file to open, so the tables of travel, robots and periods come from the flags alone.
    # A preset is in the record as its rounding and its parameters.
    unrecorded = ("travel", "robots", "periods", "preset")
    made_with = {name: value for name, value in record.derivation.items() if name not in unrecorded}
    for name in PAIR_FLAGS:  # A flag gives one pair, and the others still hold.
        if name in given and isinstance(made_with.get(name), dict):
            given[name] = made_with[name] | given[name]
    site = {name: value for name, value in (made_with | given).items() if name in SITE_OPTIONS}
    try:
        plain = load(source, **site)
    except InputError:
        if record.parameters.charging_time is None or "charging_time" in site:
            raise
        site["charging_time"] = record.parameters.charging_time  # A battery is not read without one.
        plain = load(source, **site)
    default, own, recorded = asdict(Parameters()), asdict(plain.parameters), asdict(record.parameters)
    taken = {name: value for name, value in recorded.items() if own[name] == default[name] != value}
    if not _is_made_for(record, plain):  # Else the file is the derived instance already.
        taken |= {name: value for name, value in made_with.items() if name in (*vars(options), "seed")}
    settled = (*given, *PAIR_FLAGS, "shortest_paths")  # The last ones are in `site`.
    taken = {name: value for name, value in taken.items() if name not in settled}
    if taken:
        as_flags = (f"--{name.replace('_', '-')} {value}" for name, value in taken.items())
        print_note(f"Using what the result records: {' '.join(as_flags)}")

    instance = load(source, **(site | taken | given)) if taken or given.keys() - site.keys() else plain
    if not _is_made_for(record, instance):
        print_note(
            f"The result was made for another instance ({record.instance_name}), or with other options."
        )
    elif instance.fingerprint() != record.instance_hash and any(each.needs for each in instance.requests):
        print_note(
            "The result was made without the requests' needs, and is now held to them. Release 0.2.0 did "
            "not read them from a table; --column needs= reads it as that did."
        )
    elif instance.fingerprint() != record.instance_hash and any(each.battery for each in instance.robots):
        print_note(
            "The result was made without the robots' batteries, and is now held to them. Release 0.2.0 did "
            "not read them from a table; --column battery= reads it as that did."
        )
    for name in changed_parameters(result, instance):
        now = getattr(instance.parameters, name)
        print_note(f"The result was made with {name} {recorded[name]}; it is now {now}.")
    return instance


def changed_parameters(result: Result, instance: Instance) -> list[str]:
    """Those on which the result's figures depend, and which are no longer as it records them."""
    recorded = vars(result.provenance.parameters if result.provenance else instance.parameters)
    changed = (name for name, value in vars(instance.parameters).items() if value != recorded[name])
    return [name for name in changed if name != "distribution" or result.objective_kind == "simulated"]


def _is_made_for(record: Provenance, instance: Instance) -> bool:
    """Or for the same tables, without their needs, skills and batteries."""
    stored = record.instance_hash
    return instance.fingerprint() == stored or as_release_2_read_it(instance).fingerprint() == stored
