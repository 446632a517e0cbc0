"""Balls whose radius is a cost, or which follow a direction."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from tww_neo4j.graph import arcs, csr
from tww_neo4j.graph.arcs import Arcs
from tww_neo4j.graph.csr import Csr, int32
from tww_neo4j.graph.paths import roots
from tww_neo4j.graph.traversal import most_entries, refuse_power
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.jit import Array, i64, kernel
from tww_neo4j.search.balls.walks import Balls, count_walks
from tww_neo4j.search.distances.dijkstra import forget, new_dijkstra, search, settle_from

_ROUNDING = 1e-9  # the share by which the two halves of a path may differ from its whole
_SAMPLING_STRIDE = 64


class _Ways(NamedTuple):
    """A centre reaches along `first`, and also along `second` if there are two."""

    first: Arcs
    second: Arcs
    number: int

    @property
    def each(self) -> tuple[Arcs, ...]:
        return (self.first, self.second)[: self.number]


@kernel
def _spread(
    ways: _Ways, radius: float, centers: Array, order: Array, center_of: Array
) -> tuple[Array, Array]:
    """A mask of the centres, old and new; and for each vertex, the first that came within the radius."""
    n = len(center_of)
    searches = (new_dijkstra(n), new_dijkstra(n))
    is_center = np.zeros(n, np.bool_)
    owner = np.full(n, -1, np.int32)
    for turn in range(len(centers) + len(order)):
        if turn < len(centers):
            center = i64(centers[turn])
        elif owner[order[turn - len(centers)]] < 0:
            center = i64(center_of[order[turn - len(centers)]])
        else:
            continue
        is_center[center] = True
        for way in range(ways.number):
            d = searches[way]
            for v in d.settled[: settle_from(ways.second if way else ways.first, d, center, radius)]:
                if owner[v] < 0:
                    owner[v] = center
    return is_center, owner


@kernel
def _balls(ways: _Ways, centers: Array, radius: float, rank: Array, indices: Array, stop: Array) -> Array:
    """Fills `indices`. Returns indptr, cut short where they do not fit or `stop` rises."""
    indptr = np.zeros(len(centers) + 1, np.int64)
    d = new_dijkstra(len(rank))
    listed_for = np.full(len(rank), -1, np.int32)
    for row in range(len(centers)):
        if raised(stop):
            return indptr[: row + 1]
        used = indptr[row]
        for way in range(ways.number):
            ball = d.settled[: settle_from(ways.second if way else ways.first, d, i64(centers[row]), radius)]
            forget(d, ball)
            for v in ball:
                if rank[v] >= 0 and listed_for[v] != row:
                    if used == len(indices):
                        return indptr[: row + 1]
                    listed_for[v] = row
                    indices[used] = rank[v]
                    used += 1
        indptr[row + 1] = used
    return indptr


def _two_nearest(way: Arcs, radius: float, members: Array) -> Array:
    """The second nearest comes into a member's region from another, and then stays inside."""
    n = way.rows.n
    distance, parent = search(way, members, np.zeros(len(members)), radius)
    nearest = np.where(np.isfinite(distance), roots(parent), -1)
    tails = way.rows.owners()
    heads = way.rows.indices
    is_inner = nearest[tails] == nearest[heads]
    arrival = distance[tails] + way.lengths
    entries = np.flatnonzero(~is_inner & (arrival <= radius))
    # Of several entries at one vertex, the earliest is assigned last.
    entries = entries[np.argsort(-arrival[entries], kind="stable")]
    entered_by = np.full(n, -1)
    entered_by[heads[entries]] = nearest[tails[entries]]
    inside = Arcs(way.rows, np.where(is_inner, way.lengths, np.inf))
    distance, parent = search(inside, heads[entries], arrival[entries], radius)
    return np.column_stack((nearest, np.where(np.isfinite(distance), entered_by[roots(parent)], -1)))


