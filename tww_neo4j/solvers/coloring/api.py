"""`coloring` and `homogeneous_pair`."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tww_neo4j.contraction.build import build
from tww_neo4j.contraction.partition import Bicliques
from tww_neo4j.contraction.sequence import ContractionSequence, given_sequence
from tww_neo4j.errors import InputError
from tww_neo4j.graph.graph import Graph, as_graph
from tww_neo4j.runtime.clock import Clock, timed
from tww_neo4j.runtime.jit import Array
from tww_neo4j.runtime.limits import one_of, whole_number
from tww_neo4j.solvers.coloring.auto import Descent, close_gaps, count_colors
from tww_neo4j.solvers.coloring.backward import color_backwards
from tww_neo4j.solvers.coloring.greedy import dsatur
from tww_neo4j.solvers.constraints import refuse
from tww_neo4j.solvers.portfolio import portfolio
from tww_neo4j.solvers.results import ColoringResult, PairResult


@portfolio
def coloring(
    graph: Any,
    *,
    k: int | None = None,
    fixed: str | Mapping[Any, int] | None = None,
    start: Any = None,
    method: str = "auto",
    sequence: Any = None,
    time_limit: float | None = None,
    seed: int = 0,
    client: Any = None,
) -> ColoringResult:
    """Give adjacent nodes different colours, using as few as possible. The colouring is always proper.

    Args:
        k: stop at k colours or fewer. See `outcome`.
        fixed: colours that some nodes must get, as a mapping or the name of a node property.
        start: an earlier result or its colours, to be repaired and kept close to.
        method: `auto`, or `twin-width` for Section 5 of the paper alone. On a sequence of width d that
            uses at most d + 2 colours without triangles, and (d + 2) ** (ω - 1) with cliques of size ω.

    The other arguments are those of `independent_set`.

    >>> coloring([("a", "b"), ("b", "c")]).value
    2
    """
    graph = as_graph(graph)
    one_of("method", method, ("auto", "twin-width"))
    k = None if k is None else whole_number("k", k)
    given, preset = given_sequence(graph, sequence), _preset(graph, fixed, k)
    pinned = preset >= 0
    if method == "twin-width" and pinned.any():
        raise InputError("method='twin-width' cannot honour fixed colours. Use 'auto'.")
    earlier = None if start is None else _repaired(graph, start, preset)

    def search(clock: Clock) -> Descent:
        if method == "twin-width":
            chosen = build(graph, "width", seed, clock.within(share=0.8)) if given is None else given
            colors = _by_sequence(chosen, clock.abort)
            return Descent(graph._csr, preset if colors is None else colors, method, pinned, k)
        fresh, name = dsatur(graph._csr, preset), "DSATUR"
        if given is not None and not pinned.any():
            colors = _by_sequence(given, clock.abort if clock.expired else clock.within(share=0.2).flag)
            if colors is not None and count_colors(colors) < count_colors(fresh):
                fresh, name = colors, "twin-width"
        if earlier is not None:
            kept = Descent(graph._csr, earlier, "start", pinned, k)
            far_behind = kept.value > count_colors(fresh)
            kept.run(clock.within(share=0.5 if far_behind else 1.0), seed)
            if kept.value <= count_colors(fresh):
                return kept
        descent = Descent(graph._csr, fresh, name, pinned, k)
        descent.run(clock, seed)
        return descent

    best = timed("colouring", time_limit, search)
    return ColoringResult(graph, close_gaps(best.colors, pinned), best.bound, best.method, k)


def _by_sequence(sequence: ContractionSequence, stop: Array) -> Array | None:
    return color_backwards(sequence.graph._csr, sequence._tree, Bicliques(sequence)._across, stop)


def _is_color(value: Any) -> bool:
    return (
        isinstance(value, Real)
        and not isinstance(value, bool)
        and 0 <= float(value) < 2**31
        and value % 1 == 0
    )


def _clashing(graph: Graph, colors: Array) -> Array:
    """The edges whose ends have the same colour."""
    edges = graph._csr.edges()
    return edges[(colors[edges[:, 0]] == colors[edges[:, 1]]) & (colors[edges[:, 0]] >= 0)]


def _preset(graph: Graph, fixed: Any, k: int | None) -> Array:
    colors = np.full(len(graph), -1, np.int32)
    if fixed is None or len(graph) == 0:
        return colors
    if isinstance(fixed, str):
        values = zip(graph.nodes.tolist(), graph._property(fixed))
        fixed = {node: color for node, color in values if color is not None}
    if not isinstance(fixed, Mapping | pd.Series):
        raise InputError(
            f"fixed must be a mapping from nodes to colours, or a property's name, not {fixed!r}."
        )
    for node, color in fixed.items():
        if not _is_color(color):
            raise InputError(f"The fixed colour of node {node!r} is {color!r}, not a whole number from 0.")
    colors[graph._locate(fixed.keys(), "node with a fixed colour")] = [color for _, color in fixed.items()]
    refuse(
        graph, np.isin(np.arange(len(graph)), _clashing(graph, colors)), "are adjacent, with one fixed colour"
    )
    if k is not None:
        refuse(graph, colors >= k, f"have a fixed colour beyond the k={k} that are numbered from 0")
    return colors


def _repaired(graph: Graph, start: Any, preset: Array) -> Array:
    start = start.colors if isinstance(start, ColoringResult) else start
    if not isinstance(start, Mapping | pd.Series):
        raise InputError(
            f"start must be an earlier colouring or a mapping from nodes to colours, not {start!r}."
        )
    vertices = graph._find(start.keys())
    values = np.array([color if _is_color(color) else -1 for _, color in start.items()], np.int32)
    colors = np.full(len(graph), -1, np.int32)
    colors[vertices[vertices >= 0]] = values[vertices >= 0]
    colors = np.where(preset >= 0, preset, colors)
    # Of two that clash, the one with fewer neighbours is easier to recolour.
    u, v = _clashing(graph, colors).T
    burden = np.where(preset >= 0, len(graph), graph._csr.degrees)
    colors[np.where(burden[u] < burden[v], u, v)] = -1
    return dsatur(graph._csr, colors)


def homogeneous_pair(
    graph: Any, *, sequence: Any = None, time_limit: float | None = None, seed: int = 0
) -> PairResult:
    """Two disjoint sets with all edges between them or none, of at least n / (d + 4) nodes each (Section 5).

    d is the width of the sequence. With fewer than two nodes, `right` is empty.
    """
    graph = as_graph(graph)
    chosen, n = given_sequence(graph, sequence), len(graph)
    if chosen is None:
        chosen = timed("homogeneous pair", time_limit, lambda clock: build(graph, "width", seed, clock))
    if n < 2:
        return PairResult(graph, np.arange(n), np.arange(0), False)
    # The first part to reach the size is under twice that, and its d red neighbours are all smaller.
    part = int(np.argmax(chosen._tree.size * (chosen.width + 4) >= n))
    left = np.sort(chosen._tree.members(part))
    links = np.bincount(np.concatenate([graph._csr.row(v) for v in left]), minlength=n)
    links[left] = -1
    complete, apart = np.flatnonzero(links == len(left)), np.flatnonzero(links == 0)
    return PairResult(graph, left, max(complete, apart, key=len), len(complete) >= len(apart))
