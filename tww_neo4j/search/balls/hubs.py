"""Balls in a graph of hubs. A walk passes through each hub once, so no pair of its members is listed."""

import numpy as np

from tww_neo4j.graph.csr import Csr, int32, neighbors
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.graph.traversal import power, small_power
from tww_neo4j.runtime.jit import Array, i64, kernel, step
from tww_neo4j.search import hub_reductions
from tww_neo4j.search.balls.walks import MOST_SIZING_STEPS, Balls
from tww_neo4j.search.covering.greedy import complete_greedily

_LENIENCY = 0.9  # a pass takes each vertex that gains at least this share of the most


@step
def _cover_around(hubs: Csr, memberships: Csr, v: int, is_covered: Array, missed: Array) -> None:
    for at in neighbors(memberships, v):
        hub = memberships.indices[at]
        if missed[hub] == 0:
            continue
        for member in neighbors(hubs, hub):
            w = hubs.indices[member]
            if not is_covered[w]:
                is_covered[w] = True
                for own in neighbors(memberships, w):
                    missed[memberships.indices[own]] -= 1


@kernel
def _dominate_greedily(hubs: Csr, memberships: Csr, costs: Array, candidates: Array, chosen: Array) -> None:
    """A vertex gains the missed members of its hubs. Passes with a falling bar stand in for a heap."""
    is_covered = np.zeros(len(costs), np.bool_)
    missed = hubs.indptr[1:] - hubs.indptr[:-1]
    for v in range(len(costs)):
        if chosen[v]:
            _cover_around(hubs, memberships, v, is_covered, missed)
    bar = np.inf
    while bar > 0:
        most = 0.0
        for v in candidates:
            gain = 0
            for at in neighbors(memberships, v):
                gain += missed[memberships.indices[at]]
            if gain and gain / costs[v] >= bar:
                chosen[v] = True
                _cover_around(hubs, memberships, i64(v), is_covered, missed)
            elif gain:
                most = max(most, gain / costs[v])
        bar = _LENIENCY * most


class HubBalls(Balls):
    """They are the balls of twice the radius in the incidence graph, less the hubs."""

    def __init__(self, hubs: Hubs, hops: int) -> None:
        super().__init__(hubs.incidence, 2 * hops)
        self.hubs = hubs
        self.hops = min(hops, hubs.n)

    @property
    def n(self) -> int:
        return self.hubs.n

    def _padded(self, values: Array) -> Array:
        return np.concatenate((values, np.full(self.hubs.members.n, -1, values.dtype)))

    def rough_sizes(self, inwards: bool = False) -> Array:
        walks = np.ones(self.n)
        for _ in range(min(self.hops, MOST_SIZING_STEPS)):
            walks = walks + self.hubs.neighbor_sums(walks)
        return walks

    def most_sizes(self) -> Array:
        return np.minimum(self.rough_sizes(), self.n) if self.hops == 1 else super().most_sizes()

    def head_start(self, chosen: Array, candidates: Array, costs: Array) -> Array:
        chosen = chosen.copy()
        if self.hops == 1:
            _dominate_greedily(self.hubs.members, self.hubs.memberships, costs, int32(candidates), chosen)
        return chosen

    def first_within(self, order: Array) -> Array:
        return super().first_within(order)[: self.n]

    def spread(self, chosen: Array, order: Array, center_of: Array | None = None) -> Array:
        return super().spread(chosen, order, None if center_of is None else self._padded(center_of))[: self.n]

    def two_nearest(self, chosen: Array) -> Array:
        return super().two_nearest(chosen)[: self.n]

    def members(self, centers: Array, rank: Array, room: int, stop: Array) -> Csr:
        return super().members(centers, self._padded(rank), room, stop)

    def small_power(self, closed: bool = False) -> Csr | None:
        rows = self.hubs.small_expansion()
        return None if rows is None else small_power(rows, self.hops, closed)

    def power(self, closed: bool = False) -> Csr:
        return power(self.hubs.expand(), self.hops, closed)

    def doubled(self) -> "HubBalls":
        return HubBalls(self.hubs, 2 * self.hops)

    def halved(self) -> "HubBalls":
        return HubBalls(self.hubs, self.hops // 2)

    def much_alike(self) -> "HubBalls":
        return HubBalls(self.hubs, max(1, self.hops // 2))

    def nested_by(self) -> tuple[Csr, ...]:
        return (self.hubs.memberships,)

    def clusterings(self, sizes: Array) -> list[Array]:
        """A hub can be a centre too. The fewest that hold all vertices come first."""
        hubs = self.hubs
        count = hubs.members.n
        is_needed = complete_greedily(hubs.memberships, hubs.members, np.ones(count), np.zeros(count, bool))
        largest_first = np.argsort(-hubs.members.degrees, kind="stable")
        centers = np.concatenate((self.n + largest_first[is_needed[largest_first]], np.arange(self.n)))
        around_hubs = Balls(self.graph, self.hops).first_within(centers)[: self.n]
        return [around_hubs, *super().clusterings(sizes)] if self.hops > 1 else [around_hubs]

    def cliques(self) -> Csr | None:
        return self.hubs.members if self.hops == 1 else None

    def twin_classes(self) -> Array:
        return hub_reductions.twin_classes(hub_reductions.without_nested(self.hubs))

    def among(self, vertices: Array) -> "HubBalls":
        return HubBalls(self.hubs.among(vertices), self.hops)

    def enough_for_packing(self, is_free: Array, weights: Array, start: Array) -> Array:
        if self.hops > 1:
            return super().enough_for_packing(is_free, weights, start)
        useful = hub_reductions.undominated(self.hubs, np.flatnonzero(is_free), weights)
        return np.union1d(useful, np.flatnonzero(start & is_free))
