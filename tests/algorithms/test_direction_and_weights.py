"""Graphs, distances, balls and bicliques with a direction and with edge weights."""

import contextlib
import itertools
import math
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import shortest_path

import tww_neo4j as tww
from tests.set_terms import check_cheapest, terms_for, within_constraints, worth
from tests.strategies import any_sequence, independent, roads, seeds, subsets
from tww_neo4j.search.balls.costs import CostBalls

pytestmark = pytest.mark.usefixtures("unhurried")


@given(roads())
def test_a_graph_comes_back_as_it_was_given(given_roads):
    graph, plain = given_roads
    back = graph.to_networkx()
    assert (graph.directed, graph.edge_count) == (plain.is_directed(), plain.number_of_edges())
    assert all(back[u][v].get("weight", 1) == km for u, v, km in plain.edges(data="km"))
    assert all(graph.neighbors(v) == sorted(plain[v]) for v in plain)
    weighted = "weight" in graph.to_frame()
    keeping = {"directed": graph.directed, "edge_weight": weighted}
    for again in (
        tww.Graph.from_scipy(graph.to_scipy(), **keeping),
        tww.Graph.from_edges(graph.to_frame(), graph.nodes, **keeping),
    ):
        assert again.to_frame().values.tolist() == graph.to_frame().values.tolist()


def forms_of(graph, seed):
    """Each way to search it, as (graph, arguments)."""
    yield graph, {}
    if graph.lengths is None:
        sequence = any_sequence(nx.Graph(graph.to_networkx()), seed).pairs()
        yield graph, {"method": "twin-width", "sequence": sequence}
        yield tww.bicliques(graph).to_graph(), {}


@given(roads(12, 1), seeds, st.data())
def test_shortest_paths(given_roads, seed, data):
    graph, plain = given_roads
    sources = data.draw(st.sets(st.sampled_from(list(plain)), min_size=1, max_size=3))
    limit = data.draw(st.sampled_from([None, None, 0, 1, 2.25]))
    tolls = data.draw(st.sampled_from([None, {v: v % 3 for v in plain}]))

    def cost(_, head, edge):
        return (edge["km"] if graph.lengths is not None or not tolls else 0) + (tolls[head] if tolls else 0)

    true = nx.multi_source_dijkstra_path_length(plain, sources, limit, cost)
    for form, arguments in forms_of(graph, seed):
        result = tww.bfs(form, sources=sources, max_depth=limit, weight=tolls, **arguments)
        result.check()
        assert result.distances.to_dict() == true
        for node, source in result.sources.items():
            path = result.path(node)
            assert path[0] == source in sources
            assert sum(cost(u, v, plain[u][v]) for u, v in itertools.pairwise(path)) == true[node]


@given(roads(12, 1), seeds, st.sampled_from([None, 1, 2]))
def test_all_pairs_eccentricities_and_diameter(given_roads, seed, limit):
    graph, plain = given_roads
    true = given_roads.distances()
    near = {(u, v): far for u in true for v, far in true[u].items() if limit is None or far <= limit}
    pairs = sorted((u, v, far) for (u, v), far in near.items() if (u != v if graph.directed else u < v))
    farthest = {u: max(true[u].values()) for u in true}
    for form, arguments in forms_of(graph, seed):
        result = tww.all_pairs_distances(form, max_distance=limit, **arguments)
        assert result.matrix.tolist() == [[near.get((u, v), -1) for v in plain] for u in plain]
        assert sorted(result.to_frame().itertuples(index=False)) == pairs
        eccentricities = tww.eccentricities(form, **arguments)
        assert eccentricities.eccentricities.to_dict() == farthest
        diameter = tww.diameter(form, **arguments)
        assert diameter.value == max(farthest.values()) == true[diameter.endpoints[0]][diameter.endpoints[1]]
        for each in (result, eccentricities, diameter):
            each.check()


@pytest.mark.parametrize("degree", [1.5, 4, 30])
@pytest.mark.parametrize("weighted", [False, True])
def test_larger_graphs_take_every_way_of_searching(degree, weighted):
    plain = nx.gnp_random_graph(200, degree / 200, seed=1, directed=True)
    nx.add_path(plain, range(199, 350))
    rng = np.random.default_rng(0)
    nx.set_edge_attributes(plain, {edge: rng.random() if weighted else 1 for edge in plain.edges}, "km")
    graph = tww.Graph.from_networkx(plain, directed=True, edge_weight="km" if weighted else None)
    true = shortest_path(nx.to_numpy_array(plain, weight="km"), method="D")
    true[np.isinf(true)] = -1
    for method in ("auto",) if weighted else ("auto", "twin-width"):
        assert np.array_equal(tww.all_pairs_distances(graph, method=method).matrix, true)
        assert tww.diameter(graph, method=method).value == true.max()
        assert tww.bfs(graph, source=7, method=method).distances.tolist() == true[7][true[7] >= 0].tolist()


