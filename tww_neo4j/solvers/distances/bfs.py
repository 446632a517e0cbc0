"""`bfs`: a tree of shortest paths."""

import math
from collections.abc import Iterable
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.graph import Graph, Weight, as_graph
from tww_neo4j.graph.ids import objects
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers import checks
from tww_neo4j.solvers.distances.network import network_of
from tww_neo4j.solvers.distances.single import hops, lightest_paths
from tww_neo4j.solvers.results import Result

_SEVERAL = (list, set)
_NO_TARGETS = int32([])


class PathsResult(Result):
    """Shortest paths to the nodes that were reached."""

    _written_as = ("property",)

    def __init__(
        self,
        graph: Graph,
        sources: Array,
        found: tuple[Array, Array],
        weights: Array | None,
        limit: float,
        method: str,
    ) -> None:
        self.graph, self.method = graph, method
        self._sources, self._weights, self._limit = sources, weights, limit
        self._distance, self._parent = found

    @cached_property
    def distances(self) -> pd.Series:
        values = self._distance[self._reached].astype(np.int64 if self._weights is None else np.float64)
        return pd.Series(values, index=self.graph.nodes[self._reached], name="distance")

    @cached_property
    def parents(self) -> pd.Series:
        """The node before each on a shortest path; None for a source."""
        parent = self._parent[self._reached]
        ids = objects(self.graph._ids(parent))
        ids[parent < 0] = None
        return pd.Series(ids, index=self.graph.nodes[self._reached], name="parent", dtype=object)

    def path(self, node: Any) -> list[Any] | None:
        """The nodes from the nearest source to this one; None if it was not reached."""
        steps = [self.graph._vertex(node)]
        while self._parent[steps[-1]] >= 0:
            steps.append(self._parent[steps[-1]])
        return self.graph._ids(int32(steps[::-1])) if self._distance[steps[0]] >= 0 else None

    def to_frame(self) -> pd.DataFrame:
        return pd.concat([self.distances, self.parents], axis=1).rename_axis("node").reset_index()

    def check(self) -> None:
        weights = self.graph._weights(None) if self._weights is None else self._weights
        shown = np.full(len(self.graph), -1.0)
        shown[self._reached] = self.distances.to_numpy()
        checks.shortest_paths(self.graph, self._sources, shown, self._parent, weights, self._limit)

    def _node_values(self) -> tuple[Array, Array]:
        return self._reached, self.distances.to_numpy()

    @cached_property
    def _reached(self) -> Array:
        return np.flatnonzero(self._distance >= 0)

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
    """Shortest paths from `source`, or from the nearest of `sources`.

    Args:
        targets: go no farther than the farthest of these nodes.
        max_depth: go no farther than this distance.
        weight: non-negative node weights. A path's length is their sum, without the source's.
        method: `twin-width` searches the bicliques, in O(n + bicliques) (Section 6). `auto` does so if
            they are built already and smaller than the graph.

    >>> bfs([("a", "b"), ("b", "c")], source="a").distances.to_dict()
    {'a': 0, 'b': 1, 'c': 2}
    """
    graph = as_graph(graph)
    if (source is None) == (sources is None):
        raise InputError("Give either source or sources.")
    if sources is None and not isinstance(source, _SEVERAL):
        begin = np.array([graph._vertex(source, "source")], np.int32)
    else:
        begin = np.unique(graph._locate(source if sources is None else sources, "source"))
    ends = _NO_TARGETS if targets is None else graph._locate(targets, "target")
    if max_depth is not None and not (isinstance(max_depth, Real) and max_depth >= 0):
        raise InputError(f"max_depth must be 0 or more, not {max_depth!r}.")
    limit = math.inf if max_depth is None else float(max_depth)
    weights = None if weight is None else graph._weights(weight)
    if weights is not None and (weights < 0).any():
        raise InputError(f"The weight of node {graph._ids(np.flatnonzero(weights < 0))[0]!r} is negative.")
    net = network_of(graph, sequence, method, many_searches=False)
    if weights is None:
        found = hops(net, begin, ends, int(min(limit, net.n)))
        distance, parent = found[0], found[1]
    else:
        distance, parent = lightest_paths(net, begin, weights, limit)
    if len(ends) and distance[ends].min() >= 0:
        limit = distance[ends].max()
        parent[distance > limit], distance[distance > limit] = -1, -1
    return PathsResult(graph, begin, (distance, parent), weights, limit, net.method)
