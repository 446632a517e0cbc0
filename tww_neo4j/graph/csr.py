"""Adjacency lists in compressed sparse rows, on the vertices 0..n-1."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.runtime.bits import AHEAD, prefetch
from tww_neo4j.runtime.jit import Array, kernel, step, u32


class Csr(NamedTuple):
    """Row v is `indices[indptr[v]:indptr[v + 1]]`, sorted. A graph's rows are symmetric and loop-free."""

    indptr: Array  # int64[n + 1]
    indices: Array  # int32

    @property
    def n(self) -> int:
        return len(self.indptr) - 1

    @property
    def m(self) -> int:
        return len(self.indices) // 2

    @property
    def degrees(self) -> Array:
        return np.diff(self.indptr)

    def row(self, v: int) -> Array:
        return self.indices[self.indptr[v] : self.indptr[v + 1]]

    def owners(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(self.n, dtype=np.int32), self.degrees)

    def edges(self) -> Array:
        """int32[m, 2], the smaller end first."""
        owners = self.owners()
        forward = owners < self.indices
        return np.column_stack((owners[forward], self.indices[forward]))

    def matrix(self, columns: int | None = None, dtype: Any = np.bool_) -> Any:
        from scipy.sparse import csr_array

        shape = (self.n, self.n if columns is None else columns)
        indptr = self.indptr.astype(np.int32) if len(self.indices) < 2**31 else self.indptr
        return csr_array((np.ones(len(self.indices), dtype), self.indices, indptr), shape=shape)


def int32(values: Any) -> Array:
    """The one array type that kernels take vertices in; any other would be compiled anew."""
    array = np.ascontiguousarray(values, np.int32)
    return array if array.flags.writeable else array.copy()


def offsets(sizes: Any) -> Array:
    return np.concatenate(([0], np.cumsum(sizes))).astype(np.int64)


def from_matrix(matrix: Any) -> Csr:
    matrix = matrix.tocsr()
    matrix.sum_duplicates()
    return Csr(matrix.indptr.astype(np.int64), int32(matrix.indices))


def from_pairs(n: int, tails: Any, heads: Any) -> Csr:
    """The simple graph with these edges; direction, repeats and loops are dropped."""
    return _symmetric(n, int32(tails), int32(heads))


def group(n: int, rows: Any, entries: Any) -> Csr:
    """Rows 0..n-1, each with its entries in the order given."""
    return _group(n, int32(rows), int32(entries))


def entries_where(rows: Csr, is_kept: Array) -> Csr:
    return group(rows.n, rows.owners()[is_kept], rows.indices[is_kept])


def stacked(upper: Csr, lower: Csr) -> Csr:
    indptr = np.concatenate((upper.indptr, upper.indptr[-1] + lower.indptr[1:]))
    return Csr(indptr, int32(np.concatenate((upper.indices, lower.indices))))


def edge_rows(graph: Csr) -> Csr:
    """A row for each edge, with its two ends."""
    return Csr(2 * np.arange(graph.m + 1), int32(graph.edges().ravel()))


def row_keys(rows: Csr) -> Array:
    """A hashable object for each row, which is the same just for rows that are."""
    return np.array([rows.row(v).tobytes() for v in range(rows.n)], object)


@step
def neighbors(graph: Csr, v: int) -> range:
    """The positions of row v in `indices`."""
    return range(graph.indptr[v], graph.indptr[v + 1])


@step
def degree(graph: Csr, v: int) -> int:
    return graph.indptr[v + 1] - graph.indptr[v]


@step
def position(graph: Csr, u: int, v: int) -> int:
    """Where v is in row u, or -1."""
    low, high = graph.indptr[u], graph.indptr[u + 1]
    while low < high:
        middle = (low + high) >> 1
        if graph.indices[middle] < v:
            low = middle + 1
        else:
            high = middle
    return low if low < graph.indptr[u + 1] and graph.indices[low] == v else -1


@step
def adjacent(graph: Csr, u: int, v: int) -> bool:
    return position(graph, u, v) >= 0


@step
def _accumulate(counts: Array) -> None:
    for at in range(1, len(counts)):
        counts[at] += counts[at - 1]


@kernel
def _group(n: int, rows: Array, entries: Array) -> Csr:
    indptr = np.zeros(n + 2, np.int64)
    for row in rows:
        indptr[row + 2] += 1
    _accumulate(indptr)
    indices = np.empty(len(rows), np.int32)
    for at in range(len(rows)):
        indices[indptr[rows[at] + 1]] = entries[at]
        indptr[rows[at] + 1] += 1
    return Csr(indptr[: n + 1], indices)


@kernel
def transpose(rows: Csr, columns: int) -> Csr:
    """Rows become columns. The result is sorted and has no repeats, whatever the input."""
    entries = rows.indices[: rows.indptr[-1]]
    indptr = np.zeros(columns + 2, np.int64)
    for column in entries:
        indptr[u32(column) + 2] += 1
    _accumulate(indptr)
    indices = np.empty(len(entries), np.int32)
    cursor = indptr[1:]
    for row in range(len(rows.indptr) - 1):
        for at in neighbors(rows, row):
            if at + 2 * AHEAD < len(entries):
                prefetch(cursor, entries[at + 2 * AHEAD])
                prefetch(indices, cursor[u32(entries[at + AHEAD])])
            column = u32(entries[at])
            indices[cursor[column]] = row
            cursor[column] += 1
    used = _drop_repeats(indptr[: columns + 1], indices)
    return Csr(indptr[: columns + 1], indices if used == len(indices) else indices[:used].copy())


