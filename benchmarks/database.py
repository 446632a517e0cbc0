"""Through a local Neo4j, beside the usual script and the server's bare rates."""

import itertools
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import networkx as nx
import numpy as np
import psutil

import tww_neo4j as tww
from benchmarks.common import Data, Report, Table, mean_ratio, median_time, random_graph, timed
from tww_neo4j.database.batches import NODE_BATCH
from tww_neo4j.local.background import background_worker
from tww_neo4j.local.server import LocalServer

_GRAPHS = ("hp_americas_large", "email-Enron")
_SUBGRAPH = {"node_labels": ["Node"], "relationship_types": ["EDGE"]}
_RECORDS = "MATCH (a:Node)-[:EDGE]->(b:Node) RETURN elementId(a), elementId(b)"
_ROUNDS = 20
_NAMES = (f"slot{number}" for number in itertools.count())


@contextmanager
def loaded(graph: Any) -> Iterator[tuple[LocalServer, tww.Database]]:
    with (
        LocalServer(java_options=["-Xmx4g"], settings={"server.memory.pagecache.size": "3g"}) as server,
        tww.connect(server.address.uri, server.address.auth, "neo4j") as db,
    ):
        db.load(graph)
        yield server, db


def ask(db: tww.Database, query: str, **parameters: Any) -> list[Any]:
    with db.driver.session(database="neo4j", notifications_min_severity="OFF") as session:
        return list(session.run(query, parameters))


def _usual_script(db: tww.Database) -> None:
    colors = nx.greedy_color(nx.Graph(map(tuple, ask(db, _RECORDS))))
    write = f"UNWIND $rows AS row MATCH (n) WHERE elementId(n) = row.id SET n.{next(_NAMES)} = row.color"
    ask(db, write, rows=[{"id": node, "color": color} for node, color in colors.items()])


def _ours(db: tww.Database) -> None:
    db.write(tww.coloring(db.pull(**_SUBGRAPH), time_limit=0), property=next(_NAMES))


