"""The fewest colours by any means: a clique below, DSATUR above, and searches to close the gap."""

import threading

import numpy as np

from tww_neo4j.graph.csr import Csr, induced
from tww_neo4j.graph.traversal import two_sides
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.rng import generator
from tww_neo4j.runtime.threads import cores, on_every_core
from tww_neo4j.search.coloring.backtracking import FOUND, IMPOSSIBLE, backtrack
from tww_neo4j.search.coloring.trials import LocalSearch, PlainSearch, Trial, WeightedSearch
from tww_neo4j.search.incumbent import Goal
from tww_neo4j.search.independent.cliques import heaviest_complete

_MOST_CELLS = 100_000_000  # nodes times colours that a search may hold
_PROVABLE_NODES = 2000
_HARDNESS = 2  # a colouring takes as much patience as a set on this many times the nodes
_CLIQUE_SHARE = 0.1  # of the time
_BUSIEST = 300  # vertices among which a clique is sought when there is no time
# A step of backtracking scans the vertices. On this many it costs about as much as a tabu move, and it is
# never cheaper than on the second number.
_VERTICES_PER_MOVE = 100
_LEAST_VERTICES = 30
_SEARCHES: tuple[type[LocalSearch], ...] = (PlainSearch, WeightedSearch)


def count_colors(colors: Array) -> int:
    return len(np.unique(colors))


def clique_bound(graph: Csr, enough: int, clock: Clock, seed: int) -> int:
    # With no time, look only among the busiest vertices, where large cliques are.
    busiest = np.sort(np.argsort(-graph.degrees, kind="stable")[:_BUSIEST])
    searched = induced(graph, busiest) if clock.expired else graph
    return int(
        heaviest_complete(searched, np.ones(searched.n), clock, seed, Goal(enough=-enough)).chosen.sum()
    )


class Descent:
    """Takes one colour after another from a proper colouring. `fixed` marks vertices that keep theirs."""

    def __init__(
        self, graph: Csr, colors: Array, method: str, fixed: Array, k: int | None, least: int = 0
    ) -> None:
        self.graph = graph
        self.colors = colors
        self.method = method
        self.fixed = fixed
        self.k = k
        self.value = count_colors(colors)
        self.bound = max(least, count_colors(colors[fixed]), min(1, graph.n) + min(1, graph.m))
        self._lock = threading.Lock()

    @property
    def settled(self) -> bool:
        if self.k is not None and (self.value <= self.k or self.k < self.bound):
            return True
        return self.value <= self.bound

    def run(self, clock: Clock, seed: int) -> None:
        if not self.settled and self.bound == 2 and two_sides(self.graph) is None:
            self.bound = 3
        if not self.settled:
            self.bound = max(
                self.bound, clique_bound(self.graph, self.value, clock.within(share=_CLIQUE_SHARE), seed)
            )
        if not self.settled and not clock.expired:
            # The last colour can take many times as long as all before it.
            clock.expect_progress(_HARDNESS * self.graph.n, most_patience=1.0)
            self._round = clock.within()
            on_every_core(lambda lane: self._search(lane, clock, seed))

    def _search(self, lane: int, clock: Clock, seed: int) -> None:
        """Local searches look for one colour fewer. Between their rounds, the first lane tries to raise the bound."""
        rng = generator(seed, lane)
        kinds = _SEARCHES if cores() == 1 else (_SEARCHES[lane % len(_SEARCHES)],)
        searches: list[LocalSearch] = []
        while not clock.expired:
            with self._lock:
                colors = self.colors
                value = self.value
                stop = self._round.flag
                if self.settled:
                    return
            if not searches or searches[0].trial.k != value - 1:
                searches = [kind(Trial.of(self.graph, colors, self.fixed, value - 1), rng) for kind in kinds]
            if searches[0].trial.graph.n * (value - 1) > _MOST_CELLS:
                return
            if winner := next((search for search in searches if search.advance(stop)), None):
                self._record(winner.trial, FOUND, winner.method, clock)
            elif lane == 0 and not stop[0]:
                self._try_proof(colors, value, searches[0].moves, stop, clock)

    def _try_proof(self, colors: Array, value: int, effort: int, stop: Array, clock: Clock) -> None:
        """Backtrack on the fewest colours that are still in question."""
        least = Trial.of(self.graph, colors, self.fixed, min(value - 1, max(self.bound, self.k or 0)))
        if least.graph.n <= _PROVABLE_NODES:
            budget = effort * _VERTICES_PER_MOVE // max(least.graph.n, _LEAST_VERTICES)
            answer = backtrack(least.graph, least.k, least.colors, least.fixed, budget, stop)
            self._record(least, answer, "branch and bound", clock)

    def _record(self, trial: Trial, answer: int, method: str, clock: Clock) -> None:
        with self._lock:
            if answer == IMPOSSIBLE:
                self.bound = max(self.bound, trial.k + 1)
            elif answer == FOUND and trial.k < self.value:
                self.colors = trial.completed(self.graph)
                self.method = method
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
