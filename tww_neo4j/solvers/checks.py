"""Checkers. Each restates its problem's definition in scipy and calls no kernel of the solvers."""

from typing import Any

import numpy as np

from tww_neo4j.errors import CheckError, some
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.jit import Array


def _refuse(graph: Graph, wrong: Array, problem: str) -> None:
    """`wrong` lists the vertices that are at fault."""
    if len(wrong):
        raise CheckError(f"The result is not valid: {problem}: {some(graph._ids(wrong[:6]))}.")


def _indicator(n: int, vertices: Array) -> Array:
    return np.isin(np.arange(n), vertices)


def _nearest(graph: Graph, sources: Array, limit: int) -> tuple[Array, Array]:
    """(distance, which source) for each vertex within `limit` of one."""
    from scipy.sparse.csgraph import dijkstra

    distance, _, source = dijkstra(
        graph._csr.matrix(), indices=sources, limit=limit, min_only=True, return_predecessors=True
    )
    return distance, source


def scattered(graph: Graph, vertices: Array, distance: int = 2) -> None:
    """No two are closer than `distance`; 2 is independence."""
    if distance == 2:
        inside = _indicator(len(graph), vertices)
        _refuse(graph, np.flatnonzero(inside & (graph._csr.matrix() @ inside)), "adjacent nodes")
    elif len(vertices):
        # The closest two sources meet across an edge between their regions.
        far, source = _nearest(graph, vertices, distance)
        u, v = graph._csr.edges().T
        close = (source[u] != source[v]) & (far[u] + 1 + far[v] < distance)
        _refuse(graph, source[u[close]], f"nodes closer than {distance} to another")


def clique(graph: Graph, vertices: Array) -> None:
    links = graph._csr.matrix()[vertices][:, vertices].sum(axis=1)
    _refuse(graph, vertices[links != len(vertices) - 1], "nodes that miss an edge to another")


def dominating(graph: Graph, vertices: Array, radius: int = 1) -> None:
    far = _nearest(graph, vertices, radius)[0] if len(vertices) else np.full(len(graph), np.inf)
    _refuse(graph, np.flatnonzero(far > radius), f"nodes farther than {radius} from the set")


def hitting(elements: Graph, vertices: Array, sets: Graph, is_set: Array, incidence: Any) -> None:
    hit = incidence @ _indicator(len(elements), vertices)
    _refuse(sets, np.flatnonzero(is_set & ~hit), "sets that are not hit")


def packing(sets: Graph, vertices: Array, elements: Graph, incidence: Any) -> None:
    _refuse(elements, np.flatnonzero(incidence[vertices].sum(axis=0) > 1), "elements in two chosen sets")


def coloring(graph: Graph, colors: Array) -> None:
    _refuse(graph, np.flatnonzero(~(colors >= 0)), "nodes with no colour")
    clash = np.repeat(colors, graph._csr.degrees) == colors[graph._csr.indices]
    _refuse(graph, graph._csr.indices[clash], "nodes with a neighbour's colour")


def homogeneous_pair(graph: Graph, left: Array, right: Array, adjacent: bool) -> None:
    _refuse(graph, np.intersect1d(left, right), "nodes on both sides")
    links = graph._csr.matrix()[left][:, right].sum(axis=1)
    _refuse(graph, left[links != adjacent * len(right)], "nodes that see the other side differently")


def embedding(graph: Graph, pattern: Graph, image: Array, induced: bool) -> None:
    _refuse(graph, np.flatnonzero(np.bincount(image) > 1), "nodes used twice")
    present, wanted = graph._csr.matrix()[image][:, image].toarray(), pattern._csr.matrix().toarray()
    wrong = (present != wanted) if induced else (wanted & ~present)
    _refuse(graph, image[wrong.any(axis=1)], "nodes whose edges differ from the pattern's")


def shortest_paths(
    graph: Graph, sources: Array, distance: Array, parent: Array, weights: Array, limit: float
) -> None:
    """`distance` is -1 where a vertex lies beyond `limit` or cannot be reached."""
    from scipy.sparse.csgraph import dijkstra

    steps = graph._csr.matrix(dtype=np.float64)
    steps.data = weights[steps.indices]
    true = dijkstra(steps, indices=sources, min_only=True) if len(sources) else np.full(len(graph), np.inf)
    true[np.isinf(true) | (true > limit)] = -1
    _refuse(graph, np.flatnonzero(~np.isclose(distance, true, rtol=1e-9, atol=0)), "wrong distances")
    child = np.setdiff1d(np.flatnonzero(distance >= 0), sources)
    _refuse(graph, child[parent[child] < 0], "nodes with no parent")
    if len(child):
        tight = np.isclose(distance[parent[child]] + weights[child], distance[child], rtol=1e-9, atol=0)
        _refuse(graph, child[~(tight & graph._csr.matrix()[child, parent[child]])], "wrong parents")


def hop_rows(graph: Graph, sources: Array, rows: Array, limit: float) -> None:
    for source, row, true in zip(sources, rows, hops(graph, sources)):
        true[true > limit] = -1
        _refuse(graph, np.flatnonzero(row != true), f"wrong distances from {graph.nodes[source]!r}")


def hops(graph: Graph, sources: Array) -> Array:
    """A row of distances for each source, with -1 for no path."""
    from scipy.sparse.csgraph import dijkstra

    return np.nan_to_num(dijkstra(graph._csr.matrix(), indices=sources, unweighted=True), posinf=-1)


def eccentricities(graph: Graph, sources: Array, values: Array) -> None:
    for begin in range(0, len(sources), 64):
        block = slice(begin, begin + 64)
        wrong = hops(graph, sources[block]).max(axis=1) != values[block]
        _refuse(graph, sources[block][wrong], "wrong eccentricities")


def sequence(graph: Graph, pairs: Array) -> None:
    """Every vertex but one is merged away once, and takes nothing in afterwards."""
    n, steps = len(graph), np.arange(len(pairs))
    gone_at = np.full(n, n)
    gone_at[pairs[:, 1]] = steps
    _refuse(graph, pairs[gone_at[pairs[:, 1]] != steps, 1], "nodes merged twice")
    _refuse(graph, pairs[gone_at[pairs[:, 0]] <= steps, 0], "nodes used after they were merged")
    _refuse(graph, np.flatnonzero(gone_at == n)[1:], "nodes never merged")


def bicliques(graph: Graph, leaves: Array, first: Array, size: Array) -> None:
    """The sides, int[b, 2] intervals of `leaves`, hold each edge once and nothing else."""
    from scipy.sparse import csr_array

    def members(side: int) -> Any:
        indptr = np.concatenate(([0], np.cumsum(size[:, side])))
        places = np.arange(indptr[-1]) + np.repeat(first[:, side] - indptr[:-1], size[:, side])
        return csr_array((np.ones(len(places), np.int32), leaves[places], indptr), (len(first), len(graph)))

    covered = members(0).T @ members(1)
    difference = covered + covered.T - graph._csr.matrix(dtype=np.int32)
    _refuse(graph, np.unique(difference.nonzero()[0]), "nodes whose edges the bicliques get wrong")
