"""The only code that talks to Dask. Without a client, the same tasks run on local threads."""

import itertools
import sys
import threading
import time
import uuid
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from functools import partial
from typing import Any, TypeVar

from tww_neo4j.errors import SetupError
from tww_neo4j.runtime.threads import cores, in_background, thread_limit

_CONNECT_TIMEOUT = 10  # seconds
_WORKER_TIMEOUT = 15  # seconds, in which a worker that died can be replaced
_LOOK_INTERVAL = 0.5  # seconds
_TASKS_PER_THREAD = 2  # so that the next is there when one ends
_ANSWERS_PER_LANE = 5
_GROUPS_PER_LANE = 8

Answer = TypeVar("Answer")


def connect_cluster(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise SetupError("A scheduler needs Dask: install the extra `dask`.") from error
    try:
        return Client(address, set_as_default=False, timeout=_CONNECT_TIMEOUT)
    except OSError as error:
        raise SetupError(f"No Dask scheduler answers at {address}.") from error


def lanes(client: Any) -> int:
    """How many tasks can run at once."""
    return cores() if client is None else max(1, sum(client.nthreads().values()))


class _Sealed:
    """Hides a value from Dask, which would search it for tasks and print it in logs."""

    def __init__(self, value: Any) -> None:
        self.value = value

    def __repr__(self) -> str:
        return "<tww data>"


def _keep(shared: _Sealed) -> _Sealed:
    return shared


def _call(function: Callable[[Any, Any], Answer], shared: _Sealed, task: _Sealed) -> Answer:
    token = thread_limit.set(1)
    try:
        return function(shared.value, task.value)
    finally:
        thread_limit.reset(token)


def _call_unobserved(function: Callable[[Any, Any], Answer], shared: _Sealed, task: _Sealed) -> Answer:
    """Dask's profiler holds on to the frames of a task's thread, and then Neo4j's driver cannot grow its buffer."""
    return in_background(partial(_call, function, shared, task)).result()


class _Threads:
    def __init__(self, function: Callable[[Any, Any], Any], shared: Any) -> None:
        self._call = partial(_call, function, _Sealed(shared))
        self._pool = ThreadPoolExecutor(cores())

    def has_room(self) -> bool:
        return True

    def submit(self, task: Any) -> Any:
        return self._pool.submit(copy_context().run, self._call, _Sealed(task))

    def wait(self, first: Any) -> None:
        first.exception()

    def close(self, is_finished: bool) -> None:
        self._pool.shutdown(wait=is_finished)


class _Workers:
    """Left to itself, Dask runs every task where the shared value is. So each goes to the worker with most room."""

    def __init__(self, client: Any, function: Callable[[Any, Any], Any], shared: Any) -> None:
        self._client = client
        self._function = function
        name = f"tww-{uuid.uuid4().hex}"
        self._keys = (f"{name}-{number}" for number in itertools.count())
        # Unlike scattered data, a task's result can be made again when its worker dies.
        self._shared = client.submit(_keep, _Sealed(shared), key=f"{name}-shared")
        self._running: dict[Any, str | None] = {}  # each future's worker
        self._has_news = threading.Event()
        self._threads: dict[str, int] = client.nthreads()
        self._looked_at = self._seen_at = time.monotonic()

    def _loads(self) -> dict[str, float]:
        """Each worker's tasks for each of its threads."""
        self._running = {future: worker for future, worker in self._running.items() if not future.done()}
        counts = Counter(self._running.values())
        return {worker: counts[worker] / threads for worker, threads in self._threads.items()}

    def has_room(self) -> bool:
        return min(self._loads().values(), default=len(self._running)) < _TASKS_PER_THREAD

    def submit(self, task: Any) -> Any:
        loads = self._loads()
        worker = min(loads, key=loads.__getitem__, default=None)
        # Another may take over if that worker dies.
        placing = {"workers": [worker], "allow_other_workers": True} if worker else {}
        arguments = (self._function, self._shared, _Sealed(task))
        future = self._client.submit(_call_unobserved, *arguments, key=next(self._keys), **placing)
        self._running[future] = worker
        future.add_done_callback(lambda _: self._has_news.set())
        return future

    def wait(self, first: Any) -> None:
        """Until any task ends, or it is time to look for workers again."""
        self._has_news.wait(_LOOK_INTERVAL)
        self._has_news.clear()
        if time.monotonic() - self._looked_at < _LOOK_INTERVAL:
            return
        self._threads = self._client.nthreads()
        self._looked_at = time.monotonic()
        if self._threads:
            self._seen_at = self._looked_at
        elif self._looked_at - self._seen_at > _WORKER_TIMEOUT:
            raise SetupError(
                f"The Dask scheduler at {self._client.scheduler.address} has had no workers for "
                f"{_WORKER_TIMEOUT} seconds. Start one, or run without the scheduler."
            )

    def close(self, is_finished: bool) -> None:
        self._shared.release()


def spread(
    client: Any, function: Callable[[Any, Any], Answer], shared: Any, tasks: Iterable[Any]
) -> Iterator[Answer]:
    """`function(shared, task)` for each task, in order, with few answers waiting at any time."""
    pool = _Threads(function, shared) if client is None else _Workers(client, function, shared)
    most_waiting = _ANSWERS_PER_LANE * lanes(client)
    unsent = deque(tasks)
    waiting: deque[Any] = deque()
    try:
        while unsent or waiting:
            while unsent and len(waiting) < most_waiting and pool.has_room():
                waiting.append(pool.submit(unsent.popleft()))
            if waiting[0].done():
                yield waiting.popleft().result()
            else:
                pool.wait(waiting[0])
    finally:
        for future in waiting:
            future.cancel()
        pool.close(is_finished=not waiting)


def in_groups(items: Sequence[Any], client: Any, most: int = sys.maxsize) -> list[Sequence[Any]]:
    """For many short tasks: enough groups to share out evenly, and so few that scheduling costs little."""
    size = 1 if client is None else max(1, min(most, len(items) // (_GROUPS_PER_LANE * lanes(client))))
    return [items[begin : begin + size] for begin in range(0, len(items), size)]
