"""Every test of a day, whatever its format, and of a plan against what its file said."""

from wardroute.instances.reading.errors import gathering_warnings, warn
from wardroute.instances.reading.read_day import ReadDay
from wardroute.instances.warnings.batteries import battery_warning
from wardroute.instances.warnings.clock import clock_warning
from wardroute.instances.warnings.durations import service_warning, travel_warning
from wardroute.instances.warnings.parcels import due_after_every_shift, fetched_too_late
from wardroute.instances.warnings.periods import period_warnings
from wardroute.instances.warnings.site import blocked_legs, degrees, free_legs
from wardroute.model.plans.evaluate import schedules
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance


def warn_about(day: ReadDay) -> None:
    if not day.instance.requests:
        return
    clock, coordinates = clock_warning(day), degrees(day)
    # Durations are judged by the windows, so a warning about those would be said three times.
    durations = () if clock or coordinates else (service_warning(day), travel_warning(day))
    unmeetable = () if clock else (fetched_too_late(day), due_after_every_shift(day))
    legs = free_legs(day), blocked_legs(day), *period_warnings(day)
    for warning in filter(None, (clock, coordinates, *durations, *unmeetable, *legs, battery_warning(day))):
        warn(warning)


def warnings_with(instance: Instance, plan: Plan) -> tuple[str, ...]:
    """Those that reading the instance gave, and any that the plan adds."""
    notes = instance.file_notes
    with gathering_warnings(notes.strict, notes.warnings) as warnings:
        if notes.closing is not None:
            returns = [visits[-1].arrival for visits in schedules(instance, plan, "mean") if visits]
            late = [time for time in returns if round(time - notes.closing.time, 6) > 0]
            if late:
                warn(
                    f"{notes.closing.place}: the depot closes at {notes.closing.time:g}, but {len(late)} of "
                    f"the plan's {len(returns)} robots are back later, the last at {max(late):g}. The plan "
                    f"is not held to it; --end {notes.closing.time:g} or --preset classic makes it so"
                )
    return tuple(warnings)
