"""A child process that runs one job at a time. If it crashes or must be stopped, only that job is lost."""

import contextlib
import multiprocessing
import os
import signal
import threading
import traceback
from multiprocessing.connection import Connection as Pipe
from pathlib import Path
from typing import Any, NamedTuple

from tww_neo4j.database import jobs
from tww_neo4j.database.address import Address
from tww_neo4j.database.connection import Connection, LeaseLostError
from tww_neo4j.database.queue import Claimed, store_rows
from tww_neo4j.database.snapshot_cache import SnapshotCache
from tww_neo4j.errors import TwwError, UnavailableError
from tww_neo4j.procedures import dispatch
from tww_neo4j.procedures.execution import Policy
from tww_neo4j.procedures.table import NODE, NODES
from tww_neo4j.runtime.clock import on_progress
from tww_neo4j.runtime.cluster import connect_cluster
from tww_neo4j.worker.options import Options
from tww_neo4j.worker.warm_up import warm_up

_CHUNK_CELLS = 20_000


class Progress(NamedTuple):
    phase: str
    share: float = 0.0


class Success(NamedTuple):
    properties: dict[str, Any]
    last_rows: list[list[Any]]


class Failure(NamedTuple):
    error: str
    try_again: bool = False


def perform(db: Connection, claimed: Claimed, policy: Policy) -> Success | Failure:
    db = db.under(claimed.lease)
    try:
        table, summary, _ = dispatch.run(
            db, claimed.job.get("procedure"), jobs.settings_of(claimed.job), policy
        )
        chunks, count = table.chunks(_CHUNK_CELLS), 1
        last = next(chunks)
        for rows in chunks:
            policy.enter("storing rows")
            store_rows(db, count - 1, last)
            last, count = rows, count + 1
    except (UnavailableError, LeaseLostError) as error:
        return Failure(str(error), try_again=True)
    except TwwError as error:
        return Failure(str(error))
    except MemoryError:
        return Failure("The job ran out of memory. tww.estimate tells how much a subgraph needs.")
    except Exception as error:
        traceback.print_exc()
        return Failure(f"tww failed unexpectedly, and the worker's log has the details: {error!r}")
    properties = {f"result{name[0].upper()}{name[1:]}": value for name, value in summary.items()}
    node_columns = [name for name, kind in table.columns.items() if kind in (NODE, NODES)]
    properties |= {"chunks": count, "columns": list(table.columns), "nodeColumns": node_columns}
    return Success(properties | {"error": summary.get("error")}, last)


def policy_of(options: Options, **more: Any) -> Policy:
    return Policy(
        options.allow_cypher, options.allow_cypher, options.allow_overwrite, element_ids=True, **more
    )


def _serve(pipe: Pipe, address: Address, options: Options, warm: bool) -> None:
    # Signals to the whole group are the supervisor's to act on.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    threading.Thread(target=_die_with_parent, daemon=True).start()
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")
    if warm:
        warm_up()
    db, sending, last = Connection.open(address, options.lock_timeout), threading.Lock(), [Progress("")]

    def report(progress: Progress) -> None:
        with sending:
            if progress != last[0]:
                pipe.send(progress)
                last[0] = progress

    on_progress.set(lambda share: report(Progress(last[0].phase, round(share, 2))))
    cache, client = SnapshotCache(options.snapshot_memory << 20), None
    pipe.send(Progress("ready"))
    while True:
        claimed = pipe.recv()
        last[0] = Progress("starting")
        try:
            if options.scheduler and (client is None or client.status != "running"):
                client = connect_cluster(options.scheduler)
        except TwwError as error:
            pipe.send(Failure(str(error)))
            continue
        policy = policy_of(
            options, client=client, cache=cache, on_phase=lambda phase: report(Progress(phase))
        )
        outcome = perform(db, claimed, policy)
        with sending:
            pipe.send(outcome)


def _die_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


class Runner:
    """The supervisor's handle on a child."""

    def __init__(self, address: Address, options: Options, warm: bool) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, theirs = context.Pipe()
        self.process = context.Process(
            target=_serve, args=(theirs, address, options, warm), name="tww-runner"
        )
        self.process.start()
        theirs.close()
        self._ready = False

    @property
    def ready(self) -> bool:
        with contextlib.suppress(EOFError, OSError):
            self._ready = self._ready or (self.pipe.poll() and bool(self.pipe.recv()))
        return self._ready and self.process.is_alive()

    @property
    def mebibytes(self) -> float:
        import psutil

        try:
            return psutil.Process(self.process.pid).memory_info().rss / 2**20
        except psutil.Error:
            return 0.0

    def kill(self) -> None:
        self.process.kill()
        self.process.join()
