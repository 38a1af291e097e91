"""Travel times by the quickest way through a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wardroute.instances.reading.errors import quoted
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.runtime.errors import InputError


def with_shortest_paths(instance: Instance) -> Instance:
    """Where legs have variances of their own, a way has the sum of its legs'."""
    if instance.travel_times is None:
        return instance  # A straight line is the quickest way already.
    times, previous = _search(instance.travel_times, return_predecessors=True)
    variances = None
    if (own := instance.travel_variances) is not None:
        variances = np.zeros_like(times)
        origins, ends = np.indices(times.shape)
        reached = ends.copy()
        while (walking := reached != origins).any():
            before = previous[origins[walking], reached[walking]]
            variances[walking] += own[before, reached[walking]]
            reached[walking] = before
    return replace(instance, travel_times=times, travel_variances=variances)


def with_gaps_closed(times: Matrix, names: Sequence[str]) -> Matrix:
    """Each infinite time, which means no direct way, becomes that of the quickest way round."""
    gaps = np.isinf(times)
    origins = np.flatnonzero(gaps.any(axis=1))
    if len(origins):
        # SciPy has a quicker method for dense tables, which does all rows at once.
        all_rows = len(origins) > len(names) / 2
        quickest = _search(times)[origins] if all_rows else _search(times, indices=origins)
        times[origins] = np.where(gaps[origins], quickest, times[origins])
    if (cut_off := np.isinf(times)).any():
        origin, destination = divmod(int(cut_off.argmax()), len(names))
        raise InputError(
            f"no way leads from {quoted(names[origin])} to {quoted(names[destination])}; "
            "add a leg that joins them, or look for a misspelt name"
        )
    return times


def _search(times: Matrix, **options: Any) -> Any:
    from scipy.sparse import csgraph, csr_matrix

    legs = np.nonzero(np.isfinite(times))  # Given a dense table, SciPy would take a 0 for no way.
    return csgraph.shortest_path(csr_matrix((times[legs], legs), shape=times.shape), **options)
