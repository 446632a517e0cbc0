"""What solvers return."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from tww_neo4j.graph.display import Tabular
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.jit import Array
from tww_neo4j.solvers import checks

Outcome = Literal["found", "impossible", "undecided"]
LP_CONTRACTION = "lp-contraction"


def outcome_of(found: bool, impossible: bool) -> Outcome:
    return "found" if found else "impossible" if impossible else "undecided"


class Result(Tabular):
    """The answer to a question about `graph`. `method` says what produced it."""

    graph: Graph
    method: str
    _written_as: tuple[str, ...] = ()  # of label, property and relationship

    def check(self) -> None:
        """Raise `CheckError` unless the answer is valid. Checkers share no code with the solvers."""
        raise NotImplementedError

    def _node_values(self) -> tuple[Array, Array]:
        """The vertices that get a label or property, and the property's values."""
        raise NotImplementedError


class SearchResult(Result):
    """The best answer that a search found.

    Attributes:
        value: its size, weight or number of colours.
        bound: a proven limit on the best possible value.
        outcome: `found` unless `k` was given; then also `impossible` (proven) or `undecided`.
    """

    value: float
    bound: float
    outcome: Outcome
    _maximize: bool
    _proven: bool = True  # false where `value` and `bound` describe different questions

    @property
    def optimal(self) -> bool:
        """True only with a proof."""
        return self._proven and self.value == self.bound

    def _rank(self) -> tuple[bool, float]:
        """Higher is better."""
        return self.outcome != "undecided", self.value if self._maximize else -self.value

    def __repr__(self) -> str:
        proof = "optimal" if self.optimal else f"bound={self.bound}"
        outcome = "" if self.outcome == "found" else f", {self.outcome}"
        return f"{type(self).__name__}(value={self.value}, {proof}{outcome}, method={self.method!r})"


class SetResult(SearchResult):
    """A set of nodes. `nodes` lists their ids in the graph's order."""

    _written_as = ("label", "property")

    def __init__(
        self,
        graph: Graph,
        chosen: Array,
        weights: Array,
        bound: float,
        method: str,
        maximize: bool,
        checker: Callable[[Graph, Array], None],
    ) -> None:
        self.graph, self.method, self.outcome = graph, method, "found"
        self._maximize, self._checker = maximize, checker
        self.nodes: list[Any] = graph._ids(np.flatnonzero(chosen))
        value = float(weights[chosen].sum())
        # Sums in another order differ in their last digits.
        if abs(bound - value) <= 1e-10 * float(np.abs(weights[chosen]).sum()):
            bound = value
        if is_integral(weights):
            self.value, self.bound = round(value), round(tightened(bound, maximize))
            # There the LP's own value is the point: it certifies the ratio.
            if method == LP_CONTRACTION and abs(bound - self.bound) > 1e-6:
                self.bound = bound
        else:
            self.value, self.bound = value, float(bound)

    def to_frame(self) -> pd.DataFrame:
        return pd.DataFrame({"node": self.graph.nodes[self._vertices]})

    def check(self) -> None:
        self._checker(self.graph, self._vertices)

    def _node_values(self) -> tuple[Array, Array]:
        return self._vertices, np.ones(len(self.nodes), bool)

    @property
    def _vertices(self) -> Array:
        return self.graph._locate(self.nodes)


def is_integral(weights: Array) -> bool:
    return bool((weights == np.round(weights)).all())


def tightened(bound: float, maximize: bool) -> float:
    """The whole number that a bound on a whole number implies, allowing for rounding errors."""
    return float(np.floor(bound + 1e-6) if maximize else np.ceil(bound - 1e-6))


class ColoringResult(SearchResult):
    """A proper colouring. `colors` gives each node a number from 0."""

    _maximize = False
    _written_as = ("property",)

    def __init__(self, graph: Graph, colors: Array, bound: int, method: str, k: int | None) -> None:
        self.graph, self.method = graph, method
        self.colors = pd.Series(colors.astype(np.int64), index=graph.nodes, name="color")
        self.value, self.bound = len(pd.unique(colors)), int(bound)
        self.outcome = "found" if k is None else outcome_of(self.value <= k, bound > k)

    def independent_set(self) -> SetResult:
        """The largest colour class: at least n / `value` nodes (Section 5)."""
        n = len(self.graph)
        chosen = (self.colors == self.colors.mode().min()).to_numpy()
        return SetResult(self.graph, chosen, np.ones(n), n, "largest colour class", True, checks.scattered)

    def to_frame(self) -> pd.DataFrame:
        return self.colors.rename_axis("node").reset_index()

    def check(self) -> None:
        checks.coloring(self.graph, self.colors.to_numpy())

    def _node_values(self) -> tuple[Array, Array]:
        return np.arange(len(self.graph)), self.colors.to_numpy()


class PairResult(Result):
    """Two disjoint sets with all edges between them (`adjacent`) or none."""

    _written_as = ("property",)

    def __init__(self, graph: Graph, left: Array, right: Array, adjacent: bool) -> None:
        self.graph, self.method, self.adjacent = graph, "twin-width", adjacent
        self.left, self.right = graph._ids(left), graph._ids(right)

    def to_frame(self) -> pd.DataFrame:
        vertices, sides = self._node_values()
        return pd.DataFrame({"node": self.graph.nodes[vertices], "side": sides})

    def _node_values(self) -> tuple[Array, Array]:
        return np.concatenate(self._sides), np.repeat([0, 1], [len(self.left), len(self.right)])

    def check(self) -> None:
        checks.homogeneous_pair(self.graph, *self._sides, self.adjacent)

    @cached_property
    def _sides(self) -> tuple[Array, Array]:
        return self.graph._locate(self.left), self.graph._locate(self.right)

    def __repr__(self) -> str:
        return f"PairResult({len(self.left):,} and {len(self.right):,} nodes, adjacent={self.adjacent})"
