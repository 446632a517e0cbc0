"""`bfs`: a tree of shortest paths."""

import math
import sys
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.ids import node_ids, objects
from tww_neo4j.graph.paths import DISTANCE, PARENT, roots
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.problems.common.checking import refuse_answer
from tww_neo4j.problems.common.constraints import refuse_negative
from tww_neo4j.problems.common.results import Result
from tww_neo4j.problems.distances.checking import edges_of
from tww_neo4j.problems.distances.network import method_of, network_of
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.distances import single

_SEVERAL = (list, set)
_NO_TARGETS = int32([])


class PathsResult(Result, internal=("distance_of_vertex", "parent_vertex", "source_vertex", "open_vertices")):
    """Shortest paths to the nodes that were reached."""

    written_as = ("property",)

    def __init__(
        self,
        graph: Graph,
        sources: Array,
        found: tuple[Array, Array],
        weights: Array | None,
        limit: float,
        method: str,
    ) -> None:
        self.graph = graph
        self.method = method
        self._sources = sources
        self._weights = weights
        self._limit = limit
        self.distance_of_vertex, self.parent_vertex = found

    @cached_property
    def distances(self) -> pd.Series:
        """Of each node that was reached."""
        values = self.distance_of_vertex[self._reached]
        if values.dtype.kind == "i":
            values = values.astype(np.int64)
        return pd.Series(values, index=self.graph.nodes[self._reached], name="distance")

    @cached_property
    def parents(self) -> pd.Series:
        """The node before each on a shortest path; None for a source."""
        parent = self.parent_vertex[self._reached]
        ids = objects(self.graph.ids_of(parent))
        ids[parent < 0] = None
        return pd.Series(ids, index=self.graph.nodes[self._reached], name="parent", dtype=object)

    @cached_property
    def sources(self) -> pd.Series:
        """The nearest source of each node that was reached: the one at which its path begins."""
        ids = self.graph.nodes[self.source_vertex[self._reached]]
        return pd.Series(ids, index=self.graph.nodes[self._reached], name="source", dtype=ids.dtype)

    @cached_property
    def source_vertex(self) -> Array:
        return roots(self.parent_vertex)

    def path(self, node: Any) -> list[Any] | None:
        """A shortest path from the nearest source.

        Args:
            node: where it ends.

        Returns:
            Its nodes, or None if that one was not reached.

        Raises:
            InputError: there is no such node.

        >>> bfs([("a", "b"), ("b", "c")], source="a").path("c")
        ['a', 'b', 'c']
        """
        steps = [self.graph.vertex(node)]
        while self.parent_vertex[steps[-1]] >= 0:
            steps.append(self.parent_vertex[steps[-1]])
        return self.graph.ids_of(int32(steps[::-1])) if self.distance_of_vertex[steps[0]] >= 0 else None

    def to_frame(self) -> pd.DataFrame:
        """A row for each node that was reached."""
        return pd.concat([self.distances, self.parents], axis=1).rename_axis("node").reset_index()

    def check(self) -> None:
        shown = np.full(len(self.graph), -1.0)
        shown[self._reached] = self.distances.to_numpy()
        check_shortest_paths(self.graph, self._sources, shown, self.parent_vertex, self._weights, self._limit)

    def open_vertices(self) -> Array:
        """Those from which a further edge could lead to a node within the limit."""
        least_step = 1 if self._weights is None and self.graph.lengths is None else 0
        return self._reached[self.distance_of_vertex[self._reached] + least_step <= self._limit]

    def node_values(self) -> tuple[Array, Array]:
        return self._reached, self.distances.to_numpy()

    @cached_property
    def _reached(self) -> Array:
        return np.flatnonzero(self.distance_of_vertex >= 0)

    def __repr__(self) -> str:
        return f"PathsResult({len(self._reached):,} nodes reached, method={self.method!r})"


