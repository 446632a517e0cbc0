"""The worker's main loop."""

import contextlib
import logging
import os
import secrets
import socket
import threading
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from functools import partial
from typing import Any

from tww_neo4j.database import presence, schedules, sequences
from tww_neo4j.database.address import Address
from tww_neo4j.database.connection import Connection
from tww_neo4j.database.queue import Queue, remove_old_jobs
from tww_neo4j.database.schema import ensure_schema
from tww_neo4j.errors import SetupError, TwwError, UnavailableError
from tww_neo4j.procedures.dispatch import output_key
from tww_neo4j.runtime.threads import in_background
from tww_neo4j.worker.attempt import Attempt
from tww_neo4j.worker.options import Options
from tww_neo4j.worker.runner import Runner

log = logging.getLogger("tww")

_QUICK = ("schedule.create", "estimate")  # These never wait behind a long solve.
_MOST_QUICK = 4
_SHORTEST_POLL, _LONGEST_POLL = 0.01, 0.5  # seconds


class Worker:
    def __init__(self, address: Address, options: Options) -> None:
        self.address, self.options = address, options
        self.name = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(2)}"
        self.db = Connection.open(address, options.lock_timeout)
        self.queue = Queue(self.db, self.name, options.lease, output_key)
        self.stopping, self.wake = threading.Event(), threading.Event()
        self.runners: list[Runner] = []
        self.running: dict[Future[bool], Runner | None] = {}
        self.all_succeeded = True
        self._trouble: str | None = None

    def stop(self) -> None:
        self.stopping.set()
        self.wake.set()

    def run(self) -> bool:
        """Until stopped, or with `once` until nothing is due. False if a job failed."""
        chores: list[Future[None]] = []
        try:
            self._reach_database()
            self.runners = [
                Runner(self.address, self.options, self.options.warm_up)
                for _ in range(self.options.concurrency)
            ]
            while not all(runner.ready for runner in self.runners) and not self.stopping.wait(0.05):
                if not all(runner.process.is_alive() for runner in self.runners):
                    raise SetupError("The process that runs jobs died as it started; its error is above.")
            if self.options.once:
                self._fire_schedules()
            else:
                self._guarded(self._announce)
                every = (
                    (self._announce, self.options.lease / 3),
                    (self._fire_schedules, 1.0),
                    (self._tidy, min(10.0, self.options.lease)),
                    (self._listen, 0.0),
                )
                chores = [in_background(partial(self._repeat, *chore)) for chore in every]
            log.info("worker %s is ready, on %s", self.name, self.address.uri)
            self._take_jobs()
            if self.options.once:
                self._tidy()
        finally:
            self.stop()
            wait(self.running)
            wait(chores)
            for runner in self.runners:
                runner.kill()
            if chores:
                with contextlib.suppress(TwwError):
                    presence.withdraw(self.db, self.name)
            self.db.driver.close()
        log.info("worker %s has stopped", self.name)
        return self.all_succeeded

    def _reach_database(self) -> None:
        """A wrong password ends the worker at once; a server that is down is waited for."""
        while not self.stopping.is_set():
            try:
                return ensure_schema(self.db)
            except UnavailableError as error:
                if self.options.once:
                    raise
                self._note_trouble(error)
                self.stopping.wait(1)
        return None

    def _take_jobs(self) -> None:
        pause = _SHORTEST_POLL
        while not self.stopping.is_set():
            self.wake.clear()
            self._collect()
            if self._claim() if self.options.once else self._guarded(self._claim):
                continue
            if self.options.once and not self.running and all(runner.ready for runner in self.runners):
                return
            # A job that is filed in the caller's transaction shows only when that commits, so look again soon.
            pause = _SHORTEST_POLL if self.wake.wait(pause) else min(2 * pause, _LONGEST_POLL)

    def _collect(self) -> None:
        for attempt in [attempt for attempt in self.running if attempt.done()]:
            del self.running[attempt]
            if error := attempt.exception():
                log.error("a job's supervision failed: %r", error)
            self.all_succeeded &= not error and attempt.result()
        for at, runner in enumerate(self.runners):
            if runner not in self.running.values() and not runner.process.is_alive():
                self.runners[at] = Runner(self.address, self.options, warm=False)

    def _claim(self) -> bool:
        free = next(
            (runner for runner in self.runners if runner not in self.running.values() and runner.ready), None
        )

        def accepts(job: Mapping[str, Any]) -> bool:
            if job.get("procedure") in _QUICK:
                return len(self.running) < len(self.runners) + _MOST_QUICK
            return free is not None

        claimed = self.queue.claim(accepts)
        while self.queue.given_up:
            log.error("job %s failed: its workers kept dying", self.queue.given_up.pop())
            self.all_succeeded = False
        if claimed:
            runner = None if claimed.job.get("procedure") in _QUICK else free
            attempt = in_background(Attempt(self.queue, claimed, runner, self.options, self.stopping).run)
            self.running[attempt] = runner
            attempt.add_done_callback(lambda _: self.wake.set())
        return claimed is not None

    def _repeat(self, chore: Callable[[], Any], seconds: float) -> None:
        while not self.stopping.is_set():
            self._guarded(chore)
            self.stopping.wait(0.5 if self._trouble else seconds)

    def _guarded(self, chore: Callable[[], Any]) -> Any:
        """An outage or a bad node must not end the worker."""
        try:
            answer = chore()
        except Exception as error:
            self._note_trouble(error)
            return None
        if self._trouble and chore == self._announce:
            self._trouble = None
            log.info("the database answers again")
        return answer

    def _note_trouble(self, error: Exception) -> None:
        if self._trouble != str(error):
            self._trouble = str(error)
            log.warning("%s", error if isinstance(error, TwwError) else repr(error))

    def _announce(self) -> None:
        presence.announce(self.db, self.name, self.options.lease)

    def _fire_schedules(self) -> None:
        for event in schedules.fire_due(self.db):
            log.info("%s", event)
            self.wake.set()

    def _tidy(self) -> None:
        sequences.abandon_orphans(self.db)
        sequences.purge(self.db)
        if removed := remove_old_jobs(self.db, self.options.retention):
            log.info("removed %d old jobs", removed)

    def _listen(self) -> None:
        """With the plugin, learn of a new job at once instead of at the next poll."""
        rings = -1
        while not self.stopping.is_set():
            latest = presence.await_doorbell(self.db, rings, 1.0)
            if latest is None:
                self.stopping.wait(30)
            elif latest != rings:
                rings = latest
                self.wake.set()
