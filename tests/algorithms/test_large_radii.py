"""Dominating and scattered sets without their power graph, which the tests make small ones do."""

from functools import partial

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import tww_neo4j as tww
from tests.set_terms import check_cheapest, check_heaviest, terms_for, within_constraints
from tests.strategies import graphs, independent, power
from tww_neo4j.search.balls.costs import CostBalls
from tww_neo4j.search.balls.walks import Balls

pytestmark = pytest.mark.usefixtures("unhurried", "no_power_graph")


@pytest.fixture(scope="module")
def no_power_graph():
    with pytest.MonkeyPatch.context() as patch:
        for kind in (Balls, CostBalls):
            patch.setattr(kind, "small_power", lambda *_, **__: None)
        yield


@given(graphs(9, 1), st.integers(1, 3), st.data())
def test_domination_against_brute_force(graph, radius, data):
    terms = data.draw(terms_for(graph))
    reach = power(graph, radius)
    valid = [s for s in within_constraints(graph, terms) if nx.is_dominating_set(reach, s)]
    check_cheapest(
        lambda given, **terms: tww.dominating_set(given, radius=radius, **terms), graph, valid, terms
    )


@given(graphs(9, 1), st.integers(2, 4), st.data())
def test_scattering_against_brute_force(graph, distance, data):
    terms = data.draw(terms_for(graph))
    solver = partial(tww.scattered_set, distance=distance)
    check_heaviest(solver, graph, power(graph, distance - 1), terms)


@settings(max_examples=30)
@given(graphs(40, 10), st.integers(2, 3))
def test_first_answers_have_no_needless_member_and_no_gap(graph, radius):
    graph.remove_edges_from([(u, v) for u, v in graph.edges if abs(u - v) > 3])
    reach = power(graph, radius)
    nodes = set(tww.dominating_set(graph, radius=radius, time_limit=0).nodes)
    assert nx.is_dominating_set(reach, nodes)
    assert not any(nx.is_dominating_set(reach, nodes - {v}) for v in nodes)
    scattered = tww.scattered_set(graph, distance=radius + 1, time_limit=0).nodes
    assert independent(reach, scattered)
    assert nx.is_dominating_set(reach, scattered)


def test_a_larger_radius_needs_no_more_nodes():
    graph = nx.barabasi_albert_graph(3000, 1, seed=1)
    results = [tww.dominating_set(graph, radius=radius) for radius in (1, 2, 3, 4)]
    assert all(result.optimal for result in results)
    assert [result.value for result in results] == sorted((result.value for result in results), reverse=True)
