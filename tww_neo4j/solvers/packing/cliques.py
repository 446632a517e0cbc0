"""A heaviest clique. Every clique lies among the later neighbours of its first vertex in degeneracy order."""

import numpy as np

from tww_neo4j.graph.csr import Csr, complement, group, induced, int32, neighbors, ranks, transpose
from tww_neo4j.graph.traversal import degeneracy
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array, kernel
from tww_neo4j.solvers.incumbent import ANY_GOAL, Goal, Solution
from tww_neo4j.solvers.packing.auto import heaviest_independent
from tww_neo4j.solvers.packing.branching import ANY_SIZE, MOST_VERTICES, bit_rows, heaviest_clique

_DENSE = 0.3  # From this density on, the complement goes to the independent set solver whole.
_QUICK_BRANCHES, _UNLIMITED = 2000, 1 << 60
_FIRST_ROOTS = 20  # tried even with no time


@kernel
def _scan_roots(
    later: Csr, weights: Array, floor: float, enough: float, size: int, budget: int, stop: Array
) -> tuple[Array, Array]:
    """The best clique above `floor`, and for each root a bound on the cliques that begin there."""
    n = len(weights)
    place, bounds = np.full(n, -1, np.int32), np.empty(n)
    best, never = place[:0].copy(), np.zeros(1, np.uint8)
    around = np.empty(n)
    for root in range(n):
        vertices = later.indices[later.indptr[root] : later.indptr[root + 1]]
        bounds[root] = weights[root]
        for at in neighbors(later, root):
            bounds[root] += weights[later.indices[at]]
        if len(vertices) + 1 < size:
            bounds[root] = -np.inf
        hurried = raised(stop)
        if bounds[root] <= floor or floor >= enough or (hurried and root > _FIRST_ROOTS and len(best)):
            continue
        found, finished = vertices[:0], True
        if size == 1 or len(vertices) == 0:
            bounds[root] = weights[root]
        elif len(vertices) <= MOST_VERTICES:
            for at, v in enumerate(vertices):
                around[at] = weights[v]
            found, bound, finished = heaviest_clique(
                bit_rows(later, vertices, place),
                around[: len(vertices)],
                floor - weights[root],
                size if size == ANY_SIZE else size - 1,
                2 * len(vertices) if hurried else budget,
                never if hurried else stop,
            )
            bounds[root] = bound + weights[root]
        weight = weights[root]
        for at in found:
            weight += weights[vertices[at]]
        if weight > floor and (size == ANY_SIZE or len(found) + 1 == size):
            best, floor = np.full(len(found) + 1, root, np.int32), weight
            for at in range(len(found)):
                best[at] = vertices[found[at]]
        if finished and len(vertices) <= MOST_VERTICES:
            bounds[root] = min(bounds[root], floor)
    return best, bounds


def _oriented(graph: Csr) -> tuple[Array, Csr]:
    """The vertices from the densest core outwards, and for each by that rank its neighbours before it."""
    order = degeneracy(graph)[0][::-1]
    ends = ranks(graph.n, order)[graph.edges()]
    low, high = np.minimum(ends[:, 0], ends[:, 1]), np.maximum(ends[:, 0], ends[:, 1])
    return order, transpose(group(graph.n, low, high), graph.n)


def heaviest_complete(
    graph: Csr, weights: Array, clock: Clock, seed: int, goal: Goal = ANY_GOAL, size: int = ANY_SIZE
) -> Solution:
    """Weights are positive. `goal` speaks of the negated weight. A bound of 0 proves that none has `size`."""
    if size == ANY_SIZE and 2 * graph.m >= _DENSE * graph.n**2:
        return heaviest_independent(complement(graph), weights, clock, seed, goal)
    order, later = _oriented(graph)
    weights, method = weights[order], "branch and bound"
    budget = _QUICK_BRANCHES if size == ANY_SIZE else _UNLIMITED
    best, bounds = _scan_roots(later, weights, 0.0, -float(goal.enough), size, budget, clock.flag)
    value = weights[best].sum()
    hard = np.flatnonzero(bounds > max(value, -goal.futile)) if size == ANY_SIZE else int32([])
    # Neighbourhoods that resist branching are nearly cliques, whose complements reduce well.
    for number, root in enumerate(hard[np.argsort(-bounds[hard], kind="stable")]):
        if clock.expired or -value <= goal.enough:
            break
        if bounds[root] <= value:
            continue
        around = later.row(root)[np.argsort(order[later.row(root)])]
        share = clock.within(share=max(0.3, 1 / (len(hard) - number)))
        beaten = Goal(futile=weights[root] - value)
        found = heaviest_independent(
            complement(induced(graph, order[around])), weights[around], share, seed, beaten
        )
        bounds[root] = min(bounds[root], weights[root] + found.bound)
        if weights[root] + weights[around[found.chosen]].sum() > value:
            best, method = np.append(around[found.chosen], root), found.method
            value = weights[best].sum()
    return Solution(np.isin(np.arange(graph.n), order[best]), float(bounds.max(initial=value)), method)
