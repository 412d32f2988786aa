import csv
import itertools
import math
from fractions import Fraction
from pathlib import Path

import pytest

from benchmarks.generators import regular, ring, uniform
from solver import Formula, solve
from solver.chain import Chain, chains, codes, values
from solver.chain.bases import log_base_and_threshold
from solver.core.search import CALLING, RUNNING
from tests.support.solving import (
    FAULTS,
    checked,
    clauses_of,
    disguised,
    expected_answer,
    fired,
    run_to_the_end,
    witnesses,
)

with open(Path(__file__).with_name("chain-values.tsv")) as table:
    PUBLISHED = list(csv.DictReader(table, delimiter="\t"))


def reaches(k, stage):
    return lambda stats: (stats.chain.k, stats.chain.stage) == (k, stage)


EVENTS = {
    "conflict-is-not-autark": lambda stats: stats.leaves == 1,
    "forced-stop": lambda stats: "forced-stop" in stats.branchings,
    "lemma16-autark": lambda stats: next(iter(stats.reductions)) == "lemma16-autark",
    "lemma17": lambda stats: next(iter(stats.reductions)) == "lemma17",
    "overlap-independent": lambda stats: stats.chain.max_weight > 7 and stats.chain.chains["*"] > 1,
    "overlap-negative": lambda stats: "n*" in stats.chain.chains,
    "overlap-positive": lambda stats: "p*" in stats.chain.chains,
    "overlap-two-negative": lambda stats: "t*" in stats.chain.chains,
    "successor-already-satisfied": lambda stats: 1 in {len(v.vector) for v in stats.vectors},
    "phi": lambda stats: stats.reductions["phi"] == 1 and stats.chain.balls > 0,
    "k4-br": reaches(4, "branching"),
    "k5-br": reaches(5, "branching"),
    "k4-dls": reaches(4, "local-search"),
    "k5-dls": reaches(5, "local-search"),
}


@pytest.mark.parametrize("path", witnesses("chain"), ids=lambda path: path.stem)
def test_witness_gives_its_answer_and_shows_its_event(path):
    clauses = clauses_of(path)
    result = checked(clauses, algorithm="chain", mode="paper")
    assert result.answer == expected_answer(path)
    assert EVENTS[path.stem.removesuffix("-sat").removesuffix("-unsat")](result.stats), result.stats
    for mode in ("paper", "fast"):
        fired((disguised(clauses, seed) for seed in range(3)), algorithm="chain", mode=mode)


def test_the_linear_program_gives_the_published_values():
    for row in PUBLISHED:
        chain, clauses = row["chain"], chains.clauses_of(row["chain"])
        value = chains.characteristic_value(clauses, 3)
        assert value == Fraction(row["lambda"])
        assert chains.variable_count(chain) == int(row["variables"])
        assert len(chains.solution_space(clauses, int(row["variables"]))) == int(row["solutions"])
        assert chains.weight(chain, value) == pytest.approx(float(row["weight"]), abs=1e-6)
    uses = {chain: "forced" if chains.is_forced(chain) else "open" for chain in chains.TYPES}
    assert uses == {row["chain"]: row["use"] for row in PUBLISHED if row["use"] != "unused"}


def test_the_shipped_values_are_what_the_program_gives():
    assert Path(values.__file__).read_text() == chains.values_module()


def test_the_linear_program_can_be_infeasible():
    with pytest.raises(ValueError, match="infeasible"):
        chains.characteristic_value(chains.clauses_of("ptp*"), 3)


@pytest.mark.parametrize(
    ("k", "base", "nu", "value"),
    [
        (3, 1.3279236, 0, Fraction(3, 7)),
        (4, 1.4985691, 0.0768273, Fraction(1, 5)),
        (5, 1.5994504, 0.0461583, Fraction(125, 1301)),
        (6, 1.6664548, 0.0309683, Fraction(81, 1729)),
    ],
)
def test_bases_and_thresholds(k, base, nu, value):
    log_base, threshold = log_base_and_threshold(k)
    assert (math.exp(log_base), threshold) == pytest.approx((base, nu), abs=1e-7)
    assert chains.characteristic_value([range(1, k + 1)], k) == value


@pytest.mark.parametrize("chain", ["*", "n*", "t*", "pn*", "ntn*", "tnnnn*"])
def test_block_codes_cover_their_chains(chain):
    clauses = [*map(tuple, chains.clauses_of(chain))]
    (block,) = codes.blocks(clauses, range(1, chains.variable_count(chain) + 1))
    code = codes.block_code(block.shape, len(block.literals), 3)
    for bits in itertools.product((0, 1), repeat=len(block.literals)):
        true = {x if bit else -x for x, bit in zip(block.literals, bits, strict=True)}
        if all(true.intersection(clause) for clause in clauses):
            word = sum(bit << place for place, bit in enumerate(bits))
            assert any((word ^ centre).bit_count() <= radius for centre, radius in code)


def test_the_ball_code_is_perfect():
    assert len(codes.ball_code()) == 9
    for word in itertools.product(range(3), repeat=4):
        assert min(sum(map(int.__ne__, word, centre)) for centre in codes.ball_code()) <= 1


def mixed_formulas(seeds):
    for seed in range(seeds):
        yield uniform(30, 80 + seed % 70, 3, seed)
        yield regular(40, [(3, 3), (4, 4)], [2, 3, 3, 3], seed)
        yield uniform(30, 20 + seed % 30, 2, seed) + uniform(30, seed % 3, 1, seed)
        k = 4 + seed % 3
        yield uniform(9, 2**k * (2 + seed % 6), k, seed)
        yield uniform(40, 150 + seed % 30, 3, seed) + uniform(40, 1, k, seed)


