"""What checkers share. Each restates its problem's definition in scipy, and calls no kernel of the solvers."""

from typing import Any

import numpy as np

from tww_neo4j.errors import CheckError, some
from tww_neo4j.graph.arcs import Arcs
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.common.reach import longest_needed
from tww_neo4j.runtime.jit import Array

_SHOWN = 6  # nodes: one more than a message lists, so that it can tell that there are more


def refuse_answer(graph: Graph, wrong: Array, problem: str) -> None:
    """`wrong` lists the vertices that are at fault, if any are."""
    if len(wrong):
        raise CheckError(f"The result is not valid: {problem}: {some(graph.ids_of(wrong[:_SHOWN]))}.")


def indicator(n: int, vertices: Array) -> Array:
    mask = np.zeros(n, bool)
    mask[vertices] = True
    return mask


def nearest_of(edges: Any, sources: Array, limit: float) -> tuple[Array, Array]:
    """(distance, which source) for each vertex within `limit` of one, along a matrix of lengths."""
    from scipy.sparse.csgraph import dijkstra

    distance, _, source = dijkstra(
        edges, indices=sources, limit=limit, min_only=True, return_predecessors=True
    )
    return distance, source


def steps_of(graph: Graph) -> Arcs:
    """Arcs with the graph's distances. A hub is a further vertex, half a hop from each of its members."""
    if graph.hubs:
        return Arcs(graph.hubs.incidence, np.full(len(graph.hubs.incidence.indices), 0.5))
    return graph.arcs


def with_a_neighbor_inside(graph: Graph, inside: Array) -> Array:
    """Those of the marked vertices that are adjacent to another."""
    return np.flatnonzero(inside & (graph.neighbor_sums(inside.astype(np.int64)) > 0))


def are_within(graph: Graph, vertices: Array, radius: float) -> Array:
    """A mask of what these vertices reach."""
    if len(vertices) == 0:
        return np.zeros(len(graph), bool)
    arcs = steps_of(graph)
    limit = arcs.up_to(longest_needed(graph, radius))
    return nearest_of(arcs.matrix(), vertices, limit)[0][: len(graph)] <= limit
