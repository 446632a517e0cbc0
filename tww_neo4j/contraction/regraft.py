"""Fewer bicliques by simulated annealing: cut a part from the union tree and graft it elsewhere.

A merge saves one biclique for each part that is, at its time, fully joined to the new part z. Let
common(z) be the vertices joined to all of z. The total saving is then

    the sum of |common(z)|, less one for each earlier merge y with a half that is fully joined to z.

So a move changes only terms of the parts whose `common` changes, and each is a short walk up the tree.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.heap import sorted_order
from tww_neo4j.runtime.jit import Array, kernel, step
from tww_neo4j.runtime.rng import below, uniform

_TIMES = 16  # times tried for a new merge
_SITES = 5  # sites tried for a cut part


class _Forest(NamedTuple):
    """Parts 0..n-1 are vertices, at time 0. Merges have times in (0, 1). The last part is above all roots."""

    parent: Array  # int64[2n + 1]
    halves: Array  # int64[2n + 1, 2]
    time: Array  # float64[2n + 1]
    common: Array  # int64[2n + 1, 2]: a sorted range of the pool
    pool: Array  # int32
    pending: Array  # int64[2, 2n + 1, 3]: (part, range) to swap in, for a cut and for a graft
    seen: Array  # int64[2n + 1]: the last walk that reached each part
    halfway: Array  # float64[n]: the last walk's times of merges with a fully joined half
    whole: Array  # float64[n]: its times of merges that are fully joined
    costs: Array  # int64[_TIMES + 1]
    tally: Array  # int64[2]: pool entries used and walks made


@step
def _intersect(f: _Forest, begin: int, end: int, part: int) -> tuple[int, int]:
    """A new range of the pool with what this range shares with common(part)."""
    pool, out = f.pool, f.tally[0]
    at, last = f.common[part, 0], f.common[part, 1]
    while begin < end and at < last:
        a, b = pool[np.uint64(begin)], pool[np.uint64(at)]
        pool[np.uint64(out)] = a
        out += a == b
        begin += a <= b
        at += b <= a
    first, f.tally[0] = f.tally[0], out
    return first, out


@step
def _walk(f: _Forest, part: int) -> tuple[int, int]:
    """Fills `halfway` and `whole` for this part, and returns their lengths."""
    f.tally[1] += 1
    walk, top, halfway, whole = f.tally[1], len(f.parent) - 1, 0, 0
    for at in range(f.common[part, 0], f.common[part, 1]):
        above = f.parent[f.pool[at]]
        while above != top and f.seen[above] == walk:
            f.whole[whole] = f.time[above]
            whole += 1
            above = f.parent[above]
        if above != top:
            f.seen[above], f.halfway[halfway] = walk, f.time[above]
            halfway += 1
    return halfway, whole


@step
def _term(f: _Forest, part: int, with_own_merge: bool) -> int:
    """What a part adds to the saving through its parent's merge, and optionally through its own."""
    halfway, whole = _walk(f, part)
    born, dies = f.time[part], f.time[f.parent[part]]
    term = 0
    for at in range(whole):
        term += int(with_own_merge and f.whole[at] > born) - int(f.whole[at] > dies)
    if with_own_merge:
        term += f.common[part, 1] - f.common[part, 0]
        for at in range(halfway):
            term -= f.halfway[at] < born
    return term


@step
def _sibling(f: _Forest, part: int) -> int:
    return f.halves[f.parent[part], 0] + f.halves[f.parent[part], 1] - part


@step
def _plan(f: _Forest, pending: Array, part: int, begin: int, end: int) -> int:
    """If common(part) became this range: lists the ancestors that change too, and returns their number."""
    changed = 0
    while f.parent[part] != len(f.parent) - 1 and f.tally[0] + end - begin < len(f.pool):
        begin, end = _intersect(f, begin, end, _sibling(f, part))
        part = f.parent[part]
        if end - begin == f.common[part, 1] - f.common[part, 0]:
            break
        pending[changed, 0], pending[changed, 1], pending[changed, 2] = part, begin, end
        changed += 1
    return changed


@step
def _swap_in(f: _Forest, pending: Array, changed: int) -> None:
    for row in range(changed):
        part = pending[row, 0]
        for end in range(2):
            f.common[part, end], pending[row, end + 1] = pending[row, end + 1], f.common[part, end]


@step
def _terms(f: _Forest, pending: Array, changed: int) -> int:
    total = 0
    for row in range(changed):
        total += _term(f, pending[row, 0], True)
    return total


