"""The compiled proof checker, against dratify."""

from random import Random

import pytest

from benchmarks.generators import pigeonhole, uniform
from solver import Formula, solve
from solver.proofs.checker import ProofCheck, WrongProof
from solver.proofs.log import ProofLog
from tests.support.proofs import accepts, text_of


def passes(clauses, proof):
    pieces = [proof[at : at + 199].encode() for at in range(0, len(proof), 199)]
    try:
        return ProofCheck(Formula.from_clauses(clauses)).run(pieces)
    except WrongProof:
        return False


def damaged(proof, variables, random):
    lines = [line.split() for line in proof.splitlines()]
    for _ in range(random.randint(1, 3)):
        line = random.choice([line for line in lines if len(line) > 1] or [["1", "0"]])
        at = random.randrange(line[0] == "d", len(line) - 1) if line != ["d", "0"] else 0
        if random.random() < 0.5:
            line[at] = str(random.choice((-1, 1)) * random.randint(1, variables))
        elif line in lines:
            lines.remove(line)
    return "".join(" ".join(line) + "\n" for line in lines)


def test_it_agrees_with_dratify_on_damaged_proofs():
    random, verdicts = Random(0), []
    for seed in range(8):
        clauses = uniform(20, 130, 3, seed)
        proof = text_of(solve(clauses, algorithm=("clauses", "cdcl")[seed % 2], proof=True))
        assert passes(clauses, proof)
        for _ in range(100):
            broken = damaged(proof, 20, random)
            verdicts.append(passes(clauses, broken))
            assert verdicts[-1] == accepts(clauses, broken), (seed, broken)
    assert 80 < sum(verdicts) < 720


def test_no_proof_refutes_a_satisfiable_formula():
    clauses, proof = pigeonhole(4), text_of(solve(pigeonhole(4), algorithm="clauses", proof=True))
    for at in range(len(clauses)):
        assert not passes(clauses[:at] + clauses[at + 1 :], proof)
    for text in ("", "0\n", "d 1 0\n-1 0\n0\n", "99 0\n", "x\n"):
        assert not passes([[1], [-1, 2]], text)


@pytest.mark.parametrize("algorithm", ["auto", "clauses", "cdcl"])
def test_verify_sets_verified_and_keeps_the_proof_only_if_asked(algorithm):
    for proof in (False, True):
        result = solve(pigeonhole(6), algorithm=algorithm, verify=True, proof=proof)
        assert (result.answer, result.verified, bool(result.proof)) == ("UNSAT", True, proof)


def test_a_wrong_proof_is_never_an_answer(monkeypatch):
    monkeypatch.setattr(ProofLog, "text_pieces", lambda _: iter([b"0\n"]))
    with pytest.raises(WrongProof, match="line 1"):
        solve(pigeonhole(5), verify=True)


def test_a_check_without_room_or_time_says_why(monkeypatch):
    result = solve(pigeonhole(5), verify=True, max_proof_bytes=10)
    assert (result.answer, result.verified, "outgrew" in result.advice) == ("UNSAT", False, True)
    monkeypatch.setattr(ProofLog, "text_pieces", lambda _: iter(lambda: b" ", None))
    result = solve(pigeonhole(4), verify=True, timeout=1)
    assert (result.answer, result.verified, "timeout" in result.advice) == ("UNSAT", False, True)
