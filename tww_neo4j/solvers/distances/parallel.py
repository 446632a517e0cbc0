"""64 searches at once: each vertex holds a word, with a bit for each source that has reached it."""

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors
from tww_neo4j.runtime.bits import ONE, ZERO, bit, lowest
from tww_neo4j.runtime.jit import Array, kernel, step
from tww_neo4j.solvers.distances.network import Network

BATCH = 64
_INDEX = np.uint32


@step
def _through_tree(net: Network, fresh: Array, arriving: Array) -> None:
    """OR up the tree, across the bicliques, and down again."""
    n, merges = net.n, net.tree.merges
    for i in range(len(merges)):
        fresh[n + i] = fresh[_INDEX(merges[i, 0])] | fresh[_INDEX(merges[i, 1])]
    for part in range(len(fresh)):
        arriving[part] = _gathered(net.across, fresh, part)
    for i in range(len(merges) - 1, -1, -1):
        arriving[_INDEX(merges[i, 0])] |= arriving[n + i]
        arriving[_INDEX(merges[i, 1])] |= arriving[n + i]


@step
def _gathered(graph: Csr, fresh: Array, v: int) -> np.uint64:
    word = ZERO
    for at in range(np.uint64(graph.indptr[v]), np.uint64(graph.indptr[v + 1])):
        word |= fresh[_INDEX(graph.indices[at])]
    return word


@step
def _push(graph: Csr, frontier: Array, fresh: Array, seen: Array, arriving: Array, touched: Array) -> int:
    count = 0
    for v in frontier:
        word = fresh[_INDEX(v)]
        for at in range(np.uint64(graph.indptr[_INDEX(v)]), np.uint64(graph.indptr[_INDEX(v) + 1])):
            w = _INDEX(graph.indices[at])
            new = word & ~seen[w]
            touched[_INDEX(count)] = w
            count += (arriving[w] == ZERO) & (new != ZERO)
            arriving[w] |= new
    return count


@kernel
def search_batch(net: Network, sources: Array, limit: int, out: Array, rows: Array) -> Array:
    """Up to 64 searches. Returns their depths, and fills `out[rows[i]]` for source i if `out` has rows."""
    n, parts = net.n, len(net.across.indptr) - 1
    fresh, arriving, seen = np.zeros(parts, np.uint64), np.zeros(parts, np.uint64), np.zeros(n, np.uint64)
    frontier, touched = np.empty(n + 1, np.int32), np.empty(n + 1, np.int32)
    depth, everyone = np.zeros(len(sources), np.int32), ZERO
    # A vertex's 64 distances lie side by side here, in one or a few cache lines.
    block = np.full((n if len(out) else 0, BATCH), -1, out.dtype)
    for i, source in enumerate(sources):
        arriving[source], touched[i] = bit(i), source
        everyone |= bit(i)
    level, count = 0, len(sources)
    while True:
        size, entries, active = 0, 0, ZERO
        for v in touched[:count]:
            new = fresh[_INDEX(v)] = arriving[_INDEX(v)] & ~seen[_INDEX(v)]
            arriving[_INDEX(v)] = ZERO
            seen[_INDEX(v)] |= new
            frontier[size] = v
            size, entries, active = size + 1, entries + degree(net.across, _INDEX(v)), active | new
            if len(out):
                for i in range(_INDEX(BATCH)):
                    block[_INDEX(v), i] = level if new >> np.uint64(i) & ONE else block[_INDEX(v), i]
        while active:
            depth[lowest(active)] = level
            active &= active - ONE
        if size == 0 or level == limit:
            break
        level, count = level + 1, 0
        if len(net.tree.merges) or 4 * entries > len(net.across.indices) + n:
            if len(net.tree.merges):
                _through_tree(net, fresh, arriving)
            for w in range(n):
                if not len(net.tree.merges) and seen[w] != everyone:
                    arriving[w] = _gathered(net.across, fresh, w)
                arriving[w] &= ~seen[w]
                touched[count] = w
                count += arriving[w] != ZERO
        else:
            count = _push(net.across, frontier[:size], fresh, seen, arriving, touched)
        for v in frontier[:size]:
            fresh[_INDEX(v)] = ZERO
    for begin in range(0, len(block), 256):
        for i in range(len(sources)):
            row = out[rows[i]]
            for v in range(_INDEX(begin), _INDEX(min(begin + 256, n))):
                row[v] = block[v, i]
    return depth


@kernel
def nearby_batches(graph: Csr, wanted: Array) -> Array:
    """The wanted vertices, ordered so that each 64 lie close together and their searches move in step."""
    n = len(wanted)
    waiting, visited = wanted.copy(), np.full(n, -1, np.int64)
    order, queue, count = np.empty(n, np.int32), np.empty(n, np.int32), 0
    for root in range(n):
        if not waiting[root]:
            continue
        queue[0], visited[root], head, tail = root, root, 0, 1
        while head < tail:
            v = queue[head]
            head += 1
            if waiting[v]:
                waiting[v], order[count] = False, v
                count += 1
                if count % BATCH == 0:
                    break
            for at in neighbors(graph, v):
                if visited[graph.indices[at]] != root:
                    visited[graph.indices[at]], queue[tail] = root, graph.indices[at]
                    tail += 1
    return order[:count]
