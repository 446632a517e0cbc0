"""Transactions, with this package's errors, retries and time limits."""

import copy
import random
import time
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import neo4j
from neo4j import exceptions

from tww_neo4j.database.address import Address
from tww_neo4j.errors import ConflictError, DatabaseError, InputError, JobError, LimitError, UnavailableError

Answer = TypeVar("Answer")

DEFAULT_LOCK_TIMEOUT = 30.0  # seconds that one write transaction may take, waiting included
_RETRIES = 5
_UNREACHABLE = (
    exceptions.ServiceUnavailable,
    exceptions.SessionExpired,
    exceptions.ConnectionPoolError,
    OSError,
)


class ServerMemoryError(LimitError):
    """Raised at once, so that the caller can halve its batch; the driver would retry it unchanged."""


class LeaseLostError(JobError):
    """The job was cancelled or belongs to another worker now."""


class RefusedError(DatabaseError):
    def __init__(self, message: str, code: str = "") -> None:
        super().__init__(message)
        self.code = code


class Transaction:
    def __init__(self, inner: neo4j.Transaction) -> None:
        self.inner = inner

    def rows(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return [dict(record.items()) for record in self.inner.run(query, parameters)]

    def one(self, query: str, /, **parameters: Any) -> list[Any]:
        """The values of the only row; empty if there is none."""
        return [value for record in self.inner.run(query, parameters) for value in record]

    def steady(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        """Rows that two reads agree on. A read during another's commit can see only some of its changes."""
        earlier, rows = None, self.rows(query, **parameters)
        while repr(rows) != repr(earlier):
            earlier, rows = rows, self.rows(query, **parameters)
        return rows

    def lock(self, name: str) -> None:
        """Wait for a named lock, which is held to the end of the transaction."""
        self.one("MERGE (l:TwwLock {name: $name}) SET l.held = true REMOVE l.held", name=name)


class Lease(NamedTuple):
    """A worker's claim on a job."""

    job: str  # element id
    token: str

    def confirm(self, tx: Transaction) -> None:
        """Locks the job, so that nobody can take it between this check and the commit."""
        query = """
            MATCH (j:TwwJob) WHERE elementId(j) = $job AND j.token = $token
            SET j.locked = true REMOVE j.locked
            WITH j WHERE j.token = $token AND j.status = 'running' AND j.leaseUntil > datetime.realtime()
            RETURN true"""
        if not tx.one(query, job=self.job, token=self.token):
            raise LeaseLostError("The job was cancelled, or its lease ran out.")


class Connection:
    def __init__(
        self, driver: neo4j.Driver, database: str | None, lock_timeout: float, address: Address | None = None
    ) -> None:
        self.driver, self.database, self.address = driver, database, address
        self.lock_timeout = lock_timeout
        self.lease: Lease | None = None
        self.learned: dict[str, Any] = {}  # what this server turned out to support

    @classmethod
    def open(cls, address: Address, lock_timeout: float = DEFAULT_LOCK_TIMEOUT) -> "Connection":
        try:
            driver = neo4j.GraphDatabase.driver(
                address.uri, auth=address.auth, connection_timeout=10, telemetry_disabled=True
            )
        except (exceptions.DriverError, exceptions.AuthError, ValueError) as error:
            raise InputError(f"Cannot use the URI {address.uri!r} and these credentials: {error}") from None
        return cls(driver, address.database, lock_timeout, address)

    def under(self, lease: Lease | None) -> "Connection":
        """The same connection, on which a write commits only while the lease holds."""
        fenced = copy.copy(self)
        fenced.lease = lease
        return fenced

    def read(self, work: Callable[[Transaction], Answer]) -> Answer:
        return self._retrying(work, neo4j.READ_ACCESS, None)

    def write(self, work: Callable[[Transaction], Answer], timeout: float | None = None) -> Answer:
        def fenced(tx: Transaction) -> Answer:
            answer = work(tx)
            if self.lease:
                self.lease.confirm(tx)
            return answer

        return self._retrying(fenced, neo4j.WRITE_ACCESS, timeout or self.lock_timeout)

    def fetch(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return self.read(lambda tx: tx.rows(query, **parameters))

    def change(self, query: str, /, **parameters: Any) -> list[dict[str, Any]]:
        return self.write(lambda tx: tx.rows(query, **parameters))

    def _retrying(self, work: Callable[[Transaction], Answer], access: str, timeout: float | None) -> Answer:
        attempt = 0
        while True:
            try:
                with (
                    self.driver.session(
                        database=self.database,
                        default_access_mode=access,
                        bookmark_manager=self.driver.execute_query_bookmark_manager,
                        notifications_min_severity="OFF",
                    ) as session,
                    session.begin_transaction(timeout=timeout) as inner,
                ):
                    return work(Transaction(inner))
            except (exceptions.Neo4jError, exceptions.DriverError, OSError) as error:
                ours, attempt = self._translate(error, timeout), attempt + 1
                passing = not isinstance(error, OSError) and error.is_retryable()
                # Someone deleted a node between its being found and its being used.
                passing |= isinstance(ours, RefusedError) and ours.code == "EntityNotFound"
                if not passing or isinstance(ours, LimitError | ConflictError) or attempt == _RETRIES:
                    raise ours from error
                time.sleep(0.03 * 2**attempt * random.uniform(0.5, 1))

    def _translate(self, error: Exception, timeout: float | None) -> Exception:
        where = f"Neo4j at {self.address.uri}" if self.address else "Neo4j"
        if isinstance(error, _UNREACHABLE):
            return UnavailableError(f"Cannot reach {where}. Is it running, and is the URI right?")
        if not isinstance(error, exceptions.Neo4jError):
            return DatabaseError(f"The driver failed on {where}: {error}")
        code = (error.code or "").rpartition(".")[2]
        if code in ("Unauthorized", "AuthenticationRateLimit"):
            return RefusedError(f"{where} refused the user name or password. Check NEO4J_PASSWORD.", code)
        if "OutOfMemory" in code or "MemoryLimit" in code:
            return ServerMemoryError(f"{where} ran out of memory for a transaction: {error.message}")
        if code == "DatabaseUnavailable":
            return UnavailableError(f"{where} is starting or stopping: {error.message}")
        if timeout and ("TimedOut" in code or code in ("LockClientStopped", "LockAcquisitionTimeout")):
            return ConflictError(
                f"A write was stopped, most likely after waiting {timeout:g} s for another transaction's lock. "
                "Find that one with SHOW TRANSACTIONS, let it end, and run this again."
            )
        if code == "Terminated":
            return UnavailableError(f"{where} ended the transaction: {error.message}")
        return RefusedError(f"{where} refused the request: {error.message}", code)
