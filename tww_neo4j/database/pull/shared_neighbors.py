"""Edges through other nodes: a shared neighbour, or the same node at the end of a path."""

from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.database import names
from tww_neo4j.database.pull.nodes import Nodes
from tww_neo4j.database.reader import Reader
from tww_neo4j.database.subgraph.vocabulary import Relationships
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size

_ROWS_AT_ONCE = 4096


def shared_neighbors(
    reader: Reader, nodes: Nodes, selected: Relationships, direct: Csr, limit: int | None
) -> Hubs:
    """Together with the `direct` edges."""
    definition = nodes.origin.definition
    hubs = nodes.handles
    reach = None  # a row for each node, with the hubs of the last step that it comes to
    for labels in definition.via_steps:
        step, hubs = _step(reader, hubs, labels, definition.without_labels, selected)
        check_size("A step of via_path" if definition.via_path else "The subgraph", step.nnz, limit)
        reach = step if reach is None else _product(reach, step, limit)

    n = len(nodes.handles)
    members = csr.transpose(csr.from_matrix(reach), len(hubs))
    # Later there may be no transaction in which to ask.
    largest = _description(reader, hubs[members.degrees.argmax()]) if len(hubs) else ""
    return Hubs(csr.stacked(members, csr.edge_rows(direct)), n, largest, limit)


def _description(reader: Reader, handle: Any) -> str:
    found, columns = reader.columns(reader.array([handle]), ["labels(n)", "properties(n)", "elementId(n)"])
    if len(found) == 0:
        return "A hub that is gone by now"
    (labels,), (properties,), (element_id,) = columns
    return f"The hub {names.sketch(labels, properties)}, element id {element_id},"


def _step(
    reader: Reader, handles: Array, labels: tuple[str, ...], without: tuple[str, ...], selected: Relationships
) -> tuple[Any, Array]:
    """A matrix from these nodes to their neighbours with one of the labels, and the handles of those."""
    conditions = [names.has_label("b", labels, "viaLabels"), selected.condition]
    if without:
        conditions.append(f"NOT {names.has_label('b', without, 'withoutLabels')}")
    pattern = f"(a)-{selected.pattern}-(b) WHERE {' AND '.join(conditions)}"
    parameters = selected.parameters | {"viaLabels": list(labels), "withoutLabels": list(without)}
    places, far = reader.expanded(handles, pattern, **parameters)
    columns, neighbors = pd.factorize(far)
    return csr.group(len(handles), places, columns).matrix(len(neighbors)), np.asarray(neighbors)


def _product(reach: Any, step: Any, limit: int | None) -> Any:
    """In blocks, so that one past the limit is refused before it fills the memory."""
    from scipy.sparse import vstack

    blocks = []
    for begin in range(0, max(1, reach.shape[0]), _ROWS_AT_ONCE):
        blocks.append(reach[begin : begin + _ROWS_AT_ONCE] @ step)
        check_size("What the nodes reach along via_path", sum(block.nnz for block in blocks), limit)
    return vstack(blocks, format="csr")
