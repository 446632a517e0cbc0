"""The anytime search for few bicliques: twins, a greedy pass, then annealing on every core."""

import math
from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.likeness import merge_alike
from tww_neo4j.contraction.regraft import anneal
from tww_neo4j.contraction.replay import biclique_sides
from tww_neo4j.contraction.tree import completed, leaders, restrict, survivors
from tww_neo4j.contraction.twins import merge_twins
from tww_neo4j.graph.csr import Csr, induced, int32, ranks
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.rng import generator
from tww_neo4j.runtime.threads import on_every_core

_MENDING_WORK = 300_000
_TEMPERATURE = 0.25  # in bicliques, at the start


class _TwinFree(NamedTuple):
    """The graph once twins are merged, which never costs a biclique."""

    n: int
    twins: Array
    vertices: Array
    graph: Csr

    @classmethod
    def of(cls, graph: Csr) -> "_TwinFree":
        twins = merge_twins(graph).pairs
        vertices = survivors(graph.n, twins)
        return cls(graph.n, twins, vertices, induced(graph, vertices))

    def count_bicliques(self, pairs: Array) -> int:
        return len(biclique_sides(self.graph, completed(self.graph.n, pairs)))

    def lift(self, pairs: Array) -> Array:
        return completed(self.n, self.twins, self.vertices[pairs])


def compressing_sequence(graph: Csr, seed: int, clock: Clock) -> Array:
    reduced = _TwinFree.of(graph)
    reach = int(np.clip(300_000_000 // max(reduced.graph.n, 1), 300, 20_000))
    first = merge_alike(reduced.graph, reach, generator(seed), clock.abort)
    if clock.expired or reduced.graph.m == 0:
        return reduced.lift(first)
    clock.expect_progress(reduced.graph.n)

    def lane(number: int) -> tuple[int, Array]:
        rng = generator(seed, number)
        best = reduced.count_bicliques(first), first
        pairs, moves = first, max(2000, 2 * reduced.graph.n)
        while not clock.expired:
            # A graph that allows only a few moves a vertex gains most from pure descent.
            done = clock.elapsed / clock.seconds if math.isfinite(clock.seconds) else 0.5
            heat = _TEMPERATURE * (1 - done) * min(1.0, math.sqrt(10_000 / reduced.graph.m))
            pairs = anneal(reduced.graph, pairs, int32([]), heat + 0.01, moves, rng, clock.flag)
            count = reduced.count_bicliques(pairs)
            if count < best[0]:
                best = count, pairs
                clock.improved(f"about {count:,} bicliques")
        return best

    return reduced.lift(min(on_every_core(lane), key=lambda best: best[0])[1])


def mend_compression(graph: Csr, merges: Array, vertex_of_leaf: Array, changed: Array, stop: Array) -> Array:
    """Fit an old union tree to the graph, and move only parts that hold a `changed` vertex, if any are known."""
    reduced = _TwinFree.of(graph)
    place = ranks(graph.n, reduced.vertices)[leaders(graph.n, reduced.twins)]
    # Of each class of twins, one old leaf stands for the class.
    leaf_class = int32(np.append(place, -1)[vertex_of_leaf])
    leaf_class[np.setdiff1d(np.arange(len(leaf_class)), np.unique(leaf_class, return_index=True)[1])] = -1
    pairs = restrict(merges, leaf_class)[0]
    if reduced.graph.m:
        rng, focus = generator(0), int32(np.unique(place[changed]))
        # A move costs about as much as the degree at a random end of an edge.
        affordable = _MENDING_WORK * 2 * reduced.graph.m // int(np.square(reduced.graph.degrees).sum())
        moves = min(30 * len(focus) if len(focus) else reduced.graph.n, affordable)
        pairs = anneal(reduced.graph, pairs, focus, 0.01, moves, rng, stop)
    return reduced.lift(pairs)
