"""Workers as processes, with faults. TWW_TEST_FULL=1 runs the long form of the last test."""

import os
import random
import signal
import time
from datetime import UTC, datetime

import networkx as nx
import pytest
from neo4j import Query
from neo4j.exceptions import Neo4jError

import tww_neo4j as tww
from tests.servers import (
    ENDLESS,
    Workers,
    contents,
    cypher,
    eventually,
    new_server,
    open_transaction,
    run_tww,
    runner_of,
    runners_of,
    solving,
    value,
)
from tww_neo4j.database.faults import LeaseLostError
from tww_neo4j.database.jobs import schedules
from tww_neo4j.database.jobs.cron import next_tick
from tww_neo4j.database.jobs.queue import Queue
from tww_neo4j.database.schema import ensure_schema
from tww_neo4j.database.stored.generations import Draft
from tww_neo4j.procedures.dispatch import output_key
from tww_neo4j.runtime.threads import in_background


def next_claim(queue):
    """On a slow machine, a claim passes over a job until it knows that the job is not locked."""
    while not (claim := queue.claim(lambda job: True)) and not queue.locked.are_all_known:
        time.sleep(0.01)
    return claim


def test_no_worker(db):
    cypher(db, "MATCH (w:TwwWorker) DELETE w")
    with pytest.raises(Neo4jError, match=r"No tww worker is alive. Start one with `tww worker`"):
        cypher(db, "CALL tww.coloring.stats()")
    assert db.jobs.list().empty


def test_cancel_timeout_crash_and_sigterm(hard, workers):
    worker = workers.start("--lease", "5")
    job = hard.jobs.submit("sequence.stats", ENDLESS)
    solving(hard, job)
    runner = runner_of(worker)
    assert value(hard, "CALL tww.job.cancel($job) YIELD status", job=job) == "cancelled"
    eventually(lambda: not runner.is_running())
    with pytest.raises(tww.JobError, match="cancelled"):
        hard.jobs.result(job)

    with pytest.raises(Neo4jError), hard.driver.session() as session:
        session.run(Query("CALL tww.sequence.stats($settings)", timeout=1), settings=ENDLESS).consume()
    eventually(lambda: hard.jobs.list().status.tolist() == ["cancelled"] * 2)

    doomed, bystander = (
        hard.jobs.submit("sequence.stats", ENDLESS),
        hard.jobs.submit("bfs.stats", key_property="id", source_key=0),
    )
    for attempt in (1, 2, 3):
        eventually(lambda attempt=attempt: solving(hard, doomed)["attempts"] == attempt)
        # The CALL above may have started a spare runner, and either can have the job.
        for each in runners_of(worker):
            each.kill()
    assert "process died" in hard.jobs.wait(doomed)["error"]
    assert hard.jobs.wait(bystander)["status"] == "succeeded"

    job = hard.jobs.submit("sequence.stats", ENDLESS)
    solving(hard, job)
    worker.signal_all(signal.SIGTERM)
    assert worker.process.wait(60) == 0
    assert [hard.jobs.status(job)[key] for key in ("status", "attempts")] == ["queued", 0]
    assert worker.said("handed back")


def test_two_jobs_at_a_time(hard, workers):
    workers.start("--concurrency", "2")
    first, second = (hard.jobs.submit("sequence.stats", ENDLESS) for _ in range(2))
    solving(hard, first)
    solving(hard, second)
    # Only now: a worker passes over a job whose claim is slow, so an earlier third could take its place.
    third = hard.jobs.submit("sequence.stats", ENDLESS)
    assert hard.jobs.list().status.tolist().count("running") == 2
    assert hard.jobs.status(third)["status"] == "queued"
    hard.jobs.cancel(first)
    solving(hard, third)
    assert [hard.jobs.status(second)[key] for key in ("status", "attempts")] == ["running", 1]


def test_a_job_past_its_memory_fails_alone(hard, workers):
    worker = workers.start("--memory-limit", "20", "--retention", "3", "--lease", "3")
    assert "ran out of memory" in hard.jobs.wait(hard.jobs.submit("sequence.stats", ENDLESS))["error"]
    assert hard.jobs.wait(hard.jobs.submit("estimate"))["summary"]["nodeCount"] == 120
    eventually(lambda: value(hard, "MATCH (n:TwwJob|TwwRows) RETURN count(n)") == 0)
    assert worker.process.poll() is None


