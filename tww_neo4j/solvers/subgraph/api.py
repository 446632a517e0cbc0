"""`find_subgraph`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.errors import CheckError, InputError
from tww_neo4j.graph.graph import Graph, as_graph
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import check_size, one_of, size_limit, whole_number
from tww_neo4j.solvers import checks
from tww_neo4j.solvers.forward import program, rules
from tww_neo4j.solvers.results import Outcome, Result, outcome_of
from tww_neo4j.solvers.subgraph import auto
from tww_neo4j.solvers.subgraph.backtracking import COMPLETE, FULL, STOPPED

_MOST_PATTERN_NODES = 200


class SubgraphResult(Result):
    """Where a pattern occurs.

    Attributes:
        matches: a mapping from pattern vertices to nodes for each match.
        mapping: the first of them, or None.
        optimal: the search was complete: there is no match, or with `limit` no further one.
    """

    _written_as = ("label",)

    def __init__(
        self, graph: Graph, pattern: Graph, images: Array, complete: bool, method: str, induced: bool
    ) -> None:
        self.graph, self.method, self.optimal = graph, method, complete
        self._pattern, self._images, self._induced = pattern, images, induced
        ids, roles = graph._ids(images.ravel()), pattern.nodes.tolist()
        self.matches = [
            dict(zip(roles, ids[i * len(roles) : (i + 1) * len(roles)])) for i in range(len(images))
        ]
        self.mapping = self.matches[0] if self.matches else None
        self.outcome: Outcome = outcome_of(bool(self.matches), complete)

    def to_frame(self) -> pd.DataFrame:
        rows = [(number, *pair) for number, match in enumerate(self.matches) for pair in match.items()]
        return pd.DataFrame(rows, columns=["match", "vertex", "node"])

    def check(self) -> None:
        for match in self.matches:
            checks.embedding(self.graph, self._pattern, self.graph._locate(match.values()), self._induced)

    def _node_values(self) -> tuple[Array, Array]:
        vertices = np.unique(self._images)
        return vertices, np.ones(len(vertices), bool)

    def __repr__(self) -> str:
        return f"SubgraphResult({self.outcome}, matches={len(self.matches)}, method={self.method!r})"


def find_subgraph(
    graph: Any,
    pattern: Any,
    *,
    induced: bool = False,
    label: str | None = None,
    pattern_labels: Mapping[Any, Any] | None = None,
    limit: int | None = None,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    state_budget: int | None = None,
    seed: int = 0,
) -> SubgraphResult:
    """Map the vertices of `pattern`, a networkx graph or a list of edges, to distinct nodes, edges to edges.

    Args:
        induced: non-edges must go to non-edges too.
        label: the node property to match labels against. If it holds a list, any entry matches.
        pattern_labels: the label that some pattern vertices require; by default their attribute `label`.
        limit: list up to this many matches. Each mapping counts, so a triangle is found six times.
        start: an earlier result or mapping, which is returned if it still matches.
        method: `auto`, or `twin-width` for Section 3 of the paper alone, which finds one match.

    >>> find_subgraph([(1, 2), (2, 3), (3, 4), (4, 1)], [("a", "b"), ("b", "c"), ("c", "a")]).outcome
    'impossible'
    """
    graph, pattern = as_graph(graph), as_graph(list(pattern) if isinstance(pattern, tuple | set) else pattern)
    one_of("method", method, ("auto", "twin-width"))
    most = rules.MOST_ROLES if method == "twin-width" else _MOST_PATTERN_NODES
    if len(pattern) > most:
        raise InputError(f"The pattern has {len(pattern)} vertices; method={method!r} takes up to {most}.")
    if pattern.summary.get("selfLoopsDropped"):
        raise InputError("The pattern has a self-loop, which a simple graph cannot match.")
    if limit is not None:
        limit = whole_number("limit", limit, least=1)
        room = max(1, size_limit() // max(1, len(pattern)))
        asked, limit = limit, min(limit, room)
        if method == "twin-width":
            raise InputError("method='twin-width' finds one match. To list them, use 'auto'.")
    allowed = _allowed(graph, pattern, label, pattern_labels)
    plan = program.Plan.of(graph, sequence, state_budget, seed)
    host, shape, induced = graph._csr, pattern._csr, bool(induced)

    def result(images: Array, ending: int, name: str) -> SubgraphResult:
        return SubgraphResult(graph, pattern, images, ending == COMPLETE, name, induced)

    if len(pattern) == 0 or len(pattern) > len(graph):
        return result(np.empty((int(len(pattern) == 0), len(pattern)), np.int32), COMPLETE, method)
    earlier = None if limit else _still_valid(graph, pattern, allowed, induced, start)
    if earlier is not None:
        return result(earlier[None], COMPLETE, "start")
    if method == "twin-width":
        images = timed(
            "subgraph", time_limit, lambda clock: _by_program(graph, pattern, allowed, induced, plan, clock)
        )
        return result(images, COMPLETE, method)

    def search(clock: Clock) -> tuple[Array, int]:
        images, ending = auto.search(host, shape, allowed, induced, limit, auto.QUICK_STEPS, clock.abort)
        if ending != STOPPED or clock.expired:
            return images, ending
        return auto.prepared_search(host, shape, allowed, induced, limit, clock, seed)

    images, ending = timed("subgraph", time_limit, search)
    if ending == FULL and limit and asked > limit:
        check_size("The list of matches", (limit + 1) * len(pattern))
    return result(images, ending, "backtracking")


def _allowed(graph: Graph, pattern: Graph, label: str | None, wanted: Mapping[Any, Any] | None) -> Array:
    """bool[k, n]: which nodes carry the label of which pattern vertex."""
    allowed = np.ones((len(pattern), len(graph)), bool)
    if label is None:
        if wanted:
            raise InputError("pattern_labels needs `label`, the node property that holds the labels.")
        return allowed
    if wanted is None:
        if label not in pattern.properties:
            raise InputError(f"No pattern vertex has a {label!r}. Give them one, or pass pattern_labels.")
        wanted = dict(zip(pattern.nodes.tolist(), pattern.properties[label]))
    held = graph._property(label) if len(graph) else ()
    for role, needed in zip(pattern._locate(wanted, "pattern vertex"), wanted.values()):
        if needed is not None:
            allowed[role] = [
                needed in own if isinstance(own, list | set | frozenset) else needed == own for own in held
            ]
    return allowed


def _still_valid(graph: Graph, pattern: Graph, allowed: Array, induced: bool, start: Any) -> Array | None:
    mapping = start.mapping if isinstance(start, SubgraphResult) else start
    if not mapping:
        return None
    image = graph._find(mapping.get(role) for role in pattern.nodes.tolist())
    if (image < 0).any() or not allowed[np.arange(len(pattern)), image].all():
        return None
    try:
        checks.embedding(graph, pattern, image, induced)
    except CheckError:
        return None
    return image


def _by_program(
    graph: Graph, pattern: Graph, allowed: Array, induced: bool, plan: program.Plan, clock: Clock
) -> Array:
    k = len(pattern)
    bits = 1 << np.arange(k)
    kind = rules.INDUCED_SUBGRAPH if induced else rules.SUBGRAPH
    masks = pattern._csr.matrix(dtype=np.int64) @ bits
    problem = program.problem(kind, np.ones(len(graph)), bits @ allowed, masks, most=k, enough=k)
    rows = program.solve(problem, graph._csr, plan, clock)
    return rows[np.argsort(rows[:, 1]), 0][None] if len(rows) == k else np.empty((0, k), np.int32)
