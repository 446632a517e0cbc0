"""Whether a search walks the graph's bicliques or its adjacency lists."""

from collections.abc import Callable
from typing import Any
from weakref import WeakKeyDictionary

from tww_neo4j.contraction.bicliques import NO_WEIGHTS
from tww_neo4j.contraction.build import build
from tww_neo4j.contraction.copies import Copies
from tww_neo4j.contraction.partition import BicliquePartition
from tww_neo4j.contraction.sequence import ContractionSequence, given_sequence
from tww_neo4j.contraction.tree import completed
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.paper.shortest_paths import Network
from tww_neo4j.problems.common.unused import warn_of_sequence
from tww_neo4j.runtime.clock import timed
from tww_neo4j.runtime.limits import one_of
from tww_neo4j.search.distances.dijkstra import WeightedNetwork
from tww_neo4j.search.distances.hubs import HubNetwork
from tww_neo4j.search.distances.single import AnyNetwork

_PART_COST = 2  # a part of the tree costs a search about as much as this many edges
_LEAST_GAIN = 2  # times less work, for the bicliques to be worth it

# Building these again would give the same, so keeping them changes no answer.
_first_passes: WeakKeyDictionary[Graph, BicliquePartition] = WeakKeyDictionary()
_twin_partitions: WeakKeyDictionary[Graph, BicliquePartition] = WeakKeyDictionary()


def network_of(graph: Graph, sequence: Any, method: str, many_searches: bool) -> AnyNetwork:
    """`auto` uses bicliques where they pay. One search does not repay building them unasked."""
    one_of("method", method, ("auto", "twin-width"))
    if graph.lengths is not None:
        if method == "twin-width":
            raise InputError(f"method={method!r} cannot honour this graph. {NO_WEIGHTS} Use 'auto'.")
        warn_of_sequence(sequence, "A search by edge weights")
        return WeightedNetwork(graph.arcs, graph.directed)
    if graph.hubs and method == "auto" and sequence is None:
        return HubNetwork.of(graph.hubs)
    partition = _partition(graph, sequence, method, many_searches)
    if partition is not None and len(graph) > 1:
        pays = _LEAST_GAIN * (len(partition.sides) + _tree_cost(graph)) < partition.edge_count
        if pays or method == "twin-width" or not graph.is_expanded:
            return Network.of(partition)
    return Network.of_rows(graph.outgoing, graph.incoming, graph.directed)


def _tree_cost(graph: Graph) -> int:
    """In edges. A search follows an undirected one twice."""
    return _PART_COST * len(graph) * (2 if graph.directed else 1)


def method_of(net: AnyNetwork) -> str:
    if isinstance(net, WeightedNetwork):
        return "Dijkstra"
    return "twin-width" if net.has_tree else "breadth-first search"


def _partition(graph: Graph, sequence: Any, method: str, many_searches: bool) -> BicliquePartition | None:
    if sequence is None and isinstance(graph.compression, BicliquePartition):
        return graph.compression
    if sequence is None and method == "auto" and not many_searches:
        return None
    if (chosen := given_sequence(graph, sequence)) is not None:
        return chosen.biclique_partition
    if method == "twin-width":
        return _kept(_first_passes, graph, _by_a_first_pass)
    if graph.edge_count > _LEAST_GAIN * _tree_cost(graph):
        return _kept(_twin_partitions, graph, _by_twins)
    return None


def _kept(
    known: WeakKeyDictionary[Graph, BicliquePartition],
    graph: Graph,
    make: Callable[[Graph], ContractionSequence],
) -> BicliquePartition:
    if graph not in known:
        known[graph] = make(graph).biclique_partition
    return known[graph]


def _by_a_first_pass(graph: Graph) -> ContractionSequence:
    return timed("bicliques", 0, lambda clock: build(graph, "bicliques", 0, clock))


def _by_twins(graph: Graph) -> ContractionSequence:
    """Twins cost next to nothing to find, and are most of what dense graphs gain."""
    return ContractionSequence(graph, completed(len(graph), Copies.of(graph).twins()))
