"""Shortest paths on an interval biclique partition (Section 6, Algorithm 4).

Theorem 22. Given such a partition with b bicliques, the shortest paths from one vertex take O((n + b) log n).
By Lemma 21 a d-sequence gives one with b at most (d + 1)(n - 1). Theorems 23 and 24 follow, for one source
and for all pairs.

Invariant. Each biclique is followed at most once from each side: when the first vertex of that side leaves
the queue. No later vertex of the side is nearer, so it could find nothing new.

Cost. O(n + b) for one search, and O(n log n + b) with weights on the vertices. For all pairs, O(n + b) for
each source at most, and for each level of 64 searches where that is less.

Departures.
- The paper's search trees, and so its log factor, are not needed. The sides that hold a vertex are its
  ancestors in the union tree, and a scan of the other side jumps over intervals that were scanned before.
- For all pairs, 64 searches share each sweep of the tree. A sweep costs as much however few vertices are
  new, so those of a small level climb the tree by themselves.
- The paper has no direction. Here a directed biclique is followed from its side of tails only.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.partition import BicliquePartition, nearest_above
from tww_neo4j.contraction.tree import Tree, no_pairs
from tww_neo4j.graph.csr import Csr, int32, neighbors
from tww_neo4j.graph.paths import (
    LightestPaths,
    are_all_reached,
    new_lightest_paths,
    new_search_tree,
    reach_from,
    record_level,
    union_around,
)
from tww_neo4j.runtime.bits import ZERO
from tww_neo4j.runtime.heap import pop
from tww_neo4j.runtime.jit import Array, i64, kernel, step, u32, u64


class Network(NamedTuple):
    """Bicliques between the parts of a union tree. A plain graph is one too, with no tree."""

    n: int
    directed: bool
    across: Csr  # for each part, the sides that its bicliques lead to
    back: Csr  # and those whose bicliques lead to it
    tree: Tree
    nearest_side: Array  # as in `BicliquePartition`

    @classmethod
    def of(cls, partition: BicliquePartition) -> "Network":
        tree = partition.tree
        return cls(
            len(tree.leaves),
            partition.directed,
            partition.across,
            partition.back,
            tree,
            partition.nearest_side,
        )

    @classmethod
    def of_rows(cls, outgoing: Csr, incoming: Csr, directed: bool) -> "Network":
        return cls(outgoing.n, directed, outgoing, incoming, _NO_TREE, _NO_TREE.parent)

    def reversed(self) -> "Network":
        if not self.directed:
            return self
        nearest_side = nearest_above(self.tree.parent, self.back.degrees > 0)
        return self._replace(across=self.back, back=self.across, nearest_side=nearest_side)

    @property
    def has_tree(self) -> bool:
        return len(self.tree.merges) > 0


_NO_TREE = Tree(no_pairs(), int32([]), int32([]), int32([]), int32([]))


class _Search(NamedTuple):
    queue: Array  # int32[n + 1]
    finder: Array  # int32[n + 1]: who reached each entry of the queue
    is_followed: Array  # bool[parts]: its bicliques have been followed
    reached_until: Array  # int32[n]: from this place in the leaves, all up to that one are reached; or 0


@kernel
def _begin(net: Network, sources: Array) -> _Search:
    n = net.n
    s = _Search(
        np.empty(n + 1, np.int32), np.empty(n + 1, np.int32), np.zeros(2 * n, np.bool_), np.zeros(n, np.int32)
    )
    for at, source in enumerate(sources):
        s.queue[at] = source
        s.reached_until[net.tree.first[source]] = net.tree.first[source] + 1
    return s


@step
def _discover(net: Network, s: _Search, head: int, end: int, tail: int) -> int:
    """Queue the neighbours of `queue[head:end]` that were not reached before. Returns the new tail.

    Climb from each vertex until a part that was followed before. Intervals nest, so a scan jumps over each
    earlier one at most once before a larger one covers it.
    """
    tree = net.tree
    across = net.across
    for place in range(head, end):
        v = s.queue[u32(place)]
        part = net.nearest_side[u32(v)]
        while part >= 0 and not s.is_followed[u32(part)]:
            s.is_followed[u32(part)] = True
            for entry in range(across.indptr[u32(part)], across.indptr[u32(part) + 1]):
                other = u32(across.indices[u64(entry)])
                at = i64(tree.first[other])
                last = tree.first[other] + tree.size[other]
                while at < last:
                    known = s.reached_until[u32(at)]
                    s.reached_until[u32(at)] = max(known, last)
                    if known:
                        at = known
                    else:
                        s.queue[u32(tail)] = tree.leaves[u32(at)]
                        s.finder[u32(tail)] = v
                        at += 1
                        tail += 1
            part = net.nearest_side[tree.parent[u32(part)]]
    return tail


@step
def _levels(net: Network, s: _Search, found: Array, sources: int, targets: Array, limit: int) -> None:
    head = i64(0)
    tail = sources
    level = 0
    while head < tail < net.n and level < limit and not are_all_reached(found, targets):
        level += 1
        end = tail
        tail = _discover(net, s, head, end, tail)
        record_level(found, s.queue[end:tail], s.finder[end:tail], level)
        head = end


@kernel
def hops(net: Network, sources: Array, targets: Array, limit: int) -> Array:
    """As from `new_search_tree`. Ends after `limit` levels, or the last target's."""
    found = new_search_tree(net.n, sources)
    _levels(net, _begin(net, sources), found, len(sources), targets, limit)
    return found


