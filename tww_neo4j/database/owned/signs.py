"""What is noted of a node beside its element id, which Neo4j gives to another node once it is deleted.

A *sign* is a checksum of a value, or 0 for none. The record holds signs, never users' values.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple
from zlib import crc32

import numpy as np

from tww_neo4j.database import names
from tww_neo4j.database.connection import Transaction
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.jit import Array

NO_SIGN = 0
_SAMPLE = 64  # nodes from which a mark is chosen
_LEAST_DISTINCT = 0.9  # the share of a mark's values in the sample that must differ
_LIKE_AN_ID = re.compile(r"(?i:(.*_)?(id|uuid|guid))|.*[a-z](Id|ID)")


def signs_of(values: Sequence[Any]) -> Array:
    signs = np.fromiter(map(crc32, map(str.encode, map(str, values))), np.uint32, len(values))
    for place in np.flatnonzero(signs == crc32(b"None")).tolist():
        if values[place] is None:
            signs[place] = NO_SIGN
    return signs


def neighbor_signs(graph: Graph, element_ids: Array) -> Array:
    """For each vertex, a sign of which nodes are adjacent to it: the sum of their ids' signs."""
    if not graph.hubs and graph.edge_count == 0:
        return np.full(len(graph), NO_SIGN, np.uint32)
    return graph.neighbor_sums(signs_of(element_ids.tolist()))


class Traits(NamedTuple):
    """The properties by which nodes are recognised."""

    properties: tuple[str, ...] = ()  # a node's *mark* is the first of these that it has
    is_key: bool = False  # then a node with another mark is another node; otherwise it may have been edited

    @property
    def mark(self) -> str:
        """Cypher on a node `n`."""
        return f"coalesce({''.join(f'n.{names.quote(name)}, ' for name in self.properties)}null)"

    @classmethod
    def guess(cls, tx: Transaction, element_ids: Array, written: str) -> "Traits":
        """For nodes with no key. A property that is named like an id, and behaves like one, serves as a key."""
        candidates = [name for name in _telling_properties(tx, element_ids) if name != written]
        keys = tuple(filter(_LIKE_AN_ID.fullmatch, candidates))
        return cls(keys[:1], is_key=True) if keys else cls(tuple(candidates[:1]))


def _telling_properties(tx: Transaction, element_ids: Array) -> list[str]:
    """Properties whose values differ across a sample of the nodes; the most common first, then texts."""
    query = """
        WITH COLLECT { MATCH (o:TwwOutput {kind: 'property'}) RETURN o.name } AS outputs
        UNWIND $ids AS id MATCH (n) WHERE elementId(n) = id
        UNWIND keys(n) AS name WITH name, n[name] AS value
        WHERE value IS :: STRING | INTEGER AND size(toStringOrNull(value)) < 100 AND NOT name IN outputs
        RETURN collect(name), collect(value)"""
    sample = element_ids[:: max(1, len(element_ids) // _SAMPLE)]
    seen = defaultdict(list)
    for name, value in zip(*tx.one(query, ids=sample.tolist())):
        seen[name].append(value)

    def preference(name: str) -> tuple[int, bool, bool, str]:
        return -len(seen[name]), name != "name", not isinstance(seen[name][0], str), name

    telling = [name for name, values in seen.items() if len(set(values)) >= _LEAST_DISTINCT * len(values)]
    return sorted(telling, key=preference)


def look_at(
    tx: Transaction, element_ids: Array, where: str, expressions: Sequence[str], /, **parameters: Any
) -> tuple[Array, list[list[Any]]]:
    """The places of the ids whose nodes `n` pass `where`, and each expression's values on them."""
    columns = "".join(f", [n IN nodes | {each}] AS c{at}" for at, each in enumerate(expressions))
    query = f"""
        UNWIND range(0, size($ids) - 1) AS i MATCH (n) WHERE elementId(n) = $ids[i] AND {where}
        WITH collect(i) AS places, collect(n) AS nodes RETURN places{columns}"""
    places, *values = tx.one(query, ids=element_ids.tolist(), **parameters)
    return np.array(places, np.int64), values
