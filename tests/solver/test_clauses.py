import pytest

from benchmarks.generators import pigeonhole, regular, uniform
from solver import Formula
from solver.clauses import Clauses
from solver.clauses.keys import CASE_1
from solver.clauses.search import branch_on
from solver.native.cache import entry
from tests.support.solving import (
    WITNESSES,
    checked,
    clauses_of,
    covered,
    disguised,
    expected_answer,
    fired,
    first_move,
    mutated,
    witnesses,
)

LOOKAHEAD_KEYS = {"lookahead", "failed-literal", "necessary-literal", "autarky"}
PAPER_KEYS = {*Clauses.info.reductions, *Clauses.info.branchings} - LOOKAHEAD_KEYS


def random_formulas(seeds):
    degrees = [[(3, 3)], [(3, 4), (3, 3)], [(3, 4)], [(2, 3), (3, 3)], [(2, 3)], [(2, 4), (3, 4)]]
    for seed in range(seeds):
        yield uniform(20, 70 + seed % 40, 3, seed)
        yield uniform(12, 60 + seed % 80, 4, seed)
        for widths in ([3], [2, 3, 3], [2, 3, 4], [2, 2, 3]):
            yield regular(8 + seed % 30, degrees[seed % len(degrees)], widths, seed)


@pytest.mark.parametrize("path", witnesses("clauses"), ids=lambda path: path.stem)
def test_witness_fires_its_rule_first(path):
    clauses = clauses_of(path)
    for variant in [clauses, *(disguised(clauses, seed) for seed in range(10))]:
        assert first_move(variant, "clauses") == path.stem
        assert checked(variant, algorithm="clauses", mode="paper").answer == expected_answer(path)


def test_rule_3_order_trap_passes_the_audit():
    clauses = clauses_of(WITNESSES / "clauses/traps/r3-order.cnf")
    variants = [clauses, *(disguised(clauses, seed) for seed in range(50))]
    assert fired(variants, algorithm="clauses", mode="paper")["case-3.3.2"] >= len(variants)


def test_paper_mode_agrees_with_minisat_and_reaches_every_rule():
    near_misses = [
        mutated(covered(clauses_of(path), 1 + seed % 4, seed), seed)
        for path in witnesses("clauses")
        for seed in range(20)
    ]
    total = fired([*random_formulas(80), *near_misses], algorithm="clauses", mode="paper")
    assert set(total) == PAPER_KEYS


def test_fast_mode_agrees_with_minisat_and_falls_back_to_the_paper():
    wide = [uniform(14, 5 * 2**width, width, width) for width in range(1, 8)]
    hard = [uniform(90, 383, 3, seed) for seed in range(20)]
    sparse = [regular(80, [(3, 3), (2, 3)], [4, 5], seed) for seed in range(20)]
    formulas = [*random_formulas(100), *wide, *hard, *sparse, pigeonhole(6)]
    total = fired(formulas, algorithm="clauses", mode="fast")
    assert set(total) >= LOOKAHEAD_KEYS
    assert total["r3-1b"] and any(key.startswith("case-") for key in total)


@entry
def force_branch(search, literal):
    branch_on(search, CASE_1, literal, False)


@pytest.mark.parametrize(("variable", "violations"), [(1, 0), (41, 1)])
def test_audit_reports_a_branch_that_gains_too_little(variable, violations):
    # Variable 41 is in one clause of each sign, so branching on it gives the vector (1,1).
    clauses = [*regular(40, [(6, 6)], [4], 1), [41, 1, 2, 3, 4], [-41, 5, 6, 7, 8]]
    search = Clauses(Formula.from_clauses(clauses), "paper")
    search.load()
    force_branch(search.search, 2 * (variable - 1))
    stats = search.tally().stats(search.promise(), 0)
    assert stats.bound.violations == violations
    assert (stats.vectors[0].vector == [1, 1]) == bool(violations)
    assert (stats.bound.worst_factor == pytest.approx(2)) == bool(violations)
