"""The forward programs as plain functions: choosing a sequence, and stopping cleanly."""

from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.contraction import replay
from tww_neo4j.contraction.narrow import narrow_sequence
from tww_neo4j.contraction.sequence import given_sequence
from tww_neo4j.errors import LimitError
from tww_neo4j.graph.csr import Csr, int32
from tww_neo4j.graph.graph import Graph
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import whole_number
from tww_neo4j.solvers.forward import engine
from tww_neo4j.solvers.forward.rules import Problem

DEFAULT_STATE_BUDGET = 1_000_000  # states alive at once, and at least 16 a node
_BYTES_PER_STATE = 420
_SMALL_SOLUTION = 8  # up to this size the width matters more than the red components


class Plan(NamedTuple):
    """What the user said about running a program."""

    pairs: Array | None = None
    state_budget: int | None = None
    seed: int = 0

    @classmethod
    def of(cls, graph: Graph, sequence: Any, state_budget: int | None, seed: int) -> "Plan":
        given = given_sequence(graph, sequence)
        if state_budget is not None:
            whole_number("state_budget", state_budget, least=1)
        return cls(None if given is None else given._pairs, state_budget, seed)


def problem(
    kind: int,
    weights: Array,
    roles: Array,
    pattern: Any = (),
    most: int | None = None,
    enough: int | None = None,
    by_size: bool = False,
) -> Problem:
    beyond = len(weights) + 1
    most, enough = (beyond if size is None else min(int(size), beyond) for size in (most, enough))
    return Problem(kind, np.array(weights, np.float64), int32(roles), int32(pattern), most, enough, by_size)


def solve(task: Problem, graph: Csr, plan: Plan, clock: Clock) -> Array:
    """The (vertex, role) rows of the best solution, or none. Raises `LimitError` past either budget."""
    if graph.n == 0:
        return np.empty((0, 2), np.int32)
    budget = _affordable(plan.state_budget or max(DEFAULT_STATE_BUDGET, 16 * graph.n))
    objective = "width" if min(task.most, task.enough) <= min(_SMALL_SOLUTION, graph.n) else "components"
    # With no sequence given, try a quick one, and search for a better one only if that explodes.
    for search_share, run_share in ((0.0, 0.2), (0.3, 1.0)):
        pairs = plan.pairs
        if pairs is None:
            pairs = narrow_sequence(graph, objective, False, plan.seed, clock.within(share=search_share))[0]
        final = plan.pairs is not None or run_share == 1.0 or replay.width(graph, pairs) <= 2
        attempt = clock.within(share=1.0 if final else run_share)
        status, steps, rows = engine.run(task, graph, pairs, budget, attempt.flag)
        if status == engine.GO_ON:
            return rows
        if final or clock.expired:
            break
    assert pairs is not None
    spent = f"its budget of {budget:,} states" if status == engine.OUT_OF_STATES else "time"
    raise LimitError(
        f"The twin-width program ran out of {spent} at step {steps:,} of {len(pairs):,}, on a sequence of "
        f"width {replay.width(graph, pairs)}. Try method='auto', a larger time_limit or state_budget, a "
        f"smaller k, or a better sequence with objective={objective!r}."
    )


def _affordable(budget: int) -> int:
    import psutil

    return min(budget, psutil.virtual_memory().available // (2 * _BYTES_PER_STATE), 2**27)


def chosen(n: int, rows: Array) -> Array:
    mask = np.zeros(n, bool)
    mask[rows[:, 0]] = True
    return mask
