"""A million nodes end to end, and start-up times."""

import subprocess
import sys
from typing import Any

import numpy as np
import pandas as pd

import tww_neo4j as tww
from benchmarks.common import Data, Table, in_fresh_process, median_time, peak_mebibytes, random_graph, timed
from benchmarks.database import ask, loaded
from tww_neo4j.local.background import background_worker
from tww_neo4j.worker.warm_up import warm_up

_SIZES = (100_000, 1_000_000)
_LARGE_HUBS = 20


def _growth(table: Table) -> str:
    small, large = table.column("total")
    return (
        f"A million nodes take {large:.0f} s and **{table.column('peak MiB')[-1] / 1024:.1f} GiB** in Python, "
        f"and {large / small:.1f} times as long as a tenth of them."
    )


def _pipeline(uri: str, auth: Any) -> list[float]:
    warm_up()
    with tww.connect(uri, auth, "neo4j") as db:
        graph, pulling = timed(db.pull, node_labels=["Node"], relationship_types=["EDGE"], key_property="id")
        solving = writing = 0.0
        for solver, options, output in (
            (tww.independent_set, {"time_limit": 0}, {"label": "Panel"}),
            (tww.coloring, {"time_limit": 0}, {"property": "color"}),
            (tww.bfs, {"source": 0}, {"property": "hops"}),
        ):
            result, seconds = timed(solver, graph, **options)
            solving, writing = solving + seconds, writing + timed(db.write, result, **output)[1]
        estimated = db.estimate(node_labels=["Node"])["bytesNeeded"] / 2**20
    return [pulling, solving, writing, pulling + solving + writing, peak_mebibytes(), estimated]


def million(data: Data) -> str:
    columns = (
        "nodes",
        "relationships",
        "pull, seconds",
        "solve",
        "check and write",
        "total",
        "peak MiB",
        "estimated MiB",
    )
    table = Table(*columns, "a 100-node label, ms")
    for n in _SIZES:
        graph = random_graph(n, 10 * n)
        with loaded(graph) as (server, db):
            db.load(random_graph(100, 300), node_label="Few")
            measured = in_fresh_process(_pipeline, server.address.uri, server.address.auth)
            table.add(n, graph.edge_count, *measured, 1000 * median_time(21, db.pull, node_labels=["Few"]))
    return table.report(_growth(table))


def _hub_pipeline(uri: str, auth: Any) -> list[Any]:
    warm_up()
    with tww.connect(uri, auth, "neo4j") as db:
        graph, pulling = timed(db.pull, node_labels=["Member"], via_labels=["Hub"], key_property="id")
        solving = writing = 0.0
        answers = []
        for solver, options, output in (
            (tww.independent_set, {"time_limit": 0}, {"label": "Panel"}),
            (tww.dominating_set, {"time_limit": 0}, {"label": "Monitor"}),
            (tww.coloring, {"time_limit": 0}, {"property": "color"}),
            (tww.bfs, {"source": 0}, {"property": "hops"}),
        ):
            result, seconds = timed(solver, graph, **options)
            solving += seconds
            writing += timed(db.write, result, **output)[1]
            answers.append(result)
    proven = all(result.optimal for result in answers[:3])
    return [
        graph.edge_count,
        pulling,
        solving,
        writing,
        pulling + solving + writing,
        peak_mebibytes(),
        proven,
    ]


def hubs(data: Data) -> str:
    table = Table(
        "nodes", "pairs", "pull, seconds", "solve", "check and write", "total", "peak MiB", "all proven"
    )
    for n in _SIZES:
        rng = np.random.default_rng(0)
        large = rng.integers(_LARGE_HUBS, size=n)
        small = _LARGE_HUBS + rng.permutation(n) // 10
        memberships = pd.DataFrame(
            {"source": np.tile(np.arange(n), 2), "target": np.concatenate((large, small))}
        )
        with loaded(tww.Graph.from_edges(memberships, source_label="Member", target_label="Hub")) as (
            server,
            _,
        ):
            table.add(n, *in_fresh_process(_hub_pipeline, server.address.uri, server.address.auth))
    return table.report(_growth(table))


def short_search(data: Data) -> str:
    table = Table("way", "nodes read", "seconds")
    n = _SIZES[-1]
    settings = {"nodeLabels": ["Node"], "keyProperty": "id"}
    with loaded(random_graph(n, 3 * n)) as (server, db), background_worker(server):
        rng = np.random.default_rng(0)
        call = "CALL tww.bfs.stream($settings) YIELD node RETURN count(node)"
        # Other sources each time, so that no search finds its nodes in a cache of the processor.
        searches = [
            timed(
                ask, db, call, settings=settings | {"sourceKeys": rng.choice(n, 10).tolist(), "maxDepth": 2}
            )
            for _ in range(10)
        ]
        reached, seconds = np.median([(rows[0][0], seconds) for rows, seconds in searches[3:]], axis=0)
        table.add("`CALL tww.bfs.stream`", int(reached), seconds)
        db.pull(node_labels="Node", key_property="id")
        table.add("a pull", n, median_time(3, db.pull, node_labels="Node", key_property="id"))
    ours, pull = table.column("seconds")
    return table.report(f"**{pull / ours:.0f} times** as fast as a pull.")


def first_answers(data: Data) -> str:
    table = Table("problem", "100,000 nodes, seconds", "a million nodes, seconds", "ratio")
    graphs = [random_graph(n, 10 * n) for n in _SIZES]
    for solver in (tww.independent_set, tww.dominating_set):
        small, large = (median_time(5, solver, graph, time_limit=0) for graph in graphs)
        table.add(solver.__name__, small, large, large / small)
    slowest = table.column("a million nodes, seconds").max()
    return table.report(f"A first answer on a million nodes takes at most **{slowest:.1f} s**.")


def start_up(data: Data) -> str:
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
    return table.report()


BENCHMARKS = (million, hubs, short_search, first_answers, start_up)
