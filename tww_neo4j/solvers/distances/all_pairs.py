"""`all_pairs_distances`, `eccentricities` and `diameter`."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.errors import LimitError
from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.graph import Graph, as_graph
from tww_neo4j.graph.traversal import breadth_first_forest
from tww_neo4j.runtime.cluster import lanes, spread
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size, whole_number
from tww_neo4j.solvers import checks
from tww_neo4j.solvers.distances.network import Network, network_of
from tww_neo4j.solvers.distances.parallel import BATCH, nearby_batches, search_batch
from tww_neo4j.solvers.distances.single import hops
from tww_neo4j.solvers.results import Result

_EAGER_BYTES = 1 << 28  # a smaller matrix is computed at once
_BLOCK_CELLS = 1 << 24
_CHECKED_ROWS = 16
_NO_ROWS = np.empty((0, 0), np.int8)


def _search(net: Network, sources: Array, limit: int, out: Array, rows: Array) -> Array:
    batches = (slice(begin, begin + BATCH) for begin in range(0, len(sources), BATCH))
    return np.concatenate([search_batch(net, sources[batch], limit, out, rows[batch]) for batch in batches])


def _depths(net: Network, sources: Array) -> Array:
    return _search(net, sources, net.n, _NO_ROWS, sources)


def _rows(shared: tuple[Network, int, Any], sources: Array) -> Array:
    net, limit, dtype = shared
    out = np.empty((len(sources), net.n), dtype)
    _search(net, sources, limit, out, int32(np.arange(len(sources))))
    return out


def _fill(shared: tuple[Network, int, Array], sources: Array) -> None:
    _search(shared[0], sources, shared[1], shared[2], sources)


def _split(sources: Array, n: int, client: Any) -> list[Array]:
    """Blocks of whole batches: enough to keep every lane busy, and none too long to wait for."""
    size = min(len(sources) // (4 * lanes(client)), _BLOCK_CELLS // max(n, 1))
    size = max(1, size // BATCH) * BATCH
    return [sources[begin : begin + size] for begin in range(0, len(sources), size)]


def _in_step(net: Network, wanted: Array) -> Array:
    return int32(np.flatnonzero(wanted)) if len(net.tree.merges) else nearby_batches(net.across, wanted)


def _eccentricities(net: Network, wanted: Array, client: Any) -> Array:
    values, blocks = np.zeros(net.n, np.int64), _split(_in_step(net, wanted), net.n, client)
    for sources, depths in zip(blocks, spread(client, _depths, net, blocks)):
        values[sources] = depths
    return values


def _sample(n: int) -> Array:
    return np.unique(np.linspace(0, n - 1, min(n, _CHECKED_ROWS)).astype(np.int32))


class DistancesResult(Result):
    """The distance between every two nodes, in the order of `nodes`; -1 where there is no path."""

    _written_as = ("relationship",)

    def __init__(self, graph: Graph, net: Network, limit: int, client: Any) -> None:
        self.graph, self.nodes, self.method = graph, graph.nodes, net.method
        self._net, self._limit, self._client = net, limit, client
        longest = min(limit, net.n - 1)
        if longest > 127 and graph._adjacency is not None:
            longest = min(longest, 2 * int(breadth_first_forest(graph._csr, 0)[2].max()))
        if longest > 127:
            longest = min(longest, _diameter(net, client)[0])
        self._dtype = np.min_scalar_type(-max(longest, 0) - 1)

    @cached_property
    def matrix(self) -> Array:
        """n by n, in the smallest integer type that fits. Raises `LimitError` if memory cannot hold it."""
        import psutil

        n = self._net.n
        needed = n * n * self._dtype.itemsize
        if needed > _EAGER_BYTES and needed > 0.8 * psutil.virtual_memory().available:
            raise LimitError(
                f"The distance matrix of {n:,} nodes needs {needed / 2**30:,.1f} GiB, more than is free. "
                "Read it in parts with blocks(), or use eccentricities or diameter."
            )
        matrix = np.empty((n, n), self._dtype)
        blocks = _split(_in_step(self._net, np.ones(n, bool)), n, self._client)
        if self._client is None:
            list(spread(None, _fill, (self._net, self._limit, matrix), blocks))
        else:
            for sources, rows in zip(blocks, self._compute(blocks)):
                matrix[sources] = rows
        return matrix

    def blocks(self) -> Iterator[tuple[pd.Index, Array]]:
        """(source ids, their rows), a few rows at a time, for a graph of any size."""
        for sources, rows in self._blocks():
            yield self.nodes[sources], rows

    def to_frame(self) -> pd.DataFrame:
        """A row for each two distinct nodes that a path joins."""
        source, target, distance = self._pairs()
        return pd.DataFrame(
            {"source": self.nodes[source], "target": self.nodes[target], "distance": distance}
        )

    def check(self) -> None:
        """Checks a spread of 16 rows; all of them would cost many times the solving."""
        sources = _sample(self._net.n)
        if len(sources):
            computed = "matrix" in self.__dict__
            rows = self.matrix[sources] if computed else _rows((self._net, self._limit, self._dtype), sources)
            checks.hop_rows(self.graph, sources, rows, self._limit)

    def _compute(self, blocks: list[Array]) -> Iterator[Array]:
        return spread(self._client, _rows, (self._net, self._limit, self._dtype), blocks)

    def _blocks(self) -> Iterator[tuple[Array, Array]]:
        blocks = _split(int32(np.arange(self._net.n)), self._net.n, self._client)
        rows = (
            (self.matrix[sources] for sources in blocks)
            if "matrix" in self.__dict__
            else self._compute(blocks)
        )
        return zip(blocks, rows)

    def _pairs(self) -> Array:
        """int32[3, p]: source, target and distance, each pair once."""
        found, count = [np.empty((3, 0), np.int32)], 0
        for sources, rows in self._blocks():
            row, target = np.nonzero((rows > 0) & (np.arange(self._net.n) > sources[:, None]))
            count += len(row)
            check_size("The list of pairs", count)
            found.append(int32([sources[row], target, rows[row, target]]))
        return np.concatenate(found, axis=1)

    def _preview(self) -> pd.DataFrame:
        corner = next(self._blocks(), (None, _NO_ROWS))[1][:8, :8]
        return pd.DataFrame(corner, columns=self.nodes[:8])

    def __repr__(self) -> str:
        return f"DistancesResult({len(self.nodes):,} nodes, {self._dtype}, method={self.method!r})"


def all_pairs_distances(
    graph: Any,
    *,
    max_distance: int | None = None,
    method: str = "auto",
    sequence: Any = None,
    client: Any = None,
) -> DistancesResult:
    """Hop distances between all nodes. Pairs beyond `max_distance` count as unreachable.

    A matrix over 256 MiB is computed only when `matrix` or `blocks()` is read. With a Dask `client`,
    blocks of sources go to its workers.

    >>> all_pairs_distances([("a", "b"), ("b", "c")]).matrix.tolist()
    [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    """
    graph = as_graph(graph)
    limit = (
        len(graph) if max_distance is None else min(len(graph), whole_number("max_distance", max_distance))
    )
    result = DistancesResult(graph, network_of(graph, sequence, method, many_searches=True), limit, client)
    if len(graph) ** 2 * result._dtype.itemsize <= _EAGER_BYTES:
        _ = result.matrix
    return result


class EccentricityResult(Result):
    """`eccentricities` gives each node's largest finite distance."""

    _written_as = ("property",)

    def __init__(self, graph: Graph, values: Array, method: str) -> None:
        self.graph, self.method = graph, method
        self.eccentricities = pd.Series(values, index=graph.nodes, name="eccentricity")

    def to_frame(self) -> pd.DataFrame:
        return self.eccentricities.rename_axis("node").reset_index()

    def check(self) -> None:
        """Checks a spread of 16 nodes."""
        sources = _sample(len(self.graph))
        checks.eccentricities(self.graph, sources, self.eccentricities.to_numpy()[sources])

    def _node_values(self) -> tuple[Array, Array]:
        return np.arange(len(self.graph)), self.eccentricities.to_numpy()

    def __repr__(self) -> str:
        return f"EccentricityResult({len(self.graph):,} nodes, method={self.method!r})"


def eccentricities(
    graph: Any, *, method: str = "auto", sequence: Any = None, client: Any = None
) -> EccentricityResult:
    """For each node, the distance to the farthest node that it can reach."""
    graph = as_graph(graph)
    net = network_of(graph, sequence, method, many_searches=True)
    return EccentricityResult(graph, _eccentricities(net, np.ones(net.n, bool), client), net.method)


class DiameterResult(Result):
    """`value` is the largest finite distance, and `endpoints` two nodes that far apart (None with no nodes)."""

    def __init__(self, graph: Graph, value: int, ends: Array, method: str) -> None:
        self.graph, self.value, self.method = graph, value, method
        self.endpoints = tuple(graph._ids(ends)) or None

    def to_frame(self) -> pd.DataFrame:
        rows = [(*self.endpoints, self.value)] if self.endpoints else []
        return pd.DataFrame(rows, columns=["source", "target", "distance"])

    def check(self) -> None:
        """Checks that nothing is farther from either endpoint than `value`, and something that far."""
        ends = self.graph._locate(self.endpoints or ())
        checks.eccentricities(self.graph, ends, np.full(len(ends), self.value))

    def __repr__(self) -> str:
        return f"DiameterResult(value={self.value}, endpoints={self.endpoints}, method={self.method!r})"


def diameter(graph: Any, *, method: str = "auto", sequence: Any = None, client: Any = None) -> DiameterResult:
    """The largest finite distance. Always exact.

    >>> diameter([("a", "b"), ("b", "c")]).value
    2
    """
    graph = as_graph(graph)
    net = network_of(graph, sequence, method, many_searches=False)
    return DiameterResult(graph, *_diameter(net, client), net.method)


def _diameter(net: Network, client: Any) -> tuple[int, Array]:
    """A search from v bounds every eccentricity within ecc(v) ± distance. Search only where that leaves doubt."""
    if net.n == 0:
        return 0, int32([])
    lower, upper = np.zeros(net.n, np.int32), np.full(net.n, net.n - 1, np.int32)
    busy = net.across.degrees[: net.n]
    if not len(net.tree.merges):
        component = breadth_first_forest(net.across, 0)[3]
        upper = int32(np.bincount(component)[component] - 1)
    best, end, source, doubts = 0, 0, int(busy.argmax()), []
    searched = np.zeros(net.n, bool)
    while True:
        distance = hops(net, int32([source]), int32([]), net.n)[0]
        depth, reached, searched[source] = int(distance.max()), distance >= 0, True
        best, end = max((best, end), (depth, source))
        np.maximum(lower, np.maximum(distance, depth - distance), out=lower, where=reached)
        np.minimum(upper, depth + distance, out=upper, where=reached)
        doubtful = upper > best
        doubts.append(int(doubtful.sum()))
        # Once single searches clear less than a batch would, the batches take over.
        if doubts[-1] == 0 or (len(doubts) > 6 and doubts[-5] - doubts[-1] < BATCH):
            break
        if len(doubts) % 2:
            source = int(upper.argmax())
        else:
            central = np.where(reached & ~searched, lower.astype(np.int64) * net.n - busy, net.n**2)
            source = int(central.argmin())
    if doubts[-1]:
        values = _eccentricities(net, doubtful, client)
        best, end = max((best, end), (int(values.max()), int(values.argmax())))
    return best, int32([end, hops(net, int32([end]), int32([]), net.n)[0].argmax()])
