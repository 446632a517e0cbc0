"""Row-weighting local search for a cheap hitting set. With edges as the sets it finds vertex covers too.

The search always holds a set that is cheaper than the best known, and so misses some rows. It swaps
elements to hit them, and raises the weight of the rows that stay missed until they get their way.
"""

from typing import NamedTuple

import numpy as np

from tww_neo4j.graph.csr import Csr, degree, neighbors, transpose
from tww_neo4j.runtime.bits import raised
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.heap import Heap, new_heap, pop, put, sorted_order
from tww_neo4j.runtime.jit import Array, i64, kernel, step, working_time
from tww_neo4j.runtime.rng import below, generator
from tww_neo4j.solvers.incumbent import Incumbent

# Columns of `row`. _XOR combines the chosen elements, so it names the only one if _HITS is 1.
_HITS, _XOR, _WEIGHT, _PLACE = range(4)
# Entries of `tally`.
_MISSED, _FLIPPED, _STEP = range(3)
_CHUNK = 0.02  # seconds between two reports


class _Walk(NamedTuple):
    rows: Csr
    columns: Csr
    costs: Array  # float64[n]
    row: Array  # int32[m, 4]
    missed: Array  # int32[m]
    score: Array  # int64[n]: the weight that flipping each element would lose if chosen, else gain
    age: Array  # int64[n]: the step of its last flip
    chosen: Array  # bool[n]
    restless: Array  # bool[n]: its surroundings changed since it left, so it may come back
    best: Array  # bool[n]
    flipped: Array  # int32[n]: where `chosen` may differ from `best`
    listed: Array  # bool[n]: which are in `flipped`
    heap: Heap  # the chosen elements, by loss per cost
    tally: Array  # int64[3]
    total: Array  # float64[2]: the costs of `chosen` and `best`


@step
def _requeue(w: _Walk, element: int) -> None:
    put(w.heap, element, w.score[element] / w.costs[element], w.age[element])


@step
def _flip(w: _Walk, element: int) -> None:
    """The element is out of the heap before and after."""
    adding = w.chosen[element] = not w.chosen[element]
    sign = 1 if adding else -1
    w.total[0] += sign * w.costs[element]
    for at in neighbors(w.columns, element):
        r = w.columns.indices[at]
        weight, others = w.row[r, _WEIGHT], w.row[r, _HITS] - (not adding)
        if others == 1:
            alone = i64(w.row[r, _XOR] if adding else w.row[r, _XOR] ^ element)
            w.score[alone] -= sign * weight
            if w.heap.place[alone] >= 0:
                _requeue(w, alone)
        elif others == 0:
            for member in neighbors(w.rows, r):
                w.score[w.rows.indices[member]] -= sign * weight
                w.restless[w.rows.indices[member]] = True
            w.score[element] += sign * weight
            if adding:
                w.tally[_MISSED] -= 1
                last = w.missed[w.row[r, _PLACE]] = w.missed[w.tally[_MISSED]]
                w.row[last, _PLACE] = w.row[r, _PLACE]
            else:
                w.missed[w.tally[_MISSED]], w.row[r, _PLACE] = r, w.tally[_MISSED]
                w.tally[_MISSED] += 1
        w.row[r, _HITS] += sign
        w.row[r, _XOR] ^= element
    w.age[element], w.restless[element] = w.tally[_STEP], False
    if not w.listed[element]:
        w.listed[element], w.flipped[w.tally[_FLIPPED]] = True, element
        w.tally[_FLIPPED] += 1


@step
def _record(w: _Walk) -> None:
    for at in range(w.tally[_FLIPPED]):
        element = w.flipped[at]
        w.best[element], w.listed[element] = w.chosen[element], False
    w.tally[_FLIPPED], w.total[1] = 0, w.total[0]


@step
def _most_useful(w: _Walk, r: int) -> int:
    best, best_gain = i64(w.rows.indices[w.rows.indptr[r]]), -1.0
    for at in neighbors(w.rows, r):
        element = i64(w.rows.indices[at])
        gain = w.score[element] / w.costs[element] if w.restless[element] else 0.0
        if gain > best_gain or (gain == best_gain and w.age[element] < w.age[best]):
            best, best_gain = element, gain
    return best


