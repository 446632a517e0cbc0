"""Rules that shrink a graph of hubs without expanding it."""

import numpy as np
import pandas as pd

from tww_neo4j.contraction.twins import confirm_twins, neighborhood_hashes
from tww_neo4j.graph import csr
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.covering.reductions import subsets, supersets

_MOST_ROUNDS = 20
_WORTH_A_ROUND = 0.02  # of the vertices: if fewer go, there is no further round


def without_nested(hubs: Hubs) -> Hubs:
    """The same graph. A town adds nothing to its country."""
    kept = np.flatnonzero(~subsets(hubs.members, hubs.n))
    if len(kept) == hubs.members.n:
        return hubs
    return hubs.with_members(csr.submatrix(hubs.members, kept, np.arange(hubs.n), hubs.n), hubs.n)


def twin_classes(hubs: Hubs) -> Array:
    """For each vertex, the first that has the same hubs. One with no hub is alone."""
    steps = hubs.incidence
    partners = np.arange(steps.n)
    classes, _ = pd.factorize(neighborhood_hashes(steps).around[: hubs.n])
    partners[: hubs.n] = np.unique(classes, return_index=True)[1][classes]
    is_twin = confirm_twins(steps, partners, False) & (steps.degrees > 0)
    return np.where(is_twin, partners, np.arange(steps.n))[: hubs.n]


def best_of_each(classes: Array, *merits: Array) -> Array:
    """A vertex of each class, ascending. The first merit decides, and the later ones break ties."""
    order = np.lexsort([-merit.astype(np.float64) for merit in reversed(merits)])
    return np.sort(order[~pd.Index(classes[order]).duplicated()])


def undominated(hubs: Hubs, vertices: Array, weights: Array) -> Array:
    """Of these, enough for a heaviest independent set of any size.

    A vertex is of no use if another weighs as much, and has some of its hubs but no other.
    """
    for _ in range(_MOST_ROUNDS):
        before = len(vertices)
        rest = without_nested(hubs.among(vertices))
        distinct = best_of_each(twin_classes(rest), weights[vertices])
        rest = rest.among(distinct)
        vertices = vertices[distinct]
        rows = rest.memberships
        vertices = vertices[(rows.degrees == 0) | ~supersets(rows, rest.members.n, weights[vertices])]
        if len(vertices) >= (1 - _WORTH_A_ROUND) * before:
            break
    return vertices


def peeling_rounds(hubs: Hubs, k: int, is_fixed: Array) -> Array:
    """For each vertex the round in which it has fewer than k neighbours left, or infinity.

    Coloured in the opposite order, each finds one of k colours free.
    """
    rounds = np.full(hubs.n, np.inf)
    for number in range(_MOST_ROUNDS):
        is_left = np.isinf(rounds)
        is_peeled = is_left & ~is_fixed & (hubs.neighbor_sums(is_left.astype(np.int64)) < k)
        if not is_peeled.any():
            break
        rounds[is_peeled] = number
    return rounds
