"""Pull, solve, write: one algorithm on one subgraph."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

from tww_neo4j.database import lookups
from tww_neo4j.database.connection import Connection
from tww_neo4j.database.origin import Origin
from tww_neo4j.database.outputs import LABEL, PROPERTY, RELATIONSHIP, Claim, Output
from tww_neo4j.database.pull import Request, pull
from tww_neo4j.database.snapshot_cache import SnapshotCache
from tww_neo4j.database.stored_tree import Header
from tww_neo4j.database.write_back import write_result, write_sequence
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import objects
from tww_neo4j.procedures import settings
from tww_neo4j.procedures.arguments import Inputs
from tww_neo4j.procedures.catalogue import Procedure
from tww_neo4j.procedures.table import Table

OUTPUT_SETTINGS = {"write_label": LABEL, "write_property": PROPERTY, "write_relationship_type": RELATIONSHIP}


@dataclass(frozen=True)
class Policy:
    """What the caller allows and lends. The defaults suit a person; a worker trusts its jobs less."""

    stored_cypher: bool = False
    given_cypher: bool = True
    overwrite: bool = True
    element_ids: bool = False  # name nodes by element id, not by key
    client: Any = None
    cache: SnapshotCache | None = None
    on_phase: Callable[[str], None] | None = None

    def enter(self, phase: str) -> None:
        if self.on_phase:
            self.on_phase(phase)


class Answer(NamedTuple):
    table: Table
    summary: dict[str, Any]
    result: Any = None


class Share(NamedTuple):
    """One partition's part in a write whose claim is held for it."""

    claim: Claim | None
    partition: tuple[str, Any]


def output_of(config: settings.Settings) -> tuple[str, str] | None:
    """(kind, name), if the procedure writes a label, property or relationship type."""
    if not isinstance(config, settings.Writes):
        return None
    given = [(kind, name) for key, kind in OUTPUT_SETTINGS.items() if (name := getattr(config, key, None))]
    if len(given) != 1:
        raise InputError("Give exactly one of writeLabel and writeProperty.")
    return given[0]


def solve(procedure: Procedure, config: Any, inputs: Inputs, element_ids: bool = False) -> Answer:
    algorithm, graph, began = procedure.algorithm, inputs.graph, time.monotonic()
    assert algorithm
    result = algorithm.solve(config, inputs)
    summary = dict(zip(algorithm.summary, algorithm.summarize(result))) | graph.summary
    summary |= {"method": getattr(result, "sequence", result).method, "computeMillis": _millis(began)}
    summary |= {"nodeCount": len(graph), "relationshipCount": graph.edge_count}
    if procedure.mode != "stream":
        return Answer(Table.of_rows(procedure.columns, [summary]), summary, result)
    ids = graph._origin.element_ids if element_ids else objects(graph.nodes)
    return Answer(Table(algorithm.stream, list(algorithm.rows(result))).with_nodes_as(ids), summary, result)


def execute(
    db: Connection,
    procedure: Procedure,
    config: Any,
    request: Request,
    policy: Policy,
    share: Share | None = None,
) -> Answer:
    policy.enter("pulling")
    began, stores = time.monotonic(), isinstance(config, settings.WritesSequence)
    inputs = _inputs(db, procedure, _for_storing(db, request, config) if stores else request, policy)
    graph, output = inputs.graph, output_of(config)
    claim = (
        share.claim if share else output and Claim.of(*output, Origin.of(graph).definition, config.overwrite)
    )
    # A refusal should come before the solving, not after it.
    if claim and db.read(claim.check).may_be_held and getattr(config, "warm_start", False):
        inputs = inputs._replace(
            start=_written_before(db, graph, replace(claim.output, within=share and share.partition))
        )
    if stores and not config.warm_start:
        graph.sequence = graph._bicliques = None
    timings = {"preProcessingMillis": _millis(began)}
    policy.enter("solving")
    table, summary, result = solve(procedure, config, inputs, policy.element_ids)
    summary |= timings
    if procedure.mode == "write":
        policy.enter("writing")
        began = time.monotonic()
        summary |= {
            column: 0 for column in procedure.columns if column.endswith(("Written", "Removed", "Skipped"))
        }
        if stores:
            summary |= write_sequence(db, result, config.sequence)
        elif claim and getattr(result, "outcome", "found") == "found":
            summary |= write_result(db, result, claim, share.partition if share else None)
        summary["writeMillis"] = _millis(began)
    return Answer(
        table if procedure.mode == "stream" else Table.of_rows(procedure.columns, [summary]), summary, result
    )


def _inputs(db: Connection, procedure: Procedure, request: Request, policy: Policy) -> Inputs:
    if not (
        policy.cache
        and request.snapshot
        and procedure.mode == "stats"
        and not request.definition.node_properties
    ):
        return Inputs(pull(db, request), client=policy.client)
    graph = policy.cache.pull(db, request)
    if graph._origin.definition.node_properties:
        return Inputs(pull(db, request), client=policy.client)
    return Inputs(
        graph, None, policy.client, partial(lookups.element_ids_by_key, db, graph._origin.definition)
    )


def _for_storing(db: Connection, request: Request, config: Any) -> Request:
    """Here `sequence` names what is written. It is read too if it is there and describes the same subgraph."""
    header = db.read(lambda tx: Header.find(tx, config.sequence))
    defined = (
        config.model_fields_set & {"node_labels", "relationship_types"} or not request.definition.selects_all
    )
    if header is None or (defined and request.definition.identity != header.definition.identity):
        return request._replace(sequence=None)
    if not config.warm_start and not request.snapshot:
        return request._replace(sequence=None, definition=request.resolved(header))
    return request


def _written_before(db: Connection, graph: Graph, output: Output) -> dict[Any, Any]:
    current = output.current(db)
    vertices = Origin.of(graph).places(current)
    return dict(zip(graph._ids(vertices[vertices >= 0]), objects(current.values())[vertices >= 0]))


def _millis(began: float) -> int:
    return round(1000 * (time.monotonic() - began))