def _bare_store(db: tww.Database, leaves: list[str], merges: np.ndarray) -> None:
    """The nodes and relationships of a sequence, by the plainest queries and with no checks."""
    ids, halves = list(leaves), merges.ravel().tolist()
    create = """UNWIND range($begin, $end) AS i CREATE (p:Bare {sequence: 's', generation: 1, step: i})
        RETURN collect(elementId(p))"""
    link = """UNWIND range(0, size($a) - 1) AS i
        MATCH (a) WHERE elementId(a) = $a[i] MATCH (b) WHERE elementId(b) = $b[i]
        CREATE (a)-[:BARE {side: i % 2}]->(b)"""
    for begin in range(0, len(merges), 5000):
        ids += ask(db, create, begin=begin, end=min(len(merges), begin + 5000) - 1)[0][0]
    for begin in range(0, len(halves), 5000):
        places = range(begin, min(len(halves), begin + 5000))
        ask(db, link, a=[ids[len(leaves) + at // 2] for at in places], b=[ids[halves[at]] for at in places])


def _confirm_the_main_job(db: tww.Database, graph: tww.Graph) -> None:
    """Plain Cypher agrees with what the procedures wrote, and the snapshot holds exactly the edges."""
    ask(
        db,
        "CALL tww.sequence.write({sequence: 'g', nodeLabels: ['Node'], relationshipTypes: ['EDGE'], timeLimit: 0})",
    )
    ask(db, "CALL tww.independentSet.write({sequence: 'g', writeLabel: 'Panel'})")
    ask(db, "CALL tww.coloring.write({sequence: 'g', writeProperty: 'color', timeLimit: 1})")
    ask(
        db,
        "MATCH (a:Node {id: 1}) CALL tww.bfs.write({sequence: 'g', sourceNode: a, writeProperty: 'hops'}) "
        "YIELD method RETURN 1",
    )
    clashes = """MATCH (a:Node)-[:EDGE]-(b) WHERE (a:Panel AND b:Panel) OR a.color IS NULL OR a.color = b.color
        OR (a.hops IS NOT NULL AND coalesce(b.hops > a.hops + 1, true)) RETURN count(*)"""
    too_near = """MATCH (a:Node) WHERE a.hops > 0 MATCH (a)-[:EDGE]-(b)
        WITH a, min(b.hops) AS nearest WHERE nearest <> a.hops - 1 RETURN count(*)"""
    assert ask(db, clashes)[0][0] == ask(db, too_near)[0][0] == 0
    live = db.pull(**_SUBGRAPH, key_property="id")
    db.write(tww.bicliques(live), name="g")
    assert set(map(frozenset, db.pull(sequence="g", snapshot=True).edges())) == set(
        map(frozenset, graph.edges())
    )


def _floor(db: tww.Database) -> None:
    """One packed list in and one list out, with nothing solved, checked or recorded."""
    nodes = ask(db, "MATCH (n:Node) RETURN collect(elementId(n))")[0][0]
    ask(db, "MATCH (a)-[:EDGE]->(b) RETURN collect(id(a) * 2147483648 + id(b))")
    write = "UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id SET n[$name] = 0"
    ask(db, write, ids=nodes, name=next(_NAMES))


def round_trip(data: Data) -> Report:
    table = Table(
        "graph", "runs", "usual script, seconds", "tww", "times as fast", "the floor's times as fast"
    )
    for name, graph in data.graphs(_GRAPHS):
        with loaded(graph) as (server, db):
            rounds = [[timed(way, db)[1] for way in (_usual_script, _ours, _floor)] for _ in range(_ROUNDS)]
            for runs, part in (("first five", rounds[:5]), ("last five", rounds[-5:])):
                script, ours, floor = np.median(part, axis=0).tolist()
                table.add(name, runs, script, ours, script / ours, script / floor)
            with background_worker(server, "--no-warm-up"):
                _confirm_the_main_job(db, graph)
    cold, warm = (mean_ratio(table.column("times as fast")[start::2]) for start in (0, 1))
    return table.report(
        f"**{warm:.1f} times** as fast as the usual script on a warm server, and {cold:.1f} times on a new one."
    )


def rates(data: Data) -> Report:
    table = Table(
        "graph",
        "pull, relationships a second",
        "times a record each",
        "storing over the bare rate",
        formats={"storing over the bare rate": ".0%"},
    )
    for name, graph in data.graphs(_GRAPHS):
        with loaded(graph) as (_, db):
            sequence = tww.contraction_sequence(db.pull(**_SUBGRAPH), objective="bicliques", time_limit=0)
            leaves = sequence.graph.nodes.tolist()
            storing = [
                (
                    timed(db.write, sequence, name=next(_NAMES))[1],
                    timed(_bare_store, db, leaves, sequence.tree.merges)[1],
                )
                for _ in range(10)
            ]
            stored, bare = np.median(storing[5:], axis=0)
            pull = np.median([timed(db.pull, **_SUBGRAPH)[1] for _ in range(10)][5:])
            records = median_time(3, ask, db, _RECORDS)
            table.add(name, graph.edge_count / pull, records / pull, bare / stored)
    slowest = table.column("pull, relationships a second").min()
    least_share = table.column("storing over the bare rate").min()
    return table.report(
        f"A pull reads **{slowest / 1e6:.1f} million** relationships a second or more. "
        f"A sequence is stored at **{least_share:.0%}** of the server's bare rate or more."
    )


def latency(data: Data) -> Report:
    table = Table("measure", "value")
    with loaded(random_graph(100, 300)) as (server, db), background_worker(server) as worker:
        settings = "nodeLabels: ['Node'], timeLimit: 0"
        ways = {
            "Python, ms": lambda: tww.coloring(db.pull(node_labels=["Node"]), time_limit=0),
            "CALL, ms": lambda: ask(db, f"CALL tww.coloring.stream({{{settings}}})"),
        }
        for name, way in ways.items():
            median_time(50, way)
            table.add(name, 1000 * median_time(100, way))
        time.sleep(3)
        family = psutil.Process(worker.pid).children(recursive=True)
        before = sum(sum(process.cpu_times()[:2]) for process in family)
        time.sleep(20)
        table.add(
            "idle worker, share of a core",
            f"{(sum(sum(process.cpu_times()[:2]) for process in family) - before) / 20:.1%}",
        )
    (_, in_python), (_, by_call), _ = table.rows
    return table.report(
        f"A small job takes **{in_python:.0f} ms** from Python, and **{by_call:.0f} ms** through `CALL`."
    )


def snapshot(data: Data) -> Report:
    table = Table("measure", "without the snapshot, seconds", "with it", "times as fast")
    with loaded(data.graph("heuristic_034")) as (server, db), background_worker(server):
        db.write(tww.bicliques(db.pull(**_SUBGRAPH), time_limit=5), name="g")
        source = "MATCH (s:Node {id: 1})"
        own = median_time(
            3, ask, db, f"{source} MATCH p = (s)-[:EDGE*]-(t) WITH t, min(length(p)) AS hops RETURN count(t)"
        )
        call = f"""{source} CALL tww.bfs.stats({{sequence: 'g', snapshot: true, sourceNode: s}})
            YIELD reachedCount RETURN reachedCount"""
        ours = median_time(15, ask, db, call)
        table.add("one search: Cypher's own, and tww.bfs.stats", own, ours, own / ours)
        full, cold = (
            median_time(3, db.pull, **_SUBGRAPH),
            median_time(5, db.pull, sequence="g", snapshot=True),
        )
        table.add("a pull", full, cold, full / cold)
    return table.report(
        f"From a snapshot, a search is **{own / ours:.1f} times** as fast as Cypher's own, "
        f"and a pull **{full / cold:.1f} times** as fast as a full one."
    )


def _plain_write(db: tww.Database, result: tww.ColoringResult, name: str) -> None:
    """A write with no record: check the result, compare it with what is there, and send the difference."""
    result.check()
    held = f"MATCH (n:Node) WHERE n.{name} IS NOT NULL RETURN collect(elementId(n)), collect(n.{name})"
    old = dict(zip(*ask(db, held)[0]))
    changes = [(node, color) for node, color in result.colors.to_dict().items() if old.get(node) != color]
    query = f"""UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE elementId(n) = $ids[i]
        WITH * WHERE n:Node SET n.{name} = $values[i]"""
    for begin in range(0, len(changes), NODE_BATCH):
        element_ids, values = zip(*changes[begin : begin + NODE_BATCH])
        ask(db, query, ids=element_ids, values=values)


def record(data: Data) -> Report:
    table = Table("write of 100,000 properties", "with no record, seconds", "tww", "ratio")
    with loaded(random_graph(100_000, 300_000)) as (_, db):
        result = tww.coloring(db.pull(**_SUBGRAPH), time_limit=0)
        seconds = []
        for _ in range(12):
            for _case in ("new", "changed"):
                result.colors[:] += 1
                plain = timed(_plain_write, db, result, "plain")[1]
                seconds.append((plain, timed(db.write, result, property="slot")[1]))
            db.drop(property="slot")
            ask(db, "MATCH (n:Node) REMOVE n.plain")
        # The first three rounds warm the server.
        medians = np.median(np.reshape(seconds, (-1, 2, 2))[3:], axis=0).tolist()
        for case, (plain, ours) in zip(("a new property", "a rerun that changes every value"), medians):
            table.add(case, plain, ours, ours / plain)
    new, changed = table.column("ratio")
    return table.report(
        f"Writing a new property takes **{new:.2f} times** as long as with no record of whose it is, "
        f"and changing every value **{changed:.2f} times**."
    )


BENCHMARKS = (round_trip, rates, record, latency, snapshot)
