"""The anytime search for a small width, or for small red components.

Every piece of the graph gets a first pass. After that all cores work on whichever piece is worst: they
keep a beginning of its sequence, redo the rest in a varied style, and try to prove that no better exists.
"""

import math
import random
import threading

import numpy as np

from tww_neo4j.contraction import exact, replay
from tww_neo4j.contraction.classes import known_sequence
from tww_neo4j.contraction.lower_bounds import Prover, cheapest_first_merge
from tww_neo4j.contraction.modules import Piece, decompose
from tww_neo4j.contraction.sweep import UNLIMITED, Style, sweep
from tww_neo4j.contraction.tree import completed, ending_at_zero, no_pairs
from tww_neo4j.graph.csr import Csr, complement, is_dense
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array, working_time
from tww_neo4j.runtime.rng import generator
from tww_neo4j.runtime.threads import on_every_core

_STYLES = {
    "width": (
        Style(squares=0.0, squares_total=1.0, remoteness=0.3, noise=1e-5),
        Style(own=1.0, squares=0.0, leniency=0.0, remoteness=0.3, noise=0.0, in_order=True),
        Style(own=1.0, squares=0.1, leniency=0.0),
        Style(unlikeness=100.0, squares=0.0, leniency=0.0),
        Style(peak=1.0, squares=0.1),
        Style(own=1.0, squares=1.0, leniency=0.0),
        Style(peak=1.0, squares=0.01, size=0.1, in_order=True),
        Style(),
    ),
    "components": (
        Style(component=1.0, own=0.3, squares=0.0, share=0.1),
        Style(component=1.0, squares=0.3, share=0.1),
        Style(component=0.2, unlikeness=10.0, squares=0.1, share=0.1),
    ),
}
_PROVABLE_NODES, _PROVABLE_WIDTH = 200, 4  # `auto` looks for a proof within either


def greedy_pass(
    graph: Csr,
    objective: str,
    seed: int,
    stop: Array,
    prefix: Array | None = None,
    target: int = UNLIMITED,
    weights: Array | None = None,
    heavy: float = math.inf,
    give_up: int = UNLIMITED,
) -> tuple[Array, Array]:
    """A `sweep` in the default style. It depends on the seed alone, never on timing."""
    style = _STYLES[objective][0]._replace(reach=_reach(graph), shortlist=5, haste=_haste(graph))
    prefix = no_pairs() if prefix is None else prefix
    weights = np.zeros(graph.n) if weights is None else weights
    return sweep(graph, prefix, style, target, give_up, weights, heavy, generator(seed), stop)


def _haste(graph: Csr) -> float:
    return float(np.clip((graph.m / 2e6) ** 0.5, 0.06, 0.5))


