"""`auto` shares the work by what it measures of the formula and of each engine's progress."""

import math
from dataclasses import fields, replace

import pytest

from benchmarks.generators import pigeonhole, uniform, van_der_waerden
from benchmarks.replay import WITHOUT
from solver import Formula, solve
from solver.clock import MILLISECOND
from solver.engine import Signals
from solver.portfolio.division import Division, prefers_a_seed
from solver.portfolio.forecast import Shape
from solver.portfolio.policy import leader, shares
from solver.portfolio.shares import TABLE
from solver.portfolio.situation import GENERALIST, LOCAL_SEARCH, Situation
from solver.randomness import random_width
from tests.support.solving import disguised


def both_colours(sets):
    return [[sign * x for x in one] for one in sets for sign in (1, -1)]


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
    assert random_width(Formula.from_clauses(disguised(van_der_waerden(178, 5, 5), seed))) is None


def test_a_few_shorter_clauses_do_not_hide_that_a_large_formula_is_random():
    clauses = uniform(3000, 12_600, 3, 1)
    assert random_width(Formula.from_clauses([*clauses, [1], [2, 3]])) == 3
    assert random_width(Formula.from_clauses(clauses + uniform(3000, 100, 2, 1))) is None


def situation(clauses, tree_work_left=math.inf, reduction_clauses=0, pace=1, **signals):
    """After the opening, with the specialists ended unless `signals` say otherwise."""
    ended, tree = Signals(has_ended=True), Signals(has_branched=True, can_take_a_model=True)
    usual = {"clauses": tree, LOCAL_SEARCH: Signals(), GENERALIST: Signals()}
    every = usual | {"parity": ended, "symmetry": ended}
    every |= {name.replace("_", "-"): own for name, own in signals.items()}
    shape, work = Shape.of(Formula.from_clauses(clauses)), dict.fromkeys(every, 100 * MILLISECOND)
    return Situation(shape, "clauses", every, work, tree_work_left, pace, reduction_clauses)


def test_the_replay_tries_each_number_that_chooses_among_engines():
    tried = {name for entries in WITHOUT.values() for name in entries}
    untried = {entry.name for entry in fields(TABLE)} - tried
    # These are for parallel jobs.
    assert all(name.startswith(("split_", "cube")) for name in untried)


@pytest.mark.parametrize(("milliseconds", "expected"), [(900, LOCAL_SEARCH), (1000, GENERALIST)])
def test_without_gates_the_local_search_leads_until_it_is_spent(milliseconds, expected):
    now = situation(triples(500))
    now = replace(now, work=now.work | {LOCAL_SEARCH: milliseconds * MILLISECOND})
    assert leader(now, TABLE) == expected


def test_among_very_many_variables_it_does_not_lead():
    assert leader(situation(triples(500)), TABLE) == LOCAL_SEARCH
    assert leader(situation(triples(30_000)), TABLE) == GENERALIST


def test_among_gates_it_does_not_lead():
    gates = [c for x in range(3, 300) for c in ([-x, x - 1], [-x, x - 2], [x, 1 - x, 2 - x])]
    assert leader(situation(gates), TABLE) == GENERALIST


@pytest.mark.parametrize(("cuts", "expected"), [(1, "clauses"), (20, GENERALIST)])
def test_a_tree_near_its_end_leads_unless_there_is_a_large_reduction(cuts, expected):
    assert leader(situation(triples(500), MILLISECOND, cuts), TABLE) == expected


def test_a_stalled_tree_does_not_lead_and_one_among_gates_only_near_its_end():
    assert leader(situation(triples(500), MILLISECOND, pace=0.03), TABLE) == GENERALIST
    assert leader(situation(pigeonhole(8), 20_000 * MILLISECOND), TABLE) == GENERALIST
    assert leader(situation(pigeonhole(8), MILLISECOND), TABLE) == "clauses"


@pytest.mark.parametrize(("milliseconds_ago", "expected"), [(1, "symmetry"), (90, GENERALIST)])
def test_a_specialist_leads_while_it_gains_and_the_tree_keeps_its_share(milliseconds_ago, expected):
    found = Signals(has_found_structure=True, work_at_gain=(100 - milliseconds_ago) * MILLISECOND)
    given = shares(situation(pigeonhole(8), symmetry=found), TABLE)
    assert max(given, key=given.get) == expected
    assert given["clauses"] / sum(given.values()) > 1 / 90


def test_pythagorean_triples_go_to_the_local_search():
    result = solve(disguised(triples(6000), 0), timeout=60)
    assert result.stats.local_search.found_model


def division(clauses, has_cubes=True, seeds=0, split=0, left=math.inf, pace=1):
    """The work is in milliseconds."""
    work = (amount * MILLISECOND for amount in (seeds, split, left))
    return Division(Shape.of(Formula.from_clauses(clauses)), has_cubes, *work, pace)


@pytest.mark.parametrize(
    ("now", "is_a_seed"),
    [
        (division(triples(500)), True),
        (division(triples(500), seeds=100), False),
        (division(pigeonhole(8), seeds=1000), True),
        (division(pigeonhole(8), seeds=20_000), False),
        (division(pigeonhole(8), seeds=1000, split=1000, left=5000), False),
        (division(triples(500), seeds=1000, split=1000), True),
        (division(triples(500), has_cubes=False, split=1000, left=10**6), False),
        (division(triples(500), has_cubes=False, split=1000, left=10**6, pace=0.01), True),
        (division(triples(500), has_cubes=False, split=1000, left=50, pace=0.01), False),
        (division(triples(500), has_cubes=False, seeds=900, split=5000, left=50), True),
        (division(triples(500), has_cubes=False, seeds=1100, split=5000, left=50), False),
    ],
    ids=[
        "seeds come first",
        "then cubes have a trial",
        "but not among gates",
        "where they must earn it",
        "cubes that make progress lead",
        "stalled cubes do not",
        "subtrees that go on lead",
        "stalled subtrees do not",
        "unless they are nearly done",
        "seeds keep a fifth beside subtrees",
        "and no more",
    ],
)
def test_a_further_worker_goes_by_the_evidence(now, is_a_seed):
    assert prefers_a_seed(now, TABLE) == is_a_seed
