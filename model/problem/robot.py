"""Named robots, and what is left of them once every default is filled in."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple

from wardroute.model.fields import identifier, numbers_if_given, positive_if_given, store
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.skills import checked_words
from wardroute.runtime.errors import InputError


@dataclass(frozen=True)
class Robot:
    """One robot of an instance's fleet. What is left out is the instance's.

    It reloads at its `depot`, may leave from `start` on, is due back by `end`, and costs `cost` if used.
    It may serve a request whose `needs` are among its `skills` and its own id.
    `battery`, `charging_time` and `idle_drain` are as in `Parameters`.
    """

    id: str
    _: KW_ONLY
    depot: str | None = None
    capacity: float | None = None
    parcel_capacity: float | None = None
    cost: float | None = None
    start: float | None = None
    end: float | None = None
    skills: Sequence[str] = ()
    battery: float | None = None
    charging_time: float | None = None
    idle_drain: float | None = None

    def __post_init__(self) -> None:
        label = f"robot {identifier(self.id, 'a robot id')!r}: "
        if self.depot is not None:
            identifier(self.depot, f"{label}depot")
        numbers_if_given(self, label, "capacity", "parcel_capacity", "cost", "idle_drain", least=0)
        positive_if_given(self, label, "battery", "charging_time")
        if self.idle_drain is not None and self.idle_drain > 1:
            raise InputError(f"{label}idle_drain is a share from 0 to 1, not {self.idle_drain:g}")
        numbers_if_given(self, label, "start", "end")
        store(self, skills=checked_words(self.skills, f"{label}skills"))


class RobotType(NamedTuple):
    """On a robot of one type and one battery, a route has the same times and the same cost as on another."""

    depot: str
    capacity: float
    parcel_capacity: float
    cost: float
    start: float
    end: float
    """Infinite for none."""


def type_of(robot: Robot | None, depot: str, capacity: float, parameters: Parameters) -> RobotType:
    """`robot` is None in a fleet without names. The other arguments are the instance's."""
    own = {name: value for name, value in vars(robot).items() if value is not None} if robot else {}
    capacity = own.get("capacity", capacity)
    parcels = capacity if parameters.parcel_capacity is None else parameters.parcel_capacity
    start = own.get("start", parameters.start)
    end = own.get("end", math.inf if parameters.end is None else parameters.end)
    if end < start:
        raise InputError(
            f"robot {own['id']!r}: its shift ends (end {end:g}) before it starts (start {start:g})"
        )
    return RobotType(
        depot=own.get("depot", depot),
        capacity=capacity,
        parcel_capacity=own.get("parcel_capacity", parcels),
        cost=own.get("cost", parameters.robot_cost),
        start=start,
        end=end,
    )
