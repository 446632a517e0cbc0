"""Distances against igraph, NetworKit and scipy. Each peer gets its own graph type, built beforehand."""

from typing import Any

import numpy as np
from scipy.sparse import csgraph

import tww_neo4j as tww
from benchmarks.common import Data, Table, edge_array, mean_ratio, median_time, timed, to_igraph

DENSE = ("hp_americas_large", "hp_americas_small", "hp_fire1", "hp_fire2", "reactome", "heuristic_034")
SPARSE = ("power", "rome99", "ca-GrQc", "email-Enron")
_PEERS = ("igraph", "NetworKit", "scipy")
_SAMPLE_WORK = 1.5e8  # sources times edges that a peer is timed on


def _peers(graph: tww.Graph) -> tuple[Any, Any, Any]:
    import networkit

    kit = networkit.Graph(len(graph))
    kit.addEdges(tuple(np.ascontiguousarray(ends) for ends in edge_array(graph).T))
    return to_igraph(graph), kit, graph.to_scipy().astype(np.float64)


def _sources(graph: tww.Graph, count: float) -> list[int]:
    return np.random.default_rng(0).permutation(len(graph))[: int(count)].tolist()


def _finding(table: Table) -> str:
    ratios = dict(zip(table.column("graph"), table.column("times as fast")))
    means = [mean_ratio(ratios[name] for name in names if name in ratios) for names in (DENSE, SPARSE)]
    return table.report(
        f"In geometric mean **{means[0]:.1f} times** as fast on dense graphs, "
        f"and **{means[1]:.1f} times** on sparse ones."
    )


def one_search(data: Data) -> str:
    from networkit.distance import BFS

    table = Table("graph", "tww, µs", *_PEERS, "times as fast")
    for name, graph in data.graphs(DENSE + SPARSE):
        (host, kit, matrix), sources = _peers(graph), _sources(graph, 20)
        sequence = tww.bicliques(graph).sequence
        searches = (
            lambda v, graph=graph, sequence=sequence: tww.bfs(graph, source=v + 1, sequence=sequence),
            host.bfs,
            lambda v, kit=kit: BFS(kit, v, storePaths=False).run(),
            lambda v, matrix=matrix: csgraph.breadth_first_order(matrix, v, directed=True),
        )
        times = [1e6 * float(np.mean([median_time(3, search, v) for v in sources])) for search in searches]
        table.add(name, *times, min(times[1:]) / times[0])
    return _finding(table)


def all_pairs(data: Data) -> str:
    from networkit.distance import SPSP

    table = Table("graph", "tww, seconds", *_PEERS, "peers' sources", "times as fast")
    for name, graph in data.graphs(DENSE + SPARSE):
        (host, kit, matrix), sources = (
            _peers(graph),
            _sources(graph, min(500, _SAMPLE_WORK / graph.edge_count)),
        )
        # A copy for each run, so that no run finds the bicliques built.
        copies = [tww.Graph.from_scipy(matrix) for _ in range(3)]
        ours = median_time(3, lambda copies=copies: tww.all_pairs_distances(copies.pop()).matrix)
        peers = (
            timed(host.distances, sources),
            timed(SPSP(kit, sources).run),
            timed(csgraph.dijkstra, matrix, indices=sources, unweighted=True),
        )
        assert np.array_equal(
            tww.all_pairs_distances(graph).matrix[sources], np.nan_to_num(peers[2][0], posinf=-1)
        )
        times = [seconds * len(graph) / len(sources) for _, seconds in peers]
        table.add(name, ours, *times, len(sources), min(times) / ours)
    return _finding(table)


def diameter(data: Data) -> str:
    table = Table("graph", "diameter", "tww, seconds", "igraph", "igraph's sources", "times as fast")
    for name, graph in data.graphs(DENSE + SPARSE):
        host, sources = to_igraph(graph), _sources(graph, 2 * _SAMPLE_WORK / graph.edge_count)
        value = tww.diameter(graph).value
        if len(sources) == len(graph):
            expected, theirs = timed(host.diameter, directed=False, unconn=True)
            assert value == expected
        else:
            theirs = timed(host.eccentricity, sources)[1] * len(graph) / len(sources)
        ours = median_time(3, tww.diameter, graph)
        table.add(name, value, ours, theirs, len(sources), theirs / ours)
    return _finding(table)


BENCHMARKS = (one_search, all_pairs, diameter)
