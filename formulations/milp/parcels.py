"""Parcels in the MILP. Each is a unit of flow along the chosen arcs, from its pickup to its delivery.

That puts both stops on one route and in their order, and says what is on board on each leg.
"""

import math
from collections import defaultdict

from pulp import LpAffineExpression, LpVariable

from wardroute.formulations.milp.arc_model import ArcModel
from wardroute.formulations.milp.arcs import END, Arc
from wardroute.formulations.milp.cliques import Times, times_of

Leg = tuple[int, int]


def carry_parcels(model: ArcModel) -> None:
    graph, times = model.graph, times_of(model.graph, model.arcs)
    legs: defaultdict[Leg, list[Arc]] = defaultdict(list)
    for arc in model.arcs:
        if arc.target != END:
            legs[arc.origin, arc.target].append(arc)
    rooms = [layer.parcel_ceiling for layer in graph.layers]
    unit = max(rooms) or 1.0
    on_board: defaultdict[Leg, dict[LpVariable, float]] = defaultdict(dict)
    for delivery, source in graph.sources.items():
        model.part.check_time()
        for leg, flow in _flow(model, legs, times, source, delivery).items():
            on_board[leg][flow] = -graph.parcel_change[delivery] / unit
    for (origin, target), sizes in on_board.items():
        if sum(sizes.values()) > min(rooms) / unit:
            room = model.weigh({arc: rooms[arc.layer] / unit for arc in legs[origin, target]})
            # A size too small for the solver is left out. The plan is checked with it.
            load = LpAffineExpression({flow: size for flow, size in sizes.items() if size > 1e-7})
            model.problem += load <= room, f"parcel_room_{model.label(origin)}_{target}"


def _flow(
    model: ArcModel, legs: dict[Leg, list[Arc]], times: Times, source: int, delivery: int
) -> dict[Leg, LpVariable]:
    flows = {}
    balance: defaultdict[int, LpAffineExpression] = defaultdict(LpAffineExpression)
    for (origin, target), arcs in legs.items():
        if _may_carry(times, source, delivery, origin, target, arcs):
            name = f"parcel_{delivery}_{model.label(origin)}_{target}"
            flows[origin, target] = flow = model.problem.add_variable(name, 0, 1)
            model.problem += flow <= model.count(arcs), f"range_of_{name}"
            balance[origin].addterm(flow, 1)
            balance[target].addterm(flow, -1)
    served = model.count(model.entering[delivery])
    balance[source] -= served
    balance[delivery] += served
    for node, net in balance.items():
        model.problem += net == 0, f"carry_{delivery}_{model.label(node)}"
    if source > 0 and model.entering[delivery]:  # Whole plans keep this anyway, but the relaxation does not.
        ride = model.arrival(delivery, times.soonest[source]) - model.arrival(source, times.soonest[source])
        model.problem += ride >= float(times.quickest[source, delivery]) * served, f"ride_{delivery}"
    return flows


def _may_carry(times: Times, source: int, delivery: int, origin: int, target: int, arcs: list[Arc]) -> bool:
    if origin == delivery or target == source or (origin < 0 and origin != source):
        return False
    onward = 0.0 if target == delivery else times.quickest[target, delivery]
    soonest = min(arc.soonest for arc in arcs)
    if source > 0 and origin != source:
        leaves = times.soonest[source] + times.quickest[source, origin]
        soonest = max(soonest, leaves + min(arc.duration for arc in arcs))
    last = float(times.last[delivery])  # It is -inf if no arc leads there.
    return last > -math.inf and bool(soonest + onward <= last + 1e-9 * max(1.0, abs(last)))
