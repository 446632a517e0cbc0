"""What every question about a set has: its terms, checked, and the way from a search to a result."""

from collections.abc import Callable
from functools import partial

import numpy as np

from tww_neo4j.errors import CheckError
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.problems.common.checking import indicator, refuse_answer
from tww_neo4j.problems.common.constraints import Constraints
from tww_neo4j.problems.common.exact import ExactWeights
from tww_neo4j.problems.common.set_result import Checker, SetResult
from tww_neo4j.problems.common.units import Units
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import whole_number
from tww_neo4j.search.incumbent import Solution

Search = Callable[[Clock], Solution]


class SetQuestion:
    """`eligible` marks the vertices that can be members at all."""

    units: Units

    def __init__(
        self,
        graph: Graph,
        k: int | None,
        weight: Weight | None,
        constraints: Constraints,
        method: str,
        eligible: Array | None = None,
    ) -> None:
        self.graph = graph
        # Any k beyond the number of nodes asks the same.
        self.k = None if k is None else min(whole_number("k", k), len(graph) + 1)
        self.is_weighted = weight is not None
        self.exact = (
            ExactWeights.ones(len(graph))
            if weight is None
            else ExactWeights.of(graph.weights(weight, eligible))
        )
        self.constraints = constraints
        self.method = method
        self.eligible = np.ones(len(graph), bool) if eligible is None else eligible
        self.is_open = self.eligible & ~constraints.include & ~constraints.exclude

    @property
    def weights(self) -> Array:
        """For the solvers. They are 0 outside `is_open`, so the bound of a `Solution` leaves out included nodes."""
        return self.units.weights

    @property
    def is_plain(self) -> bool:
        return not self.is_weighted and not self.constraints.force_any_node

    @property
    def room(self) -> int | None:
        """What is left of k beside the included nodes."""
        return None if self.k is None else max(0, self.k - int(self.constraints.include.sum()))

    def with_included(self, free: Array, found: Solution) -> Solution:
        """The whole solution, from one on the vertices `free`."""
        chosen = self.constraints.include.copy()
        chosen[free] = found.chosen
        return found._replace(chosen=chosen)

    def meets_k(self, chosen: Array) -> bool:
        raise NotImplementedError

    def result(self, solution: Solution, checker: Checker) -> SetResult:
        raise NotImplementedError

    def answer(self, title: str, time_limit: float | None, search: Search, checker: Checker) -> SetResult:
        found = timed(title, time_limit, partial(self._in_fine_units, search))
        result = self.result(self._or_start(found, checker), partial(_check_both, checker, self.constraints))
        result.problem = title
        return result

    def _rank(self, chosen: Array) -> tuple[bool, int]:
        return self.meets_k(chosen), self.units.gain(chosen)

    def is_settled(self, solution: Solution) -> bool:
        raise NotImplementedError

    def unless_settled(self, first: Solution, search: Callable[[], Solution]) -> Solution:
        """The better answer of the two, with the better bound. Only `search` keeps close to a `start`."""
        if self.constraints.start is None and self.is_settled(first):
            return first
        found = search()
        best = max(found, first, key=lambda solution: self._rank(solution.chosen))
        tighter = min if self.units.maximize else max
        return best._replace(bound=tighter(first.bound, found.bound), is_impossible=found.is_impossible)

    def _in_fine_units(self, search: Search, clock: Clock) -> Solution:
        """Where prohibitive weights blur the others, a quick answer shows which of them cannot matter."""
        quick = []
        while self.units.is_blurred:
            found = search(clock.within(0) if self.method == "auto" else clock)
            finer = self.units.beside(found.chosen) if self.meets_k(found.chosen) else None
            if finer is None:
                break
            self.units = finer
            quick.append(found)
        found = search(clock)
        best = max([found, *quick], key=lambda solution: self._rank(solution.chosen))
        return best._replace(bound=found.bound)

    def _or_start(self, found: Solution, checker: Checker) -> Solution:
        """Whatever the method, the earlier answer stays if it is still valid and no worse."""
        include, _, start = self.constraints
        if start is None:
            return found
        start = (start & self.is_open) | include
        if np.array_equal(start, found.chosen) or self._rank(start) < self._rank(found.chosen):
            return found
        try:
            checker(self.graph, np.flatnonzero(start))
        except CheckError:
            return found
        return found._replace(chosen=start, method="start")


def _check_both(checker: Checker, constraints: Constraints, graph: Graph, vertices: Array) -> None:
    checker(graph, vertices)
    check_terms(constraints, graph, vertices)


def check_terms(constraints: Constraints, graph: Graph, vertices: Array) -> None:
    inside = indicator(len(graph), vertices)
    refuse_answer(graph, np.flatnonzero(inside & constraints.exclude), "excluded nodes in the set")
    refuse_answer(graph, np.flatnonzero(~inside & constraints.include), "included nodes that are missing")
