"""Recovering XOR constraints, and what `auto` does with them."""

import random
from collections import Counter

import pytest

from benchmarks.generators import parity_cycle, uniform, xor
from solver import Formula, read_dimacs, solve
from solver.engines import parity
from solver.engines.parity import Parity
from solver.engines.parity.constraints import constraints_of_width
from solver.proofs.model_check import check_model
from tests.support.solving import FAULTS, disguised, oracle


def eliminated(clauses):
    engine = Parity(Formula.from_clauses(clauses))
    while engine.answer == "UNKNOWN" and not engine.has_given_up:
        engine.advance(500, 1)
    return engine


def system(variables, equations, seed):
    rng = random.Random(seed)
    rows = [rng.sample(range(1, variables + 1), 1 + (row + 2) % 5) for row in range(equations)]
    return [clause for row in rows for clause in xor(row, rng.randrange(2))]


def test_it_decides_every_pure_system_as_minisat_does():
    answers = Counter()
    for seed in range(120):
        clauses = disguised(system(14, 6 + seed % 12, seed), seed)
        engine = eliminated(clauses)
        assert engine.answer == oracle(clauses), clauses
        if engine.answer == "SAT":
            check_model(Formula.from_clauses(clauses), engine.assignment())
        answers[engine.answer] += 1
    assert min(answers["SAT"], answers["UNSAT"]) > 20


def test_beside_other_clauses_it_is_right_or_silent():
    answers = Counter()
    for seed in range(150):
        clauses = system(10, 4 + seed % 7, seed) + uniform(10, seed % 9, 3, seed)
        del clauses[seed % 4]
        answer = eliminated(clauses).answer
        assert answer in ("UNKNOWN", oracle(clauses)), clauses
        answers[answer] += 1
    assert set(answers) == {"SAT", "UNSAT", "UNKNOWN"}


@pytest.mark.parametrize("last", [[1, 2, 3], [1, 1, 2], [-3, 3, 2], [1, 2, 4], [1, 2, -3]])
def test_a_constraint_needs_every_one_of_its_clauses(last):
    whole = xor([1, 2, 3], 1)
    assert list(constraints_of_width(Formula.from_clauses(whole * 2), 3)) == [([1, 2, 3], 1)]
    assert list(constraints_of_width(Formula.from_clauses([*whole[:-1], last]), 3)) == []


@pytest.mark.parametrize("limit", ["_MOST_WORK", "_MOST_BITS"])
def test_it_gives_up_past_its_budget(limit, monkeypatch):
    assert eliminated(parity_cycle(200)).answer == "UNSAT"
    monkeypatch.setattr(parity, limit, 100)
    assert eliminated(parity_cycle(200)).has_given_up


def test_auto_labels_the_answer_and_claims_no_tree():
    result = solve(read_dimacs(FAULTS / "parity60.cnf"))
    assert (result.answer, result.algorithm) == ("UNSAT", "parity")
    assert (result.stats.bound, result.tree, result.stats.nodes) == (None, None, 0)
    assert result.stats.parity.constraints > 100 and result.selection.other.nodes > 0


def test_a_named_algorithm_goes_without():
    assert solve(parity_cycle(40), algorithm="length", max_nodes=20_000).answer == "UNKNOWN"
