"""Nodes that must be in a set or out of it, and an earlier answer."""

from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.errors import InputError, some
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.ids import node_ids
from tww_neo4j.problems.common.checking import indicator
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.runtime.jit import Array

_SHOWN = 6  # nodes in a message


class Constraints(NamedTuple):
    """Masks over the vertices."""

    include: Array
    exclude: Array
    start: Array | None

    @classmethod
    def of(cls, graph: Graph, include: Any, exclude: Any, start: Any) -> "Constraints":
        inside = indicator(len(graph), graph.locate(node_ids("include", include), "node to include"))
        outside = indicator(len(graph), graph.locate(node_ids("exclude", exclude), "node to exclude"))
        refuse_constraints(graph, inside & outside, "are both included and excluded")
        if start is None:
            return cls(inside, outside, None)
        # Nodes of an earlier answer may be gone by now.
        earlier = graph.find(start.nodes if isinstance(start, SetResult) else node_ids("start", start))
        return cls(inside, outside, indicator(len(graph), earlier[earlier >= 0]))

    @property
    def force_any_node(self) -> bool:
        return bool(self.include.any() or self.exclude.any())

    @property
    def earlier(self) -> Array:
        """`start`, or else no vertex."""
        return np.zeros_like(self.include) if self.start is None else self.start

    def refuse_more_than(self, graph: Graph, k: int | None) -> None:
        if k is not None and self.include.sum() > k:
            refuse_constraints(graph, self.include, f"are included, and that is more than k={k}")


def refuse_negative(graph: Graph, numbers: Array, name: str) -> None:
    negative = np.flatnonzero(numbers < 0)
    if len(negative):
        raise InputError(f"The {name} of node {graph.ids_of(negative[:1])[0]!r} is negative.")


def refuse_constraints(graph: Graph, culprits: Array, problem: str) -> None:
    if culprits.any():
        nodes = some(graph.ids_of(np.flatnonzero(culprits)[: _SHOWN + 1]), _SHOWN)
        raise InputError(f"The constraints cannot be met: {nodes} {problem}.")
