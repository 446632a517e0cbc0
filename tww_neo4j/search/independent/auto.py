"""A heaviest independent set by any means: reduce, split into modules, prove or search each piece."""

from functools import partial

import numpy as np

from tww_neo4j.contraction.modules import Piece, decompose
from tww_neo4j.contraction.tree import survivors
from tww_neo4j.contraction.twins import Twins, merge_twins
from tww_neo4j.graph.csr import Csr, edge_rows, induced
from tww_neo4j.graph.traversal import components, two_sides
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.threads import cores, side_by_side
from tww_neo4j.search.incumbent import ANY_GOAL, Goal, Incumbent, Solution, method_names
from tww_neo4j.search.independent import branching, greedy, matching, provers
from tww_neo4j.search.independent.confinement import unconfined
from tww_neo4j.search.independent.reductions import apply_rules, fold_twins, undo_rules, unfold_twins
from tww_neo4j.search.race import race
from tww_neo4j.search.stability import START_SHARE, adopt_gains, with_bonus

_SMALL = 150  # vertices, up to which branching beats HiGHS at any density
_DENSE = 0.08  # From this density on, it does so at any size.
_WORTH_A_THREAD = 50_000  # vertices
_QUICK_VERTICES = 300  # a short try at branching, before anything else is set up
_QUICK_BRANCHES = 5000
_EXTRA_SHARE = 0.1  # of the time, which a piece gets beyond its share of the vertices
_MATCHING_SHARE = 0.4  # of the time, for a matching that only helps the search
_WORTH_A_ROUND = 0.04  # of the vertices: if the dearer reductions settle fewer, they are not tried again


def heaviest_independent(
    graph: Csr, weights: Array, clock: Clock, seed: int, goal: Goal = ANY_GOAL, start: Array | None = None
) -> Solution:
    """Weights are positive. `goal` speaks of the negated weight."""
    search = clock.within(share=1.0 if start is None else 1 - START_SHARE)
    found = _reduce_and_solve(graph, weights, goal, search, seed)
    if start is None:
        return found
    # An earlier answer keeps what it can, heaviest first, and is filled up from the new one.
    start = greedy.in_order(graph, np.lexsort((graph.degrees, -weights, ~found.chosen, ~start)), graph.n)
    chosen = _close_to(start, found.chosen, graph, weights, clock.within(START_SHARE * clock.seconds))
    return Solution(chosen, found.bound, found.method if (chosen != start).any() else "start")


def _reduce_and_solve(graph: Csr, weights: Array, goal: Goal, clock: Clock, seed: int) -> Solution:
    twins = merge_twins(graph)
    folded = weights.copy()
    second_wins = fold_twins(twins, folded)
    distinct = survivors(graph.n, twins.pairs)
    reduced = apply_rules(induced(graph, distinct) if len(twins.pairs) else graph, folded[distinct])

    solve = _solve_piece if clock.expired else _solve_by_matching
    solution = solve(reduced.graph, reduced.weights, goal.shifted(reduced.gained), clock, seed)

    among_distinct = np.zeros(len(distinct), bool)
    among_distinct[reduced.vertices] = solution.chosen
    undo_rules(reduced.log, among_distinct)
    chosen = np.zeros(graph.n, bool)
    chosen[distinct] = among_distinct
    unfold_twins(twins, second_wins, chosen)
    return Solution(chosen, reduced.gained + solution.bound, solution.method)


def _solve_by_matching(graph: Csr, weights: Array, goal: Goal, clock: Clock, seed: int) -> Solution:
    """All of a two-sided graph, and of any other the part that the linear program settles."""
    if graph.n == 0:
        return _solve_piece(graph, weights, goal, clock, seed)
    if (is_left := two_sides(graph)) is not None:
        cut = matching.heaviest_of_two_sides(graph, weights, is_left, clock.flag)
        if weights[cut.chosen].sum() == cut.bound:
            return cut
        first = _solve_piece(graph, weights, goal, clock, seed)
        return max(cut, first, key=lambda found: weights[found.chosen].sum())._replace(
            bound=min(cut.bound, first.bound)
        )
    reducing = clock.within(share=_MATCHING_SHARE)
    sure, bound = matching.relaxation(graph, weights, reducing.flag)
    rest = np.flatnonzero(~sure & ~(graph.matrix() @ sure))
    rest = rest[~unconfined(induced(graph, rest), weights[rest], reducing.flag)]
    if clock.expired:
        solve = _solve_piece
    else:
        solve = _reduce_and_solve if len(rest) < (1 - _WORTH_A_ROUND) * graph.n else _solve_modules
    gained = weights[sure].sum()
    found = solve(induced(graph, rest), weights[rest], goal.shifted(gained), clock, seed)
    chosen = sure.copy()
    chosen[rest] = found.chosen
    return Solution(chosen, min(bound, gained + found.bound), found.method)


