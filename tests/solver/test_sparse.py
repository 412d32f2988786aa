import math
import random
from collections import Counter

import numpy as np
import pytest

from benchmarks.generators import monotone, pigeonhole, regular, triangles, uniform
from solver import Formula, solve
from solver.core.search import control
from solver.core.search.calls import hand_over
from solver.native.cache import entry
from solver.proofs.model_check import check_model
from solver.sparse import Sparse
from solver.sparse.groups import start_step_10
from solver.sparse.moves import step_6d, step_8
from solver.sparse.reductions import apply_first_rule
from solver.sparse.state import CASE_D_CURSOR, STEP_10_START
from solver.tracing import NOTES_FOR_A_TRACE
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
    variables_of,
    witnesses,
)
from tests.support.traces import check_trace, with_trace

STEP_WITNESSES = [path for path in witnesses("sparse") if path.stem != "step-8-guard"]
RULES = {f"step-{id}" for id in ["3", "4a", "4b", "5a", "5b", "5c", "5d", "5e", "6a", "6b", "6c"]}
RULES |= {"lemma-8.4", "step-6d", "step-6d-small", "step-8"}


def witness(name):
    return clauses_of(WITNESSES / "sparse" / f"{name}.cnf")


@pytest.mark.parametrize("path", STEP_WITNESSES, ids=lambda path: path.stem)
def test_witness_fires_its_step_first(path):
    clauses = clauses_of(path)
    for variant in [clauses, *(disguised(clauses, seed) for seed in range(10))]:
        assert first_move(variant, "sparse") == path.stem.removesuffix("-empty-clause")
        assert checked(variant, algorithm="sparse", mode="paper").answer == expected_answer(path)


def test_step_8_does_not_fire_on_the_guard_witness():
    variants = (disguised(witness("step-8-guard"), seed) for seed in range(10))
    assert "step-8" not in fired(variants, algorithm="sparse", mode="paper")


@entry
def apply_one_rule(state, step_8_first):
    if not apply_first_rule(state) and not (step_8_first and step_8(state)):
        step_6d(state)
    hand_over(state.search, 0)


def after_one_rule(clauses, step_8_first):
    search = Sparse(Formula.from_clauses(clauses), "paper")
    search.load()
    apply_one_rule(search.state, step_8_first)
    call = search.search.call
    return search, [part.tolist() for part in np.split(call.literals.array(), call.ends.array())][
        :-1
    ]


