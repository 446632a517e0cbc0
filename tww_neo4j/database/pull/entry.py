"""A pull: the subgraph as it is now with its stored sequence mended to fit, or its snapshot."""

import numpy as np

from tww_neo4j.contraction.repair import mend
from tww_neo4j.database import names
from tww_neo4j.database.connection import Connection
from tww_neo4j.database.faults import RefusedError
from tww_neo4j.database.pull.emptiness import warn_of_no_edges, warn_of_no_nodes
from tww_neo4j.database.pull.live import read_subgraph
from tww_neo4j.database.pull.nodes import Nodes
from tww_neo4j.database.pull.request import Request
from tww_neo4j.database.pull.snapshot import read_snapshot, report_age_and_drift
from tww_neo4j.database.reader import Reader, reading
from tww_neo4j.database.stored.header import Header
from tww_neo4j.database.stored.tree import StoredTree, read_tree
from tww_neo4j.database.subgraph import survey
from tww_neo4j.database.subgraph.origin import Anchor, PulledGraph, Witness, find_witnesses
from tww_neo4j.database.subgraph.vocabulary import Vocabulary
from tww_neo4j.errors import ConflictError, InputError
from tww_neo4j.runtime.jit import Array

_ATTEMPTS = 8  # at reading a sequence that is being replaced


def pull(db: Connection, request: Request) -> PulledGraph:
    vocabulary = db.read(Vocabulary.read)
    # Only what the caller typed is checked.
    vocabulary.check(db, request.definition, request.types or ())
    if request.sequence is None:
        if request.snapshot:
            raise InputError("A snapshot is read from a stored sequence: name it with `sequence`.")
        witnesses = find_witnesses(db, request.definition)
        graph = reading(db, lambda reader: _live(reader, request, vocabulary, witnesses)[0])
        return _report_emptiness(db, graph)
    name = names.checked("sequence name", request.sequence)
    # An old generation is deleted only after the header has changed, so an unchanged header means whole.
    for _ in range(_ATTEMPTS):
        header = db.read(lambda tx: Header.read(tx, name))
        try:
            graph = _with_sequence(db, request.but(definition=request.resolved(header)), header, vocabulary)
        except (InputError, RefusedError):
            if _is_current(db, header):
                raise
        else:
            if _is_current(db, header):
                if request.snapshot:
                    return report_age_and_drift(db, graph, vocabulary)
                return _report_emptiness(db, graph)
    raise ConflictError(f"The sequence {name!r} was stored anew each time it was read. Try again later.")


def _report_emptiness(db: Connection, graph: PulledGraph) -> PulledGraph:
    """Among partitions, one without edges is no slip."""
    definition = graph.origin.definition
    if len(graph) == 0:
        warn_of_no_nodes(db, definition)
    elif not graph.hubs and graph.edge_count == 0 and not definition.partition_property:
        warn_of_no_edges(db, definition)
    return graph


def _is_current(db: Connection, header: Header) -> bool:
    return db.read(lambda tx: Header.read(tx, header.name)) == header


def _live(
    reader: Reader, request: Request, vocabulary: Vocabulary, witnesses: list[Witness]
) -> tuple[PulledGraph, Nodes]:
    selected = vocabulary.relationships(request.definition)
    graph, nodes = read_subgraph(reader, request, selected, witnesses)
    nodes.origin.as_of = vocabulary.read_at
    return graph, nodes


def _with_sequence(db: Connection, request: Request, header: Header, vocabulary: Vocabulary) -> PulledGraph:
    witnesses = find_witnesses(db, request.definition)

    def read(reader: Reader) -> tuple[PulledGraph, StoredTree, Array]:
        tree = read_tree(reader, header)
        if request.snapshot:
            graph, nodes = read_snapshot(
                reader, header, tree, request.definition, witnesses, request.size_limit
            )
        else:
            graph, nodes = _live(reader, request, vocabulary, witnesses)
        return graph, tree, tree.vertex_of_leaf(nodes.places)

    graph, tree, vertex_of_leaf = reading(db, read)
    is_leaf = np.isin(np.arange(len(graph)), vertex_of_leaf)
    graph.origin.anchor = Anchor(header.name, header.generation, is_leaf)
    # A sequence of one node is stored as a part with one half.
    stored = 1 if header.properties.get("nodeCount") == 1 else len(vertex_of_leaf)
    graph.summary.update(nodesLost=stored - int(is_leaf.sum()), nodesAdded=int((~is_leaf).sum()))
    if not request.snapshot:
        graph.sequence = mend(
            graph, tree.merges, vertex_of_leaf, header.objective, header.value, request.rebuild_above
        )
        graph.summary.update(sequenceValueThen=header.value, sequenceValueNow=graph.sequence.value)
    return graph


def estimate(db: Connection, request: Request) -> survey.Counts:
    """The counts of a subgraph, without pulling it."""
    name = request.sequence
    definition = request.definition
    if name is not None:
        definition = request.resolved(db.read(lambda tx: Header.read(tx, name)))
    if definition.has_cypher or definition.via_steps:
        raise InputError(
            "The size of a subgraph made by custom Cypher, via_labels or via_path is known only by pulling it."
        )
    vocabulary = db.read(Vocabulary.read)
    vocabulary.check(db, request.definition)
    return db.read(lambda tx: survey.exact_counts(tx, definition, vocabulary.relationships(definition)))
