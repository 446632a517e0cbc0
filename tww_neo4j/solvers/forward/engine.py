"""Runs along a sequence and keeps the best solution of every realisable state."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.trigraph import Trigraph, contract, new_trigraph, red_after, red_entries
from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.bits import ZERO, lowest, raised
from tww_neo4j.runtime.jit import Array, i64, kernel, step
from tww_neo4j.solvers.forward import rules
from tww_neo4j.solvers.forward.rules import DOMINATED, DOMINATING, MET, Problem
from tww_neo4j.solvers.forward.store import (
    AFTER,
    CHAIN,
    FIRST,
    NEXT,
    OWNER,
    PART,
    SIZE,
    SOLUTION,
    STAMP,
    TAG,
    Store,
    add_state,
    leaf,
    new_store,
    remove_state,
    solution,
)

# How a step ends, unless with a state whose solution is large enough.
GO_ON, OUT_OF_STATES, OUT_OF_TIME = -1, -2, -3
# Columns of `candidate`.
_STATE, _ANCHOR, _GROUP_END = range(3)
# Columns of `chosen`: for each depth the candidate, and the totals before it.
_CANDIDATE, _ROWS, _SIZE = range(3)


class _Work(NamedTuple):
    candidate: Array  # int32[budget, 3]: old states around z, grouped by a part that the group shares
    chosen: Array  # int64[n + 1, 3]
    solutions: Array  # int32[n]: of the chosen states
    united: Array  # int32[n, 2]: their (part, tag) rows
    draft: Array  # int32[n + 1, 2]: the new state
    blocked: Array  # int32[n]: how many chosen states rule each part out
    loses_black: Array  # int32[n]: black edges that this step takes from each part
    bucket: Array  # int32[power of two]: this step's new states, by key


@step
def _start(problem: Problem, s: Store, w: _Work, vertex: int) -> bool:
    """Make the states of a single vertex."""
    roles = i64(problem.roles[vertex])
    while roles:
        role = lowest(np.uint64(roles))
        roles &= roles - 1
        w.draft[0, PART] = vertex
        w.draft[0, TAG] = MET | DOMINATED if problem.kind == DOMINATING else 1 << role
        w.solutions[0] = leaf(vertex, role)
        if add_state(s, w.draft[:1], w.solutions[:1], i64(1), problem.weights[vertex]) < 0:
            return False
    return True


@step
def _gather(problem: Problem, s: Store, w: _Work, anchors: Array, stamp: int) -> tuple[int, int, int]:
    """List the old states around z. `anchors` is u, v and the red neighbours of z.

    Returns the ends of three runs: states that meet u or v; states of a dominating set that meet a red
    neighbour, and so have z in their neighbourhood; and those that can only join one of the first run.
    """
    count = central = dying = 0
    for run in range(3):
        for rank in range(0 if run == 0 else 2, 2 if run == 0 else len(anchors)):
            begin, at = count, s.head[anchors[rank]]
            while at >= 0 and (run != 1 or problem.kind == DOMINATING):
                state = s.entry[at, OWNER]
                if s.state[state, STAMP] != stamp and (run == 2 or rules.meets(problem, s.entry[at, TAG])):
                    s.state[state, STAMP] = stamp
                    w.candidate[count, _STATE], w.candidate[count, _ANCHOR] = state, anchors[rank]
                    count += 1
                at = s.entry[at, AFTER]
            for member in range(begin, count):
                w.candidate[member, _GROUP_END] = count
        central, dying = (count if run == 0 else central), (count if run <= 1 else dying)
    return central, dying, count


@step
def _compatible(problem: Problem, graph: Csr, s: Store, w: _Work, state: int, rows: int) -> bool:
    at = s.state[state, FIRST]
    while at >= 0:
        part = s.entry[at, PART]
        if w.blocked[part] or not rules.fits(problem, graph, part, s.entry[at, TAG], w.united[:rows]):
            return False
        at = s.entry[at, NEXT]
    return True


@step
def _block(problem: Problem, t: Trigraph, w: _Work, begin: int, end: int, change: int) -> None:
    """States that touch in the red graph are one state, and have been weighed together already."""
    for row in range(begin, end):
        w.blocked[w.united[row, PART]] += change
        if problem.kind != DOMINATING:
            for at in red_entries(t, w.united[row, PART]):
                w.blocked[t.target[at]] += change


@step
def _keep_if_best(problem: Problem, s: Store, w: _Work, rows: int, states: int, size: int, mask: int) -> int:
    """Store the draft unless a new state is at least as good. Returns it, GO_ON or OUT_OF_STATES."""
    value = 0.0
    for depth in range(states):
        value += s.value[w.candidate[w.chosen[depth, _CANDIDATE], _STATE]]
    key, cover = rules.signature(problem, w.draft[:rows], size)
    slot = i64(key & np.uint64(mask))
    previous, rival = -1, i64(w.bucket[slot])
    while rival >= 0:
        following = s.state[rival, CHAIN]
        if s.key[rival, 0] == key and cover & ~s.key[rival, 1] == ZERO and s.value[rival] >= value:
            return GO_ON
        if s.key[rival, 0] == key and s.key[rival, 1] & ~cover == ZERO and value >= s.value[rival]:
            if previous < 0:
                w.bucket[slot] = following
            else:
                s.state[previous, CHAIN] = following
            remove_state(s, rival)
        else:
            previous = rival
        rival = following
    state = add_state(s, w.draft[:rows], w.solutions[:states], size, value)
    if state < 0:
        return OUT_OF_STATES
    s.key[state, 0], s.key[state, 1], s.state[state, CHAIN] = key, cover, w.bucket[slot]
    w.bucket[slot] = state
    return state


@step
def _advance(
    problem: Problem, graph: Csr, t: Trigraph, s: Store, w: _Work, anchors: Array, stamp: int, stop: Array
) -> int:
    """Make the states of z from every compatible set of old states, depth first."""
    central, dying, count = _gather(problem, s, w, anchors, stamp)
    mask = 15
    while mask < min(16 * count, len(w.bucket) - 1):
        mask = 2 * mask + 1
    w.bucket[: mask + 1] = -1
    depth = at = rows = size = i64(0)
    while not raised(stop):
        end = count if depth and w.chosen[0, _CANDIDATE] < central else dying
        if at >= end or size >= problem.most:
            if depth == 0:
                for at in range(dying):
                    remove_state(s, i64(w.candidate[at, _STATE]))
                return GO_ON
            depth -= 1
            _block(problem, t, w, w.chosen[depth, _ROWS], rows, i64(-1))
            at, rows, size = w.chosen[depth, _CANDIDATE] + 1, w.chosen[depth, _ROWS], w.chosen[depth, _SIZE]
            continue
        if w.blocked[w.candidate[at, _ANCHOR]]:
            at = w.candidate[at, _GROUP_END]
            continue
        state = w.candidate[at, _STATE]
        if size + s.state[state, SIZE] > problem.most or not _compatible(problem, graph, s, w, state, rows):
            at += 1
            continue
        w.chosen[depth, _CANDIDATE], w.chosen[depth, _ROWS], w.chosen[depth, _SIZE] = at, rows, size
        w.solutions[depth] = s.state[state, SOLUTION]
        entry = s.state[state, FIRST]
        while entry >= 0:
            w.united[rows, PART], w.united[rows, TAG] = s.entry[entry, PART], s.entry[entry, TAG]
            rows, entry = rows + 1, s.entry[entry, NEXT]
        _block(problem, t, w, w.chosen[depth, _ROWS], rows, i64(1))
        depth, size, at = depth + 1, size + s.state[state, SIZE], w.candidate[at, _GROUP_END]
        drafted = rules.unite(w.united[:rows], anchors[0], anchors[1], w.draft)
        if problem.kind == DOMINATING:
            drafted = rules.settle_domination(
                t, graph, w.united[:rows], anchors, w.loses_black, w.draft, drafted
            )
        if drafted == rules.TOO_WIDE:
            return OUT_OF_STATES
        if drafted != rules.HOPELESS:
            made = _keep_if_best(problem, s, w, drafted, depth, size, mask)
            if made == OUT_OF_STATES or (made >= 0 and size >= problem.enough):
                return made
    return OUT_OF_TIME


@step
def _count_lost_black(graph: Csr, t: Trigraph, w: _Work, anchors: Array) -> None:
    u, v = anchors[0], anchors[1]
    for part in anchors[1:]:
        at_u = rules.is_black(t, graph, part, u)
        w.loses_black[u] += at_u
        w.loses_black[part] = int(at_u) + int(rules.is_black(t, graph, part, v))


@step
def _best_at_root(problem: Problem, s: Store, root: int) -> int:
    best, at = GO_ON, s.head[root]
    while at >= 0:
        state, size = s.entry[at, OWNER], s.state[s.entry[at, OWNER], SIZE]
        if problem.kind == DOMINATING:
            valid = s.entry[at, TAG] == MET | DOMINATED and size <= problem.most
        else:
            valid = not problem.by_size or size == problem.most
        if valid and (best < 0 or s.value[state] > s.value[best]):
            best = state
        at = s.entry[at, AFTER]
    return best


@kernel
def run(problem: Problem, graph: Csr, pairs: Array, budget: int, stop: Array) -> tuple[int, int, Array]:
    """(GO_ON or why it stopped, steps done, the (vertex, role) rows of the answer) for a non-empty graph."""
    n = len(graph.indptr) - 1
    t, s = new_trigraph(graph), new_store(n, budget)
    w = _Work(
        np.empty((budget, 3), np.int32),
        np.empty((n + 1, 3), np.int64),
        np.empty(n, np.int32),
        np.empty((n, 2), np.int32),
        np.empty((n + 1, 2), np.int32),
        np.zeros(n, np.int32),
        np.zeros(n, np.int32),
        np.empty(1 << 22, np.int32),
    )
    started = np.zeros(n, np.bool_)
    around = np.zeros(n + 2, np.int32)
    status, done = GO_ON, 0
    if n == 1 and not _start(problem, s, w, around[0]):
        status = OUT_OF_STATES
    while status == GO_ON and done < len(pairs):
        u, v = around[0], around[1] = pairs[done, 0], pairs[done, 1]
        anchors = around[: 2 + red_after(t, u, v, around[2:])]
        for part in anchors:
            if not started[part] and not _start(problem, s, w, part):
                return OUT_OF_STATES, done, w.united[:0]
            started[part] = True
        if problem.kind == DOMINATING:
            _count_lost_black(graph, t, w, anchors)
        status = _advance(problem, graph, t, s, w, anchors, done, stop)
        for part in anchors:
            w.loses_black[part] = 0
        contract(t, u, v)
        done += 1
    if status == GO_ON:
        status = _best_at_root(problem, s, around[0])
    return (GO_ON, done, solution(s, status)) if status >= 0 else (status, done, w.united[:0])
