"""Each check of `chain`'s audit, tripped by breaking the rule that it guards."""

import math

import pytest

from benchmarks.generators import uniform
from solver import Formula
from solver.chain import Chain, chains
from solver.chain.ball_search import BallSearch
from solver.chain.bases import LOG_C3
from solver.chain.sequence import NEGATIVE, POSITIVE
from solver.chain.values import LAMBDA
from solver.core.store import NONE
from tests.support.solving import WITNESSES, clauses_of

THREE_SAT = uniform(80, 370, 3, 1)
FEW_WIDE = THREE_SAT + uniform(80, 4, 4, 1)


def violations(clauses, mode, damage, after=0):
    """Those of a search damaged after some nodes. Left alone, it must have none."""
    found = []
    for change in (lambda _state: None, damage):
        search = Chain(Formula.from_clauses(clauses), mode)
        if after:
            search.advance(work=1 << 40, nodes=after)
        change(search.state)
        search.advance(work=1 << 40, nodes=300)
        found.append(search.tally().violations)
    assert found[0] == 0
    return found[1]


def test_the_recursion_keeps_a_new_chain_within_its_weight():
    weights = {chain: chains.weight(chain, LAMBDA[chain]) for chain in chains.TYPES}
    potentials = chains.potentials(weights)
    below = {c: [p * math.exp(-LOG_C3 * weights[c]) for p in potentials[c]] for c in chains.TYPES}
    assert below["*"][2] == pytest.approx(1, abs=1e-12)
    by_overlap = 3 * below["n*"][2], 2 * below["p*"][2], 2 * below["t*"][1] + below["t*"][0]
    assert by_overlap == pytest.approx((0.983, 0.985, 0.995), abs=1e-3)


@pytest.mark.parametrize("mode", ["paper", "fast"])
def test_a_chain_that_stops_where_the_rule_has_no_stop(mode):
    assert violations(THREE_SAT, mode, lambda state: state.types.array()["forced"].fill(True))


def test_three_children_for_an_overlap_that_allows_two():
    def take_n_for_p(state):
        longer = state.longer_type.array().reshape(-1, 4)
        longer[:, NEGATIVE] = longer[:, POSITIVE]
        longer[longer[:, NEGATIVE] == NONE, NEGATIVE] = 0

    assert violations(THREE_SAT, "paper", take_n_for_p)


def test_a_chain_of_no_known_type():
    assert violations(THREE_SAT, "paper", lambda state: state.longer_type.array().fill(NONE))


def test_an_earlier_clause_left_unassigned():
    def free_one_in_the_next_link(state):
        assert state.links.size
        state.links.array()["a"][-1:] = 2 * state.search.store.live_variables.array()[0]

    assert violations(THREE_SAT, "paper", free_one_in_the_next_link, after=2)


def test_more_leaves_than_the_weight_allows():
    def add_leaves(state):
        state.calls.array()["leaves_before"] = -(10**15)

    assert violations(THREE_SAT, "paper", add_leaves, after=1)


@pytest.mark.parametrize("name", ["phi-unsat", "k4-dls-unsat"])
def test_branching_on_when_the_handover_is_due(name):
    clauses = clauses_of(WITNESSES / f"chain/{name}.cnf")
    assert violations(clauses, "paper", lambda state: setattr(state, "handover_scale", 9))


def test_a_late_handover_past_its_budget():
    def shrink_the_formula(state):
        # As if n were 2: the search goes on with the budget of 30 variables.
        state.calls.array()["n"] = 2

    assert violations(uniform(30, 330, 4, 0), "fast", shrink_the_formula, after=1)


def test_branching_outside_the_disjoint_clauses():
    def forget_the_first(state):
        state.calls.array()["first_wide"] += 4

    assert violations(FEW_WIDE, "paper", forget_the_first, after=1)


def test_disjoint_clauses_that_leave_a_wide_one():
    def forget_all(state):
        state.calls.array()["end_wide"] = 0

    assert violations(FEW_WIDE, "paper", forget_all, after=1)


def test_a_ball_that_outgrows_its_bound():
    search = BallSearch(Formula.from_clauses(uniform(12, 90, 3, 1)), "paper", [])
    search.state.log_growth = search.state.log_constant = 0
    search.advance(work=1 << 40, nodes=1 << 40)
    assert search.tally().violations > 0
