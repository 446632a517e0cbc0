"""`ContractionSequence`: the order in which a graph's vertices are merged into one."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.contraction import replay
from tww_neo4j.contraction.tree import Tree, completed, leaders, restrict, union_tree
from tww_neo4j.errors import InputError, some
from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.display import Tabular
from tww_neo4j.graph.graph import Graph, as_graph
from tww_neo4j.graph.text import numbered_lines, read_text
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of, whole_number

OBJECTIVES = ("width", "bicliques", "components")


class ContractionSequence(Tabular):
    """n-1 merges that turn a graph into one part. Get one from `contraction_sequence` or `from_pairs`.

    A sequence is valid for every graph on its nodes; only its quality depends on the edges. That quality
    is always counted by a replay on `graph`.

    Attributes:
        objective: what it was built to keep small.
        method: what built it.
        bound: a proven lower limit on `value`, for any sequence of this graph.
    """

    def __init__(
        self, graph: Graph, pairs: Array, objective: str = "width", method: str = "given", bound: int = 0
    ) -> None:
        self.graph = graph
        self.objective = objective
        self.method = method
        self.bound = bound
        self._pairs = int32(pairs).reshape(-1, 2)

    @classmethod
    def from_pairs(
        cls, graph: Any, pairs: Iterable[tuple[Any, Any]], *, objective: str = "width"
    ) -> "ContractionSequence":
        """From pairs of node ids. The second of a pair is merged into the first, and is gone afterwards.

        >>> ContractionSequence.from_pairs([("a", "b"), ("b", "c")], [("a", "c"), ("a", "b")]).width
        0
        """
        graph = as_graph(graph)
        return cls(graph, _validated(graph, list(pairs)), one_of("objective", objective, OBJECTIVES))

    @classmethod
    def read_pace(cls, graph: Any, path: str | Path) -> "ContractionSequence":
        """From a PACE 2023 solution file, with vertices numbered as `write_pace` numbers them."""
        graph = as_graph(graph)
        ids = dict(zip(map(str, _pace_numbers(graph).tolist()), graph.nodes.tolist()))
        pairs = []
        for number, line in numbered_lines(read_text(Path(path)), comments="c"):
            words = line.split()
            if len(words) != 2 or not all(word in ids for word in words):
                raise InputError(f"{path}, line {number}: {line!r} is not two of the {len(ids)} vertices.")
            pairs.append((ids[words[0]], ids[words[1]]))
        return cls.from_pairs(graph, pairs)

    def write_pace(self, path: str | Path) -> None:
        """Write a PACE 2023 solution. Unless the ids are 1..n, nodes are numbered from 1 in their order."""
        np.savetxt(path, _pace_numbers(self.graph)[self._pairs], fmt="%d")

    def pairs(self) -> list[tuple[Any, Any]]:
        """The merges as pairs of node ids; the first survives."""
        return list(zip(self.graph._ids(self._pairs[:, 0]), self.graph._ids(self._pairs[:, 1])))

    @property
    def width(self) -> int:
        """The highest red degree at any step."""
        return int(self._created[0].max(initial=0))

    @property
    def largest_red_component(self) -> int:
        return int(self._created[1].max(initial=min(1, len(self.graph))))

    @property
    def biclique_count(self) -> int:
        return len(self._sides)

    @property
    def value(self) -> int:
        """The quantity that `objective` names."""
        if self.objective == "bicliques":
            return self.biclique_count
        return self.width if self.objective == "width" else self.largest_red_component

    @property
    def optimal(self) -> bool:
        """Whether it is proven that no sequence has a smaller `value`."""
        return self.value <= self.bound

    def widths(self) -> pd.Series:
        """The highest red degree after each step, from step 1."""
        profile = replay.width_profile(self.graph._csr, self._pairs)
        return pd.Series(profile, index=pd.RangeIndex(1, len(self) + 1, name="step"), name="width")

    def parts(self, k: int) -> pd.Series:
        """The part of each node, from 0, when k parts are left: a clustering by likeness."""
        return pd.Series(self._part_numbers(k), index=self.graph.nodes, name="part")

    def trigraph(self, step: int) -> Any:
        """The networkx graph after `step` merges. Nodes have `members`; edges a `color`, black or red."""
        import networkx as nx

        if whole_number("step", step) > len(self):
            raise InputError(f"The sequence has {len(self)} steps, so there is no step {step}.")
        ids = self.graph.nodes.tolist()
        result = nx.Graph()
        for v, leader in enumerate(leaders(len(ids), self._pairs[:step]).tolist()):
            result.add_node(ids[leader])
            result.nodes[ids[leader]].setdefault("members", []).append(ids[v])
        t = replay.trigraph_after(self.graph._csr, self._pairs[:step])
        for v in np.flatnonzero(t.alive).tolist():
            for rank, w in enumerate(t.target[t.start[v] : t.start[v] + t.size[v]]):
                result.add_edge(ids[v], ids[w], color="red" if rank < t.red[v] else "black")
        return result

    def union_tree(self) -> Any:
        """A networkx DiGraph from parts to their halves. The part made at step i is ("part", i)."""
        import networkx as nx

        names = self.graph.nodes.tolist() + [("part", step + 1) for step in range(len(self))]
        tree = nx.DiGraph()
        tree.add_nodes_from(names)
        for part, halves in enumerate(self._tree.merges.tolist(), len(self.graph)):
            tree.add_edges_from((names[part], names[half], {"side": i}) for i, half in enumerate(halves))
        return tree

    def to_frame(self) -> pd.DataFrame:
        """A row per step: `survivor` takes in `merged`."""
        survivor, merged = (self.graph.nodes[side] for side in self._pairs.T)
        return pd.DataFrame({"step": np.arange(1, len(self) + 1), "survivor": survivor, "merged": merged})

    def __len__(self) -> int:
        return len(self._pairs)

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"bound={self.bound}"
        return f"ContractionSequence({len(self):,} steps, {self.objective}={self.value:,}, {proof})"

    @cached_property
    def _created(self) -> tuple[Array, Array]:
        return replay.created(self.graph._csr, self._pairs)

    @cached_property
    def _tree(self) -> Tree:
        return union_tree(len(self.graph), self._pairs)

    @cached_property
    def _sides(self) -> Array:
        return replay.biclique_sides(self.graph._csr, self._pairs)

    def _part_numbers(self, k: int) -> Array:
        steps = max(0, len(self.graph) - whole_number("k", k, least=1))
        return pd.factorize(leaders(len(self.graph), self._pairs[:steps]))[0]

    def _on(self, graph: Graph) -> "ContractionSequence":
        """The same merges for another graph: lost nodes are left out, and new ones join at the end."""
        if graph is self.graph:
            return self
        vertices = graph._find(self.graph.nodes)
        if len(graph) and len(self.graph) and (vertices < 0).all():
            raise InputError("The sequence is for another graph: the two share no node id.")
        pairs = completed(len(graph), restrict(self._tree.merges, vertices)[0])
        return ContractionSequence(graph, pairs, self.objective)


def given_sequence(graph: Graph, sequence: Any) -> ContractionSequence | None:
    """A solver's `sequence` argument, or else the one that the graph carries, fitted to the graph."""
    chosen = graph.sequence if sequence is None else sequence
    if chosen is None or isinstance(chosen, ContractionSequence):
        return chosen if chosen is None else chosen._on(graph)
    if isinstance(chosen, str) or not isinstance(chosen, Iterable):
        raise InputError(
            f"sequence must be a ContractionSequence or pairs of node ids, not {chosen!r}. "
            "A stored one comes with db.pull(sequence=NAME)."
        )
    return ContractionSequence.from_pairs(graph, chosen)


