"""Rules that shrink a hitting set instance and keep its optimum."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors, position, submatrix, transpose
from tww_neo4j.runtime.bits import ZERO, bit
from tww_neo4j.runtime.jit import Array, i64, kernel
from tww_neo4j.runtime.rng import mix

_WORK = 60_000_000  # entries that all rounds together may rebuild


class Core(NamedTuple):
    taken: Array  # bool over all elements
    elements: Array  # those still open
    rows: Csr  # the sets still to hit, over the open elements


@kernel
def _needless(rows: Csr, columns: Csr, costs: Array, drop_larger: bool) -> Array:
    """Wherever one row lies within another, mark the larger, or else the smaller if it costs no less."""
    n = len(rows.indptr) - 1
    sketch = np.zeros(n, np.uint64)
    for row in range(n):
        for at in neighbors(rows, row):
            sketch[row] |= bit(i64(mix(rows.indices[at]) >> np.uint64(58)))
    needless = np.zeros(n, np.bool_)
    work = 200 * len(rows.indices) + 100_000
    for small in range(n):
        if degree(rows, small) == 0:
            needless[small] = True
        if needless[small] or work < 0:
            continue
        rarest = rows.indices[rows.indptr[small]]
        for at in neighbors(rows, small):
            if degree(columns, rows.indices[at]) < degree(columns, rarest):
                rarest = rows.indices[at]
        for holder in neighbors(columns, rarest):
            large = columns.indices[holder]
            work -= 1
            if large == small or needless[large] or sketch[small] & ~sketch[large] != ZERO:
                continue
            within = degree(rows, small) <= degree(rows, large) and (
                drop_larger or costs[large] <= costs[small]
            )
            at = rows.indptr[small]
            while within and at < rows.indptr[small + 1]:
                within = position(rows, large, rows.indices[at]) >= 0
                at += 1
            if within:
                needless[large if drop_larger else small] = True
                if not drop_larger:
                    break
    return needless


def reduce(rows: Csr, costs: Array) -> Core:
    """Take the element of each one-element set; drop supersets, and elements that another can replace."""
    taken, elements, work = np.zeros(len(costs), bool), np.arange(len(costs)), 0
    while rows.n and work < _WORK:
        before, n = len(rows.indices), len(elements)
        work += before + 20_000
        forced = costs[elements] <= 0
        forced[rows.indices[rows.indptr[:-1][rows.degrees == 1]]] = True
        forced &= np.bincount(rows.indices, minlength=n) > 0
        taken[elements[forced]] = True
        hit = np.logical_or.reduceat(forced[rows.indices], rows.indptr[:-1])
        rows = submatrix(rows, np.flatnonzero(~hit), np.arange(n), n)
        open_elements = np.flatnonzero(~_needless(transpose(rows, n), rows, costs[elements], False))
        rows, elements = submatrix(rows, np.arange(rows.n), open_elements, n), elements[open_elements]
        n = len(elements)
        open_sets = np.flatnonzero(~_needless(rows, transpose(rows, n), costs, True))
        rows = submatrix(rows, open_sets, np.arange(n), n)
        if len(rows.indices) == before:
            break
    return Core(taken, elements, rows)
