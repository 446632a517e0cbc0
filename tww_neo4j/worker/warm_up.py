"""Compiles the kernels, by running each solver on a small graph that reaches its inner parts.

`python -m tww_neo4j.worker.warm_up` does so on several cores, for an image or before the tests.
"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from tww_neo4j.contraction.build import contraction_sequence
from tww_neo4j.contraction.modules import decompose
from tww_neo4j.contraction.repair import repair_sequence
from tww_neo4j.contraction.twins import confirm_twins
from tww_neo4j.contraction.width import exact, lower_bounds
from tww_neo4j.graph.csr import edge_rows
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.graph.traversal import power
from tww_neo4j.paper.substitution import grid, lexicographic_power
from tww_neo4j.problems.bicliques import bicliques
from tww_neo4j.problems.colors.coloring import coloring
from tww_neo4j.problems.common.reach import balls_within
from tww_neo4j.problems.distances.all_pairs import all_pairs_distances
from tww_neo4j.problems.distances.bfs import bfs
from tww_neo4j.problems.patterns.subgraph import find_subgraph
from tww_neo4j.problems.sets.clique import clique
from tww_neo4j.problems.sets.dominating_set import dominating_set
from tww_neo4j.problems.sets.independent_set import independent_set
from tww_neo4j.problems.sets.set_packing import set_packing
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.rng import generator
from tww_neo4j.runtime.threads import cores
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.coloring.backtracking import backtrack
from tww_neo4j.search.coloring.breeding import Breeding
from tww_neo4j.search.coloring.trials import Trial, WeightedSearch
from tww_neo4j.search.covering import local_search
from tww_neo4j.search.incumbent import ANY_GOAL, Incumbent
from tww_neo4j.search.independent.confinement import unconfined
from tww_neo4j.search.independent.flow import maximum_flow
from tww_neo4j.search.independent.greedy import edge_clique_cover
from tww_neo4j.search.independent.matching import heaviest_of_near_sides
from tww_neo4j.search.roles.candidates import sample
from tww_neo4j.search.roles.grants import Grants
from tww_neo4j.search.roles.reductions import essential, forced

_BRIEFLY = 0.1  # seconds; compiling does not count


def _random_graph(n: int, m: int) -> Graph:
    return Graph.from_edges(np.random.default_rng(0).integers(n, size=(m, 2)))


def _sequences() -> None:
    graph = _random_graph(30, 90)
    for objective in ("width", "bicliques"):
        sequence = contraction_sequence(graph, objective=objective, time_limit=_BRIEFLY)
        repair_sequence(sequence, _random_graph(31, 90)).widths()
    sequence.parts(2)
    sequence.trigraph(2)
    for known in (grid(1, 9), [(i, j) for i in range(9) for j in (i + 1, i + 2)]):
        contraction_sequence(known, time_limit=0)
    exact.decide(graph.csr, 1, 10, np.zeros(1, np.uint8))
    lower_bounds.cheapest_first_merge(graph.csr, np.zeros(1, np.uint8))
    for choose in (lower_bounds.grown_sample, lower_bounds.shrunk_sample):
        choose(graph.csr, 5, generator(0))
    coloring(graph, method="twin-width", time_limit=0)
    compressed = bicliques(graph).to_graph()
    bfs(compressed, source=0, method="twin-width").check()
    bfs(compressed, source=0, method="twin-width", weight=dict.fromkeys(graph.nodes, 1))
    compressed.edges()


def _roles() -> None:
    grants = Grants.of(_random_graph(30, 90).csr, 30)
    wanted = grants.users.rows
    forced(grants, essential(grants), np.zeros(1, np.uint8))
    grants.covered(grants.users.bits, wanted, 1)
    prices = np.ones(len(wanted.indices))
    sample(grants, wanted, prices, wanted.owners(), wanted.indices, generator(0), np.zeros(1, np.uint8))


def _sets() -> None:
    for solver in (independent_set, dominating_set):
        solver(grid(2, 3), method="twin-width")
    graph = _random_graph(200, 700)
    for solver in (clique, dominating_set, independent_set):
        solver(graph, time_limit=_BRIEFLY, start=[0])
    set_packing([[1, 2], [2, 3]])
    never = np.zeros(1, np.uint8)
    edge_clique_cover(graph.csr, never)
    heaviest_of_near_sides(graph.csr, np.ones(len(graph)), never)
    unconfined(graph.csr, np.ones(len(graph)), never)
    maximum_flow(graph.csr, np.ones(len(graph)), np.ones(len(graph)), never)
    clock = Clock(_BRIEFLY)
    all_chosen = Incumbent(np.ones(len(graph)), np.ones(len(graph), bool), "", ANY_GOAL, clock)
    local_search.LocalSearch(power(graph.csr, 1, closed=True), all_chosen, 0, 1).advance(1, clock)
    decompose(lexicographic_power(grid(1, 5), 2).csr)
    everyone = np.arange(len(graph))
    power(graph.csr, 2)
    balls = Balls(graph.csr, 2)
    balls.pruned(balls.spread(everyone < 2, everyone), everyone)


def _hubs() -> None:
    edges = _random_graph(30, 90)
    graph = Graph(Hubs(edge_rows(edges.csr), len(edges)), edges.nodes)
    for solver in (coloring, dominating_set):
        solver(graph, time_limit=0)
    repr(graph)


def _roads() -> Graph:
    return Graph.from_edges([(0, 1, 1), (1, 2, 1)], directed=True, edge_weight=True)


def _patterns() -> None:
    find_subgraph(_roads(), [(0, 1)])
    find_subgraph(grid(2, 3), [(0, 1), (1, 2)], method="twin-width")


def _distances() -> None:
    graph = _random_graph(40, 350)
    for each in (_roads(), graph, grid(1, 130)):
        all_pairs_distances(each)
    balls = balls_within(_roads(), 1)
    balls.first_within(np.arange(3))
    balls.power()
    bfs(graph, source=0, weight=dict.fromkeys(range(40), 1))
    confirm_twins(graph.csr, np.arange(len(graph)), False)


def _colorings() -> None:
    """Which searches a solver gets to depends on the time, so each is called by itself."""
    graph = _random_graph(40, 350)
    coloring(graph, time_limit=_BRIEFLY)
    coloring([(v, (v + 1) % 5) for v in range(5)], capacity=3)
    never = np.zeros(1, np.uint8)
    trial = Trial.of(graph.csr, np.arange(len(graph), dtype=np.int32), np.zeros(len(graph), bool), 3)
    WeightedSearch(trial, generator(0)).advance(never)
    Breeding(trial.graph, trial.k, trial.colors, generator(0)).run(1, never)
    backtrack(trial.graph, trial.k, trial.colors, trial.fixed, 1, never)


# The longest first, so that the processes end together.
_STAGES = (_sets, _sequences, _colorings, _distances, _patterns, _roles, _hubs)


def warm_up() -> None:
    for stage in _STAGES:
        stage()


if __name__ == "__main__":
    with ProcessPoolExecutor(min(cores(), len(_STAGES)), multiprocessing.get_context("spawn")) as pool:
        for running in [pool.submit(stage) for stage in _STAGES]:
            running.result()
