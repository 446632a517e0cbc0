"""Section 7.1: solve the LP, then contract parts as long as they are light and red degrees stay small.

The paper walks a versatile tree of contractions, whose constants are unusable. The width heuristic takes
its place, for a few limits t' on the red degree, and the LP value certifies the ratio on this input.
"""

from collections.abc import Iterator

import numpy as np

from tww_neo4j.contraction.narrow import greedy_pass
from tww_neo4j.contraction.tree import leaders
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers import highs
from tww_neo4j.solvers.covering.local_search import complete_greedily
from tww_neo4j.solvers.incumbent import Solution
from tww_neo4j.solvers.results import LP_CONTRACTION

_RED_LIMITS = (4, 16, 2, 64)
_TOLERANCE = 1e-6  # of the LP's solution


def _red_limits(clock: Clock) -> Iterator[int]:
    for number, limit in enumerate(_RED_LIMITS):
        if number == 0 or not clock.expired:
            yield limit


def _contract(graph: Csr, shares: Array, heavy: float, limit: int, seed: int, clock: Clock) -> Array:
    """The part of each vertex. A contraction that is cut short is as valid, only finer."""
    weights = np.append(shares, np.zeros(graph.n - len(shares)))
    pairs, _ = greedy_pass(graph, "width", seed, clock.flag, None, limit, weights, heavy, limit + 1)
    return leaders(graph.n, pairs)


def _one_of_each_part(part: Array, shares: Array) -> Array:
    """Any vertex would do; this is the one with the largest share."""
    by_share = np.argsort(-shares, kind="stable")
    return by_share[np.unique(part[by_share], return_index=True)[1]]


def one_per_light_part(graph: Csr, shares: Array, limit: int, seed: int, clock: Clock) -> Array:
    """The theorem's hitting set.

    A row with no black edge has its weight of 1 in at most t' + 1 parts. One of them then weighs
    1 / (t' + 1), which only a single vertex can, and that vertex is picked.
    """
    part = _contract(graph, shares, (1 - _TOLERANCE) / (2 * (limit + 1)), limit, seed, clock)
    chosen = np.zeros(len(shares), bool)
    chosen[_one_of_each_part(part[: len(shares)], shares)] = True
    return chosen


def cover(graph: Csr, rows: Csr, n: int, seed: int, clock: Clock) -> Solution:
    """A hitting set of `rows`, whose n elements are the first vertices of `graph`."""
    ones, columns = np.ones(n), csr.transpose(rows, n)
    shares, value = highs.relaxation(highs.covering(ones, rows), clock)
    picks = (one_per_light_part(graph, shares, limit, seed, clock) for limit in _red_limits(clock))
    return Solution(
        min((complete_greedily(rows, columns, ones, x) for x in picks), key=np.sum), value, LP_CONTRACTION
    )


def one_per_heavy_part(graph: Csr, shares: Array, limit: int, seed: int, clock: Clock) -> Array:
    """The theorem's packing: one vertex each of heavy parts that are more than 2 apart in the trigraph."""
    part = _contract(graph, shares, 1 + _TOLERANCE, limit, seed, clock)
    quotient = csr.from_pairs(graph.n, *part[graph.edges()].T)
    weight = np.bincount(part[: len(shares)], shares, minlength=graph.n)
    chosen, near = np.zeros(len(shares), bool), np.zeros(graph.n, bool)
    for v in _one_of_each_part(part[: len(shares)], shares):
        ball = np.append(quotient.row(part[v]), part[v])
        if weight[part[v]] > 1 + _TOLERANCE and not near[ball].any():
            chosen[v] = near[ball] = True
    return chosen


def pack(graph: Csr, rows: Csr, n: int, seed: int, clock: Clock) -> Solution:
    """Among the first n vertices of `graph`, a set with at most one in each of `rows`."""
    columns = csr.transpose(rows, n)
    shares, cost = highs.relaxation(highs.packing(np.ones(n), rows), clock)

    def made_maximal(chosen: Array) -> Array:
        used = rows.matrix(n) @ chosen
        for v in np.lexsort((columns.degrees, -shares)):
            if not used[columns.row(v)].any():
                chosen[v] = used[columns.row(v)] = True
        return chosen

    picks = (one_per_heavy_part(graph, shares, limit, seed, clock) for limit in _red_limits(clock))
    return Solution(max(map(made_maximal, picks), key=np.sum), -cost, LP_CONTRACTION)
