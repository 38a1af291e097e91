"""Named sets of options."""

import math
from typing import Any

from wardroute.instances.reading.errors import quoted
from wardroute.instances.reading.read_day import ReadDay
from wardroute.model.fields import LARGEST_NUMBER, number
from wardroute.model.problem.instance import Instance
from wardroute.runtime.errors import InputError

# So high that the least lateness outweighs any detour, and in robots, any robot.
HARD_WINDOW_PRICE, HARD_WINDOW_ROBOTS = 1e6, 1e5


def preset_options(preset: str | None, day: ReadDay) -> tuple[dict[str, Any], str]:
    """The parameters and the rounding."""
    if preset is None:
        return {}, "none"
    if preset != "classic":
        raise InputError(f"the only preset is 'classic', not {quoted(preset)}")
    robot_cost = _above_all_travel(day.instance) if day.fewest_vehicles_first else 0
    parameters = {
        **dict.fromkeys(("travel_variance", "service_variance", "safety_stock"), 0),
        "travel_cost": 1,
        "robot_cost": robot_cost,
        "lateness_cost": min(max(HARD_WINDOW_PRICE, HARD_WINDOW_ROBOTS * robot_cost), LARGEST_NUMBER),
    }
    closing, loading = day.instance.file_notes.closing, day.depot_service
    if loading is not None:
        number(loading.time, f"{loading.place}: the depot's service time", least=0)
    of_the_file = {
        "max_robots": day.vehicles,
        "end": closing and closing.time,
        "loading_time": loading and loading.time,
    }
    return parameters | {
        name: value for name, value in of_the_file.items() if value is not None
    }, day.customary_rounding


def _above_all_travel(instance: Instance) -> float:
    """A power of ten above a trip of its own to every location."""
    depot = instance.place(instance.depot)
    trips = float(instance.travel[depot].sum() + instance.travel[:, depot].sum())
    return min(10.0 ** math.ceil(math.log10(max(trips, 1.0))), LARGEST_NUMBER)
