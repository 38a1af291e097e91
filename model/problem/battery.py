"""A robot's battery. Its level is a time: that for which the robot can still drive or serve."""

from typing import NamedTuple

from wardroute.model.fields import number
from wardroute.model.problem.parameters import Parameters
from wardroute.model.problem.robot import Robot
from wardroute.runtime.errors import InputError


class Battery(NamedTuple):
    full: float
    rate: float
    """What a unit of time at the depot adds."""
    idle_drain: float


def battery_from(robot: Robot | None, parameters: Parameters) -> Battery | None:
    """`robot` is None in a fleet without names."""
    own = {name: value for name, value in vars(robot).items() if value is not None} if robot else {}
    full = own.get("battery", parameters.battery)
    charging_time = own.get("charging_time", parameters.charging_time)
    if full is None:
        return None
    if charging_time is None:
        owner = f"robot {robot.id!r} has" if robot else "the robots have"
        raise InputError(
            f"{owner} a battery but no charging_time; give the time from empty to full (--charging-time)"
        )
    return Battery(full, full / charging_time, own.get("idle_drain", parameters.idle_drain))


def checked_level(level: object) -> float:
    share = number(level, "the battery's level")
    if not 0 <= share <= 1:
        raise InputError(f"the battery's level is a share of full, from 0 to 1, not {share:g}")
    return share
