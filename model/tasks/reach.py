"""Which requests a robot can serve from a full battery, at the quickest time of day."""

from dataclasses import dataclass, field

from wardroute.model.plans.legs import quickest_times
from wardroute.model.plans.levels import LEVEL_TOLERANCE
from wardroute.model.problem.instance import Instance, battery_of
from wardroute.model.problem.request import Request


@dataclass(frozen=True)
class Reach:
    battery: float
    depot: int
    site: Instance = field(compare=False)

    def covers(self, request: Request) -> bool:
        return self.work_for(request) <= self.battery * (1 + LEVEL_TOLERANCE / 2)

    def work_for(self, request: Request) -> float:
        """The most that one trip needs. A robot may charge with a parcel on board."""
        time, ward = quickest_times(self.site).item, self.site.place(request.location)
        delivering = time(self.depot, ward) + request.service + time(ward, self.depot)
        if request.pickup is None:
            return delivering
        origin = self.site.place(request.pickup.location)
        fetched = time(self.depot, origin) + request.pickup.service
        in_one_trip = fetched + time(origin, ward) + request.service + time(ward, self.depot)
        return min(in_one_trip, max(fetched + time(origin, self.depot), delivering))


def reach_of(instance: Instance, robot_id: str | None) -> Reach | None:
    """None without a battery."""
    if (battery := battery_of(instance, robot_id)) is None:
        return None
    return Reach(battery.full, instance.place(instance.robot_type(robot_id).depot), instance)
