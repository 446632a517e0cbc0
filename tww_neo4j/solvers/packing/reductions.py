"""Rules that shrink a weighted independent set instance and keep its optimum."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.trigraph import (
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
from tww_neo4j.graph.csr import Csr, transpose
from tww_neo4j.runtime.jit import Array, i32, i64, kernel, step

# A row of the log is (rule, v, a, b).
_UNLESS = 0  # v is in the set unless a or b is; -1 is no vertex
_FOLDED = 1  # a stands for a and b together; v is in the set unless a is
_LOW_DEGREE, _FOLDABLE_DEGREE = 8, 1000


class _Reducer(NamedTuple):
    t: Trigraph  # used as a plain graph that can lose and merge vertices
    weights: Array
    log: Array  # int32[n, 4]
    stack: Array  # int32[n]: vertices to look at again
    stacked: Array  # bool[n]
    tally: Array  # int64[3]: rows of the log, height of the stack, vertices removed
    gained: Array  # float64[1]


@step
def _revisit(r: _Reducer, v: int) -> None:
    if not r.stacked[v]:
        r.stacked[v], r.stack[r.tally[1]] = True, v
        r.tally[1] += 1


@step
def _remove(r: _Reducer, v: int) -> None:
    for at in entries(r.t, v):
        _revisit(r, r.t.target[at])
    remove_vertex(r.t, v)
    r.tally[2] += 1


@step
def _settle(r: _Reducer, rule: int, v: int, a: int, b: int) -> None:
    row = r.log[r.tally[0]]
    row[0], row[1], row[2], row[3] = rule, v, a, b
    r.tally[0] += 1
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
def _examine(r: _Reducer, v: int) -> None:
    t, weights, none = r.t, r.weights, i32(-1)
    around = 0.0
    for at in entries(t, v):
        around += weights[t.target[at]]
        if around > weights[v] and t.size[v] > 2:
            return
    if weights[v] <= 0:
        _remove(r, v)
    elif around <= weights[v]:
        while t.size[v]:
            _remove(r, t.target[t.start[v]])
        _settle(r, i64(_UNLESS), v, none, none)
    else:
        a = t.target[t.start[v]]
        b = t.target[t.start[v] + 1] if t.size[v] == 2 else none
        if b >= 0 and min(t.size[a], t.size[b]) > _FOLDABLE_DEGREE:
            return
        if b < 0 or _joined(t, a, b):
            # The neighbours form a clique: take v for now, and let one of them buy it out.
            _settle(r, i64(_UNLESS), v, a, b)
            for neighbor in (a, b):
                if neighbor >= 0:
                    weights[neighbor] -= weights[v]
                    if weights[neighbor] <= 0:
                        _remove(r, neighbor)
        elif weights[v] >= max(weights[a], weights[b]) and t.size[a] + t.size[b] <= _FOLDABLE_DEGREE:
            _settle(r, i64(_FOLDED), v, a, b)
            weights[a] += weights[b] - weights[v]
            contract(t, a, b)
            for at in entries(t, a):
                if t.size[t.target[at]] <= _LOW_DEGREE:
                    _revisit(r, t.target[at])


@step
def _replaceable(r: _Reducer, u: int) -> bool:
    """Whether a neighbour weighs no less and has no neighbour that u lacks."""
    t, found = r.t, False
    mark_neighbors(t, u)
    t.mark[u] = 1
    for at in entries(t, u):
        v = t.target[at]
        if t.size[v] <= t.size[u] and r.weights[v] >= r.weights[u]:
            far, end = t.start[v], t.start[v] + t.size[v]
            while far < end and t.mark[t.target[far]] != NONE:
                far += 1
            if far == end:
                found = True
                break
    unmark_neighbors(t, u)
    t.mark[u] = NONE
    return found


@kernel
def apply_rules(graph: Csr, weights: Array) -> tuple[Array, Csr, Array, float, Array]:
    """(vertices left, their graph, their weights, the weight gained, a log for `undo_rules`)."""
    n = len(weights)
    t = new_trigraph(graph)
    stack = np.arange(n).astype(np.int32)
    r = _Reducer(
        t,
        weights.copy(),
        np.empty((n, 4), np.int32),
        stack,
        np.full(n, True),
        np.zeros(3, np.int64),
        np.zeros(1),
    )
    r.tally[1] = n
    while r.tally[1]:
        while r.tally[1]:
            r.tally[1] -= 1
            v = r.stack[r.tally[1]]
            r.stacked[v] = False
            if t.alive[v]:
                _examine(r, v)
        removed = r.tally[2]
        for u in range(n):
            if t.alive[u] and _replaceable(r, i32(u)):
                _remove(r, i32(u))
        # A further round reads the whole graph, which a handful of vertices does not repay.
        if (r.tally[2] - removed) * 5000 < n - removed:
            break
    left = np.flatnonzero(t.alive)
    rank, indptr = np.empty(n, np.int32), np.zeros(len(left) + 1, np.int64)
    left_weights = np.empty(len(left))
    for place, vertex in enumerate(left):
        rank[vertex], indptr[place + 1], left_weights[place] = (
            place,
            indptr[place] + t.size[vertex],
            r.weights[vertex],
        )
    indices = np.empty(indptr[-1], np.int32)
    for place, vertex in enumerate(left):
        for offset in range(t.size[vertex]):
            indices[indptr[place] + offset] = rank[t.target[t.start[vertex] + offset]]
    return left, transpose(Csr(indptr, indices), len(left)), left_weights, r.gained[0], r.log[: r.tally[0]]


@kernel
def undo_rules(log: Array, chosen: Array) -> None:
    for row in range(len(log) - 1, -1, -1):
        rule, v, a, b = log[row, 0], log[row, 1], log[row, 2], log[row, 3]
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
