"""`Graph`: adjacency arrays together with the user's own node ids and properties."""

from collections.abc import Hashable, Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.errors import InputError, some, unknown
from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.ids import find_ids, id_index, number_edges, objects
from tww_neo4j.runtime.jit import Array

Weight = str | Mapping[Any, float]  # or a pandas Series


class Graph:
    """A simple undirected graph. Make one with a `from_` method, `tww.read_graph` or `Database.pull`.

    Attributes:
        nodes: the node ids, as a pandas Index.
        properties: a column of values for each node property, in the order of `nodes`.
        sequence: the contraction sequence that solvers use when they are given none.
        summary: what happened on the way in, such as `selfLoopsDropped`.
    """

    def __init__(self, adjacency: Csr | None, nodes: pd.Index) -> None:
        self._adjacency = adjacency
        self.nodes = nodes
        self.properties: dict[str, Array] = {}
        self.summary: dict[str, Any] = {}
        self._is_set: Array | None = None  # in a two-sided graph of sets and their elements
        # Set by later layers, whose types this one may not import.
        self.sequence: Any = None
        self._origin: Any = None
        self._bicliques: Any = None

    @classmethod
    def from_edges(cls, pairs: Any, nodes: Iterable[Hashable] | None = None) -> "Graph":
        """From pairs of node ids: an array, a list, or a DataFrame's first two columns.

        `nodes` fixes the order of nodes and may add isolated ones.

        >>> Graph.from_edges([("a", "b"), ("b", "a"), ("b", "c")], nodes="abcd")
        Graph(4 nodes, 2 edges)
        """
        return cls._from_indices(*number_edges(pairs, nodes))

    @classmethod
    def from_networkx(cls, graph: Any) -> "Graph":
        """From a networkx graph of any kind. Node attributes become properties."""
        result = cls.from_edges(list(graph.edges()), nodes=graph.nodes)
        attributes = [data for _, data in graph.nodes(data=True)]
        for name in dict.fromkeys(name for data in attributes for name in data):
            result.properties[name] = objects(data.get(name) for data in attributes)
        return result

    @classmethod
    def from_scipy(cls, matrix: Any, nodes: Iterable[Hashable] | None = None) -> "Graph":
        """From a square matrix, sparse or dense, in which each non-zero entry is an edge."""
        if len(matrix.shape) != 2 or matrix.shape[0] != matrix.shape[1]:
            raise InputError(f"An adjacency matrix must be square, not of shape {matrix.shape}.")
        index = pd.RangeIndex(matrix.shape[0]) if nodes is None else id_index(nodes)
        if len(index) != matrix.shape[0]:
            raise InputError(f"The matrix has {matrix.shape[0]} rows, but there are {len(index)} nodes.")
        return cls._from_indices(index, *matrix.nonzero())

    @staticmethod
    def _from_indices(nodes: pd.Index, tails: Array, heads: Array) -> "Graph":
        graph = Graph(csr.from_pairs(len(nodes), tails, heads), nodes)
        loops = int(np.count_nonzero(tails == heads))
        graph.summary["selfLoopsDropped"] = loops
        graph.summary["parallelRelationshipsDropped"] = len(tails) - loops - graph.edge_count
        return graph

    @property
    def node_count(self) -> int:
        return len(self.nodes)

    @property
    def edge_count(self) -> int:
        return self._csr.m

    def edges(self) -> list[tuple[Any, Any]]:
        """Each edge once, as a pair of node ids."""
        ends = self._csr.edges()
        return list(zip(self._ids(ends[:, 0]), self._ids(ends[:, 1])))

    def neighbors(self, node: Hashable) -> list[Any]:
        return self._ids(self._csr.row(self._vertex(node)))

    def to_networkx(self) -> Any:
        import networkx as nx

        graph = nx.Graph()
        columns = {name: values.tolist() for name, values in self.properties.items()}
        graph.add_nodes_from(
            (node, {name: values[v] for name, values in columns.items() if values[v] is not None})
            for v, node in enumerate(self.nodes.tolist())
        )
        graph.add_edges_from(self.edges())
        return graph

    def to_scipy(self) -> Any:
        """The adjacency matrix, in the order of `nodes`."""
        return self._csr.matrix(dtype=np.int8).copy()

    def to_frame(self) -> pd.DataFrame:
        """A row per edge."""
        ends = self._csr.edges()
        return pd.DataFrame({"source": self.nodes[ends[:, 0]], "target": self.nodes[ends[:, 1]]})

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        return f"Graph({self.node_count:,} nodes, {self.edge_count:,} edges)"

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_origin": None}

    @property
    def _csr(self) -> Csr:
        assert self._adjacency is not None
        return self._adjacency

    def _ids(self, vertices: Array) -> list[Any]:
        return self.nodes[vertices].tolist()

    def _find(self, ids: Iterable[Any]) -> Array:
        """The vertex of each id, or -1."""
        return find_ids(self.nodes, objects(ids))

    def _locate(self, ids: Iterable[Any], role: str = "node") -> Array:
        wanted = objects(ids)
        found = find_ids(self.nodes, wanted)
        if (found < 0).any():
            raise InputError(
                f"Unknown {role} {some(wanted[found < 0])}: not in the graph, "
                f"whose node ids are {some(self.nodes[:4].tolist(), 3) or 'none'}."
            )
        return found

    def _vertex(self, node: Any, role: str = "node") -> int:
        """`_locate` for one id, in a tenth of the time."""
        try:
            return self.nodes.get_loc(node)
        except (KeyError, TypeError, pd.errors.InvalidIndexError):
            return self._locate([node], role)[0]

    def _property(self, name: str) -> Array:
        if name not in self.properties:
            error = unknown("node property", name, map(str, self.properties))
            raise InputError(f"{error} From Neo4j, pull it with node_properties=[{name!r}].")
        return self.properties[name]

    def _weights(self, weight: Weight | None, needed: Array | None = None) -> Array:
        """float64[n], all finite; ones if there is no weight, or where a mask says that none is needed."""
        if weight is None:
            return np.ones(len(self))
        if isinstance(weight, str):
            values = self._property(weight) if len(self) else objects([])
        elif isinstance(weight, Mapping | pd.Series):
            lookup = dict(weight.items())
            values = objects(lookup.get(node) for node in self.nodes.tolist())
        else:
            raise InputError(f"weight must be a property's name or a mapping, not {weight!r}.")
        numbers = np.array([x if isinstance(x, Real) and not isinstance(x, bool) else np.nan for x in values])
        numbers = np.where(True if needed is None else needed, numbers.astype(np.float64), 1.0)
        for v in np.flatnonzero(~np.isfinite(numbers))[:1]:
            problem = "is missing" if values[v] is None else f"is {values[v]!r}, not a finite number"
            name = f" {weight!r}" if isinstance(weight, str) else ""
            raise InputError(f"The weight{name} of node {self._ids(np.array([v]))[0]!r} {problem}.")
        return numbers


def as_graph(source: Any) -> Graph:
    """Whatever a solver accepts as its first argument."""
    if isinstance(source, Graph):
        return source
    if hasattr(source, "is_multigraph"):
        return Graph.from_networkx(source)
    if hasattr(source, "tocsr"):
        return Graph.from_scipy(source)
    if isinstance(source, pd.DataFrame | np.ndarray | list):
        return Graph.from_edges(source)
    raise InputError(
        "Expected a Graph, a networkx graph, a scipy sparse matrix or a table of edges, "
        f"not {type(source).__name__}."
    )
