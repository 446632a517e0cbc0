"""A million nodes end to end, and start-up times."""

import subprocess
import sys
from typing import Any

import tww_neo4j as tww
from benchmarks.common import Data, Table, in_fresh_process, median_time, peak_mebibytes, random_graph, timed
from benchmarks.database import loaded
from tww_neo4j.worker.warm_up import warm_up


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
    for n in (100_000, 1_000_000):
        graph = random_graph(n, 10 * n)
        with loaded(graph) as (server, db):
            db.load(random_graph(100, 300), node_label="Few")
            measured = in_fresh_process(_pipeline, server.address.uri, server.address.auth)
            table.add(n, graph.edge_count, *measured, 1000 * median_time(21, db.pull, node_labels=["Few"]))
    small, large = table.column("total")
    return table.report(f"Ten times the graph takes **{large / small:.1f} times** as long.")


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


BENCHMARKS = (million, start_up)
