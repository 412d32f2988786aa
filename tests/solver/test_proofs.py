"""Proofs, checked by dratify, which shares nothing with the solver."""

import gzip

import pytest

from benchmarks.generators import pigeonhole, regular, uniform
from solver import solve
from solver.clauses import Clauses
from tests.support.corpus import corpus_files
from tests.support.proofs import accepts, text_of
from tests.support.solving import clauses_of, covered, disguised, mutated, side_by_side, witnesses

ENGINES = [("clauses", "fast"), ("clauses", "paper"), ("cdcl", "fast")]
every_engine = pytest.mark.parametrize(("algorithm", "mode"), ENGINES)


def proved(clauses, algorithm, mode):
    result = solve(clauses, algorithm=algorithm, mode=mode, proof=True)
    assert (result.proof is not None) == (result.answer == "UNSAT")
    assert result.answer == "SAT" or accepts(clauses, text_of(result)), clauses
    return result


@every_engine
@pytest.mark.parametrize("family", ["uuf50", "uuf100", "jnh"])
def test_the_corpus_is_proved(algorithm, mode, family):
    files = [path for path, answer in corpus_files(family) if answer == "UNSAT"]
    if not files:
        pytest.skip("SATBOUND_CORPUS names no corpus")
    for path in files:
        assert proved(clauses_of(path), algorithm, mode).answer == "UNSAT"


def seeded_formulas():
    """Each witness beside a small contradiction of its own kind, and random formulas."""
    every = [clauses_of(path) for path in witnesses("clauses")]
    contradictions = [clauses for clauses in every if solve(clauses).answer == "UNSAT"]
    for seed in range(len(contradictions)):
        for clauses in every:
            yield disguised(side_by_side(clauses, contradictions[seed]), seed)
            yield mutated(covered(clauses, 2, seed), seed)
    # Both values of 71 imply 1, although -1 propagates nothing.
    implying = [[-71, 72], [-71, 73], [-72, -73, 1], [71, 74], [71, 75], [-74, -75, 1]]
    yield from (uniform(75, 375, 3, seed) + implying for seed in range(5))
    for seed in range(10):
        yield uniform(70, 320, 3, seed)
        yield regular(60, [(6, 6)], [3], seed)
        yield regular(40, [(3, 3), (2, 3)], [2, 2, 3], seed)


def test_proofs_cover_every_rule_of_clauses():
    used = set()
    for clauses in seeded_formulas():
        for mode in ("paper", "fast"):
            result = proved(clauses, "clauses", mode)
            if result.answer == "UNSAT":
                used |= {*result.stats.reductions, *result.stats.branchings}
    assert used == {*Clauses.info.reductions, *Clauses.info.branchings}


@every_engine
@pytest.mark.parametrize(
    "clauses", [[[1], []], [[7], [-7]], [[900, 900], [-900, 5, 5], [-5, -900], [3, -3]]], ids=str
)
def test_degenerate_formulas_are_proved(algorithm, mode, clauses):
    assert proved(clauses, algorithm, mode).answer == "UNSAT"


@every_engine
def test_a_damaged_proof_is_rejected(algorithm, mode):
    clauses = uniform(100, 460, 3, 1)
    lines = text_of(proved(clauses, algorithm, mode)).splitlines(keepends=True)
    assert not accepts(clauses, "".join(lines[len(lines) // 2 :]))
    assert not accepts(clauses[:200], "".join(lines))


@every_engine
def test_a_proof_past_its_limit_is_dropped_and_the_answer_kept(algorithm, mode):
    options = {"algorithm": algorithm, "mode": mode, "proof": True}
    size = solve(pigeonhole(7), **options).proof.size
    assert solve(pigeonhole(7), max_proof_bytes=size, **options).proof.available
    for limit in (size - 1, 100):
        result = solve(pigeonhole(7), max_proof_bytes=limit, **options)
        assert (result.answer, result.proof.available) == ("UNSAT", False)
        with pytest.raises(LookupError, match=f"{limit:,} bytes"):
            result.proof.log  # noqa: B018


def test_a_proof_is_saved_as_text_or_compressed(tmp_path):
    result = solve(pigeonhole(4), proof=True)
    for name in ("p.drat", "p.drat.gz"):
        result.proof.log.save(tmp_path / name)
    assert accepts(pigeonhole(4), (tmp_path / "p.drat").read_text())
    assert gzip.decompress((tmp_path / "p.drat.gz").read_bytes()).decode() == text_of(result)


def test_a_proof_does_not_change_the_tree():
    plain, with_proof = (solve(pigeonhole(8), algorithm="clauses", proof=p) for p in (False, True))
    assert plain.stats.nodes_by_depth == with_proof.stats.nodes_by_depth


@pytest.mark.parametrize("algorithm", ["length", "chain", "sparse"])
def test_the_other_three_name_the_engine_that_wrote_the_proof(algorithm):
    result = proved(pigeonhole(4), algorithm, "fast")
    assert (result.algorithm, result.proof.engine) == (algorithm, "clauses")
