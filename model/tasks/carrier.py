"""May this robot serve this request? Every method, policy and event asks `Carrier.may_serve`."""

from collections.abc import Iterable
from typing import NamedTuple

from wardroute.model.problem.request import Request
from wardroute.model.problem.skills import Skills, meets
from wardroute.model.tasks.reach import Reach

# Relative. Decimal demands that add up to the limit on paper must fit in floating point too.
LOAD_TOLERANCE = 1e-9


class Ceilings(NamedTuple):
    """What a robot's loads are compared with."""

    stock: float
    """For one trip."""
    parcels: float

    def admit(self, request: Request) -> bool:
        return request.demand <= (self.stock if request.pickup is None else self.parcels)


class Carrier(NamedTuple):
    """All that decides which requests a robot may serve."""

    ceilings: Ceilings
    skills: Skills
    reach: Reach | None = None
    """None without a battery."""

    def may_serve(self, request: Request) -> bool:
        return self.ceilings.admit(request) and meets(self.skills, request.needs) and self.reaches(request)

    def reaches(self, request: Request) -> bool:
        return self.reach is None or self.reach.covers(request)


def any_may_serve(fleet: Iterable[Carrier], request: Request) -> bool:
    return any(robot.may_serve(request) for robot in fleet)