@kernel
def _walk(w: _Walk, steps: int, rng: Array, stop: Array) -> None:
    for _ in range(steps):
        if raised(stop):
            return
        w.tally[_STEP] += 1
        added = i64(-1)
        if w.tally[_MISSED]:
            added = _most_useful(w, w.missed[below(rng, w.tally[_MISSED])])
            other = _most_useful(w, w.missed[below(rng, w.tally[_MISSED])])
            if w.restless[other] and w.score[other] * w.costs[added] > w.score[added] * w.costs[other]:
                added = other
            _flip(w, added)
        if w.tally[_MISSED] == 0 and w.total[0] < w.total[1] * (1 - 1e-11):
            _record(w)
        while w.total[0] >= w.total[1] * (1 - 1e-11) and w.heap.size[0]:
            _flip(w, i64(pop(w.heap)))
        if added >= 0:
            _requeue(w, added)
        for at in range(w.tally[_MISSED]):
            w.row[w.missed[at], _WEIGHT] += 1
            for member in neighbors(w.rows, w.missed[at]):
                w.score[w.rows.indices[member]] += 1


@kernel
def _begin(rows: Csr, columns: Csr, costs: Array, start: Array, inertia: int) -> _Walk:
    n, m = len(costs), len(rows.indptr) - 1
    w = _Walk(
        rows,
        columns,
        costs,
        np.zeros((m, 4), np.int32),
        np.empty(m, np.int32),
        np.zeros(n, np.int64),
        np.zeros(n, np.int64),
        np.zeros(n, np.bool_),
        np.full(n, True),
        np.zeros(n, np.bool_),
        np.empty(n, np.int32),
        np.zeros(n, np.bool_),
        new_heap(n),
        np.zeros(3, np.int64),
        np.zeros(2),
    )
    for r in range(m):
        w.row[r, _WEIGHT], w.row[r, _PLACE], w.missed[r] = inertia, r, r
    w.tally[_MISSED] = m
    for element in range(n):
        w.score[element] = inertia * degree(columns, element)
    for element in range(n):
        if start[element]:
            _flip(w, element)
    for element in range(n):
        if start[element]:
            _requeue(w, element)
    _record(w)
    return w


class LocalSearch:
    """Improves an incumbent, which must be a hitting set. All costs are positive.

    `inertia` is each row's first weight. The higher it is, the longer the search stays near good answers.
    """

    def __init__(self, rows: Csr, incumbent: Incumbent, seed: int, inertia: int) -> None:
        self.incumbent, self.rng = incumbent, generator(seed)
        columns = transpose(rows, len(incumbent.costs))
        self.walk = _begin(rows, columns, incumbent.costs, incumbent.chosen, inertia)

    def advance(self, steps: int, clock: Clock) -> None:
        _walk(self.walk, steps, self.rng, clock.flag)
        if self.walk.total[1] < self.incumbent.cost:
            self.incumbent.offer(self.walk.best.copy(), "local search")

    def run(self, clock: Clock) -> None:
        steps = 1000
        while not clock.expired:
            began = working_time()
            self.advance(steps, clock)
            steps *= 2 if working_time() - began < _CHUNK else 1


@kernel
def complete_greedily(rows: Csr, columns: Csr, costs: Array, start: Array) -> Array:
    """Add to `start` whatever hits most missed rows per cost, then drop what is not needed."""
    n = len(costs)
    chosen, hits, gain = start.copy(), np.zeros(len(rows.indptr) - 1, np.int32), np.zeros(n, np.int64)
    for r in range(len(hits)):
        for at in neighbors(rows, r):
            hits[r] += start[rows.indices[at]]
        for at in neighbors(rows, r):
            gain[rows.indices[at]] += hits[r] == 0
    heap = new_heap(n)
    for element in range(n):
        if gain[element]:
            put(heap, element, costs[element] / gain[element], element)
    # Gains only fall, so a key is renewed when it comes to the top.
    while heap.size[0]:
        key = heap.keys[0]
        element = i64(pop(heap))
        if gain[element] and costs[element] / gain[element] > key:
            put(heap, element, costs[element] / gain[element], element)
        elif gain[element]:
            chosen[element] = True
            for at in neighbors(columns, element):
                r = columns.indices[at]
                hits[r] += 1
                for member in range(rows.indptr[r], rows.indptr[r + 1] if hits[r] == 1 else 0):
                    gain[rows.indices[member]] -= 1
    for element in sorted_order(costs)[::-1]:
        needed = False
        for at in neighbors(columns, element):
            needed |= hits[columns.indices[at]] == 1
        if chosen[element] and not needed:
            chosen[element] = False
            for at in neighbors(columns, element):
                hits[columns.indices[at]] -= 1
    return chosen
