"""The step that puts a label or a property on nodes, and enters them in the record."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.database import names
from tww_neo4j.database.batches import NODE_BATCH, Change
from tww_neo4j.database.connection import Transaction
from tww_neo4j.database.owned.ledger import StalePlanError
from tww_neo4j.database.owned.outputs import LABEL
from tww_neo4j.database.owned.record import Page, Record, Signs, labels_among
from tww_neo4j.database.owned.signs import NO_SIGN, Traits, signs_of
from tww_neo4j.database.subgraph.origin import Origin
from tww_neo4j.database.write.steps import Release, Tally
from tww_neo4j.runtime.jit import Array

GUARD_FAILED = "ArithmeticError"  # the status with which a write stops at a value that it did not expect


class Expect(Enum):
    """What a node must hold when it is written. Otherwise someone has got there since the plan was made."""

    NOTHING = auto()
    OLD_VALUE = auto()
    ANYTHING = auto()


class PulledNodes(NamedTuple):
    """What the record needs to know of a graph's nodes."""

    origin: Origin
    traits: Traits
    keys: Array | None  # signs by vertex, if the pull read the marks; otherwise the write does
    neighbors: Array  # signs by vertex


class _Found(NamedTuple):
    places: Array  # of the nodes that were still there
    marks: list[Any]
    label_lists: list[list[str]]


@dataclass(frozen=True)
class Assign:
    """Give vertices their values, if they are still the nodes that were pulled."""

    nodes: PulledNodes
    record: Record
    expect: Expect
    vertices: Array
    values: Array
    old_values: Array
    differs: Array  # false where only the node's entry is renewed
    batch: int = NODE_BATCH

    @property
    def size(self) -> int:
        return len(self.vertices)

    @property
    def suits_two_lanes(self) -> bool:
        """A property is tested under its node's lock. So only the page needs the lock of the output's name."""
        return self.record.output.kind != LABEL and self.size > self.batch

    def apply(self, tx: Transaction, begin: int, end: int) -> Tally:
        found = self._set(tx, slice(begin, end))
        done = begin + found.places
        page = self._page(done, found)
        if self.suits_two_lanes:
            self.record.output.lock(tx)
        page.append(tx, self.record.output)
        tally = Tally(written=int(self.differs[done].sum()), skipped=end - begin - len(done))
        if tally.skipped:
            # A node that is skipped must not keep an earlier answer.
            skipped = np.delete(self.vertices[begin:end], found.places)
            earlier = self.record.entries_of(self.nodes.origin.element_ids[skipped])
            tally.add(Release(self.record, earlier, keeps_doubtful=True).apply(tx, 0, len(earlier)))
        return tally

    def _page(self, done: Array, found: _Found) -> Page:
        nodes = self.nodes
        vertices = self.vertices[done]
        if nodes.keys is not None:
            marks = nodes.keys[vertices]
        elif nodes.traits.properties:
            marks = signs_of([None if mark is False else mark for mark in found.marks])
        else:
            marks = np.full(len(done), NO_SIGN)
        distinct, which = np.unique(self.values[done], return_inverse=True)
        signs = Signs(signs_of(distinct.tolist())[which], marks, nodes.neighbors[vertices])
        labels = nodes.origin.definition.node_labels + labels_among(found.label_lists, self.record.output)
        return Page(nodes.origin.element_ids[vertices], signs, nodes.traits, labels)

    def _set(self, tx: Transaction, portion: slice) -> _Found:
        origin = self.nodes.origin
        traits = self.nodes.traits
        find, lists = origin.match(self.vertices[portion])
        update, more_lists = self._update(portion)
        # collect() drops nulls, so `false` stands in for a mark that is missing.
        mark = f"coalesce({traits.mark}, false)" if traits.properties and self.nodes.keys is None else "null"
        # With neither a key nor the subgraph's labels, a node needs all that it can be known by.
        labels = "null" if traits.is_key and origin.definition.node_labels else "labels(n)"
        query = f"""{find} {update}
            WITH collect(i) AS places, count(taken) AS taken, collect({mark}) AS marks,
                collect(DISTINCT {labels}) AS labels
            RETURN [taken, CASE WHEN size(places) <= $last THEN places END, marks, labels]"""
        size = portion.stop - portion.start
        change = Change(
            query, lists | more_lists, constants=origin.constants | {"name": self.record.output.name}
        )
        taken, places, marks, label_lists = change.apply(tx, 0, size)
        if taken:
            raise StalePlanError
        return _Found(np.arange(size) if places is None else np.array(places, np.int64), marks, label_lists)

    def _update(self, portion: slice) -> tuple[str, dict[str, Any]]:
        """Cypher that writes to `n` and binds `taken`, and its lists."""
        output = self.record.output
        if output.kind == LABEL:
            name = names.quote(output.name)
            taken = f"CASE WHEN n:{name} THEN true END" if self.expect is Expect.NOTHING else "null"
            return f"WITH n, i, {taken} AS taken SET n:{name}", {}
        # With the name as a parameter, all outputs share one plan. Planning costs as much as 10,000 values do.
        lists = {"value": self.values[portion]}
        expected = "true"
        if self.expect is Expect.NOTHING:
            expected = "n[$name] IS NULL"
        elif self.expect is Expect.OLD_VALUE:
            expected = "n[$name] = $old[i]"
            lists["old"] = self.old_values[portion]
        # Only a read inside the SET is made under the node's lock, after any user's open transaction has ended.
        # Dividing by zero is Cypher's one way to fail from there.
        guarded = f"$value[i / CASE WHEN {expected} THEN 1 ELSE 0 END]"
        return f"SET n[$name] = {guarded} WITH n, i, null AS taken", lists