@pytest.fixture(scope="module", params=["listed", "unlisted"])
def either_kind_of_balls(request):
    with pytest.MonkeyPatch.context() as patch:
        if request.param == "unlisted":
            patch.setattr(CostBalls, "small_power", lambda *_, **__: None)
        yield


@pytest.mark.usefixtures("either_kind_of_balls")
@given(roads(8, 1), st.integers(0, 3), st.data())
def test_domination_against_brute_force(given_roads, radius, data):
    graph, plain = given_roads
    true = given_roads.distances()
    terms = data.draw(terms_for(plain))
    valid = [
        chosen
        for chosen in within_constraints(plain, terms)
        if all(any(true[u].get(v, math.inf) <= radius for u in chosen) for v in plain)
    ]
    check_cheapest(lambda _, **terms: tww.dominating_set(graph, radius=radius, **terms), plain, valid, terms)


@pytest.mark.usefixtures("either_kind_of_balls")
@given(roads(8, 1), st.integers(1, 3), st.data())
def test_scattering_against_brute_force(given_roads, distance, data):
    graph, plain = given_roads
    true = given_roads.distances()
    conflicts = nx.Graph((u, v) for u in true for v, far in true[u].items() if u != v and far < distance)
    terms = data.draw(terms_for(plain)) | {"k": None}
    valid = [chosen for chosen in within_constraints(plain, terms) if independent(conflicts, chosen)]
    if not valid:
        with pytest.raises(tww.InputError, match="constraints cannot be met"):
            tww.scattered_set(graph, distance=distance, **terms)
        return
    result = tww.scattered_set(graph, distance=distance, **terms)
    assert set(result.nodes) in valid
    assert (result.value, result.optimal) == (max(worth(chosen, terms) for chosen in valid), True)


@given(roads(5, 1), st.integers(1, 3))
def test_the_checkers_of_sets_accept_just_what_is_valid(given_roads, distance):
    graph, plain = given_roads
    true = given_roads.distances()
    scattered = tww.scattered_set(graph, distance=distance, time_limit=0)
    dominating = tww.dominating_set(graph, radius=distance, time_limit=0)
    for chosen in subsets(plain):
        is_apart = all(true[u].get(v, math.inf) >= distance for u, v in itertools.permutations(chosen, 2))
        reaches_all = all(any(true[u].get(v, math.inf) <= distance for u in chosen) for v in plain)
        for result, is_valid in ((scattered, is_apart), (dominating, reaches_all)):
            result.nodes = list(chosen)
            with contextlib.nullcontext() if is_valid else pytest.raises(tww.CheckError):
                result.check()


@given(roads(7, 1), st.integers(1, 3))
def test_the_papers_programs_agree_where_they_can_honour_the_graph(given_roads, distance):
    graph, _ = given_roads
    questions = [(tww.scattered_set, {"distance": distance}), (tww.independent_set, {}), (tww.clique, {})]
    if not graph.directed:
        questions.append((tww.dominating_set, {"radius": distance}))
    for solver, arguments in questions:
        assert solver(graph, method="twin-width", **arguments).value == solver(graph, **arguments).value
    tww.coloring(graph, method="twin-width", time_limit=0).check()
    tww.homogeneous_pair(graph, time_limit=0).check()


@given(roads(12, directed=True, weighted=False), seeds)
def test_directed_bicliques_hold_each_arc_once(given_roads, seed):
    graph, plain = given_roads
    for sequence in (None, any_sequence(nx.Graph(plain), seed).pairs()):
        found = tww.bicliques(graph, sequence=sequence)
        assert sorted(arc for left, right in found for arc in itertools.product(left, right)) == sorted(
            plain.edges
        )
        assert found.to_graph().edges() == sorted(plain.edges)


def test_bicliques_are_built_and_mended_for_the_direction():
    """Without direction, the twelve are twins."""
    arcs = [(v, hub) if v % 2 else (hub, v) for v in range(12) for hub in "abc"]
    found = tww.bicliques(tww.Graph.from_edges(arcs, directed=True))
    assert len(found) == 2
    turned = tww.Graph.from_edges([arc[::-1] if 0 in arc else arc for arc in arcs], directed=True)
    assert tww.repair_sequence(found.sequence, turned).biclique_count == 2


def test_checkers_of_distances_follow_the_arrows_and_the_weights():
    arcs = [(0, 1, 2), (1, 2, 2), (2, 0, 2)]
    right = tww.Graph.from_edges(arcs, directed=True, edge_weight=True)
    others = (
        tww.Graph.from_edges(arcs, edge_weight=True),
        tww.Graph.from_edges(right.edges(), directed=True),
    )
    for other in others:
        for solver in (partial(tww.bfs, source=0), tww.all_pairs_distances, tww.eccentricities, tww.diameter):
            result = solver(other)
            result.graph = right
            with pytest.raises(tww.CheckError):
                result.check()


