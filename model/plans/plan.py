"""What the robots do. Whether a plan suits an instance is the checker's question."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, zip_longest

from wardroute.model.fields import identifier, store
from wardroute.model.plans.stop import DEPOT, Route, Stop, stops_of, without_empty_trips
from wardroute.runtime.errors import InputError
from wardroute.runtime.notebook import html_table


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
        tails = (without_empty_trips(DEPOT, stops_of(route)) for route in routes)
        return Plan([(DEPOT, *tail) for tail in tails], rejected, robot_ids)

    @property
    def served(self) -> tuple[str, ...]:
        """The requests that are delivered."""
        stops = chain.from_iterable(self.routes)
        return tuple(stop.request for stop in stops if stop.request is not None and stop.is_delivery)

    def _repr_html_(self) -> str:
        def name(stop: Stop) -> str:
            return {"depot": "reload", "pickup": f"fetch {stop.request}"}.get(stop.kind, str(stop.request))

        rows = [
            (robot_id or f"robot {index}", " → ".join(map(name, route[1:-1])))
            for index, (robot_id, route) in enumerate(robots_and_routes(self))
        ]
        return html_table("Routes", [("rejected", ", ".join(self.rejected) or None), *rows])


def robots_and_routes(plan: Plan) -> list[tuple[str | None, Route]]:
    """Each route after its robot's id, which is None in a fleet without names."""
    return list(zip_longest(plan.robot_ids or (), plan.routes))
