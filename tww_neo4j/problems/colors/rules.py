"""What a colouring must meet beside being proper, checked as the user gave it."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tww_neo4j.errors import InputError
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.graph import Graph
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.graph.ids import objects
from tww_neo4j.graph.weights import Weights
from tww_neo4j.problems.common.checking import indicator, refuse_answer
from tww_neo4j.problems.common.constraints import refuse_constraints, refuse_negative
from tww_neo4j.problems.common.exact import ExactWeights
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import checked_cost, whole_number


class Rules(NamedTuple):
    k: int | None  # colours are numbered below this
    fixed: Array  # int32[n], or -1
    allowed: Csr | None  # a row of colours for each vertex; an empty one allows all
    group: Array | None  # each vertex's, numbered in the order of their first members
    sizes: ExactWeights
    capacity: Array | None  # over the same denominator: one for each colour, or a single one for all
    has_one_capacity: bool
    balance: bool

    @classmethod
    def of(
        cls,
        graph: Graph,
        k: Any,
        fixed: Any,
        capacity: Any,
        size: Any,
        allowed: Any,
        together: Any,
        balance: Any,
    ) -> "Rules":
        k = None if k is None else whole_number("k", k)
        if not isinstance(balance, bool | np.bool_):
            raise InputError(f"balance must be True or False, not {balance!r}.")
        has_one_capacity = not isinstance(capacity, list | tuple | np.ndarray | pd.Series)
        limits = [] if capacity is None else [capacity] if has_one_capacity else list(capacity)
        if not has_one_capacity and k is not None and k > len(limits):
            raise InputError(f"capacity has {len(limits)} entries, and k={k} asks for one for each colour.")
        sizes, limits = _in_one_unit(graph, size, limits)
        count = k if has_one_capacity or k is not None else len(limits)
        return cls(
            k,
            _fixed(graph, fixed, count),
            None if allowed is None else _allowed(graph, allowed),
            None if together is None else _groups(graph, together),
            sizes,
            None if capacity is None else limits,
            has_one_capacity,
            bool(balance),
        )

    @property
    def color_count(self) -> int | None:
        """How many there are to choose from, if that is limited."""
        return (
            self.k
            if self.k is not None or self.capacity is None or self.has_one_capacity
            else len(self.capacity)
        )

    @property
    def tell_colors_apart(self) -> bool:
        return self.allowed is not None or not self.has_one_capacity

    @property
    def need_rooms(self) -> bool:
        return self.allowed is not None or self.capacity is not None or self.balance

    def capacity_of(self, colors: Array) -> Array:
        assert self.capacity is not None
        return self.capacity[np.zeros_like(colors) if self.has_one_capacity else colors]

    def loads(self, colors: Array) -> tuple[Array, Array]:
        """The colours that are used, and their loads over the denominator."""
        used, place = np.unique(colors, return_inverse=True)
        loads = np.zeros(len(used), self.sizes.numerators.dtype)
        np.add.at(loads, place, self.sizes.numerators)
        return used, loads

    def check(self, graph: Graph, colors: Array) -> None:
        if self.need_rooms and self.color_count is not None:
            refuse_answer(
                graph, np.flatnonzero(colors >= self.color_count), "nodes with a colour past the last"
            )
        if self.allowed is not None:
            owners = self.allowed.owners()
            is_met = indicator(len(graph), owners[self.allowed.indices == colors[owners]])
            refuse_answer(
                graph,
                np.flatnonzero(~is_met & (self.allowed.degrees > 0)),
                "nodes with a colour that is not allowed",
            )
        if self.group is not None:
            first = np.unique(self.group, return_index=True)[1][self.group]
            refuse_answer(graph, np.flatnonzero(colors != colors[first]), "nodes apart from their group")
        if self.capacity is not None:
            used, loads = self.loads(colors)
            limits = self.capacity_of(used)
            overfull = used[loads > limits + self.sizes.tolerance(limits)]
            refuse_answer(
                graph, np.flatnonzero(np.isin(colors, overfull)), "nodes of a colour past its capacity"
            )


def is_color(value: Any) -> bool:
    return (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and 0 <= float(value) < 2**31
        and value % 1 == 0
    )


def clashing(graph: Csr | Hubs, colors: Array) -> Array:
    """The edges whose ends have the same colour; of a hub's, enough to show each such end."""
    if isinstance(graph, Hubs):
        hubs = graph.members.owners()
        members = graph.members.indices[np.lexsort((colors[graph.members.indices], hubs))]
        edges = np.column_stack((members[:-1], members[1:]))[hubs[:-1] == hubs[1:]]
    else:
        edges = graph.edges()
    return edges[(colors[edges[:, 0]] == colors[edges[:, 1]]) & (colors[edges[:, 0]] >= 0)]


