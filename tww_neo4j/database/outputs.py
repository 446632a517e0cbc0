"""Which labels, properties and relationship types are the product's. Nothing else may be overwritten."""

import uuid
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from tww_neo4j.database import names
from tww_neo4j.database.batches import until_gone
from tww_neo4j.database.connection import Connection, Transaction
from tww_neo4j.database.definition import Definition
from tww_neo4j.database.reader import Reader, reading
from tww_neo4j.errors import ConflictError, InputError

LABEL, PROPERTY, RELATIONSHIP = "label", "property", "relationship"
_RECORD = "(o:TwwOutput {kind: $kind, name: $name, nodeLabels: $labels})"
_NAMES_IN_USE = {
    LABEL: "db.labels() YIELD label",
    PROPERTY: "db.propertyKeys() YIELD propertyKey",
    RELATIONSHIP: "db.relationshipTypes() YIELD relationshipType",
}


class Standing(NamedTuple):
    complete: bool  # tww wrote it from this subgraph, to the end
    may_be_held: bool  # if not, no scan for current values is needed


@dataclass(frozen=True)
class Output:
    """A name together with a subgraph's node labels. Its *reach* is every node with one of those labels."""

    kind: str
    name: str
    labels: tuple[str, ...]
    within: tuple[str, Any] | None = None  # narrows the reach to one partition: (property, value)

    @property
    def key(self) -> dict[str, Any]:
        return {"kind": self.kind, "name": self.name, "labels": list(self.labels)}

    def __str__(self) -> str:
        return f"{self.kind} {self.name!r} on {':' + '|'.join(self.labels) if self.labels else 'all'} nodes"

    def holders(self, variable: str = "n") -> tuple[str, str]:
        """A pattern and a condition for whatever holds this output within its reach."""
        name, reach = names.quote(self.name), names.any_of(self.labels)
        ends = ("a", "b") if self.kind == RELATIONSHIP else (variable,)
        conditions = [] if self.labels else [names.users_node(end) for end in ends]
        if self.within:
            conditions.append(f"{ends[0]}.{names.quote(self.within[0])} = $partition")
        if self.kind == RELATIONSHIP:
            return f"(a{reach})-[{variable}:{name}]->(b{reach})", " AND ".join(conditions) or "true"
        conditions.append(f"{variable}:{name}" if self.kind == LABEL else f"{variable}.{name} IS NOT NULL")
        return f"({variable}{reach})", " AND ".join(conditions)

    def removal(self, variable: str) -> str:
        name = names.quote(self.name)
        if self.kind == RELATIONSHIP:
            return f"DELETE {variable}"
        return f"REMOVE {variable}{':' if self.kind == LABEL else '.'}{name}"

    def current(self, db: Connection) -> dict[str, Any]:
        """By element id: a node's value, or a relationship's (start, end, distance)."""
        pattern, where = self.holders()
        partition = self.within and self.within[1]

        def read(reader: Reader) -> dict[str, Any]:
            if self.kind == RELATIONSHIP:
                query = f"MATCH {pattern} WHERE {where} RETURN elementId(n), elementId(a), elementId(b), n.distance"
                return {
                    row[0]: tuple(row[1:])
                    for row in map(tuple, reader.tx.inner.run(query, partition=partition))
                }
            value = "true" if self.kind == LABEL else f"n.{names.quote(self.name)}"
            _, (ids, values) = reader.select(pattern, ["elementId(n)", value], where, partition=partition)
            return dict(zip(ids, values))

        return reading(db, read)

    def clear(self, db: Connection, also: str = "true", /, **parameters: Any) -> int:
        pattern, where = self.holders("x")
        return until_gone(db, f"MATCH {pattern} WHERE {where} AND ({also})", self.removal("x"), **parameters)

    def drop(self, db: Connection) -> int:
        # Taking the token stops a writer that is under way; the record goes last, so a rerun can finish.
        db.change(f"MATCH {_RECORD} SET o.complete = false REMOVE o.writer", **self.key)
        removed = self.clear(db)
        db.change(f"MATCH {_RECORD} DELETE o", **self.key)
        return removed


@dataclass(frozen=True)
class Claim:
    """One writer's right to an output. A later writer takes it over, and the earlier one stops."""

    output: Output
    identity: str
    overwrite: bool
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, kind: str, name: str, definition: Definition, overwrite: bool) -> "Claim":
        names.refuse_reserved(kind, name)
        essential = {
            LABEL: (*definition.node_labels, *definition.via_labels),
            PROPERTY: (definition.key_property, definition.partition_property, *definition.node_filter),
            RELATIONSHIP: definition.relationship_types,
        }
        if name in essential[kind]:
            role = "key property" if kind == PROPERTY and name == definition.key_property else f"own {kind}"
            raise InputError(f"{name!r} is the subgraph's {role}, and is never written. Choose another name.")
        return cls(Output(kind, name, definition.node_labels), definition.identity, bool(overwrite))

    def check(self, tx: Transaction) -> Standing:
        """Refuse what is someone else's."""
        pattern, where = self.output.holders()
        query = f"""
            RETURN COLLECT {{ MATCH {_RECORD} RETURN properties(o) }}[0],
                EXISTS {{ CALL {_NAMES_IN_USE[self.output.kind]} AS used WHERE used = $name RETURN used }}"""
        record, name_in_use = tx.one(query, **self.output.key)
        ours = record is not None and record.get("definition") == self.identity
        if ours or self.overwrite:
            return Standing(ours and record.get("complete") is True, name_in_use)
        remedy = "Choose another name, or set overwrite to replace it for good."
        if record is not None:
            raise ConflictError(
                f"The {self.output} was written from another subgraph, {record.get('definition')}. {remedy}"
            )
        if name_in_use and tx.one(f"MATCH {pattern} WHERE {where} RETURN true LIMIT 1"):
            raise ConflictError(
                f"The {self.output} exists already, and tww did not write it for these labels. {remedy}"
            )
        return Standing(complete=False, may_be_held=False)

    def take(self, tx: Transaction) -> None:
        tx.lock("outputs")
        self.check(tx)
        query = f"MERGE {_RECORD} SET o.definition = $identity, o.writer = $token, o.complete = false"
        tx.one(query, identity=self.identity, token=self.token, **self.output.key)

    def confirm(self, tx: Transaction, then: str = "") -> None:
        query = f"MATCH {_RECORD} SET o.locked = true REMOVE o.locked WITH o WHERE o.writer = $token {then} RETURN true"
        if not tx.one(query, token=self.token, **self.output.key):
            raise ConflictError(f"Someone else wrote or dropped the {self.output} during this write.")

    def complete(self, tx: Transaction) -> None:
        self.confirm(tx, "SET o.complete = true, o.writtenAt = datetime() REMOVE o.writer")


def list_outputs(db: Connection) -> list[dict[str, Any]]:
    return db.fetch("""
        MATCH (o:TwwOutput)
        RETURN o.kind AS kind, o.name AS name, o.nodeLabels AS nodeLabels, o.complete AS complete,
            o.writtenAt AS writtenAt
        ORDER BY kind, name""")
