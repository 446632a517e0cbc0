"""The paper's programs alone (`method="twin-width"`), with the time to find their sequence."""

import time
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
from scipy.optimize import LinearConstraint, milp
from scipy.sparse import csr_array

import tww_neo4j as tww
from benchmarks.common import Data, Report, Table, edge_array, in_fresh_process, timed, with_deadline

_NARROW = ("mulsol.i.1", "zeroin.i.1", "fpsol2.i.1", "miles250", "c-fat200-5", "hp_fire2", "hp_hc")


def _by_program(solver: Callable[..., Any], graph: tww.Graph) -> tuple[Any, float]:
    try:
        result, seconds = timed(solver, graph, method="twin-width", time_limit=10)
    except tww.LimitError:
        return "not solved", 10.0
    result.check()
    assert result.optimal
    return result.value, seconds


def programs(data: Data) -> Report:
    table = Table("graph", "problem", "proven value", "seconds")
    for name, graph in data.graphs(_NARROW):
        for solver in (tww.independent_set, tww.dominating_set)[: 2 if name.startswith("hp_") else 1]:
            value, seconds = _by_program(solver, graph)
            assert value in ("not solved", solver(graph).value)
            table.add(name, solver.__name__, value, seconds)
    solved = [seconds for *_, value, seconds in table.rows if value != "not solved"]
    return table.report(
        f"The optimum is proven in **{len(solved)} of {len(table.rows)}** cases, "
        f"each within {max(solved, default=0):.1f} s."
    )


def _substitution_graph(size: int, rng: np.random.Generator) -> tww.Graph:
    """A random graph on up to 9 nodes, with each node replaced in the same way."""
    outer = nx.gnp_random_graph(min(size, int(rng.integers(5, 10))), 0.5, seed=int(rng.integers(2**31)))
    shares = 1 + rng.multinomial(size - len(outer), np.full(len(outer), 1 / len(outer)))
    return tww.substitute(
        outer, {v: _substitution_graph(share, rng) for v, share in enumerate(shares) if share > 1}
    )


def _highs(n: int, edges: np.ndarray) -> tuple[str, float]:
    """It overruns its limit by minutes on programs this large, so it is stopped."""
    rows = csr_array(
        (np.ones(edges.size), edges.ravel(), 2 * np.arange(len(edges) + 1)), shape=(len(edges), n)
    )
    options = {"integrality": 1, "bounds": (0, 1), "options": {"time_limit": 60}}
    found, seconds = with_deadline(
        65, lambda: milp(-np.ones(n), constraints=LinearConstraint(rows, ub=1), **options)
    )
    if found is None or found.x is None:
        return "none", seconds
    return f"{round(-found.fun)}{'' if found.status == 0 else ', unproven'}", seconds


def substitution(data: Data) -> Report:
    table = Table(
        "nodes",
        "edges",
        "independent set",
        "seconds",
        "clique",
        "seconds",
        "HiGHS's independent set",
        "seconds",
    )
    longest, proven_by_highs = 0.0, 0
    for n in (2000, 3000):
        rng = np.random.default_rng(n)
        edges = rng.permutation(n)[edge_array(_substitution_graph(n, rng))]
        graph = tww.Graph.from_edges(edges, nodes=range(n))
        independent, independent_seconds = _by_program(tww.independent_set, graph)
        clique, clique_seconds = _by_program(tww.clique, graph)
        theirs, their_seconds = in_fresh_process(_highs, n, edges)
        assert "not solved" not in (independent, clique)
        table.add(
            n, len(edges), independent, independent_seconds, clique, clique_seconds, theirs, their_seconds
        )
        longest = max(longest, independent_seconds, clique_seconds)
        proven_by_highs += theirs.isdigit()
    return table.report(
        f"Each optimum is proven within **{longest:.1f} s**. "
        f"In a minute, HiGHS proves {proven_by_highs} of the {len(table.rows)} independent sets."
    )


def _forest(n: int, rng: np.random.Generator) -> np.ndarray:
    child = np.flatnonzero(rng.random(n) < 0.999)[1:]
    return np.column_stack((child, (rng.random(len(child)) * child).astype(int)))


def _unit_intervals(n: int, rng: np.random.Generator) -> np.ndarray:
    starts = np.cumsum(rng.uniform(0.1, 0.7, n))
    near = [np.flatnonzero(starts[gap:] - starts[:-gap] <= 1) for gap in range(1, 11)]
    return np.concatenate([np.column_stack((left, left + gap)) for gap, left in enumerate(near, 1)])


def _processor_time(solver: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.process_time()
    return solver(*arguments, **options), time.process_time() - began


def linear_time(data: Data) -> Report:
    table = Table("family", "problem", "50,000 nodes, seconds", "500,000 nodes, seconds", "ratio")
    options = {"method": "twin-width", "time_limit": 600}
    for family, edges_of in (("forest", _forest), ("unit interval", _unit_intervals)):
        times = []
        for n in (50_000, 500_000):
            rng = np.random.default_rng(0)
            graph = tww.Graph.from_edges(rng.permutation(n)[edges_of(n, rng)], nodes=range(n))
            heaviest, weighing = _processor_time(
                tww.independent_set, graph, k=5, weight=dict(enumerate(rng.random(n).tolist())), **options
            )
            cycle, matching = _processor_time(
                tww.find_subgraph, graph, nx.cycle_graph(4), induced=True, **options
            )
            assert heaviest.optimal and cycle.outcome == "impossible"
            times.append((weighing, matching))
        for problem, small, large in zip(("weighted k = 5", "absent induced 4-cycle"), *times):
            table.add(family, problem, small, large, large / small)
    ratios = table.column("ratio")
    return table.report(
        f"Ten times the nodes cost **{ratios.min():.1f} to {ratios.max():.1f} times** the time."
    )


BENCHMARKS = (programs, substitution, linear_time)
