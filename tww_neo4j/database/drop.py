"""Removing what the product wrote."""

from collections import Counter

from tww_neo4j.database import names
from tww_neo4j.database.batches import until_gone
from tww_neo4j.database.connection import Connection
from tww_neo4j.database.outputs import Output, list_outputs
from tww_neo4j.database.schema import drop_schema
from tww_neo4j.database.sequences import drop_sequence
from tww_neo4j.database.write_back import COUNTERS
from tww_neo4j.errors import InputError, some


def drop(
    db: Connection,
    sequence: str | None,
    outputs: dict[str, str | None],
    node_labels: tuple[str, ...] | None,
    everything: bool,
) -> dict[str, int]:
    """`outputs` gives a name, or None, for each kind."""
    named = {kind: name for kind, name in outputs.items() if name is not None}
    if len(named) + (sequence is not None) + bool(everything) != 1:
        raise InputError(
            "Say what to drop: one sequence, label, property or relationship type, or everything."
        )
    if node_labels is not None and not named:
        raise InputError("Node labels narrow the drop of a label, property or relationship type only.")
    removed = Counter(dict.fromkeys((counters[1] for counters in COUNTERS.values()), 0))
    known = [Output(row["kind"], row["name"], tuple(row["nodeLabels"])) for row in list_outputs(db)]
    chosen = [
        each
        for each in known
        if everything or (named.get(each.kind) == each.name and node_labels in (None, each.labels))
    ]
    if named and not chosen:
        [(kind, name)] = named.items()
        raise InputError(
            f"tww wrote no {kind} {name!r} there, so none is dropped. It wrote: {some(map(str, known)) or 'nothing'}."
        )
    # An output that selects the nodes of another goes after that one.
    while chosen:
        selecting = {label for each in chosen for label in each.labels}
        output = min(chosen, key=lambda each: each.kind == "label" and each.name in selecting)
        removed[COUNTERS[output.kind][1]] += output.drop(db)
        chosen.remove(output)
    if sequence is not None:
        removed["relationshipsRemoved"] += drop_sequence(db, sequence)
    if everything:
        removed["relationshipsRemoved"] += _drop_own_nodes(db)
    return dict(removed)


def _drop_own_nodes(db: Connection) -> int:
    db.change("MATCH (s:TwwSequence) DETACH DELETE s")
    removed = until_gone(db, "MATCH ()-[x:TWW_BICLIQUE|TWW_MERGES]->()", "DELETE x")
    # Run as a job, this must leave that job and what its worker runs on.
    spared = ("TwwWorker", "TwwLock") if db.lease else ()
    for label in names.OWN_LABELS:
        if label not in spared:
            match = f"MATCH (x:{label}) WHERE elementId(x) <> $job"
            until_gone(db, match, "DETACH DELETE x", job=db.lease.job if db.lease else "")
    if not db.lease:
        drop_schema(db)
    return removed
