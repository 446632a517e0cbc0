"""Walks over plain adjacency lists."""

from typing import NamedTuple, NoReturn

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, int32, neighbors, transpose, with_loops
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.jit import Array, kernel, step
from tww_neo4j.runtime.limits import size_limit, too_large

_SMALL_POWER = 20_000_000  # entries


class Forest(NamedTuple):
    order: Array  # int32[n]: the vertices as they were reached
    parent: Array  # int32[n], -1 at a root
    depth: Array  # int32[n]
    component: Array  # int32[n]


class Cores(NamedTuple):
    order: Array  # int32[n]: the vertices as they go, when one of least degree is removed each time
    core: Array  # int32[n]: core numbers


@kernel
def breadth_first_forest(graph: Csr, first: int) -> Forest:
    """Searches that cover the graph, beginning at `first`."""
    n = len(graph.indptr) - 1
    order = np.empty(n, np.int32)
    parent = np.full(n, -1, np.int32)
    depth = np.zeros(n, np.int32)
    component = np.full(n, -1, np.int32)
    head = tail = found = 0
    for offset in range(n):
        root = (first + offset) % n
        if component[root] >= 0:
            continue
        component[root] = found
        order[tail] = root
        tail += 1
        while head < tail:
            v = order[head]
            head += 1
            for at in neighbors(graph, v):
                w = graph.indices[at]
                if component[w] < 0:
                    component[w] = found
                    parent[w] = v
                    depth[w] = depth[v] + 1
                    order[tail] = w
                    tail += 1
        found += 1
    return Forest(order, parent, depth, component)


def components(graph: Csr) -> Array:
    return breadth_first_forest(graph, 0).component


def two_sides(graph: Csr) -> Array | None:
    """The side of each vertex if the graph is bipartite."""
    side = breadth_first_forest(graph, 0).depth % 2 == 1
    return side if _separates(graph, side) else None


@kernel
def _separates(graph: Csr, side: Array) -> bool:
    for v in range(len(side)):
        for at in neighbors(graph, v):
            if side[graph.indices[at]] == side[v]:
                return False
    return True


@kernel
def degeneracy(graph: Csr) -> Cores:
    """The bucket algorithm of Batagelj and Zaveršnik, "An O(m) Algorithm for Cores Decomposition of Networks"."""
    n = len(graph.indptr) - 1
    core = np.empty(n, np.int32)
    bucket = np.zeros(n + 2, np.int64)
    for v in range(n):
        core[v] = degree(graph, v)
        bucket[core[v] + 2] += 1
    for value in range(1, n + 2):
        bucket[value] += bucket[value - 1]
    order = np.empty(n, np.int32)
    place = np.empty(n, np.int64)
    for v in range(n):
        place[v] = bucket[core[v] + 1]
        order[place[v]] = v
        bucket[core[v] + 1] += 1
    # `order` stays sorted by remaining degree, and bucket[d] is where degree d begins.
    for rank in range(n):
        v = order[rank]
        for at in neighbors(graph, v):
            w = graph.indices[at]
            if core[w] > core[v]:
                front = bucket[core[w]]
                other = order[front]
                order[front] = w
                order[place[w]] = other
                place[other] = place[w]
                place[w] = front
                bucket[core[w]] += 1
                core[w] -= 1
    return Cores(order, core)


@step
def _ball(graph: Csr, center: int, radius: int, seen: Array, queue: Array) -> int:
    """Writes it into `queue`, the centre first, and returns its size."""
    n = len(seen)
    seen[center] = center
    queue[0] = center
    head, tail = 0, 1
    level = 0
    while level < radius and head < tail < n:
        level_end = tail
        while head < level_end and tail < n:
            for at in neighbors(graph, queue[head]):
                w = graph.indices[at]
                if seen[w] != center:
                    seen[w] = center
                    queue[tail] = w
                    tail += 1
            head += 1
        level += 1
    return tail


@kernel
def _balls(
    graph: Csr, centers: Array, radius: int, closed: bool, rank: Array, indices: Array, stop: Array
) -> Array:
    """Fills `indices`. Returns indptr, cut short where they do not fit or `stop` rises."""
    indptr = np.zeros(len(centers) + 1, np.int64)
    seen = np.full(len(rank), -1, np.int32)
    queue = np.empty(len(rank), np.int32)
    for row, center in enumerate(centers):
        if raised(stop):
            return indptr[: row + 1]
        used = indptr[row]
        for v in queue[0 if closed else 1 : _ball(graph, center, radius, seen, queue)]:
            if rank[v] >= 0:
                if used == len(indices):
                    return indptr[: row + 1]
                indices[used] = rank[v]
                used += 1
        indptr[row + 1] = used
    return indptr


def balls_around(
    graph: Csr, centers: Array, radius: int, rank: Array, room: int, stop: Array, closed: bool = True
) -> Csr:
    """An unsorted row for as many of the distinct centres as `room` entries hold, of the ranks that are not -1."""
    indices = np.empty(room, np.int32)
    indptr = _balls(graph, int32(centers), min(radius, graph.n), closed, rank, indices, stop)
    return Csr(indptr, indices[: indptr[-1]])


def most_entries(only_if_small: bool) -> int:
    """Of a power graph."""
    return min(_SMALL_POWER, 2 * size_limit()) if only_if_small else 2 * size_limit()


def refuse_power(first_rows: Csr, n: int, radius: object) -> NoReturn:
    expected = max(size_limit() + 1, len(first_rows.indices) * n // (2 * max(1, first_rows.n)))
    raise too_large(f"Joining all nodes within distance {radius} (by an estimate)", expected)


def _first_balls(graph: Csr, radius: int, closed: bool, only_if_small: bool) -> Csr:
    room = 0 if radius == 0 else min(graph.n**2, most_entries(only_if_small))
    everyone = np.arange(graph.n, dtype=np.int32)
    return balls_around(graph, everyone, radius, everyone, room + graph.n, np.zeros(1, np.uint8), closed)


def small_power(graph: Csr, radius: int, closed: bool = False) -> Csr | None:
    """As `power`, or None if it is so large that a search does better without."""
    if radius == 1:
        return with_loops(graph) if closed else graph
    rows = _first_balls(graph, radius, closed, only_if_small=True)
    return transpose(rows, graph.n) if rows.n == graph.n else None


def power(graph: Csr, radius: int, closed: bool = False) -> Csr:
    """Row v lists the vertices within `radius` of v, and v itself if `closed`."""
    if radius == 1:
        return with_loops(graph) if closed else graph
    rows = _first_balls(graph, radius, closed, only_if_small=False)
    if rows.n < graph.n:
        refuse_power(rows, graph.n, radius)
    return transpose(rows, graph.n)
