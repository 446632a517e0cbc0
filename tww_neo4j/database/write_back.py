"""Writing a result: check it, compare it with what is there, and send only the difference."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tww_neo4j.contraction.partition import Bicliques
from tww_neo4j.contraction.sequence import ContractionSequence
from tww_neo4j.database import names
from tww_neo4j.database.batches import RELATIONSHIP_BATCH, Change, in_batches
from tww_neo4j.database.connection import Connection, ServerMemoryError, Transaction
from tww_neo4j.database.origin import Origin
from tww_neo4j.database.outputs import LABEL, PROPERTY, RELATIONSHIP, Claim, Output
from tww_neo4j.database.schema import ensure_schema
from tww_neo4j.database.sequences import store_sequence
from tww_neo4j.errors import InputError
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers import checks
from tww_neo4j.solvers.distances.all_pairs import DistancesResult
from tww_neo4j.solvers.results import Result

COUNTERS = {
    LABEL: ("nodeLabelsWritten", "nodeLabelsRemoved"),
    PROPERTY: ("nodePropertiesWritten", "nodePropertiesRemoved"),
    RELATIONSHIP: ("relationshipsWritten", "relationshipsRemoved"),
}
_ONE_TRANSACTION = 10_000  # changes


def write_sequence(db: Connection, result: ContractionSequence | Bicliques, name: str) -> dict[str, int]:
    sequence = result.sequence if isinstance(result, Bicliques) else result
    checks.sequence(sequence.graph, sequence._pairs)
    if not isinstance(result, Bicliques):
        return store_sequence(db, sequence, None, name)
    tree = result._tree
    checks.bicliques(result.graph, tree.leaves, tree.first[result._sides], tree.size[result._sides])
    return store_sequence(db, sequence, result._sides, name)


def write_result(
    db: Connection, result: Result, claim: Claim, partition: tuple[str, Any] | None = None
) -> dict[str, int]:
    """With `partition`, the caller has taken the claim and will complete it."""
    origin, output = Origin.of(result.graph), replace(claim.output, within=partition)
    if output.kind not in result._written_as:
        ways = " or ".join(result._written_as) or "nothing"
        raise InputError(f"A {type(result).__name__} is written as: {ways}; not as a {output.kind}.")
    if (outcome := getattr(result, "outcome", "found")) != "found":
        raise InputError(f"The outcome is {outcome!r}, so there is no answer to write.")
    result.check()
    standing = db.read(claim.check)
    current = output.current(db) if standing.may_be_held else {}
    difference: Callable[..., tuple[Change, list[str]]] = (
        _relationships if output.kind == RELATIONSHIP else _nodes
    )
    additions, stale = difference(result, origin, output, current)
    find = "()-[x]->()" if output.kind == RELATIONSHIP else "(x)"
    _, holds = output.holders("x")
    if output.kind == RELATIONSHIP:
        holds = f"x:{names.quote(output.name)}"
    elif output.labels:
        holds += f" AND x{names.any_of(output.labels)}"
    removals = Change(
        f"MATCH {find} WHERE elementId(x) = $stale[i] WITH x WHERE {holds} {output.removal('x')} RETURN count(*)",
        {"stale": stale},
        additions.batch,
        {"partition": partition and partition[1]},
    )
    # Removing first keeps a half-written independent set independent.
    changes, counts = (removals, additions), [0, 0]
    if partition is not None:
        counts = [sum(in_batches(db, change, claim.confirm)) for change in changes]
    elif not standing.complete or stale or additions.size:
        counts = _apply(db, claim, changes)
    written, removed = COUNTERS[output.kind]
    return {written: counts[1], removed: counts[0], "nodesSkipped": additions.size - counts[1]}


def _apply(db: Connection, claim: Claim, changes: tuple[Change, ...]) -> list[int]:
    def all_at_once(tx: Transaction) -> list[int]:
        claim.take(tx)
        counts = [change.apply(tx, 0, change.size) if change.size else 0 for change in changes]
        claim.complete(tx)
        return counts

    ensure_schema(db)
    if sum(change.size for change in changes) <= _ONE_TRANSACTION:
        try:
            return db.write(all_at_once)
        except ServerMemoryError:
            pass
    db.write(claim.take)
    counts = [sum(in_batches(db, change, claim.confirm)) for change in changes]
    db.write(claim.complete)
    return counts


def _nodes(
    result: Result, origin: Origin, output: Output, current: dict[str, Any]
) -> tuple[Change, list[str]]:
    vertices, values = result._node_values()
    wanted: list[Any] = [True] * len(vertices) if output.kind == LABEL else values.tolist()
    differs: Any = slice(None)
    if current:
        old = [current.pop(element_id, None) for element_id in origin.element_ids[vertices]]
        differs = np.array([type(a) is not type(b) or a != b for a, b in zip(old, wanted)], bool)
    find, lists = origin.match(vertices[differs])
    name = names.quote(output.name)
    if output.kind == PROPERTY:
        lists["value"] = values[differs]
    update = f"SET n:{name}" if output.kind == LABEL else f"SET n.{name} = $value[i]"
    return Change(f"{find} {update} RETURN count(*)", lists, constants=origin.constants), list(current)


def _relationships(
    result: DistancesResult, origin: Origin, output: Output, current: dict[str, Any]
) -> tuple[Change, list[str]]:
    pairs: Array = result._pairs()
    ids = origin.element_ids
    present = {
        (min(a, b), max(a, b), distance): element_id for element_id, (a, b, distance) in current.items()
    }
    kept = [
        present.get((min(a, b), max(a, b), distance))
        for a, b, distance in zip(ids[pairs[0]], ids[pairs[1]], pairs[2].tolist())
    ]
    source, target, distance = pairs[:, np.array([element_id is None for element_id in kept], bool)]
    (find_source, sources), (find_target, targets) = origin.match(source, "a"), origin.match(target)
    query = f"""{find_source} {find_target}
        CREATE (a)-[:{names.quote(output.name)} {{distance: $distance[i]}}]->(n) RETURN count(*)"""
    lists, stale = {**sources, **targets, "distance": distance}, list(current.keys() - set(kept))
    return Change(query, lists, RELATIONSHIP_BATCH, origin.constants), stale