def test_a_worker_paused_past_its_lease_writes_nothing(hard, workers):
    worker = workers.start("--lease", "2")
    job = hard.jobs.submit("sequence.write", sequence="late", method="exact", time_limit=3)
    solving(hard, job)
    worker.signal_all(signal.SIGSTOP)
    rival = Queue(hard.connection, "rival", 600, output_key)
    taken = eventually(lambda: rival.claim(lambda job: True))
    assert taken.job.attempts == 2
    before, runner = contents(hard), runner_of(worker)
    # The solver alone goes on, with no supervisor to stop it, until it has tried to write.
    runner.resume()
    eventually(lambda: runner.cpu_percent(1.0) < 5)
    worker.signal_all(signal.SIGCONT)
    eventually(lambda: worker.said("lease was lost"))
    assert contents(hard) == before


def test_claims_are_exclusive_ordered_and_limited(db):
    ensure_schema(db.connection)
    db.load(nx.path_graph(3))
    ids = [db.jobs.submit("coloring.write", write_property=name) for name in "aab"]
    queues = [Queue(db.connection, f"w{number}", 600, output_key) for number in range(6)]
    racing = [in_background(lambda queue=queue: next_claim(queue)) for queue in queues]
    claims = {claim.job.id: claim for race in racing if (claim := race.result())}
    assert sorted(claims) == sorted([ids[0], ids[2]])
    assert sum(race.result() is not None for race in racing) == 2
    for attempt in (2, 3, None):
        cypher(
            db, "MATCH (j:TwwJob {jobId: $id}) SET j.leaseUntil = datetime() - duration('PT1S')", id=ids[0]
        )
        with pytest.raises(LeaseLostError):
            db.connection.under(claims[ids[0]].lease).change("CREATE (:Late)")
        claim = next_claim(queues[0])
        assert (claim.job.id, claim.job.attempts) == ((ids[0], attempt) if attempt else (ids[1], 1))
    assert db.jobs.status(ids[0])["status"] == "failed"
    assert value(db, "MATCH (n:Late) RETURN count(n)") == 0


def test_a_tick_fires_once_and_never_overlaps(db):
    db.schedules.create("often", "* * * * *", "coloring.stats")
    overdue = "MATCH (s:TwwSchedule) SET s.nextRun = datetime() - duration('P2D')"
    for _ in range(2):
        cypher(db, overdue)
        for race in [in_background(lambda: schedules.fire_due(db.connection)) for _ in range(6)]:
            race.result()
        assert db.jobs.list().schedule.tolist() == ["often"]
    db.jobs.cancel(db.jobs.list().jobId[0])
    schedules.fire_due(db.connection)
    assert db.jobs.list().status.tolist() == ["cancelled", "queued"]
    with pytest.raises(tww.ConflictError, match="exists already"):
        db.schedules.create("often", "* * * * *", "coloring.stats")
    with pytest.raises(tww.InputError, match="sourceKey"):
        db.schedules.create("other", "* * * * *", "bfs.stats", source_node="4:x:1")


@pytest.mark.parametrize(
    "start", [datetime(2027, 3, 26, 12, tzinfo=UTC), datetime(2027, 10, 29, 12, tzinfo=UTC)]
)
@pytest.mark.parametrize("late", [0, 20, 45, 70])
def test_clock_changes_neither_double_nor_lose_a_run(start, late):
    ticks, now = [], start
    for _ in range(4):
        ticks.append(next_tick("30 2 * * *", "Europe/Berlin", now))
        now = datetime.fromtimestamp(ticks[-1].timestamp() + 60 * late, UTC)
    assert [(tick.date() - start.date()).days for tick in ticks] == [1, 2, 3, 4]


@pytest.mark.parametrize("cron", ["* * * *", "* * * * * *", "0 0 30 2 *", "@daily", None])
def test_bad_cron(cron):
    with pytest.raises(tww.InputError, match="cron expression"):
        next_tick(cron, "UTC", datetime.now(UTC))


