"""Transactions, with this package's errors, retries and time limits."""

import copy
import random
import time
from collections.abc import Callable, Collection
from typing import Any, NamedTuple, TypeVar

import neo4j
from neo4j import exceptions

from tww_neo4j.database import faults
from tww_neo4j.database.address import Address
from tww_neo4j.database.faults import LeaseLapsedError, LeaseLostError
from tww_neo4j.errors import InputError

Answer = TypeVar("Answer")

DEFAULT_LOCK_TIMEOUT = 30.0  # seconds that one write transaction may take, waiting included
# Seconds for which a passing fault is retried. A cluster takes over 20 to notice a dead leader.
PATIENCE = 30.0
_SHORT_PATIENCE = 1.0
_RENEWAL_PATIENCE = 2.0  # seconds in which a live worker renews a lease that lapsed in an outage
_FIRST_PAUSE = 0.05  # seconds between two tries
_LONGEST_PAUSE = 1.0
_CONNECT_TIMEOUT = 10  # seconds


class Transaction:
    def __init__(self, inner: neo4j.Transaction) -> None:
        self.inner = inner
        self._locks: set[str] = set()

    def rows(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return [dict(record.items()) for record in self.inner.run(query, parameters)]

    def one(self, query: str, /, **parameters: Any) -> list[Any]:
        """The values of the only row; empty if there is none."""
        return [value for record in self.inner.run(query, parameters) for value in record]

    def steady(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        """Rows that two reads agree on. A read during another's commit can see only some of its changes."""
        earlier = None
        rows = self.rows(query, **parameters)
        while repr(rows) != repr(earlier):
            earlier = rows
            rows = self.rows(query, **parameters)
        return rows

    def lock(self, name: str) -> None:
        """Wait for a named lock, which is held to the end of the transaction."""
        if name not in self._locks:
            self.one("MERGE (l:TwwLock {name: $name}) SET l.held = true REMOVE l.held", name=name)
            self._locks.add(name)


class Lease(NamedTuple):
    """A worker's claim on a job."""

    job: str  # element id
    token: str

    def confirm(self, tx: Transaction) -> None:
        """Locks the job, so that nobody can take it between this check and the commit."""
        query = """
            MATCH (j:TwwJob) WHERE elementId(j) = $job AND j.token = $token
            SET j.locked = true REMOVE j.locked
            WITH j WHERE j.token = $token AND j.status = 'running'
            RETURN j.leaseUntil > datetime.realtime()"""
        found = tx.one(query, job=self.job, token=self.token)
        if not found:
            raise LeaseLostError("The job was cancelled, or another worker has taken it over.")
        if not found[0]:
            raise LeaseLapsedError("The job's lease ran out.")


class Connection:
    def __init__(
        self, driver: neo4j.Driver, database: str | None, lock_timeout: float, address: Address | None = None
    ) -> None:
        self.driver = driver
        self.database = database
        self.address = address
        self.lock_timeout = lock_timeout
        self.patience = PATIENCE
        self.lease: Lease | None = None
        self.learned: dict[str, Any] = {}  # what this server turned out to support

    @classmethod
    def open(cls, address: Address, lock_timeout: float = DEFAULT_LOCK_TIMEOUT) -> "Connection":
        try:
            driver = neo4j.GraphDatabase.driver(
                address.uri, auth=address.auth, connection_timeout=_CONNECT_TIMEOUT, telemetry_disabled=True
            )
        except (exceptions.DriverError, exceptions.AuthError, ValueError) as error:
            raise InputError(f"Cannot use the URI {address.uri!r} and these credentials: {error}") from None
        return cls(driver, address.database, lock_timeout, address)

    def under(self, lease: Lease | None) -> "Connection":
        """The same connection, on which a write commits only while the lease holds."""
        fenced = copy.copy(self)
        fenced.lease = lease
        return fenced

    def impatient(self) -> "Connection":
        """The same connection, for a caller that wants to hear of an outage, or tries again by itself."""
        hasty = copy.copy(self)
        hasty.patience = _SHORT_PATIENCE
        return hasty

    def patient(self) -> "Connection":
        patient = copy.copy(self)
        patient.patience = PATIENCE
        return patient

    def bookmarks(self) -> tuple[str, ...]:
        """What this driver has seen. A cluster's member that is given them waits until it has caught up."""
        return tuple(self.driver.execute_query_bookmark_manager.get_bookmarks())

    def follow(self, bookmarks: Collection[str]) -> None:
        """From now on, see at least what another process had seen."""
        self.driver.execute_query_bookmark_manager.update_bookmarks((), bookmarks)

    def read(self, work: Callable[[Transaction], Answer]) -> Answer:
        return self._retrying(work, neo4j.READ_ACCESS)

    def write(self, work: Callable[[Transaction], Answer], timeout: float | None = None) -> Answer:
        def fenced(tx: Transaction) -> Answer:
            answer = work(tx)
            if self.lease:
                self.lease.confirm(tx)
            return answer

        deadline = None
        while True:
            try:
                return self._retrying(fenced, neo4j.WRITE_ACCESS, timeout or self.lock_timeout)
            except LeaseLapsedError:
                deadline = deadline or time.monotonic() + _RENEWAL_PATIENCE
                if time.monotonic() > deadline:
                    raise
                time.sleep(_RENEWAL_PATIENCE / 4)

    def fetch(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return self.read(lambda tx: tx.rows(query, **parameters))

    def change(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return self.write(lambda tx: tx.rows(query, **parameters))

    def explain(self, query: str) -> set[str]:
        """The GQL statuses that planning a query gives rise to."""

        def statuses(tx: Transaction) -> set[str]:
            summary = tx.inner.run(f"EXPLAIN {query}").consume()
            # Version 5 of the driver warns the user whenever `gql_status_objects` is read.
            return {status["gql_status"] for status in summary.metadata.get("statuses", ())}

        return self._retrying(statuses, neo4j.READ_ACCESS, notifications="WARNING")

    def _retrying(
        self,
        work: Callable[[Transaction], Answer],
        access: str,
        timeout: float | None = None,
        notifications: Any = "OFF",
    ) -> Answer:
        deadline = None
        pause = _FIRST_PAUSE
        while True:
            try:
                with (
                    self.driver.session(
                        database=self.database,
                        default_access_mode=access,
                        bookmark_manager=self.driver.execute_query_bookmark_manager,
                        notifications_min_severity=notifications,
                    ) as session,
                    session.begin_transaction(timeout=timeout) as inner,
                ):
                    return work(Transaction(inner))
            except (exceptions.Neo4jError, exceptions.DriverError, OSError) as error:
                where = f"Neo4j at {self.address.uri}" if self.address else "Neo4j"
                ours = faults.translated(error, where, timeout)
                deadline = deadline or time.monotonic() + self.patience
                if not faults.is_passing(error, ours) or time.monotonic() > deadline:
                    raise ours from error
            time.sleep(pause * random.uniform(0.5, 1))
            pause = min(2 * pause, _LONGEST_PAUSE)
