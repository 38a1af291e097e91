"""The pruning of `milp`, as ranges and rows for the whole model. It holds under any added constraint,
since it rules out only what every plan of the part avoids."""

import math

from pulp import LpVariable

from wardroute.formulations.milp.pruning import prune
from wardroute.formulations.milp.whole.rows import Range, Row, row_of
from wardroute.formulations.milp.whole.variant import Variant
from wardroute.formulations.proof import Part

# In units of time. A range of arrivals is cut no further, and a smaller delay gets no row.
NARROWEST = 1e-3


def narrowed(variant: Variant, part: Part) -> tuple[dict[LpVariable, Range], list[Row]]:
    model, ranges = variant.model, dict(variant.ranges)
    rows: list[Row] = []
    narrowest = NARROWEST * variant.time_unit

    def limit(variable: LpVariable | None, low: float, high: float) -> None:
        if variable is not None:
            ranges[variable] = max(ranges[variable][0], low), min(ranges[variable][1], high)

    limit(model.new_robots, part.fewest, part.most)
    for variable in model.robot_index.beyond(part.most):
        limit(variable, 0.0, 0.0)
    if part.ceiling == math.inf:
        return ranges, rows
    arcs, cliques = prune(model.graph, part)
    kept = {model.same_arc(arc): arc for arc in arcs}
    for arc, used in model.used.items():
        if arc not in kept:
            limit(used, 0.0, 0.0)
            for kind in ("delay", "late", "load", "next_kept"):
                limit(model.above_least.get((kind, arc)), 0.0, 0.0)
            continue
        for kind, begins in (("delay", arc.soonest), ("late", model.due(arc))):
            width = kept[arc].last - begins
            limit(model.above_least.get((kind, arc)), 0.0, max(width, narrowest) if width > 0 else 0.0)
        if (delay := kept[arc].soonest - arc.soonest) > narrowest:
            rows.append(row_of(model.delay[arc] >= delay * used))
    for nodes, lateness in cliques if arcs else []:
        rows.append(row_of(model.lateness(nodes) >= lateness))
    return ranges, rows
