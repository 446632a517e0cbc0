"""`vertex_cover`: the nodes outside an independent set."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import edge_rows
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.paper.engine.program import ProgramOptions
from tww_neo4j.problems.common.checking import indicator, refuse_answer, with_a_neighbor_inside
from tww_neo4j.problems.common.constraints import Constraints, refuse_constraints
from tww_neo4j.problems.common.covering import Covering
from tww_neo4j.problems.common.packing import Packing
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.problems.common.reach import balls_of_hops
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.unused import program_options
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of
from tww_neo4j.search.incumbent import Solution

_UNCOVERED = "are excluded, but adjacent"


@portfolio
def vertex_cover(
    graph: Any,
    *,
    k: int | None = None,
    weight: Weight | None = None,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    state_budget: int | None = None,
    seed: int = 0,
    client: Any = None,
) -> SetResult:
    """Find a smallest, or cheapest, set of nodes that holds an end of every edge.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        k: stop at a set of at most k nodes. With `weight`, the cheapest of those. See `outcome`.
        weight: the name of a node property, or a mapping from node ids to costs. None may be negative.
        include: nodes that must be in the set.
        exclude: nodes that must not.
        start: an earlier result or its nodes, to be repaired and changed only where that gains.
        method: `auto`, or `twin-width` for Section 3 of the paper alone. That is exact, and takes `k` or
            `weight`, but not both, and no constraints.
        sequence: for `twin-width`; by default the graph's own, or else one built for the purpose.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        state_budget: how many states `twin-width` may hold at once.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        A set that always covers every edge. It is the best only if `optimal`; none beats `bound`.

    Raises:
        InputError: an argument is not valid, or the constraints contradict each other.
        LimitError: `twin-width` ran out of time or states.

    >>> vertex_cover([("a", "b"), ("b", "c")]).nodes
    ['b']
    """
    graph = as_graph(graph)
    one_of("method", method, ("auto", "twin-width"))
    question = Covering(graph, k, weight, Constraints.of(graph, include, exclude, start), method)
    excluded = question.constraints.exclude
    refuse_constraints(graph, indicator(len(graph), with_a_neighbor_inside(graph, excluded)), _UNCOVERED)
    options = program_options(graph, method, sequence, state_budget, seed)
    search = partial(_by_independent_set, question, options)
    if question.is_weighted and k is not None:
        if method != "auto":
            raise InputError(f"method={method!r} takes k or weight, but not both. Use 'auto'.")
        search = partial(question.solve, edge_rows(graph.csr), graph, _UNCOVERED, seed)
    return question.answer("vertex cover", time_limit, search, check_vertex_cover)


def _by_independent_set(question: Covering, options: ProgramOptions, clock: Clock) -> Solution:
    graph = question.graph
    include, exclude, start = question.constraints
    opposite = Constraints(include=exclude, exclude=include, start=None if start is None else ~start)
    least_outside = None if question.k is None else max(0, len(graph) - question.k)
    outside = Packing(graph, least_outside, None, opposite, question.method)
    outside.units = question.units
    outside.is_open &= question.weights > 0
    found = outside.solve_on_edges(_UNCOVERED, options, clock)
    # A node that costs nothing adds nothing to an independent set, so it was left in the cover, needed or not.
    chosen = ~balls_of_hops(graph, 1).spread(found.chosen, np.flatnonzero(~include & (question.weights == 0)))
    return Solution(chosen, max(0.0, question.weights.sum() - found.bound), found.method)


def check_vertex_cover(graph: Graph, vertices: Array) -> None:
    outside = ~indicator(len(graph), vertices)
    refuse_answer(graph, with_a_neighbor_inside(graph, outside), "ends of uncovered edges")
