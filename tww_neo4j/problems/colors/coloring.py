"""`coloring`."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.contraction.build import build
from tww_neo4j.contraction.sequence import ContractionSequence, given_sequence
from tww_neo4j.errors import InputError
from tww_neo4j.graph.csr import Csr
from tww_neo4j.graph.graph import Graph, Weight
from tww_neo4j.graph.sources import as_graph
from tww_neo4j.paper.coloring import color_backwards
from tww_neo4j.problems.colors.groups import Groups
from tww_neo4j.problems.colors.on_hubs import color_hubs
from tww_neo4j.problems.colors.result import ColoringResult, Colors
from tww_neo4j.problems.colors.rules import Rules, clashing, is_color
from tww_neo4j.problems.colors.timetable import timetable
from tww_neo4j.problems.common.portfolio import portfolio
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import checked_seed, one_of
from tww_neo4j.runtime.notices import warn
from tww_neo4j.search.coloring.descent import Descent, close_gaps, count_colors
from tww_neo4j.search.coloring.greedy import dsatur

_SEQUENCE_SHARE = 0.8  # of the time, for building a sequence when only the paper's colouring may run
_BACKWARD_SHARE = 0.2  # for the paper's colouring as a first answer
_START_SHARE = 0.5  # for improving an earlier colouring that is worse than a fresh one


@portfolio
def coloring(
    graph: Any,
    *,
    k: int | None = None,
    fixed: str | Mapping[Any, int] | None = None,
    capacity: float | Sequence[float] | None = None,
    size: Weight | None = None,
    allowed: str | Mapping[Any, Iterable[int]] | None = None,
    together: str | Mapping[Any, Any] | None = None,
    balance: bool = False,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    client: Any = None,
) -> ColoringResult:
    """Give adjacent nodes different colours, using as few as possible.

    Args:
        graph: a `Graph`, a networkx graph, a scipy matrix, a table or list of edges, or a file's path.
        k: stop at k colours or fewer, numbered from 0. See `outcome`.
        fixed: colours that some nodes must get, as a mapping or the name of a node property.
        capacity: the most that one colour holds: a number, or a list with one for each colour.
        size: what each node takes of that, as a mapping or a property's name. By default 1.
        allowed: in the same way, the colours that some nodes may get.
        together: in the same way, the name of a group whose nodes all get one colour.
        balance: make the fullest colour as small as possible: among k colours, or else among the fewest.
        start: an earlier result or its colours, to be repaired and kept close to.
        method: `auto`, or `twin-width` for Section 5 of the paper alone. On a sequence of width d that
            uses at most d + 2 colours without triangles, and (d + 2) ** (ω - 1) with cliques of size ω.
        sequence: by default the graph's own. `auto` tries the paper's colouring on it as a first answer, and
            `twin-width` builds one if there is none.
        time_limit: seconds, 10 by default; 0 gives the first answer, unimproved.
        seed: seeds the search.
        client: a Dask client, to search with a seed for each of its threads.

    Returns:
        A colouring that is always proper. It has the fewest colours only if `optimal`; none has fewer than `bound`.

    Raises:
        InputError: an argument is not valid, or the rules contradict each other on some nodes, which it names.

    >>> coloring([("a", "b"), ("b", "c")]).value
    2
    """
    graph = as_graph(graph)
    one_of("method", method, ("auto", "twin-width"))
    seed = checked_seed(seed)
    given = given_sequence(graph, sequence)
    rules = Rules.of(graph, k, fixed, capacity, size, allowed, together, balance)
    has_rules = rules.need_rooms or rules.group is not None or bool((rules.fixed >= 0).any())
    if method == "twin-width" and has_rules:
        raise InputError("method='twin-width' cannot honour fixed colours or other rules. Use 'auto'.")
    if sequence is not None and has_rules:
        warn(
            "The paper's colouring cannot honour fixed colours or other rules, so no use is made of `sequence`."
        )
    groups = Groups(graph, rules)
    earlier = None if start is None else groups.any_of(_earlier_colors(graph, start))

    def search(clock: Clock) -> Colors:
        if rules.need_rooms and len(graph):
            return timetable(
                groups, rules, np.full(groups.count, -1) if earlier is None else earlier, seed, clock
            )
        if method == "twin-width":
            repaired = None if earlier is None else _repaired(groups.graph, earlier, groups.fixed)
            best = _by_the_paper(graph, given, repaired, rules.k, seed, clock)
        else:
            solve = partial(_by_search, None if has_rules else given, rules.k, seed, clock)
            if groups.hubs and given is None:
                return color_hubs(groups.hubs, groups.fixed, earlier, rules.k, solve)
            best = solve(groups.graph, groups.fixed, earlier, 0)
        return Colors(best.colors, best.bound, best.method)

    found = timed("colouring", time_limit, search)
    colors = found.colors if rules.tell_colors_apart else close_gaps(found.colors, groups.fixed >= 0)
    return ColoringResult(graph, found._replace(colors=colors[groups.of_vertex]), rules)


def _by_the_paper(
    graph: Graph,
    given: ContractionSequence | None,
    earlier: Array | None,
    k: int | None,
    seed: int,
    clock: Clock,
) -> Descent:
    chosen = build(graph, "width", seed, clock.within(share=_SEQUENCE_SHARE)) if given is None else given
    colors = _backwards(chosen, clock.abort)
    colors = np.full(len(graph), -1, np.int32) if colors is None else colors
    none_fixed = np.zeros(len(graph), bool)
    if earlier is not None and count_colors(earlier) <= count_colors(colors):
        return Descent(graph.csr, earlier, "start", none_fixed, k)
    return Descent(graph.csr, colors, "twin-width", none_fixed, k)


def _by_search(
    given: ContractionSequence | None,
    k: int | None,
    seed: int,
    clock: Clock,
    graph: Csr,
    fixed: Array,
    earlier: Array | None,
    least: int,
) -> Descent:
    """So many colours are needed anyway as `least` says."""
    is_fixed = fixed >= 0
    fresh = Descent(graph, *_first_answer(graph, fixed, given, clock), is_fixed, k, least)
    if earlier is not None:
        kept = Descent(graph, _repaired(graph, earlier, fixed), "start", is_fixed, k, least)
        kept.run(clock.within(share=_START_SHARE if kept.value > fresh.value else 1.0), seed)
        if kept.value <= fresh.value:
            return kept
        fresh.bound = kept.bound
    fresh.run(clock, seed)
    return fresh


def _first_answer(
    graph: Csr, fixed: Array, sequence: ContractionSequence | None, clock: Clock
) -> tuple[Array, str]:
    """(colours, method)."""
    greedy = dsatur(graph, fixed)
    if sequence is not None:
        backward = _backwards(
            sequence, clock.abort if clock.expired else clock.within(share=_BACKWARD_SHARE).flag
        )
        if backward is not None and count_colors(backward) < count_colors(greedy):
            return backward, "twin-width"
    return greedy, "DSATUR"


def _backwards(sequence: ContractionSequence, stop: Array) -> Array | None:
    return color_backwards(sequence.graph.csr, sequence.undirected_partition, stop)


def _earlier_colors(graph: Graph, start: Any) -> Array:
    start = start.colors if isinstance(start, ColoringResult) else start
    if not isinstance(start, Mapping | pd.Series):
        raise InputError(
            f"start must be an earlier colouring or a mapping from nodes to colours, not {start!r}."
        )
    vertices = graph.find(start.keys())
    values = np.array([color if is_color(color) else -1 for _, color in start.items()], np.int32)
    colors = np.full(len(graph), -1, np.int32)
    colors[vertices[vertices >= 0]] = values[vertices >= 0]
    return colors


def _repaired(graph: Csr, start: Array, fixed: Array) -> Array:
    colors = np.where(fixed >= 0, fixed, start)
    # Of two that clash, the one with fewer neighbours is easier to recolour.
    u, v = clashing(graph, colors).T
    burden = np.where(fixed >= 0, graph.n, graph.degrees)
    colors[np.where(burden[u] < burden[v], u, v)] = -1
    return dsatur(graph, colors)
