"""Depth-first search for columns that cover each row once, at least reduced cost."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wardroute.heuristics.search.recombination.subset_rows import Duals, cuts_of, penalty_of
from wardroute.heuristics.search.solution.route_pool import incidence
from wardroute.model.tasks.network import Integers, Records
from wardroute.runtime.kernels import inline_kernel, kernel

Floats = NDArray[np.float64]

# In columns looked at.
EFFORT = 12_000_000
# It is spent on this many routes of the lowest reduced costs, and on twice as many while some is left.
FIRST_ROUTES, MOST_ROUTES = 400, 6_400

LEVEL = np.dtype(
    [
        ("first", np.int64),  # its columns are those of `lists` from here
        ("end", np.int64),
        ("cursor", np.int64),  # the next one to try
        ("row", np.int64),  # which they must cover
        ("column", np.int64),  # the one being tried
        ("uncovered", np.int64),
        ("robots", np.int64),  # still to be used
        ("spent", np.float64),  # in reduced costs
        ("cost", np.float64),
        ("tight_cuts", np.uint64),  # a bit for each that a chosen column fills
        ("slack_price", np.float64),  # of the cuts that no column can fill any more
    ],
    align=True,
)


class _Columns(NamedTuple):
    """In order of their reduced costs, none of which is negative."""

    reduced_costs: Floats
    costs: Floats
    robots: Integers
    """1 for a column that puts a new robot to use."""
    lengths: Integers
    rows: NDArray[np.uint16]
    masks: NDArray[np.uint64]
    """The same rows as bits."""
    cuts: NDArray[np.uint64]
    """A bit for each cut that it fills."""
    duals: Duals
    row_count: int


class _Work(NamedTuple):
    levels: Records
    lists: NDArray[np.uint32]
    counts: Integers
    shares: NDArray[np.float64]
    best: Integers


def _columns_of(routes: Records, reduced_costs: Floats, duals: Duals) -> _Columns:
    """Row k - 1 is node k."""
    rows = len(duals.rows) - 1
    robots, lengths = (routes[name].astype(np.int64) for name in ("robots", "length"))
    bits = np.zeros((len(routes), 64 * math.ceil(rows / 64)), bool)
    bits[:, :rows] = incidence(routes, rows + 1)[:, 1:]
    masks = np.packbits(bits, axis=1, bitorder="little").view("<u8")
    cuts = np.zeros(len(routes), np.uint64)
    _find_filled_cuts(routes, duals, cuts)
    costs = np.maximum(reduced_costs, 0), routes["cost"].copy()
    return _Columns(*costs, robots, lengths, routes["nodes"] - 1, masks, cuts, duals, rows)


def cheapest_cover(
    routes: Records, reduced_costs: Floats, duals: Duals, robots: int, bound: float, limit: float
) -> Records | None:
    """The routes of the best plan under `limit` that it finds. They come in order of their reduced costs.

    A plan has at most so many `robots`. It costs at least `bound`, plus its routes' reduced costs, plus
    the penalties of the cuts that it does not fill.
    """
    columns = _columns_of(routes[:MOST_ROUTES], reduced_costs[:MOST_ROUTES], duals)
    best, count, effort = None, 0, EFFORT
    while effort > 0 and count < np.count_nonzero(columns.reduced_costs < limit - bound):
        count = min(max(2 * count, FIRST_ROUTES), len(columns.costs))
        found, effort = _among_first(columns, count, robots, bound, limit, effort)
        if found is not None:
            best, limit = routes[found], columns.costs[found].sum() * (1 - 1e-9)
    return best


def _among_first(
    columns: _Columns, count: int, robots: int, bound: float, limit: float, effort: int
) -> tuple[Integers | None, int]:
    """Also returns the effort that is left."""
    rows = columns.row_count
    lists, (counts, best) = np.empty((rows + 2) * count, np.uint32), np.zeros((2, rows), np.int64)
    work = _Work(np.zeros(rows + 2, LEVEL), lists, counts, np.zeros(rows), best)
    lists[:count], work.levels["end"][0] = np.arange(count), count
    used, effort = _search(columns, work, robots, bound, limit - bound, effort)
    return best[:used] if used else None, effort


@kernel
def _find_filled_cuts(routes: Records, duals: Duals, cuts: NDArray[np.uint64]) -> None:
    for index in range(len(routes)):
        cuts[index] = cuts_of(duals, routes[index])[1]


@inline_kernel
def _overlap(columns: _Columns, one: Any, other: Any) -> bool:
    shared = np.uint64(0)
    for word in range(np.uint64(columns.masks.shape[1])):
        shared |= columns.masks[one, word] & columns.masks[other, word]
    return shared != 0


@inline_kernel
def _covers(columns: _Columns, column: int, row: int) -> bool:
    return (columns.masks[column, row >> 6] >> np.uint64(row & 63)) & np.uint64(1) != 0


@inline_kernel
def _scarcest_row(columns: _Columns, work: _Work, depth: int, limit: float) -> int:
    """The row with the fewest columns left, or -1 if no cover under `limit` is possible."""
    level, counts, shares = work.levels[depth], work.counts, work.shares
    for row in range(len(counts)):
        counts[row], shares[row] = 0, math.inf
    fillable = level.tight_cuts
    for column in work.lists[level.first : level.end]:
        fillable |= columns.cuts[column]
    level.slack_price = penalty_of(columns.duals, ~fillable)
    slack = limit - level.spent - level.slack_price
    for column in work.lists[level.first : level.end]:
        if columns.reduced_costs[column] >= slack:
            break
        share = columns.reduced_costs[column] / columns.lengths[column]
        for index in range(np.uint64(columns.lengths[column])):
            row = columns.rows[column, index]
            counts[row], shares[row] = counts[row] + 1, min(shares[row], share)
    scarcest, fewest, coverable, bound = -1, len(work.lists), 0, level.spent + level.slack_price
    for row in range(len(counts)):
        if counts[row]:
            coverable, bound = coverable + 1, bound + shares[row]
            scarcest, fewest = (row, counts[row]) if counts[row] < fewest else (scarcest, fewest)
    return scarcest if coverable == level.uncovered and bound < limit else -1


@inline_kernel
def _descend(columns: _Columns, work: _Work, depth: int, limit: float) -> None:
    """Set up the next level, with the columns that go with this level's."""
    level, below = work.levels[depth], work.levels[depth + 1]
    below.spent = level.spent + columns.reduced_costs[level.column]
    below.cost = level.cost + columns.costs[level.column]
    below.uncovered = level.uncovered - columns.lengths[level.column]
    below.robots = level.robots - columns.robots[level.column]
    chosen, end, slack = (
        np.uint64(level.column),
        np.uint64(level.end),
        limit - below.spent - level.slack_price,
    )
    below.tight_cuts = level.tight_cuts | columns.cuts[level.column]
    for column in work.lists[level.first : level.end]:
        if columns.reduced_costs[column] >= slack:
            break
        work.lists[end] = column
        end += np.uint64((not _overlap(columns, column, chosen)) & (columns.robots[column] <= below.robots))
    below.first, below.cursor, below.end = level.end, level.end, end


@kernel
def _search(
    columns: _Columns, work: _Work, robots: int, bound: float, limit: float, effort: int
) -> tuple[int, int]:
    depth, used, top = 0, 0, work.levels[0]
    top.uncovered, top.robots = columns.row_count, robots
    top.row = _scarcest_row(columns, work, 0, limit)
    while depth >= 0 and effort > 0 and top.row >= 0:
        level, below = work.levels[depth], work.levels[depth + 1]
        while level.cursor < level.end and not _covers(columns, work.lists[level.cursor], level.row):
            level.cursor += 1
        if (
            level.cursor == level.end
            or level.spent + level.slack_price + columns.reduced_costs[work.lists[level.cursor]] >= limit
        ):
            depth -= 1
            continue
        level.column, level.cursor = work.lists[level.cursor], level.cursor + 1
        _descend(columns, work, depth, limit)
        effort -= level.end - level.first + len(work.counts) + 8 * (below.end - below.first)
        if below.uncovered:
            below.row = _scarcest_row(columns, work, depth + 1, limit)
            depth += below.row >= 0
        elif below.cost - bound < limit:
            limit, used = below.cost - bound, depth + 1
            for index in range(used):
                work.best[index] = work.levels[index].column
    return used, effort
