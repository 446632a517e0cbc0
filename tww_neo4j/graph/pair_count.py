"""Counting the pairs of vertices that share a hub, without listing those of the large hubs.

A pair is counted at the first hub that it shares. So each hub adds all its pairs, less those that share an
earlier hub, and counting those is the same question on the memberships. Signs alternate from level to level.
"""

import numpy as np
import pandas as pd

from tww_neo4j.graph import csr
from tww_neo4j.graph.csr import Csr, neighbors
from tww_neo4j.runtime.jit import Array, kernel, step

_SMALL_HUB = 64  # members, up to which a hub's pairs are walked
_LEAST_STEPS = 200_000_000  # that a walk of all pairs may take
# The memberships of all further levels together: so many for each of the first, and so many more.
_GROWTH = 3
_LEAST_MEMBERSHIPS = 2_000_000


def count_pairs(members: Csr, n: int) -> int | None:
    """None if that would take far more than linear time."""
    room = _GROWTH * len(members.indices) + _LEAST_MEMBERSHIPS
    total = 0
    sign = 1
    while members.n:
        sizes = members.degrees
        is_large = (sizes > _SMALL_HUB) & (sizes @ sizes > _LEAST_STEPS)
        small = csr.submatrix(members, np.flatnonzero(~is_large), np.arange(n), n)
        large = csr.transpose(csr.submatrix(members, np.flatnonzero(is_large), np.arange(n), n), n)
        total += sign * _pairs_of_small_hubs_only(small, csr.transpose(small, n), large, members.n)
        total += sign * int(sizes[is_large] @ (sizes[is_large] - 1)) // 2
        room -= int(large.degrees @ (large.degrees - 1)) // 2
        if room < 0:
            return None
        members = _next_level(large, members.n)
        n = len(large.indices)
        sign = -sign
    return total


def _next_level(memberships: Csr, hub_count: int) -> Csr:
    """Its vertices are the memberships (v, h). For each earlier hub g of v, that is a member of (h, g)."""
    places = np.arange(len(memberships.indices))
    row_start = np.repeat(memberships.indptr[:-1], memberships.degrees)
    earlier_count = places - row_start
    later = np.repeat(places, earlier_count)
    earlier = np.arange(len(later)) + np.repeat(row_start - csr.offsets(earlier_count)[:-1], earlier_count)
    hubs, distinct = pd.factorize(
        memberships.indices[later] * np.int64(hub_count) + memberships.indices[earlier]
    )
    return csr.group(len(distinct), hubs, later)


@step
def _has_marked_hub(memberships: Csr, w: int, marked_by: Array, v: int) -> bool:
    for at in neighbors(memberships, w):
        if marked_by[memberships.indices[at]] == v:
            return True
    return False


@kernel
def _pairs_of_small_hubs_only(small: Csr, in_small: Csr, in_large: Csr, hub_count: int) -> int:
    n = len(in_small.indptr) - 1
    seen_by = np.full(n, -1, np.int32)
    marked_by = np.full(hub_count, -1, np.int32)
    count = 0
    for v in range(n):
        for at in neighbors(in_large, v):
            marked_by[in_large.indices[at]] = v
        for at in neighbors(in_small, v):
            for member in neighbors(small, in_small.indices[at]):
                w = small.indices[member]
                if w > v and seen_by[w] != v:
                    seen_by[w] = v
                    count += not _has_marked_hub(in_large, w, marked_by, v)
    return count
