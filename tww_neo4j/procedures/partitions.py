"""`partitionProperty`: each value is a subgraph of its own, pulled, solved and written by one task."""

from collections import Counter
from contextlib import ExitStack
from dataclasses import replace
from typing import Any, NamedTuple

from tww_neo4j.database import lookups, names
from tww_neo4j.database.address import Address
from tww_neo4j.database.connection import Connection, Lease, LeaseLostError
from tww_neo4j.database.outputs import RELATIONSHIP, Claim
from tww_neo4j.database.pull import Request
from tww_neo4j.database.schema import ensure_schema
from tww_neo4j.errors import InputError, JobError, TwwError
from tww_neo4j.procedures.catalogue import Procedure, lookup
from tww_neo4j.procedures.execution import Answer, Policy, Share, execute, output_of
from tww_neo4j.procedures.table import Table
from tww_neo4j.runtime.cluster import spread


class _Work(NamedTuple):
    database: Connection | Address  # a Dask worker opens its own connection
    lease: Lease | None
    lock_timeout: float
    procedure: str
    given: dict[str, Any]
    request: Request
    element_ids: bool
    claim: Claim | None


def _one_partition(work: _Work, value: Any) -> tuple[Table | None, dict[str, Any]]:
    procedure, definition = lookup(work.procedure), work.request.definition
    key = str(definition.partition_property)
    request = work.request._replace(
        definition=replace(definition, node_filter={**definition.node_filter, key: [value]})
    )
    with ExitStack() as cleanup:
        db = work.database
        if isinstance(db, Address):
            db = Connection.open(db, work.lock_timeout).under(work.lease)
            cleanup.callback(db.driver.close)
        config = procedure.settings.parse(procedure.name, work.given)
        try:
            answer = execute(
                db,
                procedure,
                config,
                request,
                Policy(element_ids=work.element_ids),
                Share(work.claim, (key, value)),
            )
        except LeaseLostError:
            raise
        except (TwwError, MemoryError) as error:
            return None, {"partition": value, "error": str(error) or "Out of memory."}
    return answer.table, answer.summary | {"partition": value}


def run_partitioned(
    db: Connection, procedure: Procedure, given: dict[str, Any], config: Any, request: Request, policy: Policy
) -> Answer:
    if request.sequence is not None:
        raise InputError("partitionProperty and sequence do not go together: a sequence spans one subgraph.")
    if policy.client is not None and db.address is None:
        raise InputError(
            "Dask workers must open their own connections: use tww.connect, not Database(driver)."
        )
    definition, output = request.definition, output_of(config)
    lookups.check_names(db, definition)
    values = lookups.partition_values(db, definition)
    claim = output and Claim.of(*output, definition, config.overwrite)
    if claim:
        ensure_schema(db)
        db.write(claim.take)
    policy.enter("solving partitions")
    database = db.address if policy.client is not None and db.address else db
    work = _Work(
        database, db.lease, db.lock_timeout, procedure.name, given, request, policy.element_ids, claim or None
    )
    outcomes = list(spread(policy.client, _one_partition, work, values))
    summaries = [summary for _, summary in outcomes]
    failed = [summary for summary in summaries if summary.get("error")]
    if claim:
        holder = "a" if claim.output.kind == RELATIONSHIP else "x"
        outside = (
            f"NOT coalesce({holder}.{names.quote(str(definition.partition_property))} IN $values, false)"
        )
        claim.output.clear(db, outside, values=values)
        if not failed:
            db.write(claim.complete)
    total: dict[str, Any] = Counter()
    for summary in summaries:
        total.update(
            {key: value for key, value in summary.items() if key.endswith(("Written", "Removed", "Skipped"))}
        )
    total = {**total, "partitionCount": len(values), "partitionsFailed": len(failed)}
    if failed:
        total["error"] = (
            f"{len(failed)} of {len(values)} partitions failed; {failed[0]['partition']!r}: {failed[0]['error']}"
        )
    if procedure.mode != "stream":
        return Answer(Table.of_rows(procedure.columns, summaries), total)
    if failed:
        raise JobError(total["error"])
    return Answer(Table.joined(procedure.columns, [table for table, _ in outcomes if table]), total)
