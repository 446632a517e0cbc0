"""What the four problems share: users' terms in, a result out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import Csr, induced
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import whole_number
from tww_neo4j.solvers.constraints import Wishes, refuse
from tww_neo4j.solvers.forward import program, rules
from tww_neo4j.solvers.incumbent import ANY_GOAL, Goal, Solution
from tww_neo4j.solvers.packing.auto import heaviest_independent, heaviest_of_size
from tww_neo4j.solvers.packing.cliques import heaviest_complete
from tww_neo4j.solvers.results import LP_CONTRACTION, SetResult, outcome_of


class Task:
    """Solving gives a solution, and whether it is proven that none has exactly k nodes."""

    def __init__(
        self,
        graph: Graph,
        k: int | None,
        weight: Weight | None,
        wishes: Wishes,
        method: str,
        eligible: Array | None = None,
    ) -> None:
        self.graph, self.wishes, self.method = graph, wishes, method
        self.k = None if k is None else whole_number("k", k)
        self.weights = graph._weights(weight, eligible)
        self.eligible = np.ones(len(graph), bool) if eligible is None else eligible
        self.plain = weight is None and not wishes.constrained
        self.exact_size = weight is not None and k is not None
        if method == LP_CONTRACTION and not self.plain:
            raise InputError(f"method={method!r} cannot honour constraints or weights. Use 'auto'.")
        refuse(graph, wishes.include & ~self.eligible, "are elements, not sets")
        if weight is not None and k is not None and wishes.include.sum() > k:
            refuse(graph, wishes.include, f"are included, and that is more than k={k}")

    def solve(
        self, links: Csr, clash: str, plan: program.Plan, clock: Clock, clique: bool = False
    ) -> tuple[Solution, bool]:
        """`links` joins the nodes that conflict; for a clique, those that do not."""
        include, exclude, _ = self.wishes
        seen = links.matrix(dtype=np.int32) @ include if include.any() else np.zeros(links.n, int)
        fitting = seen == (include.sum() - include if clique else 0)
        refuse(self.graph, include & ~fitting, clash)
        free = self.eligible & fitting & ~include & ~exclude & (self.exact_size | (self.weights > 0))
        room = None if self.k is None else max(0, self.k - int(include.sum()))
        if room == 0 and self.exact_size:
            found, impossible = Solution(np.zeros(links.n, bool), 0.0, self.method), False
        elif self.method == "twin-width":
            found, impossible = self._by_program(links, free, room, plan, clock, clique)
        else:
            vertices = np.flatnonzero(free)
            part = links if free.all() else induced(links, vertices)
            found, impossible = self._by_search(part, vertices, room, plan.seed, clock, clique)
            found = found._replace(chosen=np.isin(np.arange(links.n), vertices[found.chosen]))
        return Solution(
            found.chosen | include, found.bound + self.weights[include].sum(), found.method
        ), impossible

    def _by_program(
        self, links: Csr, free: Array, room: int | None, plan: program.Plan, clock: Clock, clique: bool
    ) -> tuple[Solution, bool]:
        kind = rules.CLIQUE if clique else rules.INDEPENDENT
        if self.exact_size:
            problem = program.problem(kind, self.weights, free, most=room, by_size=True)
        else:
            problem = program.problem(kind, self.weights, free, enough=room)
        chosen = program.chosen(links.n, program.solve(problem, links, plan, clock))
        stopped_early = not self.exact_size and room is not None and chosen.sum() >= room
        bound = self.weights[free if stopped_early else chosen].sum()
        return Solution(chosen, bound, "twin-width"), self.exact_size and not chosen.any()

    def _by_search(
        self, part: Csr, vertices: Array, room: int | None, seed: int, clock: Clock, clique: bool
    ) -> tuple[Solution, bool]:
        weights = self.weights[vertices]
        start = None if self.wishes.start is None else self.wishes.start[vertices]
        impossible = False
        if self.exact_size and room is not None and clique:
            lift = 1 - weights.min(initial=1)
            found = heaviest_complete(part, weights + lift, clock, seed, size=room)
            found, impossible = found._replace(bound=found.bound - lift * room), found.bound <= 0
        elif self.exact_size and room is not None:
            found, impossible = heaviest_of_size(part, weights, room, clock, seed)
        else:
            goal = ANY_GOAL if room is None else Goal(-room, 1 - room)
            # A question with k is often settled by the first answer.
            for attempt in [clock] if room is None else [clock.within(0), clock]:
                if clique:
                    found = heaviest_complete(part, weights, attempt, seed, goal)
                else:
                    found = heaviest_independent(part, weights, attempt, seed, goal, start)
                if goal.settled(-weights[found.chosen].sum(), -found.bound):
                    break
        if start is not None and (clique or self.exact_size):
            size = int(start.sum())
            valid = induced(part, np.flatnonzero(start)).m == (size * (size - 1) // 2 if clique else 0)
            as_good = weights[start].sum() >= weights[found.chosen].sum()
            if valid and as_good and (not self.exact_size or size == room):
                found = Solution(start, found.bound, "start")
        return found, impossible

    def result(self, solution: Solution, impossible: bool, checker: Callable[..., Any]) -> SetResult:
        chosen, bound, method = solution
        lacking = self.exact_size and chosen.sum() != self.k
        result = SetResult(self.graph, chosen & (not lacking), self.weights, bound, method, True, checker)
        if self.exact_size:
            result.outcome, result._proven = outcome_of(not lacking, impossible), not lacking
        elif self.k is not None:
            result.outcome = outcome_of(result.value >= self.k, result.bound < self.k)
        return result
