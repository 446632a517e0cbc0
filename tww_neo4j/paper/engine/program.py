"""Running a forward program for a user: choosing a sequence, and stopping cleanly."""

from typing import Any, NamedTuple

import numpy as np

from tww_neo4j.contraction import replay
from tww_neo4j.contraction.sequence import given_sequence
from tww_neo4j.contraction.tree import restrict, union_tree
from tww_neo4j.contraction.width.search import narrow_sequence
from tww_neo4j.errors import LimitError
from tww_neo4j.graph.csr import Csr, ranks
from tww_neo4j.graph.graph import Graph
from tww_neo4j.paper.engine.forward import VERTEX, run
from tww_neo4j.paper.engine.merge import GO_ON, OUT_OF_STATES
from tww_neo4j.paper.engine.rules import Task
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import whole_number

DEFAULT_STATE_BUDGET = 1_000_000  # states alive at once
_LEAST_STATES_PER_VERTEX = 16
_MOST_STATES = 2**27  # the store's rows are numbered in 32 bits
_BYTES_PER_STATE = 420
_SMALL_SOLUTION = 8  # up to this size the width matters more than the red components
_POLYNOMIAL_WIDTH = 2  # Corollary 12: no better sequence is needed
# Shares of the time, where no sequence is given: for the run on a quick one, and the search for a better one.
_QUICK_RUN = 0.2
_SEARCH = 0.3


class ProgramOptions(NamedTuple):
    """What the user said about running a program."""

    pairs: Array | None = None
    state_budget: int | None = None
    seed: int = 0

    @classmethod
    def of(cls, graph: Graph, sequence: Any, state_budget: int | None, seed: int) -> "ProgramOptions":
        given = given_sequence(graph, sequence)
        if state_budget is not None:
            whole_number("state_budget", state_budget, least=1)
        return cls(None if given is None else given.vertex_pairs, state_budget, seed)

    def among(self, vertices: Array) -> "ProgramOptions":
        """For the subgraph on ascending vertices."""
        if self.pairs is None:
            return self
        n = len(self.pairs) + 1
        return self._replace(pairs=restrict(union_tree(n, self.pairs).merges, ranks(n, vertices)).pairs)


def run_program(rules: Any, task: Task, graph: Csr, options: ProgramOptions, clock: Clock) -> Array:
    """The (vertex, role) rows of the best solution, or none. Raises `LimitError` past either budget."""
    if graph.n == 0:
        return np.empty((0, 2), np.int32)
    budget = _budget(graph, options)
    is_small = min(task.most, task.enough) <= min(_SMALL_SOLUTION, graph.n)
    objective = "width" if is_small else "components"

    def sequence(share: float) -> Array:
        return narrow_sequence(
            graph, objective, prove=False, seed=options.seed, clock=clock.within(share=share)
        ).pairs

    # With no sequence given, try a quick one, and search for a better one only if that explodes.
    pairs = sequence(0.0) if options.pairs is None else options.pairs
    is_final = options.pairs is not None or replay.width(graph, pairs) <= _POLYNOMIAL_WIDTH
    outcome = run(rules, task, graph, pairs, budget, clock.within(share=1.0 if is_final else _QUICK_RUN).flag)
    if outcome.ending != GO_ON and not is_final and not clock.expired:
        pairs = sequence(_SEARCH)
        outcome = run(rules, task, graph, pairs, budget, clock.flag)
    if outcome.ending == GO_ON:
        return outcome.solution
    spent = f"its budget of {budget:,} states" if outcome.ending == OUT_OF_STATES else "time"
    raise LimitError(
        f"The twin-width program ran out of {spent} at step {outcome.steps:,} of {len(pairs):,}, on a sequence "
        f"of width {replay.width(graph, pairs)}. Try method='auto', a larger time_limit or state_budget, a "
        f"smaller k, or a better sequence with objective={objective!r}."
    )


def _budget(graph: Csr, options: ProgramOptions) -> int:
    import psutil

    wanted = options.state_budget or max(DEFAULT_STATE_BUDGET, _LEAST_STATES_PER_VERTEX * graph.n)
    half_of_the_memory = psutil.virtual_memory().available // (2 * _BYTES_PER_STATE)
    return min(wanted, half_of_the_memory, _MOST_STATES)


def members(n: int, solution: Array) -> Array:
    """A solution's vertices, as a mask."""
    mask = np.zeros(n, bool)
    mask[solution[:, VERTEX]] = True
    return mask
