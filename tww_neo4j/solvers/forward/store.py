"""Memory for states. Its size is fixed by the budget, and what dies is used again."""

from typing import NamedTuple

import numpy as np

from tww_neo4j.runtime.jit import Array, i64, kernel, step

# Columns of `entry`: a part with its tag, in its state's list and in its part's list.
PART, TAG, OWNER, NEXT, BEFORE, AFTER = range(6)
# Columns of `state`.
FIRST, SIZE, SOLUTION, CHAIN, STAMP = range(5)
# Columns of `cell`. A solution is a tree of shared cells; a negative number is a leaf.
LEFT, RIGHT, USERS = range(3)
# Rows of `supply`, which holds for each table its first free row and its first row never used.
ENTRIES, STATES, CELLS = range(3)
TAG_BITS = 5


class Store(NamedTuple):
    entry: Array  # int32[_, 6]
    state: Array  # int32[budget, 5]
    cell: Array  # int32[_, 3]
    value: Array  # float64[budget]: the best weight of a solution in this state
    key: Array  # uint64[budget, 2]: states compete if their first words agree; the second is what they cover
    head: Array  # int32[n]: each part's first entry
    supply: Array  # int64[3, 2]
    stack: Array  # int32[n + 1]


@kernel
def new_store(n: int, budget: int) -> Store:
    supply = np.zeros((3, 2), np.int64)
    supply[:, 0] = -1
    return Store(
        np.empty((12 * budget + 64, 6), np.int32),
        np.empty((budget, 5), np.int32),
        np.empty((6 * budget + 2 * n, 3), np.int32),
        np.empty(budget),
        np.empty((budget, 2), np.uint64),
        np.full(n, -1, np.int32),
        supply,
        np.empty(n + 1, np.int32),
    )


@step
def _take(table: Array, supply: Array) -> int:
    """A free row, or -1. Free rows are chained through their first column."""
    row = supply[0]
    if row >= 0:
        supply[0] = table[row, 0]
    elif supply[1] < len(table):
        row = supply[1]
        supply[1] += 1
    return row


@step
def _give_back(table: Array, supply: Array, row: int) -> None:
    table[row, 0], supply[0] = supply[0], row


@step
def leaf(vertex: int, role: int) -> int:
    return -1 - (vertex << TAG_BITS | role)


@step
def add_state(s: Store, draft: Array, solutions: Array, size: int, value: float) -> int:
    """A state with the (part, tag) rows of `draft` and the union of `solutions`; -1 if memory is out."""
    state = _take(s.state, s.supply[STATES])
    if state < 0:
        return -1
    first = -1
    for row in range(len(draft)):
        at, part = _take(s.entry, s.supply[ENTRIES]), draft[row, PART]
        if at < 0:
            return -1
        s.entry[at, PART], s.entry[at, TAG], s.entry[at, OWNER] = part, draft[row, TAG], state
        s.entry[at, NEXT], s.entry[at, BEFORE], s.entry[at, AFTER] = first, -1, s.head[part]
        if s.head[part] >= 0:
            s.entry[s.head[part], BEFORE] = at
        first = s.head[part] = at
    union = i64(solutions[0])
    for row in range(len(solutions)):
        if solutions[row] >= 0:
            s.cell[solutions[row], USERS] += 1
        if row:
            at = _take(s.cell, s.supply[CELLS])
            if at < 0:
                return -1
            s.cell[at, LEFT], s.cell[at, RIGHT], s.cell[at, USERS] = union, solutions[row], 1
            union = at
    s.state[state, FIRST], s.state[state, SIZE], s.state[state, SOLUTION] = first, size, union
    s.state[state, STAMP], s.value[state] = -1, value
    return state


@step
def remove_state(s: Store, state: int) -> None:
    at = s.state[state, FIRST]
    while at >= 0:
        before, after, following = s.entry[at, BEFORE], s.entry[at, AFTER], s.entry[at, NEXT]
        if before >= 0:
            s.entry[before, AFTER] = after
        else:
            s.head[s.entry[at, PART]] = after
        if after >= 0:
            s.entry[after, BEFORE] = before
        _give_back(s.entry, s.supply[ENTRIES], i64(at))
        at = following
    s.stack[0], depth = s.state[state, SOLUTION], 1
    while depth:
        depth -= 1
        at = s.stack[depth]
        if at >= 0:
            s.cell[at, USERS] -= 1
            if s.cell[at, USERS] == 0:
                s.stack[depth], s.stack[depth + 1] = s.cell[at, LEFT], s.cell[at, RIGHT]
                depth += 2
                _give_back(s.cell, s.supply[CELLS], i64(at))
    _give_back(s.state, s.supply[STATES], state)


@kernel
def solution(s: Store, state: int) -> Array:
    """int32[size, 2]: (vertex, role) for each vertex of the state's solution."""
    found = np.empty((s.state[state, SIZE], 2), np.int32)
    s.stack[0], depth, count = s.state[state, SOLUTION], 1, 0
    while depth:
        depth -= 1
        at = s.stack[depth]
        if at >= 0:
            s.stack[depth], s.stack[depth + 1] = s.cell[at, LEFT], s.cell[at, RIGHT]
            depth += 2
        else:
            found[count, 0], found[count, 1] = (-1 - at) >> TAG_BITS, (-1 - at) & ((1 << TAG_BITS) - 1)
            count += 1
    return found
