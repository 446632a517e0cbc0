"""One search on adjacency lists.

A large frontier is met from the other side, as in Beamer, Asanović and Patterson, "Direction-Optimizing
Breadth-First Search" (2012).
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.arcs import Arcs
from tww_neo4j.graph.csr import Csr, int32
from tww_neo4j.graph.paths import (
    DISTANCE,
    PARENT,
    are_all_reached,
    new_search_tree,
    record_level,
)
from tww_neo4j.paper import shortest_paths
from tww_neo4j.paper.shortest_paths import Network
from tww_neo4j.runtime.jit import Array, i64, kernel, step, u32, u64
from tww_neo4j.search.distances import dijkstra
from tww_neo4j.search.distances.dijkstra import WeightedNetwork
from tww_neo4j.search.distances.hubs import HubNetwork

HopNetwork = Network | HubNetwork
AnyNetwork = HopNetwork | WeightedNetwork

_WORTH_LOOKING_BACK = 4  # entries for each vertex; a sparser graph never repays a scan of all vertices
_AHEAD_COST = 3  # following an entry from the frontier costs about as much as this many from the other side
_VERTEX_COST = 2  # and passing over a vertex, this many


class _Search(NamedTuple):
    queue: Array  # int32[n + 1]
    finder: Array  # int32[n + 1]: who reached each entry of the queue
    unseen: Array  # bool[n]


@kernel
def _begin(n: int, sources: Array) -> _Search:
    s = _Search(np.empty(n + 1, np.int32), np.empty(n + 1, np.int32), np.full(n, True))
    for at, source in enumerate(sources):
        s.queue[at] = source
        s.unseen[source] = False
    return s


@step
def _look_ahead(graph: Csr, s: _Search, head: int, tail: int) -> int:
    """Queue the new neighbours of `queue[head:tail]`. Returns the new tail."""
    queue = s.queue
    finder = s.finder
    unseen = s.unseen
    indptr = graph.indptr
    indices = graph.indices
    # No branch depends on whether w is new, since no processor could predict that.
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
                    s.queue[u32(tail)] = w
                    s.finder[u32(tail)] = graph.indices[at]
                    tail += 1
                    break
    for place in range(before, tail):
        s.unseen[u32(s.queue[place])] = False
    return tail


@step
def _levels(
    graph: Csr, back: Csr, s: _Search, found: Array, sources: int, targets: Array, limit: int
) -> None:
    n = len(s.unseen)
    may_look_back = len(graph.indices) > _WORTH_LOOKING_BACK * n
    unseen_entries = len(graph.indices)
    head = i64(0)
    tail = sources
    level = 0
    while head < tail < n and level < limit and not are_all_reached(found, targets):
        level += 1
        end = tail
        entries = 0
        if may_look_back:
            for v in s.queue[head:end]:
                entries += graph.indptr[u32(v) + 1] - graph.indptr[u32(v)]
            unseen_entries -= entries
        if _AHEAD_COST * entries > unseen_entries + _VERTEX_COST * n:
            tail = _look_back(back, s, tail)
        else:
            tail = _look_ahead(graph, s, head, tail)
        record_level(found, s.queue[end:tail], s.finder[end:tail], level)
        head = end


@kernel
def _plain_hops(graph: Csr, back: Csr, sources: Array, targets: Array, limit: int) -> Array:
    n = len(graph.indptr) - 1
    found = new_search_tree(n, sources)
    _levels(graph, back, _begin(n, sources), found, len(sources), targets, limit)
    return found


def hops(net: HopNetwork, sources: Array, targets: Array, limit: int) -> Array:
    """As from `new_search_tree`. Ends after `limit` levels, or the last target's."""
    if isinstance(net, HubNetwork):
        steps = hops(net.steps, sources, targets, 2 * limit)
        return np.stack((steps[DISTANCE, : net.n] >> 1, net.parents(steps[PARENT])))
    if net.has_tree:
        return shortest_paths.hops(net, sources, targets, limit)
    return _plain_hops(net.across, net.back, sources, targets, limit)


def lightest_paths(
    net: AnyNetwork, sources: Array, weights: Array | None, limit: float
) -> tuple[Array, Array]:
    """Distances and parents, or -1, where edges or vertices have weights. A vertex's is paid on entering it."""
    if isinstance(net, HubNetwork):
        assert weights is not None
        distance, parent = lightest_paths(net.steps, sources, net.padded(weights), limit)
        return distance[: net.n], net.parents(parent)
    if isinstance(net, Network):
        assert weights is not None
        if net.has_tree:
            return shortest_paths.lightest_paths(net, sources, weights, limit)[:2]
        return dijkstra.paths(Arcs(net.across, weights[net.across.indices]), sources, limit)
    lengths = net.arcs.lengths if weights is None else net.arcs.lengths + weights[net.across.indices]
    return dijkstra.paths(Arcs(net.across, lengths), sources, limit)


def distances_from(net: AnyNetwork, source: int) -> Array:
    if isinstance(net, HopNetwork):
        return hops(net, int32([source]), int32([]), net.n)[DISTANCE]
    return dijkstra.paths(net.arcs, int32([source]), np.inf)[0]
