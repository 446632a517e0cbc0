"""Writes and deletes in batches that shrink when the server runs out of memory, and then grow back."""

import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple, Protocol

from tww_neo4j.database.connection import Connection, Transaction
from tww_neo4j.database.faults import ServerMemoryError
from tww_neo4j.runtime.threads import side_by_side

NODE_BATCH = 20_000
RELATIONSHIP_BATCH = 5_000
_FIRST_STREAK = 2  # batches that must succeed before a larger one is tried

Guard = Callable[[Transaction], None] | None


class Batched(Protocol):
    @property
    def size(self) -> int: ...

    @property
    def batch(self) -> int: ...

    def apply(self, tx: Transaction, begin: int, end: int) -> Any: ...


class Change(NamedTuple):
    """A query over parallel lists. `query` follows an UNWIND of `i`, and returns one row of one value."""

    query: str
    lists: dict[str, Any]
    batch: int = NODE_BATCH
    constants: dict[str, Any] | None = None

    @property
    def size(self) -> int:
        return len(next(iter(self.lists.values())))

    def apply(self, tx: Transaction, begin: int, end: int) -> Any:
        lists = {name: _as_list(values[begin:end]) for name, values in self.lists.items()}
        last = min(end, self.size) - begin - 1
        return tx.one(
            f"UNWIND range(0, $last) AS i {self.query}", last=last, **lists, **(self.constants or {})
        )[0]


def _as_list(values: Any) -> list[Any]:
    return values.tolist() if hasattr(values, "tolist") else list(values)


class BatchSize:
    """Memory may have been short for a moment only. Each shortage doubles the wait for the next growth."""

    def __init__(self, largest: int) -> None:
        self.largest = largest
        self.now = largest
        self._streak = 0
        self._streak_needed = _FIRST_STREAK
        self._has_grown = False

    def shrink(self, shortage: ServerMemoryError, tried: int | None = None) -> None:
        """Raises the error if nothing is left to halve."""
        tried = min(self.now, tried or self.now)
        if tried <= 1:
            raise shortage
        self.now = tried // 2
        self._streak = 0
        if self._has_grown:
            self._streak_needed *= 2
        self._has_grown = False

    def succeeded(self) -> None:
        self._streak += 1
        if self._streak >= self._streak_needed and self.now < self.largest:
            self.now = min(2 * self.now, self.largest)
            self._streak = 0
            self._has_grown = True


def committed_batches(
    db: Connection, change: Batched, before: Guard = None, after: Guard = None
) -> Iterator[Any]:
    """What each batch returned, once it has committed. The guards run in its transaction, and may refuse it."""
    done = 0
    size = BatchSize(change.batch)

    def work(tx: Transaction) -> Any:
        if before:
            before(tx)
        answer = change.apply(tx, done, min(done + size.now, change.size))
        if after:
            after(tx)
        return answer

    while done < change.size:
        try:
            answer = db.write(work)
        except ServerMemoryError as shortage:
            size.shrink(shortage, change.size - done)
        else:
            done += size.now
            size.succeeded()
            yield answer


class _Half(NamedTuple):
    whole: Batched
    begin: int
    size: int
    batch: int

    def apply(self, tx: Transaction, begin: int, end: int) -> Any:
        return self.whole.apply(tx, self.begin + begin, self.begin + end)


def in_two_lanes(db: Connection, change: Batched, guard: Guard, on_commit: Callable[[Any], None]) -> None:
    """For a change whose batches lock different nodes: one is applied while another commits.

    `guard` runs last in each transaction. After an error in one lane, the other ends with its batch.
    """
    has_failed = threading.Event()
    reporting = threading.Lock()

    def run(begin: int, end: int) -> None:
        try:
            for answer in committed_batches(db, _Half(change, begin, end - begin, change.batch), after=guard):
                with reporting:
                    on_commit(answer)
                if has_failed.is_set():
                    return
        except BaseException:
            has_failed.set()
            raise

    middle = change.size // 2
    side_by_side([partial(run, 0, middle), partial(run, middle, change.size)])


def in_batches(db: Connection, change: Batched, guard: Guard = None) -> list[Any]:
    """What each batch returned. `guard` runs last in each transaction."""
    return list(committed_batches(db, change, after=guard))


def until_gone(
    db: Connection,
    match: str,
    removal: str,
    batch: int = RELATIONSHIP_BATCH,
    guard: Guard = None,
    **parameters: Any,
) -> int:
    """Apply `removal` to each `x` that `match` finds, which must then no longer match. Returns how many.

    `guard` runs first in each transaction.
    """
    size = BatchSize(batch)
    query = f"{match} WITH x LIMIT $batch {removal} RETURN count(*)"

    def work(tx: Transaction) -> int:
        if guard:
            guard(tx)
        return tx.one(query, batch=size.now, **parameters)[0]

    total = 0
    while True:
        try:
            removed = db.write(work)
        except ServerMemoryError as shortage:
            size.shrink(shortage)
            continue
        total += removed
        if removed < size.now:
            return total
        size.succeeded()
