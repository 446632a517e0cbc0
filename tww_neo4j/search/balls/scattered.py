"""A scattered set by large neighbourhood search (Shaw, 1998).

Each round joins the members and some promising other vertices into their part of the power graph, and finds a
heavy independent set there.
"""

from collections.abc import Callable

import numpy as np

from tww_neo4j.graph.csr import Csr, from_pairs, induced, ranks, submatrix
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import size_limit
from tww_neo4j.search import highs
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.covering.reductions import supersets
from tww_neo4j.search.incumbent import ANY_GOAL, Incumbent, Solution

_MOST_ENTRIES = 20_000_000  # of one round's graph
_FIRST_CANDIDATES = 1000
_LISTING_SHARE = 0.15  # of the time that is left, for a round's graph
_SOLVING_SHARE = 0.15
_HIGHS_SHARE = 0.5
_NOISE = 0.7  # on the logarithm of a candidate's promise, so that rounds differ
_CROWDED = 3.0  # times less promising is a vertex that would displace two members or more

# From a graph of conflicts, its vertices and an answer on them.
PartSolver = Callable[[Csr, Array, Array, Clock], Solution]


class Scattering:
    """No member may be in another's ball. Answers are masks over all vertices, within `is_free`."""

    def __init__(self, balls: Balls, weights: Array, is_free: Array, size: int | None) -> None:
        """With `size`, an answer must have just that many members."""
        self.balls = balls
        self.weights = weights
        self.size = size
        self.free = np.flatnonzero(is_free)
        self._sizes = balls.rough_sizes()
        self._promise: Array = weights / self._sizes
        if size is not None:
            self._promise = 1.0 + np.argsort(np.argsort(weights, kind="stable"))
        self._best_first = self.free[np.argsort(-self._promise[self.free], kind="stable")]

    def search(
        self,
        solve: PartSolver,
        is_enough: Callable[[Solution], bool],
        start: Array | None,
        seed: int,
        clock: Clock,
    ) -> Solution:
        answers = [] if start is None else [Solution(self._completed(start), 0, "start")]
        answers.append(Solution(self._completed(np.zeros(len(self.weights), bool)), 0, "greedy"))
        best = max(answers, key=self._rank)._replace(bound=self._cluster_bound())
        if not is_enough(best):
            best = self._by_highs(best, clock.within(share=_HIGHS_SHARE))
        rng = np.random.default_rng(seed % 2**63)
        count = _FIRST_CANDIDATES
        useful = self.free if clock.expired else self._useful()
        clock.expect_progress(len(useful))
        while not clock.expired and not is_enough(best):
            vertices, conflicts = self._part(
                best.chosen, useful, count, rng, clock.within(share=_LISTING_SHARE)
            )
            if clock.expired:
                break
            is_whole = np.isin(useful, vertices).all()
            found = solve(
                conflicts,
                vertices,
                best.chosen[vertices],
                clock.within(share=1 if is_whole else _SOLVING_SHARE),
            )
            chosen = np.zeros(len(self.weights), bool)
            chosen[vertices] = found.chosen
            answer = Solution(self._completed(chosen), best.bound, found.method)
            if self._rank(answer) > self._rank(best):
                best = answer
                clock.improved(f"improving by {found.method}")
            if is_whole:
                return best._replace(bound=min(best.bound, found.bound), is_impossible=found.is_impossible)
            # A round that could not list all its candidates has shown how many there is room for.
            count = 2 * len(vertices)
        return best

    def _by_highs(self, first: Solution, clock: Clock) -> Solution:
        """Where the conflicts come as cliques, a program has a row for each."""
        cliques = self.balls.cliques()
        if cliques is None or self.size is not None:
            return first
        weights = self.weights[self.free]
        best = Incumbent(-weights, first.chosen[self.free], first.method, ANY_GOAL, clock)
        best.prove(-first.bound)
        rows = submatrix(cliques, np.arange(cliques.n), self.free, self.balls.n)
        highs.improve(highs.packing(weights, rows), best, clock)
        found = best.solution()
        chosen = np.zeros_like(first.chosen)
        chosen[self.free] = found.chosen
        return Solution(self._completed(chosen), -found.bound, found.method)

    def _rank(self, solution: Solution) -> tuple[int, float]:
        return 0 if self.size is None else solution.chosen.sum(), self.weights[solution.chosen].sum()

    def _completed(self, favored: Array) -> Array:
        """As many of `favored` as are far enough apart, and then others."""
        order = np.concatenate((self._best_first[favored[self._best_first]], self._best_first))
        chosen = self.balls.spread(np.zeros(len(favored), bool), order)
        if self.size is not None:
            members = self._best_first[chosen[self._best_first]]
            chosen[members[self.size :]] = False
        return chosen

    def _useful(self) -> Array:
        """A vertex is of no use if another weighs as much and has no neighbour that it lacks: its ball is smaller."""
        useful = self.free
        for rows in self.balls.nested_by():
            columns = int(rows.indices.max(initial=0)) + 1
            rows = submatrix(rows, useful, np.arange(columns), columns)
            useful = useful[(rows.degrees == 0) | ~supersets(rows, columns, self.weights[useful])]
        return useful

    def _cluster_bound(self) -> float:
        """A cluster holds one member at most."""
        return min(map(self._heaviest_of_each, self.balls.clusterings(self._sizes)))

    def _heaviest_of_each(self, cluster: Array) -> float:
        heaviest = np.full(cluster.max(initial=0) + 1, -np.inf)
        np.maximum.at(heaviest, cluster[self.free], self.weights[self.free])
        return float(np.sort(heaviest[np.isfinite(heaviest)])[::-1][: self.size].sum())

    def _part(
        self, members: Array, useful: Array, count: int, rng: np.random.Generator, clock: Clock
    ) -> tuple[Array, Csr]:
        """The members and up to `count` others, ascending, and the conflicts among them."""
        others = useful[~members[useful]]
        is_crowded = self.balls.two_nearest(members)[others, 1] >= 0
        promise = (
            self._promise[others] * rng.lognormal(0, _NOISE, len(others)) / np.where(is_crowded, _CROWDED, 1)
        )
        candidates = others[np.argsort(-promise, kind="stable")[:count]]
        vertices = np.union1d(np.flatnonzero(members), candidates)
        rank = ranks(self.balls.n, vertices)
        # Members have no conflicts with each other, so the candidates' balls hold them all.
        rows = self.balls.holders(candidates, rank, min(_MOST_ENTRIES, size_limit()), clock.flag)
        conflicts = from_pairs(len(vertices), rank[candidates[rows.owners()]], rows.indices)
        listed = np.setdiff1d(np.arange(len(vertices)), rank[candidates[rows.n :]])
        return vertices[listed], induced(conflicts, listed)
