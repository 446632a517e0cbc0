"""One search from one or more sources."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.heap import new_heap, pop, put
from tww_neo4j.runtime.jit import Array, i64, kernel, step, u32, u64
from tww_neo4j.solvers.distances.network import Network


class _Search(NamedTuple):
    queue: Array  # int32[n + 1]
    finder: Array  # int32[n + 1]: who reached each entry of the queue
    unseen: Array  # bool[n], for a plain graph; the rest is for bicliques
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
        v = queue[u32(place)]
        part = net.nearest_side[u32(v)]
        while part >= 0 and not s.left[u32(part)]:
            s.left[u32(part)] = True
            for entry in range(across.indptr[u32(part)], across.indptr[u32(part) + 1]):
                other = u32(across.indices[u64(entry)])
                at, last = i64(tree.first[other]), tree.first[other] + tree.size[other]
                while at < last:
                    known = reached_until[u32(at)]
                    reached_until[u32(at)] = max(known, last)
                    if known:
                        at = known
                    else:
                        queue[u32(tail)], s.finder[u32(tail)] = tree.leaves[u32(at)], v
                        at, tail = at + 1, tail + 1
            part = net.nearest_side[tree.parent[u32(part)]]
    return tail


@kernel
def _begin(net: Network, sources: Array) -> _Search:
    n = net.n
    leaves = len(net.tree.leaves)
    s = _Search(
        np.empty(n + 1, np.int32),
        np.empty(n + 1, np.int32),
        np.full(n - leaves, True),
        np.zeros(2 * leaves, np.bool_),
        np.zeros(leaves, np.int32),
    )
    for at, source in enumerate(sources):
        s.queue[at] = source
        if leaves:
            s.reached_until[net.tree.first[source]] = net.tree.first[source] + 1
        else:
            s.unseen[source] = False
    return s


@step
def _all_reached(targets: Array, distance: Array) -> bool:
    for target in targets:
        if distance[target] < 0:
            return False
    return len(targets) > 0


@step
def _levels(
    net: Network, s: _Search, distance: Array, parent: Array, tail: int, targets: Array, limit: int
) -> None:
    head, level, unseen_entries = i64(0), 0, len(net.across.indices)
    while head < tail < net.n and level < limit and not _all_reached(targets, distance):
        level, end = level + 1, tail
        if len(net.tree.merges):
            tail = _discover(net, s, head, end, tail)
        else:
            entries = 0
            for v in s.queue[head : end if len(net.across.indices) > 4 * net.n else head]:
                entries += net.across.indptr[u32(v) + 1] - net.across.indptr[u32(v)]
            unseen_entries -= entries
            crowded = 3 * entries > unseen_entries + 2 * net.n
            tail = _look_back(net.across, s, tail) if crowded else _look_ahead(net.across, s, head, tail)
        for place in range(u64(end), u64(tail)):
            distance[u32(s.queue[place])], parent[u32(s.queue[place])] = level, s.finder[place]
        head = end


@kernel
def hops(net: Network, sources: Array, targets: Array, limit: int) -> Array:
    """Rows of distances and parents, -1 where not reached. Ends after `limit` levels, or the last target's."""
    found = np.full((2, net.n), -1, np.int32)
    for source in sources:
        found[0, source] = 0
    _levels(net, _begin(net, sources), found[0], found[1], len(sources), targets, limit)
    return found


@step
def _look_ahead(graph: Csr, s: _Search, head: int, tail: int) -> int:
    queue, finder, unseen = s.queue, s.finder, s.unseen
    # No branch depends on whether w is new, since no processor could predict that.
    indptr, indices = graph.indptr, graph.indices
    for place in range(u64(head), u64(tail)):
        v = queue[place]
        for at in range(u64(indptr[u32(v)]), u64(indptr[u32(v) + u32(1)])):
            w = queue[u64(tail)] = indices[at]
            finder[u64(tail)] = v
            tail += unseen[u32(w)]
            unseen[u32(w)] = False
    return tail


@step
def _look_back(graph: Csr, s: _Search, tail: int) -> int:
    """When the frontier is large, each unseen vertex soon finds a neighbour in it."""
    before = tail
    for w in range(len(s.unseen)):
        if s.unseen[w]:
            for at in range(u64(graph.indptr[w]), u64(graph.indptr[w + 1])):
                if not s.unseen[u32(graph.indices[at])]:
                    s.queue[u32(tail)], s.finder[u32(tail)] = w, graph.indices[at]
                    tail += 1
                    break
    for place in range(before, tail):
        s.unseen[u32(s.queue[place])] = False
    return tail


@kernel
def lightest_paths(net: Network, sources: Array, weights: Array, limit: float) -> tuple[Array, Array]:
    """The same walk with a heap. With weights on vertices, the first path to reach one is its lightest."""
    s, heap = _begin(net, sources), new_heap(net.n)
    distance, parent = np.full(net.n, -1.0), np.full(net.n, -1, np.int32)
    for source in sources:
        distance[source] = 0.0
        put(heap, i64(source), 0.0, i64(source))
    zero, one = i64(0), i64(1)
    while heap.size[0]:
        v = s.queue[0] = pop(heap)
        tail = (
            _discover(net, s, zero, one, one)
            if len(net.tree.merges)
            else _look_ahead(net.across, s, zero, one)
        )
        for w in s.queue[1:tail]:
            if distance[v] + weights[w] <= limit:
                distance[w], parent[w] = distance[v] + weights[w], v
                put(heap, i64(w), distance[w], i64(w))
    return distance, parent
