"""Batteries that are half given, or given in hours."""

from wardroute.instances.reading.errors import quoted
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.problem.instance import battery_of, has_batteries

_LONGEST_IN_HOURS = 24
# No charger gives this many minutes of driving in a minute.
_FASTEST_RATE = 100


def battery_warning(day: ReadDay) -> str | None:
    instance = day.instance
    if not has_batteries(instance):
        owners = instance.parameters, *instance.robots
        unused = [
            name for name in ("charging_time", "idle_drain") if any(getattr(each, name) for each in owners)
        ]
        if not unused:
            return None
        return (
            f"{day.source}: {unused[0]} has no effect, as no robot has a battery; give --battery, or the "
            "robots a column 'battery (h)'"
        )
    for robot in instance.robots:
        if robot.charging_time and battery_of(instance, robot.id) is None:
            return (
                f"robot {quoted(robot.id)} has a charging_time but no battery, so it is planned never to run "
                "flat; give it a battery, or take its charging_time away to confirm it"
            )
    names: list[str | None] = [robot.id for robot in instance.robots]
    for name in names or [None]:
        if not instance.clock_times or (battery := battery_of(instance, name)) is None:
            continue
        owner = "the robots" if name is None else f"robot {quoted(name)}"
        if battery.full <= _LONGEST_IN_HOURS:
            field, minutes = "battery", battery.full
        elif battery.rate >= _FASTEST_RATE and battery.full / battery.rate <= _LONGEST_IN_HOURS:
            field, minutes = "charging_time", battery.full / battery.rate
        else:
            continue
        return (
            f"{owner}: a {field} of {minutes:g} is read as minutes; if it is hours, write {60 * minutes:g}, "
            "or end its column's title with (h)"
        )
    return None
