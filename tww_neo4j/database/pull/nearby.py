"""Reading only what a search reaches, a level at a time, for as long as that is cheaper than a full pull."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.database import names
from tww_neo4j.database.connection import Connection
from tww_neo4j.database.pull.details import Details
from tww_neo4j.database.pull.nodes import Nodes
from tww_neo4j.database.pull.request import Request
from tww_neo4j.database.reader import Places, Reader, reading
from tww_neo4j.database.subgraph import survey
from tww_neo4j.database.subgraph.definition import Definition
from tww_neo4j.database.subgraph.origin import PulledGraph, Witness, find_witnesses
from tww_neo4j.database.subgraph.vocabulary import Relationships, Vocabulary
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import objects
from tww_neo4j.graph.orientation import NATURAL, REVERSE
from tww_neo4j.runtime import notices
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size, size_limit

# Costs, in the time that a full pull takes for one relationship.
_NODE_COST = 8
_LEVEL_COST = 3000  # of its round trips
_REBUILDING_SHARE = 0.1  # of reading a graph, for making and searching it again
# The share of a full pull that may be spent before it: on a search that says where it ends, and on any other.
_BOUNDED_SHARE = 0.5
_UNBOUNDED_SHARE = 0.05


class Reach(NamedTuple):
    """The nodes that a search names, and how far it goes from them."""

    element_ids: tuple[str, ...]
    keys: tuple[Any, ...]
    label: str | None
    is_bounded: bool
    # In a part of the graph, the vertices whose edges can change the answer. The part must have them all.
    open_vertices: Callable[[Graph], Array]
    written_property: str | None = None  # its holders are read too, since a write must answer for them


def pull_nearby(db: Connection, request: Request, reach: Reach, is_counted: bool) -> PulledGraph | None:
    """None if a full pull does better. If `is_counted`, the summary has the whole subgraph's counts."""
    definition = request.definition
    if request.sequence or request.snapshot or definition.has_cypher or definition.via_steps:
        return None
    vocabulary = db.read(Vocabulary.read)
    selected = vocabulary.relationships(definition)
    whole = db.read(lambda tx: survey.quick_counts(tx, definition, selected))
    budget = (_BOUNDED_SHARE if reach.is_bounded else _UNBOUNDED_SHARE) * _cost(
        whole.nodes, whole.relationships
    )
    if reach.is_bounded and whole.nodes + whole.relationships > size_limit(request.size_limit):
        budget = np.inf
    if budget < 2 * _LEVEL_COST or not selected.types:
        return None
    vocabulary.check(db, definition)
    witnesses = find_witnesses(db, definition)
    degree = whole.relationships / max(1, whole.nodes)
    try:
        graph = reading(
            db, lambda reader: _Part(reader, request, selected, witnesses).grow(reach, budget, degree)
        )
    except InputError:
        if budget == np.inf:
            raise
        # The error of a full pull can say what the subgraph does hold.
        return None
    # So can its warning.
    if graph is None or (graph.edge_count == 0 and not _has_an_edge(db, definition, selected)):
        return None
    graph.origin.as_of = vocabulary.read_at
    is_known = len(definition.node_labels) <= 1 and not survey.Census.is_exact_for(definition)
    if is_counted and not is_known:
        whole = db.read(lambda tx: survey.exact_counts(tx, definition, selected))
    counts = {"nodeCount": whole.nodes, "relationshipCount": whole.relationships}
    graph.summary |= counts if is_counted or is_known else dict.fromkeys(counts)
    return graph


def _has_an_edge(db: Connection, definition: Definition, selected: Relationships) -> bool:
    where, parameters = definition.predicate()
    query = f"""
        MATCH {definition.node_pattern} WHERE {where} WITH n AS a
        MATCH (a)-{selected.pattern}->(n) WHERE {selected.condition} AND {where} AND n <> a RETURN 1 LIMIT 1"""
    return bool(db.fetch(query, **parameters, **selected.parameters))


def _cost(nodes: float, relationships: float) -> float:
    return _NODE_COST * nodes + relationships


