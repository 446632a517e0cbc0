"""The question whether k colours suffice, and the local searches that try to say yes."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, induced, int32, ranks
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.coloring.breeding import Breeding
from tww_neo4j.search.coloring.greedy import peel, unpeel
from tww_neo4j.search.coloring.tabu import tabu_search, weighted_search

_LEAST_MOVES = 2000  # of one round
_MOST_MOVES = 4_000_000
_PLAIN_MOVES_PER_VERTEX = 200  # in a round, before breeding takes over
_BREEDABLE_VERTICES = 3000  # on more, a few seconds are too few generations
_MOST_TOTAL_WEIGHT = 2**29  # far from where a sum of weights could overflow


class Trial(NamedTuple):
    """The core of a graph that decides whether k colours suffice, coloured as far as k old classes go."""

    k: int
    graph: Csr
    colors: Array  # places in `palette`, or -1
    fixed: Array
    palette: Array  # the colours that stay, fixed ones first
    core: Array
    peeled: Array
    all_colors: Array

    @classmethod
    def of(cls, graph: Csr, colors: Array, fixed: Array, k: int) -> "Trial":
        palette, place, sizes = np.unique(colors, return_inverse=True, return_counts=True)
        kept = np.lexsort((-sizes, ~np.isin(palette, colors[fixed])))[:k]
        partial = ranks(len(palette), kept)[place]
        peeled = peel(graph, k, fixed)
        core = np.flatnonzero(ranks(graph.n, peeled) < 0)
        return cls(k, induced(graph, core), partial[core], fixed[core], palette[kept], core, peeled, partial)

    def completed(self, graph: Csr) -> Array:
        self.all_colors[self.core] = self._old_names()[self.colors]
        unpeel(graph, self.k, self.peeled, self.all_colors)
        return int32(self.palette[self.all_colors])

    def _old_names(self) -> Array:
        """A search may swap whole classes. Each gets the place that most of its vertices had, as far as possible."""
        before = self.all_colors[self.core]
        moves = self.colors.astype(np.int64) * self.k + before
        moves, counts = np.unique(moves[before >= 0], return_counts=True)
        names = np.full(self.k, -1)
        is_taken = np.zeros(self.k, bool)
        pinned = self.colors[self.fixed]
        names[pinned] = pinned
        is_taken[pinned] = True
        for move in moves[np.argsort(-counts, kind="stable")].tolist():
            now, then = divmod(move, self.k)
            if names[now] < 0 and not is_taken[then]:
                names[now] = then
                is_taken[then] = True
        names[names < 0] = np.flatnonzero(~is_taken)
        return names


class LocalSearch:
    """Works in rounds, each twice as long as the last. A success is left in the trial's `colors`."""

    method: str

    def __init__(self, trial: Trial, rng: Array) -> None:
        self.trial = trial
        self.rng = rng
        self.moves = _LEAST_MOVES // 2

    def advance(self, stop: Array) -> bool:
        self.moves = min(2 * self.moves, _MOST_MOVES)
        return self._round(stop)

    def _round(self, stop: Array) -> bool:
        raise NotImplementedError


class PlainSearch(LocalSearch):
    method = "tabu search"
    _breeding: Breeding | None = None

    def _round(self, stop: Array) -> bool:
        t = self.trial
        is_stuck = self.moves > _PLAIN_MOVES_PER_VERTEX * t.graph.n and self.moves > _LEAST_MOVES
        if not is_stuck or t.graph.n > _BREEDABLE_VERTICES or t.fixed.any():
            return tabu_search(t.graph, t.k, t.colors, t.fixed, self.moves, self.rng, stop) == 0
        self._breeding = self._breeding or Breeding(t.graph, t.k, t.colors, self.rng)
        proper = self._breeding.run(self.moves, stop)
        if proper is not None:
            t.colors[:] = proper
        return proper is not None


class WeightedSearch(LocalSearch):
    method = "weighted tabu search"
    _weights: Array | None = None

    def _round(self, stop: Array) -> bool:
        t = self.trial
        if self._weights is None or self._weights.sum(dtype=np.int64) > _MOST_TOTAL_WEIGHT:
            self._weights = np.ones(len(t.graph.indices), np.int32)
        return weighted_search(t.graph, t.k, t.colors, t.fixed, self._weights, self.moves, self.rng, stop)
