"""Times at which legs take longer or shorter: busy hours, and delays such as a lift that is out of order."""

import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from itertools import combinations

import numpy as np

from wardroute.model.fields import identifier, number, numbers_if_given, store
from wardroute.model.problem.matrices import Matrix, square
from wardroute.runtime.errors import InputError

DAY = 1440.0
MATRICES = ("travel_times", "travel_variances")


@dataclass(frozen=True, eq=False)
class Period:
    """From `start` until `end`, and if `daily`, at those times of every day of 1,440.

    It has either `travel_times`, which replace the instance's as any `travel_variances` do, or a `delay`.
    That much is added to each leg that enters or leaves the set of `locations`, or without one, to every leg.
    A dispatcher withdraws a delay by its `id`.
    """

    start: float
    end: float
    _: KW_ONLY
    daily: bool = False
    travel_times: Matrix | None = field(default=None, repr=False)
    travel_variances: Matrix | None = field(default=None, repr=False)
    delay: float | None = None
    locations: Sequence[str] | None = None
    id: str | None = None

    def __post_init__(self) -> None:
        if self.id is not None:
            identifier(self.id, "a period's id")
        store(self, start=number(self.start, "a period's start"), end=number(self.end, "a period's end"))
        label = period_in_words(self)
        if not isinstance(self.daily, bool):
            raise InputError(f"{label}: daily must be true or false, not {self.daily!r}")
        if self.end <= self.start:
            overnight = "; to end it on the next day, add 1440" if self.daily else ""
            raise InputError(f"{label} must end after it starts{overnight}")
        if self.daily and self.end - self.start > DAY:
            raise InputError(f"{label} is daily, so it can last at most 1440")
        if (self.delay is None) == (self.travel_times is None):
            raise InputError(f"{label} needs either travel_times or a delay, and not both")
        if self.delay is not None and self.travel_variances is not None:
            raise InputError(f"{label} is a delay, which adds no variance, so it takes no travel_variances")
        numbers_if_given(self, f"{label}: ", "delay", least=0)
        if self.locations is not None:
            store(self, locations=_checked_locations(self, label))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Period) and period_digest(self) == period_digest(other)

    def __hash__(self) -> int:
        return hash(period_digest(self))


def _checked_locations(period: Period, label: str) -> tuple[str, ...]:
    if period.delay is None:
        raise InputError(f"{label} has travel_times for every leg; only a delay takes locations")
    if not isinstance(period.locations, list | tuple | set | frozenset):
        raise InputError(f"{label}: locations must be a list of ids, not {period.locations!r}")
    names = [identifier(name, f"{label}: a location") for name in period.locations]
    if not names:
        raise InputError(f"{label} has an empty list of locations; leave it out to delay every leg")
    return tuple(dict.fromkeys(names) if isinstance(period.locations, list | tuple) else sorted(names))


def period_in_words(period: Period) -> str:
    name = f" {period.id!r}" if period.id else ""
    return f"the period{name} from {period.start:g} to {period.end:g}"


def period_digest(period: Period) -> bytes:
    plain = {name: value for name, value in vars(period).items() if name not in MATRICES}
    digest = hashlib.sha256(ascii(sorted(plain.items())).encode())
    for matrix in (period.travel_times, period.travel_variances):
        digest.update(b"none" if matrix is None else np.ascontiguousarray(matrix, "<f8").data)
    return digest.digest()


def is_delayed(period: Period, origin: str, destination: str) -> bool:
    """Whether this delay applies to the leg between two locations."""
    if period.locations is None:
        return origin != destination
    return (origin in period.locations) != (destination in period.locations)


def periods_on(
    periods: Iterable[Period], locations: list[str], require_location: Callable[[str, str], None]
) -> tuple[Period, ...]:
    """Checked against a site and against each other."""
    if isinstance(periods, Period | str) or not isinstance(periods, Iterable):
        raise InputError(f"periods is a list of Period objects, not {periods!r}")
    checked = []
    for period in periods:
        if not isinstance(period, Period):
            raise InputError(f"expected a Period, not {period!r}")
        label = period_in_words(period)
        for name in period.locations or ():
            require_location(name, label)
        given = {name: getattr(period, name) for name in MATRICES if getattr(period, name) is not None}
        matrices = {name: square(values, f"{label}: {name}", locations) for name, values in given.items()}
        checked.append(replace(period, **matrices))  # type: ignore[arg-type]
    for one, other in combinations([each for each in checked if each.delay is None], 2):
        if overlap(one, other):
            raise InputError(
                f"{period_in_words(one)} and {period_in_words(other)} overlap, and both have travel_times; "
                "end one where the other starts"
            )
    return tuple(checked)


def overlap(one: Period, other: Period) -> bool:
    if not (one.daily or other.daily):
        return one.start < other.end and other.start < one.end
    later = (other.start - one.start) % DAY
    rounding = 1e-9
    return later < one.end - one.start - rounding or DAY - later < other.end - other.start - rounding