class CostBalls(Balls):
    """A centre's ball is what its arcs lead to within the radius. With `either_way`, also what leads to it."""

    def __init__(self, forward: Arcs, radius: float, directed: bool, either_way: bool = False) -> None:
        self.graph = forward.rows
        self.cost = float(radius)
        self._forward = forward
        self._directed = directed
        self._either_way = either_way and directed

    @cached_property
    def _backward(self) -> Arcs:
        return self._forward.reversed() if self._directed else self._forward

    @property
    def _outwards(self) -> _Ways:
        if self._either_way:
            return _Ways(self._forward, self._backward, 2)
        return _Ways(self._forward, self._forward, 1)

    @property
    def _inwards(self) -> _Ways:
        return self._outwards if self._either_way else _Ways(self._backward, self._backward, 1)

    def rough_sizes(self, inwards: bool = False) -> Array:
        lengths = self._forward.lengths
        usual = max(np.median(lengths), self.cost / self.graph.n) if len(lengths) else 0
        steps = max(1, int(self.cost / usual)) if usual else 1
        ways = (self._inwards if inwards else self._outwards).each
        return np.sum(
            [count_walks(csr.entries_where(way.rows, way.lengths <= self.cost), steps) for way in ways],
            axis=0,
        )

    def first_within(self, order: Array) -> Array:
        return _spread(self._outwards, self.cost, int32(order), int32([]), np.empty(self.graph.n, np.int32))[
            1
        ]

    def spread(self, chosen: Array, order: Array, center_of: Array | None = None) -> Array:
        center_of = np.arange(self.graph.n) if center_of is None else center_of
        centers = int32(np.flatnonzero(chosen))
        return _spread(self._outwards, self.cost, centers, int32(order), int32(center_of))[0]

    def two_nearest(self, chosen: Array) -> Array:
        members = int32(np.flatnonzero(chosen))
        found = np.hstack([_two_nearest(way, self.cost, members) for way in self._outwards.each])
        first = np.where(found[:, 0] >= 0, found[:, 0], found[:, -2])
        return np.column_stack((first, np.where(found == first[:, None], -1, found).max(axis=1)))

    def members(self, centers: Array, rank: Array, room: int, stop: Array) -> Csr:
        return self._along(self._outwards, centers, rank, room, stop)

    def holders(self, centers: Array, rank: Array, room: int, stop: Array) -> Csr:
        return self._along(self._inwards, centers, rank, room, stop)

    def _along(self, ways: _Ways, centers: Array, rank: Array, room: int, stop: Array) -> Csr:
        indices = np.empty(room, np.int32)
        indptr = _balls(ways, int32(centers), self.cost, rank, indices, stop)
        return Csr(indptr, indices[: indptr[-1]])

    def small_power(self, closed: bool = False) -> Csr | None:
        n = self.graph.n
        # Listing them is slow enough for a sample to say first whether they are far too many.
        sample = np.arange(0, n, _SAMPLING_STRIDE)
        room = n + 2 * most_entries(only_if_small=True) // _SAMPLING_STRIDE
        if self.holders(sample, np.arange(n, dtype=np.int32), room, np.zeros(1, np.uint8)).n < len(sample):
            return None
        rows = self._first_holders(only_if_small=True)
        return _tidy(rows, closed) if rows.n == self.graph.n else None

    def power(self, closed: bool = False) -> Csr:
        rows = self._first_holders(only_if_small=False)
        if rows.n < self.graph.n:
            refuse_power(rows, self.graph.n, f"{self.cost:g}")
        return _tidy(rows, closed)

    def _first_holders(self, only_if_small: bool) -> Csr:
        n = self.graph.n
        everyone = np.arange(n, dtype=np.int32)
        return self.holders(
            everyone, everyone, n + min(n * n, most_entries(only_if_small)), np.zeros(1, np.uint8)
        )

    def doubled(self) -> "CostBalls":
        forward = self._forward
        if self._directed:
            forward = arcs.both_ways(self.graph.n, self.graph.owners(), self.graph.indices, forward.lengths)
        return CostBalls(forward, 2 * self.cost * (1 + _ROUNDING), directed=False)

    def halved(self) -> "CostBalls":
        forward = self._forward
        if self._directed:
            # Only along two-way pairs do two vertices near one centre also lie near each other.
            tails = self.graph.owners()
            heads = self.graph.indices
            n = np.int64(self.graph.n)
            is_mutual = np.isin(heads * n + tails, tails * n + heads)
            forward = arcs.both_ways(
                int(n), tails[is_mutual], heads[is_mutual], forward.lengths[is_mutual], "MAX"
            )
        return CostBalls(forward, self.cost / 2 * (1 - _ROUNDING), directed=False)

    def much_alike(self) -> "CostBalls":
        return CostBalls(self._forward, self.cost / 2, self._directed)

    def nested_by(self) -> tuple[Csr, ...]:
        return ()

    def twin_classes(self) -> Array:
        return np.arange(self.n)

    def among(self, vertices: Array) -> "CostBalls":
        return self


def _tidy(holders: Csr, closed: bool) -> Csr:
    """Two transpositions sort the rows."""
    return csr.transpose(csr.transpose(holders, holders.n), holders.n) if closed else arcs.symmetric(holders)
