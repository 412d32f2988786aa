"""Whatever the engines report, each gets what docs/auto.md promises it."""

import math
from itertools import cycle

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.generators import uniform
from benchmarks.scale import random_rows
from solver import Formula, Options, solve
from solver.clock import SECOND
from solver.driver import Driver
from solver.driver.stages import NO_NODE_LIMIT, SLICE
from solver.engine import Engine, Signals
from solver.portfolio import Portfolio
from solver.portfolio.forecast import Shape
from solver.portfolio.policy import shares
from solver.portfolio.shares import TABLE
from solver.portfolio.situation import GENERALIST, LOCAL_SEARCH, Situation
from tests.support.trees import assert_agrees

TREE = "clauses"
NAMES = (TREE, LOCAL_SEARCH, GENERALIST, "parity", "symmetry")
ROUNDING = 1e-9

seeded = settings(derandomize=True, deadline=None, database=None)
# Spread over the orders of magnitude, from nothing to hours.
amounts = st.just(0) | st.floats(0, 12).map(lambda digits: int(10**digits))
signals = st.builds(
    Signals,
    has_ended=st.booleans(),
    has_found_structure=st.booleans(),
    work_at_gain=amounts,
    explored=st.floats(0, 1),
    has_branched=st.booleans(),
    is_dense=st.booleans(),
    can_take_a_model=st.booleans(),
)
shapes = st.builds(
    Shape,
    variables=st.sampled_from([10, 10**5]),
    literals=st.sampled_from([10, 10**4, 10**6, 10**7]),
    pairs_per_variable=st.sampled_from([0, 5]),
    different_degrees=st.integers(1, 6),
    work_if_random=st.just(math.inf) | amounts,
    is_likely_satisfiable=st.booleans(),
)
situations = st.builds(
    Situation,
    shape=shapes,
    tree=st.just(TREE),
    signals=st.fixed_dictionaries(dict.fromkeys(NAMES, signals)),
    work=st.fixed_dictionaries(dict.fromkeys(NAMES, amounts)),
    tree_work_left=st.just(math.inf) | amounts,
    tree_pace=st.floats(0, 10),
    reduction_clauses=st.integers(0, 5),
)


# The numbers from here on are the manual's, and not read from the table that they test.
def guess_period(shape):
    return max(SECOND, 68 * shape.literals)


def most_for_the_walk(shape, work):
    if shape.is_random and shape.is_likely_satisfiable:
        return math.inf
    return max(guess_period(shape), math.sqrt(0.3 * guess_period(shape) * work))


@settings(seeded, max_examples=600)
@given(situations)
def test_the_policy_keeps_the_least_shares_for_any_reports(now):
    given = shares(now, TABLE)
    assert min(given.values()) > 0 and sum(given.values()) == pytest.approx(1)
    walk = now.signals[LOCAL_SEARCH]
    can_walk = now.signals[TREE].can_take_a_model and not walk.has_ended
    if not can_walk or now.work[LOCAL_SEARCH] >= most_for_the_walk(now.shape, now.total_work):
        assert LOCAL_SEARCH not in given
    elif now.total_work >= guess_period(now.shape) and not now.shape.is_random:
        is_a_rival = now.shape.variables <= 2000 and now.reduction_clauses < 3
        assert given[LOCAL_SEARCH] >= (0.2 if is_a_rival else 1 / 110) - ROUNDING
    if now.total_work < guess_period(now.shape):
        return
    assert given[TREE] >= 1 / 110
    if now.shape.is_random:
        assert given[TREE] >= 0.2 - ROUNDING and given[GENERALIST] >= 1 / 55
    else:
        tree_leads = given[TREE] == max(given.values())
        has_had_a_fifth = now.work[GENERALIST] >= 0.2 * now.total_work
        assert given[GENERALIST] >= (0.2 if tree_leads and has_had_a_fifth else 0.4) - ROUNDING


class Reporter(Engine):
    """It never answers. After each slice it gives the next of its reports."""

    answer, work, explored, formula = "UNKNOWN", 0, 0.0, None

    def __init__(self, reports):
        self._reports = cycle(reports)
        self._report = next(self._reports)

    def signals(self):
        return self._report

    def advance(self, work, nodes):
        self.work += work
        self._report = next(self._reports)
        self.explored = self._report.explored


@settings(seeded, max_examples=40)
@given(shapes, st.fixed_dictionaries(dict.fromkeys(NAMES, st.lists(signals, min_size=1))))
def test_the_scheduler_turns_those_shares_into_work(shape, reports):
    portfolio = Portfolio({name: Reporter(reports[name]) for name in NAMES})
    portfolio.forecast.shape = shape
    guarded = TREE if shape.is_random else GENERALIST
    # Each engine can be a slice ahead of its share.
    slack = len(NAMES) * SLICE
    while portfolio.work < guess_period(shape) + 12 * SECOND:
        portfolio.advance(SLICE, NO_NODE_LIMIT)
        spent = portfolio.spent
        assert spent[guarded] >= 0.2 * (portfolio.work - guess_period(shape)) - slack
        assert spent[LOCAL_SEARCH] <= most_for_the_walk(shape, portfolio.work) + SLICE
        if not shape.is_random and portfolio.work >= 3 * guess_period(shape):
            assert spent[GENERALIST] >= 0.2 * portfolio.work


def work_by_engine(clauses, seconds_of_work):
    """Of a real search, which must not end sooner."""
    portfolio = Driver(Formula.from_clauses(clauses), Options()).portfolio
    try:
        while portfolio.work < seconds_of_work * SECOND:
            assert portfolio.answer == "UNKNOWN"
            portfolio.advance(SLICE, NO_NODE_LIMIT)
    finally:
        portfolio.release()
    return portfolio.spent


@pytest.mark.parametrize(
    ("clauses", "starved"),
    [
        (uniform(2000, 9000, 3, 1) + uniform(2000, 20, 2, 1), GENERALIST),
        (uniform(2000, 12_000, 3, 1), TREE),
    ],
    ids=["not random", "far above the threshold"],
)
def test_a_local_search_that_cannot_succeed_loses_its_lead(clauses, starved):
    spent = work_by_engine(clauses, 2)
    assert 0.8 * SECOND < spent[LOCAL_SEARCH] < 1.1 * SECOND
    assert spent[starved] > 0.8 * SECOND


@pytest.mark.parametrize("algorithm", ["auto", "clauses", "length", "chain", "sparse"])
@pytest.mark.parametrize("ratio", [1.5, 3])
def test_far_below_the_threshold_the_local_search_does_not_wait_for_the_root(ratio, algorithm):
    # Some of these clauses repeat a variable, as those of a simple generator do.
    formula = Formula.from_clauses(random_rows(150_000, ratio, 3).tolist())
    result = solve(formula, algorithm=algorithm)
    assert (result.answer, result.verified, result.answered_by) == ("SAT", True, [LOCAL_SEARCH])
    assert result.engines[0].share > 0.6 and GENERALIST not in [e.name for e in result.engines]
    assert (result.stats.nodes, result.stats.leaves, result.stats.bound.violations) == (1, 1, 0)
    assert_agrees(result.tree, result)


def test_an_empty_clause_keeps_the_local_search_out_while_the_tree_loads():
    clauses = [*random_rows(150_000, 1.5, 3).tolist(), []]
    result = solve(clauses, algorithm="clauses")
    assert (result.answer, [engine.name for engine in result.engines]) == ("UNSAT", [TREE])
