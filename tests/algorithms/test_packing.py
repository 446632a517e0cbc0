import itertools
import random

import networkx as nx
import pytest
from hypothesis import given, settings

import tww_neo4j as tww
from tests.strategies import any_sequence, graphs, independent, power, seeds, subsets, weigh

pytestmark = pytest.mark.usefixtures("unhurried")

PROBLEMS = {
    "independent": (tww.independent_set, {}, lambda graph: graph),
    "clique": (tww.clique, {}, nx.complement),
    "scattered": (tww.scattered_set, {"distance": 3}, lambda graph: power(graph, 2)),
}
each_problem = pytest.mark.parametrize("problem", PROBLEMS)
each_method = pytest.mark.parametrize("method", ["auto", "twin-width"])


@each_problem
@each_method
@given(graph=graphs(), seed=seeds)
def test_against_brute_force(graph, seed, problem, method):
    solver, options, conflicts_of = PROBLEMS[problem]
    rng, conflicts = random.Random(seed), conflicts_of(graph)
    weight, k = rng.choice([None, "w", "signed"]), rng.choice([None, None, 0, 1, 2, 3, 5])
    include = set(rng.sample(list(graph), 1)) if graph and k != 0 and rng.random() < 0.3 else set()
    exclude = {v for v in graph if v not in include and rng.random() < 0.1}
    valid = [s for s in subsets(set(graph) - exclude) if include <= s and independent(conflicts, s)]
    sequence = any_sequence(graph, seed) if rng.random() < 0.8 and method != "auto" else None
    result = solver(
        graph,
        k=k,
        weight=weight,
        include=include,
        exclude=exclude,
        method=method,
        sequence=sequence,
        **options,
    )
    result.check()
    if weight and k is not None:
        valid = [s for s in valid if len(s) == k]
        if not valid:
            assert (result.outcome, result.nodes, result.optimal) == ("impossible", [], False)
            return
    best = max(weigh(graph, s, weight) for s in valid)
    assert set(result.nodes) in valid
    assert result.value == pytest.approx(weigh(graph, result.nodes, weight))
    assert result.bound >= best - 1e-9
    if k is None or weight:
        assert (result.value, result.optimal, result.outcome) == (pytest.approx(best), True, "found")
    else:
        assert result.outcome == ("found" if best >= k else "impossible")
        assert (result.value >= k) == (best >= k)


@pytest.mark.parametrize("time_limit", [0, None])
@settings(max_examples=40)
@given(graph=graphs(45, 20), seed=seeds)
def test_larger_graphs_against_networkx(graph, seed, time_limit):
    weight = ["w", None][seed % 2]
    opposite = nx.complement(graph)
    opposite.add_nodes_from(graph.nodes(data=True))
    for solver, cliques_of in ((tww.clique, graph), (tww.independent_set, opposite)):
        result = solver(graph, weight=weight, time_limit=time_limit)
        result.check()
        assert result.value <= nx.max_weight_clique(cliques_of, weight)[1] <= result.bound
        assert result.optimal or time_limit == 0


