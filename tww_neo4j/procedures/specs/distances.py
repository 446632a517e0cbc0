"""Shortest paths, and what is read off them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from tww_neo4j.database.owned.outputs import PROPERTY, RELATIONSHIP
from tww_neo4j.database.pull.nearby import Reach
from tww_neo4j.database.settings import Amount, Distance, Name, Names, Values, about, required
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.distances.all_pairs import DistancesResult, all_pairs_distances
from tww_neo4j.problems.distances.bfs import PathsResult, bfs
from tww_neo4j.problems.distances.diameter import DiameterResult, diameter
from tww_neo4j.problems.distances.eccentricities import eccentricities
from tww_neo4j.procedures.algorithm import (
    INTEGER,
    NUMBER,
    Algorithm,
    Fact,
    attribute,
    node_and_value,
    with_the_client,
)
from tww_neo4j.procedures.arguments import Inputs, marked, named_nodes
from tww_neo4j.procedures.settings import Paper, ReadLabel, Weighted, Writes, WritesProperty
from tww_neo4j.procedures.table import NODE
from tww_neo4j.runtime.jit import Array


class Paths(Weighted, Paper):
    source_node: Name | None = about("The node to start from.")
    source_nodes: Names = about("Several nodes to start from.", ())
    source_key: Any = about("The `keyProperty` value of the node to start from.")
    source_keys: Values = about("Several such values.", ())
    source_label: ReadLabel = about("Start from every node with this label.")
    target_nodes: Names = about("Go no farther than the farthest of these nodes.", ())
    target_keys: Values = about("The same, by `keyProperty` values.", ())
    max_depth: Amount | None = about("Go no farther than this: in hops, or by weights.")


class AllPairs(Paper):
    max_distance: Distance | None = about("Leave out pairs that are farther apart. `write` needs it.")


class WritesPairs(Writes):
    write_relationship_type: Name = required("The type of the new relationships, which get a `distance`.")
    max_distance: Distance = required("Leave out pairs that are farther apart.")


def _paths(
    inputs: Inputs,
    *,
    source_nodes: tuple[str, ...],
    source_keys: tuple[Any, ...],
    target_nodes: tuple[str, ...],
    target_keys: tuple[Any, ...],
    source_node: str | None = None,
    source_key: Any = None,
    source_label: str | None = None,
    **keywords: Any,
) -> PathsResult:
    if source_node is not None:
        source_nodes = (source_node, *source_nodes)
    if source_key is not None:
        source_keys = (source_key, *source_keys)
    if not (source_nodes or source_keys or source_label):
        raise InputError("Name a source with sourceNode, sourceKey, their plurals or sourceLabel.")
    sources = named_nodes(inputs, source_nodes, source_keys, "source") + marked(inputs.graph, source_label)
    targets = named_nodes(inputs, target_nodes, target_keys, "target")
    return bfs(inputs.graph, sources=sources, targets=targets, **keywords)


def _reach(config: Paths, search: Callable[[Graph], PathsResult]) -> Reach:
    def open_vertices(part: Graph) -> Array:
        return search(part).open_vertices()

    element_ids = (config.source_node, *config.source_nodes, *config.target_nodes)
    keys = (config.source_key, *config.source_keys, *config.target_keys)
    return Reach(
        element_ids=tuple(each for each in element_ids if each is not None),
        keys=tuple(each for each in keys if each is not None),
        label=config.source_label,
        is_bounded=bool(config.max_depth is not None or config.target_nodes or config.target_keys),
        open_vertices=open_vertices,
        written_property=getattr(config, "write_property", None),
    )


def _nearest_first(result: PathsResult) -> tuple[Array, ...]:
    vertices, distances = result.node_values()
    order = np.argsort(distances, kind="stable")
    vertices = vertices[order]
    return vertices, distances[order], result.parent_vertex[vertices], result.source_vertex[vertices]


def _reached_count(result: PathsResult) -> int:
    return int(np.count_nonzero(result.distance_of_vertex >= 0))


def _endpoints(result: DiameterResult) -> tuple[Any, ...]:
    if not result.endpoints:
        return [], [], []
    source, target = result.graph.locate(result.endpoints)
    return [source], [target], [result.value]


_PAIR = {"sourceNode": NODE, "targetNode": NODE, "distance": NUMBER}

SPECS = (
    Algorithm(
        name="bfs",
        about="Shortest paths from one or more nodes. `sourceNode` is the nearest of them.",
        reads=Paths,
        solver=_paths,
        reach=_reach,
        follows_weights=True,
        stream={"node": NODE, "distance": NUMBER, "parent": NODE, "sourceNode": NODE},
        rows=_nearest_first,
        summary={
            "reachedCount": Fact(INTEGER, _reached_count),
            "maxDistance": Fact(NUMBER, lambda result: result.distance_of_vertex.max(initial=0).item()),
        },
        writes=WritesProperty,
        kinds=(PROPERTY,),
    ),
    Algorithm(
        name="allPairsDistances",
        about="The distance between every two nodes that a path joins, each pair once, or with direction each way.",
        reads=AllPairs,
        solver=with_the_client(all_pairs_distances),
        follows_weights=True,
        stream=_PAIR,
        rows=DistancesResult.vertex_pairs,
        summary={
            "pairCount": attribute(INTEGER, "totals.pair_count"),
            "maxDistance": attribute(NUMBER, "totals.longest"),
        },
        writes=WritesPairs,
        kinds=(RELATIONSHIP,),
    ),
    Algorithm(
        name="eccentricities",
        about="Each node's largest finite distance.",
        reads=Paper,
        solver=with_the_client(eccentricities),
        follows_weights=True,
        stream={"node": NODE, "eccentricity": NUMBER},
        rows=node_and_value,
        summary={
            "maxDistance": Fact(NUMBER, lambda result: result.eccentricities.to_numpy().max(initial=0).item())
        },
        writes=WritesProperty,
        kinds=(PROPERTY,),
    ),
    Algorithm(
        name="diameter",
        about="The largest finite distance, and two nodes that far apart.",
        reads=Paper,
        solver=with_the_client(diameter),
        follows_weights=True,
        stream=_PAIR,
        rows=_endpoints,
        summary={"value": attribute(NUMBER, "value")},
    ),
)
