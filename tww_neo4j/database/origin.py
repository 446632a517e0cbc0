"""What a pulled graph remembers, so that a write finds the same nodes again.

Neo4j gives a deleted node's element id to a new node within a second. So a write also checks the key
property, or else a property under a uniqueness constraint, and the node's place in a stored sequence.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tww_neo4j.database import names
from tww_neo4j.database.definition import Definition
from tww_neo4j.database.reader import Places
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import objects
from tww_neo4j.runtime.jit import Array


class Anchor(NamedTuple):
    sequence: str
    generation: int
    is_leaf: Array  # bool[n]


@dataclass
class Origin:
    definition: Definition
    element_ids: Array  # object[n]
    witnesses: dict[str, Array]  # by the expression on `n` that gave them; None where there was no value
    anchor: Anchor | None = None

    @staticmethod
    def of(graph: Graph) -> "Origin":
        if graph._origin is None:
            raise InputError("This result is not of a pulled graph, so it has no nodes in Neo4j to go to.")
        return graph._origin

    def places(self, element_ids: Iterable[str]) -> Array:
        """The vertex of each element id, or -1."""
        return self._places(objects(element_ids))

    @cached_property
    def _places(self) -> Places:
        return Places(self.element_ids)

    def match(self, vertices: Array, variable: str = "n") -> tuple[str, dict[str, Any]]:
        """Cypher that binds `variable` to the i-th of these vertices if it is still that node, and its lists."""
        lists: dict[str, Any] = {f"{variable}_id": self.element_ids[vertices]}
        conditions = [
            f"n{names.any_of(self.definition.node_labels)}"
            if self.definition.node_labels
            else names.users_node("n")
        ]
        for at, (expression, values) in enumerate(self.witnesses.items()):
            lists[f"{variable}_{at}"] = values[vertices]
            conditions.append(f"(${variable}_{at}[i] IS NULL OR {expression} = ${variable}_{at}[i])")
        if self.anchor and not self.definition.key_property:
            lists[f"{variable}_is_leaf"] = self.anchor.is_leaf[vertices]
            # Once that generation is replaced or dropped, it can vouch for nobody.
            conditions.append(f"""CASE
                WHEN NOT ${variable}_is_leaf[i] OR EXISTS {{ (n)<-[:TWW_MERGES]-(:TwwPart {{generation: $anchor[1]}}) }}
                THEN true ELSE NOT EXISTS {{ (:TwwSequence {{name: $anchor[0], generation: $anchor[1]}}) }} END""")
        found = f"MATCH (n) WHERE elementId(n) = ${variable}_id[i] WITH * WHERE {' AND '.join(conditions)}"
        return (found if variable == "n" else f"{found} WITH i, n AS {variable}"), lists

    @property
    def constants(self) -> dict[str, Any]:
        """The parameters that `match` needs beside its lists."""
        return {"anchor": self.anchor and [self.anchor.sequence, self.anchor.generation]}
