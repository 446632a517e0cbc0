"""The fewest colours by any means: a clique below, DSATUR above, and searches to close the gap."""

import threading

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
_MOST_MOVES = 4_000_000


def count_colors(colors: Array) -> int:
    return len(np.unique(colors))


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
        rng = generator(seed, lane)
        while not self.settled and not clock.expired:
            with self._lock:
                colors, attempt = self.colors, self._round
            palette, trial = self._without_smallest_class(colors)
            k = len(palette)
            peeled = peel(self.graph, k, self.fixed)
            core = np.flatnonzero(ranks(self.graph.n, peeled) < 0)
            if len(core) * k > _MOST_CELLS:
                return
            answer, method, trial[core] = self._color_core(core, k, trial[core], lane, rng, attempt)
            if answer == FOUND:
                unpeel(self.graph, k, peeled, trial)
            with self._lock:
                if answer == IMPOSSIBLE:
                    self.bound = max(self.bound, k + 1)
                    attempt.stop()
                elif answer == FOUND and k < self.value:
                    self.colors, self.method, self.value = int32(palette[trial]), method, count_colors(trial)
                    clock.improved(f"{self.value} colours")
                    self._round.stop()
                    self._round = clock.within()

    def _without_smallest_class(self, colors: Array) -> tuple[Array, Array]:
        """The colours that stay, fixed ones first, and each vertex's place among them or -1."""
        palette, place, sizes = np.unique(colors, return_inverse=True, return_counts=True)
        is_fixed = np.isin(palette, colors[self.fixed])
        kept = np.lexsort((-sizes, ~is_fixed))[:-1]
        return palette[kept], ranks(len(palette), kept)[place]

    def _color_core(
        self, core: Array, k: int, colors: Array, lane: int, rng: Array, clock: Clock
    ) -> tuple[int, str, Array]:
        graph, fixed, effort = induced(self.graph, core), self.fixed[core], 2000
        while True:
            answer = tabu_search(graph, k, colors, fixed, effort, rng, clock.flag)
            if answer == FOUND or clock.expired:
                return answer, "tabu search", colors
            if lane == 0 and graph.n <= _PROVABLE_NODES:
                exact = colors.copy()
                answer = backtrack(graph, k, exact, fixed, effort * 100 // max(graph.n, 30), clock.flag)
                if answer in (FOUND, IMPOSSIBLE):
                    return answer, "branch and bound", exact
            effort = min(2 * effort, _MOST_MOVES)


def close_gaps(colors: Array, fixed: Array) -> Array:
    """Move the highest free colours into the lowest unused numbers, and leave all others alone."""
    palette, place = np.unique(colors, return_inverse=True)
    gaps = np.setdiff1d(np.arange(len(palette)), palette)
    movable = np.flatnonzero((palette >= len(palette)) & ~np.isin(palette, colors[fixed]))
    palette[movable] = gaps[: len(movable)]
    return palette[place]
