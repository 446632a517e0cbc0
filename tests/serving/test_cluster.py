"""A real multi-process Dask cluster on 127.0.0.1."""

import os
import signal
import threading
from functools import partial

import networkx as nx
import numpy as np
import pytest
from distributed import Client, LocalCluster, Worker

import tww_neo4j as tww
from tests.servers import cypher, eventually
from tww_neo4j.runtime.cluster import spread


def on_loopback(workers):
    # Dask serves HTTP even with no dashboard, and on every interface unless told otherwise.
    return LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0", "dashboard": False},
    )


@pytest.fixture(scope="module")
def client(server):
    with on_loopback(2) as cluster, Client(cluster) as connected:
        yield connected


def test_the_same_answers_as_locally(client):
    graph = nx.gnm_random_graph(700, 1000, seed=1)
    assert np.array_equal(
        tww.all_pairs_distances(graph, client=client).matrix, tww.all_pairs_distances(graph).matrix
    )
    assert tww.eccentricities(graph, client=client).eccentricities.equals(
        tww.eccentricities(graph).eccentricities
    )
    for solver in (tww.independent_set, tww.coloring):
        there, here = solver(graph, client=client, time_limit=100), solver(graph, time_limit=100)
        there.check()
        assert (there.value, there.optimal) == (here.value, True)
    narrowest = tww.contraction_sequence(nx.petersen_graph(), client=client)
    assert (narrowest.width, narrowest.optimal) == (4, True)


def test_direction_weights_and_rules_travel_to_the_cluster(client):
    roads = tww.Graph.from_edges(
        [(v, (3 * v + 1) % 90, v % 7) for v in range(90)], directed=True, edge_weight=True
    )
    assert np.array_equal(
        tww.all_pairs_distances(roads, client=client).matrix, tww.all_pairs_distances(roads).matrix
    )
    for solve in (
        partial(tww.max_coverage, roads, k=3, radius=5),
        partial(tww.coloring, roads, capacity=20, balance=True),
        partial(tww.biclique_cover, [(1, "a"), (2, "a"), (2, "b")]),
    ):
        there = solve(client=client, time_limit=100)
        there.check()
        assert (there.value, there.optimal) == (solve(time_limit=100).value, True)


def workers_that_ran(client, work):
    client.run(lambda dask_worker: dask_worker.state.log.clear())
    work()
    logs = client.run(lambda dask_worker: list(dask_worker.state.log))
    ran = {
        worker: [entry for entry in log if "put-in-memory" in entry and not entry[0].endswith("shared")]
        for worker, log in logs.items()
    }
    return {worker for worker, tasks in ran.items() if tasks}


def test_both_workers_get_work(db, client):
    graph = tww.Graph.from_networkx(nx.gnm_random_graph(3000, 9000, seed=1))
    cypher(db, "UNWIND range(1, 40) AS day CREATE (:Exam {day: day})-[:CLASH]->(:Exam {day: day})")
    for work in (
        partial(tww.eccentricities, graph, client=client),
        partial(tww.all_pairs_distances, graph, max_distance=2, client=client),
        partial(db.run, "coloring.stats", partition_property="day", client=client),
    ):
        assert len(workers_that_ran(client, work)) == 2


def test_pairs_within_a_limit_come_back_whole(client, monkeypatch):
    graph = tww.Graph.from_networkx(nx.gnm_random_graph(2500, 4000, seed=1))
    here = tww.all_pairs_distances(graph, max_distance=2)
    monkeypatch.setattr("tww_neo4j.problems.distances.all_pairs._EAGER_BYTES", 0)
    there = tww.all_pairs_distances(graph, max_distance=2, client=client)
    assert there.to_frame().equals(here.to_frame())
    assert there.totals == here.totals
    assert np.array_equal(there.matrix, here.matrix)


def is_profiled(*_):
    return any(threading.get_ident() in worker.active_threads for worker in vars(Worker)["_instances"])


def test_tasks_run_where_the_profiler_cannot_hold_the_drivers_buffer(client):
    assert client.submit(is_profiled).result()
    assert list(spread(client, is_profiled, None, [1])) == [False]


def test_a_scheduler_with_no_workers_is_an_error(monkeypatch):
    monkeypatch.setattr("tww_neo4j.runtime.cluster._WORKER_TIMEOUT", 0)
    with on_loopback(0) as empty, Client(empty) as idle, pytest.raises(tww.SetupError, match="no workers"):
        tww.eccentricities(nx.path_graph(5), client=idle)


def test_a_worker_dies_midway(client):
    graph = tww.Graph.from_networkx(nx.gnm_random_graph(17_000, 30_000, seed=1))
    expected, done = tww.all_pairs_distances(graph).matrix, 0
    for sources, rows in tww.all_pairs_distances(graph, client=client).blocks():
        if done == 0:
            os.kill(min(client.run(os.getpid).values()), signal.SIGKILL)
        assert np.array_equal(rows, expected[done : done + len(sources)])
        done += len(sources)
    assert done == len(graph)
    eventually(lambda: len(client.nthreads()) == 2)


def test_partitions_and_portfolios_through_a_worker(server, db, workers, client):
    cypher(db, "UNWIND range(1, 4) AS day CREATE (:Exam {day: day})-[:CLASH]->(:Exam {day: day})")
    workers.start("--scheduler", client.scheduler.address)
    client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.transition_log.clear())
    call = "CALL tww.coloring.write({partitionProperty: 'day', writeProperty: 'slot'}) YIELD partition, value"
    assert cypher(db, call) == [[day, 2] for day in range(1, 5)]
    assert cypher(db, "MATCH (a)-[:CLASH]->(b) RETURN DISTINCT a.slot + b.slot") == [[1]]
    assert cypher(
        db, "CALL tww.independentSet.write({writeLabel: 'First'}) YIELD value, nodeLabelsWritten"
    ) == [[4, 4]]
    history = client.run_on_scheduler(lambda dask_scheduler: str(dask_scheduler.transition_log))
    assert "tww-" in history
    assert server.address.auth[1] not in history + str(client.get_scheduler_logs()) + str(
        client.get_worker_logs()
    )


def test_a_task_reads_after_the_bookmarks_of_its_caller(db, proxy, proxied, client):
    cypher(db, "UNWIND range(1, 2) AS day CREATE (:Exam {day: day})-[:CLASH]->(:Exam {day: day})")
    assert proxied.run("coloring.stats", partition_property="day", client=client).value.tolist() == [2, 2]
    pulls = [query for query in proxy.queries if "db.propertyKeys()" in query.text]
    assert len(pulls) == 3
    assert all(b"bookmarks" in pull.begin for pull in pulls)
