"""The graph in which each group of nodes that stay together is one vertex, with the rules that follow for it."""

from functools import cached_property

import numpy as np

from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.graph import Graph
from tww_neo4j.problems.colors.rules import Rules, clashing
from tww_neo4j.problems.common.checking import indicator
from tww_neo4j.problems.common.constraints import refuse_constraints
from tww_neo4j.runtime.jit import Array


class Groups:
    """
    Attributes:
        of_vertex: each vertex's group.
        hubs: those of the graph, if it has them, with groups as members.
        fixed: each group's colour, or -1.
    """

    def __init__(self, graph: Graph, rules: Rules) -> None:
        self._whole = graph
        self.of_vertex = np.arange(len(graph)) if rules.group is None else rules.group
        self.count = int(self.of_vertex.max(initial=-1)) + 1
        self._has_groups = rules.group is not None
        self.hubs = graph.hubs
        self.fixed = rules.fixed
        if rules.group is None:
            return
        inside = clashing(graph.hubs or graph.csr, self.of_vertex)
        refuse_constraints(graph, indicator(len(graph), inside[:1]), "are adjacent, and must stay together")
        if self.hubs:
            of_groups = csr.group(
                self.count, self.of_vertex[self.hubs.members.indices], self.hubs.members.owners()
            )
            self.hubs = self.hubs.with_members(csr.transpose(of_groups, self.hubs.members.n), self.count)
        self.fixed = self.any_of(rules.fixed)
        differs = (rules.fixed >= 0) & (rules.fixed != self.fixed[self.of_vertex])
        self.refuse(self.of_vertex[differs][:1], "must stay together, and have different fixed colours")
        self.refuse(
            clashing(self.hubs or self.graph, self.fixed)[:1],
            "have one fixed colour through their groups, and clash",
        )

    @cached_property
    def graph(self) -> Csr:
        """Two groups are adjacent if any of their members are."""
        edges = self._whole.csr
        return csr.from_pairs(self.count, *self.of_vertex[edges.edges()].T) if self._has_groups else edges

    def any_of(self, colors: Array) -> Array:
        """For each group, the colour of one of its members that has one; or -1."""
        merged = np.full(self.count, -1, np.int32)
        merged[self.of_vertex[colors >= 0]] = colors[colors >= 0]
        return merged

    def refuse(self, groups: Array, problem: str) -> None:
        """Names their members, if there are any."""
        refuse_constraints(self._whole, indicator(self.count, groups)[self.of_vertex], problem)