@step
def _replace(f: _Forest, old: int, new: int) -> None:
    above = f.parent[new] = f.parent[old]
    f.halves[above, int(f.halves[above, 1] == old)] = new


@step
def _link(f: _Forest, joint: int, part: int, site: int) -> None:
    _replace(f, site, joint)
    f.halves[joint, 0], f.halves[joint, 1] = site, part
    f.parent[part] = f.parent[site] = joint


@step
def _unlink(f: _Forest, part: int) -> None:
    joint = f.parent[part]
    _replace(f, joint, _sibling(f, part))
    f.parent[part], f.halves[joint, 0] = len(f.parent) - 1, -1


@step
def _cut(f: _Forest, part: int) -> tuple[int, int]:
    """Make the part a root. Returns the gain, and the rows of `pending[0]` that undo it."""
    joint, rest = f.parent[part], _sibling(f, part)
    changed = _plan(f, f.pending[0], joint, f.common[rest, 0], f.common[rest, 1])
    before = _terms(f, f.pending[0], changed) + _term(f, joint, True)
    before += _term(f, part, False) + _term(f, rest, False)
    _unlink(f, part)
    _swap_in(f, f.pending[0], changed)
    return _terms(f, f.pending[0], changed) + _term(f, rest, False) - before, changed


@step
def _choose_time(f: _Forest, joint: int, rng: Array) -> int:
    """Give a linked merge the best of some evenly spaced times. Returns its terms and its halves'."""
    low = max(f.time[f.halves[joint, 0]], f.time[f.halves[joint, 1]])
    high = f.time[f.parent[joint]]
    spacing = (high - low) / _TIMES
    first = low + spacing * (0.05 + 0.9 * uniform(rng))
    f.costs[:] = 0
    # costs[i] is how much more the i-th time costs than the one before.
    total = f.common[joint, 1] - f.common[joint, 0]
    for member in range(3):
        halfway, whole = _walk(f, joint if member == 2 else f.halves[joint, member])
        sign = 1 if member == 2 else -1
        total += sign * whole
        for at in range(whole):
            f.costs[int(min(max((f.whole[at] - first) / spacing + 1, 0.0), _TIMES))] += sign
            total -= member == 2 and f.whole[at] > high
        for at in range(halfway if member == 2 else 0):
            f.costs[int(min(max((f.halfway[at] - first) / spacing + 1, 0.0), _TIMES))] += 1
    best, ties = -(1 << 40), 0
    for slot in range(_TIMES):
        total -= f.costs[slot]
        ties = 1 if total > best else ties + (total == best)
        if total > best or (total == best and below(rng, ties) == 0):
            best, f.time[joint] = total, first + slot * spacing
    return best


@step
def _graft(f: _Forest, joint: int, part: int, site: int, needed: float, rng: Array) -> bool:
    """Merge a root with `site` if that gains at least `needed`."""
    used = f.tally[0]
    begin, end = _intersect(f, f.common[part, 0], f.common[part, 1], site)
    if end > begin and end - begin >= needed:
        changed = _plan(f, f.pending[1], site, begin, end)
        before = _terms(f, f.pending[1], changed) + _term(f, site, False)
        _link(f, joint, part, site)
        _swap_in(f, f.pending[1], changed)
        f.common[joint, 0], f.common[joint, 1] = begin, end
        if _choose_time(f, joint, rng) + _terms(f, f.pending[1], changed) - before >= needed:
            return True
        _swap_in(f, f.pending[1], changed)
        _unlink(f, part)
    f.tally[0] = used
    return False


@step
def _site(f: _Forest, graph: Csr, part: int, near: int, rng: Array) -> int:
    """A part that lives at the same time as this root: close to `near`, or else two hops away. Or -1."""
    top, site = len(f.parent) - 1, near
    if near >= 0:
        for _ in range(below(rng, 3)):
            site = f.parent[site] if f.parent[site] != top else site
        while site >= len(graph.indptr) - 1 and below(rng, 5) < 2:
            site = f.halves[site, below(rng, 2)]
    else:
        size = f.common[part, 1] - f.common[part, 0]
        if size == 0:
            return -1
        # A neighbour of low degree says more about likeness than a hub does.
        via, other = (
            f.pool[f.common[part, 0] + below(rng, size)],
            f.pool[f.common[part, 0] + below(rng, size)],
        )
        via = other if 1 < degree(graph, other) < degree(graph, via) else via
        site = graph.indices[graph.indptr[via] + below(rng, degree(graph, via))]
        while f.parent[site] != top and below(rng, 2):
            site = f.parent[site]
    while f.time[f.parent[site]] <= f.time[part]:
        site = f.parent[site]
    root = site
    while f.parent[root] != top:
        root = f.parent[root]
    room = f.time[f.parent[site]] - max(f.time[site], f.time[part])
    return site if root != part and room > 1e-9 else -1


