"""What a dispatcher says to a new request."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from wardroute.model.live.day import Day


@dataclass(frozen=True)
class Answer:
    """The robot, the expected arrival and the chance are None for a request that is rejected or waits.

    They describe the delivery as now planned. A later decision may move a stop that no robot has left for.
    """

    accepted: bool
    robot: int | None = None
    arrival: float | None = None
    chance_on_time: float | None = None
    robot_id: str | None = None
    """Where the instance has `robots`."""
    moved: tuple[str, ...] = field(default=(), compare=False)
    """The other requests that this decision gave to another robot."""


def answer_to(request_id: str, day: Day, robots: Iterable[int], moved: tuple[str, ...]) -> Answer:
    """`robots` are those whose routes the decision changed."""
    for robot in robots:
        for visit in day.expected[robot]:
            if visit.request == request_id and not visit.pickup:
                robot_id = day.plan.robot_ids[robot] if day.plan.robot_ids else None
                return Answer(True, robot, visit.arrival, visit.chance_on_time, robot_id, moved)
    return Answer(accepted=request_id in day.waiting, moved=moved)
