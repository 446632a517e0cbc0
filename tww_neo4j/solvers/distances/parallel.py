"""64 searches at once: each vertex holds a word, with a bit for each source that has reached it."""

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors
from tww_neo4j.runtime.bits import ONE, ZERO, bit, lowest
from tww_neo4j.runtime.jit import Array, kernel, step, u32, u64
from tww_neo4j.solvers.distances.network import Network

BATCH = 64


@step
def _through_tree(net: Network, fresh: Array, arriving: Array) -> None:
    """OR up the tree, across the bicliques, and down again."""
    n, merges = net.n, net.tree.merges
    for i in range(len(merges)):
        fresh[n + i] = fresh[u32(merges[i, 0])] | fresh[u32(merges[i, 1])]
    for part in range(len(fresh)):
        arriving[part] = _gathered(net.across, fresh, part)
    for i in range(len(merges) - 1, -1, -1):
        arriving[u32(merges[i, 0])] |= arriving[n + i]
        arriving[u32(merges[i, 1])] |= arriving[n + i]


@step
def _gathered(graph: Csr, fresh: Array, v: int) -> np.uint64:
    word = ZERO
    for at in range(u64(graph.indptr[v]), u64(graph.indptr[v + 1])):
        word |= fresh[u32(graph.indices[at])]
    return word


@step
def _push(graph: Csr, frontier: Array, fresh: Array, seen: Array, arriving: Array, touched: Array) -> int:
    count = 0
    for v in frontier:
        word = fresh[u32(v)]
        for at in range(u64(graph.indptr[u32(v)]), u64(graph.indptr[u32(v) + 1])):
            w = u32(graph.indices[at])
            new = word & ~seen[w]
            touched[u32(count)] = w
            count += (arriving[w] == ZERO) & (new != ZERO)
            arriving[w] |= new
    return count


@step
def _pull(
    net: Network, fresh: Array, seen: Array, everyone: np.uint64, arriving: Array, touched: Array
) -> int:
    """Every vertex asks its neighbours: cheaper than pushing once the frontier is large."""
    compressed, count = len(net.tree.merges) > 0, 0
    if compressed:
        _through_tree(net, fresh, arriving)
    for w in range(u32(net.n)):
        if not compressed and seen[w] != everyone:
            arriving[w] = _gathered(net.across, fresh, w)
        arriving[w] &= ~seen[w]
        touched[u32(count)] = w
        count += arriving[w] != ZERO
    return count


@step
def _record(planes: Array, frontier: Array, fresh: Array, level: int) -> None:
    """Plane p holds bit p of each distance plus one, so 64 distances are written with a few ORs."""
    for plane in range(len(planes)):
        if (level + 1) >> plane & 1:
            words = planes[plane]
            for v in frontier:
                words[u32(v)] |= fresh[u32(v)]


@kernel
def _unpack(planes: Array, out: Array, rows: Array) -> None:
    """Turn planes into rows of distances, a byte of eight sources at a time. These loops vectorise."""
    n = planes.shape[1]
    eight = np.empty((len(planes), n), np.uint8)
    for i in range(len(rows)):
        row, shift = out[rows[i]], np.uint8(i & 7)
        row[:] = -1
        for plane in range(len(planes)):
            words, bytes_, worth = planes[plane], eight[plane], row.dtype.type(1 << plane)
            for v in range(n if shift == 0 else 0):
                bytes_[v] = words[v] >> np.uint64(i)
            mask = np.uint8(1 << shift)
            for v in range(n):
                row[v] += worth if np.uint8(bytes_[v] & mask) else row.dtype.type(0)


@kernel
def _flood(net: Network, sources: Array, limit: int, planes: Array) -> Array:
    n, parts = net.n, len(net.across.indptr) - 1
    fresh, arriving, seen = np.zeros(parts, np.uint64), np.zeros(parts, np.uint64), np.zeros(n, np.uint64)
    frontier, touched = np.empty(n + 1, np.int32), np.empty(n + 1, np.int32)
    depth, everyone = np.zeros(len(sources), np.int32), ZERO
    for i, source in enumerate(sources):
        arriving[source], touched[i] = bit(i), source
        everyone |= bit(i)
    level, size = 0, len(sources)
    # `arriving` holds only bits that are new to their vertex, and `touched` lists where it is not zero.
    while size:
        frontier, touched = touched, frontier
        entries, active = 0, ZERO
        for at in range(size):
            v = u32(frontier[at])
            fresh[v], arriving[v] = arriving[v], ZERO
            seen[v] |= fresh[v]
            entries, active = entries + degree(net.across, v), active | fresh[v]
        _record(planes, frontier[:size], fresh, level)
        while active:
            depth[lowest(active)] = level
            active &= active - ONE
        if level == limit:
            break
        if len(net.tree.merges) or 3 * entries > len(net.across.indices) + n:
            count = _pull(net, fresh, seen, everyone, arriving, touched)
        else:
            count = _push(net.across, frontier[:size], fresh, seen, arriving, touched)
        for at in range(size):
            fresh[u32(frontier[at])] = ZERO
        level, size = level + 1, count
    return depth


def search_batch(net: Network, sources: Array, limit: int, out: Array, rows: Array) -> Array:
    """Up to 64 searches. Returns their depths, and fills `out[rows[i]]` for source i if `out` has rows."""
    planes = np.zeros((8 * out.itemsize if len(out) else 0, net.n), np.uint64)
    depth = _flood(net, sources, limit, planes)
    if len(out):
        _unpack(planes[: int(depth.max() + 1).bit_length()], out, rows)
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
