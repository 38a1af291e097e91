"""The grids that were built lately, for all sizes of fleet together."""

import threading
from collections.abc import Callable, Hashable

from wardroute.formulations.branch_and_price.completion.grid import Grid

MOST_BYTES = 200_000_000


class GridCache:
    def __init__(self, share: float = 1.0) -> None:
        self._most_bytes = share * MOST_BYTES
        self._grids: dict[Hashable, Grid] = {}
        self.lock = threading.Lock()
        """Held while a grid is outlined or built. That takes much memory, so workers do it in turn."""

    def get(self, key: Hashable, build: Callable[[], Grid]) -> Grid:
        """Beyond the cap, those that have gone unused for longest are forgotten."""
        grids = self._grids
        grids[key] = grids.pop(key) if key in grids else build()
        while len(grids) > 1 and sum(grid.nbytes for grid in grids.values()) > self._most_bytes:
            del grids[next(iter(grids))]
        return grids[key]