def bfs(
    graph: Any,
    *,
    source: Any = None,
    sources: Iterable[Any] | None = None,
    targets: Iterable[Any] | None = None,
    max_depth: float | None = None,
    weight: Weight | None = None,
    method: str = "auto",
    sequence: Any = None,
) -> PathsResult:
    """Find the shortest paths from one node, or from the nearest of several.

    They follow a directed graph's edges. Where edges have weights, a distance is their sum.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        source: the node to start from.
        sources: instead, several.
        targets: go no farther than the farthest of these nodes.
        max_depth: go no farther than this distance.
        weight: non-negative node weights. A path's length is their sum, without the source's, plus any
            weights of its edges.
        method: `twin-width` searches the bicliques, in O(n + bicliques) (Section 6 of the paper). `auto` does
            so if the graph is compressed or a `sequence` is given, and they are much smaller than the graph.
        sequence: whose bicliques those are; by default the graph's own, or else one built for the purpose.

    Returns:
        The distance, parent and nearest source of each node that was reached.

    Raises:
        InputError: a node is unknown, a weight is negative, `twin-width` meets edge weights, or another
            argument is not valid.

    >>> bfs([("a", "b"), ("b", "c")], source="a").distances.to_dict()
    {'a': 0, 'b': 1, 'c': 2}
    """
    graph = as_graph(graph)
    if (source is None) == (sources is None):
        raise InputError("Give either source or sources.")
    if sources is None and not isinstance(source, _SEVERAL):
        begin = np.array([graph.vertex(source, "source")], np.int32)
    else:
        begin = np.unique(graph.locate(source if sources is None else node_ids("sources", sources), "source"))
    ends = _NO_TARGETS if targets is None else graph.locate(node_ids("targets", targets), "target")
    if max_depth is not None and not (isinstance(max_depth, Real) and max_depth >= 0):
        raise InputError(f"max_depth must be 0 or more, not {max_depth!r}.")
    limit = math.inf if max_depth is None or max_depth > sys.float_info.max else float(max_depth)
    weights = None if weight is None else graph.weights(weight).numbers
    if weights is not None:
        refuse_negative(graph, weights, "weight")
    net = network_of(graph, sequence, method, many_searches=False)
    if graph.lengths is not None and max_depth is not None:
        limit = graph.arcs.up_to(limit)
    if weights is None and isinstance(net, single.HopNetwork):
        found = single.hops(net, begin, ends, int(min(limit, net.n)))
        distance = found[DISTANCE]
        parent = found[PARENT]
    else:
        distance, parent = single.lightest_paths(net, begin, weights, limit)
    if len(ends) and distance[ends].min() >= 0:
        limit = distance[ends].max()
        is_beyond = distance > limit
        distance[is_beyond] = -1
        parent[is_beyond] = -1
    return PathsResult(graph, begin, (distance, parent), weights, limit, method_of(net))


def check_shortest_paths(
    graph: Graph, sources: Array, distance: Array, parent: Array, weights: Array | None, limit: float
) -> None:
    """`distance` is -1 where a vertex lies beyond `limit` or cannot be reached."""
    edges = edges_of(graph)
    # Shortest distances are those that no edge improves on, and that paths from the sources add up to.
    known = np.where(distance < 0, np.inf, distance)
    true = edges.least_arrival(known, weights)
    true[np.isinf(true) | (true > limit)] = -1
    true[sources] = 0
    refuse_answer(graph, np.flatnonzero(distance != true), "wrong distances")
    is_child = distance >= 0
    is_child[sources] = False
    refuse_answer(graph, np.flatnonzero(is_child & (parent < 0)), "nodes with no parent")
    is_tight = edges.arrival_from(parent, known, weights) == distance
    refuse_answer(graph, np.flatnonzero(is_child & ~is_tight), "wrong parents")
    if (is_child & (distance[parent] == distance)).any():
        ancestor = np.where(is_child, parent, np.arange(len(graph)))
        for _ in range(len(graph).bit_length()):
            ancestor = ancestor[ancestor]
        refuse_answer(graph, np.flatnonzero(is_child[ancestor]), "parents that lead to no source")
