"""Lower bounds on twin-width. No induced subgraph is wider than the graph, so a small wide one is a proof."""

import numpy as np

from tww_neo4j.contraction import exact
from tww_neo4j.graph.csr import Csr, degree, induced, neighbors
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.heap import new_heap, pop, put
from tww_neo4j.runtime.jit import Array, kernel
from tww_neo4j.runtime.rng import below, generator, uniform


@kernel
def cheapest_first_merge(graph: Csr, stop: Array) -> int:
    """The least red degree that any first merge creates; 0 if stopped."""
    n = len(graph.indptr) - 1
    shared = np.zeros(n, np.int64)
    seen = np.empty(n, np.int64)
    least = second = n
    for v in range(n):
        least, second = min(least, degree(graph, v)), min(second, max(least, degree(graph, v)))
    best = least + second
    for u in range(n):
        if raised(stop):
            return 0
        if best <= 1:
            break
        count = 0
        for at in neighbors(graph, u):
            w = graph.indices[at]
            for far in range(graph.indptr[w] - 1, graph.indptr[w + 1]):
                x = w if far < graph.indptr[w] else graph.indices[far]
                if x > u:
                    seen[count] = x
                    count += shared[x] == 0
                    shared[x] += 2
        for x in seen[:count]:
            best = min(best, degree(graph, u) + degree(graph, x) - shared[x])
            shared[x] = 0
    return best


@kernel
def grown_sample(graph: Csr, size: int, rng: Array) -> Array:
    """A connected set that prefers vertices with many neighbours in it; a mask."""
    n = len(graph.indptr) - 1
    inside = np.zeros(n, np.bool_)
    links = np.zeros(n, np.int64)
    frontier = new_heap(n)
    put(frontier, graph.indices[below(rng, len(graph.indices))], 0.0, 0)
    noise, love_of_degree = 0.2 + 1.5 * uniform(rng), uniform(rng)
    for rank in range(size):
        v = pop(frontier)
        inside[v] = True
        for at in neighbors(graph, v):
            w = graph.indices[at]
            links[w] += 1
            if not inside[w]:
                appeal = links[w] + love_of_degree * np.log2(degree(graph, w)) + noise * uniform(rng)
                put(frontier, w, -appeal, rank)
    return inside


@kernel
def shrunk_sample(graph: Csr, size: int, rng: Array) -> Array:
    """What is left after dropping, time and again, one end of the cheapest merge; a mask."""
    n = len(graph.indptr) - 1
    inside = np.full(n, True)
    edge = np.zeros((n, n), np.int8)
    for v in range(n):
        for at in neighbors(graph, v):
            edge[v, graph.indices[at]] = 1
    differ = np.zeros((n, n), np.int32)
    for u in range(n):
        for v in range(u):
            for w in range(n):
                differ[u, v] += edge[u, w] != edge[v, w]
            differ[u, v] -= 2 * edge[u, v]
    noise = 0.3 + 2 * uniform(rng)
    ease = np.empty(n)
    for _ in range(n - size):
        ease[:] = 0.0
        for u in range(n):
            for v in range(u if inside[u] else 0):
                if inside[v]:
                    weight = 1.0 / (1 << min(3 * differ[u, v], 60))
                    ease[u] += weight
                    ease[v] += weight
        dropped, most = -1, -1.0
        for v in range(n):
            score = ease[v] * (1 + noise * uniform(rng))
            if inside[v] and score > most:
                dropped, most = v, score
        inside[dropped] = False
        for u in range(n):
            for v in range(u if inside[u] else 0):
                differ[u, v] -= edge[u, dropped] != edge[v, dropped]
    return inside


class Prover:
    """Looks for a proof that a connected graph is wider than a given width, or a sequence that is not."""

    def __init__(self, graph: Csr, seed: int) -> None:
        self.graph = graph
        self.rng = generator(seed)
        self.size = 12.0
        self.budget = 20_000
        self.round = 0

    def attempt(self, width: int, stop: Array) -> tuple[int, Array | None]:
        """One round, a little longer than the last: an answer as from `exact.decide`."""
        self.round += 1
        self.budget += self.budget // 4
        if self.graph.n <= exact.MOST_VERTICES and self.round % 4 == 1:
            answer, pairs = exact.decide(self.graph, width, 8 * self.budget, stop)
            if answer != exact.UNDECIDED:
                return answer, pairs
        for sample in range(24):
            size = min(int(self.size), self.graph.n - 1, exact.MOST_VERTICES)
            choose = shrunk_sample if sample % 2 and self.graph.n <= 200 else grown_sample
            subgraph = induced(self.graph, np.flatnonzero(choose(self.graph, size, self.rng)))
            answer, _ = exact.decide(subgraph, width, self.budget // 4, stop)
            if answer == exact.NO:
                return exact.NO, None
            # Hover at the size where samples stop being easy.
            self.size = max(8.0, min(self.size, size + 1) + (0.5 if answer == exact.YES else -1.0))
        return exact.UNDECIDED, None
