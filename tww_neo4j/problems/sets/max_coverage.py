"""`max_coverage`: the best k nodes, where a dominating set would take more."""

from collections.abc import Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.errors import CheckError
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.graph.traversal import most_entries
from tww_neo4j.problems.common.checking import are_within, indicator, refuse_answer
from tww_neo4j.problems.common.constraints import Constraints, refuse_negative
from tww_neo4j.problems.common.exact import ExactWeights
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.problems.common.question import check_terms
from tww_neo4j.problems.common.reach import balls_within, checked_distance
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.units import Units
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import whole_number
from tww_neo4j.runtime.notices import warn
from tww_neo4j.search.balls.walks import Balls
from tww_neo4j.search.coverage.auto import most_covered
from tww_neo4j.search.coverage.swaps import Sites
from tww_neo4j.search.incumbent import Solution


@portfolio
def max_coverage(
    graph: Any,
    *,
    k: int,
    radius: float = 1,
    demand: Weight | None = None,
    include: Iterable[Any] | None = None,
    exclude: Iterable[Any] | None = None,
    start: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    client: Any = None,
) -> SetResult:
    """Find the k nodes that have the most demand within a radius.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        k: how many nodes to choose, with the included ones.
        radius: in hops, or a cost where edges have weights. A member covers along its outgoing edges.
        demand: the name of a node property, or a mapping from node ids to numbers. None may be negative, and a
            node without one has none. By default each node has 1.
        include: nodes that must be in the set.
        exclude: nodes that must not. Their demand still counts.
        start: an earlier result or its nodes, to be changed only where that gains.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        A set of k nodes, or of all that are not excluded. Its `value` is the demand that it covers. It is the best
        only if `optimal`; none beats `bound`.

    Raises:
        InputError: an argument is not valid, or the constraints contradict each other.

    >>> best = max_coverage([(router, router + 1) for router in range(1, 9)], k=2)
    >>> best.value, best.optimal
    (6, True)
    """
    graph = as_graph(graph)
    k = whole_number("k", k)
    radius = checked_distance(graph, "radius", radius)
    constraints = Constraints.of(graph, include, exclude, start)
    constraints.refuse_more_than(graph, k)
    exact = _demands(graph, demand)
    balls = balls_within(graph, radius)
    is_served = balls.first_within(np.flatnonzero(constraints.include)) >= 0
    is_open = (balls.first_within(np.flatnonzero(~constraints.exclude)) >= 0) & ~is_served
    units = Units(exact, is_open, is_served, maximize=True)
    found = timed("coverage", time_limit, partial(_search, balls, units.weights, k, constraints, seed))

    is_covered = balls.first_within(np.flatnonzero(found.chosen)) >= 0
    check = partial(_check, constraints, k, radius, units, units.value(is_covered))
    result = SetResult(graph, found, units, check, is_covered)
    result.problem = "coverage"
    return result


def _check(
    constraints: Constraints, k: int, radius: float, units: Units, value: float, graph: Graph, vertices: Array
) -> None:
    check_terms(constraints, graph, vertices)
    refuse_answer(graph, vertices[k:], f"more than k={k} nodes")
    if units.value(are_within(graph, vertices, radius)) != value:
        raise CheckError(f"The result is not valid: its nodes do not cover a demand of {value}.")


def _demands(graph: Graph, demand: Weight | None) -> ExactWeights:
    if demand is None:
        return ExactWeights.ones(len(graph))
    has_one = ~pd.isna(graph.values(demand, "demand"))
    exact = ExactWeights.of(graph.weights(demand, has_one, "demand"))
    refuse_negative(graph, exact.numerators, "demand")
    if len(graph) and not has_one.any():
        warn("No node has a demand, so any k nodes are as good as any others.")
    return exact


def _search(
    balls: Balls, demand: Array, k: int, constraints: Constraints, seed: int, clock: Clock
) -> Solution:
    """Its bound leaves out what the included nodes cover."""
    include, exclude, start = constraints
    n = len(demand)
    customers = np.flatnonzero(demand)
    candidates = np.flatnonzero(~include & ~exclude)
    room = min(k - int(include.sum()), len(candidates))

    def reach_of(vertices: Array) -> Csr:
        entries = min(len(vertices) * len(customers), most_entries(only_if_small=True))
        return balls.members(vertices, csr.ranks(n, customers), entries + n, clock.abort)

    reach = reach_of(candidates)
    is_whole = reach.n == len(candidates)
    if not is_whole:
        candidates = _promising_first(balls, candidates, start)
        reach = reach_of(candidates)
    listed = candidates[: reach.n]
    sites = Sites(reach, demand[customers], room)
    found = most_covered(sites, None if start is None else start[listed], clock, seed)
    members = np.concatenate((listed[found.chosen], candidates[reach.n :]))[:room]
    return Solution(include | indicator(n, members), found.bound if is_whole else demand.sum(), found.method)


def _promising_first(balls: Balls, candidates: Array, start: Array | None) -> Array:
    """For when not all balls can be listed: an earlier answer, then large balls that differ, then the rest."""
    largest_first = candidates[np.argsort(-balls.rough_sizes()[candidates], kind="stable")]
    is_apart = balls.much_alike().spread(np.zeros(balls.n, bool), largest_first)
    was_chosen = np.zeros(balls.n, bool) if start is None else start
    return largest_first[np.lexsort((~is_apart[largest_first], ~was_chosen[largest_first]))]
