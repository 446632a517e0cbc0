"""Ways to prove an independent set best. Each works on the incumbent's vertex cover, the complement."""

import numpy as np

from tww_neo4j.contraction import replay
from tww_neo4j.contraction.classes import known_sequence
from tww_neo4j.contraction.narrow import greedy_pass
from tww_neo4j.graph.csr import Csr, complement, int32
from tww_neo4j.graph.traversal import degeneracy, two_sides
from tww_neo4j.solvers import highs
from tww_neo4j.solvers.forward import engine, program, rules
from tww_neo4j.solvers.incumbent import Incumbent
from tww_neo4j.solvers.packing.branching import ANY_SIZE, bit_rows, heaviest_clique
from tww_neo4j.solvers.packing.greedy import edge_clique_cover
from tww_neo4j.solvers.results import is_integral

_NARROW_COMPONENT = 16  # parts in a red component up to which the paper's program is tried
_STATES = 200_000


def by_branching(graph: Csr, best: Incumbent, budget: int) -> None:
    others = complement(graph)
    order = int32(degeneracy(others)[0][::-1])
    rows = bit_rows(others, order, np.full(graph.n, -1, np.int32))
    total = float(best.costs.sum())
    floor = total - min(best.cost, best.goal.futile)
    found, bound, _ = heaviest_clique(rows, best.costs[order], floor, ANY_SIZE, budget, best.clock.flag)
    if len(found):
        best.offer(~np.isin(np.arange(graph.n), order[found]), "branch and bound")
    best.prove(total - bound)


def by_minimum_cut(graph: Csr, best: Incumbent) -> None:
    """In a bipartite graph the cheapest vertex cover is a minimum cut."""
    left, n, total = two_sides(graph), graph.n, best.costs.sum()
    if left is None or not is_integral(best.costs) or total >= 2**30:
        return
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    source, sink, forward, vertices = n, n + 1, left[graph.owners()], np.arange(n)
    tails = np.concatenate((np.where(left, source, vertices), graph.owners()[forward]))
    heads = np.concatenate((np.where(left, vertices, sink), graph.indices[forward]))
    capacity = np.concatenate((best.costs, np.full(graph.m, total + 1))).astype(np.int32)
    network = csr_array((capacity, (int32(tails), int32(heads))), shape=(n + 2, n + 2))
    flow = maximum_flow(network, source, sink)
    reached = breadth_first_order((network - flow.flow) > 0, source, return_predecessors=False)
    best.offer(left != np.isin(vertices, reached), "minimum cut")
    best.prove(float(flow.flow_value))


def by_program(graph: Csr, best: Incumbent, seed: int) -> None:
    """The paper's program, if a quick sequence turns out narrow."""
    clock = best.clock.within(share=0.1)
    pairs = greedy_pass(graph, "components", seed, clock.flag, give_up=_NARROW_COMPONENT)[0]
    if len(pairs) < graph.n - 1:
        known = known_sequence(graph)
        if known is None or replay.width(graph, known) > 2:
            return
        pairs = known
    problem = program.problem(rules.INDEPENDENT, best.costs, np.ones(graph.n))
    status, _, rows = engine.run(problem, graph, pairs, _STATES, clock.flag)
    if status == engine.GO_ON:
        cover = ~program.chosen(graph.n, rows)
        best.offer(cover, "twin-width")
        best.prove(float(best.costs[cover].sum()))


def by_highs(graph: Csr, best: Incumbent) -> None:
    total = float(best.costs.sum())
    highs.solve(
        highs.packing(best.costs, edge_clique_cover(graph)),
        ~best.chosen,
        best.clock,
        lambda independent: best.offer(~independent, "HiGHS"),
        lambda bound: best.prove(total + bound),
    )
