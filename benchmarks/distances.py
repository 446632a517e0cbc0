"""Distances against igraph, NetworKit and scipy. Each peer gets its own graph type, built beforehand."""

from functools import partial
from itertools import pairwise
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

import tww_neo4j as tww
from benchmarks.common import (
    Data,
    Report,
    Table,
    edge_array,
    mean_ratio,
    median_time,
    timed,
    to_igraph,
    with_deadline,
)
from tww_neo4j.paper.shortest_paths import Network
from tww_neo4j.runtime.threads import thread_limit
from tww_neo4j.search.distances.many import RowSearch
from tww_neo4j.search.distances.single import distances_from

DENSE = ("hp_americas_large", "hp_americas_small", "hp_fire1", "hp_fire2", "reactome", "heuristic_034")
SPARSE = ("power", "rome99", "ca-GrQc", "email-Enron")
_PEERS = ("igraph", "NetworKit", "scipy")
_ONE_BYTE = 127  # the farthest that a matrix of bytes holds
_SAMPLE_WORK = 1.5e8  # sources times edges that a peer is timed on


def _peers(graph: tww.Graph) -> tuple[Any, Any, Any]:
    import networkit

    kit = networkit.Graph(len(graph))
    kit.addEdges(tuple(np.ascontiguousarray(ends) for ends in edge_array(graph).T))
    return to_igraph(graph), kit, graph.to_scipy().astype(np.float64)


def _sources(graph: tww.Graph, count: float) -> list[int]:
    return np.random.default_rng(0).permutation(len(graph))[: int(count)].tolist()


def _report(table: Table) -> Report:
    ratios = dict(zip(table.column("graph"), table.column("times as fast")))
    means = [mean_ratio(ratios[name] for name in names if name in ratios) for names in (DENSE, SPARSE)]
    return table.report(
        f"In geometric mean **{means[0]:.1f} times** as fast as the fastest peer on dense graphs, "
        f"and **{means[1]:.1f} times** on sparse ones."
    )


def one_search(data: Data) -> Report:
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
    return _report(table)


def all_pairs(data: Data) -> Report:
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
    return _report(table)


def _whole_matrix(net: Any, threads: int) -> float:
    token = thread_limit.set(threads)
    try:
        return median_time(3, RowSearch(net, _ONE_BYTE, np.dtype(np.int8)).matrix, None)
    finally:
        thread_limit.reset(token)


def all_pairs_gains(data: Data) -> Report:
    """Each step is added to those before it."""
    steps = ("64 at once, gain", "two threads, gain", "bicliques, gain")
    table = Table("graph", "one search at a time, seconds", *steps, "bicliques, seconds to find")
    for name, graph in data.graphs(DENSE + SPARSE):
        plain = Network.of_rows(graph.csr, graph.csr, directed=False)
        sources = _sources(graph, 200)
        singly = len(graph) * np.mean([timed(distances_from, plain, v)[1] for v in sources])
        found, finding = timed(tww.bicliques, graph, time_limit=0)
        times = [
            singly,
            _whole_matrix(plain, 1),
            _whole_matrix(plain, 2),
            _whole_matrix(Network.of(found.partition), 2),
        ]
        table.add(name, singly, *(before / after for before, after in pairwise(times)), finding)
    is_dense = np.isin(table.column("graph"), DENSE)
    batches, threads, _ = (mean_ratio(table.column(step)) for step in steps)
    dense, sparse = (mean_ratio(table.column(steps[-1])[kind]) for kind in (is_dense, ~is_dense))
    return table.report(
        f"Searching from 64 nodes at once gives a factor of **{batches:.1f}**, and a second thread {threads:.1f}. "
        f"Twin-width gives **{dense:.1f}** on dense graphs and {sparse:.1f} on sparse ones."
    )


def _networkx_diameter(plain: Any) -> int:
    """It takes connected graphs only, and a component with few nodes cannot beat a longer path."""
    longest = 0
    for component in plain:
        if len(component) > longest + 1:
            longest = max(longest, nx.diameter(component, usebounds=True))
    return longest


def diameter(data: Data) -> Report:
    from networkit.distance import Diameter, DiameterAlgo

    table = Table("graph", "diameter", "tww, seconds", "networkx", "NetworKit", "times as fast")
    for name, graph in data.graphs(DENSE + SPARSE):
        _, kit, _ = _peers(graph)
        whole = graph.to_networkx()
        largest_first = sorted(nx.connected_components(whole), key=len, reverse=True)
        plain = (
            [whole] if len(largest_first) == 1 else [whole.subgraph(nodes).copy() for nodes in largest_first]
        )
        value = tww.diameter(graph).value
        theirs, by_networkx = with_deadline(10, partial(_networkx_diameter, plain))
        assert theirs in (None, value)
        assert Diameter(kit, DiameterAlgo.EXACT).run().getDiameter()[0] == value
        by_kit = median_time(3, lambda kit=kit: Diameter(kit, DiameterAlgo.EXACT).run())
        ours = median_time(3, tww.diameter, graph)
        table.add(name, value, ours, by_networkx, by_kit, min(by_networkx, by_kit) / ours)
    return _report(table)


BENCHMARKS = (one_search, all_pairs, all_pairs_gains, diameter)
