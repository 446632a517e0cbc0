"""Greedy colourings. DSATUR is from Brélaz, "New Methods to Color the Vertices of a Graph" (1979)."""

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors
from tww_neo4j.runtime.bits import ZERO, bit
from tww_neo4j.runtime.heap import Heap, new_heap, pop, put
from tww_neo4j.runtime.jit import Array, i64, kernel, step

_LEAST_WORDS = 2  # of a vertex's bitset
_NEIGHBORS_PER_WORD = 32  # so it has room for twice its degree


@step
def _announce(graph: Csr, colors: Array, v: int, seen: Array, first_word: Array, heap: Heap) -> None:
    """Raise the saturation of the uncoloured neighbours that have not seen v's colour yet."""
    n = len(colors)
    color = i64(colors[v])
    for at in neighbors(graph, v):
        w = i64(graph.indices[at])
        if heap.place[w] >= 0:
            word = color >> 6
            if word >= _LEAST_WORDS:
                word %= first_word[w + 1] - first_word[w]
            word += first_word[w]
            if seen[word] & bit(color) == ZERO:
                seen[word] |= bit(color)
                put(heap, w, heap.keys[heap.place[w]] - n, w)


@kernel
def dsatur(graph: Csr, given: Array) -> Array:
    """Complete a proper partial colouring, always at the vertex that sees most colours."""
    n = len(given)
    colors = given.copy()
    # Each vertex has a bitset of the colours that it sees. Far more colours than its degree wrap around.
    first_word = np.zeros(n + 1, np.int64)
    heap = new_heap(n)
    for v in range(n):
        first_word[v + 1] = first_word[v] + _LEAST_WORDS + degree(graph, v) // _NEIGHBORS_PER_WORD
        if colors[v] < 0:
            put(heap, v, -float(degree(graph, v)), v)
    seen = np.zeros(first_word[n], np.uint64)
    taken = np.full(n + 1, -1, np.int64)
    for v in range(n):
        if colors[v] >= 0:
            _announce(graph, colors, v, seen, first_word, heap)
    while heap.size[0]:
        v = i64(pop(heap))
        for at in neighbors(graph, v):
            if 0 <= colors[graph.indices[at]] <= n:
                taken[colors[graph.indices[at]]] = v
        colors[v] = 0
        while taken[colors[v]] == v:
            colors[v] += 1
        _announce(graph, colors, v, seen, first_word, heap)
    return colors


@kernel
def peel(graph: Csr, k: int, fixed: Array) -> Array:
    """Free vertices, in an order in which each has fewer than k neighbours left. They can wait till last."""
    n = len(fixed)
    left = np.empty(n, np.int64)
    order = np.empty(n, np.int32)
    count = 0
    for v in range(n):
        left[v] = degree(graph, v)
        if left[v] < k and not fixed[v]:
            order[count] = v
            count += 1
    head = 0
    while head < count:
        for at in neighbors(graph, order[head]):
            w = graph.indices[at]
            left[w] -= 1
            if left[w] == k - 1 and not fixed[w]:
                order[count] = w
                count += 1
        head += 1
    return order[:count]


@kernel
def unpeel(graph: Csr, k: int, peeled: Array, colors: Array) -> None:
    """Make the peeled vertices' colours proper and below k, changing as few as a greedy rule can.

    A vertex that needs a colour takes it from neighbours that still wait. One with k neighbours may have to do the
    same in turn, and that chain is the shorter, the earlier it was peeled.
    """
    n = len(colors)
    settled = n + 1
    turn = np.full(n, settled, np.int64)
    for place, v in enumerate(peeled):
        turn[v] = place + 1 if degree(graph, v) >= k else 0
    # For each colour, among a vertex's neighbours:
    holders = np.zeros(k, np.int64)
    latest_turn = np.zeros(k, np.int64)
    for v in peeled[::-1]:
        holders[:] = 0
        latest_turn[:] = 0
        for at in neighbors(graph, v):
            w = graph.indices[at]
            if colors[w] >= 0:
                holders[colors[w]] += 1
                latest_turn[colors[w]] = max(latest_turn[colors[w]], turn[w])
        if colors[v] < 0 or latest_turn[colors[v]] == settled:
            colors[v] = np.argmin(latest_turn * n + holders)
        turn[v] = settled
