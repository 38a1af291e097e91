"""Which robot serves a stop and when in its route: for a kept order, and for parcels."""

from itertools import pairwise

from ortools.sat.python.cp_model import IntVar, LinearExprT

from wardroute.formulations.cpsat.circuits import CircuitModel


def keep_order_and_parcels(circuits: CircuitModel) -> None:
    task, model, stops = circuits.task, circuits.model, circuits.stops
    has_parcels = any(request.pickup for request in task.requests)
    if not task.keep_order and not has_parcels:
        return
    # A route is known by its robot's node, or else by its first stop.
    owner = {node: model.new_int_var(1, max(*stops, *circuits.starts), "") for node in stops}
    rank = {node: model.new_int_var(1, len(stops), "") for node in stops}
    for (origin, target), leg in circuits.legs.items():
        circuits.part.check_time()
        if target in stops:
            model.add(owner[target] == owner.get(origin, origin or target)).only_enforce_if(leg)
            model.add(rank[target] == rank.get(origin, 0) + 1).only_enforce_if(leg)
    nodes = {(stop.request.id, stop.is_pickup): node for node, stop in stops.items()}
    for start, anchor in circuits.starts.items():
        if robot := anchor.robot:
            kept = [nodes[stop.request, stop.pickup] for stop in robot.tail if stop.request is not None]
            for node in kept:
                if task.keep_order or stops[node].request.id in robot.on_board:
                    model.add(owner[node] == start)
            for before, after in pairwise(kept) if task.keep_order else ():
                model.add(rank[before] < rank[after])
    for (name, is_pickup), pickup in nodes.items():
        if is_pickup:
            delivery = nodes[name, False]
            model.add(owner[pickup] == owner[delivery])
            model.add(rank[pickup] < rank[delivery])
            # Redundant, but it narrows both windows.
            in_time = model.add(
                circuits.arrival[pickup] + circuits.units.duration(stops[pickup].service)
                <= circuits.arrival[delivery]
            )
            if pickup in circuits.skipped:
                in_time.only_enforce_if(~circuits.skipped[pickup])
    if has_parcels:
        _limit_parcels(circuits)


def _limit_parcels(circuits: CircuitModel) -> None:
    model, units = circuits.model, circuits.units
    most = max(units.parcels(kind.ceilings.parcels) for kind in circuits.kinds)
    loads: dict[int, IntVar] = {node: model.new_int_var(0, most, "") for node in circuits.stops}
    for node, flags in circuits.has_kind.items():
        model.add(
            loads[node] <= sum(units.parcels(kind.ceilings.parcels) * flag for kind, flag in flags.items())
        )
    before: dict[int, LinearExprT] = {**loads}
    for start, anchor in circuits.starts.items():
        on_board = (
            circuits.instance.request(str(name)) for name in (anchor.robot.on_board if anchor.robot else ())
        )
        before[start] = sum(units.parcels(request.demand) for request in on_board)
    for (origin, target), leg in circuits.legs.items():
        if stop := circuits.stops.get(target):
            size = min(units.parcels(abs(stop.parcel_change)), most + 1)
            model.add(loads[target] == before[origin] + (size if stop.is_pickup else -size)).only_enforce_if(
                leg
            )
