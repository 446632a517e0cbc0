"""`Graph`: adjacency arrays together with the user's own node ids and properties."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from typing import Any, Protocol, Self

import numpy as np
import pandas as pd

from tww_neo4j.errors import InputError, some, unknown
from tww_neo4j.graph import arcs, csr, in_memory
from tww_neo4j.graph.arcs import Arcs
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.display import Public
from tww_neo4j.graph.edge_list import EdgeList, EdgeRules, TypedArcs, simple_edges
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.graph.ids import find_ids, objects
from tww_neo4j.graph.listing import TYPE, WEIGHT, Listing, Sides, checked_sides
from tww_neo4j.graph.orientation import is_directed
from tww_neo4j.graph.weights import Weights, checked_weights
from tww_neo4j.runtime.jit import Array

Weight = str | Mapping[Any, float]  # or a pandas Series
TO_KEEP_DIRECTION = "To keep it, use Graph.from_networkx with directed=True."
_PLAIN = EdgeRules()


class CarriedSequence(Protocol):
    """What a graph knows of the `ContractionSequence` that it carries."""

    objective: str

    @property
    def value(self) -> int: ...

    @property
    def width(self) -> int: ...

    def pairs(self) -> list[tuple[Any, Any]]: ...


class Compression(Protocol):
    """Edges in a shorter form than adjacency lists."""

    @property
    def edge_count(self) -> int: ...

    @property
    def directed(self) -> bool: ...

    def expand(self) -> Csr: ...

    def neighbor_sums(self, values: Array) -> Array: ...


class Graph(
    Public,
    internal=(
        "csr", "compression", "is_expanded", "is_set", "from_indices", "copy_with", "ids_of", "find", "locate",
        "vertex", "column", "weights", "of", "listing", "sides", "of_edges", "outgoing", "incoming", "lengths",
        "arcs", "typed_arcs", "is_plain", "ends", "values", "rules", "hubs", "counted_edges", "neighbor_sums",
    ),
):  # fmt: skip
    """A simple graph. Make one with a `from_` method, `tww.read_graph` or `Database.pull`.

    Its edges have a direction and weights only if that call asks for them.

    Attributes:
        directed: whether each edge goes from its tail to its head only.
        nodes: the node ids, as a pandas Index.
        properties: a column of values for each node property, in the order of `nodes`.
        sequence: the contraction sequence that solvers use when they are given none.
        summary: what happened on the way in, such as `selfLoopsDropped`.
    """

    def __init__(self, edges: Csr | Compression, nodes: pd.Index, directed: bool = False) -> None:
        self.nodes = nodes
        self.directed = directed if isinstance(edges, Csr) else edges.directed
        self.properties: dict[str, Array] = {}
        self.summary: dict[str, Any] = {}
        self.sequence: CarriedSequence | None = None
        self.is_set: Array | None = None  # in a two-sided graph of sets and their elements
        self.sides: Sides | None = None  # the labels of the sets and of the elements, if ids are (label, id)
        self.listing: Listing | None = None  # what a load stores, if that is more than the edges
        self.lengths: Array | None = None  # the weight of each entry of `outgoing`
        self.compression = None if isinstance(edges, Csr) else edges
        self._adjacency = edges if isinstance(edges, Csr) else None
        self.typed_arcs: TypedArcs | None = None
        self.rules = _PLAIN  # by which the edges were made from the source's

    @classmethod
    def from_edges(
        cls,
        pairs: Any,
        nodes: Iterable[Hashable] | None = None,
        *,
        source_label: str | None = None,
        target_label: str | None = None,
        directed: bool = False,
        edge_weight: str | bool | None = None,
    ) -> "Graph":
        """Make a graph from its edges.

        Args:
            pairs: pairs of node ids: an array, a list, or a DataFrame. Its columns named as `source` and
                `target` are the ends, or else its first two; one whose rows and columns are the same nodes is
                an adjacency matrix. A column `type` has relationship types.
            nodes: fixes the order of the nodes, and may add isolated ones.
            source_label, target_label: what the two ends are. If these differ, the graph is two-sided, and its
                ids are (label, id).
            directed: an edge goes from its first end to its second. A third item that is text is its type.
            edge_weight: the column that has the weights, or True for each edge's third item.

        Returns:
            The graph, without loops. Of parallel edges the lightest counts.

        Raises:
            InputError: an edge is not two ids or ends at a node that `nodes` lacks, or a weight is missing,
                negative or no number.

        >>> Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c")], nodes="abcd")
        Graph(4 nodes, 2 edges)
        """
        rules = EdgeRules.of_arguments(directed, edge_weight)
        sides = checked_sides(source_label, target_label)
        third = WEIGHT if rules.weight else (TYPE if directed else None)
        return cls.of(in_memory.of_pairs(pairs, nodes, sides, third), rules)

    @classmethod
    def from_networkx(
        cls, graph: Any, *, directed: bool = False, edge_weight: str | bool | None = None
    ) -> "Graph":
        """Make a graph from a networkx graph.

        Args:
            graph: of any kind. Its node attributes become properties, and an edge's `type` its relationship type.
            directed: keep the edges' direction. Without this, one-way edges bring a warning.
            edge_weight: the attribute that has their weights, or True for `weight`.

        Returns:
            The graph, without loops. Of parallel edges the lightest counts.

        Raises:
            InputError: a node is NaN, or a weight is missing, negative or no number.

        >>> import networkx as nx
        >>> Graph.from_networkx(nx.petersen_graph())
        Graph(10 nodes, 15 edges)
        """
        rules = EdgeRules.of_arguments(directed, edge_weight)
        listing = in_memory.of_networkx(graph)
        if not directed:
            listing.warn_of_lost_direction("The graph", TO_KEEP_DIRECTION)
        return cls.of(listing, rules)

    @classmethod
    def from_scipy(
        cls,
        matrix: Any,
        nodes: Iterable[Hashable] | None = None,
        *,
        directed: bool = False,
        edge_weight: str | bool | None = None,
    ) -> "Graph":
        """Make a graph from an adjacency matrix.

        Args:
            matrix: square, sparse or dense. Each non-zero entry is an edge.
            nodes: an id for each row; by default 0, 1, 2, ...
            directed: an edge goes from its row to its column.
            edge_weight: True if the entries are weights. A 0 that a sparse matrix stores is then an edge too.

        Returns:
            The graph, without loops. Without direction, the lighter of an edge's two entries counts.

        Raises:
            InputError: the matrix is not square, `nodes` does not name each row once, or a weight is negative.

        >>> Graph.from_scipy(np.array([[0, 1], [1, 0]]), nodes="ab").edges()
        [('a', 'b')]
        """
        rules = EdgeRules.of_arguments(directed, edge_weight)
        if rules.weight:
            return cls.of(in_memory.of_matrix(matrix, nodes, keeps_zeros=True), rules)
        index = in_memory.matrix_nodes(matrix, nodes)
        return cls.of_edges(index, EdgeList(*matrix.nonzero()), rules)

    @staticmethod
    def of(listing: Listing, rules: EdgeRules = _PLAIN, is_of_file: bool = False) -> "Graph":
        graph = Graph.of_edges(listing.nodes, listing.edge_list(rules, is_of_file), rules)
        graph.properties = dict(listing.properties)
        graph.is_set = listing.is_set
        graph.sides = listing.sides
        if is_of_file or listing.sides or listing.label:
            graph.listing = listing
        return graph

    @staticmethod
    def of_edges(nodes: pd.Index, listed: EdgeList, rules: EdgeRules = _PLAIN) -> "Graph":
        edges = simple_edges(nodes, listed, rules)
        graph = Graph(edges.rows, nodes, is_directed(rules.orientation))
        graph.lengths = edges.lengths
        graph.summary = edges.summary
        graph.typed_arcs = edges.typed_arcs
        graph.rules = rules
        return graph

    @staticmethod
    def from_indices(nodes: pd.Index, tails: Array, heads: Array) -> "Graph":
        return Graph.of_edges(nodes, EdgeList(tails, heads))

    @property
    def node_count(self) -> int:
        """The number of nodes, as `len` gives it too."""
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        """The number of edges. In a directed graph, two nodes can have one each way."""
        if self.compression is not None:
            return self.compression.edge_count
        return len(self.outgoing.indices) if self.directed else self.outgoing.m

    def edges(self) -> list[tuple[Any, Any]]:
        """Each edge once, as a pair of node ids: (tail, head) in a directed graph."""
        tails, heads, _ = self.ends()
        return list(zip(self.ids_of(tails), self.ids_of(heads)))

    def neighbors(self, node: Hashable) -> list[Any]:
        """The nodes that are adjacent to one; in a directed graph, those that its edges lead to.

        Args:
            node: its id.

        Returns:
            Their ids, in the order of `nodes`.

        Raises:
            InputError: there is no such node.

        >>> Graph.from_edges([("a", "b"), ("b", "c")]).neighbors("b")
        ['a', 'c']
        """
        v = self.vertex(node)
        return self.ids_of(self.hubs.neighbors(v) if self.hubs else self.outgoing.row(v))

    def to_networkx(self) -> Any:
        """A networkx Graph or DiGraph, with the properties as node attributes, and any weights as `weight`."""
        import networkx as nx

        graph = nx.DiGraph() if self.directed else nx.Graph()
        columns = {name: values.tolist() for name, values in self.properties.items()}
        graph.add_nodes_from(
            (node, {name: values[v] for name, values in columns.items() if values[v] is not None})
            for v, node in enumerate(self.nodes.tolist())
        )
        tails, heads, weights = self.ends()
        if weights is None:
            graph.add_edges_from(zip(self.ids_of(tails), self.ids_of(heads)))
        else:
            graph.add_weighted_edges_from(zip(self.ids_of(tails), self.ids_of(heads), weights.tolist()))
        return graph

    def to_scipy(self) -> Any:
        """The adjacency matrix, in the order of `nodes`, with any weights as its entries."""
        return (self.outgoing.matrix(dtype=np.int8) if self.lengths is None else self.arcs.matrix()).copy()

    def to_frame(self) -> pd.DataFrame:
        """A row per edge, with its `weight` if it has one."""
        tails, heads, weights = self.ends()
        frame = pd.DataFrame({"source": self.nodes[tails], "target": self.nodes[heads]})
        return frame if weights is None else frame.assign(weight=weights)

    def __getstate__(self) -> dict[str, Any]:
        """A Dask worker has no use for these."""
        return vars(self) | {"listing": None, "typed_arcs": None}

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        kinds = ", directed" * self.directed + ", weighted" * (self.lengths is not None)
        edges = "uncounted" if self.counted_edges is None else f"{self.counted_edges:,}"
        return f"Graph({self.node_count:,} nodes, {edges} edges{kinds})"

    # The rest is shared within the package. A *vertex* is a node's place in `nodes`.

    @property
    def csr(self) -> Csr:
        """The adjacency lists, in which an edge in either direction is an edge."""
        return self._either_way if self.directed else self.outgoing

    @property
    def outgoing(self) -> Csr:
        """Where each vertex's edges lead. A compressed graph is expanded at the first use."""
        if self._adjacency is None:
            assert self.compression
            self._adjacency = self.compression.expand()
        return self._adjacency

    @property
    def hubs(self) -> Hubs | None:
        """What a solver works on, if it can, in place of the adjacency lists."""
        return self.compression if isinstance(self.compression, Hubs) else None

    @property
    def counted_edges(self) -> int | None:
        """`edge_count`, or None if only an expansion could tell."""
        return self.hubs.counted_edges if self.hubs else self.edge_count

    def neighbor_sums(self, values: Array) -> Array:
        """Over each vertex's neighbours, with no expansion. One that is adjacent in several ways may count so."""
        if self.compression is None:
            return self.csr.matrix() @ values
        return self.compression.neighbor_sums(values)

    @cached_property
    def incoming(self) -> Csr:
        return csr.transpose(self.outgoing, len(self)) if self.directed else self.outgoing

    @cached_property
    def _either_way(self) -> Csr:
        return arcs.symmetric(self.outgoing)

    @property
    def arcs(self) -> Arcs:
        """Without weights, each has length 1."""
        return Arcs(
            self.outgoing, np.ones(len(self.outgoing.indices)) if self.lengths is None else self.lengths
        )

    @property
    def is_plain(self) -> bool:
        return not self.directed and self.lengths is None

    def ends(self) -> tuple[Array, Array, Array | None]:
        """The tail, head and weight of each edge."""
        tails = self.outgoing.owners()
        heads = self.outgoing.indices
        once = slice(None) if self.directed else tails < heads
        return tails[once], heads[once], None if self.lengths is None else self.lengths[once]

    @property
    def is_expanded(self) -> bool:
        return self._adjacency is not None

    def copy_with(self, compression: Compression | None = None) -> Self:
        """A graph of the same class on the same nodes, which carries no sequence."""
        twin = object.__new__(type(self))
        vars(twin).update(vars(self), sequence=None, summary=dict(self.summary))
        if compression is not None:
            vars(twin).update(compression=compression, _adjacency=None)
        return twin

    def ids_of(self, vertices: Array) -> list[Any]:
        return self.nodes[vertices].tolist()

    def find(self, ids: Iterable[Any]) -> Array:
        """The vertex of each id, or -1."""
        return find_ids(self.nodes, objects(ids))

    def locate(self, ids: Iterable[Any], role: str = "node") -> Array:
        wanted = objects(ids)
        found = find_ids(self.nodes, wanted)
        if (found < 0).any():
            raise InputError(
                f"Unknown {role} {some(wanted[found < 0])}: not in the graph, "
                f"whose node ids are {some(self.nodes[:4].tolist(), 3) or 'none'}."
            )
        return found

    def vertex(self, node: Any, role: str = "node") -> int:
        """`locate` for one id, in a tenth of the time."""
        try:
            return self.nodes.get_loc(node)
        except (KeyError, TypeError, pd.errors.InvalidIndexError):
            return self.locate([node], role)[0]

    def column(self, name: str) -> Array:
        if name not in self.properties:
            raise unknown("node property", name, map(str, self.properties))
        return self.properties[name]

    def values(self, source: Weight, name: str) -> Array:
        """Of each vertex, or None, from a property's name or a mapping. `name` is the argument's."""
        if isinstance(source, str):
            return objects(self.column(source) if len(self) else [])
        if not isinstance(source, Mapping | pd.Series):
            raise InputError(f"{name} must be a property's name or a mapping, not {source!r}.")
        lookup = dict(source.items())
        return objects(lookup.get(node) for node in self.nodes.tolist())

    def weights(self, weight: Weight, needed: Array | None = None, name: str = "weight") -> Weights:
        """Of each vertex. They are 0 where a mask says that none is needed."""
        values = self.values(weight, name)
        if needed is not None:
            values[~needed] = 0
        called = f"{name} {weight!r}" if isinstance(weight, str) else name
        return checked_weights(values, called, lambda v: self.ids_of(np.array([v]))[0])