def _pace_numbers(graph: Graph) -> Array:
    counting = np.arange(1, len(graph) + 1)
    numbered = graph.nodes.dtype == np.int64 and np.array_equal(np.sort(graph.nodes), counting)
    return graph.nodes.to_numpy() if numbered else counting


def _validated(graph: Graph, pairs: list[Any]) -> Array:
    for step, pair in enumerate(pairs, 1):
        if not hasattr(pair, "__len__") or len(pair) != 2:
            raise InputError(f"Step {step} is {pair!r}, not a pair of node ids.")
    found = graph._find(node for pair in pairs for node in pair).reshape(-1, 2)
    merged_at: dict[int, int] = {}
    for step, (pair, vertices) in enumerate(zip(pairs, found.tolist()), 1):
        for node, v in zip(pair, vertices):
            if v < 0:
                raise InputError(f"Step {step} names node {node!r}, which is not in the graph.")
            if v in merged_at:
                raise InputError(f"Step {step} names node {node!r}, which step {merged_at[v]} merged away.")
        if vertices[0] == vertices[1]:
            raise InputError(f"Step {step} merges node {pair[0]!r} with itself.")
        merged_at[vertices[1]] = step
    if len(pairs) < len(graph) - 1:
        left = (node for v, node in enumerate(graph.nodes.tolist()) if v not in merged_at)
        raise InputError(
            f"Too few steps: {len(graph)} nodes need {len(graph) - 1}, and there are {len(pairs)}. "
            f"Still apart: {some(left)}."
        )
    return found
