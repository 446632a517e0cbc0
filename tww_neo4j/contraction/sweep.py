"""One greedy pass that keeps red degrees, or red components, small.

The pass works in sweeps. Each prices every part's best merge and then makes the cheapest few. What
"cheap" means, and how few, is a `Style`; no one style suits meshes and social graphs alike.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.partners import Partners, count_shared, new_partners, shortlist
from tww_neo4j.contraction.replay import join_red_components
from tww_neo4j.contraction.tree import find
from tww_neo4j.contraction.trigraph import (
    BLACK,
    NONE,
    RED,
    Trigraph,
    color,
    contract,
    entries,
    highest_red_degree_at,
    mark_neighbors,
    new_trigraph,
    red_after,
    red_entries,
    unmark_neighbors,
)
from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.heap import sorted_order
from tww_neo4j.runtime.jit import Array, i32, kernel, step
from tww_neo4j.runtime.rng import uniform

UNLIMITED = 1 << 30
_PATIENCE = 6  # refusals in a row before a sweep admits dearer merges
_OVERSHOOT = 1e10  # the price of each red edge past the target


class Style(NamedTuple):
    # The price of a merge is the sum of these weights times:
    peak: float = 0.0  # the highest red degree that it creates
    own: float = 0.0  # the red degree of the new part
    squares: float = 1.0  # the change in the sum of squared red degrees, per red edge of the new part
    squares_total: float = 0.0  # the same change, undivided
    unlikeness: float = 0.0  # the new part's red degree over the two old degrees
    size: float = 0.0  # the logarithm of the new part's size
    component: float = 0.0  # the size of the new part's red component
    remoteness: float = 0.0  # how far apart the two are in the graph's own order, from 0 to 1
    noise: float = 0.01  # a random number below 1

    share: float = 0.3  # of the parts, how many a sweep may merge
    haste: float = 0.06  # raise the target by this share, once less than this share of a sweep's merges fit
    reach: int = 2000  # entries to walk in search of partners
    shortlist: int = 8  # partners to price exactly
    leniency: float = 0.4  # how far the shortlist forgives a partner's edges that are red already
    in_order: bool = False  # merge in vertex order instead of cheapest first


class _Pass(NamedTuple):
    t: Trigraph
    partners: Partners
    favorite: Array  # int32[n]: each part's best partner so far, which sampling might not find again
    members: Array  # int32[n]: vertices in each part
    leader: Array  # int32[n]: union-find over red components
    parts: Array  # int32[n]: parts in each red component
    scratch: Array  # int32[n]
    counted: Array  # bool[n], all false between calls
    frozen: Array  # bool[n]: parts that may not merge
    rng: Array


@step
def _black_load(t: Trigraph, u: int) -> tuple[int, int]:
    """If all of u's black edges turned red: the growth of the neighbours' squares, and their top degree."""
    growth = highest = 0
    for at in range(t.start[u] + t.red[u], t.start[u] + t.size[u]):
        red = t.red[t.target[at]]
        growth += 2 * red + 1
        highest = max(highest, red + 1)
    return growth, highest


@step
def _effect(t: Trigraph, u: int, v: int, growth: int, highest: int) -> tuple[int, int, int]:
    """(own red degree, peak, change in squares) of merging v into u, whose neighbours are marked."""
    own, peak, change = int(t.size[u]), 0, growth
    highest_spared = False
    for at in entries(t, v):
        w = t.target[at]
        if w == u:
            continue
        red, at_u, at_v = t.red[w], t.mark[w], color(t, v, at)
        if at_u == NONE:
            own += 1
            if at_v == BLACK:
                change += 2 * red + 1
                peak = max(peak, red + 1)
        elif at_u == BLACK:
            own -= at_v == BLACK
            change -= 2 * red + 1
            highest_spared |= red + 1 == highest
        elif at_v == RED:
            change -= 2 * red - 1
    own -= t.mark[v] != NONE
    if t.mark[v] == BLACK:
        change -= 2 * t.red[v] + 1
        highest_spared |= t.red[v] + 1 == highest
    if highest_spared and highest > max(own, peak):
        highest = _highest_reddened(t, u, v)
    return own, max(own, peak, highest), change + own * own - t.red[u] ** 2 - t.red[v] ** 2


@step
def _highest_reddened(t: Trigraph, u: int, v: int) -> int:
    """The highest new red degree among black neighbours of u that v does not have."""
    for at in entries(t, v):
        t.mark[t.target[at]] += 4
    highest = 0
    for at in range(t.start[u] + t.red[u], t.start[u] + t.size[u]):
        w = t.target[at]
        if t.mark[w] == BLACK and w != v:
            highest = max(highest, t.red[w] + 1)
    for at in entries(t, v):
        t.mark[t.target[at]] -= 4
    return highest


@step
def _peak(t: Trigraph, u: int, v: int) -> int:
    mark_neighbors(t, u)
    growth, highest = _black_load(t, u)
    peak = _effect(t, u, v, growth, highest)[1]
    unmark_neighbors(t, u)
    return peak


@step
def _component_after(state: _Pass, u: int, v: int) -> int:
    count = red_after(state.t, u, v, state.scratch)
    state.scratch[count], state.scratch[count + 1] = u, v
    size = -1
    for at in range(count + 2):
        root = state.scratch[at] = find(state.leader, state.scratch[at])
        if not state.counted[root]:
            state.counted[root] = True
            size += state.parts[root]
    for at in range(count + 2):
        state.counted[state.scratch[at]] = False
    return size


@step
def _best_merge(state: _Pass, style: Style, u: int, target: int, reach: int) -> tuple[int, float]:
    """(partner, price); the partner is -1 if u has none."""
    t, p = state.t, state.partners
    seen, scale = count_shared(t, p, u, reach, state.rng)
    listed, favorite, per_place = 0, state.favorite[u], style.remoteness / len(t.size)
    if favorite >= 0 and t.size[favorite] > 0 and not state.frozen[favorite]:
        listed = shortlist(p, listed, favorite, -np.inf)
    for at in range(seen):
        v = p.seen[at]
        if not state.frozen[v] and v != favorite:
            shared = min(scale * p.shared[v], 2 * min(t.size[u], t.size[v]))
            rank = t.size[v] - shared - style.leniency * t.red[v] + per_place * abs(u - v)
            if listed < len(p.rank) or rank < p.rank[listed - 1]:
                listed = shortlist(p, listed, v, rank)
        p.shared[v] = 0
    for at in range(listed):
        p.rank[at] = style.component * _component_after(state, u, p.best[at]) if style.component else 0.0
    mark_neighbors(t, u)
    growth, highest = _black_load(t, u)
    best, best_price = -1, np.inf
    for at in range(listed):
        v = p.best[at]
        own, peak, change = _effect(t, u, v, growth, highest)
        price = p.rank[at] + style.peak * peak + style.own * own + style.noise * uniform(state.rng)
        price += change * (style.squares / (own + 1) + style.squares_total)
        price += style.unlikeness * own / (t.size[u] + t.size[v]) + per_place * abs(u - v)
        if style.size:
            price += style.size * np.log2(state.members[u] + state.members[v])
        price += _OVERSHOOT * max(0, peak - target)
        if price < best_price:
            best, best_price = v, price
    unmark_neighbors(t, u)
    state.favorite[u] = best
    return best, best_price


@step
def _merge(state: _Pass, style: Style, u: int, v: int) -> int:
    """Returns what the pass minimises, as it stands at the new part."""
    contract(state.t, u, v)
    state.members[u] += state.members[v]
    if style.component:
        return join_red_components(state.t, state.leader, state.parts, u, v)
    return highest_red_degree_at(state.t, u)


@kernel
def sweep(
    graph: Csr,
    prefix: Array,
    style: Style,
    target: int,
    give_up: int,
    weights: Array,
    heavy: float,
    rng: Array,
    stop: Array,
) -> tuple[Array, Array]:
    """Contract each component to one vertex, beginning with those pairs of `prefix` that meet `target`.

    After them, a merge that takes a red degree past `target` is a last resort. A part that weighs
    `heavy` or more merges no further. The pass ends early at `stop`, or before a step whose score
    reaches `give_up`. Returns the pairs and their scores: the red degree or red component created.
    """
    t = new_trigraph(graph)
    n = len(t.size)
    state = _Pass(
        t,
        new_partners(n, style.shortlist),
        np.full(n, -1, np.int32),
        np.ones(n, np.int32),
        np.arange(n).astype(np.int32),
        np.ones(n, np.int32),
        np.empty(n + 2, np.int32),
        np.zeros(n, np.bool_),
        weights >= heavy,
        rng,
    )
    weights = weights.copy()
    pairs = np.empty((n, 2), np.int32)
    scores = np.empty(n, np.int32)
    done = 0
    for i in range(len(prefix)):
        u, v = prefix[i, 0], prefix[i, 1]
        if not raised(stop) and _peak(t, u, v) <= target:
            pairs[done, 0], pairs[done, 1], scores[done] = u, v, _merge(state, style, u, v)
            done += 1
    live: Array = np.arange(n).astype(np.int32)
    price = np.full(n, -np.inf)
    stale = np.full(n, True)
    cutoff, starved = np.inf, False
    while len(live) and not raised(stop):
        count, reach = 0, int(style.reach * min(8.0, np.sqrt(n / len(live))))
        for u in live:
            if t.size[u] > 0 and not state.frozen[u] and not raised(stop):
                # An old price is renewed if it was nearly low enough, and now and then in any case.
                if (stale[u] and price[u] <= cutoff) or uniform(rng) < style.share or len(live) < 64:
                    price[u], stale[u] = _best_merge(state, style, u, target, reach)[1], False
                if price[u] < np.inf:
                    live[count] = u
                    count += 1
        live = live[:count]
        if count == 0:
            break
        prices = np.empty(count)
        for at in range(count):
            prices[at] = price[live[at]]
        order = sorted_order(prices)
        chosen = max(1, int(count * style.share * min(1.0, count / 1000)))
        threshold = prices[order[chosen - 1]]
        cutoff = prices[order[min(count - 1, 4 * chosen + 16)]]
        if threshold > _OVERSHOOT / 2:
            scarce = starved or prices[order[int(chosen * style.haste)]] > _OVERSHOOT / 2
            if prices[order[0]] > _OVERSHOOT / 2 or (scarce and target + 1 < give_up):
                needed = int(prices[order[chosen // 8]] / _OVERSHOOT + 0.5)
                rise = max(1, min(max(needed, int(target * style.haste)), give_up - 1 - target))
                target, starved = target + rise, False
                for u in live:
                    price[u] -= _OVERSHOOT * min(rise, int(price[u] / _OVERSHOOT + 0.5))
                continue
            threshold = _OVERSHOOT / 2
        before = done
        admitted, refusals, least_refused = threshold, 0, np.inf
        for at in range(count):
            u = live[at] if style.in_order else live[order[at]]
            if price[u] > threshold or t.size[u] == 0 or state.frozen[u] or raised(stop):
                continue
            partner, price[u] = _best_merge(state, style, u, target, reach)
            v = i32(partner)
            if price[u] > admitted + style.noise:
                # Where each merge raises the others' prices, follow them up.
                refusals, least_refused = refusals + 1, min(least_refused, price[u])
                if refusals >= _PATIENCE and least_refused < _OVERSHOOT / 2:
                    admitted, refusals, least_refused = least_refused, 0, np.inf
                continue
            refusals, least_refused = 0, np.inf
            score = _merge(state, style, u, v)
            if score >= give_up:
                return pairs[:done], scores[:done]
            pairs[done, 0], pairs[done, 1], scores[done] = u, v, score
            done += 1
            weights[u] += weights[v]
            state.frozen[u] = weights[u] >= heavy
            stale[u], price[u] = True, cutoff
            for near in red_entries(t, u):
                stale[t.target[near]] = True
        starved = done - before < int(chosen * style.haste)
    return pairs[:done], scores[:done]
