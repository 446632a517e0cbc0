"""A cheapest hitting set by any means: reduce, split, then race local search against HiGHS."""

from collections.abc import Iterator

import numpy as np

from tww_neo4j.contraction.tree import find
from tww_neo4j.graph.csr import Csr, group, neighbors, offsets, submatrix, transpose
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array, i64, kernel
from tww_neo4j.search import highs
from tww_neo4j.search.covering.bounds import dual_bound
from tww_neo4j.search.covering.greedy import complete_greedily
from tww_neo4j.search.covering.reductions import reduce
from tww_neo4j.search.incumbent import ANY_GOAL, Goal, Incumbent, Solution, method_names
from tww_neo4j.search.pricing import search_by_prices
from tww_neo4j.search.race import race
from tww_neo4j.search.stability import START_SHARE, adopt_gains, with_bonus

_BATCH = 200  # Smaller components share a call of HiGHS, which costs milliseconds however small.
_MOST_PIECES = 50
_SLOW_FOR_HIGHS = 1000  # elements, above which the dual's bound comes first
_DUAL_SHARE = 0.1  # of the time
_SHARE_FACTOR = 2  # a piece gets this many times its share of the time, since most end early
# With weights and k: the shares of the time for the cheapest of any size, for the smallest, and for prices.
_CHEAPEST_SHARE = 0.3
_SMALLEST_SHARE = 0.5
_PRICING_SHARE = 0.7


def cheapest_cover(
    rows: Csr, costs: Array, clock: Clock, seed: int, goal: Goal = ANY_GOAL, start: Array | None = None
) -> Solution:
    """No row may be empty, and no cost negative."""
    if start is not None:
        start = complete_greedily(rows, transpose(rows, len(costs)), costs, start)
    search = clock.within(share=1.0 if start is None else 1 - START_SHARE)
    chosen, elements, core = reduce(rows, costs)
    bound = float(costs[chosen].sum())
    methods = []
    pieces = list(_pieces(core, len(elements)))
    left = sum(len(members) for members, _ in pieces)
    for members, piece in pieces:
        inside = elements[members]
        piece_goal = goal.shifted(-bound) if len(pieces) == 1 else ANY_GOAL
        piece_clock = search.within(share=min(1.0, _SHARE_FACTOR * len(members) / left))
        hint = None if start is None else start[inside]
        solution = _solve_piece(piece, costs[inside], piece_goal, hint, piece_clock, seed)
        chosen[inside] = solution.chosen
        bound = bound + solution.bound
        left = left - len(members)
        methods.append(solution.method)
    if start is not None:
        chosen = _close_to(start, chosen, rows, costs, clock.within(START_SHARE * clock.seconds))
        methods = methods if (chosen != start).any() else ["start"]
    return Solution(chosen, bound, method_names(*methods))


@kernel
def _components(rows: Csr, n: int) -> Array:
    """A number for each element, in the order of the components' first elements."""
    leader = np.arange(n).astype(np.int32)
    for row in range(len(rows.indptr) - 1):
        first = n
        for at in neighbors(rows, row):
            other = find(leader, i64(rows.indices[at]))
            if first < n and other != first:
                leader[max(first, other)] = min(first, other)
            first = min(first, other)
    label = np.empty(n, np.int32)
    count = 0
    for element in range(n):
        is_first = leader[element] == element
        label[element] = count if is_first else label[leader[element]]
        count += is_first
    return label


def _pieces(rows: Csr, n: int) -> Iterator[tuple[Array, Csr]]:
    """(elements, rows) of each batch of components, smallest first."""
    if rows.n == 0:
        return
    label = _components(rows, n)
    sizes = np.bincount(label)
    by_size = np.argsort(sizes, kind="stable")
    batch = np.empty(len(sizes), np.int64)
    batch[by_size] = offsets(sizes[by_size])[1:] // max(_BATCH, n // _MOST_PIECES)
    count = int(batch.max()) + 1
    elements = group(count, batch[label], np.arange(n))
    sets = group(count, batch[label[rows.indices[rows.indptr[:-1]]]], np.arange(rows.n))
    for number in np.flatnonzero(sets.degrees).tolist():
        yield elements.row(number), submatrix(rows, sets.row(number), elements.row(number), n)


def _solve_piece(
    rows: Csr, costs: Array, goal: Goal, hint: Array | None, clock: Clock, seed: int
) -> Solution:
    columns = transpose(rows, len(costs))
    first = complete_greedily(rows, columns, costs, np.zeros(len(costs), bool))
    best = Incumbent(costs, first, "greedy", goal, clock)
    if hint is not None:
        best.offer(complete_greedily(rows, columns, costs, hint), "start")
    best.prove(dual_bound(rows, costs, best.cost, clock.within(0)))

    def prover() -> None:
        if len(costs) > _SLOW_FOR_HIGHS:
            best.prove(dual_bound(rows, costs, best.cost, clock.within(share=_DUAL_SHARE)))
        highs.improve(highs.covering(costs, rows), best, highs.fair_time(len(costs), clock))

    race(rows, best, prover, seed)
    return best.solution()


def _contested(start: Array, found: Array, rows: Csr) -> tuple[Array, Csr]:
    """The elements on which two answers differ, and over them the sets that no common element hits."""
    differing = np.flatnonzero(start != found)
    unsettled = np.flatnonzero(~(rows.matrix(len(start)) @ (start & found)))
    return differing, submatrix(rows, unsettled, differing, len(start))


def _close_to(start: Array, found: Array, rows: Csr, costs: Array, clock: Clock) -> Array:
    """As cheap as either answer, and as much like `start` as a mix of the two can be."""
    differing, contested = _contested(start, found, rows)
    regions = _components(contested, len(differing))
    merged = adopt_gains(start, found, regions, costs)
    differing, contested = _contested(start, merged, rows)
    if len(differing):
        closest = cheapest_cover(contested, with_bonus(costs[differing], ~start[differing]), clock, 0).chosen
        if costs[differing] @ closest <= costs[differing] @ merged[differing]:
            merged[differing] = closest
    return merged


def cheapest_small_cover(
    rows: Csr, costs: Array, most: int, clock: Clock, seed: int, start: Array | None
) -> Solution:
    """The cheapest of at most `most` elements, or a larger one if none was found."""
    unlimited = cheapest_cover(rows, costs, clock.within(share=_CHEAPEST_SHARE), seed, ANY_GOAL, start)
    if unlimited.chosen.sum() <= most:
        return unlimited
    fewest = cheapest_cover(
        rows, np.ones(len(costs)), clock.within(share=_SMALLEST_SHARE), seed, Goal(most, most + 1), start
    )
    if fewest.chosen.sum() > most:
        return unlimited._replace(is_impossible=fewest.bound > most)
    best = Incumbent(costs, fewest.chosen, fewest.method, ANY_GOAL, clock)
    best.prove(unlimited.bound)
    if len(costs) > _BATCH:
        search_by_prices(
            best,
            most,
            few=fewest.chosen,
            many=unlimited.chosen,
            cheapest=lambda priced, its_clock: cheapest_cover(rows, priced, its_clock, seed),
            fitted=lambda chosen: chosen if chosen.sum() <= most else None,
            clock=clock.within(share=_PRICING_SHARE),
            least_price=0,
        )
    clock.expect_progress(len(costs))
    highs.improve(highs.covering(costs, rows).with_count(0, most), best, clock)
    return best.solution()
