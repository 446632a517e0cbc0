"""From a procedure's settings to a solver's arguments."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.database.definition import LABELS, Definition
from tww_neo4j.database.pull import Request
from tww_neo4j.errors import InputError, some
from tww_neo4j.graph.graph import Graph
from tww_neo4j.procedures import settings

_SAME_NAME = ("k", "method", "time_limit", "state_budget", "distance", "radius", "max_depth", "max_distance")
_RENAMED = {"random_seed": "seed", "node_weight_property": "weight", "fixed_property": "fixed"}
_PROPERTY_SETTINGS = (
    "node_weight_property",
    "fixed_property",
    "include_property",
    "exclude_property",
    "label_property",
)
_LABEL_SETTINGS = ("include_label", "exclude_label", "source_label")
_DEFINING = (
    "node_labels", "relationship_types", "node_filter", "key_property", "via_labels", "node_query",
    "relationship_query", "parameters", "partition_property", "set_label", "element_label",
)  # fmt: skip


class Inputs(NamedTuple):
    """What a solver gets beside its settings."""

    graph: Graph
    start: dict[Any, Any] | None = None  # what the output holds now, by node id
    client: Any = None
    find_key: Callable[[Any], list[str]] | None = None  # asks the database, for a graph from a cache


def _given(config: settings.Settings, *names: str) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(config, name, None)) is not None}


def labels_named(config: settings.Settings) -> list[str]:
    """Labels that select nodes within the subgraph."""
    labels = list(_given(config, *_LABEL_SETTINGS).values())
    if isinstance(config, settings.Subgraph) and config.pattern_labels and not config.label_property:
        labels += config.pattern_labels.values()
    return labels


def request_of(config: settings.Source, allow_cypher: bool) -> Request:
    properties = [*_given(config, *_PROPERTY_SETTINGS).values(), *([LABELS] if labels_named(config) else [])]
    definition = Definition.of(**_given(config, *_DEFINING), node_properties=properties)
    return Request(
        definition, config.sequence, config.snapshot, allow_cypher, config.size_limit, config.rebuild_above
    )


def keywords(config: settings.Settings) -> dict[str, Any]:
    return {_RENAMED.get(name, name): value for name, value in _given(config, *_SAME_NAME, *_RENAMED).items()}


def marked(graph: Graph, label: str | None, flag: str | None = None) -> list[Any]:
    """The nodes that have the label, or on which the property is true."""
    mask = np.zeros(len(graph), bool)
    if label and len(graph):
        if LABELS not in graph.properties:
            raise InputError(f"The nodes of a file have no labels, so {label!r} selects none.")
        mask |= [label in labels for labels in graph.properties[LABELS]]
    if flag and len(graph):
        values = graph._property(flag)
        if odd := [value for value in values if value is not None and not isinstance(value, bool)]:
            raise InputError(f"The property {flag!r} must be true, false or absent, not {some(odd, 3)}.")
        mask |= [value is True for value in values]
    return graph._ids(np.flatnonzero(mask))


def by_element_id(graph: Graph, element_ids: list[str], role: str) -> list[Any]:
    if element_ids and graph._origin is None:
        raise InputError(f"A file has no Neo4j nodes: name the {role} with {role}Key or {role}Keys.")
    vertices = graph._origin.places(element_ids) if element_ids else np.zeros(0, int)
    if (vertices < 0).any():
        outside = [element_id for element_id, v in zip(element_ids, vertices) if v < 0]
        raise InputError(f"Unknown {role}: the node {some(outside)} is not in the subgraph.")
    return graph._ids(vertices)


def by_key(inputs: Inputs, keys: list[Any], role: str) -> list[Any]:
    graph = inputs.graph
    if keys and graph._origin is not None and not graph._origin.definition.key_property:
        raise InputError(f"A {role} can be named by its key only if keyProperty says which property that is.")
    if inputs.find_key:
        found = [
            [each for each in inputs.find_key(key) if graph._origin.places([each])[0] >= 0] for key in keys
        ]
        if wrong := [key for key, nodes in zip(keys, found) if len(nodes) != 1]:
            raise InputError(f"Unknown {role} {some(wrong)}: no single node of the subgraph has this key.")
        return by_element_id(graph, [nodes[0] for nodes in found], role)
    # On a command line, 7 may mean the text "7".
    return [str(key) if v < 0 and str(key) in graph.nodes else key for key, v in zip(keys, graph._find(keys))]
