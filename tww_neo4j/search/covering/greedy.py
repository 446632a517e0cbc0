"""The greedy hitting set: Chvátal, "A Greedy Heuristic for the Set-Covering Problem" (1979)."""

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors
from tww_neo4j.runtime.bits import prefetch
from tww_neo4j.runtime.heap import Heap, new_heap, pop, put, sorted_order
from tww_neo4j.runtime.jit import Array, i64, kernel, step

_BAND = 1.1  # The heap holds only prices up to this many times the best, and so stays in the cache.


@step
def _take(rows: Csr, columns: Csr, element: int, hits: Array, gain: Array) -> None:
    for at in neighbors(columns, element):
        prefetch(rows.indices, rows.indptr[columns.indices[at]])
    for at in neighbors(columns, element):
        row = columns.indices[at]
        hits[row] += 1
        if hits[row] == 1:
            for member in neighbors(rows, row):
                gain[rows.indices[member]] -= 1


@step
def _drop_if_needless(columns: Csr, element: int, hits: Array, chosen: Array) -> None:
    for at in neighbors(columns, element):
        if hits[columns.indices[at]] == 1:
            return
    chosen[element] = False
    for at in neighbors(columns, element):
        hits[columns.indices[at]] -= 1


@step
def _line_up(heap: Heap, costs: Array, gain: Array) -> float:
    """Put the elements that are nearly the best into the heap. Returns the bar that they meet."""
    least = np.inf
    for element in range(len(costs)):
        if gain[element]:
            least = min(least, costs[element] / gain[element])
    bar = _BAND * least
    for element in range(len(costs)):
        if gain[element] and costs[element] / gain[element] <= bar:
            put(heap, element, costs[element] / gain[element], element)
    return bar


@kernel
def complete_greedily(rows: Csr, columns: Csr, costs: Array, start: Array) -> Array:
    """Add to `start` whatever hits most missed rows per cost, then drop what is not needed, dearest first."""
    n = len(costs)
    chosen = start.copy()
    hits = np.zeros(len(rows.indptr) - 1, np.int32)
    gain = np.empty(n, np.int32)
    for element in range(n):
        gain[element] = degree(columns, element)
    for element in range(n):
        if chosen[element]:
            _take(rows, columns, element, hits, gain)
    heap = new_heap(n)
    bar = _line_up(heap, costs, gain)
    # Gains only fall, so a key is renewed when it comes to the top.
    while heap.size[0]:
        key = heap.keys[0]
        element = i64(pop(heap))
        price = costs[element] / gain[element] if gain[element] else np.inf
        if price <= key:
            chosen[element] = True
            _take(rows, columns, element, hits, gain)
        elif price <= bar:
            put(heap, element, price, element)
        if heap.size[0] == 0:
            bar = _line_up(heap, costs, gain)
    for element in sorted_order(costs)[::-1]:
        if chosen[element]:
            _drop_if_needless(columns, element, hits, chosen)
    return chosen
