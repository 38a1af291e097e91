"""Constraints that every plan keeps anyway, and that help CP-SAT to a bound."""

from collections.abc import Iterable
from itertools import chain, permutations

from ortools.sat.python.cp_model import LinearExpr

from wardroute.formulations.cpsat.circuits import CircuitModel

NEIGHBOURS = 10


def add_redundant_constraints(circuits: CircuitModel) -> None:
    trips = len(circuits.task.robots) + circuits.new_robots + sum(chain(*circuits.reloads.values()))
    circuits.model.add(trips >= _loads_for(circuits, circuits.stops))
    _share_robots(circuits)
    _fit_work(circuits)
    _supply_neighbourhoods(circuits)


def _share_robots(circuits: CircuitModel) -> None:
    """A stop keeps a robot busy until its next arrival, and there are only so many."""
    model, spells = circuits.model, []
    for node, stop in circuits.stops.items():
        if node in circuits.skipped:
            continue
        service = circuits.units.duration(stop.service)
        longest = max((duration for duration, _ in circuits.durations[node]), default=service)
        length = model.new_int_var(service, longest, f"busy_{node}")
        onward = [duration * way for duration, way in circuits.durations[node]]
        model.add(length == LinearExpr.sum([service * circuits.legs[node, 0], *onward]))
        first, last = circuits.window[node]
        end = model.new_int_var(first, last + longest, f"free_{node}")
        spells.append(model.new_interval_var(circuits.arrival[node], length, end, ""))
    model.add_cumulative(spells, [1] * len(spells), len(circuits.task.robots) + circuits.part.most)


def _fit_work(circuits: CircuitModel) -> None:
    """A robot's work ends by its last stop's deadline, or that stop is late."""
    at_hand = [circuits.due[node] * circuits.legs[node, 0] + circuits.late[node] for node in circuits.stops]
    circuits.model.add(LinearExpr.sum(circuits.work) <= LinearExpr.sum(at_hand))


def _supply_neighbourhoods(circuits: CircuitModel) -> None:
    """A stop's nearest neighbours lie on at least one trip for each load they need."""
    stops, groups = circuits.stops, set()
    for node, stop in stops.items():
        circuits.part.check_time()
        distance = {other: circuits.travel(stop.location, stops[other].location) for other in stops}
        nearest = sorted(stops, key=lambda other: (other != node, distance[other]))
        groups |= {tuple(sorted(nearest[:size])) for size in range(2, NEIGHBOURS + 1)}
    for group in sorted(groups):
        circuits.part.check_time()
        within = [circuits.directs[pair] for pair in permutations(group, 2) if pair in circuits.directs]
        circuits.model.add(LinearExpr.sum(within) <= len(group) - max(1, _loads_for(circuits, group)))


def _loads_for(circuits: CircuitModel, nodes: Iterable[int]) -> int:
    required = (circuits.stops[node] for node in nodes if node not in circuits.skipped)
    return -(-sum(circuits.units.load(stop.stock) for stop in required) // max(1, circuits.limit))
