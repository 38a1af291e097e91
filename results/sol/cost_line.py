"""The `Cost` line of a `.sol` file. Each solver states it in its own terms, so it is never a broken rule."""

import re

import numpy as np

from wardroute.instances.reading.files import PathLike, read_text
from wardroute.instances.reshape import ROUNDINGS, rounded_times
from wardroute.model.plans.evaluate import evaluate, schedules
from wardroute.model.plans.plan import Plan
from wardroute.model.problem.instance import Instance
from wardroute.results.sol.cordeau import is_cordeau_solution
from wardroute.runtime.errors import InputError

_COST = re.compile(r"(?im)^[ \t]*+cost\b[ \t:=]*+([0-9]{1,18}+(?:[.,]([0-9]{1,18}+))?)[ \t]*+$")


def stated_cost(path: PathLike) -> tuple[float, int] | None:
    """The figure and its number of decimals. None if there is none, as in a JSON result."""
    try:
        text = read_text(path)
    except InputError:  # A pipe can be read only once.
        return None
    match = _COST.search(f"Cost {text.lstrip()}" if is_cordeau_solution(text) else text)
    return None if match is None else (float(match[1].replace(",", ".")), len(match[2] or ""))


def cost_remark(path: PathLike, instance: Instance, plan: Plan) -> str | None:
    """A sentence on which of the plan's figures, if any, the file's cost is."""
    stated = stated_cost(path)
    if stated is None or not all(map(instance.has_request, plan.served)):
        return None
    cost, decimals = stated
    legs = np.array([visit.travel for visits in schedules(instance, plan) for visit in visits])
    figures = {
        "total cost": evaluate(instance, plan).total,
        "total cost in the mean objective": evaluate(instance, plan, "mean").total,
        "travel time": legs.sum(),
        **{f"travel time with --rounding {kind}": rounded_times(legs, kind).sum() for kind in ROUNDINGS[1:]},
    }
    # Solvers that work in whole numbers scale every distance.
    figures["travel time with --rounding dimacs, times ten"] = 10 * rounded_times(legs, "dimacs").sum()
    for scale, word in ((10, "ten"), (100, "a hundred"), (1000, "a thousand")):
        figures[f"travel time, with each leg times {word} and rounded"] = rounded_times(
            scale * legs, "round"
        ).sum()
        figures[f"travel time, times {word}"] = scale * legs.sum()
    opening = f"The file states a cost of {cost:.{decimals}f}"
    meaning = min(figures, key=lambda name: round(abs(figures[name] - cost), 6))
    if abs(figures[meaning] - cost) <= 0.5 * 10.0**-decimals + 1e-7:
        return f"{opening}, which is the plan's {meaning}."
    return (
        f"{opening}, which is neither the plan's total cost nor its travel time ({legs.sum():.2f}) under "
        "any rounding. Was it made for this instance and these parameters?"
    )