class _Part:
    """The nodes that were met, and all relationships of those that were *opened*."""

    def __init__(
        self, reader: Reader, request: Request, selected: Relationships, witnesses: list[Witness]
    ) -> None:
        self.reader = reader
        self.request = request
        self.definition = request.definition
        self.selected = selected
        self.witnesses = witnesses
        self.details = Details.of(self.definition, selected, request.types)
        self.met = reader.array([])  # also those outside the subgraph
        self.opened = reader.array([])
        self._unread = reader.array([])
        self._handles = reader.array([])
        self._columns: list[list[Any]] = []
        # Each has the tails, the heads, whether it was found from its head, and an array for each detail.
        no_details = self.details.arrays([[] for _ in self.details.expressions()])
        self._batches = [[self.met, self.met, np.zeros(0, bool), *no_details]]

    def grow(self, reach: Reach, budget: float, usual_degree: float) -> PulledGraph | None:
        self._meet(self._named(reach))
        spent = 0.0
        while True:
            size = _cost(len(self.met), self._relationship_count)
            spent += _LEVEL_COST + _REBUILDING_SHARE * size
            if spent + size > budget:
                return None
            check_size(
                "What the search reaches", len(self.met) + self._relationship_count, self.request.size_limit
            )
            nodes = Nodes(self.reader, self._read, self.definition, self.witnesses)
            with notices.collecting() as warnings:
                graph = self._graph(nodes)
            with notices.collecting():
                frontier = np.setdiff1d(nodes.handles[reach.open_vertices(graph)], self.opened)
            if len(frontier) == 0:
                for message in warnings:
                    notices.warn(message)
                return graph
            expected = usual_degree * len(frontier) * len(self._directions)
            if spent + size + _cost(expected, expected) > budget:
                return None
            self._open(frontier)

    @property
    def _relationship_count(self) -> int:
        return sum(len(batch[0]) for batch in self._batches)

    @property
    def _directions(self) -> tuple[bool, ...]:
        """Whether relationships are followed from their heads."""
        orientation = self.definition.rules.orientation
        if orientation in (NATURAL, REVERSE):
            return (orientation == REVERSE,)
        return False, True

    def _named(self, reach: Reach) -> Array:
        definition = self.definition
        conditions = []
        if reach.keys and definition.key_property:
            conditions.append(f"n.{names.quote(definition.key_property)} IN $twwKeys")
        if reach.label:
            conditions.append(f"n:{names.quote(reach.label)}")
        if reach.written_property:
            conditions.append(f"n.{names.quote(reach.written_property)} IS NOT NULL")
        # On a command line, 7 may mean the text "7".
        keys = [*reach.keys, *map(str, reach.keys)]
        found = [self.reader.handles_of(objects(reach.element_ids))[0]]
        found += [
            self.reader.select(definition.node_pattern, [], each, twwKeys=keys)[0] for each in conditions
        ]
        return np.concatenate(found)

    def _meet(self, handles: Array) -> None:
        self._unread = np.setdiff1d(handles, self.met)
        self.met = np.concatenate((self.met, self._unread))

    def _read(self, expressions: list[str]) -> tuple[Array, list[list[Any]]]:
        where, parameters = self.definition.predicate()
        found, columns = self.reader.columns(self._unread, expressions, where, **parameters)
        self._handles = np.concatenate((self._handles, found))
        self._columns = [old + new for old, new in zip(self._columns, columns)] if self._columns else columns
        return self._handles, self._columns

    def _open(self, frontier: Array) -> None:
        selected = self.selected
        far_ends = [frontier]

        def add(is_backwards: bool, places: Array, far: Array, *values: list[Any]) -> None:
            ends = (far, frontier[places]) if is_backwards else (frontier[places], far)
            self._batches.append([*ends, np.full(len(far), is_backwards), *self.details.arrays(list(values))])
            far_ends.append(far)

        for is_backwards in self._directions:
            step = f"(a)<-{selected.pattern}-(b)" if is_backwards else f"(a)-{selected.pattern}->(b)"
            self.reader.expand(
                frontier,
                f"{step} WHERE {selected.condition}",
                partial(add, is_backwards),
                self.details.expressions(),
                **selected.parameters,
                **self.details.parameters,
            )
        self.opened = np.concatenate((self.opened, frontier))
        self._meet(np.concatenate(far_ends))

    def _graph(self, nodes: Nodes) -> PulledGraph:
        tails, heads, is_backwards, *arrays = map(np.concatenate, zip(*self._batches))
        is_repeat = is_backwards & (Places(self.opened)(tails) >= 0) & (len(self._directions) > 1)
        tails = nodes.places(tails)
        heads = nodes.places(heads)
        kept = ~is_repeat & (tails >= 0) & (heads >= 0)
        listed = self.details.edge_list(tails[kept], heads[kept], [array[kept] for array in arrays])
        return nodes.pulled(Graph.of_edges(nodes.ids, listed, self.definition.rules))
