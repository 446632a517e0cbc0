"""Graphs that come with a sequence of known width. Each function returns a `Graph` that carries it."""

from collections.abc import Mapping
from itertools import product
from typing import Any

import numpy as np

from tww_neo4j.contraction.build import contraction_sequence
from tww_neo4j.contraction.sequence import ContractionSequence, given_sequence
from tww_neo4j.contraction.tree import ending_at_zero, no_pairs
from tww_neo4j.errors import InputError
from tww_neo4j.graph import csr
from tww_neo4j.graph.graph import Graph, as_graph
from tww_neo4j.graph.ids import id_index
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size, whole_number


def grid(rows: int, columns: int) -> Graph:
    """The grid on the nodes (row, column), with a sequence of width at most 4."""
    check_size("The grid", 3 * whole_number("rows", rows, 1) * whole_number("columns", columns, 1))
    cell = np.arange(rows * columns).reshape(rows, columns)
    tails = np.concatenate((cell[:, :-1], cell[:-1]), axis=None)
    heads = np.concatenate((cell[:, 1:], cell[1:]), axis=None)
    # Fold each column into the first, from the top; then fold the path that is left.
    across = np.column_stack((np.tile(cell[:, 0], columns - 1), cell[:, 1:].T.ravel()))
    down = np.column_stack((np.zeros(rows - 1, int), cell[1:, 0]))
    return _carrying(list(product(range(rows), range(columns))), tails, heads, [across, down])


def substitute(outer: Any, inner: Mapping[Any, Any]) -> Graph:
    """Replace nodes of `outer` by the graphs that `inner` maps them to (Section 7.2).

    Node x of the graph put in for u becomes (u, x), adjacent to all that u was. The width is the largest
    of the parts' widths; a part that carries no sequence gets a quick one.
    """
    outer = as_graph(outer)
    parts = dict(zip(outer._locate(inner).tolist(), map(as_graph, inner.values())))
    if any(len(part) == 0 for part in parts.values()):
        raise InputError("A node cannot be replaced by an empty graph.")
    size = np.array([len(parts[v]) if v in parts else 1 for v in range(len(outer))], np.int64)
    first, ends = csr.offsets(size), outer._csr.edges()
    between = int(size[ends[:, 0]] @ size[ends[:, 1]])
    check_size("The substitution", first[-1] + between + sum(part.edge_count for part in parts.values()))
    ids = []
    for v, node in enumerate(outer.nodes.tolist()):
        ids.extend([(node, x) for x in parts[v].nodes.tolist()] if v in parts else [node])
    owner = np.repeat(np.arange(len(outer)), size)
    edges = [np.column_stack(outer._csr.matrix()[owner][:, owner].nonzero())]
    edges += [part._csr.edges() + first[v] for v, part in parts.items()]
    sequences = {
        id(part): ending_at_zero(_pairs(part))
        for part in {id(part): part for part in parts.values()}.values()
    }
    pairs = [sequences[id(part)] + first[v] for v, part in parts.items()]
    tails, heads = np.concatenate(edges).T
    return _carrying(ids, tails, heads, [*pairs, first[_pairs(outer)]])


def lexicographic_power(graph: Any, exponent: int) -> Graph:
    """The graph on tuples of nodes, adjacent where they first differ. It has the width of `graph`."""
    base = as_graph(graph)
    if len(base) > 1:
        nodes = len(base) ** min(whole_number("exponent", exponent, 1), 64)
        check_size("The power", nodes + base.edge_count * (nodes**2 - nodes) // (len(base) ** 2 - len(base)))
    tails, heads = base._csr.edges().T
    numbered = _carrying(list(range(len(base))), tails, heads, [_pairs(base)])
    power = numbered
    for _ in range(whole_number("exponent", exponent, 1) - 1):
        power = substitute(numbered, dict.fromkeys(range(len(base)), power))
    power.nodes = id_index(product(base.nodes.tolist(), repeat=exponent))
    return power


def _pairs(graph: Graph) -> Array:
    sequence = given_sequence(graph, None)
    return (contraction_sequence(graph, time_limit=0) if sequence is None else sequence)._pairs


def _carrying(ids: list[Any], tails: Array, heads: Array, pairs: list[Array]) -> Graph:
    graph = Graph(csr.from_pairs(len(ids), tails, heads), id_index(ids))
    graph.sequence = ContractionSequence(graph, np.concatenate([no_pairs(), *pairs]), method="construction")
    return graph
