"""`scattered_set`: an independent set of the (distance - 1)-th power."""

from collections.abc import Iterable
from functools import partial
from typing import Any

from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.problems.common.checking import nearest_of, refuse_answer, steps_of
from tww_neo4j.problems.common.constraints import Constraints
from tww_neo4j.problems.common.packing import Packing
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.problems.common.reach import balls_closer_than, checked_distance, longest_needed
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.unused import program_options
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of
from tww_neo4j.search.incumbent import Solution
from tww_neo4j.search.rounding import LP_CONTRACTION, rounded_packing


@portfolio
def scattered_set(
    graph: Any,
    *,
    distance: float = 3,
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
    """Find a largest, or heaviest, set of nodes that are far apart.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        distance: the least from any member to another: in hops, or a cost where edges have weights.
        k: stop at a set of at least k nodes. With `weight`, the heaviest of exactly k. See `outcome`.
        weight: the name of a node property, or a mapping from node ids to numbers.
        include: nodes that must be in the set.
        exclude: nodes that must not.
        start: an earlier result or its nodes, to be repaired and changed only where that gains.
        method: `auto`; `twin-width` for Section 3 of the paper alone, which is exact; or, for an odd distance
            from 3 with no direction or edge weights, `lp-contraction` (Section 7.1).
        sequence: for `twin-width`; by default the graph's own, or else one built for the purpose.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        state_budget: how many states `twin-width` may hold at once.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        A set whose members are always that far apart. It is the best only if `optimal`; none beats `bound`.

    Raises:
        InputError: an argument is not valid, or the constraints contradict each other.
        LimitError: the paper's method ran out of time or states, or its power graph is past the size limit.

    >>> scattered_set([(1, 2), (2, 3), (3, 4)], distance=3).nodes
    [1, 4]
    """
    graph = as_graph(graph)
    distance = checked_distance(graph, "distance", distance, is_positive=True)
    one_of("method", method, ("auto", "twin-width", LP_CONTRACTION))
    if method == LP_CONTRACTION and not graph.is_plain:
        raise InputError(f"method={method!r} cannot honour a direction or edge weights. Use 'auto'.")
    if method == LP_CONTRACTION and (distance % 2 == 0 or distance == 1):
        raise InputError(f"method={method!r} packs balls, so distance must be 3, 5, 7, ..., not {distance}.")
    question = Packing(graph, k, weight, Constraints.of(graph, include, exclude, start), method)
    options = program_options(graph, method, sequence, state_budget, seed)
    clash = f"are included, but closer than {distance}"

    def search(clock: Clock) -> Solution:
        too_near = balls_closer_than(graph, distance)
        if method == LP_CONTRACTION:
            # None of these holds two members.
            balls = too_near.halved()
            return rounded_packing(balls.power(), balls.power(closed=True), len(graph), seed, clock)
        if method == "twin-width" or graph.hubs:
            return question.solve_on_core(too_near, clash, options, clock)
        if (conflicts := too_near.small_power()) is None:
            return question.solve_on_balls(too_near, clash, seed, clock)
        return question.solve(conflicts, clash, options, clock)

    return question.answer("scattered set", time_limit, search, partial(check_scattered, distance=distance))


def check_scattered(graph: Graph, vertices: Array, distance: float) -> None:
    """The shortest way between two members has an edge whose tail is nearest from one, and head to another."""
    if len(vertices) == 0:
        return
    arcs = steps_of(graph)
    limit = arcs.short_of(longest_needed(graph, distance))
    edges = arcs.matrix()
    so_far, start = nearest_of(edges, vertices, limit)
    to_go, end = nearest_of(edges.T.tocsr(), vertices, limit) if graph.directed else (so_far, start)
    tails = arcs.rows.owners()
    heads = arcs.rows.indices
    is_close = (start[tails] != end[heads]) & (so_far[tails] + arcs.lengths + to_go[heads] <= limit)
    refuse_answer(graph, start[tails[is_close]], f"nodes closer than {distance} to another")
