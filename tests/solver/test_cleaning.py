"""Repeats, tautologies and unused variables change nothing that an engine detects."""

from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.generators import parity_cycle, pigeonhole, regular, uniform
from solver import Formula, Options, read_dimacs, solve
from solver.cleaning import cleaned
from solver.clock import MILLISECOND
from solver.driver.stages import NO_NODE_LIMIT
from solver.engine import Request
from solver.portfolio.choice import engine_for, first_choice
from solver.portfolio.forecast import Shape
from tests.support.proofs import accepts, lrat_refutes, text_of
from tests.support.solving import FAULTS, variables_of

FORMULAS = {
    "parity": parity_cycle(12),
    "pigeons": pigeonhole(6),
    "random": uniform(80, 350, 3, 1),
    "few occurrences": regular(90, [(2, 2)], [2, 3], 1),
}


def untidy(clauses, seed):
    """The same formula, with every kind of spare thing and with gaps among its variables."""
    rng, spare = Random(seed), 3 * max(variables_of(clauses)) + 1
    result = []
    for clause in ([3 * literal for literal in clause] for clause in clauses):
        result.append(clause + rng.sample(clause, rng.randrange(2)))
        if rng.random() < 0.5:
            result.append(rng.sample(clause, len(clause)))
        if rng.random() < 0.2:
            result.append([clause[0], rng.choice((spare, clause[-1])), -clause[0]])
    return result


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.lists(st.integers(-4, 4).filter(bool), max_size=5), max_size=40))
def test_the_clean_form_keeps_the_first_of_each_clause_and_literal(clauses):
    first_of_each = {}
    for clause in clauses:
        if not any(-literal in clause for literal in clause):
            first_of_each.setdefault(frozenset(clause), list(dict.fromkeys(clause)))
    formula = Formula.from_clauses(clauses)
    clean = cleaned(formula)
    assert (list(clean.clauses()), clean.variables) == (
        [*first_of_each.values()],
        formula.variables,
    )
    assert (clean is formula) == (list(clean.clauses()) == clauses)
    assert cleaned(clean) is clean is cleaned(formula)


@pytest.mark.parametrize("kind", FORMULAS)
def test_the_policy_sees_the_same_formula(kind):
    tidy, other = map(Formula.from_clauses, (FORMULAS[kind], untidy(FORMULAS[kind], 1)))
    assert Shape.of(other) == Shape.of(tidy)
    assert first_choice(other, Options()) == first_choice(tidy, Options())


@pytest.mark.parametrize("kind", FORMULAS)
@pytest.mark.parametrize("name", ["parity", "symmetry", "cdcl", "local-search"])
def test_each_engine_without_a_tree_does_the_same(name, kind):
    def outcome(clauses):
        engine = engine_for(name, Request(Formula.from_clauses(clauses), Options()))
        for _ in range(10):
            if engine.answer == "UNKNOWN":
                engine.advance(20 * MILLISECOND if name == "cdcl" else MILLISECOND, NO_NODE_LIMIT)
        engine.release()
        return engine.answer, engine.count, engine.signals().has_found_structure

    assert outcome(untidy(FORMULAS[kind], 2)) == outcome(FORMULAS[kind])


def test_one_repeated_literal_does_not_hide_a_constraint_from_parity():
    formula = read_dimacs(FAULTS / "parity-repeated-literal.cnf")
    result = solve(formula, proof=True, proof_format="lrat", timeout=60)
    assert (result.answered_by, result.proof.engine) == (["parity"], "parity")
    assert lrat_refutes(list(formula.clauses()), text_of(result))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("clauses", "options", "engine"),
    [
        (parity_cycle(30), {}, "parity"),
        (pigeonhole(6), {"algorithm": "cdcl"}, "cdcl"),
        (pigeonhole(10), {"proof_format": "dsr"}, "symmetry"),
    ],
    ids=["parity", "cdcl", "symmetry"],
)
def test_a_proof_and_a_core_are_for_the_submitted_clauses(clauses, options, engine, seed):
    clauses = untidy(clauses, seed)
    result = solve(clauses, proof=True, clause_core=True, **options)
    assert (result.verified, result.proof.engine) == (True, engine)
    assert engine == "symmetry" or accepts(clauses, text_of(result))
    assert solve([clauses[place - 1] for place in result.clause_core]).answer == "UNSAT"


def test_a_variable_that_is_only_in_a_tautology_can_be_assumed_and_listed():
    clauses = [[1, 2], [3, -3], [-1, -2]]
    assert solve(clauses, algorithm="cdcl", assumptions=[3, 1]).assignment == [1, -2, 3]
    assert sorted(solve(clauses, assumptions=[3, 1, 2]).core) == [1, 2]
    assert len(solve(clauses, solutions="all").solutions) == 4
