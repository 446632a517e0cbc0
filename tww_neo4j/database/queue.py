"""Jobs as a worker sees them: a small state machine whose every step is guarded in the database.

queued -> running -> succeeded | failed          running -> queued   (handed back, or crashed)
queued | running -> cancelled                    running -> running  (taken over after its lease)
"""

import json
import uuid
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from tww_neo4j.database.batches import until_gone
from tww_neo4j.database.connection import Connection, Lease, Transaction

MOST_ATTEMPTS = 3
_SHORT_WAIT = 5.0  # seconds for the queue's own transactions, which must not hang on a user's lock

_OPEN = """
    MATCH (j:TwwJob) WHERE coalesce(j.status, 'queued') IN ['queued', 'running']
    WITH j, coalesce(j.status = 'running' AND j.leaseUntil > datetime.realtime(), false) AS held
    RETURN elementId(j) AS id, properties(j) AS job, held
    ORDER BY held DESC, j.createdAt, j.jobId LIMIT 500"""
# The status is tested again after the lock is taken; without that, racing claims all succeed.
_IF_FREE = """
    MATCH (j:TwwJob) WHERE elementId(j) = $id SET j.locked = true REMOVE j.locked
    WITH j WHERE j.procedure = $procedure OR $procedure IS NULL
    WITH j WHERE coalesce(j.status, 'queued') = 'queued'
        OR (j.status = 'running' AND NOT coalesce(j.leaseUntil > datetime.realtime(), false))"""
_IF_OURS = """
    MATCH (j:TwwJob) WHERE elementId(j) = $job AND j.token = $token SET j.locked = true REMOVE j.locked
    WITH j WHERE j.token = $token AND j.status = 'running'"""
_UNEXPIRED = "AND j.leaseUntil > datetime.realtime()"
_UNTIL = "datetime.realtime() + duration({milliseconds: toInteger(1000 * $seconds)})"
_LET_GO = "REMOVE j.token, j.leaseUntil, j.phase"


class Claimed(NamedTuple):
    lease: Lease
    job: dict[str, Any]


