"""Graphs that are given by their hubs, against the same graphs with every pair listed."""

import itertools
import random
from functools import partial

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tww_neo4j as tww
from tests.set_terms import check_cheapest, check_heaviest, terms_for, within_constraints
from tests.strategies import power, seeds
from tww_neo4j.graph import csr, pair_count
from tww_neo4j.graph.hubs import Hubs

pytestmark = pytest.mark.usefixtures("unhurried")


def of_hubs(n, hubs):
    owners = np.repeat(np.arange(len(hubs)), [len(hub) for hub in hubs])
    members = csr.group(len(hubs), owners, [v for hub in hubs for v in sorted(hub)])
    return tww.Graph(Hubs(members, n), pd.RangeIndex(n))


@st.composite
def both_forms(draw, most=9):
    rng = random.Random(draw(seeds))
    n = draw(st.integers(1, most))
    largest = rng.choice([2, 3, 4, n])
    hubs = [rng.sample(range(n), rng.randint(0, min(n, largest))) for _ in range(rng.randint(0, n + 3))]
    listed = nx.empty_graph(n)
    listed.add_edges_from(pair for hub in hubs for pair in itertools.combinations(hub, 2))
    return of_hubs(n, hubs), listed


@pytest.fixture(params=["core expanded", "nothing expanded"])
def either_way(request, monkeypatch):
    monkeypatch.delattr(Hubs, "expand")
    if request.param == "nothing expanded":
        monkeypatch.setattr(Hubs, "small_expansion", lambda _: None)
    return request.param


@given(both_forms(30), st.integers(0, 5))
def test_edges_are_counted_and_listed(forms, small_hub):
    graph, listed = forms
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pair_count, "_SMALL_HUB", small_hub)
        patch.setattr(pair_count, "_LEAST_STEPS", 20)
        assert graph.edge_count == listed.number_of_edges()
    assert {v: graph.neighbors(v) for v in listed} == {v: sorted(listed[v]) for v in listed}
    assert nx.utils.edges_equal(graph.edges(), listed.edges)


@given(both_forms(), st.integers(1, 2), st.data())
def test_domination_against_brute_force(either_way, forms, radius, data):
    graph, listed = forms
    terms = data.draw(terms_for(listed))
    reach = power(listed, radius)
    valid = [s for s in within_constraints(listed, terms) if nx.is_dominating_set(reach, s)]
    check_cheapest(partial(tww.dominating_set, radius=radius), graph, valid, terms)


@given(both_forms(), st.integers(1, 4), st.data())
def test_independence_and_scattering_against_brute_force(either_way, forms, distance, data):
    graph, listed = forms
    solver = tww.independent_set if distance == 2 else partial(tww.scattered_set, distance=distance)
    check_heaviest(solver, graph, power(listed, distance - 1), data.draw(terms_for(listed)))


@settings(max_examples=25)
@given(both_forms(25))
def test_first_answers_have_true_bounds_and_a_best_start_stays(either_way, forms):
    graph, listed = forms
    for solver in (tww.independent_set, tww.dominating_set, tww.vertex_cover, partial(tww.max_coverage, k=2)):
        best = solver(listed)
        first = solver(graph, time_limit=0)
        first.check()
        assert min(first.value, first.bound) <= best.value <= max(first.value, first.bound)
        assert solver(graph, start=best, time_limit=0).nodes == best.nodes


@given(both_forms(20), seeds)
def test_colourings_against_the_listed_graph(either_way, forms, seed):
    graph, listed = forms
    rng = random.Random(seed)
    apart = nx.maximal_independent_set(listed, seed=seed)[:3]
    rules = rng.choice(
        [{}, {"fixed": {v: rng.choice([1, 70]) for v in apart}}, {"together": dict.fromkeys(apart, 1)}]
    )
    best = tww.coloring(listed, **rules)
    result = tww.coloring(graph, start=rng.choice([None, {v: rng.randrange(4) for v in listed}]), **rules)
    result.check()
    assert all(result.colors[u] != result.colors[v] for u, v in listed.edges)
    assert result.bound <= best.value <= result.value
    assert result.optimal or either_way == "nothing expanded"
    assert tww.coloring(graph, start=best, **rules).colors.equals(best.colors)


@given(both_forms(25), seeds)
def test_distances_against_the_listed_graph(forms, seed):
    graph, listed = forms
    rng = random.Random(seed)
    terms = {
        "sources": rng.sample(list(listed), min(2, len(listed))),
        "max_depth": rng.choice([None, 0, 1, 2]),
        "targets": rng.choice([None, [0]]),
        "weight": rng.choice([None, {v: rng.randrange(3) for v in listed}]),
    }
    cut_off = rng.choice([None, 1, 2])
    for solve, view in (
        (partial(tww.bfs, **terms), lambda result: result.distances.to_dict()),
        (partial(tww.all_pairs_distances, max_distance=cut_off), lambda result: result.matrix.tolist()),
        (tww.eccentricities, lambda result: result.eccentricities.to_dict()),
        (tww.diameter, lambda result: result.value),
    ):
        result = solve(graph)
        result.check()
        assert view(result) == view(solve(listed))
    assert not graph.is_expanded


