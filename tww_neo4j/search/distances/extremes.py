"""The diameter from few searches: Takes and Kosters, "Determining the Diameter of Small World Networks" (2011).

A search from v bounds every eccentricity within ecc(v) ± distance. Only where that leaves doubt is there another.
With direction, it bounds those of the vertices that reach v and are reached from it, which takes a search back.
"""

from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.graph.csr import int32
from tww_neo4j.graph.traversal import components
from tww_neo4j.runtime.jit import Array
from tww_neo4j.search.distances.batches import BATCH
from tww_neo4j.search.distances.many import depths
from tww_neo4j.search.distances.single import AnyNetwork, HopNetwork, distances_from

_LEAST_SEARCHES = 7
_SEARCHES_PER_BATCH = 4  # a batch costs about as much as this many single searches
_ROUNDING = 1e-9  # the share by which a bound on a sum of floats may fall short


class Farthest(NamedTuple):
    distance: Any  # an int, or with weights a float
    ends: Array  # two vertices, or none in an empty graph


def farthest_pair(net: AnyNetwork, client: Any) -> Farthest:
    if net.n == 0:
        return Farthest(0, int32([]))
    is_weighted = not isinstance(net, HopNetwork)
    backwards = net.reversed()
    upper = _first_upper_bounds(net)
    lower = np.zeros_like(upper)
    degrees = net.across.degrees[: net.n]
    is_searched = np.zeros(net.n, bool)
    best = 0.0 if is_weighted else 0
    end = 0
    source = int((degrees * backwards.across.degrees[: net.n]).argmax())
    doubts: list[int] = []  # after each search, how many vertices might beat `best`
    while True:
        away = distances_from(net, source)
        towards = distances_from(backwards, source) if net.directed else away
        depth = away.max().item()
        is_bounded = (away >= 0) & (towards >= 0)
        is_searched[source] = True
        best, end = max((best, end), (depth, source))
        through = (depth + towards) * (1 + _ROUNDING) if is_weighted else depth + towards
        np.maximum(lower, np.maximum(towards, depth - away), out=lower, where=is_bounded)
        np.minimum(upper, through, out=upper, where=is_bounded)
        upper[source] = depth
        is_doubtful = upper > best
        doubts.append(int(is_doubtful.sum()))
        if doubts[-1] == 0 or _batches_are_quicker(doubts, is_weighted):
            break
        # In turn, a vertex far out raises `best`, and a central one lowers the upper bounds.
        is_unsearched = is_bounded & ~is_searched
        if len(doubts) % 2 == 0 and is_unsearched.any():
            central = np.flatnonzero(is_unsearched & (lower == lower[is_unsearched].min()))
            source = int(central[degrees[central].argmax()])
        elif net.directed and (is_doubtful & is_bounded).any():
            source = int(np.where(is_bounded, upper, 0).argmax())
        else:
            source = int(upper.argmax())
    if doubts[-1]:
        values = depths(net, is_doubtful, client)
        best, end = max((best, end), (values.max().item(), int(values.argmax())))
    return Farthest(best, int32([end, distances_from(net, end).argmax()]))


def _first_upper_bounds(net: AnyNetwork) -> Array:
    if net.has_tree:
        return np.full(net.n, net.n - 1, np.int32)
    if net.directed:
        hops = np.where(net.across.degrees > 0, net.n - 1, 0)
    else:
        component = components(net.across)[: net.n]
        hops = np.bincount(component)[component] - 1
    if isinstance(net, HopNetwork):
        return int32(hops)
    return hops * net.arcs.lengths.max(initial=0) * (1 + _ROUNDING)


def _batches_are_quicker(doubts: list[int], is_weighted: bool) -> bool:
    """Searches by cost share no work, but they run on all cores and need none back."""
    settled_by_a_batch = 4 * _SEARCHES_PER_BATCH if is_weighted else BATCH
    return (
        len(doubts) >= _LEAST_SEARCHES and doubts[-1 - _SEARCHES_PER_BATCH] - doubts[-1] < settled_by_a_batch
    )
