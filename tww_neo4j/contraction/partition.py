"""The interval biclique partition of a sequence (Lemma 21 in Section 6 of the paper), on vertices."""

from functools import cached_property

import numpy as np

from tww_neo4j.contraction.tree import Tree
from tww_neo4j.graph import arcs, csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.jit import Array, kernel
from tww_neo4j.runtime.limits import check_size


class BicliquePartition:
    """Each side of a biclique is a part of the tree, and so an interval of its leaves.

    If `directed`, its edges go from the first side to the second.
    """

    def __init__(self, tree: Tree, sides: Array, directed: bool = False) -> None:
        self.tree = tree
        self.directed = directed
        self.sides = sides  # int32[b, 2] of parts

    @cached_property
    def edge_count(self) -> int:
        sizes = self.tree.size[self.sides].astype(np.int64)
        return int(sizes[:, 0] @ sizes[:, 1])

    @cached_property
    def across(self) -> Csr:
        """For each part, the sides that its bicliques lead to."""
        return self._rows(len(self.tree.parent), self.sides[:, 0], self.sides[:, 1])

    @cached_property
    def back(self) -> Csr:
        """For each part, the sides whose bicliques lead to it."""
        return csr.transpose(self.across, self.across.n) if self.directed else self.across

    @cached_property
    def nearest_side(self) -> Array:
        """int32[2n]: from each part upwards, the first that a biclique leaves; or -1, as is the last entry."""
        return nearest_above(self.tree.parent, self.across.degrees > 0)

    def expand(self) -> Csr:
        n = len(self.tree.leaves)
        check_size("The snapshot, expanded,", n + self.edge_count)
        return self._rows(n, *_expand(self.tree, self.sides, self.edge_count))

    def neighbor_sums(self, values: Array) -> Array:
        """For each vertex, the sum over the other ends of its edges. A side is an interval of the leaves."""
        tree = self.tree
        ways = np.vstack((self.sides, self.sides[:, ::-1]))
        begin = tree.first[ways]
        end = begin + tree.size[ways]
        before = np.concatenate(
            (np.zeros(1, values.dtype), np.cumsum(values[tree.leaves], dtype=values.dtype))
        )
        of_side = before[end[:, 0]] - before[begin[:, 0]]
        changes = np.zeros_like(before)
        np.add.at(changes, begin[:, 1], of_side)
        np.subtract.at(changes, end[:, 1], of_side)
        return np.cumsum(changes, dtype=values.dtype)[tree.first[: len(values)]]

    def _rows(self, n: int, tails: Array, heads: Array) -> Csr:
        return (arcs.rows_of if self.directed else csr.from_pairs)(n, tails, heads)


@kernel
def nearest_above(parent: Array, marked: Array) -> Array:
    nearest = np.full(len(parent) + 1, -1, np.int32)
    for part in range(len(parent) - 1, -1, -1):
        nearest[part] = part if marked[part] else nearest[parent[part]]
    return nearest


@kernel
def _expand(tree: Tree, sides: Array, edges: int) -> tuple[Array, Array]:
    tails, heads = np.empty(edges, np.int32), np.empty(edges, np.int32)
    count = 0
    for row in range(len(sides)):
        left, right = sides[row, 0], sides[row, 1]
        for x in range(tree.first[left], tree.first[left] + tree.size[left]):
            for y in range(tree.first[right], tree.first[right] + tree.size[right]):
                tails[count] = tree.leaves[x]
                heads[count] = tree.leaves[y]
                count += 1
    return tails, heads