@pytest.mark.parametrize("n", [100, 128, 129, 300])
def test_long_paths_of_hubs_fit_their_type(n):
    path = of_hubs(n, [(v, v + 1) for v in range(n - 1)])
    assert tww.all_pairs_distances(path).matrix[0].tolist() == list(range(n))


def test_the_checkers_refuse_wrong_answers():
    graph = of_hubs(5, [(0, 1, 2), (2, 3), (3, 4)])
    for solver, wrong in (
        (tww.independent_set, [0, 2]),
        (tww.dominating_set, [2]),
        (tww.scattered_set, [0, 3]),
    ):
        result = solver(graph)
        result.nodes = wrong
        with pytest.raises(tww.CheckError):
            result.check()
    coloring = tww.coloring(graph)
    coloring.colors[0] = coloring.colors[2]
    with pytest.raises(tww.CheckError, match="neighbour's colour: 0, 2"):
        coloring.check()
    paths = tww.bfs(graph, source=0)
    paths.parent_vertex[3] = 1
    with pytest.raises(tww.CheckError, match="wrong parents: 3"):
        paths.check()
    with pytest.raises(tww.InputError, match="0, 2 are adjacent"):
        tww.coloring(graph, fixed={0: 1, 2: 1})


@pytest.mark.parametrize("small_hub_of", [lambda v: v // 10, lambda v: v // 20 % 20])
def test_large_hubs_are_solved_with_proofs_and_refuse_to_be_listed(small_hub_of):
    n = 60_000
    everyone = pd.Series(range(n))
    hubs = [*everyone.groupby(everyone % 20).groups.values(), *everyone.groupby(small_hub_of).groups.values()]
    graph = of_hubs(n, hubs)
    for solver, best in ((tww.independent_set, 20), (tww.coloring, 3000)):
        result = solver(graph, time_limit=0)
        result.check()
        assert (result.value, result.optimal) == (best, True)
    dominating = tww.dominating_set(graph, time_limit=0)
    dominating.check()
    assert dominating.bound <= dominating.value <= 20
    assert graph.edge_count == n * len(graph.neighbors(0)) // 2
    with pytest.raises(tww.LimitError, match="3,000 neighbours"):
        tww.clique(graph)


def test_a_first_dominating_set_is_not_misled_by_the_largest_hub():
    rng = np.random.default_rng(0)
    country = rng.integers(5, size=40_000)
    hubs = [*(np.flatnonzero(country == each) for each in range(5)), *rng.permutation(40_000).reshape(-1, 10)]
    result = tww.dominating_set(of_hubs(40_000, hubs), time_limit=0)
    assert (result.value, result.optimal) == (5, True)


def test_edges_that_are_too_dear_to_count_are_not_guessed():
    rng = np.random.default_rng(0)
    graph = of_hubs(30_000, [np.flatnonzero(rng.random(30_000) < 0.7) for _ in range(30)])
    assert repr(graph) == "Graph(30,000 nodes, uncounted edges)"
    with pytest.raises(tww.LimitError):
        assert graph.edge_count


def test_sets_that_all_share_an_element():
    result = tww.set_packing([["shared", v] for v in range(20_000)] + [[0, 1]])
    assert (result.value, result.optimal) == (2, True)


@pytest.mark.parametrize("with_sequence", [False, True])
def test_the_paper_takes_a_large_star_without_its_power(with_sequence):
    star = tww.Graph.from_networkx(nx.star_graph(20_000))
    options = {"method": "twin-width", "sequence": tww.contraction_sequence(star) if with_sequence else None}
    weight = {v: 1 + (v == 77) for v in range(20_001)}
    assert tww.scattered_set(star, weight=weight, **options).nodes == [77]
    assert tww.dominating_set(star, radius=2, weight={v: 3 - weight[v] for v in weight}, **options).nodes == [
        77
    ]


@given(both_forms(12))
def test_a_snapshot_sums_over_neighbours_without_expansion(forms):
    _, listed = forms
    compressed = tww.bicliques(listed, time_limit=0).to_graph()
    sums = compressed.neighbor_sums(np.arange(len(listed), dtype=np.uint32))
    assert sums.tolist() == [sum(listed[v]) for v in listed]
    assert not compressed.is_expanded
