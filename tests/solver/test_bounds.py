"""What a result claims of its bound, and whose steps it took."""

import math

import pytest

from benchmarks.generators import parity_cycle, pigeonhole, uniform, xor
from satbound.contract.options import THE_FOUR
from solver import Formula, analyze, read_dimacs, solve
from solver.chain import Chain
from tests.support.corpus import corpus_files
from tests.support.formulas import EXAMPLES
from tests.support.solving import FAULTS, TIGHT, checked, clauses_of, disguised

both_modes = pytest.mark.parametrize("mode", ["fast", "paper"])


@both_modes
@pytest.mark.parametrize("path", sorted(TIGHT.glob("*.cnf")), ids=lambda path: path.stem)
def test_the_tightest_known_formulas_pass(path, mode):
    algorithm, _, step = path.stem.partition("-")
    stats = checked(clauses_of(path), algorithm=algorithm, mode=mode).stats
    assert stats.bound.kept
    assert mode == "fast" or step in stats.branchings


def test_step_13_keeps_the_published_bound():
    clauses = clauses_of(FAULTS / "length-step-13.cnf")
    stats = checked(clauses, algorithm="length", mode="paper").stats
    assert stats.bound.log10_published == pytest.approx(90 * math.log10(1.0638))
    assert (stats.bound.kept, stats.chain.stage) == (True, "late-handover")
    assert stats.leaves <= 261 and stats.bound.log10_leaves < 18 * math.log10(2)


def test_a_bound_that_the_local_search_passes_is_reported():
    clauses = clauses_of(FAULTS / "chain-local-search.cnf")
    stats = checked(clauses, algorithm="chain", mode="paper").stats
    assert stats.bound.log10_published == pytest.approx(math.log10(2 * 1.4985691**20))
    assert stats.bound.kept is False
    assert stats.bound.base < stats.bound.observed_base <= stats.chain.local_search_base <= 2
    assert checked(clauses, algorithm="chain", mode="fast").stats.bound.kept


@both_modes
def test_analyze_gives_the_published_bound_of_each_result(mode):
    with_units = [[1], [-1, 2, 3, 4, 5], [1, 2, 3, 4, 5, 6], [7, -7, 2, 3, 4], [2, 2, 2, 2, 2, 3]]
    for clauses in (uniform(12, 50, 3, 1), with_units, [[1], [-1]], []):
        for algorithm, promised in analyze(clauses, mode).bounds.items():
            bound = solve(clauses, algorithm=algorithm, mode=mode).stats.bound
            assert bound.log10_published == promised.log10_published == promised.log10_leaves
            assert (bound.size, bound.base) == (promised.size, promised.base)
    assert analyze(with_units).bounds["chain"].size == 4


def test_the_size_of_chain_is_what_its_own_propagation_leaves():
    compared = 0
    for seed in range(120):
        clauses = [c for k in range(1, 6) for c in uniform(16, seed % 4 + 2 * k - 2, k, seed + k)]
        clauses += [clauses[-1] * 2, [*clauses[-2], -clauses[-2][0]]]
        search = Chain(Formula.from_clauses(clauses), "paper")
        search.advance(work=1, nodes=1)
        calls = search.state.calls.array()
        expected = (calls[0]["n"], calls[0]["k"]) if len(calls) else (0, 0)
        assert (search.promise().size, search.tally().chain.k) == expected, clauses
        compared += len(calls) > 0
    assert 30 < compared < 120


@pytest.mark.parametrize("name", ["three-occur", "five-occur"])
def test_on_sparse_examples_every_bound_is_far_below_brute_force(name):
    analysis = analyze(read_dimacs(EXAMPLES / f"{name}.cnf"))
    assert analysis.log10_assignments == pytest.approx(analysis.formula.variables * math.log10(2))
    assert all(b.log10_leaves < 0.6 * analysis.log10_assignments for b in analysis.bounds.values())


@pytest.mark.parametrize("algorithm", THE_FOUR)
def test_the_share_of_the_papers_steps(algorithm):
    def share(clauses, mode):
        return solve(clauses, algorithm=algorithm, mode=mode).stats.paper_share

    dense = uniform(70, 330, 3, 1)
    assert share(dense, "paper") == 1
    assert share(dense, "fast") == (algorithm == "chain")
    assert share([[1]], "fast") is None


@pytest.mark.parametrize("algorithm", ["auto", "length", "sparse"])
def test_fast_mode_reduces_two_sums_of_the_same_bits_away(algorithm):
    sums = [(bit + side, bit + 3 + side, bit + 2) for bit in range(1, 90, 3) for side in (0, 1)]
    same = {2: 1, 92: -91}
    clauses = [clause for three in sums for clause in xor([same.get(v, v) for v in three], 0)]
    result = solve(disguised(clauses, 1), algorithm=algorithm, max_nodes=50)
    assert result.answer == "UNSAT" and result.algorithm != "cdcl"


def test_clauses_takes_its_own_cases_on_parity_constraints():
    assert checked(parity_cycle(8), algorithm="clauses").stats.paper_share == 1
    assert checked(pigeonhole(8), algorithm="clauses").stats.paper_share < 0.5


def test_auto_answers_dubois_and_bf_with_a_bound():
    if not corpus_files():
        pytest.skip("SATBOUND_CORPUS names no corpus")
    for path, expected in corpus_files("dubois", "bf"):
        result = solve(read_dimacs(path))
        assert (result.answer, result.stats.bound.kept) == (expected, True), path.name
