"""What the robots do. Whether a plan suits an instance is the checker's question."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from functools import lru_cache
from itertools import chain, zip_longest

from wardroute.model.fields import identifier, numbers_if_given, store
from wardroute.runtime.errors import InputError
from wardroute.runtime.notebook import html_table


@dataclass(frozen=True)
class Stop:
    """A request's id, or None for the depot. The robot does not leave it before `hold_until`.

    A parcel has two stops, and `pickup` marks the one where it is fetched. The keyword fields say what
    really happened, and only a dispatcher's events set them.
    """

    request: str | None
    hold_until: float | None = None
    pickup: bool = False
    _: KW_ONLY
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

    def __post_init__(self) -> None:
        if self.request is not None:
            identifier(self.request, "a stop's request")
        numbers_if_given(self, "", "hold_until", "done_at", "overdue_at", "out_at")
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
    def is_delivery(self) -> bool:
        return self.request is not None and not self.pickup and not self.skipped


FACTS = ("done_at", "overdue_at", "skipped", "stranded_at", "out_at")


def facts_of(stop: Stop) -> dict[str, float | str]:
    """Those of its fields that events have set."""
    return {
        name: value for name in FACTS if (value := getattr(stop, name)) is not None and value is not False
    }


DEPOT = Stop(None)
Route = tuple[Stop, ...]


@dataclass(frozen=True)
class Plan:
    """One route for each robot, from the depot to the depot, and the ids of the rejected requests."""

    routes: Sequence[Route]
    rejected: Sequence[str] = ()
    robot_ids: Sequence[str] | None = None
    """Whose each route is, where the instance has `robots`."""
    is_shorthand: bool = field(default=False, compare=False, repr=False, kw_only=True)
    """Whether it may leave its pickups implied, as a benchmark set's solution file does."""

    def __post_init__(self) -> None:
        if isinstance(self.rejected, str):
            raise InputError(f"rejected is a list of ids, not the text {self.rejected!r}")
        store(self, routes=tuple(map(tuple, self.routes)))
        store(self, rejected=tuple(identifier(name, "a rejected id") for name in self.rejected))
        if self.robot_ids is not None:
            if isinstance(self.robot_ids, str):
                raise InputError(f"robot_ids is a list of ids, not the text {self.robot_ids!r}")
            names = tuple(identifier(name, "a robot id") for name in self.robot_ids)
            if len(names) != len(self.routes):
                raise InputError(f"there are {len(names)} robot_ids for {len(self.routes)} routes")
            store(self, robot_ids=names or None)
        if not set(map(type, chain.from_iterable(self.routes))) <= {Stop}:
            raise InputError("a route is a sequence of Stop objects; Plan.from_ids builds one from ids")

    @staticmethod
    def from_ids(
        routes: Iterable[Iterable[str | None]],
        rejected: Sequence[str] = (),
        robot_ids: Sequence[str] | None = None,
    ) -> "Plan":
        """A plan from the ids of its requests.

        Args:
            routes: Lists of ids, with None for a reload. The depot at either end may be left out.
                A parcel's id stands twice, the pickup first.
            rejected: The ids of the rejected requests.
            robot_ids: One for each route, where the instance has `robots`.
        """
        routes = list(routes)
        for route in routes:
            if isinstance(route, str):
                raise InputError(f"a route is a list of ids, not the text {route!r}")
        return Plan([(DEPOT, *stops_of(tidy_tail(None, route))) for route in routes], rejected, robot_ids)

    @property
    def served(self) -> tuple[str, ...]:
        """The requests that are delivered."""
        stops = chain.from_iterable(self.routes)
        return tuple(stop.request for stop in stops if stop.request is not None and stop.is_delivery)

    def _repr_html_(self) -> str:
        def name(stop: Stop) -> str:
            return "reload" if stop.request is None else f"{'fetch ' * stop.pickup}{stop.request}"

        rows = [
            (robot_id or f"robot {index}", " → ".join(map(name, route[1:-1])))
            for index, (robot_id, route) in enumerate(robots_and_routes(self))
        ]
        return html_table("Routes", [("rejected", ", ".join(self.rejected) or None), *rows])


def robots_and_routes(plan: Plan) -> list[tuple[str | None, Route]]:
    """Each route after its robot's id, which is None in a fleet without names."""
    return list(zip_longest(plan.robot_ids or (), plan.routes))


def stops_of(names: Sequence[str | None]) -> list[Stop]:
    """Of an id that stands twice, the first is the pickup."""
    last = {name: position for position, name in enumerate(names)}
    return [
        _plain_stop(name, name is not None and position < last[name]) for position, name in enumerate(names)
    ]


@lru_cache(maxsize=2**15)
def _plain_stop(name: str | None, pickup: bool) -> Stop:
    """Shared, since a day stores each open stop again with every decision that changes its route."""
    return DEPOT if name is None else Stop(name, None, pickup)


def tidy_tail(anchor: str | None, stops: Iterable[str | None]) -> tuple[str | None, ...]:
    """The stops after `anchor`, ending at the depot and never at the depot twice in a row."""
    tail = [anchor]
    for stop in (*stops, None):
        if stop is not None or tail[-1] is not None:
            tail.append(stop)
    return tuple(tail[1:])
