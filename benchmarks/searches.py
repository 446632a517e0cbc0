"""The default method against reference values, networkx, KaMIS and igraph."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from networkx.algorithms.approximation import min_weighted_dominating_set

import tww_neo4j as tww
from benchmarks.common import (
    Data,
    Report,
    Table,
    edge_array,
    in_fresh_process,
    mean_ratio,
    perturbed,
    timed,
    to_igraph,
    with_deadline,
)

_OURS = ("graph", "reference", "tww", "bound", "seconds")


def _row(
    data: Data, quantity: str, name: str, solver: Callable[..., Any], graph: tww.Graph, **options: Any
) -> list[Any]:
    result, seconds = timed(solver, graph, **options)
    result.check()
    reference = data.values(quantity).get(name)
    # A reference value was reached by someone, so no bound may exclude it.
    if reference is not None:
        assert (
            result.bound >= reference
            if quantity in ("clique", "independent_set")
            else result.bound <= reference
        )
    return [name, reference, result.value, result.bound, seconds]


def _proofs(table: Table) -> str:
    return f"proven on **{(table.column('tww') == table.column('bound')).sum()} of {len(table.rows)}**"


def _kamis(n: int, edges: np.ndarray) -> tuple[int, float]:
    import chszlablib

    graph = chszlablib.Graph.from_edge_list(edges.tolist(), num_nodes=n)
    found, seconds = timed(chszlablib.IndependenceProblems.redumis, graph, time_limit=10)
    return int(found.size), seconds


def independent_set(data: Data) -> Report:
    table = Table(*_OURS, "KaMIS", "KaMIS seconds", "networkx", "networkx seconds")
    for name, graph in data.graphs(data.values("independent_set")):
        plain = graph.to_networkx()
        theirs = with_deadline(10, lambda plain=plain: len(nx.maximal_independent_set(plain, seed=0)))
        ours = _row(data, "independent_set", name, tww.independent_set, graph)
        table.add(*ours, *in_fresh_process(_kamis, len(graph), edge_array(graph)), *theirs)
    level = table.column("tww") >= np.maximum(table.column("reference"), table.column("KaMIS"))
    return table.report(f"At least KaMIS's value on **{level.sum()} of {len(level)}**, {_proofs(table)}.")


def dominating_set(data: Data) -> Report:
    table = Table(*_OURS, "networkx", "networkx seconds")
    for name, graph in data.graphs(data.values("dominating_set", "real")):
        plain = graph.to_networkx()
        theirs = with_deadline(10, lambda plain=plain: len(min_weighted_dominating_set(plain)))
        table.add(*_row(data, "dominating_set", name, tww.dominating_set, graph), *theirs)
    level = table.column("tww") <= table.column("reference")
    return table.report(
        f"The reference value or better on **{level.sum()} of {len(level)}**, {_proofs(table)}."
    )


def pace_domination(data: Data) -> Report:
    table = Table(*_OURS)
    for quantity, solver in (("dominating_set", tww.dominating_set), ("hitting_set", tww.hitting_set)):
        for name, graph in data.graphs(data.values(quantity, "domination")):
            table.add(*_row(data, quantity, name, solver, graph, time_limit=60))
    excess = table.column("tww") / table.column("reference") - 1
    return table.report(f"At worst **{excess.max():.2%}** above the best known value.")


def clique(data: Data) -> Report:
    table = Table(*_OURS, "networkx", "networkx seconds")
    for name, graph in data.graphs(data.folder_of("clique") + data.folder_of("real")):
        plain = graph.to_networkx()
        theirs = with_deadline(10, lambda plain=plain: nx.max_weight_clique(plain, weight=None)[1])
        table.add(*_row(data, "clique", name, tww.clique, graph), *theirs)
    level = [row[2] == row[1] for row in table.rows if row[1] is not None]
    finished = sum(size is not None for size in table.column("networkx"))
    return table.report(
        f"The reference value on **{sum(level)} of the {len(level)}** that have one, {_proofs(table)}. "
        f"networkx finishes on {finished}."
    )


def coloring(data: Data) -> Report:
    table = Table(*_OURS, "networkx DSATUR", "networkx seconds")
    for name, graph in data.graphs(data.values("chromatic_number")):
        plain = graph.to_networkx()
        theirs = with_deadline(10, lambda plain=plain: len(set(nx.greedy_color(plain, "DSATUR").values())))
        table.add(*_row(data, "chromatic_number", name, tww.coloring, graph), *theirs)
    excess = table.column("tww") - table.column("reference")
    is_hard = np.isin(table.column("graph"), data.folder_of("hard"))
    worse = (table.column("tww") > table.column("networkx DSATUR").astype(float)).sum()
    return table.report(
        f"The reference value on **{(excess <= 0).sum()} of {len(excess)}**, at worst {excess.max()} above it; "
        f"more colours than networkx on {worse}. "
        f"On those of `hard/`, **{excess[is_hard].mean():.2f}** above on average."
    )


def exams(data: Data) -> Report:
    jobs = data.jobs
    reference = pd.read_csv(jobs / "reference.csv").query("quantity == 'fewest slots'")
    table = Table(*_OURS)
    for file, slots in zip(reference.file, reference.value):
        if not re.search(data.only, file):
            continue
        sittings = pd.read_csv(jobs / file)
        conflicts = tww.Graph.from_edges(
            sittings.merge(sittings, on="student")[["exam_x", "exam_y"]].to_numpy()
        )
        result, seconds = timed(tww.coloring, conflicts)
        result.check()
        assert result.bound <= slots
        table.add(Path(file).name.removesuffix(".csv.xz"), slots, result.value, result.bound, seconds)
    level = table.column("tww") <= table.column("reference")
    return table.report(f"The reference value on **{level.sum()} of {len(level)}**, {_proofs(table)}.")


def radii(data: Data) -> Report:
    table = Table("graph", "problem", "tww", "bound", "seconds")
    for name, graph in data.graphs(["email-Enron"]):
        for solver, argument, values in (
            (tww.dominating_set, "radius", (2, 3, 4)),
            (tww.scattered_set, "distance", (3, 4, 5)),
        ):
            for value in values:
                result, seconds = timed(solver, graph, **{argument: value})
                result.check()
                table.add(name, f"{solver.__name__}, {argument} {value}", result.value, result.bound, seconds)
    return table.report(f"The value is {_proofs(table)}.")


def subgraph(data: Data) -> Report:
    table, ratios = (
        Table("graph", "patterns", "found", "impossible", "undecided", "igraph undecided", "times as fast"),
        [],
    )
    for name, graph in data.graphs(("jazz", "power", "minnesota-roads", "ca-GrQc", "hp_fire1", "reactome")):
        host, outcomes, here, silent = to_igraph(graph), [], [], 0
        for size in range(4, 11):
            pattern = nx.compose(
                nx.random_labeled_tree(size, seed=size), nx.gnp_random_graph(size, 0.2, seed=size)
            )
            shape, induced = to_igraph(tww.Graph.from_networkx(pattern)), size % 2 == 1
            result, seconds = timed(tww.find_subgraph, graph, pattern, induced=induced)
            result.check()
            peers = [with_deadline(2, lambda h=host, s=shape, i=induced: h.subisomorphic_lad(s, induced=i))]
            if not induced:
                peers.append(with_deadline(2, lambda h=host, s=shape: h.subisomorphic_vf2(s)))
            verdicts = {verdict for verdict, _ in peers} - {None}
            assert result.outcome == "undecided" or verdicts <= {result.outcome == "found"}
            outcomes.append(result.outcome)
            here.append(min(time for _, time in peers) / seconds)
            silent += not verdicts
        ratios += here
        table.add(
            name,
            len(here),
            *map(outcomes.count, ("found", "impossible", "undecided")),
            silent,
            mean_ratio(here),
        )
    return table.report(
        f"In geometric mean **{mean_ratio(ratios):.1f} times** as fast as igraph's faster method. No answer differs."
    )


def reruns(data: Data) -> Report:
    table = Table(
        "problem",
        "graphs",
        "most nodes changed",
        "on",
        "most behind a fresh run",
        formats={"most nodes changed": ".1%"},
    )
    for solver in (tww.independent_set, tww.dominating_set, tww.coloring):
        changes, behind = {}, []
        for name, graph in data.graphs(data.folder_of("real")):
            earlier, changed = solver(graph), perturbed(graph, replace_nodes=False)
            rerun, fresh = solver(changed, start=earlier), solver(changed)
            rerun.check()
            moved = (
                (rerun.colors != earlier.colors).sum()
                if solver is tww.coloring
                else len(set(rerun.nodes) ^ set(earlier.nodes))
            )
            changes[name] = moved / len(graph)
            behind.append((fresh.value - rerun.value) * (1 if solver is tww.independent_set else -1))
        worst = max(changes, key=changes.__getitem__)
        table.add(solver.__name__, len(changes), changes[worst], worst, max(behind))
    most_changed = table.column("most nodes changed").max()
    most_behind = table.column("most behind a fresh run").max()
    lag = f"at most {most_behind}" if most_behind > 0 else "never"
    return table.report(
        f"After a small change to the graph, a rerun changes at most **{most_changed:.1%}** of the nodes. "
        f"Its value is {lag} behind that of a fresh run."
    )


BENCHMARKS = (
    independent_set,
    dominating_set,
    pace_domination,
    radii,
    clique,
    coloring,
    exams,
    subgraph,
    reruns,
)
