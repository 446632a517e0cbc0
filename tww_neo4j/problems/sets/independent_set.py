"""`independent_set`."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.problems.common.checking import indicator, refuse_answer, with_a_neighbor_inside
from tww_neo4j.problems.common.constraints import Constraints
from tww_neo4j.problems.common.packing import Packing
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.unused import program_options
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of


@portfolio
def independent_set(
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
    """Find a largest, or heaviest, set of nodes with no edge between them.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        k: stop at a set of at least k nodes. With `weight`, the heaviest of exactly k. See `outcome`.
        weight: the name of a node property, or a mapping from node ids to numbers.
        include: nodes that must be in the set.
        exclude: nodes that must not.
        start: an earlier result or its nodes, to be repaired and changed only where that gains.
        method: `auto`, or `twin-width` for Section 3 of the paper alone, which is exact.
        sequence: for `twin-width`; by default the graph's own, or else one built for the purpose.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        state_budget: how many states `twin-width` may hold at once.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        A set that is always independent. It is the best only if `optimal`; none beats `bound`.

    Raises:
        InputError: an argument is not valid, or the constraints contradict each other.
        LimitError: `twin-width` ran out of time or states.

    >>> result = independent_set([("a", "b"), ("b", "c")])
    >>> result.nodes, result.optimal
    (['a', 'c'], True)
    """
    graph = as_graph(graph)
    one_of("method", method, ("auto", "twin-width"))
    question = Packing(graph, k, weight, Constraints.of(graph, include, exclude, start), method)
    options = program_options(graph, method, sequence, state_budget, seed)
    search = partial(question.solve_on_edges, "are included, but adjacent", options)
    result = question.answer("independent set", time_limit, search, check_independent)
    result.bounds_independence = question.is_plain
    return result


def check_independent(graph: Graph, vertices: Array) -> None:
    refuse_answer(graph, with_a_neighbor_inside(graph, indicator(len(graph), vertices)), "adjacent nodes")