def _reach(graph: Csr) -> int:
    return int(np.clip(20_000_000 // max(graph.n, 1), 150, 1500))


class _Search:
    """The best sequence of one piece, and the longest beginning found of a better one."""

    def __init__(self, piece: Piece, objective: str, seed: int, clock: Clock) -> None:
        self.vertices, self.objective = piece.vertices, objective
        # A graph and its complement have the same red edges at every step.
        self.graph = complement(piece.graph) if is_dense(piece.graph) else piece.graph
        self.style = _STYLES[objective][0]
        self.value, self.pairs, self.beginning = UNLIMITED, no_pairs(), no_pairs()
        self.attempts, self.pace = 0, 0.0
        self.prover: Prover | None = None
        self.lock = threading.Lock()
        known = known_sequence(piece.graph)
        self.method = "greedy" if known is None else "known class"
        if known is not None:
            self.offer_pairs(known, self.method)
        if known is None or (objective == "components" and self.value > 4):
            began = working_time()
            self.offer_pairs(completed(self.graph.n, self._first_pass(seed, clock)), "greedy")
            self.pace = working_time() - began

    def _first_pass(self, seed: int, clock: Clock) -> Array:
        # A target that starts at nothing and rises only when it must gives a third of the width that none does.
        target = 0 if self.objective == "width" else UNLIMITED
        return greedy_pass(self.graph, self.objective, seed, clock.abort, target=target)[0]

    def offer_pairs(self, pairs: Array, method: str) -> None:
        scores = replay.created(self.graph, pairs)[self.objective == "components"]
        self.offer(pairs, scores, self.style, method)

    def offer(self, pairs: Array, scores: Array, style: Style, method: str) -> bool:
        with self.lock:
            better = len(pairs) == self.graph.n - 1 and scores.max() < self.value
            if better:
                self.value, self.pairs, self.method = int(scores.max()), pairs, method
                self.beginning = no_pairs()
            good = int(np.argmax(np.append(scores, self.value) >= self.value))
            if good >= len(self.beginning):
                self.beginning, self.style = pairs[:good], style
            return bool(better)

    def restart(self, rng: random.Random, clock: Clock) -> None:
        n, value, styles = self.graph.n, self.value, _STYLES[self.objective]
        self.attempts += 1
        touring = self.attempts < len(styles)
        style = (
            styles[self.attempts] if touring else _varied(rng.choice((self.style, rng.choice(styles))), rng)
        )
        prefix = self.beginning
        if touring or rng.random() < 0.2:
            prefix = no_pairs()
        else:
            left = n - len(prefix)
            prefix = prefix[: max(0, n - int(left * (n / left) ** (rng.random() ** 1.5) + 3 * rng.random()))]
        # Spend on this attempt a small share of the time that is left, and more as attempts fail.
        cost = self.pace * (n - len(prefix)) / n + 1e-4
        effort = min(clock.remaining / (8 * cost), 1 + self.attempts / 4, 30.0)
        effort = max(1.0, effort) ** (0.5 + rng.random() / 2)
        style = style._replace(
            share=0.3 / effort**0.6,
            reach=int(_reach(self.graph) * effort**0.6),
            shortlist=int(5 * effort**0.3),
        )
        target = UNLIMITED
        if self.objective == "width":
            target = value - 1 - (int(value * 0.25 * rng.random() ** 2) if not len(prefix) else 0)
        seed = generator(rng.getrandbits(63))
        pairs, scores = sweep(
            self.graph, prefix, style, target, value, np.zeros(n), math.inf, seed, clock.flag
        )
        if self.offer(pairs, scores, style, "greedy"):
            clock.improved(f"{self.objective} {self.value}")


def _varied(style: Style, rng: random.Random) -> Style:
    def near(weight: float) -> float:
        return weight * rng.lognormvariate(0, 0.4)

    return style._replace(
        peak=near(style.peak),
        own=near(style.own),
        squares=near(style.squares),
        unlikeness=near(style.unlikeness),
        size=near(style.size) if rng.random() < 0.8 else rng.choice((0.0, 0.1, 1.0)),
        noise=rng.choice((style.noise, style.noise, 0.01, 0.3, 1.5, 5.0)),
    )


def narrow_sequence(
    graph: Csr, objective: str, prove: bool, seed: int, clock: Clock
) -> tuple[Array, int, str]:
    """(pairs, lower bound, method). With `prove`, half the time goes to proofs however large the piece."""
    steps = [_Search(s, objective, seed, clock) if isinstance(s, Piece) else s for s in decompose(graph)]
    searches = [step for step in steps if isinstance(step, _Search)]
    # Only cographs have width 0, and those leave no piece.
    bound = int(bool(searches)) + (objective == "components" and graph.n > 0)
    if searches and not clock.expired:
        bound = _improve(searches, bound, prove, seed, clock)
    pairs = [
        step.vertices[ending_at_zero(step.pairs)] if isinstance(step, _Search) else step.pairs
        for step in steps
    ]
    method = max(searches, key=lambda search: search.value).method if searches else "twins"
    return completed(graph.n, *pairs), bound, method


def _improve(searches: list[_Search], bound: int, prove: bool, seed: int, clock: Clock) -> int:
    worst = max(searches, key=lambda search: search.value)
    by_width = worst.objective == "width"
    if by_width and worst.value > bound:
        bound = max(bound, cheapest_first_merge(worst.graph, clock.within(share=0.02).flag))
    if not prove:
        clock.expect_progress(worst.graph.n)
    bounds = [bound]
    proving = threading.Lock()

    def lane(number: int) -> None:
        rng = random.Random(f"{seed} {number}")
        began, proof_time = working_time(), 0.0
        while not clock.expired:
            search = max(searches, key=lambda search: search.value)
            if search.value <= max(bounds):
                return clock.stop()
            hopeful = prove or search.graph.n <= _PROVABLE_NODES or search.value <= _PROVABLE_WIDTH
            share = 0.6 if prove or search.graph.n <= exact.MOST_VERTICES else 0.2
            due = by_width and hopeful and proof_time <= share * (working_time() - began)
            if due and proving.acquire(blocking=False):
                proof_time -= working_time()
                try:
                    bounds.append(_try_proof(search, max(bounds), seed, clock))
                finally:
                    proving.release()
                proof_time += working_time()
            else:
                search.restart(rng, clock)
        return None

    on_every_core(lane)
    return max(bounds)


def _try_proof(search: _Search, bound: int, seed: int, clock: Clock) -> int:
    """One round on "is there a sequence of width `bound`?". Returns the bound that then holds."""
    search.prover = search.prover or Prover(search.graph, seed)
    answer, pairs = search.prover.attempt(bound, clock.flag)
    if pairs is not None and answer == exact.YES:
        search.offer_pairs(pairs, "exact")
    return bound + (answer == exact.NO)