def _close_to(start: Array, found: Array, graph: Csr, weights: Array, clock: Clock) -> Array:
    """As heavy as either answer, and as much like `start` as a mix of the two can be."""
    merged = adopt_gains(start, found, components(induced(graph, np.flatnonzero(start != found))), -weights)
    differing = np.flatnonzero(start != merged)
    if len(differing):
        favoring = with_bonus(weights[differing], start[differing])
        closest = heaviest_independent(induced(graph, differing), favoring, clock, 0).chosen
        if weights[differing] @ closest >= weights[differing] @ merged[differing]:
            merged[differing] = closest
    return merged


def _solve_modules(graph: Csr, weights: Array, goal: Goal, clock: Clock, seed: int) -> Solution:
    """Each module acts as one vertex that weighs as much as its best independent set."""
    steps = decompose(graph)
    weights = weights.copy()
    left = sum(step.graph.n for step in steps if isinstance(step, Piece))
    picks = []
    methods = []
    gap = 0.0
    for step in steps:
        if isinstance(step, Twins):
            picks.append(fold_twins(step, weights))
            continue
        piece_clock = clock.within(share=min(1.0, step.graph.n / left + _EXTRA_SHARE))
        piece_goal = goal if step is steps[-1] and gap == 0 else ANY_GOAL
        solution = _solve_piece(step.graph, weights[step.vertices], piece_goal, piece_clock, seed)
        value = weights[step.vertices][solution.chosen].sum()
        weights[step.vertices[0]] = value
        gap = gap + solution.bound - value
        left -= step.graph.n
        picks.append(solution.chosen)
        methods.append(solution.method)
    chosen = np.zeros(graph.n, bool)
    if steps:
        last = steps[-1]
        chosen[last.pairs[-1, 0] if isinstance(last, Twins) else last.vertices[0]] = True
    else:
        chosen[:] = True
    value = weights[chosen].sum()
    for step, pick in zip(reversed(steps), reversed(picks)):
        if isinstance(step, Twins):
            unfold_twins(step, pick, chosen)
        else:
            chosen[step.vertices] = pick & chosen[step.vertices[0]]
    return Solution(chosen, value + gap, method_names(*methods))


def _solve_piece(graph: Csr, weights: Array, goal: Goal, clock: Clock, seed: int) -> Solution:
    total = float(weights.sum())
    n = graph.n
    tasks = [
        partial(each, graph, weights) for each in (greedy.fewest_conflicts_first, greedy.clique_cover_weights)
    ]
    first, of_cliques = (
        side_by_side(tasks) if n > _WORTH_A_THREAD and cores() > 1 else [task() for task in tasks]
    )
    best = Incumbent(weights, ~first, "greedy" if n else "reductions", goal.shifted(total), clock)
    best.prove(total - of_cliques.sum())
    dense = n <= _SMALL or (n <= branching.MOST_VERTICES and 2 * graph.m >= _DENSE * n * n)
    if not clock.expired and n <= _QUICK_VERTICES:
        provers.by_branching(graph, best, _QUICK_BRANCHES)
    if not clock.expired:
        provers.by_minimum_cut(graph, best, clock.within(share=_MATCHING_SHARE))

    def prover() -> None:
        provers.by_relaxation(graph, best, clock.within(share=_MATCHING_SHARE))
        if not clock.expired:
            provers.by_program(graph, best, seed)
        if dense and not clock.expired:
            provers.by_branching(graph, best, branching.ANY_BRANCHES)
        elif not clock.expired:
            provers.by_highs(graph, best)

    if not clock.expired:
        race(edge_rows(graph), best, prover, seed)
    cover = best.solution()
    return Solution(~cover.chosen, total - cover.bound, cover.method)
