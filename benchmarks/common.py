"""The data folder, timing, tables, and graphs that several benchmarks generate."""

import multiprocessing
import os
import re
import statistics
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import tww_neo4j as tww


class NoDataError(Exception):
    """A benchmark reads files, and no folder was named."""


class Data:
    def __init__(self, folder: Path | None, only: str) -> None:
        self._folder = folder
        self.only = only

    @property
    def folder(self) -> Path:
        if self._folder is None:
            raise NoDataError
        return self._folder

    @property
    def jobs(self) -> Path:
        return self.folder.parent / "jobs"

    @cached_property
    def reference(self) -> pd.DataFrame:
        table = pd.read_csv(self.folder / "reference.csv")
        return table.assign(name=table.file.str.extract(r"/(.*?)(?:\.gr)?\.xz$")[0])

    def graph(self, name: str) -> tww.Graph:
        return tww.read_graph(self.folder / self.reference.file[self.reference.name == name].iloc[0])

    def graphs(self, names: Iterable[str]) -> Iterator[tuple[str, tww.Graph]]:
        return ((name, self.graph(name)) for name in names if re.search(self.only, name))

    def folder_of(self, folder: str) -> list[str]:
        return list(self.reference.name[self.reference.file.str.startswith(f"{folder}/")].unique())

    def values(self, quantity: str, folder: str = "", source: str = "") -> dict[str, int]:
        rows = self.reference[
            (self.reference.quantity == quantity) & self.reference.file.str.startswith(folder)
        ]
        rows = rows[rows.source.str.contains(source)]
        return dict(zip(rows.name, rows.value.astype(int).tolist()))

    def proven(self, quantity: str) -> set[str]:
        return set(
            self.reference.name[(self.reference.quantity == quantity) & (self.reference.proven == "yes")]
        )


def timed(function: Callable[..., Any], *arguments: Any, **options: Any) -> tuple[Any, float]:
    began = time.perf_counter()
    return function(*arguments, **options), time.perf_counter() - began


def median_time(repeats: int, function: Callable[..., Any], *arguments: Any, **options: Any) -> float:
    return statistics.median(timed(function, *arguments, **options)[1] for _ in range(repeats))


def mean_ratio(ratios: Iterable[float]) -> float:
    return statistics.geometric_mean(list(ratios) or [1.0])


class Report(NamedTuple):
    verdict: str
    table: str = ""


class Table:
    """Rows also go to standard error as they come, since a benchmark can take many minutes."""

    def __init__(self, *columns: str, formats: dict[str, str] | None = None) -> None:
        """`formats` says how some columns are shown, so that their cells can stay numbers."""
        self.columns, self.rows = columns, []
        self._formats = formats or {}

    def _shown(self, cells: tuple[Any, ...]) -> str:
        return _line(
            format(cell, self._formats[name]) if name in self._formats and cell is not None else cell
            for name, cell in zip(self.columns, cells)
        )

    def add(self, *cells: Any) -> None:
        self.rows.append(cells)
        print(self._shown(cells), file=sys.stderr, flush=True)

    def column(self, name: str) -> np.ndarray:
        return np.array([row[self.columns.index(name)] for row in self.rows])

    def report(self, verdict: str) -> Report:
        lines = [_line(self.columns), "|---" * len(self.columns) + "|", *map(self._shown, self.rows)]
        return Report(verdict, "\n".join(lines))


def _line(cells: Iterable[Any]) -> str:
    def text(cell: Any) -> str:
        if isinstance(cell, bool | np.bool_):
            return "yes" if cell else "no"
        if isinstance(cell, float):
            return f"{cell:,.0f}" if cell >= 100 else f"{cell:.3g}"
        return f"{cell:,}" if isinstance(cell, int | np.integer) else "" if cell is None else str(cell)

    return "| " + " | ".join(map(text, cells)) + " |"


def edge_array(graph: tww.Graph) -> np.ndarray:
    """Edges as positions in `graph.nodes`, for peers."""
    tails, heads = graph.to_scipy().nonzero()
    return np.column_stack((tails, heads))[tails < heads].astype(np.int64)


def to_igraph(graph: tww.Graph) -> Any:
    import igraph

    return igraph.Graph(len(graph), edge_array(graph).tolist())


def random_graph(n: int, m: int) -> tww.Graph:
    return tww.Graph.from_edges(np.random.default_rng(0).integers(n, size=(m, 2)), nodes=range(n))


def perturbed(graph: tww.Graph, replace_nodes: bool) -> tww.Graph:
    """n / 200 random edges added and as many removed; optionally as many nodes swapped for new ids."""
    rng, n = np.random.default_rng(0), len(graph)
    count, edges, ids = max(1, n // 200), edge_array(graph), graph.nodes.to_numpy().copy()
    edges = np.concatenate(
        (np.delete(edges, rng.choice(len(edges), count), axis=0), rng.integers(n, size=(count, 2)))
    )
    if replace_nodes:
        ids[rng.choice(n, count, replace=False)] = ids.max() + 1 + np.arange(count)
    return tww.Graph.from_edges(ids[edges], nodes=ids)


def peak_mebibytes() -> float:
    """Of this process. Unlike getrusage, this does not count the parent that started it."""
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) / 1024


def with_deadline(seconds: float, function: Callable[[], Any]) -> tuple[Any, float]:
    """(answer, seconds) from a child process, or (None, the limit): for peers that honour no time limit."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=lambda: theirs.send(timed(function)))
    child.start()
    answer = ours.recv() if ours.poll(seconds) else (None, seconds)
    child.kill()
    child.join()
    return answer


@contextmanager
def on_one_core() -> Iterator[None]:
    """Holds this thread, and the threads that it starts, to one core."""
    allowed = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, allowed)


def in_fresh_process(function: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()
