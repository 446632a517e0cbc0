"""What a search walks: bicliques between the parts of a union tree. A plain graph has no tree."""

from typing import Any, NamedTuple

from tww_neo4j.contraction.build import build
from tww_neo4j.contraction.partition import Bicliques, bicliques_of
from tww_neo4j.contraction.sequence import ContractionSequence, given_sequence
from tww_neo4j.contraction.tree import Tree, completed, no_pairs
from tww_neo4j.contraction.twins import merge_twins
from tww_neo4j.graph.csr import Csr, int32
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.clock import timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of

_PART_COST = 2  # a part of the tree costs a search about as much as this many edges
_NO_TREE = Tree(no_pairs(), int32([]), int32([]), int32([]), int32([]))


class Network(NamedTuple):
    n: int
    across: Csr  # for each part, the other sides of its bicliques
    tree: Tree
    nearest_side: Array  # int32[2n]: the first part with a biclique from each upwards; or -1, as is the last

    @property
    def method(self) -> str:
        return "twin-width" if len(self.tree.merges) else "breadth-first search"


def network_of(graph: Graph, sequence: Any, method: str, many_searches: bool) -> Network:
    """`auto` uses bicliques where they pay. For one search it uses only those that are built already."""
    one_of("method", method, ("auto", "twin-width"))
    n = len(graph)
    known: Bicliques | None = graph._bicliques
    if known is not None and sequence is not None and known.sequence is not sequence:
        known = None
    if known is None and (method == "twin-width" or many_searches or sequence is not None):
        chosen = given_sequence(graph, sequence)
        if chosen is None and method == "twin-width":
            chosen = timed("bicliques", 0, lambda clock: build(graph, "bicliques", 0, clock))
        elif chosen is None and graph.edge_count > 2 * _PART_COST * n:
            # Twins cost next to nothing to find, and are most of what dense graphs gain.
            chosen = ContractionSequence(graph, completed(n, merge_twins(graph._csr).pairs))
        known = None if chosen is None else bicliques_of(chosen)
    if known is not None:
        pays = 2 * (len(known) + _PART_COST * n) < known.edge_count
        if n > 1 and (pays or method == "twin-width" or graph._adjacency is None):
            return Network(n, known._across, known._tree, known._nearest_side)
    return Network(n, graph._csr, _NO_TREE, _NO_TREE.parent)
