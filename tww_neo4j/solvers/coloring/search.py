"""Two searches for a colouring with k colours: tabu search finds one, backtracking can rule one out."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.jit import Array, i32, i64, kernel, step
from tww_neo4j.runtime.rng import below

FOUND, IMPOSSIBLE, UNDECIDED = 1, 0, -1


class _Clashes(NamedTuple):
    around: Array  # int32[n, k]: neighbours of each colour
    vertices: Array  # int32[n]: the free vertices that clash, in any order
    place: Array  # int32[n]: where each is among them, or -1
    tally: Array  # int64[1]


@step
def _review(c: _Clashes, colors: Array, fixed: Array, v: int) -> None:
    clashing = c.around[v, colors[v]] > 0 and not fixed[v]
    if clashing and c.place[v] < 0:
        c.vertices[c.tally[0]], c.place[v] = v, c.tally[0]
        c.tally[0] += 1
    elif not clashing and c.place[v] >= 0:
        c.tally[0] -= 1
        last = c.vertices[c.place[v]] = c.vertices[c.tally[0]]
        c.place[last] = c.place[v]
        c.place[v] = -1


@kernel
def tabu_search(graph: Csr, k: int, colors: Array, fixed: Array, moves: int, rng: Array, stop: Array) -> int:
    """Recolour clashing vertices until none is left. `colors` may hold -1, and keeps the last state."""
    n = len(colors)
    c = _Clashes(
        np.zeros((n, k), np.int32), np.empty(n, np.int32), np.full(n, -1, np.int32), np.zeros(1, np.int64)
    )
    clashes = 0
    for blank in range(2):
        for v in range(n):
            if (colors[v] < 0) == blank:
                colors[v] = np.argmin(c.around[v]) if blank else colors[v]
                clashes += c.around[v, colors[v]]
                for at in neighbors(graph, v):
                    c.around[graph.indices[at], colors[v]] += 1
    for v in range(n):
        _review(c, colors, fixed, i32(v))
    barred_until = np.zeros((n, k), np.int32)
    fewest, tenure = clashes, 5 + below(rng, 15)
    for move in range(1, moves):
        if clashes == 0 or raised(stop):
            break
        best_change, ties = n, 0
        mover, new = c.vertices[below(rng, c.tally[0])], below(rng, k)
        for v in c.vertices[: c.tally[0]]:
            old = colors[v]
            now = c.around[v, old]
            for color in range(k):
                change = c.around[v, color] - now
                if (
                    change <= best_change
                    and color != old
                    and (barred_until[v, color] < move or clashes + change < fewest)
                ):
                    ties = 1 if change < best_change else ties + 1
                    if ties == 1 or below(rng, ties) == 0:
                        best_change, mover, new = change, v, color
        old, colors[mover] = colors[mover], new
        clashes += c.around[mover, new] - c.around[mover, old]
        fewest = min(fewest, clashes)
        barred_until[mover, old] = move + below(rng, tenure) + 6 * c.tally[0] // 10
        for at in neighbors(graph, mover):
            w = graph.indices[at]
            c.around[w, old] -= 1
            c.around[w, new] += 1
            if colors[w] == old or colors[w] == new:
                _review(c, colors, fixed, w)
        _review(c, colors, fixed, mover)
    return FOUND if clashes == 0 else UNDECIDED


@step
def _paint(graph: Csr, around: Array, seen: Array, v: int, color: int, change: int) -> None:
    for at in neighbors(graph, v):
        w = graph.indices[at]
        around[w, color] += change
        seen[w] += change * (around[w, color] == (change > 0))


@kernel
def backtrack(graph: Csr, k: int, colors: Array, fixed: Array, budget: int, stop: Array) -> int:
    """DSATUR with backtracking. Colours that are not in use yet are alike, so only one is tried."""
    n = len(colors)
    around, seen, in_use = np.zeros((n, k), np.int32), np.zeros(n, np.int64), np.zeros(k, np.int64)
    path, free = np.empty(n, np.int64), 0
    for v in range(n):
        if fixed[v]:
            _paint(graph, around, seen, v, i64(colors[v]), i64(1))
            in_use[colors[v]] += 1
        else:
            colors[v], path[free] = -1, v
            free += 1
    depth, fresh = 0, True
    while 0 <= depth < free:
        budget -= 1
        if budget < 0 or raised(stop):
            return UNDECIDED
        if fresh:
            best, most = depth, -1
            for at in range(depth, free):
                urgency = seen[path[at]] * n + degree(graph, path[at])
                if urgency > most:
                    best, most = at, urgency
            path[depth], path[best] = path[best], path[depth]
        v = path[depth]
        color = i64(colors[v])
        if color >= 0:
            _paint(graph, around, seen, v, color, i64(-1))
            in_use[color] -= 1
        # Colours in use come first in 0..k-1, so the first unused one ends the choices.
        color = k if color >= 0 and in_use[color] == 0 else color + 1
        while color < k and around[v, color]:
            color += 1
        fresh = color < k
        colors[v] = color if fresh else -1
        if fresh:
            _paint(graph, around, seen, v, color, i64(1))
            in_use[color] += 1
        depth += 1 if fresh else -1
    return FOUND if depth == free else IMPOSSIBLE
