"""Users' wishes about a set: nodes that must be in or out, and an earlier answer to keep close to."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.errors import InputError, some
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers.results import SetResult

RESERVE = 0.05  # the share of the time that is kept for moving an answer back towards `start`


class Wishes(NamedTuple):
    """Masks over the vertices."""

    include: Array
    exclude: Array
    start: Array | None

    @classmethod
    def of(cls, graph: Graph, include: Any, exclude: Any, start: Any) -> "Wishes":
        inside = _mask(graph, graph._locate(_nodes("include", include), "node to include"))
        outside = _mask(graph, graph._locate(_nodes("exclude", exclude), "node to exclude"))
        refuse(graph, inside & outside, "are both included and excluded")
        if start is None:
            return cls(inside, outside, None)
        # Nodes of an earlier answer may be gone by now.
        earlier = graph._find(start.nodes if isinstance(start, SetResult) else _nodes("start", start))
        return cls(inside, outside, _mask(graph, earlier[earlier >= 0]))

    @property
    def constrained(self) -> bool:
        return bool(self.include.any() or self.exclude.any())


def refuse(graph: Graph, culprits: Array, problem: str) -> None:
    if culprits.any():
        nodes = some(graph._ids(np.flatnonzero(culprits)[:7]), 6)
        raise InputError(f"The constraints cannot be met: {nodes} {problem}.")


def _nodes(name: str, nodes: Any) -> Iterable[Any]:
    if isinstance(nodes, str) or not isinstance(nodes, Iterable | None):
        raise InputError(f"{name} must be a collection of node ids, not {nodes!r}.")
    return () if nodes is None else nodes


def _mask(graph: Graph, vertices: Array) -> Array:
    mask = np.zeros(len(graph), bool)
    mask[vertices] = True
    return mask


def adopt_gains(start: Array, found: Array, region: Array, costs: Array) -> Array:
    """`start`, changed to `found` in just those regions where that is strictly cheaper.

    `region` numbers the vertices where the two differ, so that each region can be swapped on its own.
    """
    differing = np.flatnonzero(start != found)
    change = np.bincount(region, np.where(found[differing], 1, -1) * costs[differing], minlength=1)
    scale = np.bincount(region, np.abs(costs[differing]), minlength=1)
    merged = start.copy()
    merged[differing[(change < -1e-12 * scale)[region]]] ^= True
    return merged


def with_bonus(weights: Array, favored: Array) -> Array:
    """Weights on which `favored` wins every tie, by too little to outweigh any whole unit."""
    return weights * (2 * len(weights) + 1) + favored * min(1.0, weights.min(initial=1.0))
