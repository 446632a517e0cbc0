"""What clusters and Enterprise do to a client, played by a proxy before the real server."""

import contextlib
import logging
import socket
import ssl
import subprocess

import neo4j
import networkx as nx
import pytest

import tww_neo4j as tww
from tests.bolt_proxy import FORBIDDEN, NO_MEMORY, NOT_A_LEADER
from tests.servers import Workers, cypher, eventually, held, value
from tww_neo4j.database import connection, reader
from tww_neo4j.database.batches import Change, in_batches
from tww_neo4j.database.jobs.queue import Queue
from tww_neo4j.local.server import quiet_settings
from tww_neo4j.procedures.dispatch import output_key
from tww_neo4j.procedures.execution import Policy
from tww_neo4j.runtime.threads import in_background
from tww_neo4j.worker.runner import perform

COLORING = {"nodeLabels": ["Node"], "writeProperty": "slot"}
PULL = "db.propertyKeys()"  # the first query of a pull


def test_a_worker_rides_out_an_election_and_reports_lack_of_rights(db, proxy, tmp_path):
    db.load(nx.path_graph(3))
    with Workers(proxy, tmp_path) as workers:
        worker = workers.start("--lease", "3")

        # Nothing at all can be written until well after the lease has run out.
        pull = proxy.hold(PULL)
        job = db.jobs.submit("coloring.write", COLORING)
        eventually(lambda: pull.hits)
        election = proxy.fail("SET ", NOT_A_LEADER)
        pull.gate.set()
        lapsed = "MATCH (j:TwwJob) RETURN j.leaseUntil < datetime() - duration('PT1S')"
        eventually(lambda: value(db, lapsed))
        election.times = 0
        assert [db.jobs.wait(job)[key] for key in ("status", "attempts")] == ["succeeded", 1]
        assert len(held(db, "n.slot")) == 3

        for refused in ("SET n[$name]", "TwwRows {run: $token"):
            proxy.fail(refused, FORBIDDEN, times=1)
            status = db.jobs.wait(db.jobs.submit("coloring.write", COLORING | {"writeProperty": "other"}))
            assert (status["status"], status["attempts"]) == ("failed", 1)
            assert "lack of rights" in status["error"]
        assert worker.process.poll() is None


def test_a_fault_that_lasts_costs_one_attempt(db, proxy, proxied, monkeypatch):
    monkeypatch.setattr(connection, "PATIENCE", 0.2)
    db.load(nx.path_graph(3))
    db.jobs.submit("coloring.write", COLORING)
    queue = Queue(db.connection, "w", 600, output_key)
    proxy.fail("TwwLock", NOT_A_LEADER)
    failure = perform(proxied.connection, eventually(lambda: queue.claim(lambda job: True)), Policy())
    assert failure.try_again and "not the leader" in failure.error


def test_a_jobs_pull_carries_the_bookmarks_of_its_claim(db, proxy, proxied):
    db.load(nx.path_graph(3))
    db.jobs.submit("coloring.stats")
    queue = Queue(db.connection, "w", 600, output_key)
    claimed = eventually(lambda: queue.claim(lambda job: True))
    assert set(claimed.bookmarks) - set(proxied.connection.bookmarks())
    assert perform(proxied.connection, claimed, Policy()).status == "succeeded"
    pull = next(query for query in proxy.queries if PULL in query.text)
    assert all(bookmark.encode() in pull.begin for bookmark in claimed.bookmarks)


def test_batches_that_shrank_grow_back(db, proxy, proxied):
    proxy.fail("AS i RETURN", NO_MEMORY, times=3)
    sizes = in_batches(proxied.connection, Change("RETURN count($x[i])", {"x": range(400)}, batch=64))
    assert (sum(sizes), sizes[0], max(sizes)) == (400, 8, 64)

    db.load(nx.path_graph(3))
    proxy.fail("collect(n)", NO_MEMORY, times=1)
    for _ in range(4):
        assert proxied.pull().edge_count == 2
    assert proxied.connection.learned["read_batch"] == reader.BATCH


