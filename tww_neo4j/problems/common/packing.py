"""From a user's question about an independent set of some graph of conflicts to a result."""

from typing import Any

import numpy as np

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import Csr, induced
from tww_neo4j.paper import independent_set as program
from tww_neo4j.paper.engine.program import ProgramOptions
from tww_neo4j.paper.independent_set import INDEPENDENT
from tww_neo4j.problems.common.constraints import refuse_constraints
from tww_neo4j.problems.common.question import SetQuestion
from tww_neo4j.problems.common.reach import balls_of_hops
from tww_neo4j.problems.common.results import outcome_of
from tww_neo4j.problems.common.set_result import Checker, SetResult
from tww_neo4j.problems.common.units import Units
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.balls.scattered import Scattering
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.incumbent import ANY_GOAL, Goal, Solution
from tww_neo4j.search.independent.auto import heaviest_independent
from tww_neo4j.search.independent.of_size import heaviest_independent_of_size
from tww_neo4j.search.rounding import LP_CONTRACTION


class Packing(SetQuestion):
    """With weights and k, the set must have exactly k nodes. A subclass can turn it into a clique."""

    rules = INDEPENDENT

    def __init__(self, *terms: Any) -> None:
        super().__init__(*terms)
        self.has_exact_size = self.is_weighted and self.k is not None
        if self.method == LP_CONTRACTION and not self.is_plain:
            raise InputError(f"method={self.method!r} cannot honour constraints or weights. Use 'auto'.")
        refuse_constraints(self.graph, self.constraints.include & ~self.eligible, "are elements, not sets")
        if self.has_exact_size:
            self.constraints.refuse_more_than(self.graph, self.k)
        else:
            self.is_open &= self.exact.numerators > 0
        size = self.room if self.has_exact_size else None
        self.units = Units(self.exact, self.is_open, self.constraints.include, maximize=True, size=size)

    def meets_k(self, chosen: Array) -> bool:
        if self.k is None:
            return True
        return int(chosen.sum()) == self.k if self.has_exact_size else int(chosen.sum()) >= self.k

    def fitting(self, edges: Csr, members: Array) -> Array:
        """The vertices that can be in one set with all of these."""
        return neighbors_among(edges, members) == 0

    def heaviest(
        self, edges: Csr, weights: Array, goal: Goal, start: Array | None, seed: int, clock: Clock
    ) -> Solution:
        return heaviest_independent(edges, weights, clock, seed, goal, start)

    def heaviest_of_size(self, edges: Csr, weights: Array, size: int, seed: int, clock: Clock) -> Solution:
        return heaviest_independent_of_size(edges, weights, size, clock, seed)

    def solve_on_edges(self, clash: str, options: ProgramOptions, clock: Clock) -> Solution:
        """Where the conflicts are the graph's own edges."""
        if self.graph.hubs:
            return self.solve_on_core(balls_of_hops(self.graph, 1), clash, options, clock)
        return self.solve(self.graph.csr, clash, options, clock)

    def solve(self, edges: Csr, clash: str, options: ProgramOptions, clock: Clock) -> Solution:
        """`clash` says what is wrong with included nodes that do not fit together."""
        include = self.constraints.include
        fitting = self.fitting(edges, include)
        refuse_constraints(self.graph, include & ~fitting, clash)
        return self._among(np.arange(edges.n), edges, self.is_open & fitting, options, clock)

    def solve_on_balls(self, balls: Balls, clash: str, seed: int, clock: Clock) -> Solution:
        """The same where each vertex conflicts with its ball, without listing those."""
        return self._by_scattering(np.arange(balls.n), balls, self._free(balls, clash), seed, clock)

    def solve_on_core(self, balls: Balls, clash: str, options: ProgramOptions, clock: Clock) -> Solution:
        """The same, but twins go first. The rest is listed if it is small, or if the paper's program needs it."""
        is_free = self._free(balls, clash)
        core = balls.enough_for_packing(is_free, self.weights, self.constraints.earlier)
        inner = balls.among(core)
        is_free = is_free[core]
        if self.method == "twin-width":
            return self._among(core, inner.power(), is_free, options.among(core), clock)

        def search() -> Solution:
            if (edges := inner.small_power()) is not None:
                return self._among(core, edges, is_free, options, clock)
            return first if clock.expired else self._by_scattering(core, inner, is_free, options.seed, clock)

        first = self._by_scattering(core, inner, is_free, options.seed, clock.within(0))
        return self.unless_settled(first, search)

    def _free(self, balls: Balls, clash: str) -> Array:
        include = self.constraints.include
        nearest, second = balls.two_nearest(include).T
        refuse_constraints(self.graph, include & (second >= 0), clash)
        return self.is_open & (nearest < 0)

    def _among(
        self, vertices: Array, edges: Csr, is_free: Array, options: ProgramOptions, clock: Clock
    ) -> Solution:
        """The edges, the mask and the options are on these vertices."""
        free = vertices[is_free]
        if self.has_exact_size and self.room == 0:
            found = Solution(np.zeros(len(free), bool), 0.0, self.method)
        elif self.method == "twin-width":
            found = self._by_program(edges, self.weights[vertices], is_free, options, clock)
        else:
            start = None if self.constraints.start is None else self.constraints.start[free]
            edges = edges if is_free.all() else induced(edges, np.flatnonzero(is_free))
            found = self._by_search(options.seed, edges, free, start, clock)
        return self.with_included(free, found)

    def _by_scattering(
        self, vertices: Array, balls: Balls, is_free: Array, seed: int, clock: Clock
    ) -> Solution:
        """The balls and the mask are on these vertices."""

        def solve_part(edges: Csr, part: Array, start: Array, its_clock: Clock) -> Solution:
            return self._by_search(seed, edges, vertices[part], start, its_clock)

        def whole(found: Solution) -> Solution:
            return self.with_included(vertices[is_free], found._replace(chosen=found.chosen[is_free]))

        start = None if self.constraints.start is None else self.constraints.start[vertices]
        size = self.room if self.has_exact_size else None
        scattering = Scattering(balls, self.weights[vertices], is_free, size)
        return whole(
            scattering.search(solve_part, lambda found: self.is_settled(whole(found)), start, seed, clock)
        )

    def is_settled(self, solution: Solution) -> bool:
        meets_k = self.meets_k(solution.chosen)
        if self.room is not None and not self.is_weighted:
            return meets_k or solution.bound < self.room
        return meets_k and solution.bound <= self.weights[solution.chosen].sum()

    def _by_program(
        self, edges: Csr, weights: Array, is_free: Array, options: ProgramOptions, clock: Clock
    ) -> Solution:
        room = self.room
        if self.has_exact_size and room is not None:
            chosen = program.heaviest_of_size(self.rules, edges, weights, is_free, room, options, clock)
            return Solution(
                chosen[is_free], weights[chosen].sum(), "twin-width", is_impossible=not chosen.any()
            )
        chosen = program.heaviest(self.rules, edges, weights, is_free, room, options, clock)
        has_stopped_early = room is not None and chosen.sum() >= room
        return Solution(
            chosen[is_free], weights[is_free if has_stopped_early else chosen].sum(), "twin-width"
        )

    def _by_search(self, seed: int, edges: Csr, free: Array, start: Array | None, clock: Clock) -> Solution:
        room = self.room
        weights = self.weights[free]
        if room is None:
            return self.heaviest(edges, weights, ANY_GOAL, start, seed, clock)
        if self.has_exact_size:
            return self.heaviest_of_size(edges, weights, room, seed, clock)
        # A question with k is often settled by the first answer.
        goal = Goal(enough=-room, futile=1 - room)
        first = self.heaviest(edges, weights, goal, start, seed, clock.within(0))
        if clock.expired or goal.settled(-weights[first.chosen].sum(), -first.bound):
            return first
        return self.heaviest(edges, weights, goal, start, seed, clock)

    def result(self, solution: Solution, checker: Checker) -> SetResult:
        if self.has_exact_size and not self.meets_k(solution.chosen):
            nothing = solution._replace(chosen=np.zeros_like(solution.chosen))
            result = SetResult(self.graph, nothing, self.units, checker)
            result.outcome = outcome_of(found=False, impossible=solution.is_impossible)
            result.is_comparable = False
            return result
        result = SetResult(self.graph, solution, self.units, checker)
        if self.k is not None and not self.has_exact_size:
            result.outcome = outcome_of(self.meets_k(solution.chosen), result.bound < self.k)
        return result


def neighbors_among(edges: Csr, members: Array) -> Array:
    """For each vertex, how many of its neighbours are members."""
    return edges.matrix(dtype=np.int32) @ members if members.any() else np.zeros(edges.n, int)
