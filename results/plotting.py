"""`plot`: a plan on a user's own Matplotlib axes."""

from typing import TYPE_CHECKING

from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance
from wardroute.model.result import Result, shown_objective
from wardroute.results.captions import has_map
from wardroute.results.export import fitted_to
from wardroute.runtime.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

KINDS = ("timeline", "map")


def plot(
    instance: Instance, result: Result | Plan, kind: str = "timeline", *, ax: "Axes | None" = None
) -> "Axes":
    """Draw a plan with Matplotlib, and return the axes.

    Args:
        instance: What the plan answers.
        result: A Result or a Plan.
        kind: "timeline" for each robot's day, or "map" for the routes, which needs coordinates.
        ax: The axes to draw on. By default those of a new pyplot figure.
    """
    from matplotlib.axes import Axes

    from wardroute.results import figure

    if not (isinstance(instance, Instance) and isinstance(result, Result | Plan)):
        raise InputError("plot takes an Instance, and then a Result or a Plan")
    if kind not in KINDS:
        raise InputError(f"kind is {' or '.join(KINDS)}, not {kind!r}")
    if not isinstance(ax, Axes | None):
        raise InputError(f"ax is one Matplotlib Axes, not {type(ax).__name__}")
    if kind == "map" and not has_map(instance):
        raise InputError(f"{instance.name} has no map, as some of its locations have no coordinates")
    whole = fitted_to(instance, result)
    plan = whole.plan
    if ax is None:
        from matplotlib import pyplot

        height = figure.timeline_height(instance, plan) + 1 if kind == "timeline" else figure.MAP_HEIGHT
        ax = pyplot.figure(figsize=(figure.WIDTH, height), layout="constrained").add_subplot()
    if kind == "timeline":
        figure.draw_timeline(ax, instance, plan, shown_objective(whole))
    else:
        figure.draw_map(ax, instance, plan)
    return ax
