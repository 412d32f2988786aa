"""Each engine's proofs in DRAT, LRAT and DSR, and the clause cores that they give."""

import json
from itertools import islice
from pathlib import Path
from random import Random

import numpy as np
import pytest

from benchmarks.generators import pigeonhole
from benchmarks.proofs import PROVERS, checked, damaged, every_line_holds, proof_by, proofs_by
from solver.proofs.text import as_binary
from tests.support.proofs import accepts, lrat_refutes
from tests.support.solving import FAULTS, clauses_of, oracle

# Small proofs of ours, whole and damaged, each with the verdict of drat-trim or dsr-trim.
CASES = json.loads(Path(__file__).with_name("verdicts.json").read_text())


@pytest.mark.parametrize("engine", PROVERS)
def test_proofs_hold_and_their_clause_cores_have_no_model(engine):
    for clauses, proof in islice(proofs_by(engine), 60):
        check = checked(clauses, proof, engine)
        assert check and every_line_holds(clauses, proof, engine), clauses
        assert oracle([clauses[position - 1] for position in check.core]) == "UNSAT", clauses
        if engine != "symmetry":
            assert lrat_refutes(clauses, b"".join(check.lrat_pieces()).decode()), clauses


@pytest.mark.parametrize("engine", ["clauses", "cdcl"])
def test_lrat_derives_a_clause_without_its_repeats_before_it_uses_it(engine):
    clauses = clauses_of(FAULTS / "repeated-literal.cnf")
    check = checked(clauses, proof_by(engine, clauses), engine)
    assert check.core == [1, 2, 3, 4]
    assert lrat_refutes(clauses, b"".join(check.lrat_pieces()).decode())


@pytest.mark.parametrize(
    "text",
    [
        "5 1 0 1 3 0\n7 0 5 2 4 0\n",
        "6 1 0 1 3 0\n7 0 6 2 4 0\n",
        "5 1 0 1 1 3 0\n6 0 5 2 4 0\n",
        "5 -1 0 2 4 0\n6 0 5 3 1 0\n",
    ],
    ids=["a gap", "a late start", "a hint that is true", "a repeated literal"],
)
def test_the_strict_reading_of_lrat_refuses(text):
    clauses = [[1, 2], [-1, 2], [1, -2, -2], [-1, -2]]
    assert lrat_refutes(clauses, "5 1 0 1 3 0\n6 0 5 2 4 0\n")
    assert not lrat_refutes(clauses, text)


@pytest.mark.parametrize("engine", ["clauses", "cdcl", "symmetry"])
@pytest.mark.parametrize("name", ["tautology-segv", "tautology-deleted", "repeated-literal"])
def test_no_deletion_is_a_tautology_or_repeats_a_literal(engine, name):
    clauses = clauses_of(FAULTS / f"{name}.cnf")
    proof = proof_by(engine, clauses)
    deleted = [line.replace("-", "").split() for line in proof.splitlines() if line[0] == "d"]
    assert [names for names in deleted if len(set(names)) < len(names)] == []
    assert every_line_holds(clauses, proof, engine)


def test_a_rat_line_need_not_answer_for_a_tautology():
    clauses, proof = clauses_of(FAULTS / "rat-tautology.cnf"), FAULTS / "rat-tautology.drat"
    assert every_line_holds(clauses, proof.read_text(), "cdcl")
    assert lrat_refutes(
        clauses, b"".join(checked(clauses, proof.read_text(), "cdcl").lrat_pieces()).decode()
    )


def test_dratify_agrees_on_parity_proofs_and_on_wrong_definitions():
    rng, verdicts = Random(0), []
    for clauses, proof in islice(proofs_by("parity"), 6):
        assert accepts(clauses, proof)
        for broken in (damaged(proof, rng) for _ in range(8)):
            verdicts.append(every_line_holds(clauses, broken, "parity"))
            assert verdicts[-1] == accepts(clauses, broken), broken
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['engine']}-{case['accepted']}")
def test_it_agrees_with_the_recorded_verdicts(case):
    assert every_line_holds(case["clauses"], case["proof"], case["engine"]) == case["accepted"]


@pytest.mark.parametrize("engine", PROVERS)
def test_no_proof_refutes_a_core_that_lacks_a_needed_clause(engine):
    rejected = 0
    for clauses, proof in islice(proofs_by(engine), 25):
        kept = list(clauses)
        while oracle(kept) == "UNSAT":
            kept.pop(len(kept) // 2)
        rejected += checked(kept, proof, engine) is None
    assert rejected == 25


def test_a_witness_rests_on_every_clause_that_it_moves():
    clauses, proof = pigeonhole(5), proof_by("symmetry", pigeonhole(5))
    assert len(checked(clauses, proof, "symmetry").core) == len(clauses)
    assert not any(
        checked(clauses[:at] + clauses[at + 1 :], proof, "symmetry") for at in range(len(clauses))
    )


def test_the_binary_forms():
    def binary(text):
        return as_binary(np.frombuffer(text, np.uint8)).tobytes()

    assert binary(b"1 -64 0\nd -2 0\n0\n") == b"a\x02\x81\x01\x00d\x05\x00a\x00"
    assert binary(b"5 -1 0 2 -3 0\n5 d 2 3 0\n") == b"a\x0a\x03\x00\x04\x07\x00d\x04\x06\x00"


@pytest.mark.parametrize(
    "line", ["1 -1 1 0", "1 1 -1 0", "1 1 1 2 2 0", "1 1 1 2 3 2 4 0", "1 1 1 2 0"]
)
def test_a_malformed_witness_is_refused_although_its_line_is_not_used(line):
    proof = proof_by("clauses", pigeonhole(3))
    assert checked(pigeonhole(3), proof, "symmetry")
    assert not checked(pigeonhole(3), f"{line}\n{proof}", "symmetry")
