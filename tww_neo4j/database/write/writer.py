"""Writing a result: check it, plan the difference from what is there, and run the plan under a claim."""

import contextlib
from collections.abc import Iterator
from typing import Any, NamedTuple

from tww_neo4j.contraction.bicliques import Bicliques
from tww_neo4j.contraction.sequence import ContractionSequence
from tww_neo4j.database.batches import NODE_BATCH, committed_batches, in_two_lanes
from tww_neo4j.database.connection import Connection, Transaction
from tww_neo4j.database.faults import RefusedError, ServerMemoryError
from tww_neo4j.database.owned.claim import Claim, mark_out_of_date
from tww_neo4j.database.owned.ledger import Ledger, StalePlanError, migrated_namesakes
from tww_neo4j.database.owned.outputs import NODE, RELATIONSHIP
from tww_neo4j.database.owned.target import Target
from tww_neo4j.database.owned.upkeep import compact_if_wasteful, forget_if_empty
from tww_neo4j.database.stored.sequences import store_sequence
from tww_neo4j.database.subgraph.origin import Origin
from tww_neo4j.database.write.assignment import GUARD_FAILED, Assign
from tww_neo4j.database.write.holdings import Holdings
from tww_neo4j.database.write.node_plan import plan_nodes
from tww_neo4j.database.write.relationship_plan import Partition, plan_relationships
from tww_neo4j.database.write.role_plan import earlier_roles, plan_roles
from tww_neo4j.database.write.steps import Plan, Step, Tally
from tww_neo4j.errors import ConflictError, InputError, TwwError, some
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.answers import check_answer
from tww_neo4j.problems.common.results import Result

_ONE_TRANSACTION = NODE_BATCH  # changes
# A plan is first made without the claim, so that a refused or needless write leaves no trace. If others
# keep changing the output meanwhile, the claim is taken first, which stops them.
_PLANS_WITHOUT_A_CLAIM = 2
_MOST_PLANS = 6


class Written(NamedTuple):
    counts: dict[str, int]
    error: str | None = None  # why the output is not complete


class Share(NamedTuple):
    """One partition's part in a write whose claim is held for it."""

    target: Target
    claim: Claim
    ledger: Ledger
    partition: Partition | None = None


def write_sequence(db: Connection, result: ContractionSequence | Bicliques, name: str) -> dict[str, int]:
    check_answer(result)
    if isinstance(result, ContractionSequence):
        return store_sequence(db, result, None, name)
    return store_sequence(db, result.sequence, result.partition.sides, name)


def look_ahead(db: Connection, graph: Graph, target: Target, share: Share | None) -> Any:
    """Refuse before the solving what would be refused after it. Returns the output's values, as a `start`."""
    Origin.of(graph).require_writable()
    if target.output.kind == NODE:
        return earlier_roles(db, graph, target.output, share.partition if share else None)
    if share:
        return Holdings(db, graph, target, share.ledger, whole=False).start()
    ledger = Ledger.read(db, target.output)
    try:
        return Holdings(db, graph, target, ledger, whole=False).start()
    except ConflictError:
        with contextlib.suppress(StalePlanError):
            db.write(ledger.require_current)
            raise
    # Another writer is at work, so what seemed foreign may be its values. The write itself will tell.
    return {}


def why_unwritable(result: Result) -> str | None:
    outcome = result.missed_outcome
    if outcome is None:
        return None
    return f"The outcome is {outcome!r}: no answer meets k and the other constraints, so nothing was written."


def give_up(db: Connection, target: Target, reason: str) -> None:
    """There is no answer, so what an earlier run wrote can no longer pass for one."""
    if target.output.id in migrated_namesakes(db, target.output):
        db.write(lambda tx: mark_out_of_date(tx, target.output, reason))


def write_result(db: Connection, result: Result, target: Target, share: Share | None = None) -> Written:
    """With `share`, the caller has taken the claim and will settle it."""
    Origin.of(result.graph).require_writable()
    if target.output.kind not in result.written_as:
        ways = " or ".join(result.written_as).replace(NODE, "nodes with a label") or "nothing"
        raise InputError(f"A {type(result).__name__} is written as: {ways}; not as a {target.output.kind}.")
    if reason := why_unwritable(result):
        give_up(db, target, reason)
        raise InputError(reason)
    result.check()
    return _Write(db, result, target, share).run()


