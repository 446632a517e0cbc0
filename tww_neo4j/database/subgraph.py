"""Reading a subgraph as it is now."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.database import names, survey
from tww_neo4j.database.definition import LABELS, Definition
from tww_neo4j.database.origin import Origin
from tww_neo4j.database.reader import Places, Reader
from tww_neo4j.errors import InputError, some
from tww_neo4j.graph import csr
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import id_index, objects
from tww_neo4j.graph.sharing import sharing_graph
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size, size_limit

_SCAN_BITS = 31


class Nodes:
    """The nodes of a subgraph, with everything that is read from them."""

    def __init__(
        self,
        read: Callable[[list[str]], tuple[Array, list[list[Any]]]],
        definition: Definition,
        witnesses: list[str],
    ) -> None:
        wanted = [*definition.node_properties, *([LABELS] if definition.set_label else [])]
        expressions = ["labels(n)" if name == LABELS else f"n.{names.quote(name)}" for name in wanted]
        key, keyless = definition.key_property, objects([])
        # A node that is deleted during the read has no key either, but only once.
        while True:
            self.handles, columns = read(["elementId(n)", *witnesses, *expressions])
            element_ids, *values = map(objects, columns)
            earlier, keyless = keyless, element_ids[pd.isna(values[0]) if key else []]
            if len(keyless) == 0:
                break
            if not set(earlier).isdisjoint(keyless):
                raise InputError(
                    f"The key property {key!r} is missing on {len(keyless):,} nodes: {some(keyless, 3)}."
                )
        self.origin = Origin(definition, element_ids, dict(zip(witnesses, values)))
        self.properties = dict(zip(wanted, values[len(witnesses) :]))
        self.places = Places(self.handles)
        self.ids = (
            id_index(values[0], f"value of the key property {key!r}")
            if key
            else pd.Index(element_ids, dtype=object)
        )

    def dress(self, graph: Graph) -> Graph:
        graph.properties, graph._origin, definition = self.properties, self.origin, self.origin.definition
        if definition.set_label:
            held = self.properties[LABELS]
            graph._is_set = np.array([definition.set_label in labels for labels in held], bool)
            both = graph._is_set & np.array([definition.element_label in labels for labels in held], bool)
            if both.any():
                raise InputError(
                    f"Node {some(graph._ids(np.flatnonzero(both)))} is both a set and an element."
                )
        return graph


def read_subgraph(
    reader: Reader, definition: Definition, types: list[str], witnesses: list[str], limit: int | None
) -> tuple[Graph, Nodes]:
    counts = survey.quick_counts(reader.tx, definition, types)
    if counts.nodes + counts.relationships > size_limit(limit) and not definition.has_cypher:
        counts = survey.exact_counts(reader.tx, definition, types)
        check_size(f"The subgraph of {counts.nodes:,} nodes", counts.nodes + counts.relationships, limit)
    where, parameters = definition.predicate()
    labels = names.any_of(definition.node_labels)
    if definition.node_query:
        handles = np.unique(_custom(reader, definition.node_query, definition.parameters, 1, limit))
        where = f"n{labels} AND {where}" if labels else where
        nodes = Nodes(
            lambda wanted: reader.columns(handles, wanted, where, **parameters), definition, witnesses
        )
    else:
        nodes = Nodes(
            lambda wanted: reader.select(f"(n{labels})", wanted, where, **parameters), definition, witnesses
        )
    tails, heads = [csr.int32([])], [csr.int32([])]

    def keep(from_places: Array, to_handles: Array) -> None:
        # The far end is tested here: doing so in Cypher would halve the rate.
        to_places = nodes.places(to_handles)
        inside = (from_places >= 0) & (to_places >= 0)
        tails.append(csr.int32(from_places[inside]))
        heads.append(to_places[inside])
        check_size("The subgraph", len(nodes.handles) + sum(map(len, heads)), limit)

    if definition.relationship_query:
        ends = _custom(reader, definition.relationship_query, definition.parameters, 2, limit)
        keep(nodes.places(ends[0::2]), ends[1::2])
    elif types and _worth_a_scan(reader, nodes, counts):
        packed = _scan(reader, types)
        keep(nodes.places(packed >> _SCAN_BITS), packed & ((1 << _SCAN_BITS) - 1))
    elif types:
        reader.expand(nodes.handles, f"(a)-[{names.any_of(types)}]->(b)", keep)
    graph = Graph._from_indices(nodes.ids, np.concatenate(tails), np.concatenate(heads))
    if definition.via_labels and types:
        graph._adjacency = _with_shared_neighbors(reader, graph, nodes, types, limit)
    return nodes.dress(graph), nodes


def _worth_a_scan(reader: Reader, nodes: Nodes, counts: survey.Counts) -> bool:
    """One scan of the types is quickest, if they fit one batch and mostly lie in the subgraph."""
    small_ids = reader.integer_ids and nodes.handles.max(initial=0) < 1 << _SCAN_BITS
    mostly_ours = 2 * counts.relationships * len(nodes.handles) > counts.all_relationships * counts.nodes
    return bool(small_ids and mostly_ours and counts.all_relationships <= reader.batch)


def _scan(reader: Reader, types: list[str]) -> Array:
    query = f"""
        MATCH (a)-[{names.any_of(types)}]->(b) WHERE id(a) < $end AND id(b) < $end
        RETURN collect(id(a) * $end + id(b))"""
    return np.array(reader.tx.one(query, end=1 << _SCAN_BITS)[0], np.int64)


def _custom(reader: Reader, query: str, parameters: dict[str, Any], width: int, limit: int | None) -> Array:
    """The handles that a user's query returns, `width` to a row. The transaction cannot write."""
    query = query.strip().removesuffix(";")
    columns = list(reader.tx.inner.run(f"EXPLAIN {query}", parameters).keys())
    preferred = ["node"] if width == 1 else ["source", "target"]
    ends = [names.quote(name) for name in (preferred if set(preferred) <= set(columns) else columns)]
    if width == 2 and len(ends) == 1:
        ends = [f"startNode({ends[0]})", f"endNode({ends[0]})"]
    if len(ends) != width:
        wanted = (
            "one column of nodes" if width == 1 else "nodes as `source` and `target`, or one relationship"
        )
        raise InputError(f"The query must return {wanted}, and it returns {columns}.")
    present = " AND ".join(f"labels({end}) IS NOT NULL" for end in ends)
    handles = ", ".join(f"{reader.handle}({end}) AS end{at}" for at, end in enumerate(ends))
    wrapped = f"CALL () {{\n{query}\n}} WITH * WHERE {present} RETURN {handles}"

    def values() -> Iterator[Any]:
        for count, record in enumerate(reader.tx.inner.run(wrapped, parameters), 1):
            if count > most:
                check_size("The query's result", count, limit)
            yield from record

    most = size_limit(limit)
    return reader.array(list(values()))


def _with_shared_neighbors(
    reader: Reader, graph: Graph, nodes: Nodes, types: list[str], limit: int | None
) -> csr.Csr:
    step = f"(a)-[{names.any_of(types)}]-(b{names.any_of(nodes.origin.definition.via_labels)})"
    members, hub_handles = reader.expanded(nodes.handles, step)
    hub_of, hubs = pd.factorize(hub_handles)

    def describe(hub: int) -> str:
        labels, properties, element_id = reader.columns(
            hubs[hub : hub + 1], ["labels(n)", "properties(n)", "elementId(n)"]
        )[1]
        shown = ", ".join(f"{key}: {value!r:.40}" for key, value in list(properties[0].items())[:4])
        return f"The hub (:{':'.join(labels[0])} {{{shown}}}), element id {element_id[0]},"

    memberships = csr.transpose(csr.group(len(graph), members, hub_of), len(hubs))
    shared = sharing_graph(memberships, len(graph), describe, limit)
    return csr.from_matrix(shared.matrix() + graph._csr.matrix()) if graph.edge_count else shared
