"""What the checkers of distances know of a graph. A compressed one is not expanded for them."""

from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from tww_neo4j.contraction.partition import BicliquePartition
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.bicliques import members_of_parts
from tww_neo4j.problems.common.checking import indicator, steps_of
from tww_neo4j.runtime.jit import Array

_CHECKED_SOURCES = 16


class _Lists:
    """Each method's `weights` are the vertices'. With no weights at all, an edge counts 1."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._tails = graph.outgoing.owners()
        self._heads = graph.outgoing.indices

    def _arrivals(self, distance: Array, weights: Array | None) -> Array:
        lengths = self._graph.lengths
        if weights is None:
            return distance[self._tails] + (1 if lengths is None else lengths)
        return distance[self._tails] + (weights[self._heads] + (0 if lengths is None else lengths))

    def least_arrival(self, distance: Array, weights: Array | None) -> Array:
        """For each vertex, the least distance at which an edge comes to it."""
        least = np.full(len(distance), np.inf)
        np.minimum.at(least, self._heads, self._arrivals(distance, weights))
        return least

    def arrival_from(self, others: Array, distance: Array, weights: Array | None) -> Array:
        """The same by the edge from its entry in `others`; infinite if there is no such edge."""
        is_named = others[self._heads] == self._tails
        arrival = np.full(len(distance), np.inf)
        arrival[self._heads[is_named]] = self._arrivals(distance, weights)[is_named]
        return arrival

    def distances(self, sources: Array) -> Array:
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(self._graph.arcs.matrix(), indices=sources)


class _Sides:
    """The same from bicliques. Each way through one leads from a side of tails to a side of heads."""

    def __init__(self, partition: BicliquePartition) -> None:
        tree = partition.tree
        ways = (
            partition.sides if partition.directed else np.vstack((partition.sides, partition.sides[:, ::-1]))
        )
        tail_parts, head_parts = ways.T
        self._tails = members_of_parts(tree, tail_parts)
        self._entering = members_of_parts(tree, head_parts).T.tocsr()  # the ways that lead to each vertex
        self._place = tree.first[: len(tree.leaves)]
        self._first_tail = tree.first[tail_parts][self._entering.indices]
        self._last_tail = self._first_tail + tree.size[tail_parts][self._entering.indices] - 1

    def least_arrival(self, distance: Array, weights: Array | None) -> Array:
        least = _least_of_rows(self._entering, _least_of_rows(self._tails, distance))
        return least + (1 if weights is None else weights)

    def arrival_from(self, others: Array, distance: Array, weights: Array | None) -> Array:
        indptr = self._entering.indptr
        place = np.repeat(np.where(others >= 0, self._place[others], -1), np.diff(indptr))
        entries = np.flatnonzero((self._first_tail <= place) & (place <= self._last_tail))
        has_edge = indicator(len(others), np.searchsorted(indptr, entries, side="right") - 1)
        return np.where(has_edge, distance[others] + (1 if weights is None else weights), np.inf)

    def distances(self, sources: Array) -> Array:
        from scipy.sparse import block_array
        from scipy.sparse.csgraph import dijkstra

        # A hop is a step from a tail to its way, and one from there to a head.
        steps = block_array([[None, self._tails.T], [self._entering.T, None]], format="csr")
        return dijkstra(steps, indices=sources, unweighted=True)[:, : len(self._place)] / 2


class _Members:
    """The same from hubs. A vertex seems to arrive from itself too, which never comes sooner than it is there."""

    def __init__(self, graph: Graph, members: Csr) -> None:
        self._graph = graph
        self._members = members.matrix(len(graph))
        self._memberships = self._members.T.tocsr()

    def least_arrival(self, distance: Array, weights: Array | None) -> Array:
        least = _least_of_rows(self._memberships, _least_of_rows(self._members, distance))
        return least + (1 if weights is None else weights)

    def arrival_from(self, others: Array, distance: Array, weights: Array | None) -> Array:
        n = np.int64(len(others))
        hubs, members = self._members.nonzero()
        is_shared = (others[members] >= 0) & pd.Index(hubs * n + others[members]).isin(hubs * n + members)
        has_edge = indicator(len(others), members[is_shared])
        return np.where(has_edge, distance[others] + (1 if weights is None else weights), np.inf)

    def distances(self, sources: Array) -> Array:
        from scipy.sparse.csgraph import dijkstra

        return dijkstra(steps_of(self._graph).matrix(), indices=sources)[:, : len(self._graph)]


_known_sides: WeakKeyDictionary[BicliquePartition, _Sides] = WeakKeyDictionary()


def edges_of(graph: Graph) -> _Lists | _Sides | _Members:
    if graph.hubs:
        return _Members(graph, graph.hubs.members)
    partition = graph.compression
    if graph.is_expanded or not isinstance(partition, BicliquePartition) or len(partition.sides) == 0:
        return _Lists(graph)
    if partition not in _known_sides:
        _known_sides[partition] = _Sides(partition)
    return _known_sides[partition]


def true_distances(graph: Graph, sources: Array) -> Array:
    """A row of distances for each source, with -1 for no path."""
    return np.nan_to_num(edges_of(graph).distances(sources), posinf=-1)


def spread_sample(n: int) -> Array:
    """The sources from which all pairs are checked. All of them would cost many times the solving."""
    return np.unique(np.linspace(0, n - 1, min(n, _CHECKED_SOURCES)).astype(np.int32))


def _least_of_rows(rows: Any, values: Array) -> Array:
    least = np.full(len(rows.indptr) - 1, np.inf)
    filled = np.flatnonzero(np.diff(rows.indptr))
    least[filled] = np.minimum.reduceat(values[rows.indices], rows.indptr[filled])
    return least
