"""A node of the search tree, and the two ways to split it."""

from dataclasses import dataclass, replace

import numpy as np

from wardroute.formulations.branch_and_price.graph import Flags, Floats
from wardroute.formulations.branch_and_price.master.cuts import Cuts
from wardroute.formulations.branch_and_price.master.duals import Duals
from wardroute.formulations.branch_and_price.master.master import Master, Solution
from wardroute.formulations.branch_and_price.neighbourhoods import Neighbourhoods
from wardroute.formulations.branch_and_price.routes import Routes
from wardroute.model.tasks.network import Integers

FRACTIONAL = 1e-4
ARCS_TRIED = 8


@dataclass(eq=False)
class Branch:
    bounds: Floats
    """By number of robots, on the branch's plans that beat the incumbent. Infinite for a number it bars."""
    allowed: Flags
    """Which request may follow which, with a reload between them or without."""
    rejectable: Flags
    neighbourhoods: Neighbourhoods
    routes: Routes
    """To start its master with."""
    cuts: Cuts
    centre: Duals
    """The best duals so far, the centre of dual stabilisation."""
    radius: float
    is_root: bool = False
    pool: Routes | None = None
    """Every route that a better plan needs, once they are enumerated."""
    failed_enumeration_gap: float = np.inf
    """Enumerating them has failed with this gap."""

    @property
    def bound(self) -> float:
        return float(self.bounds.min())

    @property
    def nbytes(self) -> int:
        return 2 * self.allowed.nbytes + self.routes.nbytes + (0 if self.pool is None else self.pool.nbytes)

    def fleets(self, cutoff: float) -> Integers:
        """The numbers of robots that may still give a plan under `cutoff`."""
        return np.flatnonzero(self.bounds < cutoff)

    def tighten(self, duals: Duals, least_reduced_cost: float, fewest: int) -> None:
        """`least_reduced_cost` holds for the routes of plans with `fewest` robots or more."""
        bounds = self.bounds.copy()
        bounds[fewest:] = np.maximum(
            bounds[fewest:], duals.bounds(np.arange(fewest, len(bounds)), least_reduced_cost)
        )
        self.bounds = bounds


def has_fractional_fleet(solution: Solution) -> bool:
    robots = solution.shares.sum()
    return bool(abs(robots - round(robots)) > FRACTIONAL)


def split_on_fleet(branch: Branch, robots: float) -> list[Branch]:
    """Into the plans with fewer robots than that, and the others."""
    fewer = np.arange(len(branch.bounds)) < robots
    return [replace(branch, bounds=np.where(side, branch.bounds, np.inf)) for side in (fewer, ~fewer)]


def fractional_arcs(solution: Solution, nearest_to: float = 0.5) -> list[tuple[int, int]]:
    """In order of flow. With none, the routes in use differ from a plan's in their reloads at most."""
    flow = np.zeros((solution.routes.node_count,) * 2)
    np.add.at(flow, solution.routes.arcs(), solution.shares[:, None])
    flow[0, 0] = 0.0
    origins, destinations = np.nonzero((flow > FRACTIONAL) & (flow < 1 - FRACTIONAL))
    order = np.argsort(np.abs(flow[origins, destinations] - nearest_to), kind="stable")
    return list(zip(origins[order].tolist(), destinations[order].tolist(), strict=True))


def split_on_arc(branch: Branch, master: Master, solution: Solution) -> list[Branch]:
    """Strong branching: of a few arcs, the one that seems to raise both sides most."""

    def promise(sides: list[Branch]) -> float:
        values = (master.value_with_only(master.routes.keep_to(side.allowed)) for side in sides)
        return float(np.prod([max(value - solution.value, 1e-6) for value in values]))

    choices = [
        [_barring(branch, arc), forcing(branch, [arc])] for arc in fractional_arcs(solution)[:ARCS_TRIED]
    ]
    return max(choices, key=promise)


def _barring(branch: Branch, arc: tuple[int, int]) -> Branch:
    allowed = branch.allowed.copy()
    allowed[arc] = False
    return replace(branch, allowed=allowed)


def forcing(branch: Branch, arcs: list[tuple[int, int]]) -> Branch:
    """The arcs' ends are served, and every other way out of or into them is barred, the depot's apart."""
    allowed, rejectable = branch.allowed.copy(), branch.rejectable.copy()
    for origin, destination in arcs:
        if origin:
            allowed[origin, :] = False
        if destination:
            allowed[:, destination] = False
        allowed[origin, destination], rejectable[[origin, destination]] = True, False
    return replace(branch, allowed=allowed, rejectable=rejectable)
