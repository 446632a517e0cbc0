"""The interval biclique partition of a sequence (Section 6), and the graph that it compresses."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.contraction.sequence import ContractionSequence
from tww_neo4j.contraction.tree import Tree
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.display import Tabular
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.jit import Array, kernel
from tww_neo4j.runtime.limits import check_size


class Bicliques(Tabular):
    """Complete bipartite subgraphs that hold each edge exactly once. Each side is a part of `sequence`.

    Iterating gives (left ids, right ids).
    """

    def __init__(self, sequence: ContractionSequence, sides: Array | None = None) -> None:
        self.sequence = sequence
        self.graph = sequence.graph
        self._tree = sequence._tree
        self._sides = sequence._sides if sides is None else sides

    @cached_property
    def edge_count(self) -> int:
        sizes = self._tree.size[self._sides].astype(np.int64)
        return int(sizes[:, 0] @ sizes[:, 1])

    def to_graph(self) -> Graph:
        """The same graph, compressed: searches run on the bicliques, and other solvers expand it once."""
        graph = compressed_graph(self.graph.nodes, self.sequence._pairs, self._sides, self.sequence.objective)
        graph.properties, graph._origin = self.graph.properties, self.graph._origin
        return graph

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame(list(self), columns=["left", "right"])

    def __len__(self) -> int:
        return len(self._sides)

    def __iter__(self) -> Iterator[tuple[list[Any], list[Any]]]:
        ids, first, size = self.graph._ids(self._tree.leaves), self._tree.first, self._tree.size
        for left, right in self._sides.tolist():
            yield ids[first[left] : first[left] + size[left]], ids[first[right] : first[right] + size[right]]

    def __repr__(self) -> str:
        return f"Bicliques({len(self):,} for {self.edge_count:,} edges)"

    @cached_property
    def _across(self) -> Csr:
        """For each part, the other sides of its bicliques."""
        return csr.from_pairs(len(self._tree.parent), self._sides[:, 0], self._sides[:, 1])

    @cached_property
    def _nearest_side(self) -> Array:
        return _nearest_above(self._tree.parent, self._across.degrees > 0)


class _CompressedGraph(Graph):
    @property
    def edge_count(self) -> int:
        return self._bicliques.edge_count

    @property
    def _csr(self) -> Csr:
        if self._adjacency is None:
            check_size("The snapshot, expanded,", len(self) + self.edge_count)
            ends = _expand(self._bicliques._tree, self._bicliques._sides, self.edge_count)
            self._adjacency = csr.from_pairs(len(self), *ends)
        return self._adjacency


def compressed_graph(nodes: pd.Index, pairs: Array, sides: Array, objective: str) -> Graph:
    graph = _CompressedGraph(None, nodes)
    graph.sequence = ContractionSequence(graph, pairs, objective)
    graph._bicliques = Bicliques(graph.sequence, sides)
    return graph


def bicliques_of(sequence: ContractionSequence) -> Bicliques:
    """The partition of a sequence. Its graph keeps it, so that later searches find it built."""
    known = sequence.graph._bicliques
    if known is not None and known.sequence is sequence:
        return known
    built = Bicliques(sequence)
    if not isinstance(sequence.graph, _CompressedGraph):
        sequence.graph._bicliques = built
    return built


@kernel
def _nearest_above(parent: Array, marked: Array) -> Array:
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
                tails[count], heads[count] = tree.leaves[x], tree.leaves[y]
                count += 1
    return tails, heads
