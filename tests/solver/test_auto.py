"""`cdcl`, and `auto`'s choice between it and the four."""

from dataclasses import replace

import psutil
import pydantic
import pytest

from benchmarks.generators import parity_cycle, pigeonhole, regular, rigid_pigeonhole, uniform
from solver import Formula, Options, read_dimacs, solve
from solver.driver import Driver
from solver.engine import Reduction
from solver.engines.cdcl import Cdcl
from solver.portfolio.shares import TABLE
from tests.support.corpus import corpus_files
from tests.support.proofs import accepts, text_of
from tests.support.solving import oracle

STRUCTURED = parity_cycle(30)
# One more literal, which is false, hides the constraints from `parity`.
HIDDEN = [[*clause, 999] for clause in STRUCTURED] + [[-999]]


@pytest.mark.parametrize(
    "clauses",
    [[], [[]], [[1, -1]], [[90_000, -3], [3]], *(uniform(60, 256, 3, s) for s in range(6))],
    ids=lambda clauses: str(clauses)[:20],
)
def test_cdcl_answers_and_claims_no_bound(clauses):
    result = solve(clauses, algorithm="cdcl")
    assert result.answer == oracle(clauses)
    assert result.verified == (result.answer == "SAT")
    assert (result.algorithm, result.stats.bound, result.stats.nodes) == ("cdcl", None, 0)


@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"timeout": 2}, "timeout"),
        ({"max_nodes": 500}, "max_nodes"),
        ({"watch": lambda progress: progress.nodes > 0}, "cancelled"),
    ],
)
def test_cdcl_stops_keeps_its_counters_and_leaves_no_process(limit, reason):
    before = psutil.Process().children()
    result = solve(rigid_pigeonhole(14), algorithm="cdcl", **limit)
    assert (result.answer, result.reason) == ("UNKNOWN", reason)
    assert result.stats.cdcl.conflicts > 0
    assert psutil.Process().children() == before


def test_cdcl_has_no_paper_mode():
    with pytest.raises(pydantic.ValidationError, match="does not apply to `cdcl`"):
        solve([[1]], algorithm="cdcl", mode="paper")


def test_a_random_formula_stays_with_the_tree():
    result = solve(uniform(200, 880, 3, 1))
    assert (result.algorithm, result.selection.other) == ("clauses", None)


def test_a_structured_formula_goes_to_cdcl_the_same_way_each_time():
    first, second = (solve(HIDDEN, proof=True) for _ in range(2))
    assert (first.answer, first.algorithm) == ("UNSAT", "cdcl")
    assert first.selection.other.nodes > 0
    assert (first.selection, first.stats.cdcl) == (second.selection, second.stats.cdcl)
    assert accepts(HIDDEN, text_of(first))


@pytest.mark.parametrize(
    ("clauses", "alone", "least", "most"),
    [
        (rigid_pigeonhole(22), TABLE.dense_trial, 1 / 90, 1 / 12),
        (uniform(300, 1300, 3, 1) + uniform(300, 15, 2, 1), 0, 1 / 2, 1),
    ],
    ids=["hopeless", "near"],
)
def test_the_tree_is_never_starved(clauses, alone, least, most):
    formula = Formula.from_clauses(clauses)
    auto = Driver(formula, Options()).portfolio
    tree = auto.tree
    while auto.work < 150_000_000 and auto.answer == "UNKNOWN":
        auto.advance(2_000_000, 1 << 40)
    auto.release()
    assert least < (tree.work - alone) / (auto.work - alone) < most
    named = solve(formula, algorithm="clauses", max_nodes=tree.nodes)
    assert tree.result(0).stats.nodes_by_depth == named.stats.nodes_by_depth


@pytest.mark.parametrize(
    ("clauses", "chosen"),
    [
        (STRUCTURED, "length"),
        (pigeonhole(10), "clauses"),
        (regular(30, [(2, 1)], [3], 1), "clauses"),
    ],
)
def test_paper_mode_keeps_to_the_four(clauses, chosen):
    result = solve(clauses, mode="paper", max_nodes=5000)
    assert (result.algorithm, result.mode, result.selection.other) == (chosen, "paper", None)


def test_unknown_estimates_the_tree_and_points_to_auto():
    whole = solve(pigeonhole(8), algorithm="clauses").stats.nodes
    result = solve(pigeonhole(8), algorithm="clauses", max_nodes=whole // 2)
    assert whole / 4 < result.estimated_nodes < whole * 4
    assert "`auto`" in result.advice


def test_every_file_of_the_corpus_gets_its_answer_with_no_options():
    if not corpus_files():
        pytest.skip("SATBOUND_CORPUS names no corpus")
    for path, expected in corpus_files():
        assert solve(read_dimacs(path), timeout=60).answer == expected, path.name


def test_an_unanswered_auto_says_who_did_the_work_and_what_to_try(monkeypatch):
    monkeypatch.setattr("solver.portfolio.TABLE", replace(TABLE, dense_trial=0))
    result = solve(rigid_pigeonhole(22), watch=lambda progress: progress.nodes > 15_000)
    assert [engine.answered for engine in result.engines] == [False] * len(result.engines)
    assert sum(engine.share for engine in result.engines) == pytest.approx(1, abs=1e-4)
    assert (result.engines[0].name, result.algorithm) == ("cdcl", "clauses")
    assert "went to CaDiCaL" in result.advice and "`seed`" in result.advice


def test_cadicals_counts_go_on_when_a_reduction_makes_it_start_afresh():
    cdcl = Cdcl(Formula.from_clauses(pigeonhole(9)), None)
    while cdcl.count < 100:
        cdcl.advance(1_000_000, 1 << 40)
    before = cdcl.count
    cdcl.accept(Reduction(Formula.from_clauses([[1], [-1]])))
    cdcl.advance(1 << 30, 1 << 40)
    cdcl.release()
    assert (cdcl.answer, cdcl.result(0).stats.cdcl.conflicts) == ("UNSAT", before)
