"""Reading a subgraph as it is now."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from tww_neo4j.database import names
from tww_neo4j.database.pull.custom import custom_nodes, custom_relationships
from tww_neo4j.database.pull.details import Details
from tww_neo4j.database.pull.nodes import Nodes
from tww_neo4j.database.pull.request import Request
from tww_neo4j.database.pull.shared_neighbors import shared_neighbors
from tww_neo4j.database.reader import Reader
from tww_neo4j.database.subgraph import survey
from tww_neo4j.database.subgraph.definition import Definition
from tww_neo4j.database.subgraph.origin import PulledGraph, Witness
from tww_neo4j.database.subgraph.survey import Census
from tww_neo4j.database.subgraph.vocabulary import Relationships
from tww_neo4j.graph import csr
from tww_neo4j.graph.edge_list import EdgeList
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size, size_limit

_SCAN_BITS = 31


class _Edges:
    """Gathers the relationships that join two of the nodes."""

    def __init__(self, nodes: Nodes, details: Details, limit: int | None) -> None:
        self.nodes = nodes
        self.details = details
        self.limit = limit
        # Each has the tails, the heads, and an array for each detail.
        self.batches = [[csr.int32([]), csr.int32([]), *details.arrays([[] for _ in details.expressions()])]]
        self.leaving = 0  # relationships from these nodes, wherever they end

    def add(self, from_places: Array, to_handles: Array, *values: list[Any]) -> None:
        # The far end is tested here: doing so in Cypher would halve the rate.
        to_places = self.nodes.places(to_handles)
        inside = (from_places >= 0) & (to_places >= 0)
        columns = [csr.int32(from_places), to_places, *self.details.arrays(list(values))]
        self.batches.append([column[inside] for column in columns])
        self.leaving += int(np.count_nonzero(from_places >= 0))
        size = len(self.nodes.handles) + sum(len(batch[0]) for batch in self.batches)
        check_size("The subgraph", size, self.limit)

    def listed(self) -> EdgeList:
        tails, heads, *arrays = map(np.concatenate, zip(*self.batches))
        return self.details.edge_list(tails, heads, arrays)


def read_subgraph(
    reader: Reader, request: Request, selected: Relationships, witnesses: list[Witness]
) -> tuple[PulledGraph, Nodes]:
    definition = request.definition
    limit = request.size_limit
    counts = survey.quick_counts(reader.tx, definition, selected)
    census = Census.of(counts)
    if counts.nodes + counts.relationships > size_limit(limit) and not definition.has_cypher:
        counts = survey.exact_counts(reader.tx, definition, selected)
        check_size(f"The subgraph of {counts.nodes:,} nodes", counts.nodes + counts.relationships, limit)
    nodes = _read_nodes(reader, definition, witnesses, limit)
    edges = _read_edges(reader, request, selected, nodes, counts)
    graph = Graph.of_edges(nodes.ids, edges.listed(), definition.rules)
    if definition.via_steps and selected.types:
        graph = _joined(graph, shared_neighbors(reader, nodes, selected, graph.csr, limit))
    nodes.origin.census = Census(len(graph), edges.leaving) if Census.is_exact_for(definition) else census
    return nodes.pulled(graph), nodes


def _read_edges(
    reader: Reader, request: Request, selected: Relationships, nodes: Nodes, counts: survey.Counts
) -> _Edges:
    details = Details.of(request.definition, selected, request.types)
    if request.definition.relationship_query:
        details, tails, heads, values = custom_relationships(
            reader, request.definition, details, request.size_limit
        )
        edges = _Edges(nodes, details, request.size_limit)
        edges.add(nodes.places(tails), heads, *values)
        return edges
    edges = _Edges(nodes, details, request.size_limit)
    if selected.types and _worth_a_scan(reader, nodes, counts):
        for packed, values in _scans(reader, selected, details):
            edges.add(nodes.places(packed >> _SCAN_BITS), packed & ((1 << _SCAN_BITS) - 1), *values)
    elif selected.types:
        step = f"(a)-{selected.pattern}->(b) WHERE {selected.condition}"
        parameters = selected.parameters | details.parameters
        reader.expand(nodes.handles, step, edges.add, details.expressions(), **parameters)
    return edges


def _joined(direct: Graph, hubs: Hubs) -> Graph:
    graph = Graph(hubs.tiny_expansion() or hubs, direct.nodes)
    graph.summary = direct.summary
    graph.typed_arcs = direct.typed_arcs
    return graph


def _read_nodes(reader: Reader, definition: Definition, witnesses: list[Witness], limit: int | None) -> Nodes:
    where, parameters = definition.predicate()

    def read(wanted: list[str]) -> tuple[Array, list[list[Any]]]:
        if not definition.node_query:
            return reader.select(definition.node_pattern, wanted, where, **parameters)
        handles = np.unique(custom_nodes(reader, definition, limit))
        return reader.columns(handles, wanted, where, **parameters)

    return Nodes(reader, read, definition, witnesses)


def _worth_a_scan(reader: Reader, nodes: Nodes, counts: survey.Counts) -> bool:
    """One scan of the types is quickest, if they fit one batch and mostly lie in the subgraph."""
    small_ids = reader.integer_ids and nodes.handles.max(initial=0) < 1 << _SCAN_BITS
    mostly_ours = 2 * counts.relationships * len(nodes.handles) > counts.all_relationships * counts.nodes
    return bool(small_ids and mostly_ours and counts.all_relationships <= reader.batch)


def _scans(reader: Reader, selected: Relationships, details: Details) -> Iterator[tuple[Array, list[Any]]]:
    """A few types are scanned one by one, which is quicker than reading each relationship's type."""
    if not details.reads_types or len(selected.types) > names.FEW:
        yield _scan(reader, selected, details)
        return
    for name in selected.types:
        packed, values = _scan(reader, selected._replace(types=[name]), details._replace(types=()))
        yield packed, [*values, np.full(len(packed), details.types.index(name))]


def _scan(reader: Reader, selected: Relationships, details: Details) -> tuple[Array, list[list[Any]]]:
    lists = ", ".join(f"collect({each})" for each in ["id(a) * $end + id(b)", *details.expressions()])
    query = f"""
        MATCH (a)-{selected.pattern}->(b) WHERE id(a) < $end AND id(b) < $end AND {selected.condition}
        RETURN {lists}"""
    packed, *values = reader.tx.one(query, end=1 << _SCAN_BITS, **selected.parameters, **details.parameters)
    return np.array(packed, np.int64), values
