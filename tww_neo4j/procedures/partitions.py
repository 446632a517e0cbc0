"""`partitionProperty`: each value is a subgraph of its own, pulled, solved and written by itself."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.database.address import Address
from tww_neo4j.database.connection import Connection, Lease
from tww_neo4j.database.faults import LeaseLostError, LoginError
from tww_neo4j.database.jobs.rows import joined_keys
from tww_neo4j.database.pull.emptiness import warn_of_no_edges, warn_of_no_nodes
from tww_neo4j.database.pull.request import Request
from tww_neo4j.database.subgraph import lookups
from tww_neo4j.database.subgraph.definition import Definition
from tww_neo4j.database.subgraph.origin import Origin
from tww_neo4j.database.write import shared_write
from tww_neo4j.database.write.writer import Share
from tww_neo4j.errors import ConflictError, InputError, JobError, TwwError, UnavailableError
from tww_neo4j.graph.ids import objects
from tww_neo4j.procedures.catalogue import Procedure, lookup
from tww_neo4j.procedures.execution import COUNTER_ENDINGS, Answer, Policy, execute, target_of
from tww_neo4j.procedures.table import Table
from tww_neo4j.procedures.wording import for_a_procedure
from tww_neo4j.runtime.cluster import in_groups, spread
from tww_neo4j.runtime.jit import Array


class _Login(NamedTuple):
    """What a Dask worker needs to open a connection of its own, and see what this one has seen."""

    address: Address
    lock_timeout: float
    lease: Lease | None
    bookmarks: tuple[str, ...]


class _Work(NamedTuple):
    database: Connection | _Login
    procedure: str
    given: dict[str, Any]
    request: Request
    element_ids: bool
    share: Share | None


class _Outcome(NamedTuple):
    summary: dict[str, Any]
    answer: Answer | None = None  # None if the partition raised an error
    written: Array = objects([])  # the element ids of its nodes, if it wrote to them
    bookmarks: tuple[str, ...] = ()
    is_conflict: bool = False


@contextmanager
def _connected(database: Connection | _Login) -> Iterator[Connection]:
    if isinstance(database, Connection):
        yield database
        return
    db = Connection.open(database.address, database.lock_timeout).under(database.lease)
    with db.driver:
        db.follow(database.bookmarks)
        yield db


def _some_partitions(work: _Work, values: Sequence[Any]) -> list[_Outcome]:
    with _connected(work.database) as db:
        return [_one_partition(db, work, value) for value in values]


def _one_partition(db: Connection, work: _Work, value: Any) -> _Outcome:
    procedure = lookup(work.procedure)
    definition = work.request.definition
    key = str(definition.partition_property)
    request = work.request.but(
        definition=definition.but(node_filter={**definition.node_filter, key: [value]})
    )
    config = procedure.settings.parse(procedure.name, work.given)
    share = work.share._replace(partition=(key, value)) if work.share else None
    try:
        answer = execute(db, procedure, config, request, Policy(element_ids=work.element_ids), share)
    except (LeaseLostError, UnavailableError, LoginError):
        raise  # These are no fault of this partition.
    except (TwwError, MemoryError) as error:
        summary = {"partition": value, "error": str(error) or "Out of memory.", "warnings": []}
        return _Outcome(summary, bookmarks=db.bookmarks(), is_conflict=isinstance(error, ConflictError))
    written = Origin.of(answer.result.graph).element_ids if share else objects([])
    summary = answer.summary | {"partition": value}
    return _Outcome(summary, replace(answer, result=None), written, db.bookmarks())


def run_partitioned(
    db: Connection, procedure: Procedure, given: dict[str, Any], config: Any, request: Request, policy: Policy
) -> Answer:
    if request.sequence is not None:
        raise InputError("partitionProperty and sequence do not go together: a sequence spans one subgraph.")
    if policy.client is not None and db.address is None:
        raise InputError(
            "Dask workers must open their own connections: use tww.connect, not Database(driver)."
        )
    lookups.check_names(db, request.definition)
    values = lookups.partition_values(db, request.definition)
    target = target_of(config, request.definition)
    share = shared_write.begin(db, target) if target else None

    policy.enter("solving partitions")
    database: Connection | _Login = db
    if policy.client is not None and db.address:
        database = _Login(db.address, db.lock_timeout, db.lease, db.bookmarks())
    work = _Work(database, procedure.name, given, request, policy.element_ids, share)
    groups = spread(policy.client, _some_partitions, work, in_groups(values, policy.client))
    outcomes = list(chain.from_iterable(groups))
    if isinstance(database, _Login):
        db.follow({bookmark for outcome in outcomes for bookmark in outcome.bookmarks})

    failed = [outcome.summary for outcome in outcomes if outcome.summary.get("error")]
    slips = _slips(db, request.definition, outcomes)
    for outcome in outcomes:
        outcome.summary["warnings"] += slips
    total = _total(outcomes, failed)
    total["warnings"] = total["warnings"] or slips
    if share:
        written = np.concatenate([objects([]), *(outcome.written for outcome in outcomes)])
        failed_values = [summary["partition"] for summary in failed]
        removed = shared_write.finish(db, share, written, values, failed_values, total.get("error"))
        total |= {counter: total.get(counter, 0) + count for counter, count in removed.items()}

    answers = [outcome.answer for outcome in outcomes if outcome.answer]
    if failed and (procedure.mode == "stream" or not answers):
        raise (ConflictError if all(outcome.is_conflict for outcome in outcomes) else JobError)(
            total["error"]
        )
    if procedure.mode == "stream":
        table = Table.joined(procedure.columns, [answer.table for answer in answers])
        return Answer(table, total, keys=joined_keys([answer.keys for answer in answers]))
    table = Table.of_rows(procedure.columns, [outcome.summary for outcome in outcomes])
    return Answer(table, total, has_failed=0 < len(failed) == len(outcomes))


def _slips(db: Connection, definition: Definition, outcomes: list[_Outcome]) -> list[str]:
    """Warnings of a selection with no partition, or with no edge in any."""
    with for_a_procedure() as warnings:
        if not outcomes:
            warn_of_no_nodes(db, definition)
        elif all(outcome.summary.get("relationshipCount") == 0 for outcome in outcomes):
            warn_of_no_edges(db, definition)
    return warnings


def _total(outcomes: list[_Outcome], failed: list[dict[str, Any]]) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    for outcome in outcomes:
        counts.update({key: count for key, count in outcome.summary.items() if key.endswith(COUNTER_ENDINGS)})
    warnings = dict.fromkeys(message for outcome in outcomes for message in outcome.summary["warnings"])
    total = {
        **counts,
        "partitionCount": len(outcomes),
        "partitionsFailed": len(failed),
        "warnings": list(warnings),
    }
    if failed:
        first = f"{failed[0]['partition']!r}: {failed[0]['error']}"
        total["error"] = f"{len(failed)} of {len(outcomes)} partitions failed; {first}"
    return total
