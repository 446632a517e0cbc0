"""A million nodes end to end, and start-up times."""

import subprocess
import sys
import uuid
from collections.abc import Callable
from typing import Any

import numpy as np

import tww_neo4j as tww
from benchmarks.common import (
    Data,
    Report,
    Table,
    in_fresh_process,
    median_time,
    peak_mebibytes,
    random_graph,
    timed,
)
from benchmarks.database import ask, loaded
from tww_neo4j.local.background import background_worker
from tww_neo4j.local.server import LocalServer
from tww_neo4j.runtime.jit import Array
from tww_neo4j.worker.warm_up import warm_up

_SIZES = (100_000, 1_000_000)
_LARGE_HUBS = 20
_WARMING_RUNS = 4
_PIPELINE_COLUMNS = ("nodes", "edges", "pull, seconds", "solve", "check and write", "total", "peak MiB")

_Job = tuple[Callable[..., Any], dict[str, Any], str]  # a solver, its options, and the kind of output
_INDEPENDENT = (tww.independent_set, {"time_limit": 0}, "label")
_DOMINATING = (tww.dominating_set, {"time_limit": 0}, "label")
_COLORING = (tww.coloring, {"time_limit": 0}, "property")
_SEARCH = (tww.bfs, {"source": 0}, "property")


def _growth(table: Table) -> str:
    small, large = table.column("total")
    return (
        f"A million nodes take {large:.0f} s and **{table.column('peak MiB')[-1] / 1024:.1f} GiB** in Python, "
        f"and {large / small:.1f} times as long as a tenth of them."
    )


def _pipeline(address: Any, selection: dict[str, Any], jobs: tuple[_Job, ...]) -> list[Any]:
    warm_up()
    with tww.connect(address.uri, address.auth, "neo4j") as db:
        graph, pulling = timed(db.pull, **selection, key_property="id")
        solving = writing = 0.0
        for solver, options, kind in jobs:
            result, seconds = timed(solver, graph, **options)
            solving += seconds
            writing += timed(db.write, result, **{kind: f"output{uuid.uuid4().hex}"})[1]
    return [
        len(graph),
        graph.edge_count,
        pulling,
        solving,
        writing,
        pulling + solving + writing,
        peak_mebibytes(),
    ]


def _on_a_warm_server(
    server: LocalServer, n: int, selection: dict[str, Any], jobs: tuple[_Job, ...]
) -> list[Any]:
    """A small run on a new server would mostly time Java's compiler, and so hide the growth."""
    runs = _WARMING_RUNS if n < _SIZES[-1] else 1
    return [in_fresh_process(_pipeline, server.address, selection, jobs) for _ in range(runs)][-1]


def million(data: Data) -> Report:
    table = Table(*_PIPELINE_COLUMNS, "estimated MiB", "a 100-node label, ms")
    for n in _SIZES:
        with loaded(random_graph(n, 10 * n)) as (server, db):
            db.load(random_graph(100, 300), node_label="Few")
            selection = {"node_labels": ["Node"], "relationship_types": ["EDGE"]}
            measured = _on_a_warm_server(server, n, selection, (_INDEPENDENT, _COLORING, _SEARCH))
            estimated = db.estimate(node_labels=["Node"])["bytesNeeded"] / 2**20
            table.add(*measured, estimated, 1000 * median_time(21, db.pull, node_labels=["Few"]))
    return table.report(_growth(table))


def hubs(data: Data) -> Report:
    table = Table(*_PIPELINE_COLUMNS)
    for n in _SIZES:
        rng = np.random.default_rng(0)
        large = rng.integers(_LARGE_HUBS, size=n)
        small = _LARGE_HUBS + rng.permutation(n) // 10
        memberships = np.column_stack((np.tile(np.arange(n), 2), np.concatenate((large, small))))
        with loaded(tww.Graph.from_edges(memberships, source_label="Member", target_label="Hub")) as (
            server,
            _,
        ):
            selection = {"node_labels": ["Member"], "via_labels": ["Hub"]}
            table.add(
                *_on_a_warm_server(server, n, selection, (_INDEPENDENT, _DOMINATING, _COLORING, _SEARCH))
            )
    return table.report(_growth(table))


def _two_hops(db: tww.Database, setting: str, names: Array) -> list[Any]:
    """The median of the nodes reached and of the seconds, each time from other sources."""
    call = "CALL tww.bfs.stream($settings) YIELD node RETURN count(node)"
    settings = {"nodeLabels": ["Node"], "keyProperty": "id", "maxDepth": 2}
    searches = [
        timed(ask, db, call, settings=settings | {setting: ten}) for ten in names.reshape(-1, 10).tolist()
    ]
    reached, seconds = np.median(
        [(rows[0][0], seconds) for rows, seconds in searches[len(searches) // 2 :]], axis=0
    )
    return [int(reached), seconds]


def short_search(data: Data) -> Report:
    table = Table("way", "nodes", "seconds")
    n = _SIZES[-1]
    keys = np.random.default_rng(0).choice(n, 200, replace=False)
    with loaded(random_graph(n, 3 * n)) as (server, db), background_worker(server):
        found = ask(db, "MATCH (n:Node) WHERE n.id IN $keys RETURN collect(elementId(n))", keys=keys.tolist())
        table.add("from `sourceNodes`", *_two_hops(db, "sourceNodes", np.array(found[0][0])))
        table.add("from `sourceKeys`, with no index", *_two_hops(db, "sourceKeys", keys))
        ask(db, "CREATE INDEX FOR (n:Node) ON (n.id)")
        ask(db, "CALL db.awaitIndexes()")
        table.add("from `sourceKeys`, with an index", *_two_hops(db, "sourceKeys", keys))
        db.pull(node_labels="Node", key_property="id")
        table.add("a pull", n, median_time(3, db.pull, node_labels="Node", key_property="id"))
    by_nodes, unindexed, _, pull = table.column("seconds")
    return table.report(
        f"**{pull / by_nodes:.0f} times** as fast as a pull, or {pull / unindexed:.0f} times where Neo4j must scan "
        "for the sources' keys."
    )


def first_answers(data: Data) -> Report:
    table = Table("problem", "100,000 nodes, seconds", "a million nodes, seconds", "ratio")
    graphs = [random_graph(n, 10 * n) for n in _SIZES]
    for solver in (tww.independent_set, tww.dominating_set):
        small, large = (median_time(5, solver, graph, time_limit=0) for graph in graphs)
        table.add(solver.__name__, small, large, large / small)
    slowest = table.column("a million nodes, seconds").max()
    return table.report(f"A first answer on a million nodes takes at most **{slowest:.1f} s**.")


def start_up(data: Data) -> Report:
    table = Table("command", "seconds")
    for shown, arguments in (
        ("import tww_neo4j", ["-c", "import tww_neo4j"]),
        ("tww --help", ["-m", "tww_neo4j", "--help"]),
        ("import, and a first colouring", ["-c", "import tww_neo4j as tww; tww.coloring([(1, 2)])"]),
    ):
        table.add(
            f"`{shown}`",
            median_time(5, subprocess.run, [sys.executable, *arguments], check=True, capture_output=True),
        )
    imported, _, first_answer = table.column("seconds")
    return table.report(
        f"The import takes **{imported:.2f} s**. A new process has its first answer after **{first_answer:.1f} s**."
    )


BENCHMARKS = (million, hubs, short_search, first_answers, start_up)
