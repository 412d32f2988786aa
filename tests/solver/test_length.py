import numpy as np
import pytest

from benchmarks.generators import pigeonhole, regular, uniform
from solver import Formula, solve
from solver.length import Length, keys, weights
from solver.length.search import branch_by_step
from solver.native.cache import entry
from solver.tree.tally import factor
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
    run_to_the_end,
    side_by_side,
    witnesses,
)

PAPER_KEYS = {path.stem for path in witnesses("length")}
TRAP = WITNESSES / "length/traps/step-12-shift.cnf"


def witness(name):
    return clauses_of(WITNESSES / "length" / f"{name}.cnf")


@pytest.mark.parametrize("path", witnesses("length"), ids=lambda path: path.stem)
def test_witness_fires_its_rule_first(path):
    clauses = clauses_of(path)
    for variant in [clauses, *(disguised(clauses, seed) for seed in range(10))]:
        assert first_move(variant, "length") == path.stem
        assert checked(variant, algorithm="length", mode="paper").answer == expected_answer(path)


def test_step_12_trap_passes_the_audit():
    for seed in range(20):
        variant = disguised(clauses_of(TRAP), seed)
        assert first_move(variant, "length") == "step-12"
        checked(variant, algorithm="length", mode="paper")


@entry
def force_step_12(state, literal):
    branch_by_step(state, keys.STEP_12, literal, literal)


def test_step_12_as_printed_fails_the_audit_on_the_trap():
    search = Length(Formula.from_clauses(clauses_of(TRAP)), "paper")
    search.load()
    force_step_12(search.state, 0)
    tally = search.tally()
    assert (tally.violations, list(tally.vectors)) == (1, [(10.53, 11.63)])


def test_table_3_follows_from_the_weights():
    w = Length.variable_weight(np.arange(8))
    d, sigma = np.diff(w, prepend=0), weights.SIGMA
    vectors = {
        "3": (w[6] + d[6], w[6] + 11 * d[6]),
        "4": (w[5] + 2 * w[3], w[5] + w[3] + 7 * d[5]),
        "5": (w[5] + 2 * d[5], w[5] + 4 * w[3] + 4 * d[5]),
        "6": (w[5] + 3 * d[5] - sigma, 2 * w[5] + 2 * w[3] + 3 * d[5] - sigma),
        "7": (w[5] + w[3] + 2 * d[5], w[5] + w[3] + 6 * d[5]),
        "8": (w[5] + 4 * d[5], w[5] + 2 * w[3] + 4 * d[5]),
        "9": (w[5] + 4 * d[5], w[5] + d[4] + 6 * d[5]),
        "10": (w[5] + 4 * d[5], w[5] + w[4] + 6 * d[5]),
        "11a": (w[5] + 4 * d[5], w[5] + w[3] + 6 * d[5]),
        "11b": (w[5] + 4 * d[5], w[5] + 7 * d[5] + sigma),
        "12a": (w[5] + 4 * d[5], w[5] + 4 * d[5] + 2 * w[3]),
        "12b": (w[5] + 4 * d[5], w[5] + w[3] + 5 * d[5] + sigma),
        "14": (w[4] + 2 * w[3], w[4] + 6 * d[4]),
        "15": (w[4] + 2 * d[4], w[4] + 6 * d[4]),
    }
    factors = {step: factor(vector) for step, vector in vectors.items()}
    factors |= {"13": 1.3279 ** (1 / w[5]), "16": 1.1279 ** (1 / w[3])}
    printed = {"3": 636, "4": 620, "5": 624, "6": 633, "7": 638, "8": 636, "9": 629, "10": 584}
    printed |= {"11a": 629, "11b": 629, "12a": 636, "12b": 635}
    printed |= {"13": 584, "14": 638, "15": 638, "16": 638}
    assert factors == pytest.approx({s: 1 + n / 10_000 for s, n in printed.items()}, abs=1e-4)
    assert max(factors.values()) <= Length.base == 1.0638


