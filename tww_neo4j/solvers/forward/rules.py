"""What sets the problems apart: which states may be united, and what their union looks like at z.

Independent set and clique: a state is a red-connected set of parts, each of which the solution meets.
Subgraphs: the same, and a part's tag is the set of pattern vertices that are mapped into it.
Dominating set: a state is the closed red neighbourhood of the parts D that the solution meets, where D
is connected in the square of the red graph. Tags say which parts are in D, and which are dominated.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.contraction.trigraph import Trigraph, red_entries
from tww_neo4j.graph.csr import Csr, adjacent
from tww_neo4j.runtime.bits import ZERO, bit, lowest
from tww_neo4j.runtime.jit import Array, i64, step
from tww_neo4j.runtime.rng import mix
from tww_neo4j.solvers.forward.store import PART, TAG

INDEPENDENT, CLIQUE, SUBGRAPH, INDUCED_SUBGRAPH, DOMINATING = range(5)
MET, DOMINATED = 1, 2
MOST_ROLES = 30
HOPELESS, TOO_WIDE = -1, -2


class Problem(NamedTuple):
    kind: int
    weights: Array  # float64[n]; the total is maximised
    roles: Array  # int32[n]: a mask of the pattern vertices that each vertex may play; else 1 or 0
    pattern: Array  # int32[k]: each pattern vertex's neighbours, as a mask
    most: int  # no solution is larger
    enough: int  # a solution of this size ends the run
    by_size: bool  # keep the best solution of each size


@step
def meets(problem: Problem, tag: int) -> bool:
    """Whether the solution has a vertex in a part with this tag."""
    return problem.kind != DOMINATING or tag & MET != 0


@step
def fits(problem: Problem, graph: Csr, part: int, tag: int, others: Array) -> bool:
    """Whether a tagged part agrees with (part, tag) rows of other states, none red-adjacent to it.

    A part is named by one of its vertices, so the graph's own edge tells a black edge from a non-edge.
    """
    if problem.kind == DOMINATING:
        return True
    if problem.kind in (INDEPENDENT, CLIQUE):
        for row in range(len(others)):
            if adjacent(graph, part, others[row, PART]) != (problem.kind == CLIQUE):
                return False
        return True
    seen_by_any, seen_by_all, rest = 0, -1, i64(tag)
    while rest:
        around = problem.pattern[lowest(np.uint64(rest))]
        seen_by_any, seen_by_all, rest = seen_by_any | around, seen_by_all & around, rest & (rest - 1)
    for row in range(len(others)):
        theirs = others[row, TAG]
        if theirs & tag:
            return False
        if adjacent(graph, part, others[row, PART]):
            if problem.kind == INDUCED_SUBGRAPH and theirs & ~seen_by_all:
                return False
        elif theirs & seen_by_any:
            return False
    return True


@step
def unite(united: Array, u: int, v: int, draft: Array) -> int:
    """Copy the (part, tag) rows into `draft`, with u and v as one part in row 0. Returns the rows."""
    draft[0, PART], draft[0, TAG], rows = u, 0, 1
    for row in range(len(united)):
        if united[row, PART] == u or united[row, PART] == v:
            draft[0, TAG] |= united[row, TAG]
        else:
            draft[rows, PART], draft[rows, TAG] = united[row, PART], united[row, TAG]
            rows += 1
    return rows


@step
def is_black(t: Trigraph, graph: Csr, x: int, y: int) -> bool:
    for at in red_entries(t, x):
        if t.target[at] == y:
            return False
    return adjacent(graph, x, y)


@step
def _dominated(t: Trigraph, graph: Csr, united: Array, part: int) -> bool:
    for row in range(len(united)):
        if united[row, PART] == part and united[row, TAG] & DOMINATED:
            return True
    for row in range(len(united)):
        if united[row, TAG] & MET and is_black(t, graph, part, united[row, PART]):
            return True
    return False


@step
def settle_domination(
    t: Trigraph, graph: Csr, united: Array, anchors: Array, loses_black: Array, draft: Array, rows: int
) -> int:
    """Complete a draft from `unite`, and sort it. Returns its rows, HOPELESS or TOO_WIDE."""
    if draft[0, TAG] & MET:
        for part in anchors[2:]:
            listed = False
            for row in range(rows):
                listed |= draft[row, PART] == part
            if not listed:
                draft[rows, PART], draft[rows, TAG] = part, 0
                rows += 1
    if rows > 64:
        return TOO_WIDE
    for row in range(rows):
        part, tag = draft[row, PART], draft[row, TAG] & MET
        if _dominated(t, graph, united, part) and (row > 0 or _dominated(t, graph, united, anchors[1])):
            tag |= DOMINATED
        elif t.size[part] - t.red[part] == loses_black[part]:
            # Only a black edge could still dominate it, and none is left.
            return HOPELESS
        at = row
        while at > 0 and draft[at - 1, PART] > part:
            draft[at, PART], draft[at, TAG] = draft[at - 1, PART], draft[at - 1, TAG]
            at -= 1
        draft[at, PART], draft[at, TAG] = part, tag
    return rows


@step
def signature(problem: Problem, draft: Array, size: int) -> tuple[np.uint64, np.uint64]:
    """(key, cover). Of two states with one key, one that covers no more and weighs no more is dropped."""
    key, cover = mix(-size) if problem.by_size else ZERO, ZERO
    for row in range(len(draft)):
        tag = i64(draft[row, TAG])
        if problem.kind == DOMINATING:
            cover |= bit(row) if tag & DOMINATED else ZERO
            tag &= MET
        key += mix(i64(draft[row, PART]) << 32 | tag)
    return key, cover
