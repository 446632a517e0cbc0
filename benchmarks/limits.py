"""Whether calls end on time, and whether answers stay good on both sides of `auto`'s size thresholds."""

import re
import threading
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import psutil

import tww_neo4j as tww
from benchmarks.common import Data, Report, Table, edge_array, random_graph, timed

_EDGES = 1_000_000
_WARMING_EDGES = 2000
_PATTERN = nx.petersen_graph()


def _graph(*columns: np.ndarray) -> tww.Graph:
    edges = np.column_stack(columns)
    return tww.Graph.from_edges(edges, nodes=range(edges.max() + 1))


def _star(m: int) -> tww.Graph:
    return _graph(np.zeros(m, int), np.arange(1, m + 1))


def _wheel(m: int) -> tww.Graph:
    rim = np.arange(1, m // 2 + 1)
    return _graph(np.concatenate((0 * rim, rim)), np.concatenate((rim, np.roll(rim, 1))))


def _spider(m: int) -> tww.Graph:
    knees = np.arange(1, m // 2 + 1)
    return _graph(np.concatenate((0 * knees, knees)), np.concatenate((knees, knees + m // 2)))


def _path(m: int) -> tww.Graph:
    return _graph(np.arange(m), np.arange(1, m + 1))


def _dense(m: int) -> tww.Graph:
    n = round((4 * m) ** 0.5)
    return _graph(*np.nonzero(np.triu(np.random.default_rng(0).random((n, n)) < 0.5, 1)))


def _bipartite(m: int) -> tww.Graph:
    rng, side = np.random.default_rng(0), m // 20
    return _graph(rng.integers(side, size=m), side + rng.integers(side, size=m))


_SHAPES = {
    "star": _star,
    "wheel": _wheel,
    "spider": _spider,
    "path": _path,
    "dense": _dense,
    "bipartite": _bipartite,
}


def _weighted(graph: tww.Graph) -> tww.Graph:
    degrees = np.asarray(graph.to_scipy().sum(axis=1, dtype=np.int64))
    graph.properties["w"] = degrees * np.random.default_rng(0).integers(90, 111, len(graph))
    return graph


def _incidences(graph: tww.Graph, edges_are_sets: bool) -> tww.Graph:
    """The graph's edges and nodes as sets and elements, one way round or the other."""
    ends = edge_array(graph).ravel()
    family = _weighted(_graph(ends, len(graph) + np.arange(len(ends)) // 2))
    family.is_set = (np.arange(len(family)) >= len(graph)) == edges_are_sets
    return family


def _calls(graph: tww.Graph) -> Iterator[tuple[str, Callable[..., Any]]]:
    """Each k is just beyond the first answer, or with weights just within it, so that there is a search."""
    for solver, given, better in (
        (tww.independent_set, lambda: graph, 1),
        (tww.clique, lambda: graph, 1),
        (tww.scattered_set, lambda: graph, 1),
        (tww.dominating_set, lambda: graph, -1),
        (tww.vertex_cover, lambda: graph, -1),
        (tww.hitting_set, lambda: _incidences(graph, edges_are_sets=True), -1),
        (tww.set_packing, lambda: _incidences(graph, edges_are_sets=False), 1),
    ):
        name, call = solver.__name__, partial(solver, given())
        first = call(time_limit=0).value
        yield name, call
        yield f"{name}, k", partial(call, k=first + better)
        yield f"{name}, weight", partial(call, weight="w")
        yield f"{name}, k, weight", partial(call, k=max(1, first - better * (first // 20)), weight="w")
    yield "coloring", partial(tww.coloring, graph)
    yield "coloring, k", partial(tww.coloring, graph, k=tww.coloring(graph, time_limit=0).value - 1)
    yield "find_subgraph", partial(tww.find_subgraph, graph, _PATTERN, induced=True)
    yield "homogeneous_pair", partial(tww.homogeneous_pair, graph)
    yield "contraction_sequence", partial(tww.contraction_sequence, graph, objective="components")
    yield "bicliques", partial(tww.bicliques, graph)


def _running() -> int:
    return threading.active_count() + len(psutil.Process().children())


def time_limits(data: Data) -> Report:
    table = Table("graph", "calls", "most seconds beyond the first answer", "in", "left running")
    for shape, make in _SHAPES.items():
        if not re.search(data.only, shape):
            continue
        for _, call in _calls(_weighted(make(_WARMING_EDGES))):
            call(time_limit=0.05)
        idle, left, delays = _running(), 0, {}
        for name, call in _calls(_weighted(make(_EDGES))):
            first = timed(call, time_limit=0)[1]
            delays[name] = timed(call, time_limit=1)[1] - first
            left += _running() - idle
        slowest = max(delays, key=delays.__getitem__)
        table.add(shape, len(delays), delays[slowest], slowest, left)
    worst = table.column("most seconds beyond the first answer").max()
    return table.report(
        f"A limit of one second makes a call at most **{worst:.2f} s** longer than its first answer. "
        f"It leaves {table.column('left running').sum()} threads or processes running."
    )


def _priced(graph: tww.Graph) -> tww.Graph:
    graph.properties["w"] = np.random.default_rng(0).integers(50, 101, len(graph))
    return graph


def _band(n: int) -> tww.Graph:
    """A ring in which each node is joined to the next and the fourth next: narrow, but beyond the rules."""
    nodes = np.arange(n)
    return _graph(np.tile(nodes, 2), np.concatenate(((nodes + 1) % n, (nodes + 4) % n)))


def _with_triangles(m: int) -> tww.Graph:
    graph = _bipartite(m)
    corners = np.random.default_rng(1).integers(len(graph), size=(3, 5))
    return _graph(
        *np.concatenate((edge_array(graph).T, [corners.ravel(), np.roll(corners, 1, 0).ravel()]), axis=1)
    )


def _rings(count: int) -> tww.Graph:
    nodes = np.arange(7 * count)
    return _graph(nodes, nodes - nodes % 7 + (nodes + 1) % 7)


def _gnp(n: int, density: float) -> tww.Graph:
    return tww.Graph.from_networkx(nx.fast_gnp_random_graph(n, density, seed=0))


def _sparse(m: int) -> tww.Graph:
    return random_graph(m // 5, m)


def _of_size(solver: Callable[..., Any], share: float) -> Callable[[tww.Graph], Any]:
    return lambda graph: solver(_priced(graph), k=round(share * len(graph)), weight="w")


def _by_price(solver: Callable[..., Any]) -> Callable[[tww.Graph], Any]:
    return lambda graph: solver(_priced(graph), weight="w")


# What changes at the threshold, the solver, the graph of a size, and a size on each side.
_THRESHOLDS = (
    ("independent set: branching or HiGHS", tww.independent_set, partial(_gnp, density=0.05), (145, 155)),
    ("independent set: HiGHS's time", _by_price(tww.independent_set), _band, (11_001, 25_001)),
    ("independent set: HiGHS at all", _by_price(tww.independent_set), _with_triangles, (700_000, 800_000)),
    ("exactly k: HiGHS at all", _of_size(tww.independent_set, 0.1), _sparse, (700_000, 800_000)),
    ("clique: as an independent set", tww.clique, lambda percent: _gnp(1000, percent / 100), (29, 31)),
    ("domination: HiGHS's time", _by_price(tww.dominating_set), _path, (11_000, 40_000)),
    ("domination: HiGHS at all", _by_price(tww.dominating_set), _path, (450_000, 550_000)),
    ("domination: batches of components", _by_price(tww.dominating_set), _rings, (1_000, 100_000)),
    ("at most k: HiGHS at all", _of_size(tww.dominating_set, 0.335), _path, (450_000, 550_000)),
    ("radius 3: the power graph", partial(tww.dominating_set, radius=3), _sparse, (85_000, 100_000)),
    ("distance 4: the power graph", partial(tww.scattered_set, distance=4), _sparse, (85_000, 100_000)),
    ("colouring: backtracking", tww.coloring, _sparse, (9_500, 11_500)),
    ("colouring: breeding", tww.coloring, partial(_gnp, density=0.02), (2_900, 3_100)),
)  # fmt: skip


def thresholds(data: Data) -> Report:
    table = Table("threshold", "nodes", "edges", "value", "bound", "seconds")
    jumps = []
    for name, solver, make, sizes in _THRESHOLDS:
        if not re.search(data.only, name):
            continue
        shares = []
        for graph in map(make, sizes):
            result, seconds = timed(solver, graph)
            result.check()
            table.add(name, len(graph), graph.edge_count, result.value, result.bound, seconds)
            grows_with_nodes = solver not in (tww.clique, tww.coloring)
            shares.append(result.value / len(graph) if grows_with_nodes else result.value)
        jumps.append(max(shares) / min(shares) - 1)
    return table.report(
        f"Where the default method changes its means, the answer moves by at most **{max(jumps):.1%}**. "
        f"No call takes over {table.column('seconds').max():.1f} s."
    )


BENCHMARKS = (time_limits, thresholds)
