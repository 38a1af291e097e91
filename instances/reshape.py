"""A smaller instance, or one with rounded travel times."""

from dataclasses import replace

import numpy as np

from wardroute.model.problem.instance import Instance, Matrix, locations_in_use
from wardroute.runtime.errors import InputError

ROUNDINGS = ("none", "dimacs", "round")
# Ten times a distance of exactly 2.3 can come out just under 23, which must not be cut to 2.2.
_GUARD_DECIMALS = 7


def first_requests(instance: Instance, count: int) -> Instance:
    """The first requests in file order, and only the locations that they need."""
    requests = instance.requests[:count]
    used = set(locations_in_use(instance.with_requests(requests)))
    places = [place for place, location in enumerate(instance.locations) if location.id in used]
    times, variances = (
        None if matrix is None else matrix[np.ix_(places, places)]
        for matrix in (instance.travel_times, instance.travel_variances)
    )
    locations = [instance.locations[place] for place in places]
    return replace(
        instance, requests=requests, locations=locations, travel_times=times, travel_variances=variances
    )


def rounded(instance: Instance, rounding: str) -> Instance:
    """`dimacs` cuts travel times to one decimal, and `round` takes the nearest whole number."""
    if rounding not in ROUNDINGS:
        raise InputError(f"rounding is one of {', '.join(ROUNDINGS)}, not {rounding!r}")
    if rounding == "none":
        return instance
    return replace(instance, travel_times=rounded_times(instance.travel, rounding))


def rounded_times(times: Matrix, rounding: str) -> Matrix:
    scale, shift = (10, 0.0) if rounding == "dimacs" else (1, 0.5)
    return np.floor(np.round(times * scale + shift, _GUARD_DECIMALS)) / scale
