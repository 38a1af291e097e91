"""What all the work on one task shares."""

import threading
from collections import deque
from collections.abc import Generator
from dataclasses import replace
from typing import TypeVar

from wardroute.formulations.branch_and_price.completion.grid_cache import GridCache
from wardroute.formulations.branch_and_price.completion.resolutions import Grids
from wardroute.formulations.branch_and_price.master.branch import Branch, split_on_fleet
from wardroute.formulations.branch_and_price.pricing.pricer import Pricer
from wardroute.formulations.branch_and_price.tree.incumbent import Incumbent
from wardroute.model.tasks.network import Integers

Answer = TypeVar("Answer")
Steps = Generator[None, None, Answer]
"""Long work that yields wherever it can give way to other work."""


class Context:
    def __init__(self, pricer: Pricer, incumbent: Incumbent) -> None:
        self.pricer, self.incumbent = pricer, incumbent
        self.graph, self.timer = pricer.graph, pricer.timer
        self.handed_over: deque[Branch] = deque()
        """Parts that work in progress has split off, for the tree to take."""
        self._grids: dict[int, Grids] = {}
        self._grid_cache = GridCache(pricer.allowance.share)
        self._lock = threading.Lock()

    def open_fleets(self, branch: Branch) -> Integers:
        return branch.fleets(self.incumbent.cutoff)

    def focus(self, branch: Branch) -> Integers:
        """The fleets to seek duals for: the incumbent's and larger ones, or else the largest of the others.

        Duals that rule out a fleet mostly rule out the smaller ones too.
        """
        fleets = self.open_fleets(branch)
        larger = fleets[fleets >= self.incumbent.robots]
        return fleets if not self.graph.robot_cost else larger if len(larger) else fleets[-1:]

    def hand_over_smaller_fleets(self, branch: Branch, robots: int) -> None:
        smaller, rest = split_on_fleet(branch, robots)
        self.handed_over.append(replace(smaller, is_root=not len(branch.cuts)))
        branch.bounds = rest.bounds

    def grids(self, fleets: Integers) -> Grids:
        """The fewer the robots, the later a plan can afford to be."""
        fewest = min(int(fleets[0]), self.incumbent.robots) if self.graph.robot_cost else 1
        with self._lock:
            if fewest not in self._grids:
                self._grids[fewest] = Grids(
                    self.graph,
                    self.pricer.neighbourhoods,
                    max(1, fewest),
                    self.incumbent.cost,
                    self._grid_cache,
                )
            return self._grids[fewest]
