"""A heaviest independent set by any means: reduce, split into modules, prove or search each piece."""

import numpy as np

from tww_neo4j.contraction.modules import Piece, decompose
from tww_neo4j.contraction.tree import survivors
from tww_neo4j.contraction.twins import Twins, merge_twins
from tww_neo4j.graph.csr import Csr, induced
from tww_neo4j.graph.traversal import components
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers import highs
from tww_neo4j.solvers.constraints import RESERVE, adopt_gains, with_bonus
from tww_neo4j.solvers.incumbent import ANY_GOAL, Goal, Incumbent, Solution, method_names
from tww_neo4j.solvers.packing import branching, greedy, provers
from tww_neo4j.solvers.packing.reductions import apply_rules, fold_twins, undo_rules, unfold_twins
from tww_neo4j.solvers.race import race

_SMALL, _QUICK_BRANCHES = 150, 5000
_DENSE = 0.08  # From this density on, branching beats HiGHS.
_PROVABLE_NODES, _PROVABLE_EDGES = 20_000, 400_000
_UNLIMITED = 1 << 60


def heaviest_independent(
    graph: Csr, weights: Array, clock: Clock, seed: int, goal: Goal = ANY_GOAL, start: Array | None = None
) -> Solution:
    """Weights are positive. `goal` speaks of the negated weight."""
    folded, twins = weights.copy(), merge_twins(graph)
    second_wins = fold_twins(twins, folded)
    distinct = survivors(graph.n, twins.pairs)
    twin_free = induced(graph, distinct) if len(twins.pairs) else graph
    left, core, core_weights, gained, log = apply_rules(twin_free, folded[distinct])
    solve = _solve_piece if clock.expired else _solve_modules
    search = clock.within(share=1.0 if start is None else 1 - RESERVE)
    solution = solve(core, core_weights, goal.shifted(gained), search, seed)
    reduced, chosen = np.zeros(len(distinct), bool), np.zeros(graph.n, bool)
    reduced[left] = solution.chosen
    undo_rules(log, reduced)
    chosen[distinct] = reduced
    unfold_twins(twins, second_wins, chosen)
    if start is None:
        return Solution(chosen, gained + solution.bound, solution.method)
    # An earlier answer keeps what it can, heaviest first, and is filled up from the new one.
    start = greedy.in_order(graph, np.lexsort((graph.degrees, -weights, ~chosen, ~start)), graph.n)
    chosen = _close_to(start, chosen, graph, weights, clock.within(RESERVE * clock.seconds))
    return Solution(chosen, gained + solution.bound, solution.method if (chosen != start).any() else "start")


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
    steps, weights = decompose(graph), weights.copy()
    left = sum(step.graph.n for step in steps if isinstance(step, Piece))
    picks, methods, gap = [], [], 0.0
    for step in steps:
        if isinstance(step, Twins):
            picks.append(fold_twins(step, weights))
            continue
        piece_clock = clock.within(share=min(1.0, step.graph.n / left + 0.1))
        piece_goal = goal if step is steps[-1] and gap == 0 else ANY_GOAL
        solution = _solve_piece(step.graph, weights[step.vertices], piece_goal, piece_clock, seed)
        value = weights[step.vertices[0]] = weights[step.vertices][solution.chosen].sum()
        gap, left = gap + solution.bound - value, left - step.graph.n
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
    total, n = float(weights.sum()), graph.n
    first = greedy.fewest_conflicts_first(graph, weights)
    best = Incumbent(weights, ~first, "greedy" if n else "reductions", goal.shifted(total), clock)
    best.prove(total - greedy.clique_cover_weights(graph, weights).sum())
    provable = n <= _PROVABLE_NODES and graph.m <= _PROVABLE_EDGES
    dense = n <= _SMALL or (n <= branching.MOST_VERTICES and 2 * graph.m >= _DENSE * n * n)
    if not clock.expired and n <= 2 * _SMALL:
        provers.by_branching(graph, best, _QUICK_BRANCHES)
    if not clock.expired and graph.m <= _PROVABLE_EDGES:
        provers.by_minimum_cut(graph, best)

    def prover() -> None:
        if provable:
            provers.by_program(graph, best, seed)
        if dense and not clock.expired:
            provers.by_branching(graph, best, _UNLIMITED)
        elif provable and not clock.expired:
            provers.by_highs(graph, best)

    if not clock.expired:
        race(Csr(2 * np.arange(graph.m + 1), graph.edges().ravel()), best, prover, seed)
    cover, bound, method = best.solution()
    return Solution(~cover, total - bound, method)


def heaviest_of_size(graph: Csr, weights: Array, k: int, clock: Clock, seed: int) -> tuple[Solution, bool]:
    """The heaviest of exactly k vertices, or fewer if none was found; and whether none can exist."""
    by_weight = np.argsort(-weights, kind="stable")
    first, method = greedy.in_order(graph, by_weight, k), "greedy"
    bound = float(np.sort(greedy.clique_cover_weights(graph, weights))[::-1][:k].sum())
    if first.sum() < k:
        large = heaviest_independent(graph, np.ones(graph.n), clock.within(share=0.7), seed, Goal(-k, 1 - k))
        first, method = greedy.in_order(graph, by_weight[large.chosen[by_weight]], k), large.method
        if first.sum() < k:
            return Solution(first, bound, method), large.bound < k
    best = Incumbent(-weights, first, method, ANY_GOAL, clock)
    best.prove(-bound)
    if not clock.expired and graph.m <= _PROVABLE_EDGES:
        clock.expect_progress(graph.n)
        program = highs.packing(weights, greedy.edge_clique_cover(graph)).with_count(k, k)
        highs.solve(program, first, clock, lambda x: best.offer(x, "HiGHS"), best.prove)
    chosen, cost, method = best.solution()
    return Solution(chosen, -cost, method), False
