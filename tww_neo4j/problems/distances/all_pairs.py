"""`all_pairs_distances`."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import starmap
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from tww_neo4j.errors import LimitError
from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.graph.traversal import breadth_first_forest
from tww_neo4j.problems.common.checking import refuse_answer
from tww_neo4j.problems.common.reach import checked_distance
from tww_neo4j.problems.common.results import Result
from tww_neo4j.problems.distances.checking import spread_sample, true_distances
from tww_neo4j.problems.distances.network import method_of, network_of
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size
from tww_neo4j.search.distances.extremes import farthest_pair
from tww_neo4j.search.distances.many import RowSearch, split
from tww_neo4j.search.distances.single import HopNetwork

_EAGER_BYTES = 1 << 28  # a smaller matrix is computed at once
_MOST_MEMORY = 0.8  # of what is free
_ONE_BYTE = np.iinfo(np.int8).max
_PREVIEW = 8  # rows and columns

Answer = TypeVar("Answer")


class Totals(NamedTuple):
    pair_count: int  # of the pairs that a path joins
    longest: float


class Pairs(NamedTuple):
    source: Array
    target: Array
    distance: Array


def _are_pairs(directed: bool, sources: Array, rows: Array) -> Array:
    """Without direction, each two nodes count once."""
    targets = np.arange(rows.shape[1], dtype=np.int32)
    compare = np.not_equal if directed else np.greater
    return (rows >= 0) & compare(targets, int32(sources)[:, None])


def _totals_of(directed: bool, sources: Array, rows: Array) -> Totals:
    return Totals(int(np.count_nonzero(_are_pairs(directed, sources, rows))), rows.max().item())


def _pairs_of(directed: bool, sources: Array, rows: Array) -> Pairs:
    row, target = np.divmod(np.flatnonzero(_are_pairs(directed, sources, rows)), rows.shape[1])
    return Pairs(int32(sources[row]), int32(target), rows[row, target])


class DistancesResult(Result, internal=("totals", "vertex_pairs")):
    """The distance from each node, a row, to each other, in the order of `nodes`; -1 where there is no path."""

    written_as = ("relationship",)

    def __init__(self, graph: Graph, search: RowSearch, client: Any) -> None:
        self.graph = graph
        self.nodes = graph.nodes
        self.method = method_of(search.net)
        self._search = search
        self._client = client
        self._matrix = search.matrix(client) if self._bytes <= _EAGER_BYTES else None

    @property
    def _bytes(self) -> int:
        return len(self.nodes) ** 2 * self._search.dtype.itemsize

    @property
    def matrix(self) -> Array:
        """n by n, in the smallest integer type that fits, or with edge weights in floats.

        Raises `LimitError` if memory cannot hold it.
        """
        if self._matrix is None:
            import psutil

            if self._bytes > _MOST_MEMORY * psutil.virtual_memory().available:
                raise LimitError(
                    f"The distance matrix of {len(self.nodes):,} nodes needs {self._bytes / 2**30:,.1f} GiB, "
                    "more than is free. Read it in parts with blocks(), or use eccentricities or diameter."
                )
            self._matrix = self._search.matrix(self._client)
        return self._matrix

    @cached_property
    def totals(self) -> Totals:
        parts = list(self._each_block(_totals_of))
        return Totals(
            sum(part.pair_count for part in parts), max((part.longest for part in parts), default=0)
        )

    def _each_block(self, view: Callable[[bool, Array, Array], Answer]) -> Iterator[Answer]:
        """On a cluster, only what `view` makes of the rows comes back."""
        of_rows = partial(view, self.graph.directed)
        if self._matrix is None:
            return self._search.each_block(self._client, of_rows)
        return starmap(of_rows, self._blocks())

    def blocks(self) -> Iterator[tuple[pd.Index, Array]]:
        """(source ids, their rows), a few rows at a time, for a graph of any size."""
        for sources, rows in self._blocks():
            yield self.nodes[sources], rows

    def to_frame(self) -> pd.DataFrame:
        """A row for each two distinct nodes that a path joins; in a directed graph, for each way."""
        source, target, distance = self.vertex_pairs()
        return pd.DataFrame(
            {"source": self.nodes[source], "target": self.nodes[target], "distance": distance}
        )

    def check(self) -> None:
        """Checks a spread of 16 rows."""
        sources = spread_sample(len(self.nodes))
        if len(sources) == 0:
            return
        rows = self._search.rows(sources) if self._matrix is None else self._matrix[sources]
        for source, row, true in zip(self.graph.ids_of(sources), rows, true_distances(self.graph, sources)):
            true[true > self._search.limit] = -1
            refuse_answer(self.graph, np.flatnonzero(row != true), f"wrong distances from {source!r}")

    def vertex_pairs(self) -> Pairs:
        kind = np.result_type(np.int32, self._search.dtype)
        found = [Pairs(int32([]), int32([]), np.empty(0, kind))]
        count = 0
        for pairs in self._each_block(_pairs_of):
            count += len(pairs.source)
            check_size("The list of pairs", count)
            found.append(pairs)
        return Pairs(*map(np.concatenate, zip(*found)))

    def _blocks(self) -> Iterator[tuple[Array, Array]]:
        matrix = self._matrix
        if matrix is None:
            return self._search.blocks(self._client)
        return ((sources, matrix[sources]) for sources in split(np.arange(len(matrix)), len(matrix), None))

    def _preview(self) -> pd.DataFrame:
        _, rows = next(self._blocks(), (None, np.empty((0, 0))))
        return pd.DataFrame(rows[:_PREVIEW, :_PREVIEW], columns=self.nodes[:_PREVIEW])

    def __repr__(self) -> str:
        return f"DistancesResult({len(self.nodes):,} nodes, {self._search.dtype}, method={self.method!r})"


def all_pairs_distances(
    graph: Any,
    *,
    max_distance: float | None = None,
    method: str = "auto",
    sequence: Any = None,
    client: Any = None,
) -> DistancesResult:
    """Find the distances between all nodes: in hops, or by edge weights.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        max_distance: pairs that are farther apart count as unreachable.
        method: `twin-width` searches the bicliques (Section 6 of the paper). `auto` does so where they pay.
        sequence: whose bicliques those are; by default the graph's own, or else one built for the purpose.
        client: a Dask client, to which blocks of sources go.

    Returns:
        The distances. A matrix over 256 MiB is computed only when `matrix` or `blocks()` is read.

    Raises:
        InputError: an argument is not valid, or `twin-width` meets edge weights.

    >>> all_pairs_distances([("a", "b"), ("b", "c")]).matrix.tolist()
    [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    """
    graph = as_graph(graph)
    limit = math.inf if max_distance is None else checked_distance(graph, "max_distance", max_distance)
    net = network_of(graph, sequence, method, many_searches=True)
    if not isinstance(net, HopNetwork):
        return DistancesResult(
            graph, RowSearch(net, net.arcs.up_to(float(limit)), np.dtype(np.float64)), client
        )
    hops = int(min(limit, len(graph)))
    # A directed graph's diameter can cost as much as its matrix, so a byte is tried without asking.
    if graph.directed and len(graph) ** 2 <= _EAGER_BYTES:
        in_bytes = DistancesResult(graph, RowSearch(net, min(hops, _ONE_BYTE), np.dtype(np.int8)), client)
        if hops <= _ONE_BYTE or in_bytes.matrix.max() < _ONE_BYTE:
            return in_bytes
    return DistancesResult(graph, RowSearch(net, hops, _smallest_type(graph, net, hops, client)), client)


def _smallest_type(graph: Graph, net: HopNetwork, limit: int, client: Any) -> Any:
    """By ever dearer bounds on the diameter, until one fits a byte."""
    longest = min(limit, net.n - 1)
    if longest > _ONE_BYTE and graph.hubs:
        longest = min(longest, int(breadth_first_forest(graph.hubs.incidence, 0).depth.max()))
    elif longest > _ONE_BYTE and graph.is_expanded and not graph.directed:
        longest = min(longest, 2 * int(breadth_first_forest(graph.csr, 0).depth.max()))
    if longest > _ONE_BYTE:
        longest = min(longest, farthest_pair(net, client).distance)
    return np.min_scalar_type(-max(longest, 0) - 1)
