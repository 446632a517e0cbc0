"""First answers and first bounds for independent sets.

The greedy rule is GWMIN of Sakai, Togasaki and Yamazaki (2003).
"""

import numpy as np

from tww_neo4j.graph.csr import Csr, adjacent, degree, neighbors, position
from tww_neo4j.runtime.bits import AHEAD, prefetch, raised
from tww_neo4j.runtime.heap import Heap, discard, new_heap, pop, put
from tww_neo4j.runtime.jit import Array, i64, kernel, step, u32

_GONE = np.inf  # in place of a degree, so that no branch need ask for it
_LARGEST = np.finfo(np.float64).max
_LEAST_WEIGHT = 1e-9  # keeps the key of a vertex that is gone above all others
_BAND = 1.1  # The heap holds only keys up to this many times the best, and so stays in the cache.


@step
def _key(neighbors_left: float, weight: float) -> float:
    return (neighbors_left + 1) / max(weight, _LEAST_WEIGHT)


@step
def _line_up(heap: Heap, remaining: Array, weights: Array) -> float:
    """Put the vertices that are nearly the best into the heap. Returns the bar that they meet."""
    least = np.inf
    for v in range(len(weights)):
        least = min(least, _key(remaining[v], weights[v]))
    bar = min(_BAND * least, _LARGEST)
    for v in range(len(weights)):
        if _key(remaining[v], weights[v]) <= bar:
            put(heap, v, _key(remaining[v], weights[v]), v)
    return bar


@step
def _exclude(graph: Csr, weights: Array, lost: int, remaining: Array, heap: Heap, bar: float) -> None:
    remaining[lost] = _GONE
    discard(heap, lost)
    for at in neighbors(graph, lost):
        w = i64(graph.indices[at])
        remaining[w] -= 1
        if _key(remaining[w], weights[w]) <= bar:
            put(heap, w, _key(remaining[w], weights[w]), w)


@kernel
def fewest_conflicts_first(graph: Csr, weights: Array) -> Array:
    """A maximal independent set: always take the vertex that excludes fewest others per weight."""
    n = len(weights)
    heap = new_heap(n)
    remaining = np.empty(n, np.float64)
    chosen = np.zeros(n, np.bool_)
    for v in range(n):
        remaining[v] = degree(graph, v)
    bar = _line_up(heap, remaining, weights)
    while heap.size[0]:
        v = i64(pop(heap))
        chosen[v] = True
        remaining[v] = _GONE
        for at in neighbors(graph, v):
            prefetch(graph.indices, graph.indptr[graph.indices[at]])
        for at in neighbors(graph, v):
            if remaining[graph.indices[at]] != _GONE:
                for far in neighbors(graph, graph.indices[at]):
                    prefetch(remaining, graph.indices[far])
                    prefetch(weights, graph.indices[far])
        for at in neighbors(graph, v):
            if remaining[graph.indices[at]] != _GONE:
                _exclude(graph, weights, i64(graph.indices[at]), remaining, heap, bar)
        if heap.size[0] == 0:
            bar = _line_up(heap, remaining, weights)
    return chosen


@kernel
def in_order(graph: Csr, order: Array, most: int) -> Array:
    """Take each vertex of `order` that is still free, up to `most` of them."""
    chosen = np.zeros(len(graph.indptr) - 1, np.bool_)
    blocked = chosen.copy()
    for v in order:
        if most > 0 and not blocked[v]:
            chosen[v] = True
            most = most - 1
            for at in neighbors(graph, v):
                blocked[graph.indices[at]] = True
    return chosen


@kernel
def _clique_founders(graph: Csr, order: Array) -> Array:
    """Partition into cliques greedily; a mask of each clique's first vertex."""
    n = len(order)
    # Clique n stands for none. It starts too large to be filled, so that no branch need ask for it.
    clique = np.full(n, n, np.int32)
    size = np.zeros(n + 1, np.int32)
    unseen = np.zeros(n + 1, np.int32)  # of each clique's members, by the vertex whose turn it is
    unseen[n] = n + 1
    for place, v in enumerate(order):
        if place + AHEAD < n:
            prefetch(graph.indices, graph.indptr[order[place + AHEAD]])
            for at in neighbors(graph, order[place + AHEAD // 2]):
                prefetch(clique, graph.indices[at])
        home = v
        for at in neighbors(graph, v):
            other = clique[u32(graph.indices[at])]
            unseen[u32(other)] -= 1
            if unseen[u32(other)] == 0 and size[other] > size[home]:
                home = other
        for at in neighbors(graph, v):
            unseen[u32(clique[u32(graph.indices[at])])] += 1
        clique[v] = home
        size[home] += 1
        unseen[home] += 1
    return size[:n] > 0


def clique_cover_weights(graph: Csr, weights: Array) -> Array:
    """The heaviest weight in each clique of a cover. An independent set has one vertex of each at most."""
    return weights[_clique_founders(graph, np.lexsort((graph.degrees, -weights)))]


@step
def _grow_clique(graph: Csr, members: Array, begin: int, end: int) -> int:
    """Add each neighbour of the first member that is adjacent to all the others. Returns the new end."""
    for at in neighbors(graph, members[begin]):
        w = graph.indices[at]
        other = begin + 1
        while other < end and adjacent(graph, w, members[other]):
            other += 1
        if other == end:
            members[end] = w
            end += 1
    return end


@kernel
def edge_clique_cover(graph: Csr, stop: Array) -> Csr:
    """Cliques that hold every edge: a far tighter program than one row per edge. Rows are not sorted.

    Once `stop` rises, the remaining edges are rows of their own.
    """
    n, m = len(graph.indptr) - 1, len(graph.indices) // 2
    covered = np.zeros(2 * m, np.bool_)
    indptr = np.zeros(m + 1, np.int64)
    members = np.empty(4 * m + n, np.int32)
    cliques = 0
    for u in range(n):
        for at in neighbors(graph, u):
            if covered[at]:
                continue
            begin = indptr[cliques]
            v = i64(graph.indices[at])
            # The first member's row is scanned, and a hub's is long.
            members[begin], members[begin + 1] = (u, v) if degree(graph, u) <= degree(graph, v) else (v, u)
            end = begin + 2
            # Grow only while every remaining edge could still have a row of its own.
            if begin < 2 * m and not raised(stop):
                end = _grow_clique(graph, members, begin, end)
            for a in members[begin:end]:
                for b in members[begin:end]:
                    if a != b:
                        covered[position(graph, a, b)] = True
            cliques += 1
            indptr[cliques] = end
    return Csr(indptr[: cliques + 1], members[: indptr[cliques]])