def test_no_query_grows_with_the_schema(db, proxy, proxied):
    types, labels = ([f"{kind}{number}" for number in range(300)] for kind in ("MANY_", "Many"))
    create = """
        UNWIND range(0, 299) AS i CREATE (n:Node {id: i}) SET n:$($labels[i])
        CREATE (n)-[:$($types[i])]->(:Node {id: -1 - i})"""
    cypher(db, create, types=types, labels=labels)
    cypher(db, "MATCH (a {id: 0}), (b {id: 1}) CREATE (a)-[:EDGE]->(b)")
    proxied.run("bicliques.write", node_labels="Node", sequence="s")
    assert proxied.pull(sequence="s", snapshot=True).edge_count == proxied.pull().edge_count == 301
    assert proxied.pull(relationship_types=types).edge_count == 300
    assert proxied.estimate(relationship_types=types)["relationshipCount"] == 300
    graph = proxied.pull(node_labels=labels)
    assert (len(graph), graph.edge_count) == (300, 1)
    assert proxied.write(tww.coloring(graph), property="slot")["nodePropertiesWritten"] == 300
    assert max(len(query.text) for query in proxy.queries) < 2000


def test_a_pull_by_key_ends_while_nodes_are_deleted(db, monkeypatch):
    """Each read of all the nodes meets a different one that is just being deleted, and so shows no key."""
    db.load(nx.path_graph(20))
    select = reader.Reader.select

    def select_during_a_delete(self, *arguments, **parameters):
        handles, columns = select(self, *arguments, **parameters)
        cypher(db, "MATCH (n:Node {id: $id}) DETACH DELETE n", id=columns[1][0])
        columns[1][0] = None
        return handles, columns

    monkeypatch.setattr(reader.Reader, "select", select_during_a_delete)
    graph = db.pull(node_labels="Node", key_property="id")
    assert set(graph.nodes) == set(held(db, "true"))
    assert len(graph) == 19


@pytest.mark.parametrize("scheme", ["bolt+s", "neo4j+s"])
def test_an_untrusted_certificate_is_named(tmp_path, scheme, caplog):
    caplog.set_level(logging.CRITICAL, "neo4j")
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=127.0.0.1"
    subprocess.run(
        [*make.split(), "-keyout", "key", "-out", "cert"], cwd=tmp_path, check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(tmp_path / "cert", tmp_path / "key")

    def serve(listener):
        while True:
            client, _ = listener.accept()
            with client, contextlib.suppress(OSError):
                context.wrap_socket(client, server_side=True)

    is_cause_lost = scheme == "neo4j+s" and neo4j.__version__.startswith("5.")
    message = "Is its certificate trusted" if is_cause_lost else "certificate .* is not trusted: self.signed"
    with socket.create_server(("127.0.0.1", 0)) as listener:
        in_background(lambda: serve(listener))
        try:
            with pytest.raises(tww.UnavailableError, match=message):
                tww.connect(f"{scheme}://127.0.0.1:{listener.getsockname()[1]}", ("neo4j", "unused"))
        finally:
            listener.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize(
    ("version", "switches"),
    [
        ("5.26.30", []),
        ("2025.10.1", []),
        ("2025.12.1", ["dbms.fleet_manager.enabled"]),
        ("2026.04.0", ["dbms.fleet_manager.enabled", "internal.dbms.fleet_discovery.enabled"]),
        ("2026.08.1", ["dbms.fleet_manager.enabled", "server.fleet_discovery.enabled"]),
    ],
)
def test_each_release_gets_the_off_switches_that_it_has(version, switches):
    off = [name for name, setting in quiet_settings(version).items() if setting == "false"]
    assert off == ["dbms.usage_report.enabled", "client.allow_telemetry", *switches]
