"""One writer's right to an output. A later writer or a drop takes it over, and the earlier one stops."""

import uuid
from dataclasses import dataclass, field

from tww_neo4j.database import names
from tww_neo4j.database.connection import Transaction
from tww_neo4j.database.owned.outputs import NODE, OUTPUT_FORMAT, RELATIONSHIP, Output
from tww_neo4j.errors import ConflictError

THE_OUTPUT = "MATCH (o:TwwOutput {outputId: $id})"
# Revisions start from the clock, so none comes back after a drop.
FIRST_REVISION = "1000 * timestamp()"


@dataclass(frozen=True)
class Claim:
    output: Output
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    def take(self, tx: Transaction) -> None:
        output = self.output
        output.lock(tx)
        query = f"""
            MERGE (o:TwwOutput {{outputId: $id}})
            ON CREATE SET o += $fixed, o.revision = {FIRST_REVISION}
            SET o.writer = $token, o.complete = false, o.revision = o.revision + 1"""
        fixed = {
            "formatVersion": OUTPUT_FORMAT,
            "kind": output.kind,
            "name": output.name,
            "subgraph": output.subgraph,
            "nodeLabels": list(output.labels),
        }
        tx.one(query, id=output.id, fixed=fixed, token=self.token)

    def confirm(self, tx: Transaction) -> None:
        self.output.lock(tx)
        query = f"{THE_OUTPUT} WHERE o.writer = $token SET o.revision = o.revision + 1 RETURN true"
        if not tx.one(query, id=self.output.id, token=self.token):
            raise ConflictError(f"Someone else wrote or dropped the {self.output} during this write.")

    def settle(self, tx: Transaction, error: str | None = None, has_written: bool = False) -> None:
        """Let go, in a transaction that has taken or confirmed the claim. An error leaves it incomplete."""
        if not has_written and self.withdraw_if_unused(tx):
            return
        query = f"""{THE_OUTPUT}
            SET o.complete = $error IS NULL, o.error = $error,
                o.writtenAt = CASE WHEN $error IS NULL THEN datetime() ELSE o.writtenAt END
            REMOVE o.writer"""
        tx.one(query, id=self.output.id, error=error)

    def withdraw_if_unused(self, tx: Transaction) -> bool:
        """A write that wrote nothing owns nothing."""
        if self.output.kind == RELATIONSHIP:
            written = f"()-[:{names.quote(self.output.name)} {{twwOutput: $id}}]->()"
        elif self.output.kind == NODE:
            written = self.output.own_nodes
        else:
            written = "(:TwwPage {output: $id})"
        query = f"""{THE_OUTPUT} WHERE o.writer = $token AND o.writtenAt IS NULL
            WITH o WHERE NOT EXISTS {{ {written} }} DELETE o RETURN true"""
        return bool(tx.one(query, id=self.output.id, token=self.token))


def mark_out_of_date(tx: Transaction, output: Output, reason: str) -> None:
    output.lock(tx)
    query = f"{THE_OUTPUT} SET o.complete = false, o.error = $reason, o.revision = o.revision + 1"
    tx.one(query, id=output.id, reason=reason)


def stop_writer(tx: Transaction, output: Output) -> None:
    """For a transaction that changes another subgraph's output, whose writer's plan then no longer holds."""
    tx.one(f"{THE_OUTPUT} SET o.revision = o.revision + 1 REMOVE o.writer", id=output.id)
