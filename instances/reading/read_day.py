"""What a reader hands on: the instance, and what else its file showed."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

from wardroute.instances.reading.errors import quoted
from wardroute.model.problem.instance import Instance
from wardroute.model.problem.request import Request


class DepotService(NamedTuple):
    time: float
    place: str
    """Where the file states it."""


@dataclass(frozen=True, kw_only=True)
class ReadDay:
    instance: Instance
    source: str
    cell_of: Callable[[str, str], str] | None = None
    """The place of a field, from a request's id and the field's name."""
    cell_of_leg: Callable[[str, str], str] | None = None

    has_dates: bool = False
    has_am_pm: bool = False
    has_time_unit: bool = False
    without_deadline: frozenset[str] = frozenset()

    has_robots: bool = False
    """Whether the reader has taken the given ones already."""
    has_periods: bool = False
    """Likewise."""
    has_priorities: bool = True
    """Whether the format has a place for them."""
    releases: Literal["goods", "orders"] = "orders"
    """What its release times say: when the goods are ready at the depot, or when the order is known."""
    doubtful_releases: str | None = None
    """Their place, if the file does not say which."""
    depot_service: DepotService | None = None
    vehicles: int | None = None
    fewest_vehicles_first: bool = False
    customary_rounding: str = "none"
    """That of the published solutions of a benchmark's set."""

    def place(self, request: Request, field: str) -> str:
        if self.cell_of is not None:
            return self.cell_of(request.id, field)
        return f"{self.source}: request {quoted(request.id)}, {field}"

    def leg_place(self, origin: int, destination: int) -> str:
        start, end = (self.instance.locations[place].id for place in (origin, destination))
        if self.cell_of_leg is not None:
            return self.cell_of_leg(start, end)
        return f"{self.source}: the leg from {quoted(start)} to {quoted(end)}"
