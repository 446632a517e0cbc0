"""Colouring a graph of hubs. Only a small core is expanded, and only if the first answer leaves a gap."""

from collections.abc import Callable

import numpy as np

from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.problems.colors.result import Colors
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.coloring.descent import Descent, count_colors
from tww_neo4j.search.coloring.hubs import completed
from tww_neo4j.search.hub_reductions import peeling_rounds, without_nested

# From a graph, its fixed colours, an earlier colouring, and the number of colours that is needed anyway.
CoreSolver = Callable[[Csr, Array, Array | None, int], Descent]


def color_hubs(hubs: Hubs, fixed: Array, earlier: Array | None, k: int | None, solve: CoreSolver) -> Colors:
    hubs = without_nested(hubs)
    is_fixed = fixed >= 0
    bound = max(int(hubs.largest_sizes.max(initial=0)), count_colors(fixed[is_fixed]))
    rounds = peeling_rounds(hubs, bound, is_fixed)
    order = np.lexsort((-hubs.neighbor_sums(np.ones(hubs.n)), -hubs.largest_sizes, -rounds, ~is_fixed))

    def complete(given: Array, method: str) -> Colors:
        return Colors(
            completed(hubs, np.where(is_fixed, fixed, given), is_fixed, order, bound), bound, method
        )

    def value(found: Colors) -> int:
        return count_colors(found.colors)

    answers = [] if earlier is None else [complete(earlier, "start")]
    best = min([*answers, complete(fixed, "greedy")], key=value)
    if value(best) <= bound or (k is not None and not bound <= k < value(best)):
        return best
    core = np.flatnonzero(np.isinf(rounds))
    rows = hubs.among(core).small_expansion()
    if rows is None:
        return best
    found = solve(rows, fixed[core], None if earlier is None else earlier[core], bound)
    given = fixed.copy()
    given[core] = found.colors
    return min(best, complete(given, found.method), key=value)._replace(bound=found.bound)
