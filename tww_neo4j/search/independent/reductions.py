"""Rules that shrink a weighted independent set instance and keep its optimum.

They are among those in Großmann, Langedal and Schulz, "A Comprehensive Survey of Data Reduction Rules for the
Maximum Weighted Independent Set Problem" (2024).
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.trigraph import (
    BLACK,
    NONE,
    Trigraph,
    contract,
    entries,
    mark_neighbors,
    new_trigraph,
    remove_vertex,
    unmark_neighbors,
)
from tww_neo4j.contraction.twins import Twins
from tww_neo4j.graph.csr import Csr, neighbors, transpose
from tww_neo4j.runtime.bits import prefetch
from tww_neo4j.runtime.jit import Array, i32, i64, inlined_step, kernel, step, u32

# A row of the log is (rule, v, a, b).
_UNLESS = 0  # v is in the set unless a or b is; -1 is no vertex
_FOLDED = 1  # a stands for a and b together; v is in the set unless a is
_LOW_DEGREE = 8  # after a fold, only neighbours up to this degree are looked at again
_FOLDABLE_DEGREE = 1000  # a fold costs the two degrees, so hubs are left alone
_HUB_DEGREE = (
    64  # above it, a vertex is weighed against its neighbours again only when a tenth of them are gone
)
_ROUND_PAYS = 5000  # a round reads the whole graph, so it must remove one vertex in this many


class Reduced(NamedTuple):
    vertices: Array  # that are left
    graph: Csr  # on those
    weights: Array
    gained: float  # the weight that the rules have secured
    log: Array  # for `undo_rules`


class _Reducer(NamedTuple):
    t: Trigraph  # used as a plain graph that can lose and merge vertices
    weights: Array
    log: Array  # int32[n, 4]
    stack: Array  # int32[n]: vertices to look at again
    stacked: Array  # bool[n]
    weighed_at: Array  # int32[n]: each vertex's degree when it was last weighed against its neighbours
    logged: Array  # int64[1]: rows of the log
    height: Array  # int64[1]: of the stack
    removed: Array  # int64[1]: vertices
    gained: Array  # float64[1]


@step
def _revisit(r: _Reducer, v: int) -> None:
    if not r.stacked[v]:
        r.stacked[v] = True
        r.stack[r.height[0]] = v
        r.height[0] += 1


@step
def _remove(r: _Reducer, v: int) -> None:
    for at in entries(r.t, v):
        _revisit(r, r.t.target[at])
    remove_vertex(r.t, v)
    r.removed[0] += 1


@step
def _settle(r: _Reducer, rule: int, v: int, a: int, b: int) -> None:
    row = r.log[r.logged[0]]
    row[0] = rule
    row[1] = v
    row[2] = a
    row[3] = b
    r.logged[0] += 1
    r.gained[0] += r.weights[v]
    _remove(r, v)


@step
def _joined(t: Trigraph, a: int, b: int) -> bool:
    low, high = (a, b) if t.size[a] < t.size[b] else (b, a)
    for at in entries(t, low):
        if t.target[at] == high:
            return True
    return False


@step
def _transfer(r: _Reducer, v: int, a: int, b: int) -> None:
    """The neighbours form a clique: take v for now, and let one of them buy it out."""
    _settle(r, i64(_UNLESS), v, a, b)
    for neighbor in (a, b):
        if neighbor >= 0:
            r.weights[neighbor] -= r.weights[v]
            if r.weights[neighbor] <= 0:
                _remove(r, neighbor)


@step
def _fold(r: _Reducer, v: int, a: int, b: int) -> None:
    """A best set has v or both of its neighbours, so those two become one vertex."""
    t = r.t
    _settle(r, i64(_FOLDED), v, a, b)
    r.weights[a] += r.weights[b] - r.weights[v]
    contract(t, a, b)
    for at in entries(t, a):
        if t.size[t.target[at]] <= _LOW_DEGREE:
            _revisit(r, t.target[at])


@step
def _outweighs_neighbors(r: _Reducer, v: int) -> bool:
    size = i64(r.t.size[v])
    if size > _HUB_DEGREE and 10 * size > 9 * i64(r.weighed_at[v]):
        return False
    r.weighed_at[v] = size
    around = 0.0
    for at in entries(r.t, v):
        around += r.weights[r.t.target[at]]
        if around > r.weights[v]:
            return False
    return True


@step
def _examine(r: _Reducer, v: int) -> None:
    t = r.t
    none = i32(-1)
    is_heavy = _outweighs_neighbors(r, v)
    if not is_heavy and t.size[v] > 2:
        return
    if r.weights[v] <= 0:
        _remove(r, v)
    elif is_heavy:
        while t.size[v]:
            _remove(r, t.target[t.start[v]])
        _settle(r, i64(_UNLESS), v, none, none)
    elif t.size[v] == 1:
        _transfer(r, v, t.target[t.start[v]], none)
    else:
        a, b = t.target[t.start[v]], t.target[t.start[v] + 1]
        if min(t.size[a], t.size[b]) <= _FOLDABLE_DEGREE and _joined(t, a, b):
            _transfer(r, v, a, b)
        elif r.weights[v] >= max(r.weights[a], r.weights[b]) and t.size[a] + t.size[b] <= _FOLDABLE_DEGREE:
            _fold(r, v, a, b)


@inlined_step
def _replaceable(r: _Reducer, u: int, witness: Array) -> bool:
    """Whether a neighbour weighs no less and has no neighbour that u lacks.

    `witness` has two neighbours of each vertex, which most often say no without a look at that vertex's list.
    """
    t = r.t
    found = False
    mark_neighbors(t, u)
    t.mark[u] = BLACK
    for at in entries(t, u):
        v = t.target[at]
        w = u32(witness[2 * v + (witness[2 * v] == u)])
        if (t.mark[w] == NONE) & t.alive[w]:
            continue
        if t.size[v] <= t.size[u] and r.weights[v] >= r.weights[u]:
            far = t.start[v]
            end = t.start[v] + t.size[v]
            while far < end and t.mark[t.target[far]] != NONE:
                far += 1
            if far == end:
                found = True
                break
    unmark_neighbors(t, u)
    t.mark[u] = NONE
    return found


@kernel
def apply_rules(graph: Csr, weights: Array) -> Reduced:
    n = len(weights)
    t = new_trigraph(graph)
    r = _Reducer(
        t=t,
        weights=weights.copy(),
        log=np.empty((n, 4), np.int32),
        stack=np.arange(n).astype(np.int32),
        stacked=np.full(n, True),
        weighed_at=np.full(n, 2 * n, np.int32),
        logged=np.zeros(1, np.int64),
        height=np.full(1, n, np.int64),
        removed=np.zeros(1, np.int64),
        gained=np.zeros(1),
    )
    witness = np.empty(2 * n, np.int32)
    while r.height[0]:
        while r.height[0]:
            r.height[0] -= 1
            v = r.stack[r.height[0]]
            r.stacked[v] = False
            if t.alive[v]:
                _examine(r, v)
        removed = r.removed[0]
        for u in range(n):
            if t.size[u]:
                witness[2 * u] = t.target[t.start[u]]
                witness[2 * u + 1] = t.target[t.start[u] + t.size[u] - 1]
        for u in range(n):
            for at in entries(t, (u + 2) % n):
                prefetch(witness, 2 * t.target[at])
            if t.alive[u] and _replaceable(r, i32(u), witness):
                _remove(r, i32(u))
        if (r.removed[0] - removed) * _ROUND_PAYS < n - removed:
            break
    return _what_is_left(r)


@step
def _sort_if_nearly_sorted(rows: Csr) -> bool:
    """By insertion. It gives up after a move for each entry."""
    moves_left = len(rows.indices)
    for row in range(len(rows.indptr) - 1):
        for place in neighbors(rows, row):
            at = place
            while at > rows.indptr[row] and rows.indices[at - 1] > rows.indices[at]:
                rows.indices[at - 1], rows.indices[at] = rows.indices[at], rows.indices[at - 1]
                at -= 1
            moves_left -= place - at
            if moves_left < 0:
                return False
    return True


@kernel
def _what_is_left(r: _Reducer) -> Reduced:
    t = r.t
    left = np.flatnonzero(t.alive)
    rank = np.empty(len(t.alive), np.int32)
    indptr = np.zeros(len(left) + 1, np.int64)
    weights = np.empty(len(left))
    for place, v in enumerate(left):
        rank[v] = place
        indptr[place + 1] = indptr[place] + t.size[v]
        weights[place] = r.weights[v]
    indices = np.empty(indptr[-1], np.int32)
    for place, v in enumerate(left):
        for offset in range(t.size[v]):
            indices[indptr[place] + offset] = rank[t.target[t.start[v] + offset]]
    graph = Csr(indptr, indices)
    if not _sort_if_nearly_sorted(graph):
        graph = transpose(graph, len(left))
    return Reduced(left, graph, weights, r.gained[0], r.log[: r.logged[0]])


@kernel
def undo_rules(log: Array, chosen: Array) -> None:
    for row in range(len(log) - 1, -1, -1):
        rule = log[row, 0]
        v = log[row, 1]
        a = log[row, 2]
        b = log[row, 3]
        if rule == _FOLDED:
            chosen[b] = chosen[a]
        chosen[v] = not ((a >= 0 and chosen[a]) or (b >= 0 and chosen[b]))


@kernel
def fold_twins(twins: Twins, weights: Array) -> Array:
    """Gives each surviving twin the best weight of its class. Returns where the second twin won."""
    second_wins = np.zeros(len(twins.pairs), np.bool_)
    for i in range(len(twins.pairs)):
        u, v = twins.pairs[i, 0], twins.pairs[i, 1]
        second_wins[i] = weights[v] > weights[u]
        weights[u] = max(weights[u], weights[v]) if twins.adjacent[i] else weights[u] + weights[v]
    return second_wins


@kernel
def unfold_twins(twins: Twins, second_wins: Array, chosen: Array) -> None:
    for i in range(len(twins.pairs) - 1, -1, -1):
        u, v = twins.pairs[i, 0], twins.pairs[i, 1]
        chosen[v] = chosen[u] and (second_wins[i] or not twins.adjacent[i])
        chosen[u] = chosen[u] and not (second_wins[i] and twins.adjacent[i])
