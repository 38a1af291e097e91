"""A place, a delivery to it, and where a parcel is fetched."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from wardroute.model.fields import identifier, number, numbers_if_given, store
from wardroute.model.problem.skills import checked_words
from wardroute.runtime.errors import InputError

Priority = Literal["high", "low"]


@dataclass(frozen=True)
class Location:
    """Coordinates may be left out when the instance has a matrix of travel times."""

    id: str
    x: float | None = None
    y: float | None = None

    def __post_init__(self) -> None:
        label = f"location {identifier(self.id, 'a location id')!r}"
        if self.x is not None or self.y is not None:
            store(self, x=number(self.x, f"{label}: x"), y=number(self.y, f"{label}: y"))


@dataclass(frozen=True)
class Pickup:
    """Where and when a parcel is fetched. Without `earliest` or `latest` there is no such limit."""

    location: str
    _: KW_ONLY
    earliest: float | None = None
    latest: float | None = None
    service: float = 0.0
    service_variance: float | None = None
    """By default 0 if there is no service, and else the parameter."""

    def __post_init__(self) -> None:
        identifier(self.location, "pickup: location")
        store(self, service=number(self.service, "pickup: service", least=0))
        numbers_if_given(self, "pickup: ", "earliest", "latest")
        numbers_if_given(self, "pickup: ", "service_variance", least=0)
        _require_window("pickup", self.earliest, self.latest)


@dataclass(frozen=True)
class Request:
    """A delivery of `demand` to `location`, due between `earliest` and `latest`.

    It is stock from the robot's depot, unless it has a `pickup`: then it is a parcel, which one robot
    fetches and later delivers. `lateness_cost` replaces the parameter, at both of its stops.
    Its robot must have every skill in `needs`. A `category` changes no plan; service is reported by it.
    """

    id: str
    location: str
    _: KW_ONLY
    demand: float
    earliest: float
    latest: float
    service: float
    release: float = 0.0
    priority: Priority = "high"
    service_variance: float | None = None
    lateness_cost: float | None = None
    pickup: Pickup | None = None
    needs: Sequence[str] = ()
    category: str | None = None

    def __post_init__(self) -> None:
        label = f"request {identifier(self.id, 'a request id')!r}"
        identifier(self.location, f"{label}: location")
        for name in ("earliest", "latest", "release"):
            store(self, **{name: number(getattr(self, name), f"{label}: {name}")})
        for name in ("demand", "service"):
            store(self, **{name: number(getattr(self, name), f"{label}: {name}", least=0)})
        numbers_if_given(self, f"{label}: ", "service_variance", "lateness_cost", least=0)
        _require_window(label, self.earliest, self.latest)
        if not isinstance(self.pickup, Pickup | None):
            raise InputError(f"{label}: pickup must be a Pickup object, not {self.pickup!r}")
        store(self, needs=checked_words(self.needs, f"{label}: needs"))
        if self.category is not None:
            identifier(self.category, f"{label}: category")
        if self.priority not in ("high", "low"):
            raise InputError(f"{label}: priority is 'high' or 'low', not {self.priority!r}")


def _require_window(label: str, earliest: float | None, latest: float | None) -> None:
    if earliest is not None and latest is not None and latest < earliest:
        raise InputError(
            f"{label}: the window ends (latest {latest:g}) before it opens (earliest {earliest:g})"
        )
