"""A stop of a route. Solvers, events and files pass `Stop`s; a list of ids is only the users' shorthand."""

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from functools import lru_cache
from typing import Literal

from wardroute.model.fields import identifier, number, numbers_if_given, store
from wardroute.model.problem.battery import checked_level
from wardroute.model.problem.request import Request
from wardroute.runtime.errors import InputError

StopKind = Literal["depot", "delivery", "pickup"]
FACTS = ("done_at", "overdue_at", "skipped", "stranded_at", "out_at", "left_at", "level")


@dataclass(frozen=True)
class Stop:
    """A stop of one `kind`: "depot", "delivery" or "pickup". The robot does not leave it before `hold_until`.

    A depot stop has no `request`. A parcel has two stops, and `pickup` marks the one where it is fetched.
    The keyword fields after `charge` say what really happened, and only a dispatcher's events set them.
    """

    request: str | None
    hold_until: float | None = None
    pickup: bool = False
    _: KW_ONLY
    charge: float = 0.0
    """For a depot: how long the robot stays to charge, on top of any loading."""
    done_at: float | None = None
    """When the robot finished it. At a depot that is before any loading."""
    overdue_at: float | None = None
    """When the robot was last known not to have finished it, though it should have."""
    skipped: bool = False
    """Nothing is done here: the request was cancelled, or the robot broke down, after it had set out."""
    stranded_at: str | None = None
    """For a pickup: the location at which a broken robot left the parcel."""
    out_at: float | None = None
    """For a depot: the robot went out of service then, and was taken here. `done_at` is its return."""
    left_at: float | None = None
    """When the robot set out for it, if a delay was added or withdrawn while it was on its way."""
    level: float | None = None
    """The battery's real level, as a share of full, if the robot reported that with `done_at`."""

    def __post_init__(self) -> None:
        if self.request is not None:
            identifier(self.request, "a stop's request")
        numbers_if_given(self, "", "hold_until", "done_at", "overdue_at", "out_at", "left_at")
        if self.charge != 0 or self.charge is False:
            store(self, charge=number(self.charge, "charge", least=0))
            if self.request is not None:
                raise InputError(f"only a depot stop has a charge, not the stop of {self.request!r}")
        if self.level is not None:
            store(self, level=checked_level(self.level))
        if not isinstance(self.skipped, bool):
            raise InputError(f"skipped must be true or false, not {self.skipped!r}")
        if self.stranded_at is not None and not (identifier(self.stranded_at, "stranded_at") and self.pickup):
            raise InputError("only a pickup has stranded_at")
        if self.out_at is not None and self.request is not None:
            raise InputError("only a depot stop has out_at")
        if self.pickup is not False and (self.pickup is not True or self.request is None):
            raise InputError(
                f"pickup is true at a parcel's first stop, and else false; not {self.pickup!r} here"
            )

    @property
    def kind(self) -> StopKind:
        return kind_of(self.request, self.pickup)

    @property
    def is_delivery(self) -> bool:
        """Whether its request is really delivered here, and not skipped."""
        return self.request is not None and not self.pickup and not self.skipped


DEPOT = Stop(None)
Route = tuple[Stop, ...]


def kind_of(request: str | None, pickup: bool) -> StopKind:
    if request is None:
        return "depot"
    return "pickup" if pickup else "delivery"


def facts_of(stop: Stop) -> dict[str, float | str]:
    """Those of its fields that events have set."""
    return {
        name: value for name in FACTS if (value := getattr(stop, name)) is not None and value is not False
    }


@lru_cache(maxsize=2**15)
def plain_stop(request: str | None, pickup: bool) -> Stop:
    """Shared, since a day stores each open stop again with every decision that changes its route."""
    return DEPOT if request is None else Stop(request, None, pickup)


def as_planned(stop: Stop) -> Stop:
    """With only what a solver chooses, and so without its hold and its facts."""
    return Stop(None, charge=stop.charge) if stop.charge else plain_stop(stop.request, stop.pickup)


def stops_for(request: Request) -> list[Stop]:
    """In the order in which they are done."""
    delivery = plain_stop(request.id, False)
    return [plain_stop(request.id, True), delivery] if request.pickup else [delivery]


def stops_of(shorthand: Iterable[Stop | str | None]) -> list[Stop]:
    """None is the depot, and of an id that stands twice the first is the pickup. A `Stop` stays itself."""
    items = list(shorthand)
    last = {item: position for position, item in enumerate(items) if isinstance(item, str)}
    return [
        item if isinstance(item, Stop) else plain_stop(item, item in last and position < last[item])
        for position, item in enumerate(items)
    ]


def ids_of(stops: Iterable[Stop]) -> tuple[str | None, ...]:
    """The inverse of `stops_of`."""
    return tuple([stop.request for stop in stops])


def without_empty_trips(anchor: Stop, stops: Iterable[Stop]) -> Route:
    """The stops after `anchor`, ending at the depot and never at the depot twice in a row."""
    tail = [anchor]
    for stop in (*stops, DEPOT):
        if stop.request is not None or tail[-1].request is not None:
            tail.append(stop)
    if tail[-1].charge:  # A robot that has come home for good charges without being told to.
        tail[-1] = replace(tail[-1], charge=0.0)
    return tuple(tail[1:])
