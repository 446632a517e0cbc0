"""`independent_set`, `clique`, `scattered_set` and `set_packing`."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from tww_neo4j.errors import InputError, LimitError
from tww_neo4j.graph.csr import submatrix
from tww_neo4j.graph.graph import Weight, as_graph
from tww_neo4j.graph.sharing import sharing_graph
from tww_neo4j.graph.traversal import power
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.limits import one_of, whole_number
from tww_neo4j.solvers import checks, lp_contraction
from tww_neo4j.solvers.balls import spread_centers
from tww_neo4j.solvers.constraints import Wishes
from tww_neo4j.solvers.forward.program import Plan
from tww_neo4j.solvers.incumbent import Solution
from tww_neo4j.solvers.packing.task import Task
from tww_neo4j.solvers.portfolio import portfolio
from tww_neo4j.solvers.results import LP_CONTRACTION, SetResult
from tww_neo4j.solvers.sets import Family, incidence_graph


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
    """A largest, or heaviest, set of nodes with no edge between them.

    The set is always independent. It is best possible only if `optimal`; no set beats `bound`.

    Args:
        k: stop at a set of at least k nodes. With `weight`, the heaviest of exactly k. See `outcome`.
        weight: the name of a node property, or a mapping from node ids to numbers.
        include: nodes that must be in the set.
        exclude: nodes that must not.
        start: an earlier result or its nodes, to be repaired and changed only where that gains.
        method: `auto`, or `twin-width` for Section 3 of the paper alone: exact, or raises `LimitError`.
        sequence: for `twin-width`; by default the graph's own, or else one built for the purpose.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        state_budget: how many states `twin-width` may hold at once.
        client: a Dask client, to search with a seed for each of its threads.

    >>> result = independent_set([("a", "b"), ("b", "c")])
    >>> result.nodes, result.optimal
    (['a', 'c'], True)
    """
    graph = as_graph(graph)
    one_of("method", method, ("auto", "twin-width"))
    task = Task(graph, k, weight, Wishes.of(graph, include, exclude, start), method)
    search = partial(
        task.solve, graph._csr, "are included, but adjacent", Plan.of(graph, sequence, state_budget, seed)
    )
    return task.result(*timed("independent set", time_limit, search), checks.scattered)


@portfolio
def clique(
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
    """A largest, or heaviest, set of nodes that are all adjacent. The arguments are those of `independent_set`.

    >>> clique([(1, 2), (2, 3), (1, 3), (3, 4)]).nodes
    [1, 2, 3]
    """
    graph = as_graph(graph)
    one_of("method", method, ("auto", "twin-width"))
    task = Task(graph, k, weight, Wishes.of(graph, include, exclude, start), method)
    plan = Plan.of(graph, sequence, state_budget, seed)
    search = partial(task.solve, graph._csr, "are included, but not all adjacent", plan, clique=True)
    return task.result(*timed("clique", time_limit, search), checks.clique)


@portfolio
def scattered_set(
    graph: Any,
    *,
    distance: int = 3,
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
    """A largest, or heaviest, set of nodes that are pairwise at least `distance` hops apart.

    This is an independent set of the (distance - 1)-th power, and takes the same arguments. An odd
    distance from 3 also allows `method="lp-contraction"` (Section 7.1).

    >>> scattered_set([(1, 2), (2, 3), (3, 4)], distance=3).nodes
    [1, 4]
    """
    graph = as_graph(graph)
    apart = whole_number("distance", distance, least=1) - 1
    one_of("method", method, ("auto", "twin-width", LP_CONTRACTION))
    if method == LP_CONTRACTION and (apart % 2 or not apart):
        raise InputError(f"method={method!r} packs balls, so distance must be 3, 5, 7, ..., not {distance}.")
    task = Task(graph, k, weight, Wishes.of(graph, include, exclude, start), method)
    plan = Plan.of(graph, sequence, state_budget, seed)

    def search(clock: Clock) -> tuple[Solution, bool]:
        if method == LP_CONTRACTION:
            balls = power(graph._csr, apart // 2, closed=True)
            return lp_contraction.pack(power(graph._csr, apart // 2), balls, len(graph), seed, clock), False
        try:
            conflicts = power(graph._csr, apart)
        except LimitError:
            if method != "auto" or not task.plain:
                raise
            # No ball of half the distance holds two members.
            bound = spread_centers(graph._csr, apart // 2, few=True).sum()
            return Solution(spread_centers(graph._csr, apart, few=False), bound, "greedy"), False
        return task.solve(conflicts, f"are included, but closer than {distance}", plan, clock)

    return task.result(
        *timed("scattered set", time_limit, search), partial(checks.scattered, distance=distance)
    )


@portfolio
def set_packing(
    sets: Any,
    *,
    k: int | None = None,
    weight: Weight | None = None,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    client: Any = None,
) -> SetResult:
    """As many sets as possible, or the heaviest, that share no element.

    `sets`, `method` and `sequence` are as for `hitting_set`. The result's `nodes` are the sets' names, or
    their positions in a list.

    >>> set_packing({"a": {1, 2}, "b": {2, 3}, "c": {3}}).nodes
    ['a', 'c']
    """
    family = Family.of(sets)
    one_of("method", method, ("auto", LP_CONTRACTION))
    task = Task(
        family.sets, k, weight, Wishes.of(family.sets, include, exclude, start), method, family.is_set
    )

    def search(clock: Clock) -> tuple[Solution, bool]:
        n = len(family.sets)
        if method == "auto":
            conflicts = sharing_graph(family.columns, n, lambda v: f"Element {family.elements.nodes[v]!r}")
            return task.solve(conflicts, "are included, but share an element", Plan(seed=seed), clock)
        named = np.flatnonzero(family.is_set)
        rows = submatrix(family.columns, np.flatnonzero(family.is_element), named, n)
        found = lp_contraction.pack(incidence_graph(rows, len(named)), rows, len(named), seed, clock)
        return found._replace(chosen=np.isin(np.arange(n), named[found.chosen])), False

    checker = partial(checks.packing, elements=family.elements, incidence=family.matrix())
    return task.result(*timed("set packing", time_limit, search), checker)