def all_models(clauses):
    """By brute force, each as the set of its true variables."""
    variables = variables_of(clauses)
    bit = {variable: 1 << place for place, variable in enumerate(variables)}
    words = np.arange(1 << len(variables), dtype=np.int32)
    for clause in clauses:
        positive = sum({bit[literal] for literal in clause if literal > 0})
        negative = sum({bit[-literal] for literal in clause if literal < 0})
        words = words[(words & positive | ~words & negative) != 0]
    sample = words[:: 1 + len(words) // 50].tolist()
    return [{variable for variable in variables if word & bit[variable]} for word in sample]


def check_one_rule(clauses, rng):
    """Apply one rule, check it both ways, and return its name with the formula it leaves."""
    step_8_first = rng.random() < 0.5
    search, reduced = after_one_rule(clauses, step_8_first)
    models = all_models(reduced)
    assert bool(models) == bool(all_models(clauses)), clauses
    for true in rng.sample(models, min(len(models), 6)):
        search, _ = after_one_rule(clauses, step_8_first)
        numbers = range(1, search.search.store.variables.size + 1)
        control.resume(search.search, True, np.int32([v if v in true else -v for v in numbers]))
        check_model(search.formula, search.assignment())
    return next(iter(search.tally().reductions), None), reduced


def test_each_rule_alone_keeps_satisfiability_and_repairs_models():
    rng, uses = random.Random(0), Counter()
    starts = [mutated(clauses_of(path), seed) for path in STEP_WITNESSES for seed in range(6)]
    starts += [disguised(witness("step-6d-small"), seed) for seed in range(3)]
    for seed in range(70):
        starts += [regular(6 + seed % 8, [(2, 1)], [2, 2, 3], seed), monotone(12, 2, 3, seed)]
        starts += [regular(4, [(2, 2), (3, 1)], [2, 3], seed), regular(12, [(2, 1)], [3], seed)]
    for clauses in starts:
        while clauses and all(clauses) and len(variables_of(clauses)) <= 24:
            rule, clauses = check_one_rule(clauses, rng)
            if rule is None:
                break
            uses[rule] += 1
    assert {rule for rule, times in uses.items() if times >= 3} == RULES, uses


@entry
def enter_step_10(state):
    start_step_10(state)


def with_conflicts(groups, rings):
    """Groups of three options, and a conflict between neighbours in each ring."""
    conflicts = [[-ring[at - 1], -ring[at]] for ring in rings for at in range(len(ring))]
    return [[first, first + 1, first + 2] for first in range(1, 3 * groups, 3)] + conflicts


def hexagon_and_triangles(groups, seed):
    hexagon = [1, 4, 7, 2, 5, 8]
    others = [option for option in range(1, 3 * groups + 1) if option not in hexagon]
    random.Random(seed).shuffle(others)
    return with_conflicts(groups, [hexagon, *np.reshape(others, (-1, 3)).tolist()])


def long_rings(groups):
    """Ring i goes through the i-th option of every group, each with another stride."""
    strides = enumerate((1, 3, 7), start=1)
    rings = [[at * stride % groups * 3 + i for at in range(groups)] for i, stride in strides]
    return with_conflicts(groups, rings)


def test_step_10_alone_solves_any_cnf_and_reaches_every_case():
    reached = set()
    for seed in range(120):
        for clauses in (
            uniform(8, 10 + seed % 30, 3, seed),
            regular(6 + seed % 20, [(2, 1), (1, 1)], [2, 3, 4], seed),
            regular(3 + seed % 20 * 3, [(2, 2)], [3], seed),
            triangles(3 + seed % 9, seed),
            hexagon_and_triangles(3 + seed % 20, seed),
            disguised(long_rings((19, 23, 29)[seed % 3]), seed),
        ):
            search = Sparse(Formula.from_clauses(clauses), "paper")
            search.load()
            enter_step_10(search.state)
            stats = run_to_the_end(search)
            assert stats.leaves <= 1.3954 ** sum(max(len(clause) - 2, 0) for clause in clauses)
            reached |= {*stats.reductions, *stats.branchings}
    assert reached == {"step-10", *(f"step-10{case}" for case in "abcdefg")}


def test_each_case_of_step_10_has_a_sound_trace():
    reached = set()
    formulas = [triangles(3, 3), triangles(3, 9), hexagon_and_triangles(5, 3), long_rings(19)]
    for clauses in (*formulas, pigeonhole(3)):
        search = Sparse(Formula.from_clauses(clauses), "paper")
        search.take_notes(NOTES_FOR_A_TRACE)
        search.load()
        enter_step_10(search.state)
        result = with_trace(search)
        check_trace(result)
        reached |= {event.key for event in result.trace.events}
    assert reached >= {f"step-10{case}" for case in "abcdefg"}


def three_occur_formulas(seeds):
    for seed in range(seeds):
        yield regular(20 + seed, [(2, 1)], [2, 2, 2, 3], seed)
        yield monotone(30 + 6 * (seed % 10), 2, 3, seed)
        yield monotone(30 + 6 * (seed % 10), 3, 2, seed)
        yield triangles(6 + seed % 40, seed)
        yield uniform(14, 50 + seed % 30, 3, seed)
        for name in ("step-6d", "step-6d-small", "step-8", "step-9", "step-10"):
            yield mutated(covered(witness(name), 1 + seed % 3, seed), seed)


def test_paper_mode_agrees_with_minisat_and_reaches_the_late_steps():
    total = fired([*three_occur_formulas(40), pigeonhole(5)], algorithm="sparse", mode="paper")
    assert set(total) >= RULES | {"step-2", "step-7", "step-9", "step-10"}


def test_fast_mode_agrees_with_minisat_and_converts_where_nothing_fits():
    hard = [uniform(90, 383, 3, seed) for seed in range(10)]
    thin = [regular(300, [(2, 2)], [3], seed) for seed in range(5)]
    total = fired([*three_occur_formulas(25), *hard, *thin], algorithm="sparse", mode="fast")
    assert set(total) >= {"lookahead", "lemma-8.4", "step-7"}


def test_a_large_formula_is_solved_by_looking_only_at_what_changed():
    formulas = [monotone(3000, 2, 3, 1), covered(witness("step-9"), 70, 1), triangles(1000, 1)]
    assert set(fired(formulas, algorithm="sparse", mode="paper")) >= {"step-7", "step-9"}


def test_no_introduced_variable_shows_in_the_answer():
    result = solve(uniform(20, 60, 3, 1), algorithm="sparse", mode="paper")
    assert result.stats.reductions["lemma-8.4"] > 0
    assert [*map(abs, result.assignment)] == [*range(1, 21)]


def test_a_bound_too_tight_to_meet_costs_violations_but_not_the_answer():
    branchings = Counter()
    for seed in range(6):
        search = Sparse(Formula.from_clauses(monotone(90, 2, 3, seed)), "paper")
        search.search.log_base = math.log(1.05)
        stats = run_to_the_end(search, violations_allowed=True)
        assert stats.bound.violations == stats.branchings.get("unproved", 0)
        branchings.update(stats.branchings)
    assert set(branchings) >= {"step-7-deep", "step-9-deep", "unproved"}


def in_step_10():
    search = Sparse(Formula.from_clauses(pigeonhole(4)), "paper")
    search.load()
    enter_step_10(search.state)
    return search


def test_step_10_without_case_d_fails_the_audit():
    search = in_step_10()
    search.search.store.cursors.array()[[STEP_10_START, CASE_D_CURSOR]] = 1 << 40
    stats = run_to_the_end(search, violations_allowed=True)
    assert stats.bound.violations >= stats.branchings["unproved"] > 0


def test_a_child_of_step_10_larger_than_it_was_measured():
    search = in_step_10()
    search.advance(work=1 << 40, nodes=1)
    search.search.children.array()["size"][0] -= 1
    assert run_to_the_end(search, violations_allowed=True).bound.violations == 1
