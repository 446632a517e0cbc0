"""Outputs: a label, property, relationship type or kind of node, as written from one subgraph."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tww_neo4j.database import names
from tww_neo4j.database.connection import Connection, Transaction
from tww_neo4j.errors import InputError

LABEL = "label"
PROPERTY = "property"
RELATIONSHIP = "relationship"
NODE = "node"  # new nodes with a label, and their relationships
OUTPUT_FORMAT = 2
OUTPUT_COLUMNS = ("kind", "name", "nodeLabels", "complete", "writtenAt", "subgraph", "error")


class Counters(NamedTuple):
    """The names of the summary's columns."""

    written: str
    removed: str


COUNTERS = {
    LABEL: Counters("nodeLabelsWritten", "nodeLabelsRemoved"),
    PROPERTY: Counters("nodePropertiesWritten", "nodePropertiesRemoved"),
    RELATIONSHIP: Counters("relationshipsWritten", "relationshipsRemoved"),
    NODE: Counters("relationshipsWritten", "relationshipsRemoved"),
}
NODE_COUNTERS = Counters("nodesWritten", "nodesRemoved")  # beside those, for that kind
SKIPPED = "nodesSkipped"


@dataclass(frozen=True)
class Output:
    kind: str
    name: str
    subgraph: str  # the `identity` of its definition
    labels: tuple[str, ...]  # that subgraph's node labels

    @cached_property
    def id(self) -> int:
        """48 bits, which every client's numbers can hold."""
        digest = hashlib.sha256(json.dumps([self.kind, self.name, self.subgraph]).encode()).digest()
        return int.from_bytes(digest[:6])

    def __str__(self) -> str:
        return f"{self.kind} {self.name!r} on {':' + '|'.join(self.labels) if self.labels else 'all'} nodes"

    @property
    def counters(self) -> Counters:
        return COUNTERS[self.kind]

    def lock(self, tx: Transaction) -> None:
        """Every transaction that changes the record of an output of this name takes this first."""
        tx.lock(f"{self.kind} {hashlib.sha256(self.name.encode()).hexdigest()[:16]}")

    @property
    def is_paged(self) -> bool:
        """Otherwise what it wrote is marked with its id."""
        return self.kind in (LABEL, PROPERTY)

    @property
    def own_nodes(self) -> str:
        """The pattern of the nodes `n` that it made, where `$id` is its id."""
        return f"(n:{names.quote(self.name)} {{twwOutput: $id}})"

    @property
    def own_label(self) -> str | None:
        return self.name if self.kind == LABEL else None

    def may_be_held(self, tx: Transaction) -> bool:
        """Of a label or a property. The database knows its names, so a new one needs no search."""
        known = "db.labels() YIELD label" if self.kind == LABEL else "db.propertyKeys() YIELD propertyKey"
        return bool(tx.one(f"CALL {known} AS name WHERE name = $name RETURN true", name=self.name))

    @property
    def is_held(self) -> str:
        """This and the next two are Cypher on a node `n`, for a label or a property."""
        name = names.quote(self.name)
        return f"n:{name}" if self.kind == LABEL else f"n.{name} IS NOT NULL"

    @property
    def value(self) -> str:
        return "true" if self.kind == LABEL else f"n.{names.quote(self.name)}"

    @property
    def removal(self) -> str:
        return f"REMOVE n{':' if self.kind == LABEL else '.'}{names.quote(self.name)}"


class OutputState(NamedTuple):
    """A `TwwOutput` node."""

    output: Output
    is_migrated: bool
    complete: bool
    revision: int | None  # rises with every change to the output

    @classmethod
    def of(cls, stored: dict[str, Any]) -> "OutputState":
        version = stored.get("formatVersion", 1)
        subgraph = stored.get("definition" if version == 1 else "subgraph", "")
        output = Output(stored["kind"], stored["name"], subgraph, tuple(stored.get("nodeLabels", ())))
        if version not in (1, OUTPUT_FORMAT):
            raise InputError(
                f"The {output} is recorded in format {version}, and this release reads up to format "
                f"{OUTPUT_FORMAT}. Upgrade tww-neo4j."
            )
        return cls(output, version == OUTPUT_FORMAT, stored.get("complete") is True, stored.get("revision"))


def namesakes(tx: Transaction, output: Output) -> dict[int, OutputState]:
    """All outputs of this kind and name, by id. Under their lock, no commit to them is half visible."""
    output.lock(tx)
    query = "MATCH (o:TwwOutput {kind: $kind, name: $name}) RETURN properties(o)"
    states = map(OutputState.of, tx.one(query, kind=output.kind, name=output.name))
    return {state.output.id: state for state in states}


def all_outputs(db: Connection) -> list[Output]:
    stored = db.read(lambda tx: tx.steady("MATCH (o:TwwOutput) RETURN properties(o) AS all"))
    return [OutputState.of(row["all"]).output for row in stored]


def list_outputs(db: Connection) -> list[dict[str, Any]]:
    return db.fetch("""
        MATCH (o:TwwOutput)
        RETURN o.kind AS kind, o.name AS name, o.nodeLabels AS nodeLabels, o.complete AS complete,
            o.writtenAt AS writtenAt, coalesce(o.subgraph, o.definition) AS subgraph, o.error AS error
        ORDER BY kind, name, subgraph""")