@pytest.mark.parametrize("mode", ["paper", "fast"])
def test_agrees_with_minisat_on_widths_1_to_6(mode):
    total = fired(mixed_formulas(60), algorithm="chain", mode=mode)
    assert set(total) >= {"two-sat", "lemma17", "nu", "overlap-negative"}
    assert ("wide-clause" in total) == (mode == "paper")
    assert ("codeword" in total) == (mode == "paper")


class EagerChain(Chain):
    """Hands over long before the paper would, and checks the chains it hands over."""

    def sub_search(self, formula):
        search = super().sub_search(formula)
        split = codes.split_into_chains(search.chains)
        spans = [{abs(literal) for clause in chain for literal in clause} for chain in split]
        assert sum(map(len, spans)) == len(set().union(*spans)), "chains share a variable"
        for chain in split:
            for first, second in itertools.combinations(range(len(chain)), 2):
                shared = {*map(abs, chain[first])} & {*map(abs, chain[second])}
                assert bool(shared) == (second == first + 1), "only neighbours may overlap"
        assert {*map(frozenset, search.chains)} <= {*map(frozenset, formula.clauses())}
        return search


def test_the_local_search_agrees_with_minisat_when_forced():
    steps, answers = set(), set()
    for seed in range(50):
        clauses = uniform(18, 60 + seed % 50, 3, seed) + uniform(18, seed % 3 // 2, 4, seed)
        search = EagerChain(Formula.from_clauses(clauses), "paper")
        search.state.handover_scale = seed % 5 / 5
        stats = run_to_the_end(search)
        if stats.chain.stage == "local-search":
            steps |= set(stats.branchings)
            answers.add(search.answer)
    assert answers == {"SAT", "UNSAT"}
    assert steps >= {"codeword", "ball-step", "ball-subsets", "ball-code"}


@pytest.mark.parametrize(("budget", "stage"), [(5, "local-search"), (10**6, "late-handover")])
def test_fast_mode_hands_over_only_when_its_budget_is_spent(budget, stage):
    search = EagerChain(Formula.from_clauses(uniform(14, 400, 5, 0)), "fast")
    search.advance(work=1, nodes=1)
    assert search.state.late_budget == pytest.approx(1.5994504**14)
    search.state.late_budget = budget
    assert run_to_the_end(search).chain.stage == stage


def test_a_timeout_stops_the_local_search():
    result = solve(uniform(60, 700, 4, 1), algorithm="chain", mode="paper", timeout=0.5)
    assert (result.reason, result.stats.chain.stage) == ("timeout", "local-search")
    assert result.stats.bound.log10_leaves > result.stats.bound.log10_published + 1


def test_few_wide_clauses_are_enumerated_once_the_budget_is_spent():
    search = Chain(Formula.from_clauses(uniform(60, 300, 3, 1) + uniform(60, 2, 4, 1)), "fast")
    search.advance(work=1, nodes=1)
    search.state.late_budget = 1
    stats = run_to_the_end(search)
    assert stats.branchings["wide-clause"] and stats.chain.stage == "late-handover"
    assert stats.bound.log10_leaves == round(stats.bound.log10_published, 4)


@pytest.mark.parametrize("budget", [1, 4, 9])
def test_the_late_handover_counts_every_node(budget):
    search = Chain(Formula.from_clauses(uniform(30, 330, 4, 0)), "fast")
    search.advance(work=1, nodes=1)
    search.state.late_budget = budget
    while search.search.status == RUNNING:
        search.advance(work=1, nodes=1)
    assert (search.search.status, search.nodes) == (CALLING, budget)


@pytest.mark.parametrize("added", [5, 15, 50])
def test_a_few_wide_clauses_are_no_cliff(added):
    def work(clauses):
        search = Chain(Formula.from_clauses(clauses), "fast")
        run_to_the_end(search)
        return search.work

    clauses = uniform(170, 765, 3, 1)
    assert work(clauses + uniform(170, added, 4, 2)) < 3 * work(clauses)


@pytest.mark.parametrize("mode", ["paper", "fast"])
@pytest.mark.parametrize("clauses", [clauses_of(FAULTS / "chain-ring.cnf"), ring(150)], ids=len)
def test_watches_stay_linear_on_a_ring(clauses, mode):
    search = Chain(Formula.from_clauses(clauses), mode)
    run_to_the_end(search)
    assert search.state.p.watches.capacity < 70 * len(search.formula.literals)


def test_watches_and_the_screen_find_the_same_lemmas():
    for seed in range(0, 12, 4):
        clauses = uniform(60, 240 + 5 * seed, 3, seed)
        # Satisfied at once, but they make the formula too large for the screen.
        padding = [[61], *([61, variable] for variable in range(62, 1600))]
        screened, watched = (
            solve(clauses + extra, algorithm="chain", mode="paper").stats for extra in ([], padding)
        )
        assert screened.branchings == watched.branchings
        assert screened.reductions["lemma17"] == watched.reductions["lemma17"]


@pytest.mark.parametrize(("k", "base"), [(3, 1.74), (4, 1.83), (5, 1.891), (6, 1.92), (7, 1.924)])
def test_the_stated_base_of_the_local_search_is_that_of_its_codes(k, base):
    cost = codes.price(codes.block_code((), codes.BLOCK_VARIABLES, k), k)
    assert base - 0.001 < cost ** (1 / codes.BLOCK_VARIABLES) <= base
    assert f"{base:g}" in Chain.info.guarantee
