"""`auto` shares the work by what it measures of the formula and of each engine's progress."""

import math

import pytest

from benchmarks.generators import pigeonhole, uniform
from solver import Formula, solve
from solver.engine import Outlook, Reduction
from solver.engines.cdcl import Cdcl
from solver.engines.local_search import LocalSearch
from solver.randomness import random_width
from tests.support.solving import disguised

HOPELESS = Outlook("out of reach", math.inf, False, False, 10**8, 30)


def both_colours(sets):
    return [[sign * x for x in one] for one in sets for sign in (1, -1)]


def progressions(last, length):
    steps = range(1, last // (length - 1) + 1)
    starts = ((start, step) for step in steps for start in range(1, last - (length - 1) * step + 1))
    return both_colours(range(start, start + length * step, step) for start, step in starts)


def triples(last):
    """Pythagorean, by Euclid's formula."""
    pairs = ((m, n) for m in range(2, math.isqrt(last) + 1) for n in range(1, m))
    first = (
        (m * m - n * n, 2 * m * n, m * m + n * n)
        for m, n in pairs
        if (m - n) % 2 and math.gcd(m, n) == 1
    )
    return both_colours(
        [k * side for side in one] for one in first for k in range(1, last // one[2] + 1)
    )


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    ("variables", "clauses", "width"),
    [(50, 218, 3), (3000, 12600, 3), (60, 1310, 5), (30, 2600, 7)],
)
def test_random_formulas_look_random(variables, clauses, width, seed):
    assert random_width(Formula.from_clauses(uniform(variables, clauses, width, seed))) == width


@pytest.mark.parametrize("seed", range(3))
def test_a_dense_formula_of_one_width_need_not_look_random(seed):
    assert random_width(Formula.from_clauses(disguised(progressions(178, 5), seed))) is None


def test_the_local_search_leads_while_it_gets_closer_and_not_once_it_has_stalled():
    gaining = LocalSearch(Formula.from_clauses(triples(7000)))
    gaining.advance(3_000_000, 0)
    assert gaining.share(HOPELESS, 0) > 38
    stalled = LocalSearch(Formula.from_clauses(progressions(9, 3)))
    stalled.advance(3_000_000, 0)
    assert stalled.share(HOPELESS, 0) < 1


def test_pythagorean_triples_go_to_the_local_search():
    result = solve(disguised(triples(6000), 0), timeout=60)
    assert result.stats.local_search.found_model


@pytest.mark.parametrize(("spare_gates", "leads"), [(0, False), (2000, True)])
def test_cdcl_leads_once_it_has_removed_most_variables(spare_gates, leads):
    gates = [
        c for x in range(200, 200 + spare_gates) for c in ([-x, 1], [-x, x + 1], [x, -1, -x - 1])
    ]
    cdcl = Cdcl(Formula.from_clauses(pigeonhole(12) + gates), None)
    cdcl.advance(30_000_000, 1 << 30)
    cdcl.release()
    near = Outlook("steadily nearer", 10**9, False, False, 10**8, 30)
    assert (cdcl.share(near, cdcl.work) > 1) == leads


@pytest.mark.parametrize(("cuts", "leads"), [([[1, -2]], False), ([[1], [2], [3, -4]], True)])
def test_cdcl_leads_for_long_only_after_a_large_reduction(cuts, leads):
    cdcl = Cdcl(Formula.from_clauses([[1, 2, 3, 4]]), None)
    cdcl.accept(Reduction(Formula.from_clauses(cuts)))
    outlook = Outlook("near", 1e9, False, False, 10**8, 30)
    assert (cdcl.share(outlook, 10**8) > 1) == leads