class _Write:
    def __init__(self, db: Connection, result: Any, target: Target, share: Share | None) -> None:
        self.db = db
        self.result = result
        self.target = target
        self.share = share
        self.output = target.output
        self.claim = share.claim if share else Claim(self.output)
        self.holds_claim = share is not None
        self.tally = Tally()
        self.error: str | None = None

    def run(self) -> Written:
        try:
            self._plan_and_apply()
        except ConflictError:
            if self.holds_claim and not self.share:
                with contextlib.suppress(TwwError):
                    self.db.impatient().write(self._withdraw)
            raise
        return Written(self.tally.counts(self.output), self.error)

    def _plan_and_apply(self) -> None:
        for attempt in range(_MOST_PLANS):
            if attempt >= _PLANS_WITHOUT_A_CLAIM and not self.holds_claim:
                self.db.write(self.claim.take)
                self.holds_claim = True
            ledger = self.share.ledger if self.share and attempt == 0 else Ledger.read(self.db, self.output)
            with contextlib.suppress(StalePlanError), _failed_guard_as_stale_plan():
                plan = self._plan_or_refuse(ledger)
                self._apply(plan, ledger)
                for other in plan.takes_from:
                    forget_if_empty(self.db, other)
                if plan.steps and not self.share:
                    compact_if_wasteful(self.db, ledger.record)
                return
        raise ConflictError(f"The {self.output} kept changing during this write. Try again later.")

    def _plan_or_refuse(self, ledger: Ledger) -> Plan:
        graph = self.result.graph
        try:
            partition = self.share.partition if self.share else None
            if self.output.kind == NODE:
                return plan_roles(self.db, graph, self.result.vertex_sides(), self.target, partition)
            if self.output.kind == RELATIONSHIP:
                return plan_relationships(
                    self.db, graph, self.result.vertex_pairs(), self.target, ledger, partition
                )
            holdings = Holdings(self.db, graph, self.target, ledger, whole=not self.share)
            return plan_nodes(holdings, *self.result.node_values())
        except ConflictError:
            # What seemed foreign may be the values of a writer that committed after the ledger was read.
            self.db.write(self.claim.confirm if self.holds_claim else ledger.require_current)
            raise

    def _apply(self, plan: Plan, ledger: Ledger) -> None:
        def begin(tx: Transaction) -> None:
            if self.holds_claim:
                self.claim.confirm(tx)
            else:
                ledger.require_current(tx)
                self.claim.take(tx)

        def all_at_once(tx: Transaction) -> Tally:
            begin(tx)
            tally = Tally()
            tally.add(self.tally)
            for step in plan.steps:
                tally.add(step.apply(tx, 0, step.size))
            self._settle(tx, tally)
            return tally

        def end(tx: Transaction) -> None:
            self.claim.confirm(tx)
            self._settle(tx, self.tally)

        if not plan.steps and self.share:
            return
        if not plan.steps and not self.holds_claim and (ledger.state is None or ledger.state.complete):
            self.db.write(ledger.require_current)
            return
        if plan.size <= _ONE_TRANSACTION:
            with contextlib.suppress(ServerMemoryError):
                self.tally = self.db.write(all_at_once)
                return
        self.db.write(begin)
        self.holds_claim = True
        for step in plan.steps:
            self._in_batches(step)
        self.db.write(end)

    def _in_batches(self, step: Step) -> None:
        if isinstance(step, Assign) and step.suits_two_lanes:
            in_two_lanes(self.db, step, self.claim.confirm, self.tally.add)
            return
        for tally in committed_batches(self.db, step, before=self.claim.confirm):
            self.tally.add(tally)

    def _settle(self, tx: Transaction, tally: Tally) -> None:
        self.error = None
        if tally.doubtful:
            graph = self.result.graph
            nodes = some(graph.ids_of(Origin.of(graph).places(tally.doubtful[:4])), 3)
            self.error = (
                f"The node {nodes} has changed its key or labels since the pull, and keeps an earlier answer. "
                "Run this again."
            )
        if not self.share:
            self.claim.settle(tx, self.error, has_written=tally.written > 0)

    def _withdraw(self, tx: Transaction) -> None:
        self.output.lock(tx)
        self.claim.withdraw_if_unused(tx)


@contextlib.contextmanager
def _failed_guard_as_stale_plan() -> Iterator[None]:
    try:
        yield
    except RefusedError as error:
        if error.code != GUARD_FAILED:
            raise
        raise StalePlanError from error
