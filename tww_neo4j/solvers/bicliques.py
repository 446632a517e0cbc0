"""`bicliques`: a graph's edges as few complete bipartite subgraphs (Section 6)."""

from typing import Any

from tww_neo4j.contraction.build import contraction_sequence
from tww_neo4j.contraction.partition import Bicliques, bicliques_of
from tww_neo4j.contraction.sequence import given_sequence
from tww_neo4j.graph.graph import as_graph


def bicliques(graph: Any, *, sequence: Any = None, time_limit: float | None = 0, seed: int = 0) -> Bicliques:
    """Partition the edges into bicliques. A sequence of width d gives at most (d + 1)(n - 1) of them.

    With no sequence given or carried, one is built for few bicliques: in one pass, and then improved for
    `time_limit` seconds.

    >>> bicliques([(user, right) for user in "abc" for right in (1, 2)])
    Bicliques(1 for 6 edges)
    """
    graph = as_graph(graph)
    chosen = given_sequence(graph, sequence)
    if chosen is None:
        chosen = contraction_sequence(graph, objective="bicliques", time_limit=time_limit, seed=seed)
    return bicliques_of(chosen)
