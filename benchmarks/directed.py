"""Direction, weights and patterns, against scipy, igraph, networkx and Cypher."""

import re
from collections.abc import Callable, Iterator
from typing import Any

import networkx as nx
import numpy as np
from scipy.sparse import csgraph

import tww_neo4j as tww
from benchmarks.common import Data, Report, Table, mean_ratio, median_time, timed, with_deadline
from benchmarks.database import ask, loaded
from tww_neo4j.database.pull.entry import pull
from tww_neo4j.database.pull.request import Request
from tww_neo4j.local.background import background_worker

_RING = [["a", "b"], ["b", "c"], ["c", "d"], ["d", "a"]]
# Each ring once: from its least account, and whatever the number of parallel payments.
_CYPHER_RINGS = """
    MATCH (a:Node)-[:EDGE]->(b)-[:EDGE]->(c)-[:EDGE]->(d)-[:EDGE]->(a)
    WHERE id(a) < id(b) AND id(a) < id(c) AND id(a) < id(d) AND b <> c AND b <> d AND c <> d
    RETURN DISTINCT a.id, b.id, c.id, d.id"""
_CALL_RINGS = """
    CALL tww.subgraph.stream({nodeLabels: ['Node'], orientation: 'NATURAL', pattern: $ring, distinct: true})
    YIELD matchId, node RETURN matchId, collect(node.id)"""
_SAMPLED_SOURCES = 1000
_NETWORKX_SECONDS = 30


def _directed_graphs(data: Data) -> Iterator[tuple[str, tww.Graph]]:
    files = {path.name.partition(".")[0]: path for path in sorted((data.jobs / "directed").iterdir())}
    files["rome99"] = data.folder.parent / "formats" / "rome99.gr"
    for name in ("directory", "bitcoin-otc", "payments", "rome99"):
        if re.search(data.only, name):
            yield name, tww.read_graph(files[name], directed=True)


def _weighted_graphs(data: Data) -> Iterator[tuple[str, tww.Graph]]:
    yield (
        "rome99",
        tww.read_graph(data.folder.parent / "formats" / "rome99.gr", directed=True, edge_weight=True),
    )
    yield (
        "payments",
        tww.read_graph(data.jobs / "directed" / "payments.csv.xz", directed=True, edge_weight=True),
    )
    rng = np.random.default_rng(0)
    for name, graph in (*data.graphs(("email-Enron", "hp_americas_large")), ("grid", tww.grid(700, 700))):
        matrix = graph.to_scipy().astype(np.float64)
        matrix.data = rng.uniform(1, 100, matrix.nnz)
        yield f"{name}, random weights", tww.Graph.from_scipy(matrix, directed=True, edge_weight=True)


def dijkstra(data: Data) -> Report:
    table = Table("graph", "edges", "tww, ms", "scipy", "times as fast")
    for name, graph in _weighted_graphs(data):
        matrix = graph.to_scipy()
        ours = theirs = 0.0
        sources = np.random.default_rng(0).choice(np.flatnonzero(np.diff(matrix.indptr)), 10)
        for v, node in zip(sources, graph.nodes[sources]):
            true = csgraph.dijkstra(matrix, indices=v)
            assert np.array_equal(tww.bfs(graph, source=node).distances, true[np.isfinite(true)])
            ours += median_time(5, tww.bfs, graph, source=node)
            theirs += median_time(5, csgraph.dijkstra, matrix, indices=v, return_predecessors=True)
        table.add(
            name, graph.edge_count, 1e3 * ours / len(sources), 1e3 * theirs / len(sources), theirs / ours
        )
    ratios = table.column("times as fast")
    return table.report(
        f"In geometric mean **{mean_ratio(ratios):.2f} times** as fast as scipy, and at worst {ratios.min():.2f}."
    )


