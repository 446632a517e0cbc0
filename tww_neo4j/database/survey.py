"""What can be known about a subgraph before it is pulled: whether its names exist, and how large it is."""

from typing import NamedTuple

from tww_neo4j.database import names
from tww_neo4j.database.connection import Connection, RefusedError, Transaction
from tww_neo4j.database.definition import LABELS, Definition
from tww_neo4j.errors import unknown

# Peak bytes of Python memory for a pull, a solver and a write, fitted to the scale benchmark.
_BYTES_AT_START, _BYTES_PER_NODE, _BYTES_PER_RELATIONSHIP = 350 << 20, 500, 100
_MOST_WITNESSES = 8


class Vocabulary(NamedTuple):
    labels: list[str]
    types: list[str]
    keys: list[str]
    written_types: list[str]

    @classmethod
    def read(cls, tx: Transaction) -> "Vocabulary":
        query = """
            RETURN COLLECT { CALL db.labels() YIELD label WHERE NOT label STARTS WITH 'Tww' RETURN label },
                COLLECT { CALL db.relationshipTypes() YIELD relationshipType AS t
                    WHERE NOT t STARTS WITH 'TWW_' RETURN t },
                COLLECT { CALL db.propertyKeys() YIELD propertyKey RETURN propertyKey },
                COLLECT { MATCH (o:TwwOutput {kind: 'relationship'}) RETURN o.name }"""
        return cls(*tx.one(query))

    def check(self, definition: Definition) -> None:
        properties = (
            *definition.node_filter,
            *definition.node_properties,
            definition.key_property,
            definition.partition_property,
        )
        for kind, used, known in (
            ("label", (*definition.node_labels, *definition.via_labels), self.labels),
            ("relationship type", definition.relationship_types, self.types),
            ("property", [name for name in properties if name not in (None, LABELS)], self.keys),
        ):
            for name in used:
                if name not in known:
                    raise unknown(kind, name, known)

    def types_of(self, definition: Definition) -> list[str]:
        """With none named, all of the users' own: a result written as relationships must not feed back."""
        if definition.relationship_types:
            return list(definition.relationship_types)
        return sorted(set(self.types) - set(self.written_types))


class Counts(NamedTuple):
    nodes: int
    relationships: int  # leaving those nodes, wherever they end
    all_relationships: int  # of those types in the whole database

    @property
    def bytes_needed(self) -> int:
        return _BYTES_AT_START + _BYTES_PER_NODE * self.nodes + _BYTES_PER_RELATIONSHIP * self.relationships


def quick_counts(tx: Transaction, definition: Definition, types: list[str]) -> Counts:
    """Upper bounds from the count store, in constant time."""
    starts = [names.any_of([label]) for label in definition.node_labels] or [""]
    kinds = [names.any_of([name]) for name in types]
    patterns = [
        [f"({start})" for start in starts],
        [f"({start})-[{kind}]->()" for start in starts for kind in kinds],
        [f"()-[{kind}]->()" for kind in kinds],
    ]
    parts = [
        f"MATCH {pattern} WITH count(*) AS found RETURN {at} AS at, found"
        for at, each in enumerate(patterns)
        for pattern in each
    ]
    rows = tx.rows(" UNION ALL ".join(parts))
    return Counts(*(sum(row["found"] for row in rows if row["at"] == at) for at in range(3)))


def exact_counts(tx: Transaction, definition: Definition, types: list[str]) -> Counts:
    where, parameters = definition.predicate()
    leaving = f"COUNT {{ (n)-[{names.any_of(types)}]->() }}" if types else "0"
    query = f"MATCH (n{names.any_of(definition.node_labels)}) WHERE {where} RETURN count(n), sum({leaving})"
    nodes, relationships = tx.one(query, **parameters)
    return Counts(nodes, relationships, quick_counts(tx, definition, types).all_relationships)


def witness_expressions(db: Connection, definition: Definition) -> list[str]:
    """Expressions on `n` whose values tell one node from another that took its id."""
    if definition.key_property:
        return [f"n.{names.quote(definition.key_property)}"]
    query = """
        SHOW CONSTRAINTS YIELD type, entityType, labelsOrTypes, properties
        WHERE entityType = 'NODE' AND (type CONTAINS 'UNIQUE' OR type CONTAINS 'KEY')
        RETURN labelsOrTypes[0] AS label, properties"""
    try:
        constraints = [row for row in db.fetch(query) if row["label"] not in names.OWN_LABELS]
    except RefusedError as error:
        if error.code != "Forbidden":
            raise
        return []
    constraints.sort(key=lambda row: row["label"] not in definition.node_labels)
    return [
        f"CASE WHEN n:{names.quote(row['label'])} THEN n.{names.quote(key)} END"
        for row in constraints
        for key in row["properties"]
    ][:_MOST_WITNESSES]
