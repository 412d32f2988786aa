"""`verify`, `proof` and `clause_core` follow the search that was asked for, whichever it is."""

import pytest

from benchmarks.generators import pigeonhole, rigid_pigeonhole, uniform
from satbound.contract.options import THE_FOUR
from solver import Formula, Options, read_dimacs, solve
from solver.driver import Driver
from solver.driver.checkpoint import Checkpoint
from tests.support.corpus import corpus_files
from tests.support.proofs import accepts, lrat_refutes, text_of
from tests.support.solving import FAULTS, clauses_of, oracle

TSEITIN, RANDOM = clauses_of(FAULTS / "tseitin50.cnf"), uniform(40, 220, 3, 1)
every_search = pytest.mark.parametrize(
    ("algorithm", "mode"),
    [
        ("cdcl", "fast"),
        *((name, mode) for name in ("auto", *THE_FOUR) for mode in ("fast", "paper")),
    ],
)


@every_search
def test_the_statistics_are_those_of_the_search_without_a_proof(algorithm, mode):
    plain = solve(RANDOM, algorithm=algorithm, mode=mode)
    proved = solve(RANDOM, algorithm=algorithm, mode=mode, verify=True, proof=True)
    assert (proved.algorithm, proved.verified) == (plain.algorithm, True)
    apart = {"seconds", "local_search"}
    assert proved.stats.model_dump(exclude=apart) == plain.stats.model_dump(exclude=apart)
    assert proved.proof.engine == ("cdcl" if algorithm == "cdcl" else "clauses")
    assert accepts(RANDOM, text_of(proved))


@every_search
def test_the_corpus_is_verified(algorithm, mode):
    if not corpus_files():
        pytest.skip("SATBOUND_CORPUS names no corpus")
    for path, _ in corpus_files("uuf50")[:5]:
        assert solve(read_dimacs(path), algorithm=algorithm, mode=mode, verify=True).verified


@pytest.mark.parametrize("proof_format", ["drat", "lrat", "dsr"])
def test_parity_proves_its_own_answer(proof_format):
    result = solve(TSEITIN, verify=True, proof=True, proof_format=proof_format)
    assert (result.algorithm, result.verified) == ("parity", True)
    assert (result.proof.engine, result.proof.format) == ("parity", proof_format)
    assert proof_format != "lrat" or lrat_refutes(TSEITIN, text_of(result))


def test_symmetry_proves_its_own_answer_in_dsr():
    result = solve(pigeonhole(14), verify=True, proof=True, proof_format="dsr")
    assert (result.verified, result.proof.engine, result.proof.format) == (True, "symmetry", "dsr")


def test_where_only_dsr_can_be_had_it_names_the_option():
    def stops_the_second_search(progress):
        stages.append(progress.stage)
        return stages[-10:] == ["proof"] * 10

    stages = []
    result = solve(pigeonhole(14), verify=True, proof=True, watch=stops_the_second_search)
    assert (result.answer, result.verified, result.reason) == ("UNSAT", True, "cancelled")
    assert not result.proof.available and "`proof_format` to `dsr`" in result.proof.detail


def test_drat_after_symmetry_comes_from_another_search():
    result = solve(pigeonhole(9), proof=True, verify=True)
    assert result.stats.symmetry and result.proof.engine in ("clauses", "cdcl")
    assert (result.proof.format, result.verified) == ("drat", True)


def refuted_earlier():
    return Checkpoint.unpack(Checkpoint().with_answer(solve([[1], [-1]])).pack())


def test_a_proof_that_comes_too_late_leaves_the_answer_and_says_what_is_missing():
    options = Options(verify=True, proof=True, clause_core=True, timeout=0.5)
    seen, formula = [], Formula.from_clauses(rigid_pigeonhole(16))
    result = Driver(formula, options, refuted_earlier()).run(seen.append)
    assert (result.answer, result.reason, result.verified) == ("UNSAT", "timeout", False)
    for words in (result.advice, result.proof.detail, result.dropped["clause_core"]):
        assert "The timeout came before a proof was found." in words
    assert {(progress.answer, progress.stage) for progress in seen} == {("UNSAT", "proof")}


def test_a_checkpoint_during_the_proof_keeps_the_answer_and_the_tree():
    formula, options = Formula.from_clauses(RANDOM), Options(algorithm="length", verify=True)
    first = Driver(formula, options)
    paused = first.run(should_pause=lambda: first.portfolio.answer == "UNSAT")
    second = Driver(formula, options, Checkpoint.unpack(first.checkpoint().pack()))
    result = second.run()
    assert (paused.verified, result.verified, second.portfolio.work) == (False, True, 0)
    assert (result.stats.nodes, result.tree) == (paused.stats.nodes, paused.tree)


def test_lrat_past_the_limit_is_dropped_and_the_answer_is_still_verified():
    limit = solve(RANDOM, proof=True).proof.size
    result = solve(RANDOM, proof=True, proof_format="lrat", max_proof_bytes=limit)
    assert result.verified and "outgrew" in result.proof.detail


def test_the_clause_core_has_positions_and_clauses():
    result = solve(read_dimacs(FAULTS / "clause-core.cnf"), clause_core=True)
    assert (result.clause_core, result.proof) == ([2, 4, 5, 7], None)
    assert result.core_clauses == [[1, 2], [-1, 2], [1, -2], [-1, -2]]


@pytest.mark.parametrize("algorithm", ["auto", "cdcl", "sparse"])
def test_a_clause_core_conflicts_with_the_assumptions(algorithm):
    cores = 0
    for seed in range(20):
        clauses, assumptions = uniform(30, 120, 3, seed), [1, -2, 3]
        result = solve(clauses, algorithm=algorithm, assumptions=assumptions, clause_core=True)
        if result.answer == "UNSAT":
            cores += 1
            assert result.core_clauses == [clauses[at - 1] for at in result.clause_core]
            assert oracle(result.core_clauses + [[x] for x in assumptions]) == "UNSAT"
    assert cores >= 5


def test_a_clause_core_after_symmetry_leaves_out_what_is_apart():
    clauses = [[500, 501], *pigeonhole(12), [-501, 502]]
    result = solve(clauses, clause_core=True, assumptions=[-500])
    assert result.stats.symmetry and oracle([[-500], clauses[0], clauses[-1]]) == "SAT"
    assert result.clause_core == list(range(2, len(clauses)))


def test_the_search_for_a_core_gives_up_without_reaching_the_timeout():
    result = solve(TSEITIN, assumptions=[1], timeout=100)
    assert (result.answer, result.reason) == ("UNSAT", None)
    assert (result.core, result.core_minimal) == ([1], False)
