"""A greedy colouring of a graph of hubs, in which each hub keeps its members' colours.

Before a new colour is opened, two are exchanged along a chain, as in König's proof that the edges of a
bipartite graph need no more colours than its largest degree (1916).
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, int32, neighbors
from tww_neo4j.graph.hubs import Hubs
from tww_neo4j.runtime.bits import ONE, ZERO, bit, lowest
from tww_neo4j.runtime.jit import Array, i64, kernel, step

_CHAINS = 8  # that are tried for one vertex
# The memberships that all chains together may visit: so many for each that there is, and so many more.
_CHAIN_WORK = 50
_LEAST_CHAIN_WORK = 10_000_000


class _Table(NamedTuple):
    """A hub has a slot in `words` and in `buckets` for each member. A *place* is an entry of `memberships`."""

    members: Csr
    memberships: Csr
    owner: Array  # int32: the vertex of each place
    colors: Array  # int32[n], or -1
    is_fixed: Array
    words: Array  # uint64: a bit for each colour in the hub, as far as its slots reach
    open_word: Array  # int64[hubs]: the words before this one are full
    buckets: Array  # int32: the first place whose colour has this remainder by the hub's size, or -1
    following: Array  # int32: for each place the next of its bucket, or -1
    chain: Array  # int32[n]
    is_chained: Array  # bool[n]
    work: Array  # int64[1]: what is left for chains


@step
def _bucket(t: _Table, hub: int, color: int) -> int:
    return t.members.indptr[hub] + color % degree(t.members, hub)


@step
def _holder(t: _Table, hub: int, color: int) -> int:
    """The member with this colour, or -1."""
    place = t.buckets[_bucket(t, hub, color)]
    while place >= 0 and t.colors[t.owner[place]] != color:
        place = t.following[place]
    return t.owner[place] if place >= 0 else -1


@step
def _blocking_place(t: _Table, begin: int, end: int, color: int) -> int:
    """The first of these places whose hub has the colour, or -1."""
    for place in range(begin, end):
        if _holder(t, i64(t.memberships.indices[place]), color) >= 0:
            return place
    return -1


@step
def _first_free(t: _Table, begin: int, end: int, least: int) -> int:
    """The first colour from `least` on that the hubs of these places all lack."""
    word = least >> 6
    for hub in t.memberships.indices[begin:end]:
        word = max(word, t.open_word[hub])
    while True:
        taken = bit(least) - ONE if word == least >> 6 else ZERO
        for hub in t.memberships.indices[begin:end]:
            if word < degree(t.members, i64(hub)):
                taken |= t.words[t.members.indptr[hub] + word]
        while ~taken:
            color = 64 * word + lowest(~taken)
            if _blocking_place(t, begin, end, color) < 0:
                return color
            taken |= bit(color)
        word += 1


@step
def _paint(t: _Table, v: int, color: int) -> None:
    t.colors[v] = color
    for place in neighbors(t.memberships, v):
        hub = i64(t.memberships.indices[place])
        t.following[place] = t.buckets[_bucket(t, hub, color)]
        t.buckets[_bucket(t, hub, color)] = place
        first = t.members.indptr[hub]
        if color >> 6 < degree(t.members, hub):
            t.words[first + (color >> 6)] |= bit(color)
        while ~t.words[first + t.open_word[hub]] == ZERO:
            t.open_word[hub] += 1


@step
def _erase(t: _Table, v: int) -> None:
    """From its hubs. `colors` keeps it."""
    color = i64(t.colors[v])
    for place in neighbors(t.memberships, v):
        hub = i64(t.memberships.indices[place])
        before = t.buckets[_bucket(t, hub, color)]
        if before == place:
            t.buckets[_bucket(t, hub, color)] = t.following[place]
        else:
            while t.following[before] != place:
                before = t.following[before]
            t.following[before] = t.following[place]
        if color >> 6 < degree(t.members, hub):
            t.words[t.members.indptr[hub] + (color >> 6)] &= ~bit(color)
        t.open_word[hub] = min(t.open_word[hub], color >> 6)


@step
def _chain_neighbors(t: _Table, v: int, color: int, length: int) -> int:
    """Adds those of this colour to the chain. Returns its new length."""
    t.work[0] -= degree(t.memberships, v)
    for place in neighbors(t.memberships, v):
        w = _holder(t, i64(t.memberships.indices[place]), color)
        if w >= 0 and not t.is_chained[w]:
            t.is_chained[w] = True
            t.chain[length] = w
            length += 1
    return length


@step
def _exchange(t: _Table, v: int, wanted: int, other: int) -> bool:
    """Swap two colours along the chain from v's neighbours, if that frees `wanted` for v."""
    length = _chain_neighbors(t, v, wanted, i64(0))
    done = 0
    while done < length and not t.is_fixed[t.chain[done]]:
        w = i64(t.chain[done])
        length = _chain_neighbors(t, w, wanted + other - t.colors[w], length)
        done += 1
    frees_it = done == length
    for place in neighbors(t.memberships, v):
        w = _holder(t, i64(t.memberships.indices[place]), other)
        frees_it &= w < 0 or not t.is_chained[w]
    for w in t.chain[:length]:
        t.is_chained[w] = False
    if frees_it:
        for w in t.chain[:length]:
            _erase(t, i64(w))
        for w in t.chain[:length]:
            _paint(t, i64(w), wanted + other - t.colors[w])
    return frees_it


