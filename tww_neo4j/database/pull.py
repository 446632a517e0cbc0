"""A pull: the subgraph as it is now with its stored sequence mended to fit, or its snapshot."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.partition import compressed_graph
from tww_neo4j.contraction.repair import mend
from tww_neo4j.contraction.tree import completed, restrict
from tww_neo4j.database import names, survey
from tww_neo4j.database.connection import Connection, RefusedError
from tww_neo4j.database.definition import Definition
from tww_neo4j.database.origin import Anchor
from tww_neo4j.database.reader import Reader, reading
from tww_neo4j.database.stored_tree import Header, StoredTree, read_sides, read_tree
from tww_neo4j.database.subgraph import Nodes, read_subgraph
from tww_neo4j.errors import ConflictError, InputError
from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size

_ATTEMPTS = 8  # at reading a sequence that is being replaced


class Request(NamedTuple):
    definition: Definition
    sequence: str | None = None
    snapshot: bool = False
    allow_cypher: bool = False  # that is, Cypher out of a stored definition
    size_limit: int | None = None
    rebuild_above: float | None = None

    def resolved(self, header: Header) -> Definition:
        stored = header.definition
        if not self.definition.selects_all and self.definition.identity != stored.identity:
            raise InputError(
                f"The sequence {header.name!r} has its own subgraph, {stored.identity}. "
                "Leave out the settings that define one, or store the sequence anew."
            )
        if stored.has_cypher and not (self.allow_cypher or self.snapshot or self.definition.has_cypher):
            raise InputError(
                f"The sequence {header.name!r} is defined by Cypher that is stored in the database. "
                "If you trust it, pass allow_cypher=True, or start the worker with --allow-cypher."
            )
        return stored.also_reading(self.definition.key_property, self.definition.node_properties)


def pull(db: Connection, request: Request) -> Graph:
    if request.sequence is None:
        if request.snapshot:
            raise InputError("A snapshot is read from a stored sequence: name it with `sequence`.")
        witnesses = survey.witness_expressions(db, request.definition)
        return reading(db, lambda reader: _live(reader, request, request.definition, witnesses)[0])
    name = names.checked("sequence name", request.sequence)
    # An old generation is deleted only after the header has changed, so an unchanged header means whole.
    for _ in range(_ATTEMPTS):
        header = db.read(lambda tx: Header.read(tx, name))
        try:
            graph = _with_sequence(db, request, header)
        except (InputError, RefusedError):
            if _is_current(db, header):
                raise
        else:
            if _is_current(db, header):
                return graph
    raise ConflictError(f"The sequence {name!r} was stored anew each time it was read. Try again later.")


def _is_current(db: Connection, header: Header) -> bool:
    return db.read(lambda tx: Header.read(tx, header.name)) == header


def _live(
    reader: Reader, request: Request, definition: Definition, witnesses: list[str]
) -> tuple[Graph, Nodes]:
    vocabulary = survey.Vocabulary.read(reader.tx)
    # Only what the caller typed is checked: a stored definition's labels may be out of use by now.
    vocabulary.check(request.definition)
    return read_subgraph(reader, definition, vocabulary.types_of(definition), witnesses, request.size_limit)


def _with_sequence(db: Connection, request: Request, header: Header) -> Graph:
    definition = request.resolved(header)
    witnesses = survey.witness_expressions(db, definition)

    def read(reader: Reader) -> tuple[Graph, StoredTree, Array]:
        tree = read_tree(reader, header)
        if request.snapshot:
            survey.Vocabulary.read(reader.tx).check(request.definition)
            check_size("The snapshot", len(tree.leaves), request.size_limit)
            leaves, ours = np.sort(tree.leaves), names.users_node("n")
            nodes = Nodes(lambda wanted: reader.columns(leaves, wanted, ours), definition, witnesses)
            graph = _snapshot(reader, header, tree, nodes)
        else:
            graph, nodes = _live(reader, request, definition, witnesses)
        return graph, tree, tree.vertex_of_leaf(nodes.places)

    graph, tree, vertex_of_leaf = reading(db, read)
    is_leaf = np.isin(np.arange(len(graph)), vertex_of_leaf)
    graph._origin.anchor = Anchor(header.name, header.generation, is_leaf)
    # A sequence of one node is stored as a part with one half.
    stored = 1 if header.properties.get("nodeCount") == 1 else len(vertex_of_leaf)
    graph.summary.update(nodesLost=stored - int(is_leaf.sum()), nodesAdded=int((~is_leaf).sum()))
    if request.snapshot:
        graph.summary["snapshotAgeSeconds"] = header.age
    else:
        graph.sequence = mend(
            graph, tree.merges, vertex_of_leaf, header.objective, header.value, request.rebuild_above
        )
        graph.summary.update(sequenceValueThen=header.value, sequenceValueNow=graph.sequence.value)
    return graph


def _snapshot(reader: Reader, header: Header, tree: StoredTree, nodes: Nodes) -> Graph:
    if not header.has_bicliques:
        raise InputError(
            f"The sequence {header.name!r} was stored without bicliques, so it is no snapshot. "
            "Store them with db.write(tww.bicliques(graph), name=...) or tww.bicliques.write."
        )
    pairs, new_part = restrict(tree.merges, tree.vertex_of_leaf(nodes.places))
    sides = new_part[read_sides(reader, header, tree)]
    sides = int32(sides[(sides >= 0).all(axis=1)])
    graph = compressed_graph(nodes.ids, completed(len(nodes.ids), pairs), sides, header.objective)
    first, size = graph.sequence._tree.first[sides], graph.sequence._tree.size[sides]
    if ((first[:, 0] < first[:, 1] + size[:, 1]) & (first[:, 1] < first[:, 0] + size[:, 0])).any():
        raise InputError(f"The stored sequence {header.name!r} is not valid: a biclique's two sides overlap.")
    return nodes.dress(graph)


def estimate(db: Connection, request: Request) -> survey.Counts:
    """The counts of a subgraph, without pulling it."""

    def count(reader: Reader) -> survey.Counts:
        name = request.sequence
        definition = request.definition if name is None else request.resolved(Header.read(reader.tx, name))
        if definition.has_cypher or definition.via_labels:
            raise InputError(
                "The size of a subgraph made by custom Cypher or viaLabels is known only by pulling it."
            )
        vocabulary = survey.Vocabulary.read(reader.tx)
        vocabulary.check(request.definition)
        return survey.exact_counts(reader.tx, definition, vocabulary.types_of(definition))

    return reading(db, count)
