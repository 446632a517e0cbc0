"""Pull, solve, write: one algorithm on one subgraph."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd

from tww_neo4j.database.connection import Connection
from tww_neo4j.database.owned.outputs import LABEL, NODE, PROPERTY, RELATIONSHIP
from tww_neo4j.database.owned.target import Target
from tww_neo4j.database.pull.entry import pull
from tww_neo4j.database.pull.nearby import pull_nearby
from tww_neo4j.database.pull.request import Request
from tww_neo4j.database.pull.snapshot_cache import SnapshotCache
from tww_neo4j.database.stored.header import Header
from tww_neo4j.database.stored.sequences import refuse_other_case
from tww_neo4j.database.subgraph import lookups
from tww_neo4j.database.subgraph.definition import Definition
from tww_neo4j.database.subgraph.origin import Origin
from tww_neo4j.database.write import writer
from tww_neo4j.database.write.writer import Share
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import objects
from tww_neo4j.problems.answers import check_answer
from tww_neo4j.procedures import settings
from tww_neo4j.procedures.arguments import Inputs
from tww_neo4j.procedures.catalogue import Procedure
from tww_neo4j.procedures.table import Table
from tww_neo4j.procedures.wording import for_a_procedure
from tww_neo4j.runtime import notices

COUNTER_ENDINGS = ("Written", "Removed", "Skipped")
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


@dataclass
class Answer:
    """An `error` in the summary says why a write, or a partition, left no complete output."""

    table: Table
    summary: dict[str, Any]
    result: Any = None
    keys: list[pd.Series] = field(default_factory=list)  # of the table's nodes, by element id
    has_failed: bool = False  # in every partition, though there are rows that say how

    def issue_warnings(self) -> None:
        for message in self.summary.get("warnings", ()):
            notices.warn(message)


def output_of(config: settings.Settings) -> tuple[str, str] | None:
    """(kind, name), if the procedure writes a label, property or relationship type."""
    if not isinstance(config, settings.Writes):
        return None
    given = [(kind, name) for key, kind in OUTPUT_SETTINGS.items() if (name := getattr(config, key, None))]
    if len(given) != 1:
        raise InputError("Give exactly one of writeLabel and writeProperty.")
    return given[0]


def target_of(config: Any, definition: Definition) -> Target | None:
    if isinstance(config, settings.WritesRoles):
        types = (config.member_relationship_type, config.grant_relationship_type)
        return Target.of(NODE, config.write_label, definition, overwrite=False).with_link_types(types)
    output = output_of(config)
    if output is None:
        return None
    return Target.of(*output, definition, config.overwrite, config.labels_named())


def solve(procedure: Procedure, config: Any, inputs: Inputs, element_ids: bool = False) -> Answer:
    algorithm = procedure.algorithm
    assert algorithm
    graph = inputs.graph
    began = time.monotonic()
    if graph.lengths is not None and config.relationship_weight_property and not algorithm.follows_weights:
        notices.warn(f"tww.{algorithm.name} makes no use of relationship_weight_property.")
    result = algorithm.solve(config, inputs._replace(is_streamed=procedure.mode == "stream"))
    # A write checks for itself, since Python's `db.write` comes that way too.
    if procedure.mode != "write":
        check_answer(result)
    summary = {column: fact.of_result(result) for column, fact in algorithm.summary.items()}
    summary |= {"nodeCount": len(graph), "relationshipCount": graph.counted_edges} | graph.summary
    summary |= {"method": getattr(result, "sequence", result).method, "computeMillis": _millis(began)}
    if procedure.mode != "stream":
        return Answer(Table.of_rows(procedure.columns, []), summary, result)
    rows = Table(algorithm.stream, list(algorithm.rows(result)))
    if not element_ids:
        return Answer(rows.with_nodes_as(objects(graph.nodes)), summary, result)
    origin = Origin.of(graph)
    return Answer(rows.with_nodes_as(origin.element_ids), summary, result, origin.key_columns())


def execute(
    db: Connection,
    procedure: Procedure,
    config: Any,
    request: Request,
    policy: Policy,
    share: Share | None = None,
) -> Answer:
    with for_a_procedure() as warnings:
        policy.enter("pulling")
        began = time.monotonic()
        inputs, target = _prepare(db, procedure, config, request, policy, share)
        pull_millis = _millis(began)

        policy.enter("solving")
        answer = solve(procedure, config, inputs, policy.element_ids)

        if procedure.mode == "write":
            policy.enter("writing")
            began = time.monotonic()
            answer.summary |= {column: 0 for column in procedure.columns if column.endswith(COUNTER_ENDINGS)}
            answer.summary |= _write(db, answer.result, config, target, share)
            answer.summary["writeMillis"] = _millis(began)
    answer.summary["preProcessingMillis"] = pull_millis
    return finished(procedure, answer, warnings)


def finished(procedure: Procedure, answer: Answer, warnings: list[str]) -> Answer:
    """With the summary complete, which is also the one row of any mode but `stream`."""
    answer.summary["warnings"] = warnings
    if procedure.mode != "stream":
        answer.table = Table.of_rows(procedure.columns, [answer.summary])
    return answer


def _prepare(
    db: Connection, procedure: Procedure, config: Any, request: Request, policy: Policy, share: Share | None
) -> tuple[Inputs, Target | None]:
    if isinstance(config, settings.WritesSequence):
        inputs = _inputs(db, procedure, config, _for_storing(db, request, config), policy)
        if not config.warm_start:
            inputs = inputs._replace(graph=inputs.graph.copy_with())
        return inputs, None
    inputs = _inputs(db, procedure, config, request, policy)
    target = share.target if share else target_of(config, Origin.of(inputs.graph).definition)
    # A search takes long enough for a refusal to be worth having before it.
    if target and isinstance(config, settings.Timed):
        earlier = writer.look_ahead(db, inputs.graph, target, share)
        if getattr(config, "warm_start", False):
            inputs = inputs._replace(start=earlier)
    return inputs, target


def _write(
    db: Connection, result: Any, config: Any, target: Target | None, share: Share | None
) -> dict[str, Any]:
    """Returns the write's columns of the summary."""
    if target is None:
        return writer.write_sequence(db, result, config.sequence)
    if reason := writer.why_unwritable(result):
        if share is None:
            writer.give_up(db, target, reason)
        return {"error": reason}
    written = writer.write_result(db, result, target, share)
    return {**written.counts, "error": written.error}