@step
def _drop_repeats(indptr: Array, indices: Array) -> int:
    """From sorted rows, in place. Returns how many entries are left."""
    used = 0
    begin = 0
    for row in range(1, len(indptr)):
        last = -1
        for entry in indices[begin : indptr[row]]:
            indices[used] = entry
            used += entry != last
            last = entry
        begin = indptr[row]
        indptr[row] = used
    return used


@kernel
def _symmetric(n: int, tails: Array, heads: Array) -> Csr:
    indptr = np.zeros(n + 2, np.int64)
    for edge in range(len(tails)):
        if tails[edge] != heads[edge]:
            indptr[tails[edge] + 2] += 1
            indptr[heads[edge] + 2] += 1
    _accumulate(indptr)
    indices = np.empty(indptr[-1], np.int32)
    for edge in range(len(tails)):
        if tails[edge] != heads[edge]:
            for u, v in ((tails[edge], heads[edge]), (heads[edge], tails[edge])):
                indices[indptr[u + 1]] = v
                indptr[u + 1] += 1
    return transpose(Csr(indptr[: n + 1], indices), n)


@kernel
def _select(rows: Csr, kept: Array, renamed: Array, row_block: Array, column_block: Array) -> Csr:
    """The rows `kept`, with the entries that have a new name and lie in the row's block."""
    room = 0
    for row in kept:
        room += degree(rows, row)
    indptr = np.zeros(len(kept) + 1, np.int64)
    indices = np.empty(room, np.int32)
    used = 0
    for new_row, row in enumerate(kept):
        for at in neighbors(rows, row):
            column = rows.indices[at]
            if renamed[column] >= 0 and (len(row_block) == 0 or row_block[row] == column_block[column]):
                indices[used] = renamed[column]
                used += 1
        indptr[new_row + 1] = used
    return Csr(indptr, indices[:used])


def ranks(n: int, vertices: Array) -> Array:
    """For each of 0..n-1 its place among `vertices`, or -1."""
    rank = np.full(n, -1, np.int32)
    rank[vertices] = np.arange(len(vertices))
    return rank


def _is_everything(kept: Array, count: int) -> bool:
    return len(kept) == count and np.array_equal(kept, np.arange(count))


def submatrix(rows: Csr, kept_rows: Array, kept_columns: Array, columns: int) -> Csr:
    """Rows stay sorted if `kept_columns` is ascending."""
    if _is_everything(kept_rows, rows.n) and _is_everything(kept_columns, columns):
        return rows
    return _select(rows, int32(kept_rows), ranks(columns, kept_columns), int32([]), int32([]))


def induced(graph: Csr, vertices: Array) -> Csr:
    """The subgraph on ascending `vertices`, numbered in their order."""
    return submatrix(graph, vertices, vertices, graph.n)


def blocks(graph: Csr, label: Array, least: int = 1) -> Iterator[tuple[Array, Csr]]:
    """The vertices and induced subgraph of each label with at least `least` vertices, in linear time."""
    members = group(int(label.max(initial=-1)) + 1, label, np.arange(graph.n))
    rank = np.empty(graph.n, np.int32)
    rank[members.indices] = np.arange(graph.n) - members.indptr[members.owners()]
    for block in np.flatnonzero(members.degrees >= least).tolist():
        vertices = members.row(block)
        yield vertices, _select(graph, vertices, rank, int32(label), int32(label))


@kernel
def complement(graph: Csr) -> Csr:
    n = len(graph.indptr) - 1
    indptr = np.zeros(n + 1, np.int64)
    indices = np.empty(n * (n - 1) - len(graph.indices), np.int32)
    used = 0
    for v in range(n):
        at = graph.indptr[v]
        for w in range(n):
            if at < graph.indptr[v + 1] and graph.indices[at] == w:
                at += 1
            elif w != v:
                indices[used] = w
                used += 1
        indptr[v + 1] = used
    return Csr(indptr, indices)


@kernel
def with_loops(graph: Csr) -> Csr:
    """Each row also has its own vertex."""
    n = len(graph.indptr) - 1
    indptr = graph.indptr + np.arange(n + 1)
    indices = np.empty(indptr[-1], np.int32)
    for v in range(n):
        own = indptr[v]
        for at in neighbors(graph, v):
            w = graph.indices[at]
            indices[at + v + (w > v)] = w
            own += w < v
        indices[own] = v
    return Csr(indptr, indices)


def incidence_graph(rows: Csr, columns: int) -> Csr:
    """The bipartite graph of a matrix: its columns first, then its rows."""
    return from_pairs(columns + rows.n, rows.indices, columns + rows.owners())


def is_dense(graph: Csr) -> bool:
    """Whether the complement has fewer edges."""
    return 4 * graph.m > graph.n * (graph.n - 1)