@kernel
def lightest_paths(net: Network, sources: Array, weights: Array, limit: float) -> LightestPaths:
    """The same walk with a heap."""
    s = _begin(net, sources)
    paths = new_lightest_paths(net.n, sources)
    while paths.heap.size[0]:
        v = s.queue[0] = pop(paths.heap)
        tail = _discover(net, s, i64(0), i64(1), i64(1))
        reach_from(paths, v, s.queue[1:tail], weights, limit)
    return paths


@step
def spread_through_tree(net: Network, fresh: Array, arriving: Array) -> None:
    """One level of 64 searches, with a bit for each: OR up the tree, across the bicliques, and down again."""
    n = net.n
    merges = net.tree.merges
    for i in range(len(merges)):
        fresh[n + i] = fresh[u32(merges[i, 0])] | fresh[u32(merges[i, 1])]
    for part in range(len(fresh)):
        arriving[part] = union_around(net.back, fresh, part)
    for i in range(len(merges) - 1, -1, -1):
        arriving[u32(merges[i, 0])] |= arriving[n + i]
        arriving[u32(merges[i, 1])] |= arriving[n + i]


class Climb(NamedTuple):
    """For each part, a bit for each of 64 searches."""

    followed: Array  # uint64[parts]: the search has followed its bicliques
    entered: Array  # uint64[parts]: the search has come across to it
    stack: Array  # int32[n + 1]


@step
def _enter(
    net: Network, c: Climb, side: int, word: np.uint64, seen: Array, arriving: Array, touched: Array
) -> int:
    """Returns how many vertices it has added to `touched`."""
    count = 0
    c.stack[0] = side
    depth = 1
    while depth:
        depth -= 1
        part = c.stack[depth]
        if word & ~c.entered[part] == ZERO:
            continue
        c.entered[part] |= word
        if part >= net.n:
            c.stack[depth] = net.tree.merges[part - net.n, 0]
            c.stack[depth + 1] = net.tree.merges[part - net.n, 1]
            depth += 2
        elif word & ~seen[part] != ZERO:
            touched[count] = part
            count += arriving[part] == ZERO
            arriving[part] |= word & ~seen[part]
    return count


@step
def climb_through_tree(
    net: Network, c: Climb, frontier: Array, fresh: Array, seen: Array, arriving: Array, touched: Array
) -> int:
    """One level of 64 searches, in time that follows the frontier. Returns how many vertices are `touched`."""
    count = 0
    for v in frontier:
        part = net.nearest_side[v]
        while part >= 0 and fresh[v] & ~c.followed[part] != ZERO:
            word = fresh[v] & ~c.followed[part]
            c.followed[part] |= word
            for at in neighbors(net.across, part):
                count += _enter(net, c, net.across.indices[at], word, seen, arriving, touched[count:])
            part = net.nearest_side[net.tree.parent[part]]
    return count
