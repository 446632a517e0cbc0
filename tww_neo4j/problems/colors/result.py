"""A colouring, and its checker."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.colors.rules import Rules
from tww_neo4j.problems.common.checking import refuse_answer
from tww_neo4j.problems.common.results import Outcome, SearchResult, outcome_of
from tww_neo4j.problems.common.set_result import SetResult
from tww_neo4j.problems.common.units import Units
from tww_neo4j.problems.sets.independent_set import check_independent
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.incumbent import Solution


class Colors(NamedTuple):
    """What a search found."""

    colors: Array
    bound: int
    method: str
    outcome: Outcome = "found"  # of the rules beside k
    load_bound: int = 0  # over the sizes' denominator


class ColoringResult(SearchResult, internal=("rules",)):
    """A proper colouring. `colors` gives each node a number from 0.

    Unless `outcome` is `found`, it keeps the fixed colours and the groups, and may break the other rules.

    Attributes:
        max_load: the size of the fullest colour.
        load_bound: with `balance`, a proven limit on that; otherwise None.
    """

    maximize = False
    written_as = ("property",)

    def __init__(self, graph: Graph, found: Colors, rules: Rules) -> None:
        self.graph = graph
        self.rules = rules
        self.method = found.method
        self.colors = pd.Series(found.colors.astype(np.int64), index=graph.nodes, name="color")
        self.value = len(pd.unique(found.colors))
        self.bound = int(found.bound)
        self.outcome = found.outcome
        if rules.k is not None and found.outcome == "found":
            self.outcome = outcome_of(self.value <= rules.k, found.bound > rules.k)
        self.is_comparable = found.outcome == "found"
        fullest = int(rules.loads(found.colors)[1].max(initial=0))
        is_even = fullest <= found.load_bound + rules.sizes.tolerance(fullest)
        self.max_load = rules.sizes.number(fullest)
        self.load_bound = (
            rules.sizes.number(fullest if is_even else found.load_bound) if rules.balance else None
        )

    @property
    def optimal(self) -> bool:
        """True only with a proof: of the fewest colours, and with `balance` of the least `max_load`.

        With both `balance` and `k`, only the load counts.
        """
        if not self.rules.balance:
            return super().optimal
        is_even = self.is_comparable and self.max_load == self.load_bound
        return is_even and (self.rules.k is not None or super().optimal)

    @property
    def loads(self) -> pd.Series:
        """The size of each colour that is used: the sum of its nodes' `size`, or else their number."""
        used, loads = self.rules.loads(self.colors.to_numpy())
        numbers = list(map(self.rules.sizes.number, loads.tolist()))
        return pd.Series(numbers, index=pd.Index(used, name="color"), name="load")

    def rank(self) -> tuple[Any, ...]:
        is_decided, fewer = super().rank()
        if not self.rules.balance:
            return is_decided, fewer
        return is_decided, 0 if self.rules.k is not None else fewer, -self.max_load, self.load_bound

    def independent_set(self) -> SetResult:
        """The largest colour class: at least n / `value` nodes (Section 5 of the paper)."""
        n = len(self.graph)
        largest = Solution((self.colors == self.colors.mode().min()).to_numpy(), n, "largest colour class")
        return SetResult(self.graph, largest, Units.counting(n, maximize=True), check_independent)

    def to_frame(self) -> pd.DataFrame:
        """A row for each node."""
        return self.colors.rename_axis("node").reset_index()

    def check(self) -> None:
        colors = self.colors.to_numpy()
        refuse_answer(self.graph, np.flatnonzero(~(colors >= 0)), "nodes with no colour")
        refuse_answer(
            self.graph, _with_a_neighbors_color(self.graph, colors), "nodes with a neighbour's colour"
        )
        is_moved = (self.rules.fixed >= 0) & (colors != self.rules.fixed)
        refuse_answer(self.graph, np.flatnonzero(is_moved), "nodes without their fixed colour")
        if self.outcome == "found":
            self.rules.check(self.graph, colors)

    def node_values(self) -> tuple[Array, Array]:
        return np.arange(len(self.graph)), self.colors.to_numpy()


def _with_a_neighbors_color(graph: Graph, colors: Array) -> Array:
    if graph.hubs:
        members = graph.hubs.members
        held = pd.DataFrame({"hub": members.owners(), "color": colors[members.indices]})
        return members.indices[held.duplicated(keep=False).to_numpy()]
    edges = graph.csr
    return edges.indices[np.repeat(colors, edges.degrees) == colors[edges.indices]]
