"""Two Dask workers against one."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np

import tww_neo4j as tww
from benchmarks.common import Data, Report, Table, median_time, random_graph
from benchmarks.database import ask, loaded

_NODES = 60_000
_PARTITIONS = 32
_PARTITION_NODES = 8000


@contextmanager
def _client(workers: int) -> Iterator[Any]:
    from distributed import Client, LocalCluster

    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, Client(cluster) as client:
        yield client


def _partitioned_graph() -> tww.Graph:
    rng = np.random.default_rng(0)
    edges = rng.integers(_PARTITION_NODES, size=(_PARTITIONS, 2 * _PARTITION_NODES, 2))
    edges += _PARTITION_NODES * np.arange(_PARTITIONS)[:, None, None]
    return tww.Graph.from_edges(edges.reshape(-1, 2))


def dask(data: Data) -> Report:
    table = Table("work", "one worker, seconds", "two", "throughput")
    graph = random_graph(_NODES, 5 * _NODES)
    with loaded(_partitioned_graph()) as (_, db):
        ask(db, "MATCH (n:Node) SET n.part = n.id / $size", size=_PARTITION_NODES)
        ask(db, "CREATE INDEX FOR (n:Node) ON (n.part)")
        ask(db, "CALL db.awaitIndexes()")
        works = {
            "eccentricities": partial(tww.eccentricities, graph),
            "all pairs within 2 hops, listed": lambda client: tww.all_pairs_distances(
                graph, max_distance=2, client=client
            ).to_frame(),
            "partitions": partial(
                db.run, "eccentricities.stats", node_labels="Node", partition_property="part"
            ),
        }
        with _client(1) as one, _client(2) as two:
            for name, work in works.items():
                for client in (one, two):
                    work(client=client)
                slow, fast = (median_time(3, work, client=client) for client in (one, two))
                table.add(name, slow, fast, slow / fast)
    ratios = table.column("throughput")
    return table.report(
        f"Two workers have **{ratios.min():.2f} to {ratios.max():.2f} times** the throughput of one."
    )


BENCHMARKS = (dask,)
