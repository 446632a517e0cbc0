"""A trigraph that can be contracted in time proportional to the two degrees.

Each vertex has a list in one pool, red neighbours first. An entry knows where its mirror image is, so
an edge is recoloured or removed in constant time even at a hub.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree
from tww_neo4j.runtime.jit import Array, kernel, step, u32


class Trigraph(NamedTuple):
    start: Array  # int32[n]: where each list begins
    size: Array  # int32[n]
    red: Array  # int32[n]: how many of its first entries are red
    room: Array  # int32[n]: how long it may grow in place
    target: Array  # int32[pool]
    mirror: Array  # int32[pool]
    used: Array  # int64[1]: the end of the last list
    mark: Array  # int8[n]: scratch, all zero between calls
    alive: Array  # bool[n]


NONE, BLACK, RED = 0, 1, 2


@kernel
def new_trigraph(graph: Csr) -> Trigraph:
    n = len(graph.indptr) - 1
    entries = len(graph.indices)
    pool = entries + entries // 2 + 2 * n
    t = Trigraph(
        np.empty(n, np.int32),
        np.zeros(n, np.int32),
        np.zeros(n, np.int32),
        np.empty(n, np.int32),
        np.empty(pool, np.int32),
        np.zeros(pool, np.int32),
        np.full(1, entries, np.int64),
        np.zeros(n, np.int8),
        np.full(n, True),
    )
    t.target[entries:] = 0
    for v in range(n):
        t.start[v] = graph.indptr[v]
        t.size[v] = t.room[v] = degree(graph, v)
    # The rows are sorted, so each is met in its own order.
    following = t.start.copy()
    for at in range(entries):
        w = t.target[at] = graph.indices[at]
        t.mirror[at] = following[u32(w)]
        following[u32(w)] += 1
    return t


@step
def entries(t: Trigraph, v: int) -> range:
    return range(t.start[v], t.start[v] + t.size[v])


@step
def red_entries(t: Trigraph, v: int) -> range:
    return range(t.start[v], t.start[v] + t.red[v])


@step
def color(t: Trigraph, v: int, at: int) -> int:
    """The colour of entry `at` of v's list."""
    return RED if at < t.start[v] + t.red[v] else BLACK


@step
def mark_neighbors(t: Trigraph, v: int) -> None:
    for at in entries(t, v):
        t.mark[t.target[at]] = color(t, v, at)


@step
def unmark_neighbors(t: Trigraph, v: int) -> None:
    for at in entries(t, v):
        t.mark[t.target[at]] = NONE


@step
def _move(t: Trigraph, source: int, destination: int) -> None:
    if source != destination:
        t.target[destination] = t.target[source]
        t.mirror[destination] = t.mirror[source]
        t.mirror[t.mirror[source]] = destination


@step
def _redden(t: Trigraph, v: int, at: int) -> None:
    first_black = t.start[v] + t.red[v]
    if at >= first_black:
        w = t.target[at]
        mirror = t.mirror[at]
        _move(t, first_black, at)
        t.target[first_black] = w
        t.mirror[first_black] = mirror
        t.mirror[mirror] = first_black
        t.red[v] += 1


@step
def _drop_entry(t: Trigraph, v: int, at: int) -> None:
    hole = int(at)
    if color(t, v, at) == RED:
        t.red[v] -= 1
        _move(t, t.start[v] + t.red[v], hole)
        hole = t.start[v] + t.red[v]
    t.size[v] -= 1
    _move(t, t.start[v] + t.size[v], hole)


@step
def remove_edge(t: Trigraph, v: int, at: int) -> None:
    _drop_entry(t, t.target[at], t.mirror[at])
    _drop_entry(t, v, at)


@step
def remove_vertex(t: Trigraph, v: int) -> None:
    for at in entries(t, v):
        _drop_entry(t, t.target[at], t.mirror[at])
    t.size[v] = 0
    t.red[v] = 0
    t.alive[v] = False


