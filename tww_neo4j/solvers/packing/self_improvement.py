"""Section 7.2: any independent-set solver gets better when it is run on a lexicographic power."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

import numpy as np

from tww_neo4j.contraction.constructions import lexicographic_power
from tww_neo4j.graph.graph import Graph, as_graph
from tww_neo4j.solvers import checks
from tww_neo4j.solvers.packing.greedy import clique_cover_weights
from tww_neo4j.solvers.results import SetResult


def self_improve(graph: Any, solver: Callable[[Graph], Any], *, exponent: int = 2) -> SetResult:
    """Turn a solver that is within a factor r of the optimum into one within the `exponent`-th root of r.

    `solver` takes a `Graph` and returns a result or a collection of nodes. It is run once, on a graph of
    n ** exponent nodes with the same twin-width; past the size limit this raises `LimitError`.
    """
    graph = as_graph(graph)
    power = lexicographic_power(graph, exponent)
    answer = solver(power)
    found = list(answer.nodes if isinstance(answer, SetResult) else answer)
    checks.scattered(power, power._locate(found))
    # The tuples form a tree. Siblings are independent, and some node has at least the root's worth of them.
    siblings = defaultdict(set)
    for word in found:
        for length in range(exponent):
            siblings[word[:length]].add(word[length])
    chosen = np.isin(np.arange(len(graph)), graph._locate(max(siblings.values(), key=len, default=())))
    ones = np.ones(len(graph))
    bound = clique_cover_weights(graph._csr, ones).sum()
    if isinstance(answer, SetResult):
        bound = min(bound, answer.bound ** (1 / exponent))
    return SetResult(graph, chosen, ones, bound, "self-improvement", True, checks.scattered)
