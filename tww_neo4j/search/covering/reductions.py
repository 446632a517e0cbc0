"""Rules that shrink a hitting set instance and keep its optimum: Weihe, "Covering Trains by Stations" (1998)."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors, position, submatrix, transpose
from tww_neo4j.runtime.bits import AHEAD, ZERO, bit, prefetch
from tww_neo4j.runtime.jit import Array, i64, kernel, step, u32
from tww_neo4j.runtime.rng import mix

_WORK = 60_000_000  # entries that all rounds together may rebuild
_ROUND_OVERHEAD = 20_000  # entries that a round costs however small it is
_WORTH_GOING_ON = 0.01  # of the entries, which the rounds that are left must promise to remove
# The steps that all searches for subsets together may take: so many for each entry, and so many more.
_STEPS_PER_ENTRY = 5
_LEAST_STEPS = 100_000_000
_NO_ENTRY = 1 << 62


class Core(NamedTuple):
    taken: Array  # bool over all elements
    elements: Array  # those still open
    rows: Csr  # the sets still to hit, over the open elements


class _Matrix(NamedTuple):
    """Both are kept, since to leave out entries is much quicker than to transpose."""

    rows: Csr
    columns: Csr

    def without_rows(self, is_gone: Array) -> "_Matrix":
        kept = np.flatnonzero(~is_gone)
        columns = np.arange(self.columns.n)
        return _Matrix(
            submatrix(self.rows, kept, columns, len(columns)),
            submatrix(self.columns, columns, kept, self.rows.n),
        )

    def without_columns(self, is_gone: Array) -> "_Matrix":
        columns, rows = _Matrix(self.columns, self.rows).without_rows(is_gone)
        return _Matrix(rows, columns)


@kernel
def _sketches(rows: Csr) -> Array:
    """A word for each row, with a hashed bit for each entry. A subset's word has no bit that the set's lacks."""
    sketch = np.zeros(len(rows.indptr) - 1, np.uint64)
    for row in range(len(sketch)):
        for at in neighbors(rows, row):
            sketch[row] |= bit(i64(mix(rows.indices[at]) >> np.uint64(64 - 6)))
    return sketch


@kernel
def _rarest_entries(rows: Csr, columns: Csr) -> Array:
    """Of each row, the entry that fewest rows have; 0 for an empty row."""
    count = np.empty(len(columns.indptr) - 1, np.int32)
    for column in range(len(count)):
        count[column] = degree(columns, column)
    rarest = np.empty(len(rows.indptr) - 1, np.int32)
    for row in range(len(rarest)):
        # The count is above the entry in one number, so that no branch waits for it.
        least = _NO_ENTRY
        for at in neighbors(rows, row):
            least = min(least, i64(count[u32(rows.indices[at])]) << 32 | rows.indices[at])
        rarest[row] = least & 0xFFFFFFFF
    return rarest


@step
def _lies_within(rows: Csr, small: int, large: int, steps: Array) -> bool:
    if degree(rows, small) > degree(rows, large):
        return False
    # From both ends: rows that are much alike, such as the balls of two neighbours, differ at their rims.
    low, high = rows.indptr[small], rows.indptr[small + 1] - 1
    while low <= high:
        steps[0] -= 2
        if position(rows, large, rows.indices[low]) < 0 or position(rows, large, rows.indices[high]) < 0:
            return False
        low += 1
        high -= 1
    return True


@kernel
def _needless(rows: Csr, columns: Csr, costs: Array, steps: Array, drop_larger: bool) -> Array:
    """Wherever one row lies within another, and costs no less, mark the larger or else the smaller."""
    sketch = _sketches(rows)
    needless = np.zeros(len(sketch), np.bool_)
    rarest = _rarest_entries(rows, columns)
    for small in range(len(sketch)):
        if small + AHEAD < len(sketch):
            prefetch(columns.indices, columns.indptr[rarest[small + AHEAD]])
        if degree(rows, small) == 0:
            needless[small] = True
        if needless[small] or steps[0] < 0:
            continue
        for holder in neighbors(columns, rarest[small]):
            large = columns.indices[holder]
            steps[0] -= 1
            if sketch[small] & ~sketch[large] != ZERO or large == small or needless[large]:
                continue
            if costs[large] <= costs[small] and _lies_within(rows, small, large, steps):
                needless[large if drop_larger else small] = True
                if needless[small]:
                    break
    return needless


def _steps_for(rows: Csr) -> Array:
    return np.array([_STEPS_PER_ENTRY * len(rows.indices) + _LEAST_STEPS])


def supersets(rows: Csr, n: int, weights: Array) -> Array:
    """A mask of rows that hold another of no less weight. Of equal rows one stays; empty ones do not."""
    return _needless(rows, transpose(rows, n), weights, _steps_for(rows), drop_larger=True)


def subsets(rows: Csr, n: int) -> Array:
    """A mask of rows that lie within another. Of equal rows one stays."""
    return _needless(rows, transpose(rows, n), np.zeros(rows.n), _steps_for(rows), drop_larger=False)


def reduce(rows: Csr, costs: Array) -> Core:
    """Take the element of each one-element set; drop supersets, and elements that another can replace."""
    taken = np.zeros(len(costs), bool)
    elements = np.arange(len(costs))
    work = 0
    steps = _steps_for(rows)
    matrix = _Matrix(rows, transpose(rows, len(costs)))
    while matrix.rows.n and work < _WORK:
        rows = matrix.rows
        before = len(rows.indices)
        work += before + _ROUND_OVERHEAD
        forced = costs[elements] <= 0
        forced[rows.indices[rows.indptr[:-1][rows.degrees == 1]]] = True
        forced &= matrix.columns.degrees > 0
        taken[elements[forced]] = True
        is_hit = np.zeros(rows.n, bool)
        is_hit[submatrix(matrix.columns, np.flatnonzero(forced), np.arange(rows.n), rows.n).indices] = True
        matrix = matrix.without_rows(is_hit)
        is_replaceable = _needless(matrix.columns, matrix.rows, costs[elements], steps, drop_larger=False)
        matrix = matrix.without_columns(is_replaceable)
        elements = elements[~is_replaceable]
        is_implied = _needless(matrix.rows, matrix.columns, np.zeros(matrix.rows.n), steps, drop_larger=True)
        matrix = matrix.without_rows(is_implied)
        rows = matrix.rows
        rounds_left = (_WORK - work) / (before + _ROUND_OVERHEAD)
        if (before - len(rows.indices)) * rounds_left <= _WORTH_GOING_ON * before:
            break
    return Core(taken, elements, rows)
