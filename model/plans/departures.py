"""When a real robot sets out. It cannot know how long its leg will take, so it aims at the window."""

import math

from wardroute.model.plans.activity import activity_at, location_of
from wardroute.model.plans.legs import leg_time, legs_of, timed_leg
from wardroute.model.plans.steps import departure_floor
from wardroute.model.plans.stop import Stop
from wardroute.model.plans.timetable import TimedLeg
from wardroute.model.plans.timing import floor_of
from wardroute.model.problem.instance import Instance


def real_leg(instance: Instance, robot_id: str | None, origin: Stop, stop: Stop, ready: float) -> TimedLeg:
    """For a robot that is `ready` to leave `origin`, with any loading and charging done."""
    here, there = (instance.place(location_of(instance, each, robot_id)) for each in (origin, stop))
    if stop.left_at is not None:
        return stop.left_at, *leg_time(legs_of(instance), here, there, stop.left_at)
    activity = activity_at(instance, stop)
    release, earliest = (activity.release, activity.earliest) if activity else (-math.inf, -math.inf)
    floor = departure_floor(floor_of(origin.hold_until, instance.parameters.start), release)
    return timed_leg(legs_of(instance), here, there, max(ready, floor), earliest)
