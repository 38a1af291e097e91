"""A smaller instance, one with rounded travel times, or one as an earlier release read it."""

from dataclasses import replace
from typing import Any

import numpy as np

from wardroute.model.problem.instance import (
    Instance,
    Matrix,
    locations_in_use,
    without_batteries,
    without_skills,
)
from wardroute.model.problem.period import MATRICES, Period
from wardroute.runtime.errors import InputError

ROUNDINGS = ("none", "dimacs", "round")
# Ten times a distance of exactly 2.3 can come out just under 23, which must not be cut to 2.2.
_GUARD_DECIMALS = 7


def first_requests(instance: Instance, count: int) -> Instance:
    """The first requests in file order, and only the locations that they need."""
    requests = instance.requests[:count]
    used = set(locations_in_use(instance.with_requests(requests)))
    places = [place for place, location in enumerate(instance.locations) if location.id in used]
    locations = [instance.locations[place] for place in places]

    def cut(owner: Instance | Period) -> dict[str, Any]:
        matrices = {name: getattr(owner, name) for name in MATRICES}
        return {name: each[np.ix_(places, places)] for name, each in matrices.items() if each is not None}

    periods = []
    for period in instance.periods:
        kept = period.locations and [name for name in period.locations if name in used]
        if kept != []:  # Else it delays no leg that is left.
            periods.append(replace(period, locations=kept, **cut(period)))
    return replace(instance, requests=requests, locations=locations, periods=periods, **cut(instance))


def as_release_2_read_it(instance: Instance) -> Instance:
    """Release 0.2.0 read the same tables without needs, skills and batteries. Its files have that hash."""
    return without_batteries(without_skills(instance))


def rounded(instance: Instance, rounding: str) -> Instance:
    """`dimacs` cuts travel times to one decimal, and `round` takes the nearest whole number."""
    if rounding not in ROUNDINGS:
        raise InputError(f"rounding is one of {', '.join(ROUNDINGS)}, not {rounding!r}")
    if rounding == "none":
        return instance
    periods = [
        each
        if each.travel_times is None
        else replace(each, travel_times=rounded_times(each.travel_times, rounding))
        for each in instance.periods
    ]
    return replace(instance, travel_times=rounded_times(instance.travel, rounding), periods=periods)


def rounded_times(times: Matrix, rounding: str) -> Matrix:
    scale, shift = (10, 0.0) if rounding == "dimacs" else (1, 0.5)
    return np.floor(np.round(times * scale + shift, _GUARD_DECIMALS)) / scale
