"""One search from one or more sources."""

import numpy as np

from tww_neo4j.graph.csr import Csr, neighbors
from tww_neo4j.runtime.heap import new_heap, pop, put
from tww_neo4j.runtime.jit import Array, kernel, step
from tww_neo4j.solvers.distances.network import Network

_LEFT, _ENTERED = 1, 2
_INDEX = np.uint32  # An unsigned index spares numba's test for a negative one.


@step
def _discover(net: Network, v: int, flags: Array, stack: Array, queue: Array, tail: int) -> int:
    """Append v's neighbours that were not reached before to the queue, and return its new end.

    Climb from v until a part that was left before, and descend the other side of each biclique on the
    way, except where it was entered before. A whole search so costs O(n + bicliques), with no log factor.
    """
    part = v
    while part >= 0 and not flags[_INDEX(part)] & _LEFT:
        flags[_INDEX(part)] |= _LEFT
        for at in neighbors(net.across, _INDEX(part)):
            other, depth = net.across.indices[at], 0
            while True:
                if not flags[_INDEX(other)] & _ENTERED:
                    flags[_INDEX(other)] |= _ENTERED
                    if other >= net.n:
                        stack[_INDEX(depth)] = net.merges[_INDEX(other - net.n), 1]
                        other, depth = net.merges[_INDEX(other - net.n), 0], depth + 1
                        continue
                    queue[_INDEX(tail)] = other
                    tail += 1
                if depth == 0:
                    break
                depth -= 1
                other = stack[_INDEX(depth)]
        part = net.parent[_INDEX(part)] if len(net.parent) else np.int32(-1)
    return tail


@kernel
def _begin(net: Network, sources: Array) -> tuple[Array, Array, Array, Array]:
    flags, queue = np.zeros(len(net.across.indptr) - 1, np.uint8), np.empty(net.n + 1, np.int32)
    for at, source in enumerate(sources):
        flags[source], queue[at] = _ENTERED, source
    return flags, queue, np.empty(net.n, np.int32), np.full(net.n, -1, np.int32)


@step
def _all_reached(targets: Array, distance: Array) -> bool:
    for target in targets:
        if distance[target] < 0:
            return False
    return len(targets) > 0


@kernel
def hops(net: Network, sources: Array, targets: Array, limit: int) -> tuple[Array, Array]:
    """(distance, parent), -1 where not reached. Ends after `limit` levels, or that of the last target."""
    flags, queue, stack, parent = _begin(net, sources)
    distance = np.full(net.n, -1, np.int32)
    for source in sources:
        distance[source] = 0
    head, tail, level, unreached_entries = 0, len(sources), 0, len(net.across.indices)
    while head < tail < net.n and level < limit and not _all_reached(targets, distance):
        level, end = level + 1, tail
        if len(net.merges):
            for v in queue[head:end]:
                before, tail = tail, _discover(net, v, flags, stack, queue, tail)
                for w in queue[before:tail]:
                    distance[_INDEX(w)], parent[_INDEX(w)] = level, v
        else:
            entries = 0
            for v in queue[head:end]:
                entries += net.across.indptr[_INDEX(v) + 1] - net.across.indptr[_INDEX(v)]
            unreached_entries -= entries
            if 3 * entries > unreached_entries + 2 * net.n:
                tail = _look_back(net.across, distance, parent, queue, tail, level)
            else:
                tail = _look_ahead(net.across, distance, parent, queue, head, tail, level)
        head = end
    return distance, parent


@step
def _look_ahead(
    graph: Csr, distance: Array, parent: Array, queue: Array, head: int, tail: int, level: int
) -> int:
    for v in queue[head:tail]:
        for w in graph.indices[graph.indptr[_INDEX(v)] : graph.indptr[_INDEX(v) + 1]]:
            if distance[_INDEX(w)] < 0:
                distance[_INDEX(w)], parent[_INDEX(w)], queue[_INDEX(tail)] = level, v, w
                tail += 1
    return tail


@step
def _look_back(graph: Csr, distance: Array, parent: Array, queue: Array, tail: int, level: int) -> int:
    """When the frontier is large, each unreached vertex soon finds a neighbour in it."""
    for w in range(len(distance)):
        if distance[w] < 0:
            for v in graph.indices[graph.indptr[w] : graph.indptr[w + 1]]:
                if distance[_INDEX(v)] == level - 1:
                    distance[w], parent[w], queue[_INDEX(tail)] = level, v, w
                    tail += 1
                    break
    return tail


@kernel
def lightest_paths(net: Network, sources: Array, weights: Array, limit: float) -> tuple[Array, Array]:
    """The same walk with a heap. With weights on vertices, the first path to reach one is its lightest."""
    flags, queue, stack, parent = _begin(net, sources)
    distance, heap = np.full(net.n, -1.0), new_heap(net.n)
    for source in sources:
        distance[source] = 0.0
        put(heap, np.int64(source), 0.0, np.int64(source))
    while heap.size[0]:
        v = pop(heap)
        for w in queue[: _discover(net, v, flags, stack, queue, np.int64(0))]:
            if distance[v] + weights[w] <= limit:
                distance[w], parent[w] = distance[v] + weights[w], v
                put(heap, np.int64(w), distance[w], np.int64(w))
    return distance, parent
