"""Compiles every kernel, by running each solver on a small graph that reaches its inner parts."""

import contextlib
from collections.abc import Callable
from typing import Any

import numpy as np

import tww_neo4j as tww
from tww_neo4j.contraction import exact, lower_bounds
from tww_neo4j.runtime.rng import generator
from tww_neo4j.solvers.balls import spread_centers
from tww_neo4j.solvers.packing.greedy import edge_clique_cover

_BRIEFLY = 0.05  # seconds; compiling does not count


def _random_graph(n: int, m: int) -> "tww.Graph":
    return tww.Graph.from_edges(np.random.default_rng(0).integers(n, size=(m, 2)))


def _sequences() -> None:
    graph, tree = _random_graph(30, 90), tww.grid(1, 9)
    for objective in ("width", "bicliques"):
        sequence = tww.contraction_sequence(graph, objective=objective, time_limit=_BRIEFLY)
        tww.repair_sequence(sequence, _random_graph(31, 90)).widths()
    tww.contraction_sequence(tree, time_limit=0)
    tww.contraction_sequence([(i, j) for i in range(9) for j in (i + 1, i + 2)], time_limit=0)
    exact.decide(graph._csr, 1, 10, np.zeros(1, np.uint8))
    for choose in (lower_bounds.grown_sample, lower_bounds.shrunk_sample):
        choose(graph._csr, 5, generator(0))
    tww.coloring(graph, method="twin-width", time_limit=0)
    tww.bicliques(graph).to_graph().edges()


def _sets() -> None:
    graph = _random_graph(200, 700)
    for solver in (tww.independent_set, tww.dominating_set, tww.clique):
        solver(graph, time_limit=_BRIEFLY, start=[0])
    with contextlib.suppress(tww.LimitError):
        tww.independent_set(tww.grid(2, 3), method="twin-width")
    tww.set_packing([[1, 2], [2, 3]])
    edge_clique_cover(graph._csr)
    spread_centers(graph._csr, 1, few=True)


def _others() -> None:
    graph = _random_graph(40, 350)
    tww.coloring(graph, time_limit=2.0)
    tww.find_subgraph(graph, [(0, 1), (1, 2)])
    tww.bfs(graph, source=0, weight=dict.fromkeys(range(40), 1))
    tww.diameter(graph)
    for each in (graph, tww.grid(1, 130)):
        tww.all_pairs_distances(each)


STAGES: tuple[Callable[[], Any], ...] = (_sets, _sequences, _others)


def warm_up() -> None:
    for stage in STAGES:
        stage()
