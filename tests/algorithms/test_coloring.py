import itertools
import random

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings

import tww_neo4j as tww
from tests.strategies import any_sequence, graphs, independent, seeds
from tww_neo4j.search.coloring.trials import Trial


def proper(graph, colors):
    return set(colors.index) == set(graph) and all(colors[u] != colors[v] for u, v in graph.edges)


def colorable(graph, k, colors):
    free = next((v for v in graph if v not in colors), None)
    if free is None:
        return True
    options = set(range(k)) - {colors.get(w) for w in graph[free]}
    return any(colorable(graph, k, colors | {free: color}) for color in options)


@given(graphs(22), seeds)
def test_section_5_keeps_its_bounds(graph, seed):
    if seed % 2:
        for u, v in list(graph.edges):
            if set(graph[u]) & set(graph[v]):
                graph.remove_edge(u, v)
    sequence = any_sequence(graph, seed)
    result = tww.coloring(graph, method="twin-width", sequence=sequence)
    largest_clique = max(map(len, nx.find_cliques(graph)), default=1)
    assert proper(graph, result.colors)
    assert result.value <= (sequence.width + 2) ** (largest_clique - 1)
    stable = result.independent_set()
    assert independent(graph, stable.nodes)
    assert stable.value * result.value >= len(graph)


@given(graphs(9), seeds)
def test_auto_finds_the_chromatic_number(graph, seed):
    rng, fixed = random.Random(seed), {}
    for v in graph if seed % 2 else ():
        color = rng.randrange(6)
        if color < 2 and all(fixed.get(w) != color for w in graph[v]):
            fixed[v] = color
    best = next(k for k in range(len(set(fixed.values())), 10) if colorable(graph, k, renumbered(fixed)))
    result = tww.coloring(
        graph, fixed=fixed, sequence=None if fixed else any_sequence(graph, seed), time_limit=1000
    )
    assert proper(graph, result.colors)
    assert all(result.colors[v] == color for v, color in fixed.items())
    assert (result.value, result.optimal) == (best, True)
    k = rng.randint(2, 5)
    assert tww.coloring(graph, k=k, fixed=fixed, time_limit=1000).outcome == (
        "found" if best <= k else "impossible"
    )


def renumbered(fixed):
    return {v: sorted(set(fixed.values())).index(color) for v, color in fixed.items()}


@given(graphs(60))
def test_the_first_answer_is_no_worse_than_networkx(graph):
    result = tww.coloring(graph, time_limit=0)
    assert proper(graph, result.colors)
    assert sorted(set(result.colors)) == list(range(result.value))
    assert result.value <= len(set(nx.greedy_color(graph, "DSATUR").values()))


def test_search_beats_dsatur_and_proves_beyond_the_clique():
    cells = itertools.product(range(7), repeat=2)
    queens = nx.Graph(
        (p, q)
        for p, q in itertools.combinations(cells, 2)
        if p[0] == q[0] or p[1] == q[1] or abs(p[0] - q[0]) == abs(p[1] - q[1])
    )
    assert tww.coloring(queens, time_limit=0).value > tww.coloring(queens, time_limit=1000).value == 7
    triangle_free = tww.coloring(nx.mycielski_graph(5), time_limit=1000)
    assert (triangle_free.value, triangle_free.optimal) == (5, True)
    assert tww.coloring(nx.mycielski_graph(8), k=4, time_limit=1000).outcome == "impossible"


def test_a_rerun_changes_little():
    graph = nx.powerlaw_cluster_graph(600, 3, 0.5, seed=1)
    earlier = tww.coloring(graph, time_limit=2)
    again = tww.coloring(graph, start=earlier, time_limit=0)
    assert again.colors.equals(earlier.colors)
    alike = earlier.colors.index[earlier.colors == 0]
    graph.add_edges_from([(alike[-1], alike[-2]), ("new", 0)])
    later = tww.coloring(graph, start=earlier, time_limit=0)
    later.check()
    assert 1 <= (later.colors[earlier.colors.index] != earlier.colors).sum() <= 6


@pytest.mark.parametrize("seed", range(5))
def test_saving_a_colour_does_not_ripple_through_a_clique(seed):
    rng = random.Random(seed)
    graph = nx.complete_graph(60)
    earlier = dict(zip(graph, rng.sample(range(60), 60)))
    graph.remove_edge(*rng.sample(range(60), 2))
    later = tww.coloring(graph, start=earlier, time_limit=1000)
    assert proper(graph, later.colors) and later.value == 59
    assert sum(later.colors[node] != color for node, color in earlier.items()) <= 3


def test_classes_that_a_search_swapped_get_their_colours_back():
    graph = tww.Graph.from_networkx(nx.complete_multipartite_graph(3, 3, 3))
    earlier = np.array([0, 0, 3, 1, 1, 1, 2, 2, 2], np.int32)
    trial = Trial.of(graph.csr, earlier, np.zeros(9, bool), 3)
    trial.colors[:] = [0, 0, 0, 2, 2, 2, 1, 1, 1]
    assert trial.completed(graph.csr).tolist() == [0, 0, 0, 1, 1, 1, 2, 2, 2]


@settings(max_examples=80)
@given(graphs(40, 2), seeds)
def test_homogeneous_pair(graph, seed):
    sequence = any_sequence(graph, seed)
    pair = tww.homogeneous_pair(graph, sequence=sequence)
    pair.check()
    assert {graph.has_edge(u, v) for u in pair.left for v in pair.right} == {pair.adjacent}
    assert min(len(pair.left), len(pair.right)) >= len(graph) / (sequence.width + 4)


def test_contradictions_name_the_nodes():
    with pytest.raises(tww.InputError, match="'a', 'b' are adjacent"):
        tww.coloring(nx.path_graph("abc"), fixed={"a": 1, "b": 1})
    with pytest.raises(tww.InputError, match="'c' have a fixed colour beyond"):
        tww.coloring(nx.path_graph("abc"), fixed={"c": 2}, k=2)
    with pytest.raises(tww.InputError, match="node 'c' is 'red'"):
        tww.coloring(nx.path_graph("abc"), fixed={"c": "red"})
