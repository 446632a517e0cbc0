"""One attempt at one job: keep its lease alive while it runs, and record how it ended."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import wait

from tww_neo4j.database.queue import MOST_ATTEMPTS, Claimed, Queue
from tww_neo4j.errors import TwwError
from tww_neo4j.runtime.threads import in_background
from tww_neo4j.worker.options import Options
from tww_neo4j.worker.runner import Failure, Progress, Runner, Success, perform, policy_of

log = logging.getLogger("tww")

_HEARTBEAT = 0.5  # seconds; this is also how soon a cancellation is noticed
_POLL = 0.05
Message = Progress | Success | Failure | None


class Attempt:
    """Without a runner, the job is one of the quick ones that run on a thread of the supervisor."""

    def __init__(
        self,
        queue: Queue,
        claimed: Claimed,
        runner: Runner | None,
        options: Options,
        stopping: threading.Event,
    ) -> None:
        self.queue, self.claimed, self.runner = queue, claimed, runner
        self.options, self.stopping = options, stopping
        self.name = f"job {claimed.job['jobId']} {claimed.job.get('procedure')!r}"
        self.lease_ends = time.monotonic() + options.lease

    def run(self) -> bool:
        """False if the job has failed for good."""
        began, attempts, lease = time.monotonic(), self.claimed.job["attempts"], self.claimed.lease
        log.info("%s started, attempt %d", self.name, attempts)
        outcome = self._watch()
        if outcome is None and self.runner:
            self.runner.kill()
        if isinstance(outcome, Success):
            if self._insist(lambda: self.queue.succeed(lease, *outcome)):
                error = outcome.properties["error"]
                log.info(
                    "%s succeeded in %.2f s%s",
                    self.name,
                    time.monotonic() - began,
                    f", but {error}" if error else "",
                )
                return not error
        elif outcome is None:
            if self.stopping.is_set() and self._insist(
                lambda: self.queue.hand_back(lease, counts_as_attempt=False)
            ):
                log.info("%s handed back", self.name)
                return True
        elif outcome.try_again and attempts < MOST_ATTEMPTS:
            if self._insist(lambda: self.queue.hand_back(lease, counts_as_attempt=True)):
                log.warning("%s will be tried again: %r", self.name, outcome.error)
                return True
        elif self._insist(lambda: self.queue.fail(lease, outcome.error)):
            log.error("%s failed: %r", self.name, outcome.error)
            return False
        log.warning("%s stopped: it was cancelled, or its lease was lost", self.name)
        return True

    def _watch(self) -> Success | Failure | None:
        """None if the job must be stopped."""
        receive, progress = self._begin(), Progress("starting")
        interval = min(_HEARTBEAT, self.options.lease / 4)
        due = time.monotonic() + interval
        while not self.stopping.is_set():
            message = receive()
            if isinstance(message, Success | Failure):
                return message
            progress = message or progress
            if (
                self.runner
                and self.options.memory_limit
                and self.runner.mebibytes > self.options.memory_limit
            ):
                self.runner.kill()
                return Failure(
                    f"The job ran out of memory: it went past --memory-limit {self.options.memory_limit} MiB."
                )
            if (now := time.monotonic()) >= due:
                due = now + interval
                try:
                    if not self.queue.heartbeat(self.claimed.lease, *progress):
                        return None
                    self.lease_ends = now + self.options.lease
                except TwwError:
                    if time.monotonic() > self.lease_ends:
                        return None
        return None

    def _begin(self) -> Callable[[], Message]:
        """Start the job. The function returned waits a moment for its next message."""
        runner = self.runner
        if runner is None:
            outcome = in_background(lambda: perform(self.queue.db, self.claimed, policy_of(self.options)))
            return lambda: outcome.result() if wait([outcome], _POLL).done else None
        unsent = [self.claimed]

        def receive() -> Message:
            try:
                while unsent:
                    runner.pipe.send(unsent.pop())
                return runner.pipe.recv() if runner.pipe.poll(_POLL) else None
            except (EOFError, OSError):
                runner.kill()
                cause = f"exit code {runner.process.exitcode}; -9 is what running out of memory looks like"
                return Failure(f"The job's process died ({cause}).", try_again=True)

        return receive

    def _insist(self, change: Callable[[], bool]) -> bool:
        """Try through an outage, for as long as the lease could still hold."""
        while True:
            try:
                return change()
            except TwwError as error:
                if time.monotonic() > self.lease_ends or self.stopping.wait(0.3):
                    log.warning("%s could not be updated: %s", self.name, error)
                    return False
