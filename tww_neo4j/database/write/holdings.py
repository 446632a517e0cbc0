"""Who holds a label or a property on a graph's nodes, and whether a write may replace it."""

from functools import cached_property, reduce
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.database import names
from tww_neo4j.database.batches import Change
from tww_neo4j.database.connection import Connection, Transaction
from tww_neo4j.database.owned.ledger import Ledger
from tww_neo4j.database.owned.outputs import PROPERTY, Output
from tww_neo4j.database.owned.recognition import Holders, recognise_all
from tww_neo4j.database.owned.signs import NO_SIGN, Traits, look_at, neighbor_signs, signs_of
from tww_neo4j.database.owned.target import Target
from tww_neo4j.database.reader import in_slices
from tww_neo4j.database.subgraph.origin import Origin
from tww_neo4j.database.write.assignment import PulledNodes
from tww_neo4j.errors import some
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import objects
from tww_neo4j.runtime.jit import Array

_WORTH_A_SCAN = 2_000  # nodes, from which a scan for holders is tried before they are looked up one by one
_MOST_SCANNED = 20_000  # holders


class Holdings:
    """Making one refuses what the write may not replace.

    Attributes:
        entries, vertex_of_entry: the recorded nodes that this write answers for; -1 if outside the graph.
        values: by vertex, what the node holds, or None.
        is_ours: by vertex, whether the record knows the node as this output's.
        is_as_recorded: by vertex, whether it does, and the entry is up to date.
        is_replaced: by vertex, whether the node holds a value that the record does not know, and may lose it.
    """

    def __init__(self, db: Connection, graph: Graph, target: Target, ledger: Ledger, whole: bool) -> None:
        """Unless `whole`, recorded nodes outside the graph are left alone, as other partitions' are."""
        self.db = db
        self.graph = graph
        self.target = target
        self.ledger = ledger
        self.origin = Origin.of(graph)
        record = ledger.record
        self.entries = record.entries if whole else np.sort(record.entries_of(self.origin.element_ids))
        self.vertex_of_entry = self.entries
        self.values = np.full(len(graph), None, object)
        self.is_ours = np.zeros(len(graph), bool)
        self.is_as_recorded = np.zeros(len(graph), bool)
        self.is_replaced = np.zeros(len(graph), bool)
        self._may_be_renamed = np.zeros(len(graph), bool)
        if len(self.entries):
            self.vertex_of_entry = self.origin.places(record.element_ids[self.entries])
            self._enter(recognise_all(db, record, self.entries[self.vertex_of_entry >= 0]))
        self.is_replaced[self._holders_among(np.flatnonzero(~self.is_ours))] = True
        self._foreign_ids = self.origin.element_ids[self.is_replaced & ~self._may_be_renamed]
        self.held_by_others = self._held_by_others()
        if len(self._foreign_ids):
            self._refuse_unless_allowed()

    def _enter(self, holders: Holders) -> None:
        recorded = self.ledger.record.signs.at(holders.entries)
        vertices = self.vertex_of_entry[np.searchsorted(self.entries, holders.entries)]
        is_ours = holders.is_ours
        same_neighbors = recorded.neighbors == self._neighbors[vertices]
        # A node with another key, but all else as it was, has been renamed. One that took an id has no edges yet.
        is_renamed = (
            holders.same_value & holders.same_labels & same_neighbors & (recorded.neighbors != NO_SIGN)
        )
        self._may_be_renamed[vertices] = is_renamed
        self.is_ours[vertices] = is_ours
        is_known = is_ours | is_renamed
        self.values[vertices[is_known]] = holders.values[is_known]
        is_current = is_ours & holders.same_value & same_neighbors
        is_current &= holders.same_mark | (recorded.marks == NO_SIGN)
        if self._keys is not None:
            # The pull may have seen another node under this id, or a key that the record lacks.
            is_current &= (self._keys[vertices] == recorded.marks) | (self._keys[vertices] == NO_SIGN)
        self.is_as_recorded[vertices] = is_current

    @cached_property
    def _neighbors(self) -> Array:
        return neighbor_signs(self.graph, self.origin.element_ids)

    @cached_property
    def _witnesses(self) -> dict[str, Array]:
        """The keys that the pull read, by property."""
        columns: dict[str, Array] = {}
        for witness, values in self.origin.witnesses.items():
            if not pd.isna(values).all():
                columns[witness.key] = _first_given(columns.get(witness.key, values), values)
        return columns

    @cached_property
    def _keys(self) -> Array | None:
        """Signs by vertex."""
        if not self._witnesses:
            return None
        return signs_of(reduce(_first_given, self._witnesses.values()).tolist())

    @cached_property
    def pulled_nodes(self) -> PulledNodes:
        earlier = self.ledger.record.traits
        if self._witnesses:
            traits = Traits(tuple(self._witnesses), is_key=True)
        elif earlier and earlier[0].properties:
            traits = earlier[0]
        else:
            element_ids = self.origin.element_ids
            name = self.target.output.name
            traits = self.db.read(lambda tx: Traits.guess(tx, element_ids, name))
        return PulledNodes(self.origin, traits, self._keys, self._neighbors)

    def _holders_among(self, vertices: Array) -> Array:
        """Those that hold the name, and are still the nodes that were pulled."""
        if len(vertices) >= _WORTH_A_SCAN:
            vertices = self._narrowed_by_a_scan(vertices)
        if len(vertices) == 0:
            return vertices

        def holders(tx: Transaction, portion: Array) -> Array:
            find, lists = self.origin.match(portion)
            query = f"{find} AND {self.target.output.is_held} RETURN collect(i)"
            return portion[Change(query, lists, constants=self.origin.constants).apply(tx, 0, len(portion))]

        return np.concatenate(in_slices(self.db, vertices, holders))

    def _narrowed_by_a_scan(self, vertices: Array) -> Array:
        """Most often few nodes hold the name, or none. If many do, this gives up."""
        output = self.target.output
        most = min(len(vertices), _MOST_SCANNED)
        query = f"""
            MATCH {self.origin.definition.node_pattern} WHERE {output.is_held}
            WITH n LIMIT $most RETURN collect(elementId(n))"""
        found: list[str] = self.db.read(
            lambda tx: tx.one(query, most=most)[0] if output.may_be_held(tx) else []
        )
        if len(found) == most:
            return vertices
        return np.intersect1d(vertices, self.origin.places(found)) if found else vertices[:0]

    def _held_by_others(self) -> dict[Output, Array]:
        held = {}
        for other in self.ledger.others:
            holders = recognise_all(self.db, other, other.entries_of(self._foreign_ids))
            if holders.is_ours.any():
                held[other.output] = other.element_ids[holders.entries[holders.is_ours]]
        return held

    def _refuse_unless_allowed(self) -> None:
        target = self.target
        if target.is_read or self._selects_the_nodes():
            raise target.refusal_as_input(self._where(self._foreign_ids))
        if not target.overwrite:
            holder, element_ids = next(iter(self.held_by_others.items()), (None, self._foreign_ids))
            raise target.refusal(self._where(element_ids), holder)

    def _selects_the_nodes(self) -> bool:
        """Whether it is what the nodes are known by, though the call does not name it."""
        output = self.target.output
        if output.kind == PROPERTY:
            return output.name in self._witnesses
        if self.origin.definition.node_labels or self.held_by_others:
            return False

        def count_sole_labels(tx: Transaction, portion: Array) -> int:
            return len(look_at(tx, portion, "size(labels(n)) = 1", [])[0])

        return bool(self.is_replaced.all()) or any(in_slices(self.db, self._foreign_ids, count_sole_labels))

    def _where(self, element_ids: Array) -> str:
        shown = some(self.graph.ids_of(self.origin.places(element_ids[:4])), 3)
        where = f"on the node {shown}" if len(element_ids) == 1 else f"on {len(element_ids):,} nodes: {shown}"
        if self.origin.definition.key_property:
            return where
        _, columns = self.db.read(
            lambda tx: look_at(tx, element_ids[:1], "true", ["labels(n)", "properties(n)"])
        )
        return " ".join([where, *map(names.sketch, *columns)])

    def start(self) -> dict[Any, Any]:
        """What a rerun can start from, by node id."""
        values = self.values.copy()
        if len(self._foreign_ids):
            output = self.target.output

            def read(tx: Transaction, vertices: Array) -> None:
                places, (held,) = look_at(
                    tx, self.origin.element_ids[vertices], output.is_held, [output.value]
                )
                values[vertices[places]] = objects(held)

            in_slices(self.db, np.flatnonzero(self.is_replaced), read)
        vertices = np.flatnonzero(~pd.isna(values))
        return dict(zip(self.graph.ids_of(vertices), values[vertices]))


def _first_given(first: Array, second: Array) -> Array:
    return np.where(pd.isna(first), second, first)
