"""The fewest colours by any means: a clique below, DSATUR above, and searches to close the gap."""

import threading
from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, induced, int32, ranks
from tww_neo4j.graph.traversal import two_sides
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.rng import generator
from tww_neo4j.runtime.threads import on_every_core
from tww_neo4j.solvers.coloring.greedy import peel, unpeel
from tww_neo4j.solvers.coloring.search import FOUND, IMPOSSIBLE, backtrack, tabu_search
from tww_neo4j.solvers.incumbent import Goal
from tww_neo4j.solvers.packing.cliques import heaviest_complete

_MOST_CELLS = 100_000_000  # nodes times colours that a search may hold
_PROVABLE_NODES = 2000
_LEAST_MOVES, _MOST_MOVES = 2000, 4_000_000


def count_colors(colors: Array) -> int:
    return len(np.unique(colors))


class _Trial(NamedTuple):
    """The part of a graph that decides whether k colours suffice, coloured as far as k old classes go."""

    k: int
    graph: Csr
    colors: Array  # places in `palette`, or -1
    fixed: Array
    palette: Array  # the colours that stay, fixed ones first
    core: Array
    peeled: Array
    all_colors: Array

    @classmethod
    def of(cls, graph: Csr, colors: Array, fixed: Array, k: int) -> "_Trial":
        palette, place, sizes = np.unique(colors, return_inverse=True, return_counts=True)
        kept = np.lexsort((-sizes, ~np.isin(palette, colors[fixed])))[:k]
        partial, peeled = ranks(len(palette), kept)[place], peel(graph, k, fixed)
        core = np.flatnonzero(ranks(graph.n, peeled) < 0)
        return cls(k, induced(graph, core), partial[core], fixed[core], palette[kept], core, peeled, partial)

    def completed(self, graph: Csr) -> Array:
        self.all_colors[self.core] = self.colors
        unpeel(graph, self.k, self.peeled, self.all_colors)
        return int32(self.palette[self.all_colors])


class Descent:
    """Takes one colour after another from a proper colouring. `fixed` marks vertices that keep theirs."""

    def __init__(self, graph: Csr, colors: Array, method: str, fixed: Array, k: int | None) -> None:
        self.graph, self.colors, self.method, self.fixed, self.k = graph, colors, method, fixed, k
        self.value = count_colors(colors)
        self.bound = max(count_colors(colors[fixed]), min(1, graph.n) + min(1, graph.m))
        self._lock = threading.Lock()

    @property
    def settled(self) -> bool:
        return self.value <= self.bound or (self.k is not None and not self.bound <= self.k < self.value)

    def run(self, clock: Clock, seed: int) -> None:
        if not self.settled and self.bound == 2 and two_sides(self.graph) is None:
            self.bound = 3
        if not self.settled:
            self._bound_by_clique(clock.within(share=0.1), seed)
        if not self.settled and not clock.expired:
            clock.expect_progress(self.graph.n)
            self._round = clock.within()
            on_every_core(lambda lane: self._search(lane, clock, seed))

    def _bound_by_clique(self, clock: Clock, seed: int) -> None:
        # With no time, look only among the busiest vertices, where large cliques are.
        busiest = np.sort(np.argsort(-self.graph.degrees, kind="stable")[:300])
        part = induced(self.graph, busiest) if clock.expired else self.graph
        found = heaviest_complete(part, np.ones(part.n), clock, seed, Goal(enough=-self.value))
        self.bound = max(self.bound, int(found.chosen.sum()))

    def _search(self, lane: int, clock: Clock, seed: int) -> None:
        """Tabu search looks for one colour fewer. Between its rounds, the first lane tries to raise the bound."""
        rng, effort = generator(seed, lane), _LEAST_MOVES
        fewer: _Trial | None = None
        while not clock.expired:
            with self._lock:
                colors, value, stop = self.colors, self.value, self._round.flag
                if self.settled:
                    return
            if fewer is None or fewer.k != value - 1:
                fewer, effort = _Trial.of(self.graph, colors, self.fixed, value - 1), _LEAST_MOVES
            if fewer.graph.n * fewer.k > _MOST_CELLS:
                return
            answer = tabu_search(fewer.graph, fewer.k, fewer.colors, fewer.fixed, effort, rng, stop)
            self._record(fewer, answer, "tabu search", clock)
            if lane == 0 and answer != FOUND and not self.settled:
                least = _Trial.of(
                    self.graph, colors, self.fixed, min(value - 1, max(self.bound, self.k or 0))
                )
                if least.graph.n <= _PROVABLE_NODES:
                    budget = effort * 100 // max(least.graph.n, 30)
                    answer = backtrack(least.graph, least.k, least.colors, least.fixed, budget, stop)
                    self._record(least, answer, "branch and bound", clock)
            effort = min(2 * effort, _MOST_MOVES)

    def _record(self, trial: _Trial, answer: int, method: str, clock: Clock) -> None:
        with self._lock:
            if answer == IMPOSSIBLE:
                self.bound = max(self.bound, trial.k + 1)
            elif answer == FOUND and trial.k < self.value:
                self.colors, self.method = trial.completed(self.graph), method
                self.value = count_colors(self.colors)
                clock.improved(f"{self.value} colours")
            if self.settled or answer == FOUND:
                self._round.stop()
                self._round = clock.within()


def close_gaps(colors: Array, fixed: Array) -> Array:
    """Move the highest free colours into the lowest unused numbers, and leave all others alone."""
    palette, place = np.unique(colors, return_inverse=True)
    gaps = np.setdiff1d(np.arange(len(palette)), palette)
    movable = np.flatnonzero((palette >= len(palette)) & ~np.isin(palette, colors[fixed]))
    palette[movable] = gaps[: len(movable)]
    return palette[place]
