"""`dominating_set`: a hitting set of the balls around the nodes."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.paper.dominating_set import cheapest
from tww_neo4j.paper.engine.program import ProgramOptions
from tww_neo4j.problems.common.checking import are_within, refuse_answer
from tww_neo4j.problems.common.constraints import Constraints
from tww_neo4j.problems.common.covering import Covering
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.problems.common.reach import balls_within, checked_distance
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.unused import program_options
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.incumbent import Solution
from tww_neo4j.search.rounding import LP_CONTRACTION, rounded_cover

_STRANDED = "cannot be dominated without an excluded node"


@portfolio
def dominating_set(
    graph: Any,
    *,
    radius: float = 1,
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
    """Find a smallest, or cheapest, set of nodes that has every node within a radius.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        radius: in hops, or a cost where edges have weights. A member dominates along its outgoing edges.
        k: stop at a set of at most k nodes. With `weight`, the cheapest of those. See `outcome`.
        weight: the name of a node property, or a mapping from node ids to costs. None may be negative.
        include: nodes that must be in the set.
        exclude: nodes that must not.
        start: an earlier result or its nodes, to be repaired and changed only where that gains.
        method: `auto`; `twin-width` for Section 4 of the paper alone, which is exact; or `lp-contraction`
            (Section 7.1). Neither takes a directed graph.
        sequence: for `twin-width`; by default the graph's own, or else one built for the purpose.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        state_budget: how many states `twin-width` may hold at once.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        A set that always dominates. It is the best only if `optimal`; none beats `bound`.

    Raises:
        InputError: an argument is not valid, or the constraints contradict each other.
        LimitError: the paper's method ran out of time or states, or its power graph is past the size limit.

    >>> dominating_set([("a", "b"), ("b", "c")]).nodes
    ['b']
    """
    graph = as_graph(graph)
    radius = checked_distance(graph, "radius", radius)
    one_of("method", method, ("auto", "twin-width", LP_CONTRACTION))
    if graph.directed and method != "auto":
        raise InputError(f"method={method!r} cannot honour a direction. Use 'auto'.")
    question = Covering(graph, k, weight, Constraints.of(graph, include, exclude, start), method)
    options = program_options(graph, method, sequence, state_budget, seed)

    def search(clock: Clock) -> Solution:
        balls = balls_within(graph, radius)
        if method == "twin-width":
            return _by_program(question, balls, options, clock)
        if method == LP_CONTRACTION:
            return rounded_cover(balls.power(), balls.power(closed=True), len(graph), seed, clock)
        if graph.hubs:
            return question.solve_on_core(balls, _STRANDED, seed, clock)
        if (rows := balls.small_power(closed=True)) is None:
            return question.solve_on_balls(balls, _STRANDED, seed, clock)
        return question.solve(rows, graph, _STRANDED, seed, clock)

    return question.answer("dominating set", time_limit, search, partial(check_dominating, radius=radius))


def _by_program(question: Covering, balls: Balls, options: ProgramOptions, clock: Clock) -> Solution:
    core = question.without_twins(balls)
    graph = balls.among(core).power()
    costs = question.weights[core]
    chosen = cheapest(graph, costs, question.k, question.is_weighted, options.among(core), clock)
    if chosen.any() or graph.n == 0:
        return question.with_included(core, Solution(chosen, costs[chosen].sum(), "twin-width"))
    # There is none of k nodes. The result still holds a dominating set, as every result does.
    bound = 0 if question.is_weighted or question.k is None else question.k + 1
    any_set = Balls(graph, 1).spread(chosen, np.argsort(-graph.degrees, kind="stable"))
    return question.with_included(core, Solution(any_set, bound, "twin-width", is_impossible=True))


def check_dominating(graph: Graph, vertices: Array, radius: float) -> None:
    is_far = ~are_within(graph, vertices, radius)
    refuse_answer(graph, np.flatnonzero(is_far), f"nodes farther than {radius} from the set")
