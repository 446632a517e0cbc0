"""Contraction sequences against the PACE 2023 results and a one-pass greedy."""

import statistics

import numpy as np

import tww_neo4j as tww
from benchmarks.common import (
    Data,
    Report,
    Table,
    in_fresh_process,
    mean_ratio,
    median_time,
    on_one_core,
    peak_mebibytes,
    perturbed,
    timed,
)
from benchmarks.replay import width_of

_SEEDS = (0, 1, 2)


def _width_on_one_core(graph: tww.Graph, seed: int) -> tuple[int, float]:
    with on_one_core():
        sequence, seconds = timed(tww.contraction_sequence, graph, time_limit=20, seed=seed)
    return width_of(graph, sequence.pairs()), seconds


def width(data: Data) -> Report:
    table = Table("graph", "nodes", "GUTHM", "tww", "each seed", "most seconds")
    reference = data.values("width", source="GUTHM")
    for name, graph in data.graphs(reference):
        widths, seconds = zip(*(_width_on_one_core(graph, seed) for seed in _SEEDS))
        each = ", ".join(map(str, widths))
        table.add(name, len(graph), reference[name], statistics.median(widths), each, max(seconds))
    ratios = table.column("tww") / table.column("GUTHM")
    return table.report(
        f"tww's width is **{mean_ratio(ratios):.3f}** of GUTHM's in geometric mean, "
        f"**{np.median(ratios):.3f}** in the median, and {ratios.max():.2f} at worst. "
        f"It is narrower on {(ratios < 1).sum()} graphs, level on {(ratios == 1).sum()} "
        f"and wider on {(ratios > 1).sum()}."
    )


def exact_width(data: Data) -> Report:
    table, reference = Table("graph", "listed", "tww", "bound", "seconds"), data.values("width", "pace-exact")
    for name, graph in data.graphs(reference):
        sequence, seconds = timed(tww.contraction_sequence, graph, method="exact", time_limit=60)
        table.add(name, reference[name], width_of(graph, sequence.pairs()), sequence.bound, seconds)
    listed, ours, bounds = (table.column(name) for name in ("listed", "tww", "bound"))
    assert (bounds <= listed).all()
    table.rows = [row for row in table.rows if row[-1] >= 0.5 or row[1] != row[3]]
    return table.report(
        f"The listed width on **{(ours == listed).sum()} of {len(listed)}**, proven on {(ours == bounds).sum()}."
    )


def bicliques(data: Data) -> Report:
    table = Table("graph", "edges", "greedy", "tww", "changed: rebuilt", "repaired", "repair seconds")
    reference = data.values("bicliques")
    for name, graph in data.graphs(reference):
        sequence = tww.contraction_sequence(graph, objective="bicliques", time_limit=5)
        changed = perturbed(graph, replace_nodes=True)
        repaired, seconds = timed(tww.repair_sequence, sequence, changed)
        rebuilt = tww.contraction_sequence(changed, objective="bicliques", time_limit=5)
        found = tww.bicliques(graph, sequence=sequence)
        assert sum(len(left) * len(right) for left, right in found) == graph.edge_count
        table.add(name, graph.edge_count, reference[name], len(found), rebuilt.value, repaired.value, seconds)
    ratios = table.column("tww") / table.column("greedy")
    repairs = mean_ratio(table.column("repaired") / table.column("changed: rebuilt"))
    return table.report(
        f"tww needs **{mean_ratio(ratios):.3f}** of a greedy method's bicliques in geometric mean, "
        f"and {ratios.max():.3f} at worst. A repair needs {repairs:.3f} of a rebuild's, "
        f"and takes at most {table.column('repair seconds').max():.2f} s."
    )


def _first_passes(data: Data, name: str) -> list[float]:
    graph = data.graph(name)
    passes = [
        timed(tww.contraction_sequence, graph, objective=o, time_limit=0)[1] for o in ("width", "bicliques")
    ]
    return [graph.edge_count, *passes, peak_mebibytes()]


def _local_graph(n: int) -> tww.Graph:
    """Each node is joined to five random ones among the next fifty."""
    tails = np.repeat(np.arange(n), 5)
    return tww.Graph.from_edges(
        np.column_stack((tails, (tails + np.random.default_rng(0).integers(1, 51, 5 * n)) % n))
    )


def first_pass(data: Data) -> Report:
    table = Table("graph", "edges", "width, seconds", "bicliques, seconds", "peak MiB")
    for name in ("heuristic_034", "heuristic_148", "heuristic_184"):
        table.add(name, *in_fresh_process(_first_passes, data, name))
    star = tww.Graph.from_edges(np.column_stack((np.zeros(10**6, int), np.arange(1, 10**6 + 1))))
    for name, graph in (
        ("star", star),
        ("local, small", _local_graph(20_000)),
        ("local, large", _local_graph(200_000)),
    ):
        times = [
            median_time(1, tww.contraction_sequence, graph, objective=o, time_limit=0)
            for o in ("width", "bicliques")
        ]
        table.add(name, graph.edge_count, *times, None)
    small, large = table.rows[-2:]
    return table.report(
        f"Ten times the edges cost **{large[2] / small[2]:.1f} times** the time for width, "
        f"and **{large[3] / small[3]:.1f} times** for bicliques."
    )


BENCHMARKS = (width, exact_width, bicliques, first_pass)