def directed_all_pairs(data: Data) -> Report:
    import igraph

    table = Table("graph", "nodes", "edges", "bicliques", "tww, seconds", "igraph", "times as fast")
    for name, graph in _directed_graphs(data):
        matrix = graph.to_scipy()
        host = igraph.Graph(len(graph), np.column_stack(matrix.nonzero()).tolist(), directed=True)
        sources = np.random.default_rng(0).permutation(len(graph))[:_SAMPLED_SOURCES].tolist()
        true = np.nan_to_num(host.distances(sources), posinf=-1)
        assert np.array_equal(tww.all_pairs_distances(graph).matrix[sources], true)
        theirs = median_time(3, host.distances, sources) * len(graph) / len(sources)
        # A copy for each run, so that no run finds anything built.
        copies = [tww.Graph.from_scipy(matrix, directed=True) for _ in range(3)]
        ours = median_time(3, lambda copies=copies: tww.all_pairs_distances(copies.pop()).matrix)
        bicliques = len(tww.bicliques(graph, time_limit=2))
        table.add(name, len(graph), graph.edge_count, bicliques, ours, theirs, theirs / ours)
    ratios = table.column("times as fast")
    return table.report(
        f"In geometric mean **{mean_ratio(ratios):.1f} times** as fast as igraph, and at worst {ratios.min():.1f}."
    )


def rings(data: Data) -> Report:
    payments = tww.read_graph(data.jobs / "directed" / "payments.csv.xz", directed=True)
    plain = payments.to_networkx()
    table = Table("way", "rings", "seconds")

    def measure(way: str, listing: Callable[[], list[Any]]) -> float:
        count = len(listing())
        table.add(way, count, median_time(3, listing))
        return table.rows[-1][-1]

    ours = measure("`find_subgraph`", lambda: tww.find_subgraph(payments, _RING, distinct=True).matches)
    cycles, theirs = with_deadline(
        _NETWORKX_SECONDS, lambda: [each for each in nx.simple_cycles(plain, 4) if len(each) == 4]
    )
    with loaded(payments) as (server, db), background_worker(server):
        call = measure("`CALL tww.subgraph.stream`, with its pull", lambda: ask(db, _CALL_RINGS, ring=_RING))
        cypher = measure("the Cypher pattern", lambda: ask(db, _CYPHER_RINGS))
    assert len(set(table.column("rings"))) == 1
    table.add("`networkx.simple_cycles`", "stopped" if cycles is None else len(cycles), theirs)
    return table.report(
        f"{'Over ' if cycles is None else ''}**{theirs / ours:.0f} times** as fast as networkx, "
        f"and through `CALL` **{cypher / call:.1f} times** as fast as Cypher."
    )


def directed_pulls(data: Data) -> Report:
    frame = data.graph("email-Enron").to_frame()
    rng = np.random.default_rng(0)
    frame = frame.assign(km=rng.random(len(frame)), **{":TYPE": rng.choice(["X", "Y"], len(frame))})
    untyped = Request.of(node_labels="Node", types=())
    pulls = {
        "undirected": untyped,
        "`NATURAL`": Request.of(node_labels="Node", types=(), orientation="NATURAL"),
        "with types": Request.of(node_labels="Node"),
        "an orientation for each type": Request.of(
            node_labels="Node", orientation={"X": "NATURAL", "Y": "REVERSE"}
        ),
        "with weights": Request.of(node_labels="Node", types=(), relationship_weight_property="km"),
    }
    table = Table("pull", "relationships a second", "share of the first")
    with loaded(frame) as (_, db):
        rounds = [[timed(pull, db.connection, each)[1] for each in pulls.values()] for _ in range(20)]
    seconds = np.median(rounds[8:], axis=0)
    for name, each in zip(pulls, seconds):
        table.add(name, int(len(frame) / each), f"{seconds[0] / each:.0%}")
    directed, slowest = seconds[0] / seconds[1], seconds[0] / seconds.max()
    return table.report(
        f"A directed pull runs at **{directed:.0%}** of the plain rate. "
        f"With types or weights it runs at **{slowest:.0%}** or more."
    )


BENCHMARKS = (dijkstra, directed_all_pairs, rings, directed_pulls)