@step
def _freed_color(t: _Table, v: int, count: int) -> int:
    """One of the first `count` colours that an exchange has freed for v, or else `count`."""
    begin = t.memberships.indptr[v]
    end = t.memberships.indptr[v + 1]
    for place in range(begin, end):
        wanted = -1
        for _ in range(max(1, _CHAINS // (end - begin))):
            wanted = _first_free(t, place, place + 1, wanted + 1)
            if wanted >= count or t.work[0] < 0:
                break
            blocking = _blocking_place(t, begin, end, wanted)
            other = _first_free(t, blocking, blocking + 1, i64(0))
            if other < count and _exchange(t, v, wanted, other):
                return wanted
    return count


@kernel
def _color(t: _Table, given: Array, order: Array, count: int) -> None:
    indptr = t.memberships.indptr
    for v in order:
        if given[v] >= 0 and _blocking_place(t, indptr[v], indptr[v + 1], i64(given[v])) < 0:
            _paint(t, i64(v), i64(given[v]))
    for v in order:
        if t.colors[v] < 0:
            color = _first_free(t, indptr[v], indptr[v + 1], i64(0))
            if color >= count:
                color = _freed_color(t, i64(v), count)
            count = max(count, color + 1)
            _paint(t, i64(v), color)


def completed(hubs: Hubs, given: Array, is_fixed: Array, order: Array, least: int) -> Array:
    """A proper colouring that keeps what it can of `given`, with no effort to use fewer than `least` colours.

    Of two that clash, the earlier in `order` keeps its colour.
    """
    palette = np.unique(given[given >= 0])
    entries = len(hubs.members.indices)
    table = _Table(
        members=hubs.members,
        memberships=hubs.memberships,
        owner=hubs.memberships.owners(),
        colors=np.full(hubs.n, -1, np.int32),
        is_fixed=is_fixed,
        words=np.zeros(entries, np.uint64),
        open_word=np.zeros(hubs.members.n, np.int64),
        buckets=np.full(entries, -1, np.int32),
        following=np.empty(entries, np.int32),
        chain=np.empty(hubs.n, np.int32),
        is_chained=np.zeros(hubs.n, bool),
        work=np.array([_CHAIN_WORK * entries + _LEAST_CHAIN_WORK]),
    )
    # Inside, the given colours are the first numbers, so that they are used up before any other.
    ranks = np.where(given >= 0, np.searchsorted(palette, given), -1)
    _color(table, int32(ranks), int32(order), max(least, len(palette)))
    unused = np.setdiff1d(np.arange(table.colors.max(initial=-1) + 1), palette)
    return int32(np.concatenate((palette, unused))[table.colors])