def random_formulas(seeds):
    degrees = [[(2, 3)], [(2, 3), (2, 2)], [(2, 3), (1, 2)], [(1, 4), (2, 3)], [(1, 3), (2, 2)]]
    for seed in range(seeds):
        yield uniform(20, 70 + seed % 40, 3, seed)
        for widths in ([3], [2, 3, 3, 3], [2, 3, 4], [2, 2, 3]):
            yield regular(15 + seed % 40, degrees[seed % len(degrees)], widths, seed)


def near_misses(seeds):
    for path in [*witnesses("length"), TRAP]:
        for seed in range(seeds):
            yield mutated(covered(clauses_of(path), 1 + seed % 3, seed), seed)


def test_paper_mode_agrees_with_minisat_and_reaches_every_rule():
    formulas = [*random_formulas(80), *near_misses(15), pigeonhole(5)]
    assert set(fired(formulas, algorithm="length", mode="paper")) >= PAPER_KEYS
    assert sum(solve(clauses).answer == "UNSAT" for clauses in formulas) > 30


def test_fast_mode_agrees_with_minisat_and_falls_back_to_the_paper():
    hard = [uniform(90, 383, 3, seed) for seed in range(10)]
    total = fired([*random_formulas(40), *near_misses(6), *hard], algorithm="length", mode="fast")
    assert set(total) >= {"lookahead", "r5", "r9-equiv", "r10", "step-16"}


def test_a_child_that_owes_the_shift_takes_step_6_in_fast_mode():
    debts = 0
    for seed in range(60):
        search = Length(Formula.from_clauses(regular(300, [(2, 3)], [3, 3, 3, 4], seed)), "paper")
        search.advance(work=1 << 40, nodes=1)
        children = search.search.children.array()
        if len(children) and children[0]["in_debt"]:
            debts += 1
            search.search.fast = True
            search.advance(work=1 << 40, nodes=1)
            assert search.tally().branchings["step-6"] == 1
            run_to_the_end(search)
    assert debts


def test_sub_searches_count_under_their_own_names_and_join_their_models():
    clauses = side_by_side(witness("step-13"), witness("step-16"))
    stats = checked(clauses, algorithm="length", mode="paper").stats
    assert stats.reductions["step-13"] == stats.reductions["step-16"] == 1
    assert {key.split("/")[0] for key in stats.reductions if "/" in key} == {"chain", "sparse"}
    assert (stats.nodes_by_depth[0], stats.chain.k) == (1, 3)


@pytest.mark.parametrize(("name", "called"), [("step-13", "chain"), ("step-16", "sparse")])
def test_max_nodes_reaches_into_a_sub_search(name, called):
    result = solve(covered(witness(name), 40, 1), algorithm="length", mode="paper", max_nodes=3)
    assert (result.reason, result.stats.nodes) == ("max_nodes", 3)
    assert all(key.startswith(f"{called}/") for key in result.stats.branchings)


def test_progress_and_cancel_reach_into_a_sub_search():
    seen = []
    result = solve(
        covered(witness("step-16"), 6000, 1),
        algorithm="length",
        mode="paper",
        watch=lambda progress: seen.append(progress.nodes) or progress.nodes > 0,
    )
    assert result.reason == "cancelled"
    assert 0 < seen[-1] <= result.stats.nodes == sum(result.stats.branchings.values())
    assert all(key.startswith("sparse/") for key in result.stats.branchings)


def test_a_reduction_that_raises_the_measure_fails_the_audit():
    search = Length(Formula.from_clauses(uniform(20, 90, 3, 1)), "paper")
    # With degree 3 this heavy, the new variable of Rule 10 outweighs what it saves.
    search.search.store.weight_step.array()[3] *= 10
    search.advance(work=1 << 40, nodes=1)
    tally = search.tally()
    assert tally.violations >= tally.reductions["r10"] > 0
