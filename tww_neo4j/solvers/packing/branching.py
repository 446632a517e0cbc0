"""Branch and bound for a heaviest clique, on bitsets, with colourings as bounds."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, neighbors
from tww_neo4j.runtime.bits import ZERO, add_bit, clear_bit, lowest, raised
from tww_neo4j.runtime.jit import Array, i64, kernel, step

ANY_SIZE = -1
MOST_VERTICES = 4000


class _Stack(NamedTuple):
    rows: Array  # uint64[n, words]
    weights: Array
    candidates: Array  # uint64[n + 1, words], by depth
    spare: Array  # uint64[2, words]
    order: Array  # int32[n + 1, n, 2]: (vertex, colours up to it), to branch on from the end
    bounds: Array  # float64[n + 1, n]: the most that the candidates up to each can add


@step
def _color(s: _Stack, depth: int) -> int:
    """Split the candidates into independent sets; a clique has one vertex of each at most."""
    uncolored, free, words = s.spare[0], s.spare[1], s.spare.shape[1]
    for word in range(words):
        uncolored[word] = s.candidates[depth, word]
    count, colors, total = 0, 0, 0.0
    while True:
        heaviest, before = 0.0, count
        colors += 1
        for word in range(words):
            free[word] = uncolored[word]
        for word in range(words):
            while free[word] != ZERO:
                v = 64 * word + lowest(free[word])
                clear_bit(free, v)
                clear_bit(uncolored, v)
                for later in range(word, words):
                    free[later] &= ~s.rows[v, later]
                heaviest = max(heaviest, s.weights[v])
                s.order[depth, count, 0], s.order[depth, count, 1] = v, colors
                s.bounds[depth, count] = total + heaviest
                count += 1
        if count == before:
            return count
        total += heaviest


@kernel
def heaviest_clique(
    rows: Array, weights: Array, floor: float, size: int, budget: int, stop: Array
) -> tuple[Array, float, bool]:
    """A clique heavier than `floor`, of `size` vertices unless that is ANY_SIZE. Weights are positive.

    Returns its vertices (none if there is none), a bound on all cliques, and whether the search ended
    within `budget` branches.
    """
    n, words = rows.shape
    s = _Stack(
        rows,
        weights,
        np.zeros((n + 1, words), np.uint64),
        np.empty((2, words), np.uint64),
        np.empty((n + 1, n, 2), np.int32),
        np.empty((n + 1, n)),
    )
    path, pending, total = np.empty(n + 1, np.int32), np.zeros(n + 1, np.int64), np.zeros(n + 2)
    best, heaviest = path[:0].copy(), 0.0
    for v in range(n):
        add_bit(s.candidates[0], v)
        heaviest = max(heaviest, weights[v])
    depth = i64(0)
    pending[0] = _color(s, depth)
    while depth >= 0:
        at = pending[depth] - 1
        hope = s.bounds[depth, at] if at >= 0 else -np.inf
        if size != ANY_SIZE and at >= 0:
            hope = min(hope, (size - depth) * heaviest) if s.order[depth, at, 1] >= size - depth else -np.inf
        if total[depth] + hope <= floor:
            depth -= 1
            continue
        budget -= 1
        if budget < 0 or raised(stop):
            return best, max(floor, s.bounds[0, pending[0] - (depth == 0)]), False
        pending[depth] = at
        v = path[depth] = i64(s.order[depth, at, 0])
        clear_bit(s.candidates[depth], v)
        for word in range(words):
            s.candidates[depth + 1, word] = s.candidates[depth, word] & rows[v, word]
        total[depth + 1] = total[depth] + weights[v]
        depth += 1
        pending[depth] = 0 if depth == size else _color(s, depth)
        if total[depth] > floor and (depth == size or (size == ANY_SIZE and pending[depth] == 0)):
            best, floor = path[:depth].copy(), total[depth]
    return best, floor, True


@kernel
def bit_rows(graph: Csr, vertices: Array, place: Array) -> Array:
    """The bit matrix of the edges among `vertices`; the graph may list each once. `place` is all -1."""
    rows = np.zeros((len(vertices), (len(vertices) + 63) // 64), np.uint64)
    for row, v in enumerate(vertices):
        place[v] = row
    for row, v in enumerate(vertices):
        for at in neighbors(graph, v):
            column = i64(place[graph.indices[at]])
            if column >= 0:
                add_bit(rows[row], column)
                add_bit(rows[column], row)
    for v in vertices:
        place[v] = -1
    return rows
