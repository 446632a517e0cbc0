"""Questions about all balls of a radius, each answered by a few passes over the graph itself."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.tree import leaders
from tww_neo4j.contraction.twins import merge_twins
from tww_neo4j.graph.csr import Csr, from_pairs, induced, int32, neighbors
from tww_neo4j.graph.traversal import balls_around, components, power, small_power
from tww_neo4j.runtime.jit import Array, i64, kernel, step
from tww_neo4j.search.hub_reductions import best_of_each

MOST_SIZING_STEPS = 6  # longer walks say no more about which balls are large
_MOST_PRUNING_ROUNDS = 20
_ACROSS_A_MODULE = 2  # hops
_LEAST_SEPARATION = 2  # hops. Vertices that are closer have much the same ball.


class _Claims(NamedTuple):
    far: Array  # int32[n]: from the nearest centre, or one more than the radius
    owner: Array  # int32[n]: the first centre that came within the radius, or -1
    queue: Array  # int32[n]


@kernel
def _no_claims(n: int, radius: int) -> _Claims:
    return _Claims(np.full(n, radius + 1, np.int32), np.full(n, -1, np.int32), np.empty(n, np.int32))


@step
def _claim(graph: Csr, c: _Claims, center: int) -> None:
    """The search goes only where this centre is the nearest so far."""
    c.far[center] = 0
    c.queue[0] = center
    head, tail = 0, 1
    while head < tail:
        v = c.queue[head]
        head += 1
        if c.owner[v] < 0:
            c.owner[v] = center
        for at in neighbors(graph, v):
            w = graph.indices[at]
            if c.far[w] > c.far[v] + 1:
                c.far[w] = c.far[v] + 1
                c.queue[tail] = w
                tail += 1


@kernel
def _spread(graph: Csr, radius: int, centers: Array, order: Array, center_of: Array) -> _Claims:
    c = _no_claims(len(center_of), radius)
    for center in centers:
        _claim(graph, c, i64(center))
    for v in order:
        if c.far[v] > radius:
            _claim(graph, c, i64(center_of[v]))
    return c


@kernel
def _two_nearest(graph: Csr, radius: int, members: Array) -> Array:
    n = len(graph.indptr) - 1
    nearest = np.full((n, 2), -1, np.int32)
    queue = np.empty((2 * n, 2), np.int32)  # (vertex, member)
    tail = 0
    for member in members:
        nearest[member, 0] = queue[tail, 0] = queue[tail, 1] = member
        tail += 1
    head = 0
    for _ in range(radius):
        level_end = tail
        while head < level_end:
            member = queue[head, 1]
            for at in neighbors(graph, queue[head, 0]):
                w = graph.indices[at]
                if nearest[w, 1] < 0 and nearest[w, 0] != member:
                    nearest[w, int(nearest[w, 0] >= 0)] = member
                    queue[tail, 0] = w
                    queue[tail, 1] = member
                    tail += 1
            head += 1
    return nearest


@kernel
def _drop_backed(order: Array, partners: Csr, chosen: Array) -> int:
    """Drop each member in turn whose partners are all still there. Returns how many went."""
    dropped = 0
    for member in order:
        is_backed = True
        for at in neighbors(partners, member):
            is_backed &= chosen[partners.indices[at]]
        chosen[member] = not is_backed
        dropped += is_backed
    return dropped


def count_walks(graph: Csr, steps: int) -> Array:
    matrix = graph.matrix(dtype=np.float32)
    walks = np.ones(graph.n)
    for _ in range(min(steps, MOST_SIZING_STEPS)):
        walks = walks + matrix @ walks
    return walks


class Balls:
    """Of a number of hops, in an undirected graph. Sets are masks over the vertices."""

    def __init__(self, graph: Csr, radius: int) -> None:
        self.graph = graph
        self.radius = min(radius, graph.n)

    @property
    def n(self) -> int:
        return self.graph.n

    def rough_sizes(self, inwards: bool = False) -> Array:
        """The number of walks from each vertex, or to it, which ranks the balls much as their sizes do."""
        return count_walks(self.graph, self.radius)

    def most_sizes(self) -> Array:
        """No ball is larger."""
        return np.full(self.n, self.n)

    def head_start(self, chosen: Array, candidates: Array, costs: Array) -> Array:
        """Adds good centres, if a quick rule for those is known."""
        return chosen

    def first_within(self, order: Array) -> Array:
        """For each vertex the first of `order` whose ball holds it, or -1."""
        return _spread(
            self.graph, self.radius, int32(order), int32([]), np.empty(self.graph.n, np.int32)
        ).owner

    def spread(self, chosen: Array, order: Array, center_of: Array | None = None) -> Array:
        """Adds each vertex of `order` that is in no member's ball by its turn, or else its `center_of`."""
        center_of = np.arange(self.graph.n) if center_of is None else center_of
        centers = int32(np.flatnonzero(chosen))
        return _spread(self.graph, self.radius, centers, int32(order), int32(center_of)).far == 0

    def two_nearest(self, chosen: Array) -> Array:
        """int32[n, 2]: two members whose balls hold each vertex, with -1 where there are fewer."""
        return _two_nearest(self.graph, self.radius, int32(np.flatnonzero(chosen)))

    def pruned(self, chosen: Array, order: Array) -> Array:
        """Without the members of `order` that are in no ball alone. Earlier ones go first."""
        chosen = chosen.copy()
        for _ in range(_MOST_PRUNING_ROUNDS):
            first, second = self.two_nearest(chosen).T
            is_needed = np.zeros(self.n, bool)
            is_needed[first[(first >= 0) & (second < 0)]] = True
            is_shared = second >= 0
            partners = from_pairs(self.n, first[is_shared], second[is_shared])
            if not _drop_backed(int32(order[(chosen & ~is_needed)[order]]), partners, chosen):
                break
        return chosen

    def members(self, centers: Array, rank: Array, room: int, stop: Array) -> Csr:
        """As `balls_around`: the ball of each centre."""
        return balls_around(self.graph, centers, self.radius, rank, room, stop)

    def holders(self, centers: Array, rank: Array, room: int, stop: Array) -> Csr:
        """The same for the vertices whose balls hold each centre."""
        return self.members(centers, rank, room, stop)

    def small_power(self, closed: bool = False) -> Csr | None:
        """As `power`, or None if it is so large that a search does better without."""
        return small_power(self.graph, self.radius, closed)

    def power(self, closed: bool = False) -> Csr:
        """If `closed`, each vertex's holders. Otherwise the graph that joins it to the others among them."""
        return power(self.graph, self.radius, closed)

    def doubled(self) -> "Balls":
        """Two vertices that share a holder here are in each other's ball there."""
        return Balls(self.graph, 2 * self.radius)

    def halved(self) -> "Balls":
        """Of two vertices in one ball there, one holds the other here."""
        return Balls(self.graph, self.radius // 2)

    def much_alike(self) -> "Balls":
        """The vertices of one ball there have much the same holders here."""
        return Balls(self.graph, min(self.radius, max(_LEAST_SEPARATION, self.radius // 2)))

    def nested_by(self) -> tuple[Csr, ...]:
        """Rows such that, where one vertex's lies within another's, so does its ball."""
        return (power(self.graph, 1, closed=True), self.graph)[: self.radius]

    def clusterings(self, sizes: Array) -> list[Array]:
        """Ways to give each vertex a cluster, within which any two are in each other's ball."""
        half = self.halved()
        largest_first = np.argsort(-sizes, kind="stable")
        # Hubs make good centres, and so do vertices that lie apart where there are no hubs.
        apart = half.spread(np.zeros(self.n, bool), largest_first)
        return [half.first_within(largest_first), half.first_within(largest_first[apart[largest_first]])]

    def cliques(self) -> Csr | None:
        """Rows that hold just the pairs of `power`, if those are at hand."""
        return None

    def twin_classes(self) -> Array:
        """A number for each vertex. Those that share one have the same ball.

        Twins, and all that merging twins makes of them, are two hops apart at most if they are connected.
        """
        if self.radius < _ACROSS_A_MODULE:
            return np.arange(self.n)
        pairs = merge_twins(self.graph).pairs
        component = components(self.graph)
        return leaders(self.n, pairs[component[pairs[:, 0]] == component[pairs[:, 1]]])

    def among(self, vertices: Array) -> "Balls":
        """On ascending vertices, among which is one of each twin class."""
        return Balls(induced(self.graph, vertices), self.radius)

    def enough_for_packing(self, is_free: Array, weights: Array, start: Array) -> Array:
        """Vertices for `among`, whose free ones hold a heaviest scattered set of any size."""
        return best_of_each(self.twin_classes(), is_free, weights, start)
