"""Modules: sets of vertices that the rest of the graph cannot tell apart.

A module can be contracted on its own, and the width of the whole is the largest width of a piece
(Lemma "substitution" of Section 7.2). Independent sets and cliques split along modules too.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.tree import survivors
from tww_neo4j.contraction.twins import Twins, merge_twins
from tww_neo4j.graph.csr import Csr, blocks, complement, induced, int32, is_dense, neighbors
from tww_neo4j.graph.traversal import components
from tww_neo4j.runtime.heap import sorted_order
from tww_neo4j.runtime.jit import Array, i64, kernel
from tww_neo4j.runtime.rng import mix

_SCANS = 40  # A search for modules gives up after this many scans of the graph.


class Piece(NamedTuple):
    """A connected module, once all earlier pieces are contracted. Its first vertex names it afterwards."""

    vertices: Array
    graph: Csr


def decompose(graph: Csr) -> list[Twins | Piece]:
    """Steps that contract the graph to one vertex, innermost module first.

    Every piece is a true module. One that holds nearly the whole graph can be missed, which costs time
    and nothing else.
    """
    steps: list[Twins | Piece] = []
    # A task waits on the stack for the modules above it. `names` follows what each was contracted to.
    names = np.arange(graph.n, dtype=np.int32)
    tasks = [(names.copy(), graph, 0)]
    while tasks:
        vertices, part, pivots_tried = tasks.pop()
        vertices = _current(names, vertices)
        twins = merge_twins(part)
        if len(twins.pairs):
            steps.append(Twins(vertices[twins.pairs], twins.adjacent))
            names[vertices[twins.pairs[:, 1]]] = vertices[twins.pairs[:, 0]]
            left = survivors(part.n, twins.pairs)
            vertices, part = vertices[left], induced(part, left)
        if part.n <= 1:
            continue
        label, pivots_tried = _some_modules(part, pivots_tried)
        if label is None:
            steps.append(Piece(vertices, part))
            names[vertices[1:]] = vertices[0]
            continue
        firsts = np.sort(np.unique(label, return_index=True)[1])
        tasks.append((vertices[firsts], induced(part, firsts), pivots_tried))
        tasks.extend((vertices[inside], module, 0) for inside, module in blocks(part, label, least=2))
    return steps


def _current(names: Array, vertices: Array) -> Array:
    while (names[vertices] != vertices).any():
        names[vertices] = names[names[vertices]]
        vertices = names[vertices]
    return vertices


def _some_modules(graph: Csr, pivots_tried: int) -> tuple[Array | None, int]:
    """A partition into modules of a twin-free graph, if a useful one is found."""
    if graph.n <= 4:
        return None, pivots_tried
    label = components(graph)
    if label.any():
        return label, pivots_tried
    sparse = complement(graph) if is_dense(graph) else graph
    degrees = sparse.degrees
    # A vertex outside a large module sees all of it or none, so it has an extreme degree.
    pivots = (int(degrees.argmin()), int(degrees.argmax()), graph.n // 2)
    for attempt in range(pivots_tried, len(pivots)):
        label = int32(_modules_avoiding(sparse, pivots[attempt]))
        if label.max() + 1 < graph.n and label.any():
            return label, attempt + 1
    return None, len(pivots)


@kernel
def _modules_avoiding(graph: Csr, pivot: int) -> Array:
    """The maximal modules without `pivot`, by partition refinement; all zeros if it takes too long."""
    n = len(graph.indptr) - 1
    label = np.zeros(n, np.int64)
    former = np.zeros(n, np.int64)
    size = np.zeros(n + 1, np.int64)
    signature = np.zeros(n, np.uint64)
    moved = np.empty(n, np.int64)
    touched = np.empty(n, np.int64)
    has_moved = np.zeros(n, np.bool_)
    label[pivot], size[0], size[1], moved[0] = 1, n - 1, 1, pivot
    classes, moves, work = 2, 1, 0
    # Two vertices share a class as long as they have the same neighbours outside it.
    while moves:
        count = 0
        for v in moved[:moves]:
            has_moved[v] = True
        for v in moved[:moves]:
            work += graph.indptr[v + 1] - graph.indptr[v]
            for at in neighbors(graph, v):
                w = i64(graph.indices[at])
                if former[w] == former[v] and label[w] != label[v]:
                    for seer, seen in ((v, w), (w, v)):
                        if size[label[seer]] > 1 and (seer == v or not has_moved[w]):
                            if signature[seer] == 0:
                                touched[count] = seer
                                count += 1
                                signature[seer] = mix(n + label[seer])
                            signature[seer] += mix(seen)
        for v in moved[:moves]:
            has_moved[v], former[v] = False, label[v]
        if work > _SCANS * (len(graph.indices) + 1000):
            return np.zeros(n, np.int64)
        moves, classes = _split(touched[:count], signature, label, size, classes, moved)
    return label


@kernel
def _split(
    touched: Array, signature: Array, label: Array, size: Array, classes: int, moved: Array
) -> tuple[int, int]:
    """Give each group of equal signatures a class of its own. Returns the counts of moves and classes."""
    keys = np.empty(len(touched), np.float64)
    for at, v in enumerate(touched):
        keys[at] = signature[v] >> np.uint64(11)
    order = sorted_order(keys)
    moves = begin = 0
    while begin < len(order):
        leader = touched[order[begin]]
        old, end = label[leader], begin + 1
        while end < len(order) and signature[touched[order[end]]] == signature[leader]:
            end += 1
        if end - begin < size[old]:
            size[old] -= end - begin
            size[classes] = end - begin
            for at in order[begin:end]:
                label[touched[at]], moved[moves] = classes, touched[at]
                moves += 1
            classes += 1
        begin = end
    for v in touched:
        signature[v] = 0
    return moves, classes