class Queue:
    """`output_of` names what a job writes, so that two jobs with one output run one after the other."""

    def __init__(
        self, db: Connection, worker: str, lease: float, output_of: Callable[[Mapping[str, Any]], str | None]
    ) -> None:
        self.db, self.worker, self.seconds, self.output_of = db, worker, lease, output_of
        self.given_up: list[str] = []

    def open_jobs(self) -> list[dict[str, Any]]:
        return self.db.fetch(_OPEN)

    def claim(self, accepts: Callable[[Mapping[str, Any]], bool]) -> Claimed | None:
        found = self.open_jobs()
        if not self._next(found, accepts) and all("jobId" in row["job"] for row in found):
            return None
        return self.db.write(lambda tx: self._claim(tx, accepts), _SHORT_WAIT)

    def _next(
        self, found: list[dict[str, Any]], accepts: Callable[[Mapping[str, Any]], bool]
    ) -> dict[str, Any] | None:
        busy = set()
        for row in found:
            output = self.output_of(row["job"])
            if not row["held"] and (output is None or output not in busy) and accepts(row["job"]):
                return row
            busy.add(output)
        return None

    def _claim(self, tx: Transaction, accepts: Callable[[Mapping[str, Any]], bool]) -> Claimed | None:
        tx.lock("queue")
        found = tx.rows(_OPEN)
        if bare := [row["id"] for row in found if "jobId" not in row["job"] or "createdAt" not in row["job"]]:
            adopt = """
                UNWIND range(0, size($ids) - 1) AS i MATCH (j:TwwJob) WHERE elementId(j) = $ids[i]
                SET j.jobId = coalesce(j.jobId, randomUUID()),
                    j.createdAt = coalesce(j.createdAt, datetime() + duration({nanoseconds: i}))"""
            tx.one(adopt, ids=bare)
            found = tx.rows(_OPEN)
        while row := self._next(found, accepts):
            found.remove(row)
            attempts, token = row["job"].get("attempts"), uuid.uuid4().hex
            attempts = attempts if isinstance(attempts, int) else 0
            which = {"id": row["id"], "procedure": row["job"].get("procedure")}
            if attempts >= MOST_ATTEMPTS:
                error = (
                    f"The job was started {attempts} times, and each time its worker died or lost its lease."
                )
                query = f"""{_IF_FREE} SET j.status = 'failed', j.error = $error,
                    j.finishedAt = datetime() {_LET_GO} RETURN j.jobId"""
                self.given_up += tx.one(query, error=error, **which)
                continue
            query = f"""{_IF_FREE}
                SET j.status = 'running', j.token = $token, j.leaseUntil = {_UNTIL}, j.attempts = $attempts + 1,
                    j.worker = $worker, j.startedAt = datetime.realtime(), j.phase = 'starting', j.progress = 0.0
                REMOVE j.error, j.finishedAt RETURN properties(j)"""
            if job := tx.one(
                query, token=token, seconds=self.seconds, attempts=attempts, worker=self.worker, **which
            ):
                return Claimed(Lease(row["id"], token), job[0])
            # Its lease was renewed just now, so its output is still busy.
            found.insert(0, {**row, "held": True})
        return None

    def _update(self, lease: Lease, clauses: str, /, **parameters: Any) -> bool:
        query = f"{_IF_OURS} {clauses} RETURN true"
        return bool(self.db.write(lambda tx: tx.one(query, **lease._asdict(), **parameters), _SHORT_WAIT))

    def heartbeat(self, lease: Lease, phase: str, progress: float) -> bool:
        """False if the job is no longer this worker's. A lease that has run out is not revived."""
        clauses = f"{_UNEXPIRED} SET j.leaseUntil = {_UNTIL}, j.phase = $phase, j.progress = $progress"
        return self._update(lease, clauses, seconds=self.seconds, phase=phase, progress=progress)

    def succeed(self, lease: Lease, properties: dict[str, Any], last_rows: list[list[Any]]) -> bool:
        """The outcome commits before the status, so whoever sees the status finds all of it."""
        outcome = f"""{_UNEXPIRED} SET j += $properties, j.run = $token
            MERGE (r:TwwRows {{run: $token, chunk: j.chunks - 1}}) SET r.json = $json"""
        status = f"""{_UNEXPIRED} SET j.status = 'succeeded', j.progress = 1.0,
            j.finishedAt = datetime.realtime() {_LET_GO}"""
        stored = self._update(lease, outcome, properties=properties, json=_as_json(last_rows))
        return stored and self._update(lease, status)

    def fail(self, lease: Lease, error: str) -> bool:
        clauses = f"""{_UNEXPIRED} SET j.status = 'failed', j.error = $error,
            j.finishedAt = datetime.realtime() {_LET_GO}"""
        return self._update(lease, clauses, error=error)

    def hand_back(self, lease: Lease, counts_as_attempt: bool) -> bool:
        clauses = f"SET j.status = 'queued', j.attempts = j.attempts - $refund {_LET_GO}, j.progress"
        return self._update(lease, clauses, refund=int(not counts_as_attempt))


def _as_json(rows: list[list[Any]]) -> str:
    return json.dumps(rows, separators=(",", ":"), default=str)


def store_rows(db: Connection, chunk: int, rows: list[list[Any]]) -> None:
    assert db.lease
    db.change(
        "CREATE (:TwwRows {run: $run, chunk: $chunk, json: $json})",
        run=db.lease.token,
        chunk=chunk,
        json=_as_json(rows),
    )


def remove_old_jobs(db: Connection, retention: float) -> int:
    """Also rows that no job refers to, and the traces of workers that died."""
    old = """
        MATCH (x:TwwJob) WHERE x.status IN ['succeeded', 'failed', 'cancelled']
            AND coalesce(x.finishedAt, x.createdAt)
                < datetime() - duration({milliseconds: toInteger(1000 * $seconds)})"""
    keep_outcome = """
        CALL (x) { MATCH (s:TwwSchedule {lastJobId: x.jobId}) SET s.lastStatus = x.status, s.lastError = x.error }"""
    removed = until_gone(db, old, f"{keep_outcome} DETACH DELETE x", batch=500, seconds=retention)
    # Rows are listed before jobs, so those of a job that starts meanwhile are not taken for orphans.
    stored = {row["run"] for row in db.fetch("MATCH (r:TwwRows) RETURN DISTINCT r.run AS run")}
    wanted = db.fetch(
        "MATCH (j:TwwJob) WITH [j.token, j.run] AS runs UNWIND runs AS run RETURN collect(run) AS runs"
    )
    if orphans := list(stored - {run for run in wanted[0]["runs"] if isinstance(run, str)}):
        until_gone(db, "MATCH (x:TwwRows) WHERE x.run IN $orphans", "DELETE x", batch=20, orphans=orphans)
    db.change("MATCH (w:TwwWorker) WHERE w.aliveUntil < datetime() - duration('PT1H') DELETE w")
    return removed
