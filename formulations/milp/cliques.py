"""Lateness that a small fleet cannot avoid: among more requests than robots, two share a robot."""

from typing import NamedTuple

import numpy as np

from wardroute.formulations.milp.arcs import END, Arc, ArcGraph
from wardroute.model.problem.instance import Matrix


class Times(NamedTuple):
    """By node. They are infinite where no arc leads."""

    soonest: Matrix
    last: Matrix
    quickest: Matrix
    """From the arrival at one request to the arrival at another, by any path."""


class Clique(NamedTuple):
    """Requests of which no two can share a robot without lateness."""

    nodes: list[int]
    lateness: float
    """The least that these requests have in all."""


def times_of(graph: ArcGraph, arcs: list[Arc]) -> Times:
    size = len(graph.place)
    soonest, last, quickest = np.full(size, np.inf), np.full(size, -np.inf), np.full((size, size), np.inf)
    for arc in arcs:
        soonest[arc.target] = min(soonest[arc.target], arc.soonest)
        last[arc.target] = max(last[arc.target], arc.last)
        if arc.origin > 0 and arc.target != END:
            quickest[arc.origin, arc.target] = min(quickest[arc.origin, arc.target], arc.duration)
    for via in graph.requests:
        np.minimum(quickest, quickest[:, via, None] + quickest[via], out=quickest)
    return Times(soonest, last, quickest)


def find_cliques(graph: ArcGraph, times: Times, robots: int) -> list[Clique]:
    """Disjoint groups of `robots` + 1 required requests, chosen greedily for the most lateness."""
    if not robots:
        return []
    late_behind = times.soonest[:, None] + times.quickest - np.array(graph.latest).clip(max=1e18)
    if_shared = np.minimum(late_behind, late_behind.T)
    free, cliques = np.array(graph.required), []
    while len(free) > robots:
        among = if_shared[np.ix_(free, free)]
        np.fill_diagonal(among, -np.inf)
        # Row k grows a group from the k-th request, each time by the one that fits in worst.
        rows = np.arange(len(free))
        members, lateness, with_group = [rows], np.full(len(free), np.inf), among
        for _ in range(robots):
            members.append(with_group.argmax(axis=1))
            lateness = np.minimum(lateness, with_group[rows, members[-1]])
            with_group = np.minimum(with_group, among[members[-1]])
        worst = lateness.argmax()
        if lateness[worst] <= 0:
            break
        group = [member[worst] for member in members]
        cliques.append(Clique(free[group].tolist(), float(lateness[worst])))
        free = np.delete(free, group)
    return cliques
