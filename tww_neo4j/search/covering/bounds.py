"""Lower bounds on a hitting set from the dual of its LP, for when HiGHS has no time.

The method is that of Beasley, "A Lagrangian Heuristic for Set-Covering Problems" (1990).
"""

import numpy as np

from tww_neo4j.graph.csr import Csr, neighbors
from tww_neo4j.runtime.clock import Clock
from tww_neo4j.runtime.jit import Array, kernel

_FIRST_PACE = 0.5  # of the step that would close the gap
_LAST_PACE = 0.002
_PATIENCE = 20  # steps without a better bound, before the pace is halved
_SUM_ERROR = 1e-11  # prices are fractions, so a bound from them is weakened by this share of their sum
_NEW_DIRECTION = 0.3  # the weight of each subgradient against the earlier ones, which damps zigzags


@kernel
def _ascend(rows: Csr, costs: Array, order: Array) -> Array:
    """Raise each row's price in turn until one of its elements is paid for."""
    left = costs.copy()
    price = np.zeros(len(order))
    for row in order:
        price[row] = np.inf
        for at in neighbors(rows, row):
            price[row] = min(price[row], left[rows.indices[at]])
            if price[row] == 0:
                break
        if price[row] > 0:
            for at in neighbors(rows, row):
                left[rows.indices[at]] -= price[row]
    return price


def dual_bound(rows: Csr, costs: Array, upper: float, clock: Clock) -> float:
    """A greedy dual solution, improved by subgradient steps while there is time.

    For any prices y >= 0, sum(y) less the overpayment of each element is a lower bound.
    """
    price = _ascend(rows, costs, np.argsort(rows.degrees, kind="stable"))
    best = float(price.sum())
    pace = _FIRST_PACE
    failures = 0
    if clock.expired:
        return best
    matrix = rows.matrix(len(costs), np.float64)
    spread = np.bincount(rows.indices, minlength=len(costs)).clip(1)
    price = np.minimum.reduceat((costs / spread)[rows.indices], rows.indptr[:-1])
    direction = np.zeros(rows.n)
    while pace > _LAST_PACE and best <= upper - 1 and not clock.expired:
        slack = costs - price @ matrix
        bound = float(price.sum() * (1 - _SUM_ERROR) + slack[slack < 0].sum())
        failures = 0 if bound > best else failures + 1
        best = max(best, bound)
        if failures == _PATIENCE:
            pace = pace / 2
            failures = 0
        direction = (1 - _NEW_DIRECTION) * direction + _NEW_DIRECTION * (1 - matrix @ (slack < 0))
        direction[(price == 0) & (direction < 0)] = 0
        length = float(np.square(direction).sum())
        price = np.maximum(0, price + pace * _NEW_DIRECTION * (upper - bound) / max(length, 1.0) * direction)
    return best
