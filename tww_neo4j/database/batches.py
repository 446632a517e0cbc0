"""Writes and deletes in batches that shrink when the server runs out of memory."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from tww_neo4j.database.connection import Connection, ServerMemoryError, Transaction
from tww_neo4j.graph.ids import objects

NODE_BATCH = 20_000
RELATIONSHIP_BATCH = 5_000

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
        lists = {name: objects(values[begin:end]).tolist() for name, values in self.lists.items()}
        last = min(end, self.size) - begin - 1
        return tx.one(
            f"UNWIND range(0, $last) AS i {self.query}", last=last, **lists, **(self.constants or {})
        )[0]


def in_batches(db: Connection, change: Batched, guard: Guard = None) -> list[Any]:
    """What each batch returned. `guard` runs last in each transaction, and may refuse it."""
    answers, done, batch = [], 0, change.batch

    def work(tx: Transaction) -> Any:
        answer = change.apply(tx, done, done + batch)
        if guard:
            guard(tx)
        return answer

    while done < change.size:
        try:
            answers.append(db.write(work))
            done += batch
        except ServerMemoryError:
            batch = halved(min(batch, change.size - done))
    return answers


def halved(batch: int) -> int:
    """Call this while handling a `ServerMemoryError`, which it raises again if nothing is left to halve."""
    if batch <= 1:
        raise
    return batch // 2


def until_gone(
    db: Connection,
    match: str,
    removal: str,
    batch: int = RELATIONSHIP_BATCH,
    lock: str = "",
    **parameters: Any,
) -> int:
    """Apply `removal` to each `x` that `match` finds, which must then no longer match. Returns how many."""

    def work(tx: Transaction) -> int:
        if lock:
            tx.lock(lock)
        return tx.one(f"{match} WITH x LIMIT $batch {removal} RETURN count(*)", batch=batch, **parameters)[0]

    total = 0
    while True:
        try:
            removed = db.write(work)
        except ServerMemoryError:
            batch = halved(batch)
            continue
        total += removed
        if removed < batch:
            return total
