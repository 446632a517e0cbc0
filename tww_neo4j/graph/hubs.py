"""A graph given by its hubs: two vertices are adjacent when some hub has both as members."""

from functools import cached_property

import numpy as np

from tww_neo4j.errors import LimitError
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr, neighbors
from tww_neo4j.graph.pair_count import count_pairs
from tww_neo4j.graph.traversal import most_entries
from tww_neo4j.runtime.jit import Array, kernel
from tww_neo4j.runtime.limits import size_limit

_ENTRIES_PER_MEMBERSHIP = 32  # adjacency lists up to this length still follow the memberships
_FEW_ENTRIES = 1_000_000  # and these cost next to nothing


class Hubs:
    """
    Attributes:
        members: a row for each hub. Each has two members or more, so a plain edge is a hub of two.
        memberships: a row for each vertex, with its hubs.
    """

    directed = False

    def __init__(self, members: Csr, n: int, largest_name: str = "One hub", limit: int | None = None) -> None:
        """The name and the size limit are for a refusal to expand."""
        self.n = n
        self.members = csr.submatrix(members, np.flatnonzero(members.degrees > 1), np.arange(n), n)
        self.memberships = csr.transpose(self.members, n)
        self._largest_name = largest_name
        self._limit = limit

    def among(self, vertices: Array) -> "Hubs":
        """The subgraph on ascending `vertices`, numbered in their order."""
        members = csr.submatrix(self.members, np.arange(self.members.n), vertices, self.n)
        return self.with_members(members, len(vertices))

    def with_members(self, members: Csr, n: int) -> "Hubs":
        return Hubs(members, n, limit=self._limit)

    @cached_property
    def incidence(self) -> Csr:
        """The graph of the vertices and then the hubs, in which each hop takes two steps."""
        return csr.stacked(Csr(self.memberships.indptr, self.n + self.memberships.indices), self.members)

    @cached_property
    def counted_edges(self) -> int | None:
        """None where very many vertices share many large hubs, so that counting is as slow as listing."""
        return count_pairs(self.members, self.n)

    @property
    def edge_count(self) -> int:
        return self.expand().m if self.counted_edges is None else self.counted_edges

    def neighbors(self, v: int) -> Array:
        rows = csr.submatrix(self.members, self.memberships.row(v), np.arange(self.n), self.n)
        return np.setdiff1d(rows.indices, v)

    def neighbor_sums(self, values: Array) -> Array:
        """For each vertex, the sum over its neighbours. One counts as often as the two share a hub."""
        of_hubs = self.members.matrix(self.n) @ values
        own = self.memberships.degrees.astype(values.dtype) * values
        return self.memberships.matrix(self.members.n) @ of_hubs - own

    @cached_property
    def largest_sizes(self) -> Array:
        """For each vertex, the size of its largest hub, or 1."""
        largest = np.ones(self.n, np.int64)
        np.maximum.at(largest, self.members.indices, np.repeat(self.members.degrees, self.members.degrees))
        return largest

    def expand(self) -> Csr:
        rows = self._listed()
        if rows is None:
            size = int(self.members.degrees.max())
            raise LimitError(
                f"Joining all nodes that share a neighbour goes past the size limit of {size_limit(self._limit):,}. "
                f"{self._largest_name} alone has {size:,} neighbours, which makes {size * (size - 1) // 2:,} "
                "pairs. Leave such hubs out, or raise the limit (size_limit or TWW_SIZE_LIMIT). Distances, "
                "independent sets, dominating sets and colourings need no list of pairs under method 'auto'."
            )
        return rows

    def small_expansion(self) -> Csr | None:
        """None if it is so large that a search does better without."""
        return self._listed(max(most_entries(only_if_small=True), self._linear_entries))

    def tiny_expansion(self) -> Csr | None:
        """None unless it takes little more room than the hubs do."""
        return self._listed(max(_FEW_ENTRIES, self._linear_entries))

    @property
    def _linear_entries(self) -> int:
        return _ENTRIES_PER_MEMBERSHIP * len(self.members.indices)

    def _listed(self, most: float = np.inf) -> Csr | None:
        room = int(min(most, 2 * max(0, size_limit(self._limit) - self.n)))
        if (self.largest_sizes - 1).sum() > room:
            return None
        sizes = self.members.degrees
        indices = np.empty(min(int(sizes @ (sizes - 1)), room), np.int32)
        indptr = _share(self.members, self.memberships, indices)
        if len(indptr) <= self.n:
            return None
        return csr.transpose(Csr(indptr, indices[: indptr[-1]]), self.n)


@kernel
def _share(hubs: Csr, memberships: Csr, indices: Array) -> Array:
    """Fills `indices`. Returns indptr, cut short if the rows do not fit."""
    n = len(memberships.indptr) - 1
    indptr = np.zeros(n + 1, np.int64)
    seen = np.full(n, -1, np.int32)
    used = 0
    for v in range(n):
        seen[v] = v
        for at in neighbors(memberships, v):
            for member in neighbors(hubs, memberships.indices[at]):
                w = hubs.indices[member]
                if seen[w] != v:
                    if used == len(indices):
                        return indptr[: v + 1]
                    seen[w] = v
                    indices[used] = w
                    used += 1
        indptr[v + 1] = used
    return indptr
