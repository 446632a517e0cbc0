"""Section 5: colour the last part, then undo the merges one by one.

When z splits into u and v, u keeps z's colour, and so does v unless the two are adjacent; then v takes
the first colour that none of its neighbours has. Where z has no black edge that needs d + 2 colours at
most. A part that has a black edge has smaller cliques than the graph, and is coloured by recursion: it
opens a *scope*, whose colours are appended to its own. One sweep does all scopes at once.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.tree import Tree
from tww_neo4j.contraction.trigraph import (
    NONE,
    contract,
    mark_neighbors,
    new_trigraph,
    red_after,
    unmark_neighbors,
)
from tww_neo4j.graph.csr import Csr, neighbors
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.jit import Array, i64, kernel, step


class _Splits(NamedTuple):
    adjacent: Array  # bool[n - 1]: whether the two halves of each step are adjacent
    rivals: Csr  # for those steps: the red neighbours of z that v is adjacent to, as parts


@kernel
def _record_splits(graph: Csr, pairs: Array, stop: Array) -> _Splits:
    t, n = new_trigraph(graph), len(pairs) + 1
    adjacent, indptr = np.zeros(n - 1, np.bool_), np.zeros(n, np.int64)
    rivals, around, part_of = np.empty(2 * n, np.int32), np.empty(n, np.int32), np.arange(n)
    for i in range(n - 1):
        if raised(stop):
            break
        u, v, used = pairs[i, 0], pairs[i, 1], indptr[i]
        count = red_after(t, u, v, around)
        if used + count > len(rivals):
            rivals = np.concatenate((rivals, rivals))
        mark_neighbors(t, v)
        adjacent[i] = t.mark[u] != NONE
        for at in range(count if adjacent[i] else 0):
            if t.mark[around[at]] != NONE:
                rivals[used] = part_of[around[at]]
                used += 1
        unmark_neighbors(t, v)
        contract(t, u, v)
        indptr[i + 1], part_of[u] = used, n + i
    return _Splits(adjacent, Csr(indptr, rivals))


@step
def _holds(tree: Tree, outer: int, part: int) -> bool:
    return tree.first[outer] <= tree.first[part] < tree.first[outer] + tree.size[outer]


@kernel
def _color_scopes(tree: Tree, across: Csr, splits: _Splits) -> tuple[Array, Array]:
    """For each part, its scope (an ancestor) and its colour within that scope."""
    n, root = len(tree.leaves), len(tree.parent) - 1
    scope, color = np.full(root + 1, root, np.int64), np.zeros(root + 1, np.int64)
    taken = np.full(n + 1, -1, np.int64)
    for z in range(root, n - 1, -1):
        home, kept = scope[z], color[z]
        for at in neighbors(across, z):
            if _holds(tree, scope[z], across.indices[at]):
                home, kept = z, 0
        u, v = tree.merges[z - n, 0], tree.merges[z - n, 1]
        scope[u], scope[v], color[u], color[v] = home, home, kept, kept
        if splits.adjacent[z - n]:
            taken[kept] = z
            for at in neighbors(splits.rivals, z - n):
                rival = i64(splits.rivals.indices[at])
                if _holds(tree, home, rival):
                    while scope[rival] != home:
                        rival = scope[rival]
                    taken[color[rival]] = z
            color[v] = 0
            while taken[color[v]] == z:
                color[v] += 1
    return scope, color


def color_backwards(graph: Csr, tree: Tree, across: Csr, stop: Array) -> Array | None:
    """At most (d + 2) ** (ω - 1) colours for a sequence of width d; None if stopped."""
    if graph.n <= 1:
        return np.zeros(graph.n, np.int32)
    splits = _record_splits(graph, tree.pairs(), stop)
    if stop[0]:
        return None
    scope, color = (values.tolist() for values in _color_scopes(tree, across, splits))
    # A part's full colour is a tuple, padded with zeros; `names` numbers the tuples.
    names: dict[tuple[int, int, int], int] = {}
    name, depth = [0] * len(scope), [0] * len(scope)
    for part in range(len(scope) - 2, -1, -1):
        prefix, depth[part] = name[scope[part]], depth[scope[part]] + 1
        name[part] = (
            names.setdefault((prefix, depth[part], color[part]), len(names) + 1) if color[part] else prefix
        )
    return np.unique(name[: graph.n], return_inverse=True)[1].astype(np.int32)
