"""`set_packing`: an independent set of the graph in which sets are adjacent if they share an element."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from tww_neo4j.graph.csr import incidence_graph, submatrix
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.paper.engine.program import ProgramOptions
from tww_neo4j.problems.common.checking import refuse_answer
from tww_neo4j.problems.common.constraints import Constraints
from tww_neo4j.problems.common.family import Family
from tww_neo4j.problems.common.packing import Packing
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.unused import warn_of_sequence
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of
from tww_neo4j.search.balls.hubs import HubBalls
from tww_neo4j.search.incumbent import Solution
from tww_neo4j.search.rounding import LP_CONTRACTION, rounded_packing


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
    """Find as many sets as possible, or the heaviest, that share no element.

    Args:
        sets: a list of collections, a mapping from names to collections, or a two-sided graph whose first
            side is the sets: from a `.hgr` file, a table with `source_label`, or a pull with `set_label`.
        k: stop at k sets or more. With `weight`, the heaviest of exactly k. See `outcome`.
        weight: the name of a node property, or a mapping from the sets' names to numbers.
        include: sets that must be chosen.
        exclude: sets that must not.
        start: an earlier result or its nodes, to be repaired and changed only where that gains.
        method: `auto`, or `lp-contraction` for Section 7.3 of the paper alone.
        sequence: neither method reads it, so giving one brings a warning.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        Disjoint sets, by name or by position in the list. It is the best only if `optimal`; none beats `bound`.

    Raises:
        InputError: an argument is not valid, or the constraints contradict each other.
        LimitError: the linear program ran out of time.

    >>> set_packing({"a": {1, 2}, "b": {2, 3}, "c": {3}}).nodes
    ['a', 'c']
    """
    family = Family.of(sets)
    warn_of_sequence(sequence, "set_packing")
    one_of("method", method, ("auto", LP_CONTRACTION))
    constraints = Constraints.of(family.sets, include, exclude, start)
    question = Packing(family.sets, k, weight, constraints, method, family.is_set)
    n = len(family.sets)

    def search(clock: Clock) -> Solution:
        if method == "auto":
            sharing = HubBalls(Hubs(family.columns, n), 1)
            options = ProgramOptions(seed=seed)
            return question.solve_on_core(sharing, "are included, but share an element", options, clock)
        named = np.flatnonzero(family.is_set)
        rows = submatrix(family.columns, np.flatnonzero(family.is_element), named, n)
        found = rounded_packing(incidence_graph(rows, len(named)), rows, len(named), seed, clock)
        return question.with_included(named, found)

    return question.answer("set packing", time_limit, search, partial(check_packing, family=family))


def check_packing(sets: Graph, vertices: Array, family: Family) -> None:
    uses = family.matrix()[vertices].sum(axis=0)
    refuse_answer(family.elements, np.flatnonzero(uses > 1), "elements in two chosen sets")
