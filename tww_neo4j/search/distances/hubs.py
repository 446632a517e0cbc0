"""Searches in a graph of hubs. They walk its incidence graph, where a hop is two steps, and halve the result."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.paper.shortest_paths import Network
from tww_neo4j.runtime.jit import Array


class HubNetwork(NamedTuple):
    n: int
    steps: Network  # on the n vertices, and then the hubs
    directed: bool = False
    has_tree: bool = False

    @classmethod
    def of(cls, hubs: Hubs) -> "HubNetwork":
        return cls(hubs.n, Network.of_rows(hubs.incidence, hubs.incidence, directed=False))

    @property
    def across(self) -> Csr:
        return self.steps.across

    def reversed(self) -> "HubNetwork":
        return self

    def padded(self, values: Array) -> Array:
        """With a zero for each hub."""
        return np.concatenate((values, np.zeros(self.steps.n - self.n, values.dtype)))

    def parents(self, step_parents: Array) -> Array:
        hub = step_parents[: self.n]
        return np.where(hub < 0, hub, step_parents[hub])