def _given(graph: Graph, name: str, values: Any, role: str) -> tuple[Array, list[Any]]:
    """The vertices that have a value, and those."""
    if isinstance(values, str):
        column = graph.values(values, name)
        vertices = csr.int32([v for v, value in enumerate(column) if value is not None])
        return vertices, [column[v] for v in vertices]
    if not isinstance(values, Mapping | pd.Series):
        raise InputError(
            f"{name} must be a mapping from nodes to {role}, or a property's name, not {values!r}."
        )
    return graph.locate(
        values.keys(), "node with a fixed colour" if name == "fixed" else f"node in {name}:"
    ), [value for _, value in values.items()]


def _fixed(graph: Graph, fixed: Any, count: int | None) -> Array:
    colors = np.full(len(graph), -1, np.int32)
    if fixed is None or len(graph) == 0:
        return colors
    vertices, values = _given(graph, "fixed", fixed, "colours")
    for node, color in zip(graph.ids_of(vertices), values):
        if not is_color(color):
            raise InputError(f"The fixed colour of node {node!r} is {color!r}, not a whole number from 0.")
    colors[vertices] = values
    refuse_constraints(
        graph,
        indicator(len(graph), clashing(graph.hubs or graph.csr, colors)),
        "are adjacent, with one fixed colour",
    )
    if count is not None:
        refuse_constraints(
            graph, colors >= count, f"have a fixed colour beyond the k={count} that are numbered from 0"
        )
    return colors


def _allowed(graph: Graph, allowed: Any) -> Csr:
    owners: list[int] = []
    colors: list[Any] = []
    for v, value in zip(*_given(graph, "allowed", allowed, "lists of colours")):
        if value is None or (isinstance(value, float) and np.isnan(value)):
            continue
        listed = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        if not all(map(is_color, listed)):
            [node] = graph.ids_of(np.array([v]))
            raise InputError(
                f"The allowed colours of node {node!r} are {value!r:.60}, not a list of whole numbers from 0."
            )
        if not listed:
            refuse_constraints(graph, indicator(len(graph), v), "is allowed no colour")
        owners += [v] * len(set(listed))
        colors += sorted(set(listed))
    return csr.group(len(graph), owners, colors)


def _groups(graph: Graph, together: Any) -> Array:
    """A node with no group's name, or an empty one, is alone."""
    vertices, names = _given(graph, "together", together, "groups' names")
    for node, name in zip(graph.ids_of(vertices), names):
        if not isinstance(name, Hashable):
            raise InputError(f"The group of node {node!r} is {name!r:.60}, not one name.")
    numbers, _ = pd.factorize(objects(None if name == "" else name for name in names))
    group = np.arange(len(graph))
    group[vertices[numbers >= 0]] = len(graph) + numbers[numbers >= 0]
    return pd.factorize(group)[0]


def _in_one_unit(graph: Graph, size: Any, limits: list[Any]) -> tuple[ExactWeights, Any]:
    """The sizes, and the capacities over their denominator."""
    numbers = np.array([checked_cost("capacity", limit) for limit in limits], np.float64)
    sizes = (
        Weights(np.ones(len(graph), int), np.ones(len(graph)))
        if size is None
        else graph.weights(size, name="size")
    )
    refuse_negative(graph, sizes.numbers, "size")
    both = ExactWeights.of(
        Weights(np.append(sizes.given, objects(limits)), np.append(sizes.numbers, numbers))
    )
    return both._replace(numerators=both.numerators[: len(graph)]), both.numerators[len(graph) :]
