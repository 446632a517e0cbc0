"""The terms that set solvers take, and brute force to hold an answer against."""

import sys

import pytest
from hypothesis import strategies as st

import tww_neo4j as tww
from tests.strategies import independent, subsets

_SMALL = st.integers(1, 9)
# Whole prices, on all of which a proof is due.
_PRICES = (_SMALL, _SMALL | st.just(sys.maxsize), _SMALL.map(lambda price: 10**13 + price))


def terms_for(candidates):
    """Arguments of a set solver."""
    candidates = sorted(candidates)
    few = st.sets(st.sampled_from(candidates), max_size=2)
    weights = st.sampled_from(_PRICES).flatmap(
        lambda each: st.fixed_dictionaries(dict.fromkeys(candidates, each))
    )
    terms = {
        "k": st.none() | st.integers(0, 4),
        "weight": st.none() | weights,
        "include": few,
        "exclude": few,
    }
    return st.fixed_dictionaries(terms)


def within_constraints(candidates, terms):
    return [each for each in subsets(set(candidates) - terms["exclude"]) if terms["include"] <= each]


def worth(members, terms):
    return sum(terms["weight"][member] for member in members) if terms["weight"] else len(members)


def check_cheapest(solver, given, valid, terms):
    """For a solver that minimises. `valid` lists all sets that meet everything but k."""
    k = terms["k"]
    if not valid or (k is not None and len(terms["include"]) > k):
        with pytest.raises(tww.InputError, match="constraints cannot be met"):
            solver(given, **terms)
        return
    result = solver(given, **terms)
    small = [each for each in valid if k is None or len(each) <= k]
    assert result.outcome == ("found" if small else "impossible")
    assert set(result.nodes) in (small or valid)
    if small and (k is None or terms["weight"]):
        assert (result.value, result.optimal) == (min(worth(each, terms) for each in small), True)


def check_heaviest(solver, given, conflicts, terms):
    """For a solver of an independent set of `conflicts`."""
    k = terms["k"]
    is_exact = k is not None and terms["weight"]
    valid = [s for s in within_constraints(conflicts, terms) if independent(conflicts, s)]
    if not valid or (is_exact and len(terms["include"]) > k):
        with pytest.raises(tww.InputError, match="constraints cannot be met"):
            solver(given, **terms)
        return
    result = solver(given, **terms)
    sized = [s for s in valid if k is None or len(s) == k or (len(s) > k and not is_exact)]
    assert result.outcome == ("found" if sized else "impossible")
    assert not sized or set(result.nodes) in sized
    if sized and (k is None or is_exact):
        assert (result.value, result.optimal) == (max(worth(s, terms) for s in sized), True)
