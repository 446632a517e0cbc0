"""`dominating_set` and `hitting_set`."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np

from tww_neo4j.errors import InputError, LimitError, some
from tww_neo4j.graph.csr import Csr, submatrix
from tww_neo4j.graph.graph import Graph, Weight, as_graph
from tww_neo4j.graph.traversal import power
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of, whole_number
from tww_neo4j.solvers import checks, lp_contraction
from tww_neo4j.solvers.balls import spread_centers
from tww_neo4j.solvers.constraints import Wishes, refuse
from tww_neo4j.solvers.covering.auto import cheapest_cover, cheapest_small_cover
from tww_neo4j.solvers.forward import program, rules
from tww_neo4j.solvers.incumbent import ANY_GOAL, Goal, Solution
from tww_neo4j.solvers.portfolio import portfolio
from tww_neo4j.solvers.results import LP_CONTRACTION, SetResult, outcome_of
from tww_neo4j.solvers.sets import Family, incidence_graph


@portfolio
def dominating_set(
    graph: Any,
    *,
    radius: int = 1,
    k: int | None = None,
    weight: Weight | None = None,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    state_budget: int | None = None,
    seed: int = 0,
    client: Any = None,
) -> SetResult:
    """A smallest, or cheapest, set of nodes that has every node within `radius` hops.

    With `k`, a set of at most k nodes. `method` is `auto`, `twin-width` (Section 4; exact, or raises
    `LimitError`) or `lp-contraction` (Section 7.1). The other arguments are those of `independent_set`.

    >>> dominating_set([("a", "b"), ("b", "c")]).nodes
    ['b']
    """
    graph = as_graph(graph)
    radius = whole_number("radius", radius)
    one_of("method", method, ("auto", "twin-width", LP_CONTRACTION))
    task = _Task(
        graph, np.ones(len(graph), bool), k, weight, Wishes.of(graph, include, exclude, start), method
    )
    plan = program.Plan.of(graph, sequence, state_budget, seed)

    def search(clock: Clock) -> tuple[Solution, bool]:
        if method == "twin-width":
            return _by_program(task, power(graph._csr, radius), plan, clock)
        try:
            balls = power(graph._csr, radius, closed=True)
        except LimitError:
            if method != "auto" or task.weighted or task.wishes.constrained:
                raise
            # Nodes more than 2r apart each need their own dominator.
            bound = spread_centers(graph._csr, 2 * radius, few=False).sum()
            return Solution(spread_centers(graph._csr, radius, few=True), bound, "greedy"), False
        if method == "auto":
            return task.solve(balls, graph, "cannot be dominated without an excluded node", clock, seed)
        return lp_contraction.cover(power(graph._csr, radius), balls, len(graph), seed, clock), False

    return task.result(
        *timed("dominating set", time_limit, search), partial(checks.dominating, radius=radius)
    )


@portfolio
def hitting_set(
    sets: Any,
    *,
    k: int | None = None,
    weight: Weight | None = None,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    client: Any = None,
) -> SetResult:
    """A smallest, or cheapest, set of elements with one in every set.

    `sets` is a list of collections, a mapping from names to collections, or a two-sided graph from a
    `.hgr` file or a pull with `set_label`. `method` is `auto` or `lp-contraction` (Section 7.3); neither
    reads `sequence`.

    >>> hitting_set([{1, 2}, {2, 3}, {4}]).nodes
    [2, 4]
    """
    family = Family.of(sets)
    one_of("method", method, ("auto", LP_CONTRACTION))
    empty = np.flatnonzero(family.is_set & (family.rows.degrees == 0))
    if len(empty):
        raise InputError(f"Set {some(family.sets._ids(empty[:6]))} is empty, so nothing can hit it.")
    n = len(family.elements)
    wishes = Wishes.of(family.elements, include, exclude, start)
    task = _Task(family.elements, family.is_element, k, weight, wishes, method)

    def search(clock: Clock) -> tuple[Solution, bool]:
        if method == "auto":
            return task.solve(family.rows, family.sets, "hold only excluded elements", clock, seed)
        rows = submatrix(family.rows, np.flatnonzero(family.is_set), np.arange(n), n)
        return lp_contraction.cover(incidence_graph(rows, n), rows, n, seed, clock), False

    checker = partial(checks.hitting, sets=family.sets, is_set=family.is_set, incidence=family.matrix())
    return task.result(*timed("hitting set", time_limit, search), checker)


class _Task:
    """The user's terms. Solving gives a solution, and whether it is proven that none has k nodes or fewer."""

    def __init__(
        self, graph: Graph, eligible: Array, k: int | None, weight: Weight | None, wishes: Wishes, method: str
    ) -> None:
        self.graph, self.wishes, self.weighted = graph, wishes, weight is not None
        self.k = None if k is None else whole_number("k", k)
        self.costs = graph._weights(weight, eligible)
        for v in np.flatnonzero(self.costs < 0)[:1]:
            raise InputError(f"The weight of node {graph._ids(np.array([v]))[0]!r} is negative.")
        if method != "auto" and (wishes.constrained or (self.weighted and method != "twin-width")):
            raise InputError(f"method={method!r} cannot honour these constraints or weights. Use 'auto'.")
        refuse(graph, wishes.include & ~eligible, "are sets, not elements")
        if k is not None and wishes.include.sum() > k:
            refuse(graph, wishes.include, f"are included, and that is more than k={k}")

    def solve(self, rows: Csr, sets: Graph, stranded: str, clock: Clock, seed: int) -> tuple[Solution, bool]:
        include, exclude, start = self.wishes
        matrix = rows.matrix(len(self.costs))
        missed = (rows.degrees > 0) & ~(matrix @ include)
        refuse(sets, missed & ~(matrix @ ~exclude), stranded)
        free = np.flatnonzero(~include & ~exclude)
        rows, costs = submatrix(rows, np.flatnonzero(missed), free, len(self.costs)), self.costs[free]
        room, impossible = None if self.k is None else self.k - int(include.sum()), False
        start = None if start is None else start[free]
        if room is None:
            found = cheapest_cover(rows, costs, clock, seed, ANY_GOAL, start)
        elif self.weighted:
            found, impossible = cheapest_small_cover(rows, costs, room, clock, seed, start)
        else:
            goal = Goal(room, room + 1)
            found = cheapest_cover(rows, costs, clock.within(0), seed, goal, start)
            if not goal.settled(found.chosen.sum(), found.bound):
                found = cheapest_cover(rows, costs, clock, seed, goal, start)
        chosen = include.copy()
        chosen[free] = found.chosen
        return Solution(chosen, found.bound + self.costs[include].sum(), found.method), impossible

    def result(self, solution: Solution, impossible: bool, checker: Any) -> SetResult:
        result = SetResult(
            self.graph, solution.chosen, self.costs, solution.bound, solution.method, False, checker
        )
        if self.k is not None:
            impossible = impossible or (not self.weighted and result.bound > self.k)
            result.outcome = outcome_of(len(result.nodes) <= self.k, impossible)
            result._proven = not self.weighted or result.outcome == "found"
        return result


def _by_program(task: _Task, graph: Csr, plan: program.Plan, clock: Clock) -> tuple[Solution, bool]:
    by_size = task.weighted and task.k is not None
    problem = program.problem(rules.DOMINATING, -task.costs, np.ones(graph.n), most=task.k, by_size=by_size)
    chosen = program.chosen(graph.n, program.solve(problem, graph, plan, clock))
    if chosen.any() or graph.n == 0:
        return Solution(chosen, task.costs[chosen].sum(), "twin-width"), False
    # There is none of k nodes. The result still holds a dominating set, as every result does.
    bound = 0 if task.weighted or task.k is None else task.k + 1
    return Solution(spread_centers(graph, 1, few=True), bound, "twin-width"), True
