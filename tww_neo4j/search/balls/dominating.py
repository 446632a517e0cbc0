"""A dominating set by row generation.

Few balls matter: the small ones at the rim. So a hitting set of some balls is solved, and those that it misses
are added. Each such set is completed to an answer, and its bound holds for the whole problem. Where all
balls are alike, that takes too many rounds, and the greedy rule on a random sample of them does better.
"""

from collections.abc import Callable

import numpy as np

from tww_neo4j.graph.csr import Csr, offsets, ranks, stacked, transpose
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import size_limit
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.covering.greedy import complete_greedily
from tww_neo4j.search.incumbent import Solution

_MOST_ENTRIES = 20_000_000  # of all rows
_FIRST_ENTRIES = 500_000  # a round adds so many, or as many as there are
_ROUND_SHARE = 0.15  # of the time that is left
_SAMPLING_AFTER = 0.2  # of the time
_ROUNDING = 1e-12  # the share by which a product of floats may be too large

# From the rows over the open vertices, and an earlier answer on those.
RowSolver = Callable[[Csr, Array | None, Clock], Solution]


class Domination:
    """`costs` and bounds leave out the included vertices. `is_open` marks those that may be added."""

    def __init__(self, balls: Balls, costs: Array, include: Array, is_open: Array, seed: int) -> None:
        self.balls = balls
        self.costs = costs
        self.include = include
        self.open = np.flatnonzero(is_open)
        self._rng = np.random.default_rng(seed % 2**63)
        self._room = min(_MOST_ENTRIES, size_limit())
        sizes = balls.rough_sizes()
        self._smallest_first = np.argsort(balls.rough_sizes(inwards=True), kind="stable")
        self._best_first = self.open[np.argsort((costs / sizes)[self.open], kind="stable")]
        self._center_of = balls.first_within(np.concatenate((np.flatnonzero(include), self._best_first)))

    @property
    def stranded(self) -> Array:
        """The vertices that nothing may dominate."""
        return self._center_of < 0

    def search(
        self,
        solve: RowSolver,
        most: int | None,
        is_enough: Callable[[Solution], bool],
        start: Array | None,
        clock: Clock,
    ) -> Solution:
        """An answer of at most `most` vertices beats any larger one."""

        def rank(solution: Solution) -> tuple[bool, float]:
            return most is not None and solution.chosen.sum() > most, self.costs[solution.chosen].sum()

        answers = [] if start is None else [Solution(self._completed(start[self.open]), 0, "start")]
        promising = self.balls.head_start(self.include, self._best_first, self.costs)
        answers.append(Solution(self._completed(promising[self.open]), 0, "greedy"))
        best = min(answers, key=rank)._replace(bound=self._first_bound())
        rows = Csr(offsets([]), np.empty(0, np.int32))
        partial = np.zeros(len(self.open), bool)
        is_last = False
        is_sampled = False
        while not (clock.expired or is_last or is_enough(best)):
            if not is_sampled and clock.elapsed > _SAMPLING_AFTER * clock.seconds:
                is_sampled = True
                sampled = self._completed(self._by_samples(np.zeros_like(partial), self._room, clock))
                best = min(best, best._replace(chosen=sampled, method="greedy"), key=rank)
            more_rows = self._with_missed(rows, partial, clock)
            is_last = more_rows.n == rows.n
            rows = more_rows
            if clock.expired:
                break
            hint = None if start is None else start[self.open]
            found = solve(rows, hint, clock.within(share=1.0 if is_last else _ROUND_SHARE))
            partial = found.chosen
            sampled = self._by_samples(partial, self._next_room(rows), clock)
            completed = Solution(self._completed(sampled), 0, found.method)
            bound = max(best.bound, found.bound)
            best = min(best, completed, key=rank)._replace(bound=bound, is_impossible=found.is_impossible)
        return best

    def _whole(self, partial: Array) -> Array:
        chosen = self.include.copy()
        chosen[self.open] = partial
        return chosen

    def _completed(self, partial: Array) -> Array:
        chosen = self.balls.spread(self._whole(partial), self._smallest_first, self._center_of)
        return self.balls.pruned(chosen, self._best_first[::-1])

    def _first_bound(self) -> float:
        missed = self._missed(np.zeros(len(self.open), bool))
        return max(self._disjoint_balls_bound(missed), self._counting_bound(missed)) if len(missed) else 0.0

    def _counting_bound(self, missed: Array) -> float:
        """Each vertex costs at least the least that a ball costs for each of its own."""
        least = (self.costs / self.balls.most_sizes())[self.open].min()
        return float(np.ceil(len(missed) * least * (1 - _ROUNDING)))

    def _disjoint_balls_bound(self, missed: Array) -> float:
        """Vertices more than twice the radius apart each need a dominator of their own."""
        apart = self.balls.doubled().spread(np.zeros(len(self.costs), bool), missed)
        cheapest = self.balls.first_within(self.open[np.argsort(self.costs[self.open], kind="stable")])
        return float(self.costs[cheapest[apart]].sum())

    def _missed(self, partial: Array) -> Array:
        """The vertices that it does not dominate, those with the smallest balls first."""
        is_missed = self.balls.two_nearest(self._whole(partial))[:, 0] < 0
        return self._smallest_first[is_missed[self._smallest_first]]

    def _next_room(self, rows: Csr) -> int:
        return min(max(_FIRST_ENTRIES, len(rows.indices), len(self.costs)), self._room)

    def _columns(self, centers: Array, room: int, clock: Clock) -> tuple[Csr, int]:
        """For each open vertex, which of the first centres it dominates. Also, how many those are."""
        rows = self.balls.holders(centers, ranks(len(self.costs), self.open), room, clock.flag)
        return transpose(rows, len(self.open)), rows.n

    def _with_missed(self, rows: Csr, partial: Array, clock: Clock) -> Csr:
        """More rows: the balls of some vertices that `partial` does not dominate."""
        missed = self._missed(partial)
        centers = missed[self.balls.much_alike().spread(np.zeros(len(self.costs), bool), missed)[missed]]
        entries = len(rows.indices)
        new = transpose(*self._columns(centers, min(self._next_room(rows), self._room - entries), clock))
        return stacked(rows, new)

    def _by_samples(self, partial: Array, room: int, clock: Clock) -> Array:
        """Add greedily what dominates a sample of the missed vertices, until none is missed or time is up."""
        partial = partial.copy()
        while not clock.expired:
            columns, count = self._columns(self._rng.permutation(self._missed(partial)), room, clock)
            if count == 0 or clock.expired:
                break
            nothing = np.zeros_like(partial)
            partial |= complete_greedily(transpose(columns, count), columns, self.costs[self.open], nothing)
        return partial
