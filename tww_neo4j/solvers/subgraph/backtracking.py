"""Depth-first search for a pattern's vertices, each among the neighbours of one that is placed already."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, adjacent, degree, neighbors
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.jit import Array, i32, i64, kernel, step

COMPLETE, FULL, STOPPED = range(3)


class Query(NamedTuple):
    """Pattern vertices are numbered in the order of placing."""

    edges: Array  # bool[k, k]
    allowed: Array  # bool[k, n]
    induced: bool
    after: Array  # int64[k]: an earlier pattern twin whose image must be smaller, or -1


@step
def _fits(graph: Csr, query: Query, image: Array, depth: int, v: int) -> bool:
    if query.after[depth] >= 0 and v < image[query.after[depth]]:
        return False
    for earlier in range(depth):
        wanted = query.edges[depth, earlier]
        if image[earlier] == v or (
            (wanted or query.induced) and adjacent(graph, v, image[earlier]) != wanted
        ):
            return False
    return True


@step
def _candidates(graph: Csr, query: Query, image: Array, depth: int) -> int:
    """The placed neighbour with the shortest row, or -1 if this vertex has none."""
    anchor = -1
    for earlier in range(depth):
        if query.edges[depth, earlier] and (
            anchor < 0 or degree(graph, image[earlier]) < degree(graph, anchor)
        ):
            anchor = image[earlier]
    return anchor


@step
def _leaves_room(graph: Csr, query: Query, image: Array, depth: int) -> bool:
    """Whether each later vertex that is tied to this one and to another still has a candidate."""
    for later in range(depth + 2, len(image)):
        ties, anchor = 0, image[depth]
        for earlier in range(depth + 1):
            if query.edges[later, earlier]:
                ties += 1
                anchor = image[earlier] if degree(graph, image[earlier]) < degree(graph, anchor) else anchor
        if not query.edges[later, depth] or ties + query.induced < 2:
            continue
        found = False
        for at in neighbors(graph, anchor):
            v = graph.indices[at]
            found = query.allowed[later, v]
            for earlier in range(depth + 1):
                wanted = query.edges[later, earlier]
                if found and (wanted or query.induced):
                    found = adjacent(graph, v, image[earlier]) == wanted
                found = found and v != image[earlier]
            if found:
                break
        if not found:
            return False
    return True


@kernel
def embed(
    graph: Csr, query: Query, roots: Array, matches: Array, first_only: bool, budget: int, stop: Array
) -> tuple[int, int]:
    """Fill `matches` with images whose first vertex is among `roots`. Returns their number, and why it ended."""
    k, n = query.allowed.shape
    image, anchor = np.empty(k, np.int32), np.full(k, -1, np.int64)
    cursor, end = np.zeros(k, np.int64), np.full(k, len(roots), np.int64)
    depth, found = i64(0), 0
    while depth >= 0:
        if cursor[depth] == end[depth]:
            depth -= 1
            continue
        budget -= 1
        if budget < 0 or raised(stop):
            return found, STOPPED
        at = cursor[depth]
        cursor[depth] += 1
        v = roots[at] if depth == 0 else graph.indices[at] if anchor[depth] >= 0 else i32(at)
        if not query.allowed[depth, v] or not _fits(graph, query, image, depth, v):
            continue
        image[depth] = v
        if depth == k - 1:
            if found == len(matches):
                return found, FULL
            for place in range(k):
                matches[found, place] = image[place]
            found += 1
            if first_only:
                return found, COMPLETE
        elif _leaves_room(graph, query, image, depth):
            depth += 1
            anchor[depth] = _candidates(graph, query, image, depth)
            cursor[depth], end[depth] = 0, n
            if anchor[depth] >= 0:
                cursor[depth], end[depth] = graph.indptr[anchor[depth]], graph.indptr[anchor[depth] + 1]
    return found, COMPLETE
