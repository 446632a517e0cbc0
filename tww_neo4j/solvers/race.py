"""Local search and a prover, side by side on one piece."""

from collections.abc import Callable

from tww_neo4j.graph.csr import Csr
from tww_neo4j.runtime.threads import cores, in_background
from tww_neo4j.solvers.covering.local_search import LocalSearch
from tww_neo4j.solvers.incumbent import Incumbent


def race(rows: Csr, incumbent: Incumbent, prover: Callable[[], None], seed: int) -> None:
    """Improve a hitting set of `rows` until the incumbent's clock stops."""
    clock = incumbent.clock
    if incumbent.settled or clock.expired:
        return
    clock.expect_progress(len(incumbent.costs))
    search = LocalSearch(rows, incumbent, seed, inertia=20)
    # The prover prunes far more with a good answer in hand.
    search.advance(20 * len(incumbent.costs), clock.within(share=0.05))

    def prove_then_search() -> None:
        try:
            prover()
            if not clock.expired and cores() > 1 and len(rows.indices) < 5_000_000:
                # Long rows make each step miss and reweigh more of them, and so need a calmer search.
                inertia = int(min(100_000, max(200, 1.5 * (len(rows.indices) / rows.n) ** 2)))
                LocalSearch(rows, incumbent, seed + 1_000_003, inertia).run(clock)
        except BaseException:
            clock.stop()
            raise

    second = in_background(prove_then_search)
    search.run(clock)
    second.result()