def test_a_sum_of_decimals_meets_the_limit_that_it_equals():
    graph = tww.Graph.from_edges([("a", "b", 0.1), ("b", "c", 0.2)], directed=True, edge_weight=True)
    assert "c" in tww.bfs(graph, source="a", max_depth=0.3).distances
    assert len(tww.all_pairs_distances(graph, max_distance=0.3).to_frame()) == 3
    assert tww.dominating_set(graph, radius=0.3).nodes == ["a"]
    graph = tww.Graph.from_edges([("a", "b", 0.1), ("b", "c", 0.7)], edge_weight=True)
    assert tww.scattered_set(graph, distance=0.8).nodes == ["a", "c"]
    whole = tww.Graph.from_edges([("a", "b", 10**15 + 1)], edge_weight=True)
    assert tww.dominating_set(whole, radius=10**15).value == 2


WEIGHTED = {"edge_weight": "km"}
DIRECTED = {"directed": True}


@pytest.mark.parametrize(
    ("reading", "solver", "arguments", "message"),
    [
        (WEIGHTED, tww.bicliques, {}, "Bicliques cannot hold edge weights"),
        (WEIGHTED, tww.bfs, {"source": 0, "method": "twin-width"}, "cannot hold edge weights"),
        (WEIGHTED, tww.diameter, {"method": "twin-width"}, "cannot hold edge weights"),
        (WEIGHTED, tww.scattered_set, {"method": "lp-contraction"}, "cannot honour"),
        (WEIGHTED, tww.scattered_set, {"distance": 0}, "more than 0"),
        (WEIGHTED, tww.dominating_set, {"radius": math.nan}, "radius must be a finite number"),
        (DIRECTED, tww.dominating_set, {"radius": 1.5}, "radius must be a whole number"),
        (DIRECTED, tww.dominating_set, {"method": "twin-width"}, "cannot honour a direction"),
        (
            DIRECTED,
            tww.find_subgraph,
            {"pattern": [(0, 1)], "method": "twin-width"},
            "cannot honour a direction",
        ),
    ],
)
def test_what_cannot_be_honoured_is_refused(reading, solver, arguments, message):
    graph = tww.Graph.from_edges(pd.DataFrame({"source": [0], "target": [1], "km": [2]}), **reading)
    with pytest.raises(tww.InputError, match=message):
        solver(graph, **arguments)


def test_faulty_weights_are_counted_and_one_is_named():
    edges = [("a", "b"), ("a", "a", -1), ("b", "c", -2), ("c", "d", "3"), ("d", "e", True), ("e", "f", 1)]
    message = "on 4 relationships: it is missing on 1, negative on 1 and not a number on 2. From 'b' to 'c' it is -2"
    with pytest.raises(tww.InputError, match=message):
        tww.Graph.from_edges(edges, edge_weight=True)
    with pytest.raises(tww.InputError, match="Did you mean 'km'"):
        tww.Graph.from_networkx(nx.Graph([(0, 1, {"km": 1})]), edge_weight="kms")
    with pytest.raises(tww.InputError, match="too large to be summed"):
        tww.Graph.from_edges([(0, 1, 1e308), (1, 2, 1e308)], edge_weight=True)


def test_a_stored_zero_is_an_edge_only_where_weights_count():
    matrix = csr_array(([0.0, 2.0], ([0, 1], [1, 2])), (3, 3))
    assert tww.Graph.from_scipy(matrix, directed=True).edges() == [(1, 2)]
    assert tww.Graph.from_scipy(matrix, directed=True, edge_weight=True).edges() == [(0, 1), (1, 2)]


@pytest.mark.parametrize(
    ("name", "content", "weight", "rows"),
    [
        ("a.csv", "source,target,km\n2,1,5\n2,1,3\n1,3,0\n", "km", [[1, 3, 0], [2, 1, 3]]),
        ("a.txt", "2 1 0.5\n1 3 4\n", True, [[1, 3, 4], [2, 1, 0.5]]),
        ("a.gr", "p sp 3 2\na 2 1 7\na 1 3 1\n", True, [[1, 3, 1], [2, 1, 7]]),
        ("a.graph", "2 1 1\n2 6\n1 6\n", True, [[1, 2, 6], [2, 1, 6]]),
        ("a.mtx", "%%MatrixMarket matrix coordinate real general\n2 2 1\n2 1 1\n", True, [[2, 1, 1]]),
        (
            "a.gml",
            "graph [ directed 1 node [ id 1 ] node [ id 2 ] edge [ source 2 target 1 w 3 ] ]",
            "w",
            [[2, 1, 3]],
        ),
    ],
)
def test_files(read, name, content, weight, rows):
    graph = read(name, content, directed=True, edge_weight=weight)
    assert sorted(graph.to_frame().values.tolist()) == rows


def test_one_bad_cell_of_a_file_is_the_one_that_is_named(read):
    with pytest.raises(tww.InputError, match=r"on 1 relationship: .* From 'b' to 'c' it is not a number"):
        read("a.csv", "source,target,km\na,b,5\nb,c,far\n", edge_weight="km")
