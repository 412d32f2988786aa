"""`auto` shares the work by what it measures of the formula and of each engine's progress."""

import math
from dataclasses import fields

import pytest

from benchmarks.generators import pigeonhole, uniform
from solver import Formula, solve
from solver.clock import MILLISECOND
from solver.engine import Signals
from solver.portfolio.forecast import Shape
from solver.portfolio.policy import CDCL, WALK, Situation, leader, shares
from solver.portfolio.shares import TABLE
from solver.randomness import random_width
from tests.support.solving import disguised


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


def situation(clauses, tree_work_left=math.inf, reduction_clauses=0, **signals):
    """After the opening, with the specialists ended unless `signals` say otherwise."""
    ended = Signals(has_ended=True)
    usual = {"clauses": Signals(has_branched=True), WALK: Signals(), CDCL: Signals()}
    every = usual | {"parity": ended, "symmetry": ended}
    every |= {name.replace("_", "-"): own for name, own in signals.items()}
    shape, work = Shape.of(Formula.from_clauses(clauses)), dict.fromkeys(every, 100 * MILLISECOND)
    return Situation(shape, "clauses", every, work, tree_work_left, reduction_clauses)


def test_the_policy_has_at_most_25_numbers():
    assert len(fields(TABLE)) <= 25


@pytest.mark.parametrize(
    ("fewest_false", "milliseconds_ago", "expected"),
    [(3, 10, WALK), (3, 99, CDCL), (900, 10, CDCL)],
)
def test_the_local_search_leads_while_it_is_near_and_gaining(
    fewest_false, milliseconds_ago, expected
):
    at_fewest = (100 - milliseconds_ago) * MILLISECOND
    walk = Signals(fewest_false=fewest_false, work_at_gain=at_fewest)
    assert leader(situation(triples(500), local_search=walk), TABLE) == expected


def test_among_gates_a_near_miss_does_not_make_it_lead():
    gates = [c for x in range(3, 300) for c in ([-x, x - 1], [-x, x - 2], [x, 1 - x, 2 - x])]
    walk = Signals(fewest_false=1, work_at_gain=99 * MILLISECOND)
    assert leader(situation(gates, local_search=walk), TABLE) == CDCL


@pytest.mark.parametrize(("cuts", "expected"), [(1, "clauses"), (20, CDCL)])
def test_a_tree_near_its_end_leads_unless_there_is_a_large_reduction(cuts, expected):
    assert leader(situation(pigeonhole(8), MILLISECOND, cuts), TABLE) == expected


@pytest.mark.parametrize(("milliseconds_ago", "expected"), [(1, "symmetry"), (90, CDCL)])
def test_a_specialist_leads_while_it_gains_and_the_tree_keeps_its_share(milliseconds_ago, expected):
    found = Signals(has_found_structure=True, work_at_gain=(100 - milliseconds_ago) * MILLISECOND)
    given = shares(situation(pigeonhole(8), symmetry=found), TABLE)
    assert max(given, key=given.get) == expected
    assert given["clauses"] / sum(given.values()) > 1 / 90


def test_pythagorean_triples_go_to_the_local_search():
    result = solve(disguised(triples(6000), 0), timeout=60)
    assert result.stats.local_search.found_model
