"""No one job, caller or process can wedge the queue."""

import signal
from types import SimpleNamespace

import networkx as nx
import pytest
from neo4j.exceptions import Neo4jError

import tww_neo4j as tww
from tests.servers import (
    BOLT_THREADS,
    ENDLESS,
    cypher,
    eventually,
    open_transaction,
    run_tww,
    runner_of,
    solving,
    value,
)
from tww_neo4j.database.jobs import schedules, submitting
from tww_neo4j.database.jobs.housekeeping import remove_old_jobs
from tww_neo4j.database.shared import PROTOCOL
from tww_neo4j.runtime.threads import in_background


def test_a_locked_or_odd_job_does_not_stop_the_rest(server, db):
    db.load(nx.path_graph(3))
    db.run("coloring.write", k=2, write_property="slot")
    db.load([(0, 2)])
    locked = db.jobs.submit("coloring.write", k=2, write_property="slot")
    behind = db.jobs.submit("coloring.write", k=2, write_property="slot")
    odd = ["attempts: true", "attempts: -9223372036854775807", "attempts: 1.5, leaseUntil: 'x', token: [1]"]
    for at, properties in enumerate(odd):
        cypher(db, f"CREATE (:TwwJob {{procedure: 'estimate', jobId: 'odd{at}', {properties}}})")
    cypher(db, "CREATE (:TwwJob {procedure: 'estimate', jobId: 'far', due: date('+99999-01-01')})")
    cypher(db, "CREATE (:TwwJob {procedure: 'diameter.stats'})")
    with open_transaction(
        db, f"MATCH (j:TwwJob) WHERE j.jobId IS NULL OR j.jobId = '{locked}' SET j.note = 1"
    ):
        done = run_tww(server, "worker", "--once", "--no-warm-up")
    statuses = dict(cypher(db, "MATCH (j:TwwJob) RETURN j.jobId, j.status"))
    assert statuses == {None: None, locked: "queued", behind: "succeeded", "far": "failed"} | {
        f"odd{at}": "succeeded" for at in range(len(odd))
    }
    # The job behind the locked one could not meet k.
    assert done.returncode == 1
    assert f"job {behind} 'coloring.write' ended with an error" in done.stderr


def test_a_locked_schedule_or_old_job_does_not_stop_the_rest(db):
    for name in "ab":
        db.schedules.create(name, "0 2 * * *", "estimate")
    cypher(db, "MATCH (s:TwwSchedule) SET s.nextRun = datetime()")
    cypher(
        db,
        "UNWIND ['a', 'b'] AS id CREATE (:TwwJob {name: id, status: 'failed', finishedAt: datetime('2020')})",
    )
    with open_transaction(db, "MATCH (n:TwwSchedule|TwwJob {name: 'a'}) SET n.note = 1"):
        removal = in_background(lambda: remove_old_jobs(db.connection, 60))
        schedules.fire_due(db.connection)
        assert removal.result() == 1
    assert value(db, "MATCH (j:TwwJob) RETURN collect(j.schedule)") == ["b"]


def test_finished_jobs_that_lost_their_status_stay_finished(db, workers):
    db.load(nx.path_graph(3))
    cancelled = db.jobs.cancel(db.jobs.submit("estimate"))["jobId"]
    workers.start()
    ended = [db.jobs.wait(db.jobs.submit("estimate", node_labels=label)) for label in ("Node", "NeverALabel")]
    cypher(db, "MATCH (n) REMOVE n.status")
    db.jobs.wait(db.jobs.submit("estimate"))
    assert [db.jobs.status(job["jobId"]) for job in ended] == ended
    assert [job["status"] for job in ended] == ["succeeded", "failed"]
    assert value(db, "CALL tww.job.status($job) YIELD status", job=cancelled) == "cancelled"
    assert db.jobs.result(ended[0]["jobId"]).nodeCount[0] == 3


def test_calls_pass_a_long_job_and_a_frozen_one_is_ended(hard, workers):
    worker = workers.start("--lease", "3")
    job = hard.jobs.submit("sequence.stats", ENDLESS)
    solving(hard, job)
    runner = runner_of(worker)
    behind = hard.jobs.submit("diameter.stats")
    assert len(cypher(hard, "CALL tww.eccentricities.stream({keyProperty: 'id'})")) == 120
    assert value(hard, "MATCH (r:TwwRows) RETURN count(r)") == 0
    assert [hard.jobs.status(each)["status"] for each in (job, behind)] == ["running", "queued"]

    runner.send_signal(signal.SIGSTOP)
    eventually(lambda: worker.said("was frozen") and hard.jobs.status(job)["attempts"] == 2)
    assert not runner.is_running()


def test_waiting_calls_are_capped(db):
    alive = f"CREATE (:TwwWorker {{name: 'idle', protocol: {PROTOCOL}, aliveUntil: datetime() + duration('PT1H')}})"
    cypher(db, alive)
    places = BOLT_THREADS // 4
    waiting = [in_background(lambda: cypher(db, "CALL tww.estimate()")) for _ in range(places)]
    try:
        eventually(lambda: len(db.jobs.list()) == places)
        for call in ("CALL tww.estimate()", "CALL tww.job.wait($job)"):
            with pytest.raises(Neo4jError, match="Too many tww calls are waiting"):
                cypher(db, call, job=db.jobs.list().jobId[0])
    finally:
        cypher(db, "MATCH (w:TwwWorker {name: 'idle'}) DELETE w")
        cypher(db, "MATCH (j:TwwJob) SET j.status = 'cancelled'")
    assert not any("Too many" in str(call.exception()) for call in waiting)


def test_a_worker_exits_when_its_password_changes(server, db, workers):
    def administer(command):
        db.driver.execute_query(command, database_="system")

    administer("CREATE OR REPLACE USER solver SET PASSWORD 'first-secret' CHANGE NOT REQUIRED")
    worker = workers.start("--username", "solver", "--password", "first-secret")
    administer("ALTER USER solver SET PASSWORD 'second-secret' CHANGE NOT REQUIRED")
    job = db.jobs.submit("diameter.stats")
    assert worker.process.wait(240) == 1
    assert worker.said("refused the user name or password")
    assert db.jobs.status(job)["status"] != "failed"

    def can_log_in():
        try:
            tww.connect(server.address.uri, ("solver", "second-secret")).close()
        except tww.DatabaseError:
            return False
        return True

    eventually(can_log_in)


HALF_FAILED = "CREATE (:TwwJob {jobId: 'j', status: 'failed', startedAt: datetime()})"
THE_REST = "MATCH (j:TwwJob) SET j.error = 'the cause', j.finishedAt = datetime()"


def test_python_waits_for_the_rest_of_a_commit_that_shows_its_status_first(db, monkeypatch):
    cypher(db, HALF_FAILED)
    monkeypatch.setattr(submitting, "time", SimpleNamespace(sleep=lambda _: cypher(db, THE_REST)))
    assert db.jobs.status("j")["error"] == "the cause"


def test_a_call_waits_for_the_rest_of_a_commit_that_shows_its_status_first(db):
    asking = "CALL tww.job.status('j') YIELD error RETURN error"
    running = "SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery <> '' RETURN collect(currentQuery)"
    # Planned beforehand, so that the call's patience is not spent on that.
    cypher(db, running)
    cypher(db, THE_REST)
    cypher(db, HALF_FAILED)
    answer = in_background(lambda: value(db, asking))
    eventually(
        lambda: answer.done() or any("job.status('j')" in q or "isHalf" in q for q in value(db, running))
    )
    cypher(db, THE_REST)
    assert answer.result() == "the cause"