@step
def _move(f: _Forest, graph: Csr, part: int, spare: int, needed: float, rng: Array) -> int:
    """Try to move one part. Returns -1 if that took the spare merge, a merge that it freed, or else 0."""
    joint, rest, gain, changed = f.parent[part], -1, 0, 0
    used = f.tally[0]
    if joint == len(f.parent) - 1:
        joint = spare
    else:
        rest = _sibling(f, part)
        gain, changed = _cut(f, part)
    time, begin, end = f.time[joint], f.common[joint, 0], f.common[joint, 1]
    for attempt in range(_SITES):
        site = _site(f, graph, part, rest if attempt >= _SITES - 2 else -1, rng)
        if site >= 0 and _graft(f, joint, part, site, needed - gain, rng):
            return -1 if rest < 0 else 0
    if rest >= 0:
        if gain >= needed:
            return joint
        _link(f, joint, part, rest)
        _swap_in(f, f.pending[0], changed)
        f.time[joint], f.common[joint, 0], f.common[joint, 1], f.tally[0] = time, begin, end, used
    return 0


@kernel
def _forest(graph: Csr, pairs: Array) -> tuple[_Forest, int]:
    """The forest of the merges that save something, and its number of parts."""
    n = len(graph.indptr) - 1
    f = _Forest(
        np.full(2 * n + 1, 2 * n, np.int64),
        np.full((2 * n + 1, 2), -1, np.int64),
        np.zeros(2 * n + 1),
        np.zeros((2 * n + 1, 2), np.int64),
        np.empty(6 * len(graph.indices) + 100_000, np.int32),
        np.empty((2, 2 * n + 1, 3), np.int64),
        np.zeros(2 * n + 1, np.int64),
        np.empty(n),
        np.empty(n),
        np.zeros(_TIMES + 1, np.int64),
        np.zeros(2, np.int64),
    )
    for at in range(len(graph.indices)):
        f.pool[at] = graph.indices[at]
    for v in range(n):
        f.common[v, 0], f.common[v, 1] = graph.indptr[v], graph.indptr[v + 1]
    f.tally[0], f.time[2 * n] = len(graph.indices), 1.0
    part_of, joint = np.arange(n), n
    for i in range(len(pairs)):
        left, right = part_of[pairs[i, 0]], part_of[pairs[i, 1]]
        begin, end = _intersect(f, f.common[left, 0], f.common[left, 1], right)
        if end > begin:
            _link(f, joint, right, left)
            f.common[joint, 0], f.common[joint, 1], f.time[joint] = begin, end, (i + 1) / (len(pairs) + 1)
            part_of[pairs[i, 0]] = joint
            joint += 1
    return f, joint


@kernel
def _pairs(f: _Forest, n: int) -> Array:
    pairs, name, count = np.empty((n, 2), np.int32), np.arange(2 * n), 0
    for joint in n + sorted_order(f.time[n : 2 * n]):
        if f.halves[joint, 0] >= 0:
            name[joint] = name[f.halves[joint, 0]]
            pairs[count, 0], pairs[count, 1] = name[joint], name[f.halves[joint, 1]]
            count += 1
    return pairs[:count]


@kernel
def anneal(
    graph: Csr, pairs: Array, focus: Array, temperature: float, moves: int, rng: Array, stop: Array
) -> Array:
    """Try up to `moves` moves, on the vertices `focus` and the parts above them if there are any.

    Returns pairs that leave unmerged what would save nothing.
    """
    n = len(graph.indptr) - 1
    f, parts = _forest(graph, pairs)
    spares, free = np.arange(2 * n - 1, n - 1, -1), 2 * n - parts
    part, tried = below(rng, 2 * n), 0
    # One move fills at most twice the graph's entries of the pool.
    while tried < moves and f.tally[0] < len(f.pool) - 2 * len(graph.indices) - 2 and not raised(stop):
        if len(focus):
            part = focus[below(rng, len(focus))]
            while f.parent[part] != 2 * n and below(rng, 3) == 0:
                part = f.parent[part]
        else:
            part = (part + 1) % (2 * n)
        if part < n or f.halves[part, 0] >= 0:
            tried += 1
            outcome = _move(f, graph, part, spares[free - 1], temperature * np.log(uniform(rng)), rng)
            if outcome > 0:
                spares[free] = outcome
            free += np.sign(outcome)
    return _pairs(f, n)
