"""One search from one or more sources."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.heap import new_heap, pop, put
from tww_neo4j.runtime.jit import Array, kernel, step
from tww_neo4j.solvers.distances.network import Network

_INDEX = np.uint32  # An unsigned index spares numba's test for a negative one.


class _Search(NamedTuple):
    queue: Array  # int32[n + 1]
    parent: Array  # int32[n]
    left: Array  # bool[parts]: its bicliques have been followed
    reached_until: Array  # int32[n]: from this place in the leaves, all up to that one are reached; or 0


@step
def _discover(net: Network, s: _Search, head: int, end: int, tail: int) -> int:
    """Queue the neighbours of `queue[head:end]` that were not reached before. Returns the new tail.

    Climb from each vertex until a part that was left before. The other side of each biclique on the way
    is an interval of leaves, and a scan of it jumps over every interval that was scanned before. Intervals
    nest, so a whole search costs O(n + bicliques), without the paper's log factor.
    """
    tree, across, queue, reached_until = net.tree, net.across, s.queue, s.reached_until
    for place in range(head, end):
        v = part = queue[_INDEX(place)]
        while part >= 0 and not s.left[_INDEX(part)]:
            s.left[_INDEX(part)] = True
            for entry in range(across.indptr[_INDEX(part)], across.indptr[_INDEX(part) + 1]):
                other = _INDEX(across.indices[np.uint64(entry)])
                at, last = np.int64(tree.first[other]), tree.first[other] + tree.size[other]
                while at < last:
                    known = reached_until[_INDEX(at)]
                    reached_until[_INDEX(at)] = max(known, last)
                    if known:
                        at = known
                    else:
                        w = queue[_INDEX(tail)] = tree.leaves[_INDEX(at)]
                        s.parent[_INDEX(w)] = v
                        at, tail = at + 1, tail + 1
            part = net.side_above[_INDEX(part)]
    return tail


@kernel
def _begin(net: Network, sources: Array) -> _Search:
    n = net.n
    s = _Search(np.empty(n + 1, np.int32), np.full(n, -1, np.int32), np.zeros(2 * n, np.bool_), np.zeros(n, np.int32))
    for at, source in enumerate(sources):
        s.queue[at] = source
        if len(net.tree.first):
            s.reached_until[net.tree.first[source]] = net.tree.first[source] + 1
    return s


@step
def _all_reached(targets: Array, distance: Array) -> bool:
    for target in targets:
        if distance[target] < 0:
            return False
    return len(targets) > 0


@step
def _levels(net: Network, s: _Search, distance: Array, tail: int, targets: Array, limit: int) -> None:
    head, level, unreached_entries = np.int64(0), 0, len(net.across.indices)
    while head < tail < net.n and level < limit and not _all_reached(targets, distance):
        level, end = level + 1, tail
        if len(net.tree.merges):
            tail = _discover(net, s, head, end, tail)
            for w in s.queue[end:tail]:
                distance[_INDEX(w)] = level
        else:
            entries = 0
            for v in s.queue[head:end]:
                entries += net.across.indptr[_INDEX(v) + 1] - net.across.indptr[_INDEX(v)]
            unreached_entries -= entries
            if 3 * entries > unreached_entries + 2 * net.n:
                tail = _look_back(net.across, distance, s.parent, s.queue, tail, level)
            else:
                tail = _look_ahead(net.across, distance, s.parent, s.queue, head, tail, level)
        head = end


@kernel
def hops(net: Network, sources: Array, targets: Array, limit: int) -> tuple[Array, Array]:
    """(distance, parent), -1 where not reached. Ends after `limit` levels, or that of the last target."""
    s, distance = _begin(net, sources), np.full(net.n, -1, np.int32)
    for source in sources:
        distance[source] = 0
    _levels(net, s, distance, len(sources), targets, limit)
    return distance, s.parent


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
    s, distance, heap = _begin(net, sources), np.full(net.n, -1.0), new_heap(net.n)
    for source in sources:
        distance[source] = 0.0
        put(heap, np.int64(source), 0.0, np.int64(source))
    while heap.size[0]:
        v = s.queue[0] = pop(heap)
        if len(net.tree.merges):
            found = s.queue[1 : _discover(net, s, np.int64(0), np.int64(1), np.int64(1))]
        else:
            found = net.across.indices[net.across.indptr[v] : net.across.indptr[v + 1]]
        for w in found:
            if distance[w] < 0:
                s.parent[w] = v if distance[v] + weights[w] <= limit else -1
            if distance[w] < 0 <= s.parent[w]:
                distance[w] = distance[v] + weights[w]
                put(heap, np.int64(w), distance[w], np.int64(w))
    return distance, s.parent
