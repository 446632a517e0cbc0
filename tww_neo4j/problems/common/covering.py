"""From a user's question about a hitting set of some rows to a result."""

from functools import partial
from typing import Any

import numpy as np

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import Csr, int32, submatrix
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.common.constraints import refuse_constraints, refuse_negative
from tww_neo4j.problems.common.question import SetQuestion
from tww_neo4j.problems.common.results import outcome_of
from tww_neo4j.problems.common.set_result import Checker, SetResult
from tww_neo4j.problems.common.units import Units
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.balls.dominating import Domination
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.covering.auto import cheapest_cover, cheapest_small_cover
from tww_neo4j.search.hub_reductions import best_of_each
from tww_neo4j.search.incumbent import ANY_GOAL, Goal, Solution


class Covering(SetQuestion):
    """The weights are costs, and k is the most nodes that the set may have."""

    def __init__(self, *terms: Any) -> None:
        super().__init__(*terms)
        refuse_negative(self.graph, self.exact.numerators, "weight")
        is_honoured = self.is_plain or (self.method == "twin-width" and not self.constraints.force_any_node)
        if self.method != "auto" and not is_honoured:
            raise InputError(
                f"method={self.method!r} cannot honour these constraints or weights. Use 'auto'."
            )
        refuse_constraints(self.graph, self.constraints.include & ~self.eligible, "are sets, not elements")
        self.constraints.refuse_more_than(self.graph, self.k)
        self.units = Units(self.exact, self.is_open, self.constraints.include, maximize=False)

    def meets_k(self, chosen: Array) -> bool:
        return self.k is None or int(chosen.sum()) <= self.k

    def solve(self, rows: Csr, sets: Graph, stranded: str, seed: int, clock: Clock) -> Solution:
        """`sets` names the rows, and `stranded` says what is wrong with those that only excluded nodes hit."""
        include, exclude, start = self.constraints
        n = len(self.weights)
        matrix = rows.matrix(n)
        is_missed = (rows.degrees > 0) & ~(matrix @ include)
        refuse_constraints(sets, is_missed & ~(matrix @ ~exclude), stranded)
        free = np.flatnonzero(self.is_open)
        rows = submatrix(rows, np.flatnonzero(is_missed), free, n)
        start = None if start is None else start[free]
        return self.with_included(free, self._by_search(seed, rows, start, clock))

    def solve_on_balls(self, balls: Balls, stranded: str, seed: int, clock: Clock) -> Solution:
        """The same for the balls around all vertices, without listing them."""
        domination = Domination(balls, self.weights, self.constraints.include, self.is_open, seed)
        refuse_constraints(self.graph, domination.stranded, stranded)
        solve = partial(self._by_search, seed)
        return domination.search(solve, self.k, self.is_settled, self.constraints.start, clock)

    def without_twins(self, balls: Balls) -> Array:
        """Of the vertices that have the same ball, the best member. It stands for the others as a row too."""
        include = self.constraints.include
        return best_of_each(
            balls.twin_classes(), include, self.is_open, -self.weights, self.constraints.earlier
        )

    def solve_on_core(self, balls: Balls, stranded: str, seed: int, clock: Clock) -> Solution:
        """The same, but the balls are listed if they are small without twins."""

        def search() -> Solution:
            core = self.without_twins(balls)
            if (rows := balls.among(core).small_power(closed=True)) is not None:
                return self.solve(
                    Csr(rows.indptr, int32(core[rows.indices])), self.graph, stranded, seed, clock
                )
            return first if clock.expired else self.solve_on_balls(balls, stranded, seed, clock)

        first = self.solve_on_balls(balls, stranded, seed, clock.within(0))
        return self.unless_settled(first, search)

    def is_settled(self, solution: Solution) -> bool:
        if self.room is not None and not self.is_weighted:
            return self.meets_k(solution.chosen) or solution.bound > self.room
        is_proven = self.meets_k(solution.chosen) and solution.bound >= self.weights[solution.chosen].sum()
        return is_proven or solution.is_impossible

    def _by_search(self, seed: int, rows: Csr, start: Array | None, clock: Clock) -> Solution:
        """The rows and `start` are over the open vertices."""
        room = self.room
        costs = self.weights[self.is_open]
        if room is None:
            return cheapest_cover(rows, costs, clock, seed, ANY_GOAL, start)
        if self.is_weighted:
            return cheapest_small_cover(rows, costs, room, clock, seed, start)
        # A question with k is often settled by the first answer.
        goal = Goal(enough=room, futile=room + 1)
        first = cheapest_cover(rows, costs, clock.within(0), seed, goal, start)
        if clock.expired or goal.settled(first.chosen.sum(), first.bound):
            return first
        return cheapest_cover(rows, costs, clock, seed, goal, start)

    def result(self, solution: Solution, checker: Checker) -> SetResult:
        result = SetResult(self.graph, solution, self.units, checker)
        if self.k is not None:
            is_impossible = solution.is_impossible or (not self.is_weighted and result.bound > self.k)
            result.outcome = outcome_of(self.meets_k(solution.chosen), is_impossible)
            result.is_comparable = not self.is_weighted or result.outcome == "found"
        return result