def test_once(server, db):
    db.load(nx.path_graph(4))
    graph = db.pull()
    orphan = Draft(db.connection, "crashed")
    orphan.fill(graph.origin, tww.contraction_sequence(graph).tree.merges, None)
    cypher(db, "MATCH (d:TwwDraft) SET d.token = 'of a dead job'")
    cypher(
        db,
        "CREATE (:TwwSchedule {name: 'due', cron: '0 2 * * *', procedure: 'coloring.write', "
        "writeProperty: 's', nextRun: datetime()})",
    )
    cypher(db, "CREATE (:TwwSchedule {name: 'broken', cron: 'soon', procedure: 'coloring.stats'})")
    assert run_tww(server, "worker", "--once", "--no-warm-up").returncode == 0
    assert value(db, "MATCH (n:Node) RETURN count(n.s)") == 4
    assert value(db, "MATCH (n:TwwPart|TwwDraft) RETURN count(n)") == 0
    assert "five fields" in db.schedules.list().lastError[0]
    cypher(
        db, "CREATE (:TwwJob {procedure: 'os.system'}), (:TwwJob), (:TwwJob {procedure: [1], attempts: 'x'})"
    )
    cypher(
        db,
        """CREATE (:TwwJob {procedure: 'coloring.write', writeProperty: 's', overwrite: true,
            nodeQuery: 'MATCH (n:Node) RETURN n'})""",
    )
    assert (
        run_tww(server, "worker", "--once", "--no-warm-up", "--allow-overwrite", "--allow-cypher").returncode
        == 1
    )
    jobs = db.jobs.list()
    assert jobs.status[jobs.procedure == "coloring.write"].tolist() == ["succeeded"] * 2
    assert jobs.status[jobs.procedure != "coloring.write"].tolist() == ["failed"] * 3


def test_bare_jobs_survive_kills_with_no_plugin(tmp_path):
    """The long form also restarts the server."""
    is_long = bool(os.environ.get("TWW_TEST_FULL"))
    total, crew_size, kills = (200, 3, 8) if is_long else (9, 2, 2)
    graph, rng = nx.gnm_random_graph(600, 1600, seed=1), random.Random(0)
    subgraph = {"nodeLabels": ["Node"], "keyProperty": "id"}
    kinds = (
        lambda i: {"procedure": "bfs.write", "sourceKey": i, "writeProperty": f"hops{i}"},
        lambda i: {"procedure": "coloring.write", "timeLimit": 0, "writeProperty": f"slot{i % 4}"},
        lambda i: {
            "procedure": "bicliques.write",
            "sequence": f"s{i % 2}",
            "randomSeed": i,
            "warmStart": False,
        },
    )
    with (
        new_server(plugin=False) as server,
        Workers(server, tmp_path) as workers,
        tww.connect(server.address.uri, server.address.auth) as db,
    ):
        db.load(graph)
        before = contents(db)
        crew = [workers.start("--lease", "5", wait=False) for _ in range(crew_size)]
        eventually(lambda: all(worker.said("is ready") for worker in crew))

        def finished():
            return db.jobs.list().status.isin(["succeeded", "failed"]).sum()

        def replace_one(turn):
            victim = crew.pop(rng.randrange(crew_size))
            if turn % 2:
                victim.signal_all(signal.SIGKILL)
            else:
                victim.process.kill()
            crew.append(workers.start("--lease", "5", wait=False))

        # No job can end while the nodes are locked, so the first kill is sure to interrupt one.
        with open_transaction(db, "MATCH (n:Node) SET n.held = true"):
            cypher(
                db,
                "UNWIND $jobs AS job CREATE (j:TwwJob) SET j = job",
                jobs=[subgraph | kinds[i % 3](i) for i in range(total)],
            )
            eventually(lambda: (db.jobs.list().status == "running").sum() == crew_size)
            replace_one(1)
        for turn in range(2, kills + 1):
            eventually(lambda turn=turn: finished() >= turn * total // (kills + 2), 600)
            replace_one(turn)
            if is_long and turn == kills // 2 + 1:
                server.stop()
                time.sleep(1)
                server.start()
        eventually(lambda: finished() == total, 900)
        assert set(db.jobs.list().status) == {"succeeded"}
        assert db.jobs.list().attempts.max() > 1
        eventually(lambda: all(worker.said("is ready") for worker in crew))
        assert all(worker.process.poll() is None for worker in crew)
        for i in range(0, total, 3):
            written = dict(cypher(db, f"MATCH (n:Node) WHERE n.hops{i} >= 0 RETURN n.id, n.hops{i}"))
            assert written == nx.single_source_shortest_path_length(graph, i)
        for i in {job % 4 for job in range(1, total, 3)}:
            assert (
                value(
                    db, f"MATCH (a)-[:EDGE]-(b) WHERE coalesce(a.slot{i} = b.slot{i}, true) RETURN count(*)"
                )
                == 0
            )
        for name in ("s0", "s1"):
            assert nx.utils.edges_equal(db.pull(sequence=name, snapshot=True).edges(), graph.edges)
        eventually(lambda: value(db, "MATCH (n:TwwPart|TwwDraft) RETURN count(n)") == 2 * 599)
        assert db.outputs().complete.all()
        workers.__exit__()
        db.drop(everything=True)
        assert contents(db) == before
