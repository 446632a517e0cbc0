"""What lies within a distance of a node: in hops, or as a cost where edges have weights."""

from typing import Any

from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import from_pairs
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.limits import checked_cost, whole_number
from tww_neo4j.search.balls.costs import CostBalls
from tww_neo4j.search.balls.hubs import HubBalls
from tww_neo4j.search.balls.walks import Balls


def checked_distance(graph: Graph, name: str, value: Any, is_positive: bool = False) -> float:
    if graph.lengths is None:
        return whole_number(name, value, least=int(is_positive))
    if checked_cost(name, value) == 0 and is_positive:
        raise InputError(f"{name} must be more than 0.")
    return value


def balls_of_hops(graph: Graph, hops: int) -> Balls:
    """Along edges in either direction."""
    if hops == 0:
        return Balls(from_pairs(len(graph), [], []), 0)
    return HubBalls(graph.hubs, hops) if graph.hubs else Balls(graph.csr, hops)


def balls_within(graph: Graph, radius: float) -> Balls:
    """Of each node, what its outgoing edges lead to."""
    if graph.is_plain:
        return balls_of_hops(graph, int(radius))
    arcs = graph.arcs
    return CostBalls(arcs, arcs.up_to(longest_needed(graph, radius)), graph.directed)


def balls_closer_than(graph: Graph, distance: float) -> Balls:
    """Of each node, what it reaches and what reaches it."""
    if graph.is_plain:
        return balls_of_hops(graph, int(distance) - 1)
    arcs = graph.arcs
    radius = arcs.short_of(longest_needed(graph, distance))
    return CostBalls(arcs, radius, graph.directed, either_way=True)


def longest_needed(graph: Graph, distance: float) -> float:
    """A float that asks the same, however many digits the distance has."""
    beyond_all = len(graph) + 1 if graph.lengths is None else 2 * float(graph.lengths.sum()) + 1
    return float(min(distance, beyond_all))
