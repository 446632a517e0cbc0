"""Searches from many sources, in blocks that threads or Dask workers share out."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np

from tww_neo4j.graph.arcs import symmetric
from tww_neo4j.graph.csr import int32
from tww_neo4j.paper.shortest_paths import Network
from tww_neo4j.runtime.cluster import in_groups, lanes, spread
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.distances.batches import BATCH, nearby_batches, search_batch
from tww_neo4j.search.distances.dijkstra import search_each
from tww_neo4j.search.distances.hubs import HubNetwork
from tww_neo4j.search.distances.single import AnyNetwork, HopNetwork

_BLOCK_CELLS = 1 << 24  # distances in one block
_LEAST_CELLS = 1 << 19  # fewer do not repay a thread
_BLOCKS_PER_LANE = 4
_MOST_BLOCKS = 16  # in one task on a cluster
_SPARSE = 0.05  # the share of cells up to which a list of them is the shorter

Answer = TypeVar("Answer")


class RowSearch(NamedTuple):
    """The same searches for any sources. A distance is -1 beyond `limit`."""

    net: AnyNetwork
    limit: Any  # an int, or with weights a float
    dtype: Any

    def rows(self, sources: Array) -> Array:
        out = np.empty((len(sources), self.net.n), self.dtype)
        _search(self.net, sources, self.limit, out, int32(np.arange(len(sources))))
        return out

    def each_block(self, client: Any, view: Callable[[Array, Array], Answer]) -> Iterator[Answer]:
        """`view(sources, their rows)` of each block, in the order of the vertices. It runs where the search does."""
        blocks = split(int32(np.arange(self.net.n)), self.net.n, client)
        return chain.from_iterable(
            spread(client, _views, (self, view), in_groups(blocks, client, _MOST_BLOCKS))
        )

    def blocks(self, client: Any) -> Iterator[tuple[Array, Array]]:
        """(sources, their rows), in the order of the vertices."""
        blocks = split(int32(np.arange(self.net.n)), self.net.n, client)
        return zip(blocks, self._rows_of(blocks, client))

    def matrix(self, client: Any) -> Array:
        n = self.net.n
        matrix = np.empty((n, n), self.dtype)
        blocks = split(_in_step(self.net, np.ones(n, bool)), n, client)
        if client is None:
            list(spread(None, self._fill, matrix, blocks))
        else:
            for sources, rows in zip(blocks, self._rows_of(blocks, client)):
                matrix[sources] = rows
        return matrix

    def _rows_of(self, blocks: list[Array], client: Any) -> Iterator[Array]:
        if client is None:
            return spread(None, RowSearch.rows, self, blocks)
        return map(_Packed.rows, spread(client, _packed_rows, self, blocks))

    def _fill(self, matrix: Array, sources: Array) -> None:
        _search(self.net, sources, self.limit, matrix, sources)


class _Packed(NamedTuple):
    """Rows on their way from a worker. Where few distances are within the limit, only those travel."""

    shape: tuple[int, ...]
    places: Array | None
    distances: Array

    def rows(self) -> Array:
        if self.places is None:
            return self.distances
        rows = np.full(self.shape, -1, self.distances.dtype)
        rows.ravel()[self.places] = self.distances
        return rows


def _packed_rows(search: RowSearch, sources: Array) -> _Packed:
    rows = search.rows(sources)
    is_reached = rows >= 0
    if np.count_nonzero(is_reached) > _SPARSE * rows.size:
        return _Packed(rows.shape, None, rows)
    places = np.flatnonzero(is_reached)
    return _Packed(rows.shape, places, rows.ravel()[places])


def _views(
    shared: tuple[RowSearch, Callable[[Array, Array], Answer]], blocks: Sequence[Array]
) -> list[Answer]:
    search, view = shared
    return [view(sources, search.rows(sources)) for sources in blocks]


def depths(net: AnyNetwork, wanted: Array, client: Any) -> Array:
    """The eccentricity of each `wanted` vertex, and 0 for the others."""
    values = np.zeros(net.n, np.int64 if isinstance(net, HopNetwork) else np.float64)
    blocks = split(_in_step(net, wanted), net.n, client)
    groups = [np.concatenate(group) for group in in_groups(blocks, client, _MOST_BLOCKS)]
    for sources, found in zip(groups, spread(client, _depths_from, net, groups)):
        values[sources] = found
    return values


def split(sources: Array, n: int, client: Any) -> list[Array]:
    """Blocks of whole batches: enough to keep every lane busy, and none too long to wait for."""
    size = min(len(sources) // (_BLOCKS_PER_LANE * lanes(client)), _BLOCK_CELLS // max(n, 1))
    if client is None:
        size = max(size, _LEAST_CELLS // max(n, 1))
    size = max(1, size // BATCH) * BATCH
    return [sources[begin : begin + size] for begin in range(0, len(sources), size)]


def _search(net: AnyNetwork, sources: Array, limit: Any, out: Array, rows: Array) -> Array:
    if isinstance(net, HubNetwork):
        return _search_hubs(net, sources, limit, out, rows)
    if not isinstance(net, Network):
        return search_each(net.arcs, sources, limit, out, rows)
    batches = (slice(begin, begin + BATCH) for begin in range(0, len(sources), BATCH))
    return np.concatenate([search_batch(net, sources[batch], limit, out, rows[batch]) for batch in batches])


def _search_hubs(net: HubNetwork, sources: Array, limit: int, out: Array, rows: Array) -> Array:
    if len(out) == 0:
        return _search(net.steps, sources, 2 * limit, out, rows) >> 1
    # A hub may lie one step past the farthest vertex.
    most_steps = min(2 * limit, 2 * np.iinfo(out.dtype).max + 1)
    steps = np.empty((len(sources), net.steps.n), np.min_scalar_type(-min(most_steps, net.steps.n) - 1))
    depth = _search(net.steps, sources, most_steps, steps, int32(np.arange(len(sources))))
    out[rows] = steps[:, : net.n] >> 1
    return depth >> 1


def _depths_from(net: AnyNetwork, sources: Array) -> Array:
    if isinstance(net, HopNetwork):
        return _search(net, sources, net.n, np.empty((0, 0), np.int8), sources)
    return _search(net, sources, np.inf, np.empty((0, 0)), sources)


def _in_step(net: AnyNetwork, wanted: Array) -> Array:
    """Sources that lie close together, in the tree or the graph, reach each vertex at nearly the same level."""
    if isinstance(net, HubNetwork):
        return _in_step(net.steps, net.padded(wanted))
    if not isinstance(net, Network):
        return int32(np.flatnonzero(wanted))
    if net.has_tree:
        return net.tree.leaves[wanted[net.tree.leaves]]
    return nearby_batches(symmetric(net.across) if net.directed else net.across, wanted)
