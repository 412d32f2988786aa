"""Variables that CaDiCaL adds stay in its proofs, and out of everything else."""

from itertools import combinations

import pytest

from benchmarks.generators import parity_cycle, pigeonhole, rigid_pigeonhole, uniform
from solver import Formula, solve
from solver.clock import MILLISECOND
from solver.engines.cdcl import Cdcl, child
from solver.engines.cdcl.products import is_worth_factoring
from tests.support.products import VARIABLES, assumptions_for, choices, solutions_of, with_units
from tests.support.proofs import accepts, largest_variable, lrat_refutes, text_of
from tests.support.solving import disguised, oracle

SEEDS = range(20)


@pytest.mark.parametrize("seed", range(3))
def test_it_is_on_where_clauses_form_products(seed):
    def is_on(clauses):
        return is_worth_factoring(Formula.from_clauses(disguised(clauses, seed)))

    gates = [c for x in range(3, 300) for c in ([-x, x - 1], [-x, x - 2], [x, 1 - x, 2 - x])]
    wide = [[x, y, y + 100] for x in range(1, 6) for y in range(10, 30)]
    assert is_on(pigeonhole(7)) and is_on(wide)
    assert not any(map(is_on, (gates, uniform(200, 850, 3, 1), parity_cycle(30), [[1]])))
    assert not is_worth_factoring(Formula.from_clauses([]))


@pytest.mark.parametrize(
    ("options", "adds_variables"),
    [
        ({}, True),
        ({"proof_format": "dsr"}, True),
        ({"factor": False}, False),
        ({"proof_format": "lrat"}, False),
        # Here the proof comes from a second search.
        ({"algorithm": "length", "factor": False}, False),
        ({"algorithm": "length", "proof_format": "lrat"}, False),
    ],
    ids=str,
)
def test_a_proof_has_added_variables_unless_they_are_ruled_out(options, adds_variables):
    clauses = rigid_pigeonhole(7)
    result = solve(clauses, **{"algorithm": "cdcl"} | options, proof=True, verify=True)
    check = lrat_refutes if result.proof.format == "lrat" else accepts
    assert result.verified and check(clauses, text_of(result))
    assert (largest_variable(text_of(result), result.proof.format) > 8 * 7) == adds_variables


@pytest.mark.parametrize("proof_format", ["drat", "dsr", "lrat"])
def test_answers_cores_and_proofs_agree_with_the_oracle(proof_format):
    answers, with_added_variables = set(), 0
    for seed in SEEDS:
        clauses, assumed = choices(seed), assumptions_for(seed)
        asked = {"proof": True, "proof_format": proof_format, "clause_core": True}
        result = solve(clauses, algorithm="cdcl", assumptions=assumed, seed=seed % 3, **asked)
        whole = with_units(clauses, assumed)
        assert result.answer == oracle(whole), seed
        answers.add(result.answer)
        if result.answer == "SAT":
            assert len(result.assignment) == VARIABLES and set(assumed) <= set(result.assignment)
            continue
        assert (lrat_refutes if proof_format == "lrat" else accepts)(whole, text_of(result))
        with_added_variables += largest_variable(text_of(result), proof_format) > VARIABLES
        assert oracle(with_units(result.core_clauses, assumed)) == "UNSAT"
        assert set(result.core) <= set(assumed) and result.core_minimal
        assert oracle(with_units(clauses, result.core)) == "UNSAT"
        for fewer in combinations(result.core, len(result.core) - 1) if result.core else ():
            assert oracle(with_units(clauses, fewer)) == "SAT"
    assert answers == {"SAT", "UNSAT"}
    assert bool(with_added_variables) == (proof_format != "lrat")


@pytest.mark.parametrize("project", [None, [1, 2, 3, 8, 9, 15, 20, 28, VARIABLES]], ids=str)
def test_all_solutions_agree_with_the_oracle(project):
    counts = []
    for seed in SEEDS:
        clauses, assumed = choices(seed), assumptions_for(seed)[:1]
        assert is_worth_factoring(Formula.from_clauses(clauses[:-1]))
        result = solve(clauses, solutions="all", project=project, assumptions=assumed, seed=seed)
        expected = solutions_of(with_units(clauses, assumed), project or range(1, VARIABLES + 1))
        assert sorted(map(tuple, result.solutions)) == sorted(expected) and result.complete
        counts.append(len(expected))
    assert max(counts) > 20


def test_the_work_of_adding_variables_is_counted(monkeypatch):
    """With these formulas it takes far longer than the search up to the first conflict."""

    def work(factor):
        cdcl = Cdcl(Formula.from_clauses(pigeonhole(30)), None, options={"factor": factor})
        cdcl.advance(1 << 40, 1)
        cdcl.release()
        return cdcl.work

    counted = {factor: work(factor) for factor in (0, 1)}
    monkeypatch.setattr(child, "_WORK_PER_FACTOR_TICK", 0)
    assert work(0) == counted[0]
    assert 10 * MILLISECOND < counted[1] - work(1) < 250 * MILLISECOND