@step
def _relocate(t: Trigraph, v: int, room: int) -> None:
    for offset in range(t.size[v]):
        _move(t, t.start[v] + offset, t.used[0] + offset)
    t.start[v] = t.used[0]
    t.room[v] = room
    t.used[0] += room


@step
def _compact(t: Trigraph) -> None:
    end = t.used[0]
    at = 0
    t.used[0] = 0
    for v in range(len(t.room)):
        t.room[v] = 0
    while at < end:
        owner = t.target[t.mirror[at]]
        if t.start[owner] == at and t.size[owner] > 0:
            _relocate(t, owner, t.size[owner])
            at += t.size[owner]
        else:
            at += 1


@step
def _make_room(t: Trigraph, v: int, needed: int) -> None:
    if needed > t.room[v]:
        room = min(needed + needed // 4, len(t.size))
        if t.used[0] + room > len(t.target):
            _compact(t)
        _relocate(t, v, room)


@step
def contract(t: Trigraph, u: int, v: int) -> None:
    """Merge v into u. An edge stays black only if it was black at both."""
    mark_neighbors(t, v)
    if t.mark[u] != NONE:
        t.mark[u] = NONE
        for at in entries(t, v):
            if t.target[at] == u:
                remove_edge(t, v, at)
                break
    shared = 0
    for at in entries(t, u):
        w = t.target[at]
        shared += t.mark[w] != NONE
        if t.mark[w] != BLACK:
            _redden(t, w, t.mirror[at])
            _redden(t, u, at)
        t.mark[w] = NONE
    _make_room(t, u, t.size[u] + t.size[v] - shared)
    # Only the neighbours of v alone are still marked.
    for at in entries(t, v):
        w = t.target[at]
        if t.mark[w] == NONE:
            _drop_entry(t, w, t.mirror[at])
        else:
            t.mark[w] = NONE
            end = t.start[u] + t.size[u]
            t.size[u] += 1
            _move(t, at, end)
            t.target[t.mirror[end]] = u
            _redden(t, w, t.mirror[end])
            _redden(t, u, end)
    t.size[v] = 0
    t.red[v] = 0
    t.alive[v] = False


@step
def contract_black(t: Trigraph, u: int, v: int, lost: Array) -> int:
    """Merge v into u in a trigraph that forgets red edges.

    Each black edge that ends here is a row of `lost`, (u or v, neighbour). Returns their number.
    """
    count = 0
    mark_neighbors(t, v)
    t.mark[u] = NONE
    for at in range(t.start[u] + t.size[u] - 1, t.start[u] - 1, -1):
        w = t.target[at]
        if t.mark[w] == NONE:
            lost[count, 0], lost[count, 1] = u, w
            count += 1
            remove_edge(t, u, at)
        t.mark[w] = NONE
    for at in entries(t, v):
        w = t.target[at]
        if t.mark[w] != NONE:
            t.mark[w] = NONE
            lost[count, 0], lost[count, 1] = v, w
            count += 1
    remove_vertex(t, v)
    return count


@step
def red_after(t: Trigraph, u: int, v: int, out: Array) -> int:
    """Writes the red neighbours that merging u and v would give into `out`, and returns their number."""
    count = 0
    mark_neighbors(t, v)
    for at in entries(t, u):
        w = t.target[at]
        if w != v and (t.mark[w] != BLACK or color(t, u, at) == RED):
            out[count] = w
            count += 1
        t.mark[w] = NONE
    for at in entries(t, v):
        w = t.target[at]
        if w != u and t.mark[w] != NONE:
            out[count] = w
            count += 1
        t.mark[w] = NONE
    return count


@step
def highest_red_degree_at(t: Trigraph, v: int) -> int:
    """Among v and its red neighbours: the only vertices whose red degree a merge into v can raise."""
    highest = t.red[v]
    for at in red_entries(t, v):
        highest = max(highest, t.red[t.target[at]])
    return highest