def _inputs(db: Connection, procedure: Procedure, config: Any, request: Request, policy: Policy) -> Inputs:
    # A cached snapshot holds nothing of its nodes, so it serves only a summary that reads no property.
    needs_no_nodes = procedure.mode == "stats" and not request.definition.node_properties
    if policy.cache and request.snapshot and needs_no_nodes:
        graph = policy.cache.pull(db, request)
        stored = Origin.of(graph).definition
        if not stored.node_properties:
            return Inputs(
                graph, client=policy.client, find_key=partial(lookups.element_ids_by_key, db, stored)
            )
    nearby = _nearby(db, procedure, config, request)
    return Inputs(pull(db, request) if nearby is None else nearby, client=policy.client)


def _nearby(db: Connection, procedure: Procedure, config: Any, request: Request) -> Graph | None:
    algorithm = procedure.algorithm
    if algorithm is None or algorithm.reach is None or config.method != "auto" or config.partition_property:
        return None
    reach = algorithm.reach(config, lambda part: algorithm.solve(config, Inputs(part)))
    return pull_nearby(db, request, reach, is_counted=procedure.mode != "stream")


def _for_storing(db: Connection, request: Request, config: Any) -> Request:
    """Here `sequence` names what is written. It is read too if it is there and describes the same subgraph."""
    header = db.read(lambda tx: Header.find(tx, config.sequence))
    defined = (
        config.model_fields_set & {"node_labels", "relationship_types"} or not request.definition.selects_all
    )
    if header is None and not defined:
        refuse_other_case(db, config.sequence)
    if header is None or (defined and request.definition.identity != header.definition.identity):
        return request.but(sequence=None)
    if defined and request.definition.rules != header.definition.rules:
        # A call that gives its own subgraph also says how to read its relationships, if only by default.
        return request.but(sequence=None)
    if not config.warm_start and not request.snapshot:
        return request.but(sequence=None, definition=request.resolved(header))
    return request


def _millis(began: float) -> int:
    return round(1000 * (time.monotonic() - began))