@pytest.mark.parametrize("seed", range(3))
def test_bipartite_and_sparse_graphs_are_proven(seed):
    graph = nx.bipartite.random_graph(200, 200, 0.02, seed=seed)
    result = tww.independent_set(graph)
    assert result.optimal
    assert result.value == 400 - len(nx.bipartite.maximum_matching(graph, range(200))) // 2
    n = 41 + 5 * seed
    petersen = [edge for v in range(n) for edge in ((v, (v + 1) % n), (v, n + v), (n + v, n + (v + 2) % n))]
    cubic = tww.independent_set(petersen)
    assert (cubic.value, cubic.optimal) == (4 * n // 5, True)


def test_a_hidden_near_clique_in_a_sparse_graph():
    graph = nx.compose(nx.gnp_random_graph(1500, 0.003, seed=1), nx.gnp_random_graph(130, 0.93, seed=2))
    result = tww.clique(graph)
    result.check()
    assert result.optimal
    assert result.value == tww.clique(graph.subgraph(range(130))).value


@pytest.mark.parametrize("method", ["auto", "lp-contraction"])
@given(seed=seeds)
def test_set_packing(seed, method):
    rng = random.Random(seed)
    sets = [set(rng.sample(range(9), rng.randint(0, 3))) for _ in range(rng.randint(0, 8))]

    def disjoint(chosen):
        return not any(sets[a] & sets[b] for a, b in itertools.combinations(chosen, 2))

    best = max(len(chosen) for chosen in subsets(range(len(sets))) if disjoint(chosen))
    result = tww.set_packing(sets, method=method)
    result.check()
    assert disjoint(result.nodes)
    assert result.value <= best <= result.bound
    assert result.optimal or method != "auto"


@given(graphs(), seeds)
def test_scattered_by_lp_contraction(graph, seed):
    distance = 3 + 2 * (seed % 2)
    conflicts = power(graph, distance - 1)
    result = tww.scattered_set(graph, distance=distance, method="lp-contraction")
    assert independent(conflicts, result.nodes)
    assert result.value <= max(len(s) for s in subsets(graph) if independent(conflicts, s)) <= result.bound


@settings(max_examples=30)
@given(graphs(7, 1), seeds)
def test_self_improvement(graph, seed):
    sizes = []

    def careless(square):
        found = nx.maximal_independent_set(square.to_networkx(), seed=seed)
        sizes.append(len(found))
        return found

    result = tww.self_improve(graph, careless)
    assert independent(graph, result.nodes)
    assert result.value**2 >= sizes[0]
    assert tww.self_improve(graph, tww.independent_set).value == tww.independent_set(graph).value


@each_problem
@settings(max_examples=40)
@given(graph=graphs(20, 2), seed=seeds)
def test_a_start_is_kept_unless_it_can_be_beaten(graph, seed, problem):
    solver, options, _ = PROBLEMS[problem]
    flipped = nx.Graph()
    flipped.add_nodes_from(reversed(list(graph)))
    flipped.add_edges_from(graph.edges)
    earlier = solver(flipped, **options)
    assert set(solver(graph, start=earlier, **options).nodes) == set(earlier.nodes)
    from_nonsense = solver(graph, start=[*list(graph)[:: 1 + seed % 3], "gone"], **options)
    from_nonsense.check()
    assert from_nonsense.value == earlier.value


def test_the_program_stops_cleanly():
    graph = nx.gnp_random_graph(150, 0.1, seed=1)
    with pytest.raises(tww.LimitError, match=r"500 states at step \d+ of 149.*width \d+.*method='auto'"):
        tww.independent_set(graph, method="twin-width", state_budget=500, time_limit=2)
    with pytest.raises(tww.LimitError, match="ran out of time"):
        tww.independent_set(graph, method="twin-width", time_limit=0)


def test_out_of_time_is_not_impossible():
    result = tww.independent_set(nx.gnp_random_graph(300, 0.1, seed=1), k=48, time_limit=0)
    assert (result.outcome, result.optimal) == ("undecided", False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": -1}, "k must be a whole number"),
        ({"method": "twinwidth"}, "Did you mean 'twin-width'"),
        ({"weight": "w"}, "weight 'w' of node 'b' is 'heavy'"),
        ({"weight": {"a": 1, "b": 2}}, "weight of node 'c' is missing"),
        ({"weight": "x"}, "Unknown node property 'x'"),
        ({"include": ["a", "b"]}, "'a', 'b' are included, but adjacent"),
        ({"include": ["a"], "exclude": ["a"]}, "'a' are both included and excluded"),
        ({"include": ["z"]}, "Unknown node to include 'z'"),
        ({"time_limit": -1}, "time_limit must be"),
    ],
)
def test_bad_input(options, message):
    graph = nx.path_graph("abc")
    nx.set_node_attributes(graph, {"a": 1, "b": "heavy", "c": 2}, "w")
    with pytest.raises(tww.InputError, match=message):
        tww.independent_set(graph, **options)
