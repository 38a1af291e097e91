"""Travel times by the quickest way through a table."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from wardroute.instances.reading.errors import quoted
from wardroute.model.problem.instance import Instance, Matrix
from wardroute.runtime.errors import InputError


def with_shortest_paths(instance: Instance) -> Instance:
    """A period's quickest ways are its own. A delay still goes by the two ends of a way."""
    periods = []
    for period in instance.periods:
        if period.travel_times is not None:
            own = instance.travel_variances if period.travel_variances is None else period.travel_variances
            period = replace(period, **_quickest_ways(period.travel_times, own))
        periods.append(period)
    if instance.travel_times is None:  # A straight line is the quickest way already.
        return replace(instance, periods=periods) if periods else instance
    return replace(
        instance, periods=periods, **_quickest_ways(instance.travel_times, instance.travel_variances)
    )


def _quickest_ways(direct: Matrix, own: Matrix | None) -> dict[str, Any]:
    """Where legs have variances of their `own`, a way has the sum of its legs'."""
    times, previous = _search(direct, return_predecessors=True)
    variances = None
    if own is not None:
        variances = np.zeros_like(times)
        origins, ends = np.indices(times.shape)
        reached = ends.copy()
        while (walking := reached != origins).any():
            before = previous[origins[walking], reached[walking]]
            variances[walking] += own[before, reached[walking]]
            reached[walking] = before
    return {"travel_times": times, "travel_variances": variances}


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
